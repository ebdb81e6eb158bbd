//! 512 trials in a word: the word, numbers in planes of words, and coins. It knows nothing of radio,
//! and may use `text`.

// This module comes first, so that the modules below it can use its macro.
#[macro_use]
mod kernel;

pub mod coins;
mod flat;
mod key;
mod lane;
pub mod planes;
mod word;

pub use coins::{Chance, Coins};
pub use flat::FlatWords;
pub use kernel::Kernel;
pub use key::Key;
pub use lane::LaneCoins;
pub use word::*;

/// The number of bits needed to write every number below `count`.
#[inline(always)]
pub fn bits_below(count: u64) -> usize {
    (u64::BITS - count.saturating_sub(1).leading_zeros()) as usize
}

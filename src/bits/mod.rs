//! 512 trials in a word: the word, numbers in planes of words, and coins. It knows nothing of radio,
//! and may use `text`.
//!
//! | term | meaning |
//! |---|---|
//! | trial | one simulated broadcast. It has one bit position in every word |
//! | block | the 512 trials that are played together |
//! | word, `W` | 512 bits, one per trial. It is often used as a set of trials |
//! | lane | 64 of those bits |
//! | plane | a word that holds one binary digit of a number for every trial. A number is a list of planes, lowest first |
//! | kernel | a function that `kernel!` compiles for each instruction set |

// This module comes first, so that the modules below it can use its macro.
#[macro_use]
mod kernel;

pub mod coins;
mod flat;
mod key;
mod lane;
pub mod planes;
mod trials;
mod word;

pub use coins::{Chance, Coins};
pub use flat::FlatWords;
pub use kernel::Kernel;
pub use key::Key;
pub use lane::LaneCoins;
pub use trials::Trials;
pub use word::*;

/// The number of bits needed to write every number below `count`.
#[inline(always)]
pub fn bits_below(count: u64) -> usize {
    (u64::BITS - count.saturating_sub(1).leading_zeros()) as usize
}

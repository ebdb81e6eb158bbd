//! 512 trials in a word: the word, numbers in planes of words, and coins. It knows nothing of radio, and may use `text`.

/// Evaluates an expression in a function of its own, compiled for the CPU features of the word.
macro_rules! enabled {
    ($word:ty, $work:expr) => {
        <$word>::enabled(
            #[inline(always)]
            || $work,
        )
    };
}

pub mod coins;
mod key;
pub mod planes;
mod word;

pub use coins::Coins;
pub use key::Key;
pub use word::*;

/// The bits that it takes to write the numbers below `count`.
#[inline(always)]
pub fn bits_below(count: u64) -> usize {
    (u64::BITS - count.saturating_sub(1).leading_zeros()) as usize
}

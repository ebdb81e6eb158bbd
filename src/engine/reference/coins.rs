//! One trial's share of a random stream, read a coin at a time from the `rand_xoshiro` crate's own generator.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::bits::{Key, bits_below};

pub struct Coins {
    generator: SplitMix64,
    /// The trial's position in its block.
    trial: usize,
}

impl Coins {
    pub fn new(key: Key, trial: usize) -> Self {
        Self { generator: SplitMix64::seed_from_u64(key.0), trial }
    }

    /// Tosses a fair coin. Eight outputs of the generator hold one coin for each trial of the block.
    pub fn toss(&mut self) -> bool {
        let outputs: [u64; 8] = std::array::from_fn(|_| self.generator.next_u64());
        outputs[self.trial / 64] >> (self.trial % 64) & 1 == 1
    }

    /// A uniform number in `0..count`. It draws numbers, lowest bit first, until one is small enough.
    pub fn below(&mut self, count: u32) -> u64 {
        loop {
            let number = (0..bits_below(count.into())).map(|bit| u64::from(self.toss()) << bit).sum();
            if number < count.into() {
                return number;
            }
        }
    }

    /// Whether a uniform number, whose binary digits are the coins, is below `probability`.
    pub fn chance(&mut self, probability: f64) -> bool {
        probability >= 1.0 || binary_digits(probability).find(|&digit| self.toss() != digit).unwrap_or(false)
    }
}

/// The binary digits of a probability below 1, up to its last one. Doubling a double is exact.
fn binary_digits(mut probability: f64) -> impl Iterator<Item = bool> {
    std::iter::from_fn(move || {
        let doubled = 2.0 * probability;
        probability = if doubled >= 1.0 { doubled - 1.0 } else { doubled };
        (doubled > 0.0).then_some(doubled >= 1.0)
    })
}

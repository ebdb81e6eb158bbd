//! Random choices, one at a time. The steps from the generator's output to a number are spelt out here, because a
//! seed must give the same network in every release, and `rand` does not promise that of its distributions.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Tosses 64 fair coins, one in each bit.
    pub fn coins(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        probability >= 1.0 || (probability > 0.0 && self.unit() < probability)
    }

    /// Draws the position of one of the weights, with a probability in proportion to that weight.
    pub fn choose(&mut self, weights: impl Iterator<Item = f64> + Clone) -> usize {
        let mut left = self.unit() * weights.clone().sum::<f64>();
        let mut chosen = 0;
        for (position, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
            chosen = position;
            left -= weight;
            if left < 0.0 {
                break;
            }
        }
        chosen
    }

    /// Draws a number uniformly from [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Draws a number from `0..count`. Rejection makes the draw exactly uniform.
    pub fn below(&mut self, count: usize) -> usize {
        let mask = (count as u64).next_power_of_two() - 1;
        loop {
            let number = (self.0.next_u64() & mask) as usize;
            if number < count {
                return number;
            }
        }
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

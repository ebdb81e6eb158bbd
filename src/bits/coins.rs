//! Random choices for 512 trials at once. Every law is exact; the reference engine reads the same bits one by one.

use super::key::{GAMMA, Key, LAST_SHIFT, MIX};
use super::word::{Lanes, Word};

/// SplitMix64, eight outputs at a time: each word is one fair coin for every trial.
///
/// The generator is a function of a counter, so a stream costs nothing to start, and can start anywhere.
#[derive(Clone, Copy)]
pub struct Coins<W> {
    counters: W,
}

const LANE_STEPS: Lanes = {
    let mut steps = [GAMMA; 8];
    let mut lane = 1;
    while lane < 8 {
        steps[lane] = steps[lane - 1].wrapping_add(GAMMA);
        lane += 1;
    }
    steps
};
const WORD_STEP: u64 = LANE_STEPS[7];

/// The counter of one lane of a stream, after `skipped` coins.
#[inline(always)]
pub fn counter(key: Key, lane: usize, skipped: u32) -> u64 {
    key.0.wrapping_add(GAMMA.wrapping_mul(8 * u64::from(skipped) + lane as u64 + 1))
}

impl<W: Word> Coins<W> {
    #[inline(always)]
    pub fn new(key: Key) -> Self {
        Self::after(key, 0)
    }

    /// The stream of `key` without its first `skipped` coins.
    #[inline(always)]
    pub fn after(key: Key, skipped: u32) -> Self {
        let start = key.0.wrapping_add(WORD_STEP.wrapping_mul(skipped.into()));
        Self::at(W::splat(start).lane_add(W::from_lanes(LANE_STEPS)))
    }

    /// Each lane goes on from its own [`counter`].
    #[inline(always)]
    pub fn at(counters: W) -> Self {
        Self { counters }
    }

    #[inline(always)]
    pub fn toss(&mut self) -> W {
        let mut z = self.counters;
        self.counters = z.lane_add(W::splat(WORD_STEP));
        for (shift, factor) in MIX {
            z = (z ^ z.lane_shr(shift)).lane_mul(factor);
        }
        z ^ z.lane_shr(LAST_SHIFT)
    }

    /// Fills `planes`, lowest bit first, with a number that is uniform below `count` in `trials`, by rejection.
    #[inline(always)]
    pub fn below(mut self, count: u32, trials: W, planes: &mut [W]) {
        if count.is_power_of_two() {
            for plane in planes {
                *plane = self.toss();
            }
            return;
        }
        let mut rejected = trials & self.attempt(count, None, planes);
        while rejected.any() {
            rejected &= self.attempt(count, Some(rejected), planes);
        }
    }

    /// Gives each plane a coin, in all trials or `only` in some. Returns the trials in which the coins spell `count` or more.
    #[inline(always)]
    fn attempt(&mut self, count: u32, only: Option<W>, planes: &mut [W]) -> W {
        let mut digits = count - 1;
        let mut too_high = W::NONE;
        for plane in planes {
            let coin = self.toss();
            *plane = if let Some(trials) = only { trials.select(coin, *plane) } else { coin };
            // From the lowest digit up, a 1 against a 0 makes the number too high, and a 0 against a 1 mends that.
            if digits & 1 == 0 {
                too_high |= coin;
            } else {
                too_high &= coin;
            }
            digits >>= 1;
        }
        too_high
    }

    /// Those of `trials` in which an event of this probability happens.
    ///
    /// The coins are the digits of a uniform number, which is compared with the probability until they differ.
    #[inline(always)]
    pub fn chance(self, probability: f64, trials: W) -> W {
        // So many digits mostly decide all 512 trials, and cost less than a branch after each.
        self.chance_from(if W::HOLDS_ONE_TRIAL { 3 } else { 12 }, probability, trials)
    }

    /// The same, looking only after the `first` digits whether all trials are decided.
    #[inline(always)]
    pub fn chance_from(mut self, first: u32, probability: f64, trials: W) -> W {
        const LATER: u32 = 3;
        if probability >= 1.0 {
            return trials;
        }
        let mut rest = probability;
        let mut group = first;
        let mut equal = trials;
        let mut less = W::NONE;
        while rest > 0.0 && equal.any() {
            rest *= f64::from(1u32 << group);
            let digits = rest as u32;
            rest -= f64::from(digits);
            for place in (if rest > 0.0 { 0 } else { digits.trailing_zeros() }..group).rev() {
                let coin = self.toss();
                let digit = W::bit_of(digits.into(), place as usize);
                let decided = equal & (coin ^ digit);
                less |= decided & digit;
                equal ^= decided;
            }
            group = LATER;
        }
        less
    }
}

/// One step of comparing two numbers from their lowest bits up: a higher bit that differs overrules `so_far`.
#[inline(always)]
pub fn above<W: Word>(so_far: W, bit: W, other_bit: W) -> W {
    (bit ^ other_bit).select(bit, so_far)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::{OnWord, Simd};
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::SplitMix64;

    struct FirstWords(Key, u32);

    impl OnWord for FirstWords {
        type Output = Vec<u64>;

        fn run<W: Word>(self) -> Vec<u64> {
            let mut coins = Coins::<W>::after(self.0, self.1);
            (0..50).flat_map(|_| coins.toss().to_lanes()).collect()
        }
    }

    #[test]
    fn the_vector_generator_and_the_keys_are_the_crates_splitmix64() {
        for seed in [0, 1, 0xdead_beef, u64::MAX] {
            let mut generator = SplitMix64::seed_from_u64(seed);
            let expected: Vec<u64> = (0..424).map(|_| generator.next_u64()).collect();
            assert_eq!(Key(seed).child(17).0, expected[17]);
            for simd in Simd::available() {
                assert_eq!(simd.run(FirstWords(Key(seed), 0)), expected[..400]);
                assert_eq!(simd.run(FirstWords(Key(seed), 3)), expected[24..]);
            }
        }
    }
}

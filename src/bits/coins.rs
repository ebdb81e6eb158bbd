//! Random choices for 512 trials at once. Every distribution is exact. The reference engine, which plays one trial at
//! a time to check the others, reads the same bits one by one.
//!
//! A coin is a random word: one fair bit per trial. Every other choice is built from coins.
//!
//! For an event of probability p, a trial reads its coins as the binary digits of a uniform number in [0, 1). The event
//! happens if that number is below p, and the first digit at which the two differ settles this. Each coin settles half
//! of the remaining trials on average, so about a dozen coins settle all 512. With p = 5/8, or 0.101 in binary, and a
//! dot for a coin that no longer matters:
//!
//! ```text
//!           digit of p   trial 0   trial 1   trial 2   trial 3
//! coin 1        1           0         1         1         1
//! coin 2        0           .         1         0         0
//! coin 3        1           .         .         0         1
//! happens                  yes        no       yes        no
//! ```
//!
//! Trial 3 matches every digit of p, so its number is at least p.
//!
//! For a uniform number below `count`, each bit plane gets one coin. The trials whose coins spell `count` or more are
//! rejected and draw again, while the other trials keep their numbers.

use std::ops::Range;

use super::bits_below;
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

/// Lane i holds the step from a counter to that of the coin which comes 7 - i tosses later.
const LATER_COINS: Lanes = {
    let mut steps = [0; 8];
    let mut lane = 0;
    while lane < 8 {
        steps[lane] = WORD_STEP.wrapping_mul(7 - lane as u64);
        lane += 1;
    }
    steps
};

impl<W: Word> Coins<W> {
    #[inline(always)]
    pub fn new(key: Key) -> Self {
        Self::after(key, 0)
    }

    /// Starts the stream of `key` after its first `skipped` coins.
    #[inline(always)]
    pub fn after(key: Key, skipped: u32) -> Self {
        let start = key.0.wrapping_add(WORD_STEP.wrapping_mul(skipped.into()));
        Self::at(W::splat(start).lane_add(W::from_lanes(LANE_STEPS)))
    }

    /// Resumes a stream from saved [counters](Self::counters). Each lane has its own counter, so the lanes may come
    /// from different streams.
    #[inline(always)]
    pub fn at(counters: W) -> Self {
        Self { counters }
    }

    #[inline(always)]
    pub fn counters(self) -> W {
        self.counters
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

    /// One trial's next eight coins, as the digits of a number from the highest down. One toss makes them all, because
    /// each of its lanes works out a later coin of that trial's lane.
    #[inline(always)]
    pub fn eight_for(key: Key, skipped: u32, trial: usize) -> u8 {
        let position = 8 * u64::from(skipped) + trial as u64 / 64 + 1;
        let counter = key.0.wrapping_add(GAMMA.wrapping_mul(position));
        let coins = Self::at(W::splat(counter).lane_add(W::from_lanes(LATER_COINS))).toss();
        (coins & W::splat(1 << (trial % 64))).busy_lanes()
    }

    /// Fills `planes`, lowest bit first, with a number that is uniform below `count` in `trials`, by rejection. There
    /// must be exactly `bits_below(count)` planes.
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

    /// Returns the `trials` in which the number that [`below`](Self::below) would draw lies in `wanted`, without
    /// storing that number. The range must not be empty.
    #[inline(always)]
    pub fn lands_in(mut self, count: u32, wanted: Range<u64>, trials: W) -> W {
        let mut inside = W::NONE;
        let mut rejected = trials;
        loop {
            // The three sets say whether the number is at least the range's start, above its last value, and above
            // `count - 1`. A comparison that starts as true stays true for equal numbers, which makes "above" "at least".
            let [mut reaches, mut passes, mut too_high] = [W::ALL, W::NONE, W::NONE];
            for bit in 0..bits_below(count.into()) {
                let coin = self.toss();
                reaches = above_digit(reaches, coin, wanted.start >> bit);
                passes = above_digit(passes, coin, (wanted.end - 1) >> bit);
                too_high = above_digit(too_high, coin, u64::from(count - 1) >> bit);
            }
            inside |= rejected & reaches & !passes;
            rejected &= too_high;
            if count.is_power_of_two() || !rejected.any() {
                return inside;
            }
        }
    }

    /// Makes one attempt at a uniform number: writes a coin into each plane, in all trials or `only` in the given ones.
    /// Returns the trials in which the coins spell `count` or more.
    #[inline(always)]
    pub fn attempt(&mut self, count: u32, only: Option<W>, planes: &mut [W]) -> W {
        let mut digits = count - 1;
        let mut too_high = W::NONE;
        for plane in planes {
            let coin = self.toss();
            *plane = if let Some(trials) = only { trials.select(coin, *plane) } else { coin };
            too_high = above_digit(too_high, coin, digits.into());
            digits >>= 1;
        }
        too_high
    }

    /// Returns the `trials` in which an event of this probability happens.
    #[inline(always)]
    pub fn chance(self, probability: f64, trials: W) -> W {
        self.happens(Chance::new::<W>(probability), trials)
    }

    /// Returns the `trials` in which an event of this probability happens. It tosses up to `first` coins before it
    /// checks whether all trials are decided, which changes the speed but not the result.
    #[inline(always)]
    pub fn chance_from(self, first: u32, probability: f64, trials: W) -> W {
        self.happens(Chance::starting_with(first, probability), trials)
    }

    /// Returns the `trials` in which an event with this `chance` happens. A trial's coins are the digits of a uniform
    /// number, which is compared with the probability until a digit differs.
    #[inline(always)]
    pub fn happens(mut self, mut chance: Chance, trials: W) -> W {
        if chance.is_sure {
            return trials;
        }
        let mut equal = trials;
        let mut less = W::NONE;
        while equal.any() {
            let newly_less;
            (newly_less, equal) = self.compare(chance, chance.lowest, equal);
            less |= newly_less;
            if chance.rest <= 0.0 {
                break;
            }
            chance = Chance::starting_with(Chance::LATER_DIGITS, chance.rest);
        }
        less
    }

    /// Tosses a coin for each of the first digits of `chance`, down to the position `lowest`. Returns the `trials` whose coins
    /// are below those digits, and the `trials` whose coins equal them. The chance must be below 1.
    #[inline(always)]
    pub fn compare(&mut self, chance: Chance, lowest: u32, trials: W) -> (W, W) {
        let (mut less, mut equal) = (W::NONE, trials);
        for place in (lowest..chance.count).rev() {
            let digit = W::bit_of(chance.digits.into(), place as usize);
            let decided = equal & (self.toss() ^ digit);
            less |= decided & digit;
            equal ^= decided;
        }
        (less, equal)
    }
}

/// A probability with its first binary digits worked out, for a loop that tosses for it many times.
#[derive(Clone, Copy)]
pub struct Chance {
    is_sure: bool,
    digits: u32,
    count: u32,
    /// The position of the lowest bit of `digits` that matters. Zeros at the very end of a probability decide nothing.
    lowest: u32,
    /// What is left of the probability after `digits`, scaled up so that its next digit is worth a half.
    pub rest: f64,
}

impl Chance {
    const LATER_DIGITS: u32 = 3;

    #[inline(always)]
    pub fn new<W: Word>(probability: f64) -> Self {
        // Twelve digits usually decide all 512 trials, and tossing them all costs less than a branch after each.
        Self::starting_with(if W::HOLDS_ONE_TRIAL { 3 } else { 12 }, probability)
    }

    /// Works out the first `count` digits of a probability.
    #[inline(always)]
    pub fn starting_with(count: u32, probability: f64) -> Self {
        let shifted = probability * f64::from(1u32 << count);
        let digits = shifted as u32;
        let rest = shifted - f64::from(digits);
        let lowest = if rest > 0.0 { 0 } else { digits.trailing_zeros() };
        Self { is_sure: probability >= 1.0, digits, count, lowest, rest }
    }
}

/// One step of comparing two numbers from their lowest bits up. Returns the trials in which the first number is above
/// the other, given the answer `so_far` for the lower bits. A higher bit that differs overrules that answer.
#[inline(always)]
pub fn above<W: Word>(so_far: W, bit: W, other_bit: W) -> W {
    (bit ^ other_bit).select(bit, so_far)
}

/// One step of comparing a number with a constant, from the lowest bit up. The constant's bit is the lowest bit of
/// `digits`. A 1 against a 0 is above, a 0 against a 1 is not, and equal bits keep the answer `so_far`.
#[inline(always)]
fn above_digit<W: Word>(so_far: W, bit: W, digits: u64) -> W {
    if digits & 1 == 0 { so_far | bit } else { so_far & bit }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::{FirstLane, OnWord, Simd};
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

    struct EightAtOnce(Key, u32);

    impl OnWord for EightAtOnce {
        type Output = Vec<u8>;

        fn run<W: Word>(self) -> Vec<u8> {
            (0..512).map(|trial| Coins::<W>::eight_for(self.0, self.1, trial)).collect()
        }
    }

    #[test]
    fn eight_coins_at_once_are_a_trials_next_eight() {
        let mut generator = SplitMix64::seed_from_u64(5);
        let outputs: Vec<u64> = (0..88).map(|_| generator.next_u64()).collect();
        let coin = |number: usize, trial: usize| (outputs[8 * number + trial / 64] >> (trial % 64) & 1) as u8;
        let expected =
            Vec::from_iter((0..512).map(|trial| (3..11).fold(0, |high, number| 2 * high + coin(number, trial))));
        for simd in Simd::available() {
            assert_eq!(simd.run(EightAtOnce(Key(5), 3)), expected);
        }
    }

    #[test]
    fn a_number_lands_in_the_ranges_that_hold_it() {
        for count in 1..=9 {
            let coins = Coins::<FirstLane>::new(Key(count.into()));
            let planes = &mut [FirstLane::NONE; 4][..bits_below(count.into())];
            coins.below(count, FirstLane::ALL, planes);
            let number = |trial: u64| planes.iter().rev().fold(0, |high, plane| 2 * high + (plane.0 >> trial & 1));
            for wanted in (1..=count.into()).flat_map(|end| (0..end).map(move |start| start..end)) {
                let expected: u64 =
                    (0..60).filter(|&trial| wanted.contains(&number(trial))).map(|trial| 1 << trial).sum();
                assert_eq!(coins.lands_in(count, wanted, FirstLane(u64::MAX >> 4)).0, expected);
            }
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

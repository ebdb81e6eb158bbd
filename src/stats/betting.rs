//! Bounds on a mean that assume nothing of the distribution but its range, by betting against each possible mean.
//!
//! If independent values that cannot be negative have a mean of at most m, then for any stake s from 0 to 1 the
//! product of the terms 1 - s + s x / m is a supermartingale, and so is an average over stakes. By Ville's inequality
//! it ever reaches 1 / alpha with probability at most alpha. So a bound holds however the number of values was decided.

use std::collections::BTreeMap;

/// The number of stakes, which are 1, 1/2, 1/4 and so on. A small stake pays where the values are many and far apart.
const STAKES: u32 = 20;

/// Values from 0 to 1, each rounded up to eleven binary digits so that they take little room.
#[derive(Clone, Debug, Default)]
pub struct Shares(BTreeMap<u64, u64>);

impl Shares {
    pub fn add(&mut self, value: f64, count: u64) {
        const LAST_DIGIT: u64 = 1 << 42;
        *self.0.entry(value.min(1.0).to_bits().next_multiple_of(LAST_DIGIT)).or_default() += count;
    }

    pub fn merge(&mut self, other: &Self) {
        other.counts().for_each(|(value, count)| self.add(value, count));
    }

    pub fn counts(&self) -> impl Iterator<Item = (f64, u64)> + Clone {
        self.0.iter().map(|(&bits, &count)| (f64::from_bits(bits), count))
    }
}

/// A lower bound on the mean, which is too high with probability at most `alpha`. `counts` has values of at least 0,
/// each with the number of times that it occurred.
pub fn low(counts: impl Iterator<Item = (f64, u64)> + Clone, alpha: f64) -> f64 {
    let largest = counts.clone().map(|(value, _)| value).fold(0.0, f64::max);
    let is_refuted = |mean: f64| wins(counts.clone().map(|(value, count)| (value / mean - 1.0, count)), alpha);
    let least = (1e-30 * largest).max(f64::MIN_POSITIVE);
    if least < largest && is_refuted(least) { border(least, largest, is_refuted) } else { 0.0 }
}

/// An upper bound on the mean, which is too low with probability at most `alpha`. `counts` has values from 0 to 1, each
/// with the number of times that it occurred.
pub fn high(counts: impl Iterator<Item = (f64, u64)> + Clone, alpha: f64) -> f64 {
    // The bet is on 1 - x.
    let gain = |value: f64, mean: f64| (mean - value) / (1.0 - mean);
    border(1.0, 1e-30, |mean| wins(counts.clone().map(|(value, count)| (gain(value, mean), count)), alpha))
}

/// Whether the bets multiply their capital by 1 / `alpha`, given what each value gains on a stake of 1.
fn wins(gains: impl Iterator<Item = (f64, u64)> + Clone, alpha: f64) -> bool {
    let capital = |halvings: u32| {
        let stake = libm::exp2(-f64::from(halvings));
        let growth = |(gain, count): (f64, u64)| count as f64 * libm::log1p((stake * gain).max(-1.0));
        let ln_growth: f64 = gains.clone().filter(|&(_, count)| count > 0).map(growth).sum();
        // Each stake starts with its own share of the capital, and those shares add up to less than 1.
        libm::exp(ln_growth) / f64::from((halvings + 1) * (halvings + 2))
    };
    (0..STAKES).map(capital).sum::<f64>() * alpha >= 1.0
}

/// The refuted mean that is nearest to those that are not, by bisection of the logarithm.
fn border(mut refuted: f64, mut possible: f64, is_refuted: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..32 {
        let middle = refuted.sqrt() * possible.sqrt();
        if is_refuted(middle) { refuted = middle } else { possible = middle }
    }
    refuted
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chance that a bound ever misses within 120 values. Nothing is sampled: the chance of each count of large
    /// values is carried forward, minus what has already been missed.
    fn chance_of_ever_missing(p: f64, misses: impl Fn(u64, u64) -> bool) -> f64 {
        let mut alive = vec![1.0];
        let mut missed = 0.0;
        for values in 1..=120 {
            let before = |large: usize| alive.get(large).copied().unwrap_or(0.0);
            alive = (0..=values).map(|x| before(x) * (1.0 - p) + before(x.wrapping_sub(1)) * p).collect();
            for (large, chance) in alive.iter_mut().enumerate().filter(|(_, chance)| **chance > 1e-12) {
                if misses(large as u64, (values - large) as u64) {
                    missed += std::mem::take(chance);
                }
            }
        }
        missed
    }

    #[test]
    fn each_bound_holds_under_a_look_after_every_value_and_is_not_idle() {
        for (p, small) in [(0.05, 0.0), (0.05, 0.01), (0.5, 0.2), (0.95, 0.0)] {
            let mean = p + (1.0 - p) * small;
            let counts = |large, others| [(1.0, large), (small, others)].into_iter();
            let too_high = chance_of_ever_missing(p, |large, others| low(counts(large, others), 0.1) > mean);
            let too_low = chance_of_ever_missing(p, |large, others| high(counts(large, others), 0.1) < mean);
            for missed in [too_high, too_low] {
                assert!((0.01..=0.1).contains(&missed), "{p}, {small}: {missed}");
            }
        }
    }

    #[test]
    fn no_values_give_no_bound_and_shares_are_rounded_up() {
        assert_eq!((low([].into_iter(), 0.1), high([].into_iter(), 0.1)), (0.0, 1.0));
        let mut shares = Shares::default();
        shares.add(0.3, 2);
        assert!(shares.counts().all(|(value, count)| (0.3..0.3003).contains(&value) && count == 2));
    }
}

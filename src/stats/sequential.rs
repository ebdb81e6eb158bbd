//! An interval that holds however often it is looked at: a confidence sequence by Robbins's method of mixtures.
//!
//! The ratio of a mixture's likelihood to that of the true p is a martingale with mean 1. By Ville's inequality it
//! ever reaches 1/alpha with probability at most alpha, so the p for which it is below that form such an interval.

use super::binomial::{Odds, ln_probability};
use super::{Confidence, Interval, Rate};

/// The mixture has equal parts of Beta(1, 10^i) for i below this, so no scale of rate costs much more than another.
const SCALES: u32 = 13;

impl Rate {
    /// An interval that holds at all numbers of trials at once, and so after any stopping rule. It is about twice as
    /// wide as [`interval`](Self::interval).
    pub fn anytime_interval(self, confidence: Confidence) -> Interval {
        let x = self.events();
        let n = self.trials();
        let estimate = x as f64 / n as f64;
        let mixture = (0..SCALES).map(|scale| libm::exp(ln_beta_binomial(x, n, 10u64.pow(scale)))).sum::<f64>()
            / f64::from(SCALES);
        let least = libm::log((1.0 - confidence.level()) * mixture);
        // Bisects between a logit inside the interval and one outside it, and returns the p just outside the border.
        let border = |mut outside: f64| {
            let mut inside = libm::log(x as f64 / (n - x) as f64).clamp(-100.0, 100.0);
            for _ in 0..64 {
                let middle = f64::midpoint(inside, outside);
                if ln_probability(x, n, Odds::from_logit(middle)) > least { inside = middle } else { outside = middle }
            }
            Odds::from_logit(outside).p
        };
        Interval {
            estimate,
            low: if x == 0 { 0.0 } else { border(-200.0) },
            high: if x == n { 1.0 } else { border(200.0) },
        }
    }
}

/// ln P(X = x) in n trials whose p is Beta(1, b): b C(n, x) / ((n + b) C(n + b - 1, x)).
fn ln_beta_binomial(x: u64, n: u64, b: u64) -> f64 {
    // The ratio of the coefficients is that of two binomial probabilities with any common p, which does not cancel.
    let logit = libm::log((x + 1) as f64 / (n - x + b) as f64);
    let odds = Odds::from_logit(logit);
    let ratio =
        ln_probability(x, n, odds) - ln_probability(x, n + b - 1, odds) + (b - 1) as f64 * odds.reversed().ln_p();
    libm::log(b as f64 / (n + b) as f64) + ratio
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_of_the_mixture_is_a_distribution() {
        for b in [1, 10, 1000, 1_000_000_000_000] {
            let total: f64 = (0..=50).map(|x| ln_beta_binomial(x, 50, b).exp()).sum();
            assert!((total - 1.0).abs() < 1e-9, "b = {b}");
        }
        assert!((ln_beta_binomial(17, 99, 1).exp() - 0.01).abs() < 1e-12);
    }

    /// The chance that the interval ever misses p within 400 trials. Nothing is sampled: the chance of each count is
    /// carried forward, minus what has already been missed.
    fn chance_of_ever_missing(p: f64, interval: impl Fn(Rate) -> Interval) -> f64 {
        let mut alive = vec![1.0];
        let mut missed = 0.0;
        for n in 1..=400 {
            alive = (0..=n)
                .map(|x| alive.get(x).unwrap_or(&0.0) * (1.0 - p) + if x > 0 { alive[x - 1] * p } else { 0.0 })
                .collect();
            for (x, chance) in alive.iter_mut().enumerate().filter(|(_, chance)| **chance > 0.0) {
                let Interval { low, high, .. } = interval(Rate::of(x as u64, n as u64));
                missed += if (low..=high).contains(&p) { 0.0 } else { std::mem::take(chance) };
            }
        }
        missed
    }

    #[test]
    fn it_holds_under_a_look_after_every_trial_where_the_fixed_interval_does_not() {
        for p in [0.02, 0.3] {
            let anytime = chance_of_ever_missing(p, |rate| rate.anytime_interval(Confidence::default()));
            assert!((0.002..0.05).contains(&anytime), "p = {p}: {anytime}");
            assert!(chance_of_ever_missing(p, |rate| rate.interval(Confidence::default())) > 0.1);
        }
    }
}

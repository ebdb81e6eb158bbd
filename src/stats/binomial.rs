//! Tails of the binomial distribution, to nearly full precision for any number of trials.
//!
//! The incomplete beta functions of the usual crates subtract log-gammas, which loses five digits at 10^10 trials.
//! Here one term comes from Loader's saddle-point form, which does not cancel, and the others from their ratios.

use std::f64::consts::TAU;

/// The error of Stirling's approximation: ln n! minus the approximation.
fn stirling_error(n: f64) -> f64 {
    if n < 16.0 {
        return libm::lgamma(n + 1.0) - (n + 0.5) * libm::log(n) + n - 0.5 * libm::log(TAU);
    }
    let square = n * n;
    let series = [1.0 / 1188.0, 1.0 / 1680.0, 1.0 / 1260.0, 1.0 / 360.0, 1.0 / 12.0];
    series.into_iter().fold(0.0, |rest, coefficient| coefficient - rest / square) / n
}

/// x ln(x / mean) + mean - x, by a series where its terms would cancel.
fn deviance(x: f64, mean: f64) -> f64 {
    let v = (x - mean) / (x + mean);
    if v.abs() >= 0.1 {
        return x * libm::log(x / mean) + mean - x;
    }
    let mut sum = (x - mean) * v;
    let mut term = 2.0 * x * v;
    for odd in (3..24).step_by(2) {
        term *= v * v;
        sum += term / f64::from(odd);
    }
    sum
}

/// A probability and its complement, each to full precision.
#[derive(Clone, Copy)]
pub struct Odds {
    pub p: f64,
    pub q: f64,
}

impl Odds {
    pub fn from_logit(logit: f64) -> Self {
        Self { p: 1.0 / (1.0 + libm::exp(-logit)), q: 1.0 / (1.0 + libm::exp(logit)) }
    }

    pub fn reversed(self) -> Self {
        Self { p: self.q, q: self.p }
    }

    pub fn ln_p(self) -> f64 {
        if self.p > 0.5 { libm::log1p(-self.q) } else { libm::log(self.p) }
    }
}

/// ln P(X = x) in n trials.
pub fn ln_probability(x: u64, n: u64, odds: Odds) -> f64 {
    let hits = x as f64;
    let misses = (n - x) as f64;
    let trials = n as f64;
    if x == 0 || x == n {
        return trials * if x == 0 { odds.reversed() } else { odds }.ln_p();
    }
    let stirling = stirling_error(trials) - stirling_error(hits) - stirling_error(misses);
    let deviances = deviance(hits, trials * odds.p) + deviance(misses, trials * odds.q);
    stirling - deviances - 0.5 * libm::log(TAU * hits * misses / trials)
}

/// ln P(X = x) for a Poisson variable.
pub fn ln_poisson(x: u64, mean: f64) -> f64 {
    if x == 0 { -mean } else { -stirling_error(x as f64) - deviance(x as f64, mean) - 0.5 * libm::log(TAU * x as f64) }
}

/// P(X >= x) / P(X = x), for an x that is not below the mean, so that the terms fall.
fn tail_in_terms(x: u64, n: u64, odds: Odds) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    let ratio = odds.p / odds.q;
    for hits in x..n {
        term *= (n - hits) as f64 / (hits + 1) as f64 * ratio;
        sum += term;
        if term < sum * 1e-19 {
            break;
        }
    }
    sum
}

/// The p at which P(X >= x) in n trials equals `tail`. `tail` must be below a half, and x at least 1.
pub fn p_with_upper_tail(x: u64, n: u64, tail: f64) -> Odds {
    if x == n {
        let ln_p = libm::log(tail) / n as f64;
        return Odds { p: libm::exp(ln_p), q: -libm::expm1(ln_p) };
    }
    // The logarithm of the tail is concave in the logit, so Newton's method converges from anywhere. It starts one
    // standard error below the estimate, and stays below the estimate, where the tail is at least a half.
    let hits = x as f64;
    let misses = (n - x) as f64;
    let estimate = libm::log(hits / misses);
    let mut logit = estimate - (1.0 / hits + 1.0 / misses).sqrt();
    for _ in 0..100 {
        let odds = Odds::from_logit(logit);
        let terms = tail_in_terms(x, n, odds);
        let excess = ln_probability(x, n, odds) + libm::log(terms / tail);
        let step = excess * terms / (hits * odds.q);
        logit = (logit - step).min(estimate);
        if step.abs() < 1e-13 {
            break;
        }
    }
    Odds::from_logit(logit)
}

//! The exact chance that m stations make no single in one window of k rounds, as a logarithm.
//!
//! Inclusion and exclusion gives these as alternating sums, which cancel. Every sum here has positive terms.

use super::binomial::{Odds, ln_poisson, ln_probability};

/// Terms below this share of the largest are dropped.
const NEGLIGIBLE: f64 = 1e-32;

/// A distribution on whole numbers: `shares` has the probabilities of `first`, `first + 1` and so on.
#[derive(Clone)]
struct Distribution {
    first: u64,
    shares: Vec<f64>,
}

impl Distribution {
    /// Makes a distribution without the negligible ends of `shares`. It is rescaled to a sum of 1, so that rounding
    /// errors do not compound.
    fn new(first: u64, shares: &[f64]) -> Self {
        let sum = shares.iter().sum::<f64>();
        let least = NEGLIGIBLE * shares.iter().copied().fold(0.0, f64::max);
        let start = shares.iter().position(|&share| share > least).unwrap_or(0);
        let end = shares.iter().rposition(|&share| share > least).map_or(0, |last| last + 1);
        Self { first: first + start as u64, shares: shares[start..end].iter().map(|share| share / sum).collect() }
    }

    fn each(&self) -> impl Iterator<Item = (u64, f64)> {
        (self.first..).zip(self.shares.iter().copied())
    }

    /// The distribution of the sum of two independent variables.
    fn plus(&self, other: &Self) -> Self {
        let mut shares = vec![0.0; self.shares.len() + other.shares.len()];
        for (offset, &a) in self.shares.iter().enumerate() {
            shares[offset..].iter_mut().zip(&other.shares).for_each(|(sum, &b)| *sum += a * b);
        }
        Self::new(self.first + other.first, &shares)
    }
}

/// The logarithm of the chance that m stations make no single in a `bins` window of k rounds.
///
/// Independent Poisson counts, given their sum, are balls in bins. So for any mean, the chance is P(no count is 1)
/// P(the sum is m | no count is 1) / P(the sum is m). The mean is chosen to make the middle term large.
pub fn bins(m: u64, k: u64) -> f64 {
    if m < 2 || k == 1 {
        return if m == 1 { f64::NEG_INFINITY } else { 0.0 };
    }
    let load = m as f64 / k as f64;
    let one = |mean: f64| mean * libm::exp(-mean);
    let (mut low, mut high) = (0.0, load + 2.0);
    for _ in 0..100 {
        let mean = f64::midpoint(low, high);
        if -mean * libm::expm1(-mean) / (1.0 - one(mean)) < load { low = mean } else { high = mean }
    }
    let mean = high;
    let reach = 13.0 * high.sqrt() + 40.0;
    let counts = (mean - reach).max(0.0) as u64..(mean + reach) as u64;
    let shares: Vec<f64> =
        counts.clone().map(|count| if count == 1 { 0.0 } else { libm::exp(ln_poisson(count, mean)) }).collect();
    // This distribution is not trimmed: with very many bins, even a negligible count occurs in one of them.
    let one_bin = Distribution { first: counts.start, shares };
    let mut sum = one_bin.clone();
    for bit in (0..k.ilog2()).rev() {
        sum = sum.plus(&sum);
        if k >> bit & 1 == 1 {
            sum = sum.plus(&one_bin);
        }
    }
    let given = sum.each().find(|&(count, _)| count == m).map_or(0.0, |(_, share)| share);
    (k as f64 * libm::log1p(-one(mean)) + libm::log(given) - ln_poisson(m, k as f64 * mean)).min(0.0)
}

/// The logarithm of the chance that m stations make no single in a `decay` window of k rounds.
///
/// There is a single unless the longest run of transmissions is shared. So the chance is the sum, over each length, of
/// P(no run is longer, and at least two have this length).
pub fn decay(m: u64, k: u64) -> f64 {
    // A longer run has a chance below m 2^-100.
    let term = |length: u64| {
        let longer = if length == k { 0.0 } else { libm::exp2(-(length as f64)) };
        let p = (libm::exp2(-(length.min(k - 1) as f64)) / (1.0 - longer)).min(1.0);
        let chance = |count: u64| libm::exp(ln_probability(count, m, Odds { p, q: 1.0 - p }));
        let shared = if p * m as f64 > 1.0 { 1.0 - chance(0) - chance(1) } else { (2..=m.min(40)).map(chance).sum() };
        libm::exp(m as f64 * libm::log1p(-longer)) * shared
    };
    libm::log((1..=k.min(100)).map(term).sum::<f64>().min(1.0))
}

/// The logarithm of the chance that m stations make no single in a `green` window of k rounds.
///
/// It follows, round by round, the distribution of the number of stations that have yet to make their second
/// transmission, given that there has been no single so far.
pub fn green(m: u64, k: u64) -> f64 {
    if m == 1 {
        return f64::NEG_INFINITY;
    }
    let mut silent = Distribution { first: m, shares: vec![1.0] };
    let mut ln_chance = 0.0;
    for _ in 1..k.min(130) {
        let mut next = vec![0.0; (silent.first + silent.shares.len() as u64) as usize];
        for (count, share) in silent.each() {
            let least = (count as f64 / 2.0 - 6.0 * (count as f64).sqrt()).max(0.0) as u64;
            let mut chance = share * libm::exp(ln_probability(least, count, Odds { p: 0.5, q: 0.5 }));
            for sending in least..=count - least {
                next[(count - sending) as usize] += if sending == 1 { 0.0 } else { chance };
                chance *= (count - sending) as f64 / (sending + 1) as f64;
            }
        }
        ln_chance += libm::log(next.iter().sum());
        silent = Distribution::new(0, &next);
    }
    ln_chance.min(0.0)
}

//! The networks of a pool. Each has the same weight, also where some have more trials than others.

use super::Measurement;
use crate::stats::Figure;
use crate::stats::{Confidence, Interval, clustered};

impl Measurement {
    /// For a family with `samples`, the measurement on each of its networks.
    pub fn samples(&self) -> &[Self] {
        &self.samples
    }

    /// For a family with `samples`, the network that failed most often. `None` if none failed.
    pub fn worst_sample(&self) -> Option<&Self> {
        let failed = self.samples.iter().rev().filter(|sample| sample.counts.failures > 0);
        failed.max_by(|a, b| a.failure_share().total_cmp(&b.failure_share()))
    }

    /// Makes this measurement the pool of `samples`, whose counts must add up to its own.
    pub(crate) fn set_samples(&mut self, samples: Vec<Self>) {
        self.samples = samples;
        if self.is_even() {
            return;
        }
        let weights: Vec<f64> = self.weighted_parts().map(|(_, weight)| weight).collect();
        let samples = std::mem::take(&mut self.samples);
        for figure in Figure::all() {
            let parts =
                samples.iter().zip(&weights).filter_map(|(sample, &weight)| Some((sample.histogram(figure)?, weight)));
            if let Some(histogram) = self.histogram_mut(figure) {
                histogram.weigh(parts);
            }
        }
        self.samples = samples;
    }

    /// Whether all networks of a pool have the same number of trials. It is true for a measurement that is no pool.
    pub(crate) fn is_even(&self) -> bool {
        self.samples.iter().all(|sample| sample.trials() == self.samples[0].trials())
    }

    /// The samples of a pool, or else the measurement itself, each with the weight of one of its trials.
    /// The weights of all trials add up to their number, so in an even pool each is 1.
    pub(super) fn weighted_parts(&self) -> impl Iterator<Item = (&Self, f64)> {
        let parts = if self.samples.is_empty() { std::slice::from_ref(self) } else { &self.samples };
        let trials_per_part = self.trials() as f64 / parts.len() as f64;
        parts.iter().map(move |part| (part, trials_per_part / part.trials().max(1) as f64))
    }

    /// The sum of a count over the samples, with each trial at its weight.
    pub(super) fn weighted_sum(&self, count: impl Fn(&Self) -> f64) -> f64 {
        self.weighted_parts().map(|(part, weight)| weight * count(part)).sum()
    }

    /// For an uneven pool, bounds on the share of a figure's trials that are at most `value`. They say only on which side
    /// of `q` that share lies, because a trial without the figure counts as `q`.
    pub(super) fn uneven_share_up_to(
        &self,
        figure: Figure,
        value: Option<u64>,
        q: f64,
        confidence: Confidence,
    ) -> Interval {
        let score = |part: &Self| {
            let Some(histogram) = part.histogram(figure) else { return 0.0 };
            let up_to = value.map_or(0, |value| histogram.total() - histogram.above(value));
            up_to as f64 + q * (part.trials() - histogram.total()) as f64
        };
        let fewest = self.samples.iter().map(Self::trials).min().unwrap_or(0);
        let mean = (self.weighted_sum(score) / self.trials() as f64).min(1.0);
        clustered::of_uneven_mean(mean, fewest as f64 * self.samples.len() as f64, confidence)
    }
}

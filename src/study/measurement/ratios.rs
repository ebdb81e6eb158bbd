//! How one task's figures stand to another's.

use foldhash::HashMap;

use super::Measurement;
use crate::rare::Guarantee;
use crate::stats::ratio::{self, Part};
use crate::stats::{Confidence, Figure, Interval, Rate};

impl Measurement {
    /// The interval for this task's failure rate divided by the baseline's. With no failure on one side, one end is 0 or
    /// infinite. With no failure on either side, the estimate is not a number.
    ///
    /// For a family with `samples=K`, the interval allows for networks that were not drawn, and is wide unless K is large.
    pub fn failure_ratio(&self, baseline: &Self, confidence: Confidence) -> Interval {
        let share = |member: &Self| member.failures() as f64 / member.trials() as f64;
        let pairs = Vec::from_iter(self.pairs_with(baseline).into_iter().map(|pair| pair.map(share).into()));
        if !pairs.is_empty() {
            return ratio::of_paired_rates(&pairs, confidence);
        }
        let both = [self, baseline];
        if both.iter().all(|task| task.has_fixed_trials() && task.exact_rate().is_none()) {
            return ratio::of_rates(
                both.map(Self::failure_counts),
                |level| both.map(|task| task.failure_rate(level)),
                confidence,
            );
        }
        let [top, bottom] =
            both.map(|task| task.exact_rate().unwrap_or_else(|| task.failure_rate(confidence.for_all(2))));
        ratio::of_bounds(top, bottom)
    }

    /// The failure rate from `rare`, if it was stored and is exact.
    fn exact_rate(&self) -> Option<Interval> {
        let found = self.rare?.failure_rate;
        (found.guarantee == Guarantee::Exact).then(|| found.interval())
    }

    /// The length of this task's round divided by the baseline's, if both are programs that say theirs.
    pub(crate) fn round_ratio(&self, baseline: &Self) -> Option<f64> {
        Some(self.description.protocol.round_seconds()? / baseline.description.protocol.round_seconds()?)
    }

    /// For a family with `samples=K`, the ratio of the failure rates on the networks that were drawn. It is `None` unless
    /// both tasks have the same networks.
    pub(crate) fn drawn_failure_ratio(&self, baseline: &Self, confidence: Confidence) -> Option<Interval> {
        let both = [self, baseline];
        let pairs = self.pairs_with(baseline).len();
        let has_the_same = pairs > 0 && both.iter().all(|task| task.samples.len() == pairs);
        let intervals = |level: Confidence| both.map(|task| task.interval_as_drawn(Self::failures, level));
        has_the_same.then(|| ratio::of_rates(both.map(Self::failure_counts), intervals, confidence))
    }

    /// The interval for the mean of a figure divided by the baseline's mean. It is `None` if either task has too few trials
    /// with that figure. Tasks on the same samples of a family are paired network by network.
    /// If both are programs that know the length of their round, a figure that counts rounds is compared in seconds.
    pub fn ratio(&self, baseline: &Self, figure: Figure, confidence: Confidence) -> Option<Interval> {
        let is_duration = figure.definition().counts_rounds || figure == Figure::Energy;
        let factor = self.round_ratio(baseline).filter(|_| is_duration).unwrap_or(1.0);
        let Interval { estimate, low, high } = self.plain_ratio(baseline, figure, confidence)?;
        Some(Interval { estimate: factor * estimate, low: factor * low, high: factor * high })
    }

    fn plain_ratio(&self, baseline: &Self, figure: Figure, confidence: Confidence) -> Option<Interval> {
        let part = |member: &Self| {
            let histogram = member.histogram(figure)?;
            let size = histogram.total() as f64 / member.trials() as f64;
            Some(Part { sum: histogram.mean().unwrap_or(0.0) * size, size })
        };
        let pairs = self.pairs_with(baseline);
        if pairs.is_empty() {
            return Some(ratio::of_independent(
                self.mean_interval(figure, confidence)?,
                baseline.mean_interval(figure, confidence)?,
            ));
        }
        let parts: Vec<[Part; 2]> =
            pairs.into_iter().map(|[own, other]| Some([part(own)?, part(other)?])).collect::<Option<_>>()?;
        ratio::of_paired_means(&parts, confidence)
    }

    /// The samples that both tasks have, each as this task's measurement and the baseline's.
    pub(crate) fn pairs_with<'a>(&'a self, baseline: &'a Self) -> Vec<[&'a Self; 2]> {
        let theirs: HashMap<&str, &Self> = baseline.samples.iter().map(|member| (member.network(), member)).collect();
        let pairs = self.samples.iter().filter_map(|member| Some([member, *theirs.get(member.network())?]));
        pairs.filter(|pair| pair.iter().all(|member| member.trials() > 0)).collect()
    }

    /// Whether the trials are independent, and their number did not depend on their results.
    fn has_fixed_trials(&self) -> bool {
        self.samples.is_empty() && self.request.rule.is_none()
    }

    pub(crate) fn failure_counts(&self) -> Rate {
        Rate::of(self.failures(), self.trials())
    }

    fn mean_interval(&self, figure: Figure, confidence: Confidence) -> Option<Interval> {
        let histogram = self.histogram(figure)?;
        let observations = if self.samples.is_empty() { histogram.total() } else { self.samples.len() as u64 };
        let margin = self.standard_error(figure)? * ratio::standard_errors(confidence, observations - 1);
        let estimate = histogram.mean()?;
        Some(Interval { estimate, low: (estimate - margin).max(0.0), high: estimate + margin })
    }
}

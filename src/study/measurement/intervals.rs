//! What follows from a measurement's counts at some confidence.

use super::Measurement;
use crate::stats::{Confidence, Figure, Interval, Rate, clustered};

impl Measurement {
    /// The interval for the failure rate: Clopper-Pearson's for a fixed number of trials, a confidence sequence
    /// after a stopping rule, and over a family's samples a bound on the family's mean that assumes nothing.
    pub fn failure_rate(&self, confidence: Confidence) -> Interval {
        self.interval(Self::failures, confidence)
    }

    /// For a family with `samples=K`, the interval for the failure rate on the K networks that were drawn.
    pub fn drawn_failure_rate(&self, confidence: Confidence) -> Option<Interval> {
        (!self.samples.is_empty()).then(|| self.interval_as_drawn(Self::failures, confidence))
    }

    /// The interval from the trials for P(time > `time`). A failed trial takes for ever.
    pub fn tail(&self, time: u64, confidence: Confidence) -> Interval {
        self.interval(|measured| measured.beyond(Figure::Time, time), confidence)
    }

    /// The interval for the chance that a trial reaches less than this share of the stations.
    pub fn short_of(&self, share: f64, confidence: Confidence) -> Option<Interval> {
        self.missed_stations().map(|_| self.interval(|measured| measured.trials_short_of(share), confidence))
    }

    /// The interval for the probability of what `events` counts, by the method that the trials call for.
    pub(crate) fn interval(&self, events: impl Fn(&Self) -> u64, confidence: Confidence) -> Interval {
        let rate = |measured: &Self| Rate::of(events(measured), measured.counts.trials);
        match (&self.samples[..], &self.request.rule) {
            ([], None) => rate(self).interval(confidence),
            ([], Some(_)) => rate(self).anytime_interval(confidence),
            (members, _) => clustered::of_population(&members.iter().map(rate).collect::<Vec<_>>(), confidence),
        }
    }

    /// Like [`interval`](Self::interval), but for a pool it speaks of the networks that were drawn, and not of their family.
    pub(crate) fn interval_as_drawn(&self, events: impl Fn(&Self) -> u64, confidence: Confidence) -> Interval {
        let rates: Vec<Rate> =
            self.samples.iter().map(|member| Rate::of(events(member), member.counts.trials)).collect();
        if rates.is_empty() { self.interval(events, confidence) } else { clustered::of_these(&rates, confidence) }
    }

    /// Bounds on a quantile: the values at which the interval for the share of trials up to them first reaches `q`, and
    /// first lies above it. `None` if the trials are too few to bound it on both sides.
    pub(crate) fn quantile_bounds(&self, figure: Figure, q: f64, confidence: Confidence) -> Option<(u64, u64)> {
        let histogram = self.histogram(figure)?;
        // Gives the interval for the share of trials up to `value`, where `None` stands for a value below all others.
        let up_to = |value: Option<u64>| {
            if !self.is_even() {
                return self.uneven_share_up_to(figure, value, q, confidence);
            }
            let events = value.map_or(0, |value| histogram.total() - histogram.above(value));
            let rate = Rate::of(events, histogram.total());
            if self.request.rule.is_some() { rate.anytime_interval(confidence) } else { rate.interval(confidence) }
        };
        let values = histogram.counts();
        let low = values.get(values.partition_point(|&(value, _)| up_to(Some(value)).high < q))?;
        let high = values.get(values.partition_point(|&(value, _)| up_to(Some(value)).low < q))?;
        (up_to(None).high < q).then_some((low.0, high.0))
    }

    pub(crate) fn method(&self) -> &'static str {
        match (&self.samples[..], &self.request.rule) {
            ([], None) => "clopper-pearson",
            ([], Some(_)) => "confidence-sequence",
            _ => "betting",
        }
    }

    /// The standard error of a figure's mean.
    pub(crate) fn standard_error(&self, figure: Figure) -> Option<f64> {
        if self.samples.is_empty() {
            return self.histogram(figure)?.standard_error();
        }
        let sum_and_size = |(member, weight): (&Self, f64)| {
            let histogram = member.histogram(figure)?;
            let size = weight * histogram.total() as f64;
            Some((histogram.mean()? * size, size))
        };
        clustered::standard_error(&self.weighted_parts().filter_map(sum_and_size).collect::<Vec<_>>())
    }
}

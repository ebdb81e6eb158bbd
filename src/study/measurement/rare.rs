//! The failure rate that `rare` worked out for a measurement's task.

use super::Measurement;
use crate::rare::{Guarantee, Probability};
use crate::stats::Interval;

impl Measurement {
    /// The failure rate from [`Rare`](crate::Rare) if there is one, and otherwise the share of failed trials.
    pub(crate) fn failure_estimate(&self) -> f64 {
        self.rare_failure_rate().map_or(self.failure_share(), |rate| rate.estimate)
    }

    /// The failure rate from [`Rare`](crate::Rare), if a sweep or a tuning has worked it out and found enough for an
    /// estimate. See [`rare_guarantee`](Self::rare_guarantee) before you rely on its bounds.
    pub fn rare_failure_rate(&self) -> Option<Interval> {
        self.rare.map(|rare| rare.failure_rate).filter(|rate| rate.resolved).map(Probability::interval)
    }

    /// The bounds from [`Rare`](crate::Rare) on the failure rate, if they are guaranteed. They may come without an estimate.
    pub fn rare_bounds(&self) -> Option<Interval> {
        self.rare.map(|rare| rare.failure_rate).filter(|rate| rate.is_guaranteed()).map(Probability::interval)
    }

    /// What stands behind the bounds from [`Rare`](crate::Rare). It is [`Guarantee::None`] for an estimate that an earlier
    /// release stored.
    pub fn rare_guarantee(&self) -> Option<Guarantee> {
        self.rare.map(|rare| rare.failure_rate.guarantee)
    }
}

//! What a search found.

use super::cost::{Cost, Limits, Price, Statistic};
use super::panel::Shown;
use super::reach::Shortfall;
use crate::stats::{Confidence, Figure, Threshold};
use crate::study::Measurement;
use crate::text::units::Units;

/// What [`Tune`](crate::Tune) found. Every measurement is of trials that the search did not see. With several cases,
/// each measurement is that of the worst case. A front prints as text for people.
#[derive(Clone, Debug)]
pub struct Front {
    pub(crate) entries: Vec<Shown>,
    pub(super) measurements: Vec<Measurement>,
    pub(crate) defaults: Shown,
    pub(crate) nearest: Option<Shown>,
    /// The names of the networks that the settings were tuned for.
    pub(crate) networks: Vec<String>,
    pub(crate) channels: Vec<String>,
    pub(crate) cases: usize,
    pub(crate) threshold: Threshold,
    /// The failure rate to meet. With several cases, this is the lowest of their targets.
    pub(crate) target: f64,
    pub(crate) coverage: Option<f64>,
    pub(crate) cost: Cost,
    /// The figure by which time was judged.
    pub(crate) timed_figure: Figure,
    pub(crate) units: Units,
    pub(crate) statistic: Statistic,
    /// The front of each network, if they were tuned separately.
    pub(super) parts: Vec<Front>,
    pub(crate) limits: Limits,
    pub(crate) seed: u64,
    pub(crate) candidates: u64,
    pub(crate) shortfalls: Vec<Shortfall>,
    pub(crate) partial: bool,
    pub(crate) seconds: f64,
}

impl Front {
    /// Joins the fronts of networks that were tuned separately. There must be at least one.
    pub(super) fn of_parts(parts: Vec<Self>) -> Self {
        Self {
            entries: parts.iter().flat_map(|part| part.entries.clone()).collect(),
            measurements: parts.iter().flat_map(|part| part.measurements.clone()).collect(),
            nearest: None,
            networks: parts.iter().flat_map(|part| part.networks.clone()).collect(),
            target: parts.iter().map(|part| part.target).fold(1.0, f64::min),
            candidates: parts.iter().map(|part| part.candidates).sum(),
            shortfalls: parts.iter().flat_map(|part| part.shortfalls.clone()).collect(),
            partial: parts.iter().any(|part| part.partial),
            seconds: parts.iter().map(|part| part.seconds).sum(),
            parts: parts.clone(),
            ..parts[0].clone()
        }
    }

    /// After [`separately`](crate::Tune::separately), the front of each network. [`entries`](Self::entries) then has those
    /// of all networks in turn, and [`defaults`](Self::defaults) is that of the first. Otherwise the list is empty.
    pub fn parts(&self) -> &[Self] {
        &self.parts
    }

    /// The settings that meet the target and the limits, by rising cost and falling time.
    pub fn entries(&self) -> &[Measurement] {
        &self.measurements
    }

    /// The cost and the time of each entry of the front. With several cases, each figure is the highest over the cases.
    pub fn costs(&self) -> Vec<(f64, f64)> {
        self.entries.iter().filter_map(|entry| entry.price).map(|Price { cost, time, .. }| (cost, time)).collect()
    }

    /// The measurement of the first protocol as it was given, without tuning.
    pub fn defaults(&self) -> &Measurement {
        &self.defaults.worst
    }

    /// If there is no entry, the setting that missed the target and the limits by the least factor.
    pub fn nearest(&self) -> Option<&Measurement> {
        self.nearest.as_ref().map(|nearest| &nearest.worst)
    }

    /// The level for a measurement's intervals. A worst case is chosen for its failures, so with several cases the
    /// level is that at which the intervals of all hold together 95% of the time.
    pub fn confidence(&self) -> Confidence {
        Confidence::default().for_all(self.cases)
    }

    /// Whether the search was stopped before it was over.
    pub fn is_partial(&self) -> bool {
        self.partial
    }
}

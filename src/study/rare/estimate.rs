//! What was found of a small probability.

use serde::Serialize;

use super::Rare;
use crate::rare::sampling::Replication;
use crate::rare::{Bracket, Guarantee, Probability, Source};
use crate::stats::replicated::Mean;
use crate::stats::{Confidence, Interval};
use crate::study::Description;

/// A small probability with guaranteed bounds, from [`Rare`](crate::Rare). It prints as text for people.
#[derive(Clone, Debug)]
pub struct RareEstimate {
    pub(crate) description: Description,
    pub(crate) seed: u64,
    pub(crate) confidence: Confidence,
    pub(crate) failure: Probability,
    /// The time, and the probability of exceeding it.
    pub(crate) tail: Option<(u64, Probability)>,
    pub(crate) waits: Vec<LevelFacts>,
    pub(crate) phases: Vec<LevelFacts>,
    /// Labels with their shares of the failures, largest first.
    pub(crate) stations: Vec<(String, f64)>,
    pub(crate) replications: usize,
    pub(crate) partial: bool,
    pub(crate) effort: f64,
    pub(crate) seconds: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct LevelFacts {
    pub level: usize,
    pub mass: f64,
    /// Its mass over that of the level before.
    pub conditional: f64,
    /// The trials that got there.
    pub hits: u64,
    pub resolved: bool,
}

impl LevelFacts {
    pub(super) fn of(replications: &[Replication]) -> Vec<Self> {
        let mut facts: Vec<Self> = Vec::new();
        for index in 0..replications.iter().map(|one| one.levels.len()).max().unwrap_or(0) {
            let here = replications.iter().map(|one| one.levels.get(index).copied().unwrap_or_default());
            let mass = Mean::of(&here.clone().map(|level| level.mass).collect::<Vec<f64>>());
            facts.push(Self {
                level: index + 1,
                mass: mass.value,
                conditional: mass.value / facts.last().map_or(1.0, |before| before.mass),
                hits: here.map(|level| level.trials).sum(),
                resolved: mass.is_resolved(),
            });
        }
        facts
    }
}

impl RareEstimate {
    /// Before any work.
    pub(super) fn empty(rare: &Rare) -> Self {
        Self {
            description: rare.task.description().clone(),
            seed: rare.seed,
            confidence: rare.confidence,
            failure: Probability::new(Bracket::UNKNOWN, None, Source::Splitting),
            tail: None,
            waits: Vec::new(),
            phases: Vec::new(),
            stations: Vec::new(),
            replications: 0,
            partial: false,
            effort: 0.0,
            seconds: 0.0,
        }
    }

    /// The failure rate. Its bounds are [guaranteed](Self::guarantee), and its estimate is not.
    pub fn failure_rate(&self) -> Interval {
        self.failure.interval()
    }

    /// What stands behind the bounds of the failure rate.
    pub fn guarantee(&self) -> Guarantee {
        self.failure.guarantee
    }

    /// The sampling error of the failure rate's estimate, if that comes from sampling. It is no bound.
    pub fn standard_error(&self) -> Option<f64> {
        self.failure.standard_error
    }

    /// P(time > T), if it was asked for. Its bounds are guaranteed too.
    pub fn tail(&self) -> Option<Interval> {
        self.tail.map(|(_, probability)| probability.interval())
    }

    /// Where the message stops: labels with their shares of the failures, the largest first.
    pub fn stations(&self) -> &[(String, f64)] {
        &self.stations
    }

    /// Whether enough was found for the estimate of the failure rate to mean something.
    pub fn is_resolved(&self) -> bool {
        self.failure.resolved
    }

    /// Whether it was stopped before its budget was spent.
    pub fn is_partial(&self) -> bool {
        self.partial
    }
}

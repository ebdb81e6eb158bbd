//! What was found of a small probability.

use serde::Serialize;

use super::sampling::Replication;
use super::{Obstacle, Probability, Stops};
use crate::stats::replicated::Mean;

#[derive(Clone, Debug)]
pub struct Answer {
    pub failure: Probability,
    /// If a tail was asked for: its time, and the probability that a trial takes longer.
    pub tail: Option<(u64, Probability)>,
    /// What stopped the solver on the failure rate, and on the tail.
    pub obstacles: [Obstacle; 2],
    pub stops: Stops,
    pub levels: Levels,
    pub effort: f64,
}

/// How the splitting went.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    pub waits: Vec<LevelFacts>,
    pub phases: Vec<LevelFacts>,
    pub replications: usize,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct LevelFacts {
    pub level: usize,
    pub mass: f64,
    /// This level's mass divided by the mass of the level before.
    pub conditional: f64,
    /// The number of trials that reached this level, over all replications.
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

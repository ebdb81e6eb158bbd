//! Trials of the Markov chain, one at a time, with weights. `held` gives an upper bound; `failure` and `lateness` give
//! unbiased estimates by splitting.

mod arrivals;
mod bounds;
mod delays;
mod draws;
mod failure;
mod held;
mod lateness;
mod losses;
mod nearby;
mod player;
mod resample;
mod situation;
mod steering;

use super::Stops;
pub use bounds::{Findings, Sampling};
use failure::Failure;
use held::HeldTrials;
use lateness::Lateness;
use nearby::NearbyTrials;
use player::Player;

/// A way to make independent, unbiased estimates of one probability.
pub trait Replicate: Sync {
    /// Runs one replication. `gives_up` is told the work done so far, and the result is `None` if it answers true.
    fn replicate(&self, player: &mut Player, tuning: &Tuning, gives_up: &dyn Fn(u64) -> bool) -> Option<Replication>;
}

#[derive(Clone, Debug, Default)]
pub struct Replication {
    pub value: f64,
    /// Each station's part of a failure rate.
    pub stops: Stops,
    /// What reached each level, starting with level 1. A level is a number of phases: those that a station has waited,
    /// or for a tail those that a trial has lasted.
    pub levels: Vec<Level>,
    /// The work that grows with [`Tuning::whole_trials`].
    searching_work: u64,
    /// The work that grows with `Tuning::size`.
    splitting_work: u64,
}

/// The total weight and the number of the trials that reached a level.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    pub mass: f64,
    pub trials: u64,
}

impl Replication {
    fn reach_level(&mut self, level: usize, weight: f64) {
        if self.levels.len() < level {
            self.levels.resize(level, Level::default());
        }
        self.levels[level - 1].mass += weight;
        self.levels[level - 1].trials += 1;
    }
}

/// How a replication spends its work. It is learnt from pilots, which count for nothing else.
#[derive(Clone, Debug)]
pub struct Tuning {
    whole_trials: f64,
    /// The number of trials that the population aims at.
    size: f64,
    stops: Stops,
}

impl Tuning {
    const SMALLEST_SIZE: f64 = 8.0;

    pub fn smallest() -> Self {
        Self { whole_trials: 1.0, size: Self::SMALLEST_SIZE, stops: Stops::default() }
    }

    /// Adjusts the sizes after a pilot, so that the next replication takes about the work `wanted`.
    pub fn learn(&mut self, pilot: &Replication, wanted: f64) {
        // A small population that has died out says little of the cost of a larger one.
        const MOST_GROWTH: f64 = 16.0;
        self.stops.add(&pilot.stops, self.size);
        let searching = pilot.searching_work as f64;
        let for_whole_trials = if searching > 0.0 { wanted / 2.0 } else { 0.0 };
        self.whole_trials = (self.whole_trials * for_whole_trials / searching.max(1.0)).floor().max(1.0);
        let growth = (wanted - for_whole_trials).max(searching / 2.0) / pilot.splitting_work.max(1) as f64;
        self.size = (self.size * growth.min(MOST_GROWTH))
            .clamp(Self::SMALLEST_SIZE, (wanted.max(searching) / 1e3).max(Self::SMALLEST_SIZE));
    }
}

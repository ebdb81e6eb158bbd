//! What every engine is asked for, a block, and what it answers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::bits::{BLOCK, Key, Lanes};

/// Some or all of the 512 trials that share their random streams.
#[derive(Debug)]
pub struct Block {
    pub key: Key,
    /// Positions within the block.
    pub trials: Range<usize>,
}

impl Block {
    pub fn trial_mask(&self) -> Lanes {
        let below = |end: usize, lane: usize| ((1u128 << end.saturating_sub(64 * lane).min(64)) - 1) as u64;
        std::array::from_fn(|lane| below(self.trials.end, lane) & !below(self.trials.start, lane))
    }
}

/// Which of the figures that can be left out are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Meters {
    pub energy: bool,
    pub listening: bool,
}

impl Meters {
    pub const NONE: Self = Self { energy: false, listening: false };
    pub const USUAL: Self = Self { energy: true, listening: false };
}

/// The figures of a block's trials, by position.
pub struct Outcomes {
    pub(super) failed: Lanes,
    /// Meaningless for a trial that failed.
    pub time: [u64; BLOCK],
    pub termination: [u64; BLOCK],
    /// The live stations that were never informed. Meaningless for a trial that succeeded.
    pub missed: [u64; BLOCK],
    pub energy: [u64; BLOCK],
    /// The most rounds for which one station listened.
    pub listening: [u64; BLOCK],
    /// Of all stations in all the trials.
    pub transmissions: u64,
    pub listened: u128,
    /// If this has an entry for each station, every block adds to it.
    pub stations: Vec<StationSums>,
}

/// Sums over trials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StationSums {
    pub informed: u64,
    pub dead: u64,
    pub first_phases: u128,
    pub transmissions: u128,
    /// The round after that in which it was informed. This and the next mean nothing unless listening is counted.
    pub first_rounds: u128,
    pub listening: u128,
}

impl std::ops::AddAssign for StationSums {
    fn add_assign(&mut self, other: Self) {
        self.informed += other.informed;
        self.dead += other.dead;
        self.first_phases += other.first_phases;
        self.transmissions += other.transmissions;
        self.first_rounds += other.first_rounds;
        self.listening += other.listening;
    }
}

impl Outcomes {
    pub const EMPTY: Self = Self {
        failed: [0; 8],
        time: [0; BLOCK],
        termination: [0; BLOCK],
        missed: [0; BLOCK],
        energy: [0; BLOCK],
        listening: [0; BLOCK],
        transmissions: 0,
        listened: 0,
        stations: Vec::new(),
    };

    pub fn failed(&self, trial: usize) -> bool {
        self.failed[trial / 64] >> (trial % 64) & 1 == 1
    }

    /// For an engine that [enters](Self::enter) one trial at a time.
    pub fn begin_by_trial(&mut self) {
        self.failed = [0; 8];
        self.transmissions = 0;
        self.listened = 0;
    }

    pub(super) fn enter(
        &mut self,
        trial: usize,
        missed: u64,
        [time, termination, energy]: [u64; 3],
        transmissions: u64,
    ) {
        self.failed[trial / 64] |= u64::from(missed > 0) << (trial % 64);
        self.missed[trial] = missed;
        self.time[trial] = time;
        self.termination[trial] = termination;
        self.energy[trial] = energy;
        self.listening[trial] = 0;
        self.transmissions += transmissions;
    }

    /// Enters a trial that is the first and only one of other outcomes.
    pub fn adopt(&mut self, trial: usize, alone: &Self) {
        let missed = if alone.failed(0) { alone.missed[0] } else { 0 };
        self.enter(trial, missed, [alone.time[0], alone.termination[0], alone.energy[0]], alone.transmissions);
        self.listening[trial] = alone.listening[0];
        self.listened += alone.listened;
    }

    /// One station's figures in a trial that has been entered.
    #[inline]
    pub(super) fn enter_station(&mut self, trial: usize, station: u32, own: StationSums) {
        self.listening[trial] = self.listening[trial].max(own.listening as u64);
        self.listened += own.listening;
        if let Some(sums) = self.stations.get_mut(station as usize) {
            *sums += own;
        }
    }
}

//! What every engine is asked for, a block, and what it answers.

use std::ops::Range;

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

/// The figures of a block's trials, by position.
pub struct Outcomes {
    pub(super) failed: Lanes,
    /// Meaningless for a trial that failed.
    pub time: [u64; BLOCK],
    pub termination: [u64; BLOCK],
    /// The live stations that were never informed. Meaningless for a trial that succeeded.
    pub missed: [u64; BLOCK],
    pub energy: [u64; BLOCK],
    /// Of all stations in all the trials.
    pub transmissions: u64,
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
}

impl std::ops::AddAssign for StationSums {
    fn add_assign(&mut self, other: Self) {
        self.informed += other.informed;
        self.dead += other.dead;
        self.first_phases += other.first_phases;
        self.transmissions += other.transmissions;
    }
}

impl Outcomes {
    pub const EMPTY: Self = Self {
        failed: [0; 8],
        time: [0; BLOCK],
        termination: [0; BLOCK],
        missed: [0; BLOCK],
        energy: [0; BLOCK],
        transmissions: 0,
        stations: Vec::new(),
    };

    pub fn failed(&self, trial: usize) -> bool {
        self.failed[trial / 64] >> (trial % 64) & 1 == 1
    }
}

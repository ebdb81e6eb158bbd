//! What every engine is asked to play, a `Block`, and what it answers with, the `Outcomes`.

use std::ops::Range;

use crate::bits::{BLOCK, Key, Lanes};
use crate::stats::{ByFigure, Figure};

/// Some or all of the 512 trials that share their random streams.
#[derive(Debug)]
pub struct Block {
    pub key: Key,
    /// The positions, within the block, of the trials to play.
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
    /// Each figure's value in each trial. A value has a meaning only in the trials that the figure's definition names:
    /// all, the successful or the failed ones.
    pub values: ByFigure<[u64; BLOCK]>,
    /// For a figure that is the most by one station, the sum over all stations in all the trials.
    pub sums: ByFigure<u128>,
    /// The sums for single stations, to which every block adds. The list is empty unless they are wanted.
    pub stations: Vec<StationSums>,
}

/// One station's figures, each summed over trials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StationSums {
    pub informed: u64,
    pub dead: u64,
    pub first_phases: u128,
    pub transmissions: u128,
    /// The sum of the rounds in which the station was informed, each plus 1. On shared phases it means nothing unless
    /// listening is counted.
    pub first_rounds: u128,
    /// The number of rounds in which the station listened. It means nothing unless listening is counted.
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
    pub const EMPTY: Self =
        Self { failed: [0; 8], values: ByFigure::filled([0; BLOCK]), sums: ByFigure::filled(0), stations: Vec::new() };

    pub fn failed(&self, trial: usize) -> bool {
        self.failed[trial / 64] >> (trial % 64) & 1 == 1
    }

    /// Clears the failures and the sums, before an engine [enters](Self::enter) a block one trial at a time.
    pub fn begin_by_trial(&mut self) {
        self.failed = [0; 8];
        self.sums = ByFigure::filled(0);
    }

    /// Enters one trial. It has failed if it missed a station.
    pub(super) fn enter(&mut self, trial: usize, values: &[(Figure, u64)], transmissions: u64) {
        Figure::all().for_each(|figure| self.values[figure][trial] = 0);
        values.iter().for_each(|&(figure, value)| self.values[figure][trial] = value);
        self.failed[trial / 64] |= u64::from(self.values[Figure::Missed][trial] > 0) << (trial % 64);
        self.sums[Figure::Energy] += u128::from(transmissions);
    }

    /// Copies the only trial of `alone`, which is at position 0 there, to position `trial`.
    pub fn adopt(&mut self, trial: usize, alone: &Self) {
        self.failed[trial / 64] |= u64::from(alone.failed(0)) << (trial % 64);
        for figure in Figure::all() {
            self.values[figure][trial] = alone.values[figure][0];
            self.sums[figure] += alone.sums[figure];
        }
    }

    /// Adds one station's figures to a trial that has been entered.
    #[inline]
    pub(super) fn enter_station(&mut self, trial: usize, station: u32, own: StationSums) {
        let longest = &mut self.values[Figure::Listening][trial];
        *longest = (*longest).max(own.listening as u64);
        self.sums[Figure::Listening] += own.listening;
        if let Some(sums) = self.stations.get_mut(station as usize) {
            *sums += own;
        }
    }
}

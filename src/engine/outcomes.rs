//! What every engine is asked to play, a `Block`, and what it answers with, the `Outcomes`.

use std::ops::Range;

use super::watch::Watch;
use crate::bits::{BLOCK, Key, Lanes};
use crate::program::Goal;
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
    /// The number of trials that a program's horizon cut off.
    pub(super) cut_off: u64,
    /// The sums for single stations, to which every block adds. The list is empty unless they are wanted.
    pub stations: Vec<StationSums>,
    /// Only the window engine answers these questions.
    pub(super) watch: Watch,
}

/// The figures of a program's trial that belong to no single station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ProgramTrial {
    pub missed: u64,
    pub last: u64,
    pub termination: u64,
    pub packets: u64,
    pub count: u64,
    pub is_cut_off: bool,
    pub has_failed: bool,
}

impl ProgramTrial {
    /// The highest sum that `radio.count` may reach in a trial.
    pub const MOST_COUNT: u64 = (1 << 62) - 1;

    /// Says whether the trial has failed, given how many stations `met` the goal and how many were `alive`.
    pub fn judged(self, goal: Goal, met: u64, alive: u64) -> Self {
        let missed = met.abs_diff(if goal == Goal::Lead { 1 } else { alive });
        Self { missed, has_failed: missed > 0 || goal == Goal::Lead && self.is_cut_off, ..self }
    }
}

/// One station's figures, each summed over trials. Under a program, a station counts as informed from the round in which
/// it met the goal.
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

impl StationSums {
    /// The figures of a live station in one trial of a program. `met` is the round from which it had met the goal.
    pub fn of_program(goal: Goal, met: Option<u64>, transmitting: u64, listening: u64) -> Self {
        let first_rounds = met.map_or(0, |round| Self::first_round(goal, round)).into();
        let informed = met.is_some().into();
        Self {
            informed,
            dead: 0,
            first_phases: first_rounds,
            transmissions: transmitting.into(),
            first_rounds,
            listening: listening.into(),
        }
    }

    /// What a station adds to `first_rounds` if it has met the goal from `round` on. It is informed in the round before
    /// that, but calls `done` or `lead` in that round itself.
    pub fn first_round(goal: Goal, round: u64) -> u64 {
        round + u64::from(goal != Goal::Informed)
    }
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
        values: ByFigure::filled([0; BLOCK]),
        sums: ByFigure::filled(0),
        cut_off: 0,
        stations: Vec::new(),
        watch: Watch::NOTHING,
    };

    pub fn failed(&self, trial: usize) -> bool {
        self.failed[trial / 64] >> (trial % 64) & 1 == 1
    }

    /// Clears the failures and the sums, before an engine [enters](Self::enter) a block one trial at a time.
    pub fn begin_by_trial(&mut self) {
        self.failed = [0; 8];
        self.cut_off = 0;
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
        self.cut_off += alone.cut_off;
        for figure in Figure::all() {
            self.values[figure][trial] = alone.values[figure][0];
            self.sums[figure] += alone.sums[figure];
        }
    }

    /// Enters one trial of a program, before its stations are [added](Self::enter_program_station).
    pub(super) fn enter_program(&mut self, trial: usize, played: ProgramTrial) {
        let ProgramTrial { missed, last, termination, packets, count, is_cut_off, has_failed } = played;
        let values = [
            (Figure::Missed, missed),
            (Figure::Time, last),
            (Figure::Last, last),
            (Figure::Termination, termination),
            (Figure::Packets, packets),
            (Figure::Count, count),
        ];
        self.enter(trial, &values, 0);
        self.failed[trial / 64] |= u64::from(has_failed) << (trial % 64);
        self.cut_off += u64::from(is_cut_off);
    }

    /// Adds one station's figures to a program's trial that has been entered.
    #[inline]
    pub(super) fn enter_program_station(&mut self, trial: usize, station: u32, own: StationSums) {
        for (figure, rounds) in
            [(Figure::Energy, own.transmissions), (Figure::Awake, own.transmissions + own.listening)]
        {
            self.values[figure][trial] = self.values[figure][trial].max(rounds as u64);
            self.sums[figure] += rounds;
        }
        self.enter_station(trial, station, own);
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

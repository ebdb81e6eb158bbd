//! The exact counts of some trials of one task. Tallies merge by addition, in any order.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::{Block, Meters, Outcomes, Sampler, StationSums};
use crate::bits::{BLOCK, Key, Ones};
use crate::stats::{Counter, Histogram, RecentCounts};

/// How many failed trials are named.
const NAMED_FAILURES: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub trials: u64,
    pub failures: u64,
    pub time: Counter,
    pub termination: Counter,
    /// Of the failed trials. Those of an earlier release are not in it.
    pub missed: Counter,
    /// Empty if energy is not counted.
    pub energy: Counter,
    pub transmissions: u128,
    /// The same for listening.
    pub listening: Counter,
    pub listened: u128,
    /// The lowest indices of failed trials.
    pub first_failures: Vec<u64>,
    /// The longest time, and the lowest index of a trial that took it.
    pub slowest: Option<(u64, u64)>,
    /// Empty unless asked for.
    pub stations: Vec<StationSums>,
}

/// The counts of a [`Tally`] that are not yet in its counters.
struct Recent {
    time: RecentCounts,
    termination: RecentCounts,
    missed: RecentCounts,
    energy: RecentCounts,
    listening: RecentCounts,
}

impl Recent {
    /// A few blocks repeat too few values to pay for many slots.
    fn new(trials: u64) -> Self {
        let slots = || RecentCounts::new(trials / 8);
        Self { time: slots(), termination: slots(), missed: slots(), energy: slots(), listening: slots() }
    }

    fn flush(self, tally: &mut Tally) {
        self.time.flush(&mut tally.time);
        self.termination.flush(&mut tally.termination);
        self.missed.flush(&mut tally.missed);
        self.energy.flush(&mut tally.energy);
        self.listening.flush(&mut tally.listening);
    }
}

impl Tally {
    /// Adds the trials of block `number`, which comes after those so far. Some counts stay in `recent`.
    fn add(&mut self, number: u64, block: &Block, outcomes: &Outcomes, meters: Meters, recent: &mut Recent) {
        let trials = block.trials.clone();
        let index = |position: usize| number * BLOCK as u64 + position as u64;
        self.trials += trials.len() as u64;
        recent.termination.add_each(&outcomes.termination[trials.clone()], &mut self.termination);
        if meters.listening {
            recent.listening.add_each(&outcomes.listening[trials.clone()], &mut self.listening);
            self.listened += outcomes.listened;
        }
        if meters.energy {
            recent.energy.add_each(&outcomes.energy[trials.clone()], &mut self.energy);
            self.transmissions += u128::from(outcomes.transmissions);
        }
        // Each run of successes ends with a failure, or with the block.
        let failed = (0..).zip(outcomes.failed).flat_map(|(lane, bits)| Ones(bits).map(move |bit| 64 * lane + bit));
        let mut start = trials.start;
        for end in failed.filter(|position| trials.contains(position)).chain([trials.end]) {
            let times = &outcomes.time[start..end];
            recent.time.add_each(times, &mut self.time);
            for (position, &time) in (start..).zip(times) {
                if self.slowest.is_none_or(|(longest, _)| time > longest) {
                    self.slowest = Some((time, index(position)));
                }
            }
            if end < trials.end {
                self.failures += 1;
                recent.missed.add_each(&[outcomes.missed[end]], &mut self.missed);
                if self.first_failures.len() < NAMED_FAILURES {
                    self.first_failures.push(index(end));
                }
            }
            start = end + 1;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.trials += other.trials;
        self.failures += other.failures;
        self.time.merge(&other.time);
        self.termination.merge(&other.termination);
        self.missed.merge(&other.missed);
        self.energy.merge(&other.energy);
        self.transmissions += other.transmissions;
        self.listening.merge(&other.listening);
        self.listened += other.listened;
        self.stations.resize(self.stations.len().max(other.stations.len()), StationSums::default());
        self.stations.iter_mut().zip(&other.stations).for_each(|(sums, more)| *sums += *more);
        self.note_failures(other.first_failures.iter().copied());
        self.note_slowest(other.slowest);
    }

    /// Adds another tally without copying the larger of the two.
    pub fn absorb(&mut self, mut other: Self) {
        if other.values() > self.values() {
            std::mem::swap(self, &mut other);
        }
        self.merge(&other);
    }

    /// The number of different values in all its histograms, which decides the memory that it takes.
    pub fn values(&self) -> usize {
        [&self.time, &self.termination, &self.missed, &self.energy, &self.listening].map(Counter::len).iter().sum()
    }

    /// Of all trials. `None` unless every failed one was counted.
    pub fn missed_histogram(&self) -> Option<Histogram> {
        let mut missed = self.missed.clone();
        missed.add(0, self.trials - self.failures);
        Some(missed.histogram()).filter(|histogram| histogram.total() == self.trials)
    }

    fn note_failures(&mut self, indices: impl Iterator<Item = u64>) {
        self.first_failures.extend(indices);
        self.first_failures.sort_unstable();
        self.first_failures.truncate(NAMED_FAILURES);
    }

    fn note_slowest(&mut self, other: Option<(u64, u64)>) {
        self.slowest =
            self.slowest.into_iter().chain(other).max_by_key(|&(time, index)| (time, std::cmp::Reverse(index)));
    }
}

/// Turns ranges of trials into tallies, on one thread.
pub struct Runner<'a> {
    sampler: Box<dyn Sampler + 'a>,
    outcomes: Box<Outcomes>,
    stop: &'a AtomicBool,
    meters: Meters,
    /// The stations to keep sums for: all or none.
    pub stations: usize,
}

impl<'a> Runner<'a> {
    pub fn new(sampler: Box<dyn Sampler + 'a>, stop: &'a AtomicBool, meters: Meters) -> Self {
        Self { sampler, outcomes: Box::new(Outcomes::EMPTY), stop, meters, stations: 0 }
    }

    /// Refuses to go on if the last tally was missing for another reason than a stop.
    pub fn check(&mut self) -> crate::error::Result<()> {
        self.sampler.fault().map_or(Ok(()), Err)
    }

    /// Runs a range of trials. `None` if it was stopped, or [could not go on](Self::check).
    pub fn tally(&mut self, key: Key, trials: Range<u64>) -> Option<Tally> {
        let size = BLOCK as u64;
        let mut tally = Tally::default();
        let mut recent = Recent::new(trials.end - trials.start);
        self.outcomes.stations = vec![StationSums::default(); self.stations];
        for number in trials.start / size..trials.end.div_ceil(size) {
            let position = |index: u64| index.saturating_sub(number * size).min(size) as usize;
            let block = Block { key: key.child(number), trials: position(trials.start)..position(trials.end) };
            if !self.sampler.sample(&block, self.stop, &mut self.outcomes) {
                return None;
            }
            tally.add(number, &block, &self.outcomes, self.meters, &mut recent);
        }
        recent.flush(&mut tally);
        Some(Tally { stations: std::mem::take(&mut self.outcomes.stations), ..tally })
    }
}

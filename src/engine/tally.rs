//! The exact counts of some trials of one task. Tallies merge by addition, in any order.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::watch::Watch;
use super::{Block, Fault, Outcomes, Sampler, StationSums};
use crate::bits::{BLOCK, Key, Ones};
use crate::stats::Meters;
use crate::stats::{ByFigure, Counter, Figure, Histogram, RecentCounts, Trials};

/// The most failed trials whose indices a tally keeps.
const NAMED_FAILURES: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub trials: u64,
    pub failures: u64,
    /// The trials that a program's horizon cut off.
    pub cut_off: u64,
    /// A figure's counter has the trials that its definition names, and is empty if the figure is not counted.
    pub counters: ByFigure<Counter>,
    /// For a figure that is the most by one station, the sum over all stations and trials.
    pub sums: ByFigure<u128>,
    /// The lowest indices of failed trials.
    pub first_failures: Vec<u64>,
    /// The longest time, and the lowest index of a trial that took it.
    pub slowest: Option<(u64, u64)>,
    /// The sums for each station. The list is empty unless they were asked for.
    pub stations: Vec<StationSums>,
}

impl Tally {
    /// Adds the trials of block `number`, which must come after the blocks added so far. Some counts stay behind in
    /// `recent`, which the caller must flush.
    fn add(
        &mut self,
        number: u64,
        block: &Block,
        outcomes: &Outcomes,
        meters: Meters,
        recent: &mut ByFigure<RecentCounts>,
    ) {
        let trials = block.trials.clone();
        let index = |position: usize| number * BLOCK as u64 + position as u64;
        let failed = || {
            let all = (0..).zip(outcomes.failed).flat_map(|(lane, bits)| Ones(bits).map(move |bit| 64 * lane + bit));
            all.filter(|position| trials.contains(position))
        };
        // Each run of successes ends with a failure, or with the block.
        let runs_of_successes = || {
            let starts = [trials.start].into_iter().chain(failed().map(|position| position + 1));
            starts.zip(failed().chain([trials.end])).map(|(start, end)| start..end)
        };
        for figure in Figure::all().filter(|&figure| meters.count(figure)) {
            let mut count =
                |run: Range<usize>| recent[figure].add_each(&outcomes.values[figure][run], &mut self.counters[figure]);
            match figure.definition().trials {
                Trials::All => count(trials.clone()),
                Trials::Successful => runs_of_successes().for_each(count),
                Trials::Failed => failed().for_each(|position| count(position..position + 1)),
            }
            self.sums[figure] += outcomes.sums[figure];
        }
        for run in runs_of_successes() {
            for (position, &time) in run.clone().zip(&outcomes.values[Figure::Time][run]) {
                if self.slowest.is_none_or(|(longest, _)| time > longest) {
                    self.slowest = Some((time, index(position)));
                }
            }
        }
        self.trials += trials.len() as u64;
        self.failures += failed().count() as u64;
        self.cut_off += outcomes.cut_off;
        let unnamed = NAMED_FAILURES - self.first_failures.len();
        self.first_failures.extend(failed().take(unnamed).map(index));
    }

    pub fn merge(&mut self, other: &Self) {
        self.trials += other.trials;
        self.failures += other.failures;
        self.cut_off += other.cut_off;
        for figure in Figure::all() {
            self.counters[figure].merge(&other.counters[figure]);
            self.sums[figure] += other.sums[figure];
        }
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
        self.counters.iter().map(|(_, counter)| counter.len()).sum()
    }

    /// A figure's histogram, or `None` if the figure was not counted in all the trials that have it.
    pub fn histogram(&self, figure: Figure, meters: Meters) -> Option<Histogram> {
        if figure.definition().trials != Trials::Failed {
            return meters.count(figure).then(|| self.counters[figure].histogram());
        }
        let mut with_successes = self.counters[figure].clone();
        with_successes.add(0, self.trials - self.failures);
        Some(with_successes.histogram()).filter(|histogram| histogram.total() == self.trials)
    }

    /// Sets a figure's counter from the pairs of its [histogram](Self::histogram). The trials and the failures must have
    /// been set.
    pub fn restore(&mut self, figure: Figure, pairs: impl Iterator<Item = (u64, u64)>) {
        // A failed trial can have the value 0 too: an election that the horizon cut off may have had one leader.
        let left_out =
            if figure.definition().trials == Trials::Failed { self.trials.saturating_sub(self.failures) } else { 0 };
        let pairs =
            pairs.map(|(value, count)| (value, if value == 0 { count.saturating_sub(left_out) } else { count }));
        self.counters[figure] = pairs.filter(|&(_, count)| count > 0).collect();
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
    last_block: u64,
    /// The number of stations to keep sums for: either all of them or 0.
    pub stations: usize,
}

impl<'a> Runner<'a> {
    pub fn new(sampler: Box<dyn Sampler + 'a>, stop: &'a AtomicBool, meters: Meters) -> Self {
        Self { sampler, outcomes: Box::new(Outcomes::EMPTY), stop, meters, last_block: 0, stations: 0 }
    }

    /// The sampler's fault and the number of its block, if `tally` returned `None` and was not stopped.
    pub fn fault(&mut self) -> Option<(Fault, u64)> {
        Some((self.sampler.fault()?, self.last_block))
    }

    /// Plays a whole block on the window engine, to answer the questions of a watch. Returns false if it was stopped.
    pub fn answer(&mut self, key: Key, watch: &mut Watch) -> bool {
        std::mem::swap(&mut self.outcomes.watch, watch);
        let is_complete = self.sampler.sample(&Block { key, trials: 0..BLOCK }, self.stop, &mut self.outcomes);
        std::mem::swap(&mut self.outcomes.watch, watch);
        is_complete
    }

    /// Runs a range of trials. Returns `None` if the work was stopped, or [could not go on](Self::fault).
    pub fn tally(&mut self, key: Key, trials: Range<u64>) -> Option<Tally> {
        let size = BLOCK as u64;
        let mut tally = Tally::default();
        // A few blocks repeat too few values to pay for many slots.
        let slots = |figure: Figure| if self.meters.count(figure) { (trials.end - trials.start) / 8 } else { 0 };
        let mut recent = ByFigure::from_fn(|figure| RecentCounts::new(slots(figure)));
        self.outcomes.stations = vec![StationSums::default(); self.stations];
        for number in trials.start / size..trials.end.div_ceil(size) {
            let position = |index: u64| index.saturating_sub(number * size).min(size) as usize;
            let block = Block { key: key.child(number), trials: position(trials.start)..position(trials.end) };
            self.last_block = number;
            if !self.sampler.sample(&block, self.stop, &mut self.outcomes) {
                return None;
            }
            tally.add(number, &block, &self.outcomes, self.meters, &mut recent);
        }
        Figure::all().for_each(|figure| recent[figure].flush(&mut tally.counters[figure]));
        Some(Tally { stations: std::mem::take(&mut self.outcomes.stations), ..tally })
    }
}

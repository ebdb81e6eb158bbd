//! A fixed number of trials of one task, across threads.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use super::engines::Needs;
use super::execution::PieceSize;
use super::{Execution, Measurement, Stations, Task};
use crate::bits::BLOCK;
use crate::engine::{Meters, StationSums, Tally};
use crate::error::{Error, Result};
use crate::limits;
use crate::stats::StoppingRule;
use crate::store::row::{Counts, Row};
use crate::store::{ResultFile, names};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{count, positive, yes_or_no};
use crate::threads::{lock, on_threads};

pub(super) const LISTENING_HELP: &str = "Also count the rounds in which stations listen, which changes no other figure";

/// Trials of one task.
///
/// ```
/// use radiocast::{Network, Run, Task};
///
/// let task = Task::new(Network::load("grid:rows=8,cols=8")?, &"bb:phi=2".parse()?)?;
/// let measurement = Run::new(&task).trials(10_000).seed(1).execute()?;
/// assert_eq!(measurement.energy().unwrap().counts(), [(5, 10_000)]);
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Run<'a> {
    task: &'a Task,
    trials: u64,
    seed: u64,
    meters: Meters,
    execution: Execution,
}

impl Settings for Run<'_> {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("trials" "N", positive => Self::trials,
                "The number of trials: 1000000, 1_000_000 or 1e6 [default: 100000]"),
            setting!("seed" "N", count => Self::seed, "The seed of the trials [default: 0]"),
            setting!("energy" "", yes_or_no => Self::energy,
                "Leave energy out, which is faster and changes no other figure")
            .switch("no-energy", "false"),
            setting!("listening" "yes|no", yes_or_no => Self::listening, LISTENING_HELP).switch("listening", "yes"),
        ]
    }
}

impl<'a> Run<'a> {
    /// 100,000 trials with seed 0, energy counted.
    pub fn new(task: &'a Task) -> Self {
        Self { task, trials: 100_000, seed: 0, meters: Meters::USUAL, execution: Execution::new() }
    }

    /// The number of trials. A longer run begins with the trials of a shorter one.
    pub fn trials(mut self, trials: u64) -> Self {
        self.trials = trials;
        self
    }

    /// The seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Whether to count energy. Leaving it out is faster, and changes no other figure.
    pub fn energy(mut self, count: bool) -> Self {
        self.meters.energy = count;
        self
    }

    /// Whether to count the rounds in which stations listen. That is slower, and changes no other figure.
    pub fn listening(mut self, count: bool) -> Self {
        self.meters.listening = count;
        self
    }

    /// The engine, the threads, and a handle to stop the run.
    pub fn execution(mut self, execution: Execution) -> Self {
        self.execution = execution;
        self
    }

    /// Runs the trials. If it is stopped, the measurement holds exactly the trials of a shorter run.
    pub fn execute(&self) -> Result<Measurement> {
        Ok(self.measure(0, Tally::default())?.0)
    }

    /// The same, without running again the trials of a shorter run with this seed, which counted at least as much.
    pub(crate) fn execute_after(&self, shorter: &Measurement) -> Result<Measurement> {
        Ok(self.measure(0, shorter.tally())?.0)
    }

    /// The same, and adds the trials to a result file, as a [`Sweep`](crate::Sweep) of this task would.
    /// If the run cannot be stored, that is the inner error, and the measurement is not lost.
    pub fn execute_into(&self, file: &mut ResultFile) -> Result<(Measurement, Result<()>)> {
        let row = self.task.row(self.seed, self.meters);
        names::check([&row], file.results())?;
        let measured = self.execute()?;
        let counts = Counts::new(&measured.tally(), self.meters);
        let row = Row { range: (0, measured.trials()), planned: self.trials, counts, ..row };
        let stored = if measured.trials() > 0 { file.add(row) } else { Ok(()) };
        Ok((measured, stored))
    }

    /// The same, with the figures of each station.
    pub fn by_station(&self) -> Result<Stations<'a>> {
        self.task.network().check_single()?;
        let (measurement, sums) = self.measure(self.task.network().stations() as usize, Tally::default())?;
        Ok(Stations { task: self.task, measurement, sums, units: Default::default() })
    }

    fn measure(&self, stations: usize, so_far: Tally) -> Result<(Measurement, Vec<StationSums>)> {
        limits::trials(self.trials)?;
        let started = Instant::now();
        let key = self.task.key(self.seed);
        let needs = Needs::of(self.task, self.meters).and((3 * stations * size_of::<StationSums>()) as f64);
        let mut facts = self.execution.plan(needs, self.trials)?;
        let threads = facts.threads as u64;
        let claimed = so_far.trials;
        let ledger = Mutex::new(Ledger { planned: self.trials, threads, claimed, total: so_far, ..Ledger::default() });
        self.execution.control.set_progress(0, self.trials);
        on_threads(facts.threads, || {
            let mut runner = self.execution.runner(self.task, self.meters);
            let mut size = PieceSize::new();
            runner.stations = stations;
            loop {
                let Some(piece) = lock(&ledger).claim(size.blocks()) else { return };
                let Some(tally) = size.time(|| runner.tally(key, piece.clone())) else {
                    return lock(&ledger).note_fault(runner.check());
                };
                let mut ledger = lock(&ledger);
                ledger.enter(piece.start, tally);
                self.execution.control.set_progress(ledger.total.trials, self.trials);
            }
        })?;
        lock(&ledger).fault.take().map_or(Ok(()), Err)?;
        facts.seconds = started.elapsed().as_secs_f64();
        let total = std::mem::take(&mut lock(&ledger).total);
        let mut measurement = Measurement::new(
            self.task.description().clone(),
            vec![(self.seed, StoppingRule::new().trials(self.trials))],
            &total,
            self.meters,
        );
        measurement.requested = self.trials;
        measurement.execution = Some(facts);
        Ok((measurement, total.stations))
    }
}

/// Hands out trials, and adds their tallies in order: trials that finish early must not count more than slow ones.
#[derive(Default)]
struct Ledger {
    planned: u64,
    threads: u64,
    claimed: u64,
    total: Tally,
    early: BTreeMap<u64, Tally>,
    fault: Option<Error>,
}

impl Ledger {
    fn claim(&mut self, blocks: u64) -> Option<Range<u64>> {
        // Pieces shrink towards the end, so that the threads finish together.
        let share = (self.planned - self.claimed) / BLOCK as u64 / (2 * self.threads);
        let end = (self.claimed / BLOCK as u64 + blocks.min(share).max(1)) * BLOCK as u64;
        let piece = self.claimed..end.min(self.planned);
        self.claimed = piece.end;
        (!piece.is_empty()).then_some(piece)
    }

    /// After a fault nothing more is handed out.
    fn note_fault(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.fault = Some(error);
            self.claimed = self.planned;
        }
    }

    fn enter(&mut self, start: u64, tally: Tally) {
        self.early.insert(start, tally);
        while let Some(next) = self.early.remove(&self.total.trials) {
            self.total.merge(&next);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Network;

    #[test]
    fn a_run_that_goes_on_from_a_shorter_one_has_the_same_trials() {
        let task = Task::new(Network::load("grid:n=16").unwrap(), &"decay:k=3,repeats=2".parse().unwrap()).unwrap();
        let run = Run::new(&task).listening(true).trials(5000);
        for trials in [1, 1024, 1300, 5000] {
            let shorter = run.clone().trials(trials).execute().unwrap();
            assert_eq!(run.execute_after(&shorter).unwrap().tally(), run.execute().unwrap().tally());
        }
    }
}

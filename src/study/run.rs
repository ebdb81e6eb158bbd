//! A fixed number of trials of one task, across threads.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::counts_room::BYTES_WHILE_COUNTING;
use super::execution::PieceSize;
use super::faults::Stream;
use super::ledger::{Due, Ledger};
use super::{Execution, Measurement, Stations, Task};
use crate::engine::{StationSums, Tally};
use crate::error::{Error, Result};
use crate::limits;
use crate::stats::Meters;
use crate::stats::StoppingRule;
use crate::store::row::Row;
use crate::store::{ExecutionFacts, ResultFile, names, ranges};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::units::Units;
use crate::text::values::{count, trial_count, yes_or_no};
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
            setting!("trials" "N", trial_count => Self::trials,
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
    /// A run of 100,000 trials with seed 0, in which energy is counted.
    pub fn new(task: &'a Task) -> Self {
        Self { task, trials: 100_000, seed: 0, meters: task.meters(Meters::USUAL), execution: Execution::new() }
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

    /// Runs the trials. If it is stopped, or [runs short of memory](Measurement::check_memory), the measurement holds
    /// exactly the trials of a shorter run.
    pub fn execute(&self) -> Result<Measurement> {
        self.execute_from(Tally::default())
    }

    /// Runs the trials, and reuses those of `shorter`. That must be a shorter run with the same seed, which counted at
    /// least the figures that this run counts.
    pub(crate) fn execute_after(&self, shorter: &Measurement) -> Result<Measurement> {
        self.execute_from(shorter.tally())
    }

    fn execute_from(&self, mut tally: Tally) -> Result<Measurement> {
        let mut ledger = self.ledger(tally.trials, &[])?;
        let facts = self.work(&mut ledger, Extras { values_elsewhere: tally.values(), ..Extras::default() })?;
        tally.absorb(ledger.take_sum());
        Ok(self.measurement(&tally, facts))
    }

    /// Runs the trials that a result file lacks, and adds them to it as it goes, as a [`Sweep`](crate::Sweep) of this task
    /// would. If they cannot be stored, that is the inner error, and the measurement is not lost.
    pub fn execute_into(&self, file: &mut ResultFile) -> Result<(Measurement, Result<()>)> {
        let template = self.task.row(self.seed, self.meters);
        names::check([&template], file.results())?;
        let stored: Vec<Row> = file.results().chosen(&template.series()).into_iter().cloned().collect();
        // A row cannot be split, and one of the first release lacks `missed`. Their trials are run again, and not stored again.
        let usable: Vec<&Row> =
            stored.iter().filter(|row| row.range.1 <= self.trials && row.counts.is_complete()).collect();
        let mut ledger = self.ledger(0, &usable)?;
        let values_elsewhere = file.results().values(&template.series());
        let mut written = Ok(());
        let mut store = |due: Due| {
            let is_new = !ranges::gaps(stored.iter().map(Row::trials), due.trials.clone()).is_empty();
            if is_new && written.is_ok() {
                written = file.append(due.row(&template));
            }
        };
        let mut facts = self.work(&mut ledger, Extras { values_elsewhere, store: Some(&mut store), stations: 0 })?;
        let mut tally = ledger.take_sum();
        for row in usable.iter().filter(|row| row.range.1 <= ledger.unbroken()) {
            facts.stored_trials += row.range.1 - row.range.0;
            tally.absorb(row.tally());
        }
        let written = written.and_then(|()| file.record(&[&template])).and_then(|()| file.sync());
        Ok((self.measurement(&tally, facts), written))
    }

    /// Runs the trials, and keeps the figures of each station too.
    pub fn by_station(&self) -> Result<Stations<'a>> {
        self.task.network().check_single()?;
        let mut ledger = self.ledger(0, &[])?;
        let stations = self.task.network().stations() as usize;
        let facts = self.work(&mut ledger, Extras { stations, ..Extras::default() })?;
        let tally = ledger.take_sum();
        let measurement = self.measurement(&tally, facts);
        Ok(Stations {
            task: self.task,
            measurement,
            sums: tally.stations,
            units: Units::default().or_round(self.task.round_seconds()),
        })
    }

    fn rule(&self) -> StoppingRule {
        StoppingRule::new().trials(self.trials)
    }

    fn ledger(&self, first_trial: u64, stored: &[&Row]) -> Result<Ledger> {
        limits::trials(self.trials)?;
        Ok(Ledger::new(self.task.network().stations(), self.rule(), first_trial..self.trials, stored))
    }

    fn measurement(&self, tally: &Tally, facts: ExecutionFacts) -> Measurement {
        let planned = vec![(self.seed, self.rule())];
        let mut measurement = Measurement::new(self.task.description().clone(), planned, tally, self.meters);
        measurement.request.trials = self.trials;
        measurement.execution = Some(facts);
        measurement
    }

    /// Runs the trials that the ledger lacks, until they are done, the run is stopped or the memory is full.
    fn work(&self, ledger: &mut Ledger, extras: Extras) -> Result<ExecutionFacts> {
        let Extras { stations, values_elsewhere, store } = extras;
        let started = Instant::now();
        let key = self.task.key(self.seed);
        let needs = self.execution.needs(self.task, self.meters).and((3 * stations * size_of::<StationSums>()) as f64);
        let mut facts = self.execution.plan(needs, self.trials)?;
        let threads = facts.threads as u64;
        let room = self.execution.counts_room(facts.estimated_bytes);
        let control = &self.execution.control;
        control.set_progress(self.trials - ledger.remaining(), self.trials);
        let shared = Mutex::new(Shared { ledger, store, fault: None, is_full: false });
        on_threads(facts.threads, || {
            let mut runner = self.execution.runner(self.task, self.meters);
            let mut size = PieceSize::new();
            runner.stations = stations;
            loop {
                let Some(piece) = lock(&shared).claim(size.blocks(), threads) else { return };
                let tally = size.time(|| runner.tally(key, piece.clone()));
                let Some(tally) = tally else {
                    // The lock is held meanwhile, so that the other threads begin no further trials.
                    let mut shared = lock(&shared);
                    // The earliest fault is kept, so that the error does not depend on the threads.
                    if shared.fault.as_ref().is_none_or(|&(start, _)| piece.start < start) {
                        let checked =
                            self.task.check_runner(&mut runner, Stream { seed: self.seed, key }, control.stop_flag());
                        shared.fault = checked.err().map(|error| (piece.start, error)).or(shared.fault.take());
                    }
                    return;
                };
                let mut shared = lock(&shared);
                shared.enter(piece.start, tally);
                shared.is_full |=
                    !room.holds((shared.ledger.values() + values_elsewhere) as f64 * BYTES_WHILE_COUNTING);
                control.set_progress(self.trials - shared.ledger.remaining(), self.trials);
            }
        })?;
        let mut shared = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        shared.flush();
        facts.outgrown_bytes = (shared.is_full && shared.ledger.remaining() > 0).then(|| room.size() as u64);
        facts.seconds = started.elapsed().as_secs_f64();
        shared.fault.map_or(Ok(facts), |(_, error)| Err(error))
    }
}

type Store<'a> = &'a mut (dyn FnMut(Due) + Send);

/// What some runs do beside counting the trials.
#[derive(Default)]
struct Extras<'a> {
    /// The number of stations to keep sums for: either all of them or 0.
    stations: usize,
    /// The number of values in the existing histograms that the new trials will be added to. They take memory too.
    values_elsewhere: usize,
    store: Option<Store<'a>>,
}

/// What the threads of a run share.
struct Shared<'l, 's> {
    ledger: &'l mut Ledger,
    store: Option<Store<'s>>,
    /// The first trial of the piece that could not be played, and the reason.
    fault: Option<(u64, Error)>,
    is_full: bool,
}

impl Shared<'_, '_> {
    fn claim(&mut self, blocks: u64, threads: u64) -> Option<std::ops::Range<u64>> {
        (self.fault.is_none() && !self.is_full).then(|| self.ledger.claim(blocks, threads))?
    }

    fn enter(&mut self, start: u64, tally: Tally) {
        let due = self.ledger.enter(start, tally);
        match &mut self.store {
            Some(store) => due.into_iter().for_each(store),
            // Without rows to write, nothing is gained by holding pieces back.
            None => self.flush(),
        }
    }

    fn flush(&mut self) {
        let due = self.ledger.flush();
        if let Some(store) = &mut self.store {
            due.into_iter().for_each(store);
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

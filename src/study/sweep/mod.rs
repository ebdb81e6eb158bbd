//! Sweeps: many tasks across threads, into a result file from which they can go on.

pub mod cluster;
mod expansion;
mod jobs;
mod listing;
mod plan;
mod plan_file;
mod rare;
mod split;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::Execution;
use super::counts_room::{self, BYTES_IN_A_ROW, BYTES_WHEN_COUNTED, BYTES_WHILE_COUNTING, CountsRoom};
use super::execution::PieceSize;
use super::ledger::{Due, Ledger};
use crate::engine::Tally;
use crate::error::{ErrorKind, Result, refuse};
use crate::stats::StoppingRule;
use crate::store::names;
use crate::store::row::{Row, Shards};
use crate::store::{ResultFile, Results};
use crate::text::mention::{HasNotes, SpeltNotes};
use crate::text::words::counted;
use crate::threads::{lock, on_threads};
use jobs::Job;
pub use plan::Plan;
use rare::WantedEstimate;
use split::Split;

/// A plan that has been checked: every network builds, and every protocol fits it.
///
/// ```
/// use radiocast::{NetworkOptions, Plan, ResultFile, StoppingRule, Summary, Sweep};
///
/// let plan = Plan::new()
///     .network("grid:n=64", &NetworkOptions::new())
///     .protocol("gd".parse()?)
///     .protocol("decay".parse()?)
///     .rule(StoppingRule::new().trials(10_000));
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("results.jsonl");
/// let mut file = ResultFile::open(path)?;
/// Sweep::new(&plan)?.execute(&mut file)?;
/// println!("{}", Summary::new(&file.results().measurements()));
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Sweep {
    jobs: Vec<Job>,
    /// The descriptions of the tasks that repeat the trials of one of the jobs, and so are not run.
    repeats: Vec<Row>,
    rule: StoppingRule,
    rare: Option<f64>,
    notes: SpeltNotes,
    /// The index of this shard, from 0, and the number of shards.
    shard: (u64, u64),
    execution: Execution,
}

impl HasNotes for Sweep {
    fn marked_notes(&self) -> Vec<String> {
        self.notes.marked().to_vec()
    }
}

impl Sweep {
    /// Checks the whole plan. No trial is run.
    pub fn new(plan: &Plan) -> Result<Self> {
        let expansion::Expanded { jobs, repeats, notes } = expansion::expand(plan)?;
        names::check(jobs.iter().map(Job::row), &Results::default())?;
        Ok(Self {
            jobs,
            repeats,
            rule: plan.rule.clone(),
            rare: plan.rare,
            notes: notes.into_iter().collect(),
            shard: (0, 1),
            execution: Execution::new(),
        })
    }

    /// Limits the sweep to shard `index` of `count`, counted from 1. A shard runs a range of each task's trials. Under
    /// a stopping rule that looks at the results, it runs every `count`th task instead.
    pub fn shard(mut self, index: u64, count: u64) -> Result<Self> {
        if !(1..=count).contains(&index) {
            refuse!("there is no shard {index}/{count}: they go from 1/N to N/N");
        }
        self.shard = (index - 1, count);
        let busy = Some(self.split().busy_shards(self.jobs.len() as u64)).filter(|&busy| busy < count);
        for job in &mut self.jobs {
            Arc::make_mut(&mut job.template).shards =
                (count > 1).then(|| Shards { parts: vec![index], of: count, busy });
        }
        Ok(self)
    }

    /// The engine, the threads, and a handle to watch and stop the sweep. Refuses a task that cannot fit in memory.
    pub fn execution(mut self, execution: Execution) -> Result<Self> {
        self.execution = execution;
        self.threads(&self.jobs.iter().collect::<Vec<_>>())?;
        Ok(self)
    }

    /// The notes on the networks and the protocols.
    pub fn notes(&self) -> &[String] {
        self.notes.with_flags()
    }

    /// Runs the trials that the file lacks, and appends them as it goes. Returns how many it ran.
    pub fn execute(&self, file: &mut ResultFile) -> Result<u64> {
        names::check(self.jobs.iter().map(Job::row), file.results())?;
        let work: Vec<(&Job, Ledger)> =
            self.ledgers(file.results()).filter(|(_, ledger)| ledger.remaining() > 0).collect();
        let (threads, engine_bytes) = self.threads(&work.iter().map(|(job, _)| *job).collect::<Vec<_>>())?;
        let stored_values: usize = work.iter().map(|(job, _)| file.results().values(&job.series())).sum();
        let all = work.iter().map(|(job, ledger)| job.weight() * ledger.remaining() as f64).sum();
        let work = work.into_iter().map(|(job, ledger)| (job, Mutex::new(ledger))).collect();
        let counts_bytes = stored_values as f64 * BYTES_WHILE_COUNTING;
        let shared = Mutex::new(Shared { file, trials: 0, done: 0.0, all, counts_bytes, outcome: Ok(()) });
        let room = self.execution.counts_room(engine_bytes);
        let running =
            Threads { sweep: self, work, started: AtomicUsize::new(0), threads: threads as u64, room, shared };
        on_threads(threads, || running.work())?;
        for (job, ledger) in &running.work {
            running.write(job, lock(ledger).flush());
        }
        let Shared { file, trials, outcome, .. } = running.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        let outcome = outcome.and(self.record(file)).and_then(|()| self.estimate_rare(file));
        outcome.and(file.sync()).map(|()| trials)
    }

    /// Makes the file list every task as this sweep asked for it, also where the trials were there before.
    fn record(&self, file: &mut ResultFile) -> Result<()> {
        file.record(&self.jobs.iter().map(Job::row).chain(&self.repeats).collect::<Vec<_>>())?;
        // A shard whose trials were all in its file has written no row that says it has run.
        let (index, count) = self.shard;
        let is_marked = file.results().shards().get(&count).is_some_and(|seen| seen.contains(&(index + 1)));
        let is_done = |(number, job): &(u64, &Job)| {
            !self.share(*number).is_empty() && !file.results().all_rows(&job.series()).is_empty()
        };
        let done = (0..).zip(&self.jobs).filter(|_| count > 1 && !is_marked).find(is_done);
        done.map_or(Ok(()), |(_, job)| file.describe_again(job.row()))
    }

    /// A note for a sweep whose trials were stored under other specs or paths, since a summary shows those.
    pub fn other_names(&self, stored: &Results) -> Option<String> {
        let names = |row: &Row| format!("{} with {}", row.network.title(), row.protocol.spec);
        let first_row = |job: &Job| stored.all_rows(&job.series()).first();
        let differs = |job: &&Job| first_row(job).is_some_and(|row| names(row) != names(job.row()));
        let suspects: Vec<&Job> = self.jobs.iter().filter(differs).collect();
        suspects.first()?;
        let listings = stored.listings();
        let listed: BTreeSet<String> =
            listings.iter().flat_map(|listing| listing.series.values().copied()).map(names).collect();
        let renamed: Vec<&Job> = suspects.into_iter().filter(|job| !listed.contains(&names(job.row()))).collect();
        let example = renamed.first()?;
        Some(format!(
            "the file has the trials of {} under other names: {} is listed as {}",
            counted(renamed.len() as u64, "task"),
            names(example.row()),
            names(first_row(example)?),
        ))
    }

    /// If `outcome` is the first error, stores it in `kept` and stops all threads.
    fn fail(&self, kept: &mut Result<()>, outcome: Result<()>) {
        if outcome.is_err() && kept.is_ok() {
            *kept = outcome;
            self.execution.control.stop();
        }
    }

    /// The estimate from `rare` that this shard should add for a task whose trials are done. The shards take the tasks
    /// in turn.
    fn wanted_estimate(&self, number: usize, stored: &Results) -> Option<WantedEstimate> {
        let is_own = (self.shard.0 + number as u64).is_multiple_of(self.shard.1);
        WantedEstimate::new(&self.jobs[number], self.rare, self.rule.level(), stored).filter(|_| is_own)
    }

    /// For each task, the template of its rows, and the most trials that `stored` leaves to be run.
    pub(crate) fn tasks(&self, stored: &Results) -> Vec<(&Row, u64)> {
        self.ledgers(stored).map(|(job, ledger)| (&*job.template, ledger.remaining())).collect()
    }

    pub(crate) fn rule(&self) -> &StoppingRule {
        &self.rule
    }

    fn ledgers<'a>(&'a self, stored: &Results) -> impl Iterator<Item = (&'a Job, Ledger)> {
        let ledger = |(number, job): (u64, &'a Job)| {
            let stations = job.template.network.stations;
            (job, Ledger::new(stations, self.rule.clone(), self.share(number), &stored.chosen(&job.series())))
        };
        (0..).zip(&self.jobs).map(ledger)
    }

    fn split(&self) -> Split {
        Split { trials: self.rule.most_trials(), shards: self.shard.1, keeps_tasks_whole: self.rule.looks() }
    }

    /// This shard's trials of the task with this number.
    fn share(&self, number: u64) -> Range<u64> {
        self.split().share(self.shard.0, number)
    }

    /// The number of threads that fit in memory if each works on the largest task, and the bytes that they take.
    fn threads(&self, jobs: &[&Job]) -> Result<(usize, u64)> {
        let needs = |job: &&Job| if jobs.len() == 1 { job.needs } else { job.needs.unshared() };
        let size = |job| self.execution.size(needs(job)).map_err(|error| error.at(&job.template.protocol.spec));
        let sizes = jobs.iter().map(size).collect::<Result<Vec<f64>>>()?;
        let Some((largest, _)) = jobs.iter().zip(sizes).max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok((1, 0)) };
        let facts = self.execution.plan(needs(largest), u64::MAX);
        let facts = facts.map_err(|error| error.at(&largest.template.network.name))?;
        Ok((facts.threads, facts.estimated_bytes))
    }
}

/// The threads of one execution. Each starts a task of its own while there is one, and then helps the others.
struct Threads<'a> {
    sweep: &'a Sweep,
    work: Vec<(&'a Job, Mutex<Ledger>)>,
    started: AtomicUsize,
    threads: u64,
    room: CountsRoom,
    shared: Mutex<Shared<'a>>,
}

struct Shared<'a> {
    file: &'a mut ResultFile,
    trials: u64,
    /// The weight of the work that is done. `all` also counts the work that may still have to be done.
    done: f64,
    all: f64,
    /// An estimate of the memory that the histograms of all tasks will take.
    counts_bytes: f64,
    outcome: Result<()>,
}

impl<'a> Threads<'a> {
    fn work(&self) {
        let execution = &self.sweep.execution;
        while let Some((job, ledger)) = self.next().filter(|_| !execution.control.is_stopped()) {
            let task = match job.task() {
                Ok(task) => task,
                Err(error) => return self.sweep.fail(&mut lock(&self.shared).outcome, Err(error)),
            };
            let mut runner = execution.runner(&task, job.series().meters);
            let mut size = PieceSize::new();
            loop {
                let Some(piece) = lock(ledger).claim(size.blocks(), self.threads) else { break };
                let Some(tally) = size.time(|| runner.tally(job.key, piece.clone())) else {
                    let checked = task.check_runner(&mut runner, job.stream(), execution.control.stop_flag());
                    return self.sweep.fail(&mut lock(&self.shared).outcome, checked);
                };
                // The ledger stays locked, so that a task's rows reach the file in order.
                self.enter(job, &mut lock(ledger), piece, tally);
            }
        }
    }

    fn enter(&self, job: &Job, ledger: &mut Ledger, piece: Range<u64>, tally: Tally) {
        let remaining_before = ledger.remaining();
        let values_before = ledger.values();
        let due = ledger.enter(piece.start, tally);
        let is_done = ledger.remaining() == 0;
        let mut grown = due.iter().map(|due| due.tally.values()).sum::<usize>() as f64 * BYTES_IN_A_ROW;
        if is_done {
            grown += ledger.take_sum().values() as f64 * BYTES_WHEN_COUNTED;
        }
        grown += (ledger.values() as f64 - values_before as f64) * BYTES_WHILE_COUNTING;
        self.write(job, due);

        const STEPS: u64 = 1_000_000_000;
        // A stopping rule spares the trials that were still to come.
        let spared = if is_done { remaining_before.saturating_sub(piece.end - piece.start) } else { 0 };
        let mut shared = lock(&self.shared);
        shared.done += job.weight() * (remaining_before - ledger.remaining() - spared) as f64;
        shared.all -= job.weight() * spared as f64;
        self.sweep.execution.control.set_progress((shared.done / shared.all * STEPS as f64) as u64, STEPS);
        shared.counts_bytes += grown;
        if !is_done && !self.room.holds(shared.counts_bytes) {
            self.sweep.fail(&mut shared.outcome, Err(counts_room::outgrown(self.room.size())));
        }
    }

    fn next(&self) -> Option<&(&'a Job, Mutex<Ledger>)> {
        self.work.get(self.started.fetch_add(1, Ordering::Relaxed)).or_else(|| {
            let left = self.work.iter().map(|entry| (entry.0.weight() * lock(&entry.1).unclaimed() as f64, entry));
            left.filter(|(left, _)| *left > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, entry)| entry)
        })
    }

    fn write(&self, job: &Job, due: Vec<Due>) {
        for due in due {
            let row = due.row(&job.template);
            let mut shared = lock(&self.shared);
            // After a write has failed, the file takes no more. After any other error, it keeps the trials so far.
            if !shared.outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::System) {
                shared.trials += due.tally.trials;
                let written = shared.file.append(row);
                self.sweep.fail(&mut shared.outcome, written);
            }
        }
    }
}

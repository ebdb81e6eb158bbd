//! The failure rate from [`Rare`] that a sweep adds where its trials saw too few failures.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::Sweep;
use super::jobs::Job;
use crate::engine::STREAMS_VERSION;
use crate::error::Result;
use crate::rare::{RareMethod, SOLVER_BYTES};
use crate::stats::Confidence;
use crate::store::row::{RareRate, RareRow, Row, USUAL_VERSION};
use crate::store::{ResultFile, Results};
use crate::study::{Execution, Rare, Task};
use crate::threads::{lock, on_threads};

const ENOUGH_FAILURES: u64 = 20;

/// An estimate that a file lacks.
#[derive(Debug, Serialize, Deserialize)]
pub struct WantedEstimate {
    task: String,
    seed: u64,
    effort: f64,
    confidence: f64,
}

impl WantedEstimate {
    /// The estimate that `stored` lacks for a job, if any. `effort` is the sweep's effort for `rare`, if it has one. A
    /// stored estimate without guaranteed bounds is wanted again even if the sweep has none.
    pub fn new(job: &Job, effort: Option<f64>, confidence: Confidence, stored: &Results) -> Option<Self> {
        let template = &*job.template;
        let Row { task, seed, sample, .. } = template;
        let failures: u64 = stored.chosen(&template.series()).iter().map(|row| row.counts.failures).sum();
        let description = template.description();
        let best = stored.best_estimate(task, &description);
        let outdated = best.filter(|rare| !rare.failure_rate.is_guaranteed());
        let can_be_bounded = job.suits_rare && sample.is_none();
        let asked = effort.filter(|_| can_be_bounded && failures < ENOUGH_FAILURES);
        let effort = asked.or(outdated.map(|rare| rare.effort))?;
        let is_enough = |(own_seed, rare): (u64, RareRate)| {
            own_seed == *seed && rare.effort >= effort && rare.failure_rate.is_guaranteed() && rare.holds_at(confidence)
        };
        // A reader prefers the highest confidence, and would pass over a new estimate at a lower one.
        let highest = best.filter(|rare| rare.failure_rate.is_guaranteed()).map_or(0.0, |rare| rare.confidence);
        let wanted = Self { task: task.clone(), seed: *seed, effort, confidence: confidence.level().max(highest) };
        (!stored.estimates(task, &description).any(is_enough)).then_some(wanted)
    }

    /// Works out the estimate, as a row for the result file. Returns `None` if the work was stopped.
    pub fn estimate(self, built: &Task, execution: &Execution) -> Result<Option<RareRow>> {
        let Self { task, seed, effort, confidence } = self;
        let rare = Rare::new(built).effort(effort).seed(seed).confidence(Confidence::new(confidence)?);
        let rare = rare.execution(execution.clone()).rate_to_store()?;
        Ok(rare.map(|rare| RareRow { radiocast: USUAL_VERSION, task, streams: STREAMS_VERSION, seed, rare }))
    }
}

impl Sweep {
    /// Adds the estimates that the file lacks. The solver uses one thread, so several estimates run side by side, as
    /// long as each can have all the memory that it may take.
    pub(super) fn estimate_rare(&self, file: &mut ResultFile) -> Result<()> {
        let mut tasks = BTreeSet::new();
        let numbered = self.jobs.iter().enumerate();
        let wanted = numbered.filter_map(|(number, job)| Some((job, self.wanted_estimate(number, file.results())?)));
        let wanted: Vec<_> = wanted.filter(|(_, wanted)| tasks.insert((wanted.task.clone(), wanted.seed))).collect();
        let Some((largest, _)) = wanted.iter().max_by(|a, b| a.0.weight().total_cmp(&b.0.weight())) else {
            return Ok(());
        };
        let threads = self.execution.plan(largest.needs, u64::MAX)?.threads;
        let sampling = threads as f64 * RareMethod::Auto.bytes_a_thread(largest.template.network.stations);
        let needs = largest.needs.unshared().and(SOLVER_BYTES + sampling);
        let workers = self.execution.plan(needs, u64::MAX).map_or(1, |facts| facts.threads).min(wanted.len());

        let control = &self.execution.control;
        let count = wanted.len();
        let queue = Mutex::new(wanted.into_iter().enumerate());
        let entered = Mutex::new((file, Ok(())));
        on_threads(workers, || {
            while !control.is_stopped() {
                let Some((started, (job, wanted))) = lock(&queue).next() else { return };
                let mut execution = self.execution.clone();
                if workers > 1 {
                    control.set_progress(started as u64, count as u64);
                    // The last estimates take over the threads of the workers that find nothing more to do.
                    execution = execution
                        .threads(threads.div_ceil(workers.min(count - started)))
                        .control(&control.for_a_part());
                }
                let row = job.task().and_then(|task| wanted.estimate(&task, &execution));
                let (file, outcome) = &mut *lock(&entered);
                let written = row.and_then(|row| row.map_or(Ok(()), |row| file.append_rare(row)));
                self.fail(outcome, written);
            }
        })?;
        let (_, outcome) = entered.into_inner().unwrap_or_else(PoisonError::into_inner);
        outcome
    }
}

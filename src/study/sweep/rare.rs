//! The failure rate from [`Rare`] that a sweep adds where its trials saw too few failures.

use serde::{Deserialize, Serialize};

use crate::engine::STREAMS_VERSION;
use crate::error::Result;
use crate::stats::Confidence;
use crate::store::Results;
use crate::store::row::{RareRow, Row, VERSION};
use crate::study::{Execution, Rare, Task};

const ENOUGH_FAILURES: u64 = 20;

/// An estimate that a file lacks.
#[derive(Debug, Serialize, Deserialize)]
pub struct Wanted {
    task: String,
    seed: u64,
    effort: f64,
    confidence: f64,
}

impl Wanted {
    /// With the sweep's `effort`, if it has one. An estimate with no guaranteed bound is wanted again in any case.
    pub fn new(template: &Row, effort: Option<f64>, confidence: Confidence, stored: &Results) -> Option<Self> {
        let Row { task, seed, sample, .. } = template;
        let failures: u64 = stored.chosen(&template.series()).iter().map(|row| row.counts.failures).sum();
        let outdated = stored.best_estimate(task).filter(|rare| !rare.failure_rate.is_guaranteed());
        let asked = effort.filter(|_| {
            template.description().beyond_rare().is_none() && sample.is_none() && failures < ENOUGH_FAILURES
        });
        let effort = asked.or(outdated.map(|rare| rare.effort))?;
        let is_enough =
            |row: &RareRow| row.seed == *seed && row.rare.effort >= effort && row.rare.failure_rate.is_guaranteed();
        let wanted = Self { task: task.clone(), seed: *seed, effort, confidence: confidence.level() };
        (!stored.estimates(task).any(is_enough)).then_some(wanted)
    }

    /// `None` if it was stopped.
    pub fn estimate(self, built: &Task, execution: &Execution) -> Result<Option<RareRow>> {
        let Self { task, seed, effort, confidence } = self;
        let rare = Rare::new(built).effort(effort).seed(seed).confidence(Confidence::new(confidence)?);
        let rare = rare.execution(execution.clone()).rate_to_store()?;
        Ok(rare.map(|rare| RareRow { radiocast: VERSION, task, streams: STREAMS_VERSION, seed, rare }))
    }
}

//! The estimate by splitting that a sweep adds where its trials saw too few failures.

use serde::{Deserialize, Serialize};

use crate::engine::STREAMS_VERSION;
use crate::error::Result;
use crate::stats::Confidence;
use crate::study::store::row::{RareRow, Row, Splitting, VERSION};
use crate::study::{Execution, Rare, Results, Task};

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
    pub fn new(template: &Row, effort: f64, confidence: Confidence, stored: &Results) -> Option<Self> {
        let Row { task, seed, protocol, sample, .. } = template;
        let failures: u64 = stored.chosen(&template.series()).iter().map(|row| row.counts.failures).sum();
        let is_stored = || stored.estimates(task).any(|row| row.seed == *seed && row.rare.effort >= effort);
        (protocol.phased && sample.is_none() && failures < ENOUGH_FAILURES && !is_stored()).then(|| Self {
            task: task.clone(),
            seed: *seed,
            effort,
            confidence: confidence.level(),
        })
    }

    /// `None` if it was stopped.
    pub fn estimate(self, built: &Task, execution: &Execution) -> Result<Option<RareRow>> {
        let Self { task, seed, effort, confidence } = self;
        let rare = Rare::new(built).effort(effort).seed(seed).confidence(Confidence::new(confidence)?);
        let found = rare.execution(execution.clone()).execute()?;
        let rare = Splitting { effort, confidence, failure_rate: found.failure };
        Ok((!found.is_partial()).then_some(RareRow { radiocast: VERSION, task, streams: STREAMS_VERSION, seed, rare }))
    }
}

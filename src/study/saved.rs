//! A whole measurement as text, for a pickle.

use serde::{Deserialize, Serialize};

use super::execution::ExecutionFacts;
use super::store::row::{Counts, RareRate};
use super::{Description, Gap, Measurement, StoppingRule};
use crate::error::{Result, refuse};
use crate::{limits, versioned};

/// A stored format: a change needs a new version, and a reader for the old.
#[derive(Serialize, Deserialize)]
struct Saved {
    description: Description,
    id: Option<String>,
    planned: Vec<(u64, StoppingRule)>,
    requested: u64,
    missing: Vec<Gap>,
    rule: Option<StoppingRule>,
    members: Vec<Saved>,
    rare: Option<RareRate>,
    execution: Option<ExecutionFacts>,
    trials: u64,
    counts: Counts,
}

/// Everything in a measurement.
pub fn save(measured: &Measurement) -> String {
    versioned::write(&Saved::new(measured))
}

/// The measurement that [`save`] was given.
pub fn restore(text: &str) -> Result<Measurement> {
    versioned::read::<Saved>("result", text.as_bytes())?.measurement()
}

impl Saved {
    fn new(measured: &Measurement) -> Self {
        Self {
            description: measured.description.clone(),
            id: measured.id.clone(),
            planned: measured.planned.clone(),
            requested: measured.requested,
            missing: measured.missing.clone(),
            rule: measured.rule.clone(),
            members: measured.members.iter().map(Self::new).collect(),
            rare: measured.rare,
            execution: measured.execution.clone(),
            trials: measured.trials(),
            counts: Counts::new(&measured.tally(), measured.energy().is_some()),
        }
    }

    fn measurement(self) -> Result<Measurement> {
        let sizes_fit = self.trials <= self.requested
            && (1..=limits::STATIONS).contains(&self.description.network.stations)
            && self.missing.iter().all(|gap| !gap.trials.is_empty());
        if !sizes_fit || self.counts.check(self.trials).is_err() {
            refuse!("this stored result is damaged: its counts do not add up");
        }
        let tally = self.counts.tally(self.trials);
        let mut measured = Measurement::new(self.description, self.planned, &tally, self.counts.has_energy());
        measured.members = self.members.into_iter().map(Self::measurement).collect::<Result<_>>()?;
        (measured.id, measured.requested, measured.missing) = (self.id, self.requested, self.missing);
        (measured.rule, measured.rare, measured.execution) = (self.rule, self.rare, self.execution);
        Ok(measured)
    }
}

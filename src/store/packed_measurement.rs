//! A whole measurement as text, for a pickle.

use serde::{Deserialize, Serialize};

use super::row::{Counts, RareRate};
use super::{ByInput, Description, ExecutionFacts, Gap, Version, versioned};
use crate::error::{Result, refuse};
use crate::limits;
use crate::stats::StoppingRule;

/// The stored form of a measurement. A change to it needs a new format version, and a reader for the old one.
#[derive(Serialize, Deserialize)]
pub struct PackedMeasurement {
    pub description: Description,
    pub id: Option<String>,
    #[serde(default, skip_serializing_if = "ByInput::is_empty")]
    pub versions: ByInput<Version>,
    pub planned: Vec<(u64, StoppingRule)>,
    pub requested: u64,
    pub missing: Vec<Gap>,
    pub rule: Option<StoppingRule>,
    pub members: Vec<PackedMeasurement>,
    pub rare: Option<RareRate>,
    pub execution: Option<ExecutionFacts>,
    pub trials: u64,
    pub counts: Counts,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ground: Option<std::sync::Arc<crate::network::MapBase>>,
}

impl PackedMeasurement {
    pub fn write(&self) -> String {
        versioned::write(self)
    }

    pub fn read(text: &str) -> Result<Self> {
        let packed: Self = versioned::read("result", text.as_bytes())?;
        if !packed.adds_up() {
            refuse!("this stored result is damaged: its counts do not add up");
        }
        Ok(packed)
    }

    fn adds_up(&self) -> bool {
        self.trials <= self.requested
            && (1..=limits::STATIONS).contains(&self.description.network.stations)
            && self.description.protocol.is_whole()
            && self.missing.iter().all(|gap| !gap.trials.is_empty())
            && self.counts.check(self.trials).is_ok()
            && self.ground.as_ref().is_none_or(|ground| ground.is_whole())
            && self.members.iter().all(Self::adds_up)
    }
}

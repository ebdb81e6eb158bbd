//! Converts a measurement into its stored form, and back.

use super::{CaseMap, Measurement};
use crate::error::Result;
use crate::store::PackedMeasurement;
use crate::store::row::Counts;

impl Measurement {
    /// Packs the whole measurement into text that [`unpack`](Self::unpack) reads in this and every later release.
    pub fn pack(&self) -> String {
        self.to_packed().write()
    }

    /// The measurement that was [packed](Self::pack).
    pub fn unpack(text: &str) -> Result<Self> {
        PackedMeasurement::read(text).map(Self::from_packed)
    }

    fn to_packed(&self) -> PackedMeasurement {
        PackedMeasurement {
            description: self.description.clone(),
            id: self.id.clone(),
            versions: self.versions.clone(),
            planned: self.request.seeds.clone(),
            requested: self.request.trials,
            missing: self.request.missing.clone(),
            rule: self.request.rule.clone(),
            members: self.samples.iter().map(Self::to_packed).collect(),
            rare: self.rare,
            execution: self.execution.clone(),
            ground: self.map.as_ref().filter(|map| !map.is_borrowed).map(|map| map.base.clone()),
            trials: self.trials(),
            counts: Counts::new(&self.tally(), self.meters()),
        }
    }

    fn from_packed(packed: PackedMeasurement) -> Self {
        let tally = packed.counts.tally(packed.trials);
        let mut measured = Self::new(packed.description, packed.planned, &tally, packed.counts.meters());
        measured.set_samples(packed.members.into_iter().map(Self::from_packed).collect());
        measured.id = packed.id;
        measured.versions = packed.versions;
        measured.map = packed.ground.map(CaseMap::owning);
        measured.request.trials = packed.requested;
        measured.request.missing = packed.missing;
        measured.request.rule = packed.rule;
        measured.rare = packed.rare.map(|rare| rare.checked(&measured.description));
        measured.execution = packed.execution;
        measured
    }
}

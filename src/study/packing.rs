//! A measurement into its stored form, and back.

use super::Measurement;
use crate::error::Result;
use crate::store::PackedMeasurement;
use crate::store::row::Counts;

impl Measurement {
    /// Everything in it, as text that [`unpack`](Self::unpack) reads in this and every later release.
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
            planned: self.planned.clone(),
            requested: self.requested,
            missing: self.missing.clone(),
            rule: self.rule.clone(),
            members: self.members.iter().map(Self::to_packed).collect(),
            rare: self.rare,
            execution: self.execution.clone(),
            ground: self.ground.clone().filter(|_| !self.borrows_ground),
            trials: self.trials(),
            counts: Counts::new(&self.tally(), self.meters()),
        }
    }

    fn from_packed(packed: PackedMeasurement) -> Self {
        let tally = packed.counts.tally(packed.trials);
        let mut measured = Self::new(packed.description, packed.planned, &tally, packed.counts.meters());
        measured.set_members(packed.members.into_iter().map(Self::from_packed).collect());
        measured.id = packed.id;
        measured.versions = packed.versions;
        measured.ground = packed.ground;
        measured.requested = packed.requested;
        measured.missing = packed.missing;
        measured.rule = packed.rule;
        measured.rare = packed.rare.map(|rare| rare.checked(&measured.description));
        measured.execution = packed.execution;
        measured
    }
}

//! What the trials of a run showed of each station.

use super::{Measurement, Task};
use crate::engine::StationSums;
use crate::stats::Rate;
use crate::text::setting::{Setting, Settings};
use crate::text::units::{HasUnits, Units};

/// A run with the figures of each station, from [`Run::by_station`](crate::Run::by_station). It prints the weakest.
#[derive(Debug)]
pub struct Stations<'a> {
    pub(crate) task: &'a Task,
    pub(super) measurement: Measurement,
    pub(super) sums: Vec<StationSums>,
    pub(crate) units: Units,
}

impl HasUnits for Stations<'_> {
    fn units(&mut self) -> &mut Units {
        &mut self.units
    }
}

impl Settings for Stations<'_> {
    fn settings() -> Vec<Setting<Self>> {
        Self::unit_settings().into()
    }
}

impl Stations<'_> {
    /// The figures of the whole network.
    pub fn measurement(&self) -> &Measurement {
        &self.measurement
    }

    /// Adds times in seconds to the output, given the length of one round in seconds.
    pub fn round(self, seconds: f64) -> Self {
        self.with_units(|units| units.round = Some(seconds))
    }

    /// Adds energy in joules to the output, given the radio's power in watts while it transmits and while it listens.
    /// The length of a [round](Self::round) must be set too.
    pub fn power(self, transmitting: f64, listening: f64) -> Self {
        self.with_units(|units| units.power = Some([transmitting, listening]))
    }

    fn sums(&self, station: u32) -> StationSums {
        self.sums.get(station as usize).copied().unwrap_or_default()
    }

    /// The rate, over all trials, at which a station was alive and never informed.
    pub(crate) fn unreached(&self, station: u32) -> Rate {
        let StationSums { informed, dead, .. } = self.sums(station);
        Rate::of(self.measurement.trials() - informed - dead, self.measurement.trials())
    }

    /// The mean phase in which a station was informed, over the trials in which it was. A source has none.
    pub(crate) fn mean_phase(&self, station: u32) -> Option<f64> {
        let StationSums { informed, first_phases, .. } = self.sums(station);
        (first_phases > 0).then(|| (first_phases - u128::from(informed)) as f64 / informed as f64)
    }

    /// The mean round in which a station was informed, over the trials in which it was. On shared phases it is known
    /// only if listening was counted.
    pub(crate) fn mean_round(&self, station: u32) -> Option<f64> {
        if !self.task.is_phased() {
            return self.mean_phase(station);
        }
        let StationSums { informed, first_rounds, .. } = self.sums(station);
        let is_known = self.measurement.listening().is_some() && first_rounds > 0;
        is_known.then(|| (first_rounds - u128::from(informed)) as f64 / informed as f64)
    }

    /// The mean number of rounds for which a station listened, over all trials, or `None` if listening was not counted.
    pub(crate) fn mean_listening(&self, station: u32) -> Option<f64> {
        self.measurement
            .mean_listening()
            .map(|_| self.sums(station).listening as f64 / self.measurement.trials() as f64)
    }

    /// The mean number of a station's transmissions, over all trials, or `None` if energy was not counted.
    pub(crate) fn mean_energy(&self, station: u32) -> Option<f64> {
        self.measurement
            .mean_energy()
            .map(|_| self.sums(station).transmissions as f64 / self.measurement.trials() as f64)
    }
}

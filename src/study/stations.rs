//! What the trials of a run showed of each station.

use super::{Measurement, Task};
use crate::engine::StationSums;
use crate::stats::Rate;

/// A run with the figures of each station, from [`Run::by_station`](crate::Run::by_station). It prints the weakest.
#[derive(Debug)]
pub struct Stations<'a> {
    pub(crate) task: &'a Task,
    pub(super) measurement: Measurement,
    pub(super) sums: Vec<StationSums>,
}

impl Stations<'_> {
    /// The figures of the whole network.
    pub fn measurement(&self) -> &Measurement {
        &self.measurement
    }

    fn sums(&self, station: u32) -> StationSums {
        self.sums.get(station as usize).copied().unwrap_or_default()
    }

    /// Of all trials, those in which it was alive and never informed.
    pub(crate) fn unreached(&self, station: u32) -> Rate {
        let StationSums { informed, dead, .. } = self.sums(station);
        Rate::of(self.measurement.trials() - informed - dead, self.measurement.trials())
    }

    /// The phase in which it was informed, over the trials in which it was. The source has none.
    pub(crate) fn mean_phase(&self, station: u32) -> Option<f64> {
        let StationSums { informed, first_phases, .. } = self.sums(station);
        (first_phases > 0).then(|| (first_phases - u128::from(informed)) as f64 / informed as f64)
    }

    /// Over all trials.
    pub(crate) fn mean_energy(&self, station: u32) -> Option<f64> {
        self.measurement
            .mean_energy()
            .map(|_| self.sums(station).transmissions as f64 / self.measurement.trials() as f64)
    }
}

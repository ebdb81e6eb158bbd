//! Where the message stops.

use std::collections::BTreeMap;

/// Each station's part of a failure rate. A trial that stops at several stations counts a share for each.
#[derive(Clone, Debug, Default)]
pub struct Stops(BTreeMap<u32, f64>);

impl Stops {
    pub fn add_evenly(&mut self, stations: &[u32], probability: f64) {
        for &station in stations {
            *self.0.entry(station).or_default() += probability / stations.len() as f64;
        }
    }

    pub fn add(&mut self, other: &Self, factor: f64) {
        for (&station, part) in &other.0 {
            self.add_evenly(&[station], factor * part);
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn of(&self, station: u32) -> f64 {
        self.0.get(&station).copied().unwrap_or(0.0)
    }

    /// The stations with their shares of the whole, the largest first.
    pub fn shares(&self) -> Vec<(u32, f64)> {
        let total: f64 = self.0.values().sum();
        let parts = self.0.iter().filter(|&(_, &part)| part > 0.0);
        let mut shares: Vec<(u32, f64)> = parts.map(|(&station, part)| (station, part / total)).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}

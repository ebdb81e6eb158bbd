//! Which stations a network keeps, and which of them are its sources.

use std::str::FromStr;

use bitvec::bitvec;

use super::{Labels, Network};
use crate::error::{Error, Result, refuse};
use crate::text::words::{counted, grouped, quoted};

/// Which part of a network that is not connected to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// The component with the most stations. Of equally large ones, it is the one with the source, or else the one with
    /// the lowest label.
    Largest,
    /// The stations that the sources can reach.
    Source,
}

impl FromStr for Component {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("component", name, &[("largest", Self::Largest), ("source", Self::Source)])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub sources: Vec<String>,
    pub without: Vec<String>,
    pub component: Option<Component>,
}

impl Selection {
    pub fn apply(&self, network: &mut Network) -> Result<()> {
        let sources = network.find_all("source", &self.sources)?;
        let without = network.find_all("station", &self.without)?;
        if let Some(&both) = sources.iter().find(|source| without.contains(source)) {
            refuse!("{} cannot be a source, and be left out with ‹without›", quoted(&network.label(both)));
        }
        if without.len() == network.graph.stations() {
            refuse!("‹without› leaves no station");
        }
        if !sources.is_empty() {
            network.sources = sources;
        }
        if !without.is_empty() {
            let stations = 0..network.graph.stations() as u32;
            let was_whole = network.graph.reach(&network.sources).order.len() == stations.len();
            network.keep(&stations.filter(|station| without.binary_search(station).is_err()).collect::<Vec<_>>());
            if was_whole && self.component.is_none() {
                network.accept_cut();
            }
        }
        let mut members = match self.component {
            None => return Ok(()),
            Some(Component::Source) => network.graph.reach(&network.sources).order,
            Some(Component::Largest) => self.largest_component(network)?,
        };
        if members.len() < network.graph.stations() {
            members.sort_unstable();
            let kept = grouped(members.len() as u64);
            let all = counted(network.stations(), "station");
            let is_one = network.sources.len() == 1 && !network.is_directed();
            let what = if is_one || self.component == Some(Component::Largest) {
                "one component"
            } else {
                "what the sources reach"
            };
            network.notes.push(format!("kept {what}, with {kept} of {all}"));
            network.keep(&members);
        }
        Ok(())
    }

    fn largest_component(&self, network: &Network) -> Result<Vec<u32>> {
        let graph = &network.graph;
        let around = |station: u32| graph.component(station, &mut bitvec![0; graph.stations()]);
        let (size, lowest) = graph.components()[0];
        let own = around(network.sources[0]);
        let largest = if own.len() == size { own } else { around(lowest) };
        match network.sources.iter().find(|source| !largest.contains(source)) {
            Some(&source) if !self.sources.is_empty() => {
                let label = quoted(&network.label(source));
                refuse!("the source {label} is not in the largest component; pass ‹component=source›")
            }
            _ => Ok(largest),
        }
    }
}

impl Network {
    /// The stations with these labels, in rising order and without repeats.
    fn find_all(&self, role: &str, labels: &[String]) -> Result<Vec<u32>> {
        let mut stations = labels.iter().map(|label| self.find(role, label)).collect::<Result<Vec<_>>>()?;
        stations.sort_unstable();
        stations.dedup();
        Ok(stations)
    }

    /// Keeps only `members`, which must be in rising order. If no source is among them, the lowest becomes the source.
    fn keep(&mut self, members: &[u32]) {
        self.sources =
            self.sources.iter().filter_map(|source| Some(members.binary_search(source).ok()? as u32)).collect();
        if self.sources.is_empty() {
            self.sources.push(0);
        }
        for station in (0..self.graph.stations() as u32).filter(|station| members.binary_search(station).is_err()) {
            self.left_out.push(&self.labels.get(station));
        }
        self.graph = self.graph.restricted_to(members);
        self.labels = Labels::Listed(members.iter().map(|&member| self.label(member)).collect());
        if !self.positions.is_empty() {
            self.positions = members.iter().map(|&member| self.positions[member as usize]).collect();
        }
    }
}

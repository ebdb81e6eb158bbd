//! A whole network as bytes, for a worker or a pickle: a line of JSON, and then the links.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::versioned;
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::{Graph, Labels, Network, Point};

/// A change needs a new version, and a reader for the old.
#[derive(Serialize, Deserialize)]
struct Head {
    name: String,
    family: Option<String>,
    in_memory: bool,
    options: BTreeMap<String, String>,
    stations: u64,
    labels: Names,
    positions: Vec<Point>,
    source: u32,
    notes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Names {
    From(u64),
    Listed(Vec<String>),
}

/// The links in their bytes, each checked against the number of stations.
fn links_in(bytes: &[u8], stations: u64) -> Result<impl Iterator<Item = (u32, u32)>> {
    limits::network(stations as f64, (bytes.len() / 8) as f64)?;
    let (links, rest) = bytes.as_chunks::<8>();
    let links = links.iter().map(|link| u64::from_le_bytes(*link)).map(|ends| (ends as u32, (ends >> 32) as u32));
    if !rest.is_empty() || links.clone().any(|(a, b)| u64::from(a.max(b)) >= stations) {
        refuse!("a link is cut short, or ends at a station that does not exist");
    }
    Ok(links)
}

impl Network {
    /// Everything in it, as bytes that [`unpack`](Self::unpack) reads in this and every later release.
    pub fn pack(&self) -> Vec<u8> {
        let labels = match &self.labels {
            Labels::From(first) => Names::From(*first),
            Labels::Listed(labels) => Names::Listed(labels.iter().map(String::from).collect()),
        };
        self.pack_with(labels, self.positions.clone())
    }

    /// Without the labels and the coordinates, which no trial depends on.
    pub(crate) fn pack_links(&self) -> Vec<u8> {
        self.pack_with(Names::From(0), Vec::new())
    }

    fn pack_with(&self, labels: Names, positions: Vec<Point>) -> Vec<u8> {
        let head = Head {
            name: self.name.clone(),
            family: self.family.clone(),
            in_memory: self.in_memory,
            options: self.options.clone(),
            stations: self.stations(),
            labels,
            positions,
            source: self.source,
            notes: self.notes.clone(),
        };
        let mut bytes = (versioned::write(&head) + "\n").into_bytes();
        bytes.extend(self.graph.each_link().flat_map(|(a, b)| (u64::from(b) << 32 | u64::from(a)).to_le_bytes()));
        bytes
    }

    /// The network that was [packed](Self::pack).
    pub fn unpack(bytes: &[u8]) -> Result<Self> {
        let (head, links) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        let Head { name, family, in_memory, options, stations, labels, positions, source, notes } =
            versioned::read("network", head)?;
        let links: Vec<(u32, u32)> = links_in(links, stations)?.collect();
        let (labels, labels_fit) = match labels {
            Names::From(first) => (Labels::From(first), first.checked_add(stations).is_some()),
            Names::Listed(labels) => (Labels::Listed(labels.iter().collect()), labels.len() as u64 == stations),
        };
        let fits = labels_fit && [0, stations].contains(&(positions.len() as u64)) && u64::from(source) < stations;
        if !fits || links.iter().any(|(a, b)| a == b) {
            refuse!("this stored network is damaged: its parts do not fit together");
        }
        let graph = Graph::new(stations as usize, &links);
        Ok(Self { name, family, in_memory, options, graph, labels, positions, source, notes })
    }
}

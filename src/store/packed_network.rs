//! A whole network as bytes, for a worker or a pickle: a line of JSON, and then the links.

use serde::{Deserialize, Serialize};

use super::versioned;
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::{
    DirectedLink, Graph, Labels, ListedOptions, Network, NetworkOptions, Point, Quality, Reach, Reading, Variation,
};

/// The line of JSON that begins a packed network. A change to it needs a new format version, and a reader for the old
/// one.
#[derive(Serialize, Deserialize)]
struct Head {
    name: String,
    family: Option<String>,
    in_memory: bool,
    options: ListedOptions,
    digest: Option<String>,
    stations: u64,
    labels: Names,
    positions: Vec<Point>,
    source: u32,
    #[serde(default)]
    further_sources: Vec<u32>,
    reach: Option<Reach>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reading: Option<Reading>,
    /// Whether the links are one-way, or `None` for a plain graph. If this is set, each packed link is followed by its
    /// delivery and its strength.
    directed: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fine_losses: Vec<f64>,
    notes: Vec<String>,
    #[serde(default)]
    variation: Variation,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Names {
    From(u64),
    Listed(Vec<String>),
}

/// Reads the graph from the packed links, and refuses a link to a station that does not exist.
fn graph_in(bytes: &[u8], stations: u64, directed: Option<bool>) -> Result<Graph> {
    let size = if directed.is_some() { 24 } else { 8 };
    limits::network(stations as f64, (bytes.len() / size) as f64)?;
    let arc = |link: &[u8]| {
        let (words, _) = link.as_chunks::<8>();
        let ends = u64::from_le_bytes(words[0]);
        let quality = match words[1..] {
            [delivery, strength] => {
                Quality { delivery: f64::from_le_bytes(delivery), strength: f64::from_le_bytes(strength) }
            }
            _ => Quality::PERFECT,
        };
        DirectedLink { from: ends as u32, to: (ends >> 32) as u32, quality }
    };
    let arcs = || bytes.chunks_exact(size).map(arc);
    let fits = |arc: DirectedLink| {
        arc.from != arc.to && u64::from(arc.from.max(arc.to)) < stations && (0.0..=1.0).contains(&arc.quality.delivery)
    };
    if !bytes.len().is_multiple_of(size) || !arcs().all(fits) {
        refuse!("this stored network is damaged: a link is cut short, or ends at a station that does not exist");
    }
    Ok(match directed {
        Some(directed) => Graph::of_arcs(stations as usize, &arcs().collect::<Vec<_>>(), directed),
        None => Graph::new(stations as usize, &arcs().map(|arc| (arc.from, arc.to)).collect::<Vec<_>>()),
    })
}

impl Network {
    /// Packs the whole network into bytes that [`unpack`](Self::unpack) reads in this and every later release.
    pub fn pack(&self) -> Vec<u8> {
        let labels = match &self.labels {
            Labels::From(first) => Names::From(*first),
            Labels::Listed(labels) => Names::Listed(labels.iter().map(String::from).collect()),
        };
        self.pack_with(labels, self.positions.clone())
    }

    /// Packs the network for a worker, without the labels and the coordinates, which no trial depends on.
    pub(crate) fn pack_links(&self) -> Vec<u8> {
        self.pack_with(Names::From(0), Vec::new())
    }

    fn pack_with(&self, labels: Names, positions: Vec<Point>) -> Vec<u8> {
        let has_positions = !positions.is_empty();
        let head = Head {
            name: self.name.clone(),
            family: self.family.clone(),
            in_memory: self.in_memory,
            options: self.options.listed(),
            digest: self.digest.clone(),
            stations: self.stations(),
            labels,
            positions,
            source: self.sources[0],
            further_sources: self.sources[1..].to_vec(),
            reach: self.reach.filter(|_| has_positions),
            reading: self.reading.clone(),
            directed: (!self.graph.is_plain()).then_some(self.is_directed()),
            fine_losses: self.graph.fine_losses().to_vec(),
            notes: self.notes().to_vec(),
            variation: self.variation.clone(),
        };
        let mut bytes = (versioned::write(&head) + "\n").into_bytes();
        for DirectedLink { from, to, quality } in self.graph.each_arc() {
            bytes.extend((u64::from(to) << 32 | u64::from(from)).to_le_bytes());
            if head.directed.is_some() {
                bytes.extend([quality.delivery, quality.strength].map(f64::to_le_bytes).as_flattened());
            }
        }
        bytes
    }

    /// The network that was [packed](Self::pack).
    pub fn unpack(bytes: &[u8]) -> Result<Self> {
        let (head, links) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        let Head {
            name,
            family,
            in_memory,
            options,
            digest,
            stations,
            labels,
            positions,
            source,
            further_sources,
            reach,
            reading,
            directed,
            fine_losses,
            notes,
            variation,
        } = versioned::read("network", head)?;
        let Some(graph) = graph_in(links, stations, directed)?.with_fine_losses(fine_losses) else {
            refuse!("this stored network is damaged: its losses are not those of its links")
        };
        let sources = [vec![source], further_sources].concat();
        let (labels, labels_fit) = match labels {
            Names::From(first) => (Labels::From(first), first.checked_add(stations).is_some()),
            Names::Listed(labels) => (Labels::Listed(labels.iter().collect()), labels.len() as u64 == stations),
        };
        let sources_fit =
            sources.is_sorted_by(|a, b| a < b) && sources.iter().all(|&source| u64::from(source) < stations);
        let positions_fit = positions.len() as u64 == stations || (positions.is_empty() && reach.is_none());
        if !(labels_fit && sources_fit && positions_fit) {
            refuse!("this stored network is damaged: its parts do not fit together");
        }
        Ok(Self {
            name,
            family,
            in_memory,
            options: NetworkOptions::from_listed(&options)
                .map_err(|error| error.at("this stored network is damaged"))?,
            digest,
            graph,
            labels,
            positions,
            reach,
            reading,
            sources,
            left_out: Default::default(),
            notes: notes.into_iter().collect(),
            variation,
        })
    }
}

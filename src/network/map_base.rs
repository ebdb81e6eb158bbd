//! What a map shows of a network. A result file keeps it for the cases of a network, so their map needs no other file.

use serde::{Deserialize, Serialize};

use super::Network;

/// With more links than this, a map is clearer without them.
const MOST_LINKS: u64 = 50_000;
const MOST_STORED: u64 = 5000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MapBase {
    pub labels: Vec<String>,
    pub positions: Vec<[f64; 2]>,
    pub links: Vec<(u32, u32)>,
    pub sources: Vec<u32>,
    /// Whether the positions are longitudes and latitudes.
    pub is_earth: bool,
}

impl MapBase {
    /// The map base of a network, which must have coordinates.
    pub fn of(network: &Network) -> Self {
        let graph = network.graph();
        let carries = |&(a, b): &(u32, u32)| graph.carries(a, b) || graph.carries(b, a);
        Self {
            labels: (0..network.stations() as u32).map(|station| network.label(station).into_owned()).collect(),
            positions: network.positions.iter().map(|&[x, y, _]| [x, y]).collect(),
            links: graph.each_link().take_while(|_| network.links() <= MOST_LINKS).filter(carries).collect(),
            sources: network.sources.clone(),
            is_earth: network.reach.is_some_and(|reach| reach.space == super::geometry::Space::Earth),
        }
    }

    pub fn to_store(network: &Network) -> Option<Self> {
        (!network.positions.is_empty() && network.stations() <= MOST_STORED).then(|| Self::of(network))
    }

    pub fn is_whole(&self) -> bool {
        let mut named = self.links.iter().flat_map(|&(a, b)| [a, b]).chain(self.sources.iter().copied());
        let size = self.positions.len();
        size > 0 && self.labels.len() == size && named.all(|station| (station as usize) < size)
    }
}

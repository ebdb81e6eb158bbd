//! The sections of a network: its biconnected components, which meet only in cut stations.
//!
//! The message enters a section through its *head*, the cut station nearest to the source. So only the head and the
//! section's other stations can be informed before one of its stations.
//!
//! For example, take source 0 and the links 0-1, 0-2, 1-3, 2-3 and 3-4. Stations 1, 2 and 3 form a section whose head
//! is 0, and station 4 forms a section whose head is 3. Station 3 has three neighbours, but at most two senders,
//! because station 4 cannot be informed before it. Fewer possible senders can give a lower ceiling.
//!
//! On a perfect channel more is known. Stations 1 and 2 both hear the head's first transmission, so each has only one
//! sender, and a link between them would carry nothing.

use crate::network::Graph;

/// The sections of a network. Section 0 is the source alone, and every other section has a higher number than the
/// section that holds its head.
#[derive(Clone)]
pub struct Sections {
    /// For each station, the section through which the message comes to it.
    of: Vec<u32>,
    heads: Vec<u32>,
    next_to_head: Vec<bool>,
    /// Whether a lone transmission is sure to be heard by every neighbour.
    is_perfect: bool,
}

impl Sections {
    /// Finds the sections by Hopcroft and Tarjan's depth-first search. The graph must be connected.
    pub fn new(graph: &Graph, source: u32, is_perfect: bool) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let mut positions = vec![UNSEEN; graph.stations()];
        positions[source as usize] = 0;
        // The earliest position that a station's subtree has a link to.
        let mut earliest = positions.clone();
        let mut tree_links = Vec::new();
        let mut path = vec![(source, graph.neighbours(source).iter())];
        while let Some((station, neighbours)) = path.last_mut() {
            let station = *station;
            match neighbours.next() {
                Some(&next) if positions[next as usize] == UNSEEN => {
                    tree_links.push((station, next));
                    positions[next as usize] = tree_links.len() as u32;
                    path.push((next, graph.neighbours(next).iter()));
                }
                Some(&seen) => earliest[station as usize] = earliest[station as usize].min(positions[seen as usize]),
                None => {
                    path.pop();
                    if let Some(&(parent, _)) = path.last() {
                        earliest[parent as usize] = earliest[parent as usize].min(earliest[station as usize]);
                    }
                }
            }
        }
        let mut sections = Self {
            of: vec![0; graph.stations()],
            heads: vec![source],
            next_to_head: vec![false; graph.stations()],
            is_perfect,
        };
        for (parent, station) in tree_links {
            let mut section = sections.of(parent);
            if earliest[station as usize] >= positions[parent as usize] {
                section = sections.count();
                sections.heads.push(parent);
            }
            sections.of[station as usize] = section as u32;
            sections.next_to_head[station as usize] =
                graph.neighbours(station).binary_search(&sections.head(section)).is_ok();
        }
        sections
    }

    pub fn count(&self) -> usize {
        self.heads.len()
    }

    pub fn of(&self, station: u32) -> usize {
        self.of[station as usize] as usize
    }

    pub fn head(&self, section: usize) -> u32 {
        self.heads[section]
    }

    /// The most neighbours that can be informed before a station.
    ///
    /// On the paper's channel a head's first transmission informs all its neighbours in the section, and nobody there
    /// is informed earlier.
    pub fn most_senders(&self, graph: &Graph, station: u32) -> u32 {
        if self.is_perfect && self.next_to_head[station as usize] {
            return 1;
        }
        self.senders(graph, station).count() as u32
    }

    /// The neighbours of a station that the message can reach without passing through that station.
    pub fn senders(&self, graph: &Graph, station: u32) -> impl Iterator<Item = u32> {
        let section = self.of(station);
        graph
            .neighbours(station)
            .iter()
            .copied()
            .filter(move |&other| self.of(other) == section || other == self.head(section))
    }

    /// Whether the ends of a link are always informed in the same round, so that it carries nothing.
    pub fn is_idle(&self, a: u32, b: u32) -> bool {
        self.is_perfect && self.of(a) == self.of(b) && self.next_to_head[a as usize] && self.next_to_head[b as usize]
    }
}

//! What all adjacency lists share: a station, and then its neighbours.

use bitvec::vec::BitVec;

use crate::error::Result;
use crate::network::Draft;

#[derive(Default)]
pub struct Lists {
    pub draft: Draft,
    has_list: BitVec,
    lists: usize,
    /// Whether some station has two lists.
    pub is_repeated: bool,
    /// The fewest and the most neighbours in a list.
    lengths: Option<(usize, usize)>,
}

impl Lists {
    pub fn add<S: AsRef<str>>(&mut self, station: &str, neighbours: impl IntoIterator<Item = S>) -> Result<()> {
        let station = self.draft.named(station)?;
        let mut length = 0;
        for neighbour in neighbours {
            let neighbour = self.draft.named(neighbour.as_ref())?;
            self.draft.link(station, neighbour)?;
            length += 1;
        }
        self.has_list.resize(self.draft.stations(), false);
        self.is_repeated |= self.has_list.replace(station as usize, true);
        self.lists += 1;
        let (shortest, longest) = self.lengths.unwrap_or((length, length));
        self.lengths = Some((shortest.min(length), longest.max(length)));
        Ok(())
    }

    pub fn shortest(&self) -> usize {
        self.lengths.map_or(0, |(shortest, _)| shortest)
    }

    pub fn longest(&self) -> usize {
        self.lengths.map_or(0, |(_, longest)| longest)
    }

    /// Whether each station has one list, which names neither itself nor any other twice.
    pub fn is_complete(&self) -> bool {
        self.lists == self.draft.stations() && self.is_tidy()
    }

    /// Whether no station has two lists, and no list names its own station or any other twice.
    pub fn is_tidy(&self) -> bool {
        !self.is_repeated && self.draft.arcs() as u64 == self.draft.entries()
    }

    pub fn finish(mut self) -> Draft {
        // networkx lists a link at one end only, and others at both.
        self.draft.directed = self.draft.lists_a_link_both_ways();
        self.draft.matrix = true;
        self.draft.reading.default_format(super::Format::AdjacencyList);
        self.draft
    }
}

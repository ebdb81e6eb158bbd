//! The network as the engines read it: stations in breadth-first order, and their rows as packed bitsets.
//!
//! A station's position in that order is its *rank*. The message spreads roughly in the order of the ranks, so the
//! stations that are busy at one time lie close together in memory. A station's *row* is the set of its neighbours'
//! ranks. Here is the path 2 - 0 - 3 - 1, with station 2 as the source:
//!
//! ```text
//! rank    station    depth    neighbours' ranks    row
//! 0       2          0        1                    0b0010
//! 1       0          1        0, 2                 0b0101
//! 2       3          2        1, 3                 0b1010
//! 3       1          3        2                    0b0100
//! ```
//!
//! Only the non-zero 64-bit words of a row are stored, each with its index, so a sparse network takes little memory. A
//! `RankSet` is packed in the same way as a row, so one AND finds the members of a set among 64 possible neighbours.

mod arcs;
mod set;
mod station_list;

use std::ops::Range;

use crate::network::{Graph, Quality};
pub use arcs::Arcs;
pub use set::{Neighbours, RankSet};
pub use station_list::StationList;

/// A station's position in breadth-first order from the sources. A wave then works on neighbouring memory.
pub type Rank = u32;

/// One 64-bit word of a row or a set. It covers the ranks from `64 * index`, and iterates over those whose bit is set.
#[derive(Clone, Copy, Debug)]
pub struct RowWord {
    pub index: u32,
    pub bits: u64,
}

#[derive(Debug)]
pub struct Layout {
    stations: Vec<u32>,
    depths: Vec<u32>,
    row_starts: Vec<u32>,
    words: Vec<RowWord>,
    sources: Rank,
    reached: usize,
    /// For each rank, and each neighbour in the order of its row, the quality of the arc from that neighbour, or `None`
    /// if there is no arc in that direction. Empty if all arcs are perfect and have no strengths.
    arcs: Vec<Option<Quality>>,
    arc_starts: Vec<u32>,
}

fn has_arcs(graph: &Graph) -> bool {
    !graph.is_perfect() || graph.has_strengths()
}

const FEW_WORDS: usize = 8;

/// Builds what [`rows`] builds, for a small network, by filling in the whole adjacency matrix.
///
/// A rank is written into each of its neighbours' rows, so no step has to wait for the one before.
fn short_rows(graph: &Graph, stations: &[u32]) -> (Vec<u32>, Vec<RowWord>) {
    let mut matrix = vec![[0u64; FEW_WORDS]; stations.len()];
    for (rank, &station) in stations.iter().enumerate() {
        for &neighbour in graph.neighbours(station) {
            matrix[neighbour as usize][rank / 64 % FEW_WORDS] |= 1 << (rank % 64);
        }
    }
    let count = stations.len().div_ceil(64);
    let mut starts = vec![0; stations.len() + 1];
    let mut words = Vec::with_capacity(count * stations.len());
    for (end, &station) in starts[1..].iter_mut().zip(stations) {
        // A word is always pushed and then dropped if it is 0, as a branch would be unpredictable.
        for (index, &bits) in (0..).zip(&matrix[station as usize][..count]) {
            words.push(RowWord { index, bits });
            words.truncate(words.len() - usize::from(bits == 0));
        }
        *end = words.len() as u32;
    }
    (starts, words)
}

/// Builds every rank's row. Returns the position at which each row begins, and the words of all rows.
fn rows(graph: &Graph, stations: &[u32], ranks: &[Rank]) -> (Vec<u32>, Vec<RowWord>) {
    let mut starts = vec![0];
    let mut words = Vec::new();
    let mut row = Vec::<Rank>::new();
    for &station in stations {
        row.clear();
        row.extend(graph.neighbours(station).iter().map(|&neighbour| ranks[neighbour as usize]));
        row.sort_unstable();
        words.extend(
            row.chunk_by(|a, b| a / 64 == b / 64).map(|run| RowWord {
                index: run[0] / 64,
                bits: run.iter().fold(0, |bits, rank| bits | 1 << (rank % 64)),
            }),
        );
        starts.push(words.len() as u32);
    }
    (starts, words)
}

impl Layout {
    /// Ranks the stations breadth first from the sources. Stations that the sources cannot reach come last, and get the
    /// depth of the farthest one that they can.
    pub fn new(graph: &Graph, sources: &[u32]) -> Self {
        let search = graph.reach(sources);
        let deepest = search.depth() as u32;
        let mut depths: Vec<u32> =
            (0..).zip(search.layers).flat_map(|(depth, size)| std::iter::repeat_n(depth, size as usize)).collect();
        depths.resize(graph.stations(), deepest);
        let mut stations = search.order;
        let reached = stations.len();
        let mut ranks = vec![Rank::MAX; graph.stations()];
        for (rank, &station) in (0..).zip(&stations) {
            ranks[station as usize] = rank;
        }
        for (station, rank) in (0..).zip(&mut ranks).filter(|(_, rank)| **rank == Rank::MAX) {
            *rank = stations.len() as Rank;
            stations.push(station);
        }
        let (row_starts, words) = if stations.len() <= 64 * FEW_WORDS {
            short_rows(graph, &stations)
        } else {
            rows(graph, &stations, &ranks)
        };
        let mut arcs = Vec::new();
        let mut arc_starts = Vec::new();
        for &station in stations.iter().filter(|_| has_arcs(graph)) {
            let mut incoming: Vec<_> = graph.incoming(station).collect();
            incoming.sort_unstable_by_key(|&(from, _)| ranks[from as usize]);
            arc_starts.push(arcs.len() as u32);
            arcs.extend(incoming.into_iter().map(|(_, quality)| quality));
        }
        Self { stations, depths, row_starts, words, sources: sources.len() as Rank, reached, arcs, arc_starts }
    }

    /// An upper bound on the bytes that `new` takes.
    pub fn bytes(graph: &Graph) -> f64 {
        let stations = graph.stations() as f64;
        let links = graph.links() as f64;
        let arcs = if has_arcs(graph) { 2.0 * links * size_of::<Option<Quality>>() as f64 } else { 0.0 };
        arcs + 24.0 * stations + size_of::<RowWord>() as f64 * (2.0 * links).min(stations * (stations / 64.0).ceil())
    }

    #[inline(always)]
    pub fn ranks(&self) -> Range<Rank> {
        0..self.stations.len() as Rank
    }

    #[inline(always)]
    pub fn station(&self, rank: Rank) -> u32 {
        self.stations[rank as usize]
    }

    #[inline(always)]
    pub fn sources(&self) -> Range<Rank> {
        0..self.sources
    }

    /// The number of stations that the sources can reach.
    pub fn reached(&self) -> usize {
        self.reached
    }

    /// The arcs to a station, in the order of its row. The slice runs on into the arcs of later ranks, so zip it with
    /// the row. Empty if all arcs are perfect and have no strengths.
    #[inline(always)]
    pub fn arcs_to(&self, rank: Rank) -> &[Option<Quality>] {
        self.arc_starts.get(rank as usize).map_or(&[], |&start| &self.arcs[start as usize..])
    }

    /// A station's distance from the nearest source.
    #[inline(always)]
    pub fn depth(&self, rank: Rank) -> usize {
        self.depths[rank as usize] as usize
    }

    /// The number of ranks whose depth is below `depth`. They are the first ranks.
    #[inline(always)]
    pub fn nearer_than(&self, depth: u64) -> Rank {
        if depth == 0 { 0 } else { self.depths.partition_point(|&own| u64::from(own) < depth) as Rank }
    }

    #[inline(always)]
    pub fn eccentricity(&self) -> u64 {
        self.depths.last().map_or(0, |&depth| depth.into())
    }

    #[inline(always)]
    pub fn row(&self, rank: Rank) -> &[RowWord] {
        &self.words[self.row_starts[rank as usize] as usize..self.row_starts[rank as usize + 1] as usize]
    }
}

impl Iterator for RowWord {
    type Item = Rank;

    #[inline(always)]
    fn next(&mut self) -> Option<Rank> {
        (self.bits != 0).then(|| {
            let rank = self.index * 64 + self.bits.trailing_zeros();
            self.bits &= self.bits - 1;
            rank
        })
    }
}

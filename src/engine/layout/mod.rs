//! The network as the block loop reads it: stations in breadth-first order, and their rows as packed bitsets.

use std::ops::Range;

use crate::network::Graph;

/// A station's position in breadth-first order from the source. A wave then works on neighbouring memory.
pub type Rank = u32;

/// The non-zero 64-bit word of a row that covers the ranks from `64 * index`.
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
}

impl Layout {
    /// The graph must be connected.
    pub fn new(graph: &Graph, source: u32) -> Self {
        let search = graph.search_from(source);
        let depths =
            (0..).zip(search.layers).flat_map(|(depth, size)| std::iter::repeat_n(depth, size as usize)).collect();
        let stations = search.order;
        let mut ranks = vec![0; stations.len()];
        for (rank, &station) in (0..).zip(&stations) {
            ranks[station as usize] = rank;
        }
        let (mut row_starts, mut words, mut row) = (vec![0], Vec::new(), Vec::<Rank>::new());
        for &station in &stations {
            row.clear();
            row.extend(graph.neighbours(station).iter().map(|&neighbour| ranks[neighbour as usize]));
            row.sort_unstable();
            words.extend(row.chunk_by(|a, b| a / 64 == b / 64).map(|run| RowWord {
                index: run[0] / 64,
                bits: run.iter().fold(0, |bits, rank| bits | 1 << (rank % 64)),
            }));
            row_starts.push(words.len() as u32);
        }
        Self { stations, depths, row_starts, words }
    }

    /// An upper bound on the bytes that `new` takes.
    pub fn bytes(graph: &Graph) -> f64 {
        let (stations, links) = (graph.stations() as f64, graph.links() as f64);
        24.0 * stations + size_of::<RowWord>() as f64 * (2.0 * links).min(stations * (stations / 64.0).ceil())
    }

    #[inline(always)]
    pub fn ranks(&self) -> Range<Rank> {
        0..self.stations.len() as Rank
    }

    #[inline(always)]
    pub fn station(&self, rank: Rank) -> u32 {
        self.stations[rank as usize]
    }

    /// The distance from the source.
    #[inline(always)]
    pub fn depth(&self, rank: Rank) -> usize {
        self.depths[rank as usize] as usize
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

/// A set of ranks, packed like a row.
#[derive(Clone)]
pub struct RankSet(Vec<u64>);

impl RankSet {
    pub fn new(layout: &Layout) -> Self {
        Self(vec![0; layout.ranks().len().div_ceil(64)])
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// All of the `size` ranks but the source's.
    pub fn fill(&mut self, size: usize) {
        self.0.fill(u64::MAX);
        self.0[(size - 1) / 64] >>= 63 - (size - 1) % 64;
        self.remove(0);
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.copy_from_slice(&other.0);
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = Rank> {
        (0..).zip(&self.0).flat_map(|(index, &bits)| RowWord { index, bits })
    }

    #[inline(always)]
    pub fn contains(&self, rank: Rank) -> bool {
        self.0[rank as usize / 64] >> (rank % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, rank: Rank) {
        self.0[rank as usize / 64] |= 1 << (rank % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, rank: Rank) {
        self.0[rank as usize / 64] &= !(1 << (rank % 64));
    }

    /// The members in one word of a row.
    #[inline(always)]
    pub fn among(&self, word: RowWord) -> RowWord {
        RowWord { bits: word.bits & self.0[word.index as usize], ..word }
    }

    #[inline(always)]
    pub fn meets(&self, row: &[RowWord]) -> bool {
        row.iter().any(|&word| self.among(word).bits != 0)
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

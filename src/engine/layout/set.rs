//! Sets of stations.

use bitvec::prelude::{BitBox, Lsb0, bitbox};

use super::{Layout, Rank, RowWord};

/// A set of ranks, packed like a row. What the kernels call goes to the raw words, so that a row meets it a word at a
/// time.
#[derive(Clone)]
pub struct RankSet(BitBox<u64, Lsb0>);

impl RankSet {
    pub fn new(layout: &Layout) -> Self {
        Self(bitbox![u64, Lsb0; 0; layout.ranks().len()])
    }

    pub fn clear(&mut self) {
        self.0.as_raw_mut_slice().fill(0);
    }

    /// Every rank but those of the sources.
    pub fn fill(&mut self, layout: &Layout) {
        self.0.fill(true);
        self.0[..layout.sources().len()].fill(false);
    }

    pub fn len(&self) -> usize {
        self.0.count_ones()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.as_raw_mut_slice().copy_from_slice(other.0.as_raw_slice());
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = Rank> {
        (0..).zip(self.0.as_raw_slice()).flat_map(|(index, &bits)| RowWord { index, bits })
    }

    #[inline(always)]
    pub fn contains(&self, rank: Rank) -> bool {
        self.0.as_raw_slice()[rank as usize / 64] >> (rank % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, rank: Rank) {
        self.0.as_raw_mut_slice()[rank as usize / 64] |= 1 << (rank % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, rank: Rank) {
        self.0.as_raw_mut_slice()[rank as usize / 64] &= !(1 << (rank % 64));
    }

    #[inline(always)]
    pub fn remove_all(&mut self, word: RowWord) {
        self.0.as_raw_mut_slice()[word.index as usize] &= !word.bits;
    }

    #[inline(always)]
    pub fn word(&self, index: u32) -> RowWord {
        RowWord { index, bits: self.0.as_raw_slice()[index as usize] }
    }

    #[inline(always)]
    pub fn insert_all(&mut self, word: RowWord) {
        self.0.as_raw_mut_slice()[word.index as usize] |= word.bits;
    }

    /// Removes the members in one word, and returns them.
    #[inline(always)]
    pub fn take_word(&mut self, index: u32) -> RowWord {
        RowWord { index, bits: std::mem::take(&mut self.0.as_raw_mut_slice()[index as usize]) }
    }

    /// The members in one word of a row.
    #[inline(always)]
    pub fn among(&self, word: RowWord) -> RowWord {
        RowWord { bits: word.bits & self.0.as_raw_slice()[word.index as usize], ..word }
    }

    #[inline(always)]
    pub fn meets(&self, row: &[RowWord]) -> bool {
        row.iter().any(|&word| self.among(word).bits != 0)
    }
}

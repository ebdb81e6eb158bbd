//! Sets of stations.

use bitvec::order::Lsb0;
use bitvec::view::BitView;

use super::{Layout, Rank, RowWord};
use crate::bits::Ones;

/// A set of ranks, packed like a row, so that a row meets it a word at a time.
#[derive(Clone)]
pub struct RankSet(Box<[u64]>);

impl RankSet {
    pub fn new(layout: &Layout) -> Self {
        Self(vec![0; layout.ranks().len().div_ceil(64)].into())
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// Makes the set hold every rank except those of the sources.
    pub fn fill(&mut self, layout: &Layout) {
        self.clear();
        self.0.view_bits_mut::<Lsb0>()[layout.sources().len()..layout.ranks().len()].fill(true);
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.copy_from_slice(&other.0);
    }

    /// The members, in rising order.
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

    #[inline(always)]
    pub fn remove_all(&mut self, word: RowWord) {
        self.0[word.index as usize] &= !word.bits;
    }

    #[inline(always)]
    pub fn word(&self, index: u32) -> RowWord {
        RowWord { index, bits: self.0[index as usize] }
    }

    #[inline(always)]
    pub fn insert_all(&mut self, word: RowWord) {
        self.0[word.index as usize] |= word.bits;
    }

    /// Removes the members in one word, and returns them.
    #[inline(always)]
    pub fn take_word(&mut self, index: u32) -> RowWord {
        RowWord { index, bits: std::mem::take(&mut self.0[index as usize]) }
    }

    /// The members in one word of a row.
    #[inline(always)]
    pub fn among(&self, word: RowWord) -> RowWord {
        RowWord { bits: word.bits & self.0[word.index as usize], ..word }
    }

    /// The highest rank that is in both this set and `row`. No other such rank is farther from the sources.
    #[inline(always)]
    pub fn last_of(&self, row: &[RowWord]) -> Option<Rank> {
        let word = row.iter().rev().map(|&word| self.among(word)).find(|word| word.bits != 0)?;
        Some(64 * word.index + word.bits.ilog2())
    }

    #[inline(always)]
    pub fn meets(&self, row: &[RowWord]) -> bool {
        row.iter().any(|&word| self.among(word).bits != 0)
    }
}

/// A view that finds the members of a set among each station's neighbours. It holds plain slices, which a loop that
/// writes elsewhere can keep in registers.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    row_starts: &'a [u32],
    words: &'a [RowWord],
    members: &'a [u64],
}

impl<'a> Neighbours<'a> {
    #[inline(always)]
    pub fn new(layout: &'a Layout, set: &'a RankSet) -> Self {
        Self { row_starts: &layout.row_starts, words: &layout.words, members: &set.0 }
    }

    #[inline(always)]
    pub fn for_each(self, rank: Rank, mut visit: impl FnMut(usize)) {
        let (end, start) = (self.row_starts[rank as usize + 1], self.row_starts[rank as usize]);
        for word in &self.words[start as usize..end as usize] {
            let index = word.index as usize;
            for bit in Ones(word.bits & self.members[index]) {
                visit(64 * index + bit);
            }
        }
    }
}

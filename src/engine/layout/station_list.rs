//! Lists of stations, each with its trials.

use super::Rank;
use crate::bits::Word;

/// A list of stations, each with a set of trials. Only the first `len` entries are in use.
///
/// An entry is always written and `len` then perhaps advanced, because a branch would be unpredictable.
pub struct StationList<W> {
    pub ranks: Vec<Rank>,
    pub trials: Vec<W>,
    pub len: usize,
}

impl<W> Default for StationList<W> {
    fn default() -> Self {
        Self { ranks: Vec::new(), trials: Vec::new(), len: 0 }
    }
}

impl<W: Word> StationList<W> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Makes room for `more` further entries.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        if self.ranks.len() < self.len + more {
            self.grow(self.len + more);
        }
    }

    /// Empties the list, and returns room for `size` entries. The caller sets `len`.
    #[inline(always)]
    pub fn room(&mut self, size: usize) -> (&mut [Rank], &mut [W]) {
        self.clear();
        self.reserve(size);
        (&mut self.ranks[..size], &mut self.trials[..size])
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.ranks.resize(size + size / 2, 0);
        self.trials.resize(size + size / 2, W::NONE);
    }

    /// Appends a station, unless `trials` is empty.
    #[inline(always)]
    pub fn push(&mut self, rank: Rank, trials: W) {
        self.reserve(1);
        self.ranks[self.len] = rank;
        self.trials[self.len] = trials;
        self.len += usize::from(trials.any());
    }

    #[inline(always)]
    pub fn each(&self) -> impl Iterator<Item = (&Rank, &W)> {
        self.ranks[..self.len].iter().zip(&self.trials[..self.len])
    }

    /// Gives each member the trials that `keep` returns, and drops those with none.
    #[inline(always)]
    pub fn narrow(&mut self, mut keep: impl FnMut(Rank, W) -> W) {
        let ranks = &mut self.ranks[..self.len];
        let trials = &mut self.trials[..self.len];
        let mut len = 0;
        for index in 0..ranks.len() {
            let kept = keep(ranks[index], trials[index]);
            ranks[len] = ranks[index];
            trials[len] = kept;
            len += usize::from(kept.any());
        }
        self.len = len;
    }
}

//! The cohorts that wait for a later round.

use crate::bits::Word;
use crate::engine::layout::Rank;
use crate::protocol::Cursor;

/// Stations, each in some trials. A list is filled by always writing and then perhaps advancing, as a branch would be
/// unpredictable, so only a part of it is in use.
pub struct Members<W> {
    pub ranks: Vec<Rank>,
    pub trials: Vec<W>,
    pub len: usize,
}

impl<W> Default for Members<W> {
    fn default() -> Self {
        Self { ranks: Vec::new(), trials: Vec::new(), len: 0 }
    }
}

impl<W: Word> Members<W> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Makes room for so many more.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        if self.ranks.len() < self.len + more {
            self.grow(self.len + more);
        }
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.ranks.resize(size + size / 2, 0);
        self.trials.resize(size + size / 2, W::NONE);
    }

    /// Unless `trials` is empty.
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

pub struct Cohort<W> {
    pub members: Members<W>,
    pub cursor: Cursor,
    /// The round of the window that it is at, under any law but `bins`. `None` before it turns to the window.
    pub round: Option<u32>,
}

/// A ring with a list for each round of the longest phase.
pub struct Agenda<W> {
    lists: Vec<Vec<Cohort<W>>>,
    /// Those that were used last are still in the cache.
    spare: Vec<Members<W>>,
    cohorts: usize,
}

impl<W: Word> Agenda<W> {
    pub fn new(longest_phase: u64) -> Self {
        let lists = (0..(longest_phase + 1).next_power_of_two()).map(|_| Vec::new()).collect();
        Self { lists, spare: Vec::new(), cohorts: 0 }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.cohorts == 0
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.cohorts) > 0 {
            self.lists.iter_mut().for_each(Vec::clear);
        }
    }

    /// A cohort without members is dropped.
    pub fn push(&mut self, round: u64, cohort: Cohort<W>) {
        if cohort.members.len == 0 {
            return self.give_back(cohort.members);
        }
        let index = round as usize & (self.lists.len() - 1);
        self.lists[index].push(cohort);
        self.cohorts += 1;
    }

    pub fn pop(&mut self, round: u64) -> Option<Cohort<W>> {
        let index = round as usize & (self.lists.len() - 1);
        self.lists[index].pop().inspect(|_| self.cohorts -= 1)
    }

    pub fn no_members(&mut self) -> Members<W> {
        self.spare.pop().unwrap_or_default()
    }

    pub fn give_back(&mut self, mut members: Members<W>) {
        members.clear();
        self.spare.push(members);
    }
}

//! The cohorts that wait for a later round.

use crate::bits::Word;
use crate::engine::layout::StationList;
use crate::protocol::Cursor;

pub struct Cohort<W> {
    pub members: StationList<W>,
    pub cursor: Cursor,
    /// The round of the window that the cohort is at, under any law but `bins`. `None` until the window is opened.
    pub round: Option<u32>,
}

/// The waiting cohorts, in a ring that has a list for each round of the longest phase.
pub struct Agenda<W> {
    lists: Vec<Vec<Cohort<W>>>,
    /// Empty lists for reuse. They form a stack, because the lists that were used last are still in the cache.
    spare: Vec<StationList<W>>,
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

    /// Enters a cohort for `round`. A cohort without members is dropped.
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

    pub fn no_members(&mut self) -> StationList<W> {
        self.spare.pop().unwrap_or_default()
    }

    pub fn give_back(&mut self, mut members: StationList<W>) {
        members.clear();
        self.spare.push(members);
    }
}

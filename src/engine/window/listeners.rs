//! The listeners: stations that wait for the message in some trial and have a live neighbour.

use crate::bits::Word;
use crate::engine::layout::{Layout, Rank, RankSet};

pub struct Listeners<W> {
    pub ranks: Vec<Rank>,
    /// For each of `ranks`, the trials in which it has heard nothing yet. The windows of a phase strike trials out.
    pub open: Vec<W>,
    /// The stations that wait in some trial.
    pub pending: RankSet,
    /// The pending stations that are not among `ranks`.
    idle: RankSet,
    /// The stations that have had a live neighbour. Only their entries in `waiting` belong to this block.
    approached: RankSet,
    unapproached: usize,
    /// For each rank, the trials in which it waited when the phase began.
    waiting: Vec<W>,
    trials: W,
}

impl<W: Word> Listeners<W> {
    pub fn new(layout: &Layout) -> Self {
        let set = RankSet::new(layout);
        Self {
            ranks: Vec::new(),
            open: Vec::new(),
            pending: set.clone(),
            idle: set.clone(),
            approached: set,
            unapproached: 0,
            waiting: vec![W::NONE; layout.ranks().len()],
            trials: W::NONE,
        }
    }

    /// Every station but the source, which has rank 0, waits in `trials`.
    #[inline(always)]
    pub fn reset(&mut self, trials: W) {
        self.pending.fill();
        self.ranks.clear();
        self.open.clear();
        self.idle.copy_from(&self.pending);
        self.approached.clear();
        self.unapproached = self.pending.len();
        self.trials = trials;
    }

    /// The trials in which some station has not been informed.
    #[inline(always)]
    pub fn unfinished(&self) -> W {
        if !self.all_approached() {
            return self.trials;
        }
        let mut trials = W::NONE;
        for rank in self.pending.iter() {
            trials |= self.waiting[rank as usize];
        }
        trials
    }

    /// No trial can end while a station has never had a live neighbour.
    #[inline(always)]
    pub fn all_approached(&self) -> bool {
        self.unapproached == 0
    }

    /// The trials in which a station has not been informed.
    #[inline(always)]
    pub fn uninformed(&self, rank: Rank) -> W {
        match (self.pending.contains(rank), self.approached.contains(rank)) {
            (false, _) => W::NONE,
            (true, false) => self.trials,
            (true, true) => self.waiting[rank as usize],
        }
    }

    /// Lists the idle neighbours of a station that has become live.
    #[inline(always)]
    pub fn wake_around(&mut self, sender: Rank, layout: &Layout) {
        for &word in layout.row(sender) {
            for rank in self.idle.among(word) {
                self.idle.remove(rank);
                if !self.approached.contains(rank) {
                    self.approached.insert(rank);
                    self.unapproached -= 1;
                    self.waiting[rank as usize] = self.trials;
                }
                self.ranks.push(rank);
                self.open.push(self.waiting[rank as usize]);
            }
        }
    }

    /// Ends a phase: reports who heard it in which trials, and drops those who have nothing to listen for.
    #[inline(always)]
    pub fn close_phase(&mut self, layout: &Layout, live: &RankSet, informed: &mut Vec<(Rank, W)>) {
        let mut kept = 0;
        for index in 0..self.ranks.len() {
            let rank = self.ranks[index];
            let open = self.open[index];
            let heard = self.waiting[rank as usize] & !open;
            if heard.any() {
                informed.push((rank, heard));
                self.waiting[rank as usize] = open;
                if !open.any() {
                    self.pending.remove(rank);
                    continue;
                }
            } else if !live.meets(layout.row(rank)) {
                self.idle.insert(rank);
                continue;
            }
            self.ranks[kept] = rank;
            self.open[kept] = open;
            kept += 1;
        }
        self.ranks.truncate(kept);
        self.open.truncate(kept);
    }
}

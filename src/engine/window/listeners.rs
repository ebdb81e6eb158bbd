//! The listeners: stations that wait for the message in some trial and have a live neighbour.

use crate::bits::{Coins, Key, Word};
use crate::engine::layout::{Layout, Rank, RankSet, StationList};

pub struct Listeners<W> {
    pub ranks: Vec<Rank>,
    /// For each listener in `ranks`, the trials in which it has heard nothing yet. The windows of a phase strike trials
    /// out.
    pub open: Vec<W>,
    /// The stations that wait in some trial.
    pub pending: RankSet,
    /// The pending stations that are not among `ranks`.
    idle: RankSet,
    /// The stations that have had a live neighbour. Only their entries in `waiting` belong to this block.
    approached: RankSet,
    unapproached: usize,
    /// For each rank, the trials in which that station was waiting when the phase began.
    waiting: Vec<W>,
    trials: W,
    /// For each rank, the trials in which that station is dead. Empty if the channel has no deaths.
    dead: Vec<W>,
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
            dead: Vec::new(),
        }
    }

    /// Starts a block in which every station but the sources waits in `trials`. Each of them is instead dead with the
    /// chance `dead`.
    #[inline(always)]
    pub fn reset(&mut self, layout: &Layout, block: Key, trials: W, dead: f64) {
        self.pending.fill(layout);
        if dead > 0.0 {
            self.dead.resize(layout.ranks().len(), W::NONE);
            for rank in layout.sources().end..layout.ranks().end {
                let dies = Coins::new(block.child(layout.station(rank).into()).death()).chance(dead, trials);
                self.dead[rank as usize] = dies;
                if !(trials & !dies).any() {
                    self.pending.remove(rank);
                }
            }
        }
        self.ranks.clear();
        self.open.clear();
        self.idle.copy_from(&self.pending);
        self.approached.clear();
        self.unapproached = self.pending.len();
        self.trials = trials;
    }

    /// The trials in which some station that is not dead has not been informed.
    #[inline(always)]
    pub fn unfinished(&self) -> W {
        if !self.all_approached() && self.dead.is_empty() {
            return self.trials;
        }
        let mut trials = W::NONE;
        for rank in self.pending.iter() {
            trials |= self.uninformed(rank);
        }
        trials
    }

    /// The trials in which a station is not dead.
    #[inline(always)]
    pub fn alive(&self, rank: Rank) -> W {
        self.dead.get(rank as usize).map_or(self.trials, |&dead| self.trials & !dead)
    }

    /// Returns a superset of the trials that can end now. A trial cannot end while a station that is not dead has never
    /// had a live sender as a neighbour. Where stations can die, only the last ranks are checked for this.
    #[inline(always)]
    pub fn may_finish(&self) -> W {
        const LOOKED_AT: usize = 32;
        if self.dead.is_empty() {
            return W::bit_of(self.all_approached().into(), 0);
        }
        let mut trials = W::ALL;
        for rank in (0..self.dead.len() as Rank).rev().take(LOOKED_AT) {
            if self.pending.contains(rank) && !self.approached.contains(rank) {
                trials &= !self.alive(rank);
            }
        }
        trials
    }

    #[inline(always)]
    fn all_approached(&self) -> bool {
        self.unapproached == 0
    }

    /// The trials in which a station lives and has not been informed.
    #[inline(always)]
    pub fn uninformed(&self, rank: Rank) -> W {
        match (self.pending.contains(rank), self.approached.contains(rank)) {
            (false, _) => W::NONE,
            (true, false) => self.alive(rank),
            (true, true) => self.waiting[rank as usize],
        }
    }

    /// Makes listeners of the idle neighbours of a station that has become a live sender.
    #[inline(always)]
    pub fn wake_around(&mut self, sender: Rank, layout: &Layout) {
        for &word in layout.row(sender) {
            for rank in self.idle.among(word) {
                self.idle.remove(rank);
                if !self.approached.contains(rank) {
                    self.approached.insert(rank);
                    self.unapproached -= 1;
                    self.waiting[rank as usize] = self.alive(rank);
                }
                self.ranks.push(rank);
                self.open.push(self.waiting[rank as usize]);
            }
        }
    }

    /// Ends a phase: lists in `informed` who heard in which trials, and drops the listeners that wait in no trial.
    #[inline(always)]
    pub fn close_phase(&mut self, informed: &mut StationList<W>) {
        let ranks = &mut self.ranks[..];
        let opens = &mut self.open[..ranks.len()];
        let waiting = &mut self.waiting[..];
        let (informed_ranks, informed_trials) = informed.room(ranks.len());
        let mut kept = 0;
        let mut len = 0;
        for index in 0..ranks.len() {
            let rank = ranks[index];
            let open = opens[index];
            let heard = std::mem::replace(&mut waiting[rank as usize], open) & !open;
            informed_ranks[len] = rank;
            informed_trials[len] = heard;
            len += usize::from(heard.any());
            ranks[kept] = rank;
            opens[kept] = open;
            if open.any() {
                kept += 1;
            } else {
                self.pending.remove(rank);
            }
        }
        informed.len = len;
        self.ranks.truncate(kept);
        self.open.truncate(kept);
    }

    /// Makes idle the listeners that have no live neighbour left.
    #[inline(always)]
    pub fn drop_the_lonely(&mut self, layout: &Layout, live: &RankSet) {
        let mut kept = 0;
        for index in 0..self.ranks.len() {
            let rank = self.ranks[index];
            if live.meets(layout.row(rank)) {
                self.ranks[kept] = rank;
                self.open[kept] = self.open[index];
                kept += 1;
            } else {
                self.idle.insert(rank);
            }
        }
        self.ranks.truncate(kept);
        self.open.truncate(kept);
    }
}

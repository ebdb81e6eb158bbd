//! Says who transmits in which round, and skips the silent rounds, however many there are.
//!
//! The near future is a ring of linked lists, in which a round's list is its number modulo the size of the ring. An
//! entry that is a whole ring or more ahead goes into a heap. Here is a ring of 64 lists, when `now` is 60:
//!
//! ```text
//! station    round    kept in
//! A          62       list 62
//! B          70       list 6
//! C          70       list 6
//! D          200      the heap
//! ```
//!
//! The calendar gives A in round 62, then B and C in round 70, and then D in round 200. One bit per list says whether
//! the list has an entry, so counting trailing zeros skips up to 64 silent rounds at once. A second level has one bit
//! per word of those bits, and skips up to 4,096.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::layout::Rank;

const NOBODY: Rank = Rank::MAX;

/// A ring of lists for the near future, and a heap for the rest. A station has at most one entry.
pub struct Calendar {
    /// The round after the last one that was taken out. No entry is for an earlier round.
    now: u64,
    firsts: Vec<Rank>,
    /// For each station, the next station in its list.
    nexts: Vec<Rank>,
    /// A bit for each list of the ring, set if the list has an entry.
    filled: Vec<u64>,
    /// A bit for each word of `filled`, set if that word is not 0.
    filled_words: Vec<u64>,
    /// The number of entries in the ring.
    near: usize,
    far: BinaryHeap<Reverse<(u64, Rank)>>,
}

impl Calendar {
    pub fn new(stations: usize, longest_phase: u64) -> Self {
        let widest = (32 * stations as u64).clamp(1 << 16, 1 << 22);
        let size = (2 * longest_phase).clamp(64, widest).next_power_of_two() as usize;
        Self {
            now: 0,
            firsts: vec![NOBODY; size],
            nexts: vec![NOBODY; stations],
            filled: vec![0; size / 64],
            filled_words: vec![0; size.div_ceil(64 * 64)],
            near: 0,
            far: BinaryHeap::new(),
        }
    }

    pub fn clear(&mut self) {
        while self.pop(&mut Vec::new()).is_some() {}
        self.now = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, round: u64, station: Rank) {
        if round - self.now >= self.firsts.len() as u64 {
            return self.far.push(Reverse((round, station)));
        }
        let list = round as usize & (self.firsts.len() - 1);
        self.nexts[station as usize] = std::mem::replace(&mut self.firsts[list], station);
        self.filled[list / 64] |= 1 << (list % 64);
        self.filled_words[list / (64 * 64)] |= 1 << (list / 64 % 64);
        self.near += 1;
    }

    /// The first round with an entry in the ring, which must have one.
    #[inline(always)]
    fn next_near(&self) -> u64 {
        let mask = self.firsts.len() - 1;
        let from = self.now as usize & mask;
        let ahead = self.filled[from / 64] >> (from % 64);
        if ahead != 0 {
            return self.now + u64::from(ahead.trailing_zeros());
        }
        let mut group = from / (64 * 64);
        let mut words = self.filled_words[group] & (!1 << (from / 64 % 64));
        while words == 0 {
            group = (group + 1) & (self.filled_words.len() - 1);
            words = self.filled_words[group];
        }
        let word = 64 * group + words.trailing_zeros() as usize;
        let list = 64 * word + self.filled[word].trailing_zeros() as usize;
        self.now + (list.wrapping_sub(from) & mask) as u64
    }

    /// Moves the stations of the next round that has any into `due`, and returns that round.
    #[inline(always)]
    pub fn pop(&mut self, due: &mut Vec<Rank>) -> Option<u64> {
        due.clear();
        let far = self.far.peek().map(|&Reverse((round, _))| round);
        let round = if self.near > 0 { self.next_near().min(far.unwrap_or(u64::MAX)) } else { far? };
        let list = round as usize & (self.firsts.len() - 1);
        let mut station = std::mem::replace(&mut self.firsts[list], NOBODY);
        while station != NOBODY {
            due.push(station);
            station = self.nexts[station as usize];
        }
        self.near -= due.len();
        let word = &mut self.filled[list / 64];
        *word &= !(1 << (list % 64));
        self.filled_words[list / (64 * 64)] &= !(u64::from(*word == 0) << (list / 64 % 64));
        while let Some(&Reverse((_, station))) = self.far.peek().filter(|next| next.0.0 == round) {
            due.push(station);
            self.far.pop();
        }
        self.now = round + 1;
        Some(round)
    }
}

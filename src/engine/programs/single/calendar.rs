//! The round in which each station wakes next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::layout::Rank;

const NEVER: u64 = u64::MAX;

/// A station that is woken early keeps its old entry. An entry counts only if it agrees with the station's `alarms`.
pub struct Calendar {
    alarms: Vec<u64>,
    next_round: Vec<Rank>,
    later: BinaryHeap<Reverse<(u64, Rank)>>,
}

impl Calendar {
    pub fn new(stations: usize) -> Self {
        Self { alarms: vec![NEVER; stations], next_round: Vec::new(), later: BinaryHeap::new() }
    }

    pub fn clear(&mut self) {
        self.alarms.fill(NEVER);
        self.next_round.clear();
        self.later.clear();
    }

    /// Lets a station wake so many `rounds` after `now`, and at no other time.
    #[inline]
    pub fn set(&mut self, rank: Rank, now: u64, rounds: u64) {
        if std::mem::replace(&mut self.alarms[rank as usize], now + rounds) == now + rounds {
            return;
        }
        if rounds == 1 {
            return self.next_round.push(rank);
        }
        self.later.push(Reverse((now + rounds, rank)));
        if self.later.len() > 4 * self.alarms.len() {
            let valid = (0..).zip(&self.alarms).filter(|&(_, &alarm)| alarm != NEVER && alarm > now);
            self.later = valid.map(|(rank, &alarm)| Reverse((alarm, rank))).collect();
        }
    }

    /// Cancels a station's alarm, because the caller wakes it now. Returns false if it has been woken already.
    #[inline]
    pub fn wake_early(&mut self, rank: Rank, now: u64) -> bool {
        std::mem::replace(&mut self.alarms[rank as usize], now) != now
    }

    /// Goes to the next round that has an entry, but not past the horizon. Returns that round, and lists who wakes in it.
    pub fn advance(&mut self, now: u64, horizon: u64, woken: &mut Vec<Rank>) -> u64 {
        let earliest = self.later.peek().map_or(horizon, |&Reverse((round, _))| round.min(horizon));
        let next = if self.next_round.is_empty() { earliest } else { now + 1 };
        woken.clear();
        std::mem::swap(woken, &mut self.next_round);
        while let Some(&Reverse((round, rank))) = self.later.peek()
            && round == next
        {
            self.later.pop();
            woken.push(rank);
        }
        // Setting the alarm back a round takes a station only once, however many entries it has.
        woken.retain(|&rank| {
            let is_due = self.alarms[rank as usize] == next;
            self.alarms[rank as usize] -= u64::from(is_due);
            is_due
        });
        woken.iter().for_each(|&rank| self.alarms[rank as usize] = next);
        next
    }
}

//! Which tiles must be visited in which round. Rounds in which no tile is due are skipped.

use std::collections::BTreeSet;

use super::bit_set::BitSet;
use crate::bits::{Word, bits_below, planes};

pub struct Agenda<W> {
    /// The tiles that are due in the next round, and those of them at which the channel has left news.
    pub due: BitSet,
    news: BitSet,
    /// The sleeping tiles, by the round in which they are due.
    later: BTreeSet<(u64, usize)>,
    /// For a sleeping tile, that round, and the trials in which one of its timers runs.
    sleeps: Vec<Option<(u64, W)>>,
    /// For each trial, the number of sleeping tiles in which a timer runs.
    sleepers: Vec<W>,
    visited: Vec<u64>,
}

impl<W: Word> Agenda<W> {
    pub fn new(tiles: usize) -> Self {
        Self {
            due: BitSet::new(tiles),
            news: BitSet::new(tiles),
            later: BTreeSet::new(),
            sleeps: vec![None; tiles],
            sleepers: vec![W::NONE; bits_below(tiles as u64 + 1)],
            visited: vec![0; tiles],
        }
    }

    #[inline(always)]
    pub fn bring_news(&mut self, tile: usize) {
        self.due.insert(tile);
        self.news.insert(tile);
    }

    pub fn last_visit(&self, tile: usize) -> u64 {
        self.visited[tile]
    }

    /// Notes a visit. Returns the rounds since the last one, and whether the tile has news.
    #[inline(always)]
    pub fn attend(&mut self, tile: usize, now: u64) -> (u64, bool) {
        if let Some((round, trials)) = self.sleeps[tile] {
            self.sleeps[tile] = None;
            self.later.remove(&(round, tile));
            planes::count_down(&mut self.sleepers, trials);
        }
        let has_news = self.news.contains(tile);
        self.news.remove_if(true, tile);
        (now - std::mem::replace(&mut self.visited[tile], now), has_news)
    }

    /// Books a tile's next visit, so many `rounds` from now. Its timers run in `trials`.
    #[inline(always)]
    pub fn book(&mut self, tile: usize, now: u64, rounds: u64, trials: W) {
        if rounds == 1 {
            return self.due.insert(tile);
        }
        self.later.insert((now + rounds, tile));
        self.sleeps[tile] = Some((now + rounds, trials));
        planes::increment(&mut self.sleepers, trials);
    }

    /// The trials in which a timer runs in some sleeping tile.
    #[inline(always)]
    pub fn sleeping_trials(&self) -> W {
        if self.later.is_empty() { W::NONE } else { !planes::equal(&self.sleepers, 0) }
    }

    /// Returns the next round in which a tile is due, but none after the horizon, and makes that round's tiles due.
    pub fn advance(&mut self, now: u64, horizon: u64) -> u64 {
        let earliest = self.later.first().map_or(horizon, |&(round, _)| round.min(horizon));
        let next = if self.due.is_empty() { earliest } else { now + 1 };
        self.later.iter().take_while(|&&(round, _)| round == next).for_each(|&(_, tile)| self.due.insert(tile));
        next
    }
}

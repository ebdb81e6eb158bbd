//! Settles many events of given chances together, a few binary digits at a time.
//!
//! An event is settled by coins, as [`Coins::chance`] does it, and most events concern only a few trials. Whether such an
//! event needs more coins is hard to predict, and a wrong prediction costs more than the coins do. So the events are first
//! listed. Each pass over the list tosses a few digits for every event, and keeps the events that are still open in some trial:
//!
//! ```text
//!            open trials
//! event      listed    after pass 1    after pass 2    after pass 3
//! A            40           5               1               0
//! B             1           0
//! C             3           1               0
//! ```
//!
//! An event adds 1 to a count in the trials in which it happens. Several events can share a count. Counts tell only 0, 1 and many
//! apart, so a trial whose count has reached many needs no further coin.

use crate::bits::{Chance, Coins, Count, Key, Word};

/// The digits that a pass tosses for each event.
const DIGITS: u32 = 3;

/// Something that happens with a given chance.
#[derive(Clone, Copy)]
pub struct Event {
    /// The event's stream is child number `child` of `key`. Deriving it can wait until the event is known to have trials.
    pub key: Key,
    pub child: u64,
    pub chance: f64,
    /// The index of the count to which the event adds.
    pub count: usize,
}

/// The memory of a list of events.
pub struct TossSpace<W> {
    events: Vec<Event>,
    trials: Vec<W>,
    counts: Vec<Count<W>>,
}

/// A list of events, each with the trials in which it is open, and the counts to which they add.
pub struct Tosses<'s, W> {
    events: &'s mut [Event],
    trials: &'s mut [W],
    listed: usize,
    counts: &'s mut [Count<W>],
    counts_in_use: usize,
}

impl<W: Word> TossSpace<W> {
    pub fn new() -> Self {
        Self { events: Vec::new(), trials: Vec::new(), counts: Vec::new() }
    }

    /// An empty list with room for `most` events and as many counts. An event without trials needs a free entry too, which
    /// the next event overwrites.
    #[inline(always)]
    pub fn list(&mut self, most: usize) -> Tosses<'_, W> {
        if self.events.len() < most {
            self.events.resize(most, Event { key: Key(0), child: 0, chance: 0.0, count: 0 });
            self.trials.resize(most, W::NONE);
            self.counts.resize(most, Count::ZERO);
        }
        let (events, trials, counts) = (&mut self.events[..most], &mut self.trials[..most], &mut self.counts[..most]);
        Tosses { events, trials, listed: 0, counts, counts_in_use: 0 }
    }
}

impl<'s, W: Word> Tosses<'s, W> {
    /// Begins so many counts at 0, and returns the index of the first.
    #[inline(always)]
    pub fn begin_counts(&mut self, number: usize) -> usize {
        let first = self.counts_in_use;
        self.counts_in_use += number;
        for count in &mut self.counts[first..self.counts_in_use] {
            *count = Count::ZERO;
        }
        first
    }

    /// Begins a count that only has to tell whether any event happens, and returns its index. It starts at 1, so that it reaches
    /// many with the first such event.
    #[inline(always)]
    pub fn begin_flag(&mut self) -> usize {
        self.counts[self.counts_in_use] = Count { some: W::ALL, many: W::NONE };
        self.counts_in_use += 1;
        self.counts_in_use - 1
    }

    /// Lists an event that may happen in these `trials`.
    #[inline(always)]
    pub fn add(&mut self, event: Event, trials: W) {
        if event.chance >= 1.0 {
            return self.counts[event.count].add(trials);
        }
        self.events[self.listed] = event;
        self.trials[self.listed] = trials;
        self.listed += usize::from(trials.any());
    }

    /// Adds each event to its count in the trials in which it happens, and returns the counts.
    pub fn settle(self) -> &'s [Count<W>] {
        kernel!(SettleTosses, W, self.toss_in_passes())
    }

    #[inline(always)]
    fn toss_in_passes(self) -> &'s [Count<W>] {
        let Self { events, trials, mut listed, counts, .. } = self;
        for event in &mut events[..listed] {
            event.key = event.key.child(event.child);
        }
        let mut skipped = 0;
        while listed > 0 {
            let mut kept = 0;
            for index in 0..listed {
                let event = events[index];
                let chance = Chance::starting_with(DIGITS, event.chance);
                let (happens, open) = Coins::<W>::after(event.key, skipped).compare(chance, 0, trials[index]);
                let count = &mut counts[event.count];
                count.add(happens);
                events[kept] = Event { chance: chance.rest, ..event };
                trials[kept] = open;
                kept += usize::from((open & !count.many).any() & (chance.rest > 0.0));
            }
            listed = kept;
            skipped += DIGITS;
        }
        counts
    }
}

//! What a listener hears in one round of `decay`, `green` or `aloha` on a real channel.
//!
//! The listener picks a transmission that no other audible one blocks, and hears it if it is intact. Where a lost packet is
//! noise, loss cannot change what is picked, so only the picked transmission needs a coin. Where a lost packet is silent, every
//! transmission needs its coin first. Here is one round under the rule `collision`, with lost packets in brackets:
//!
//! ```text
//! trial                      0      1      2      3
//! A transmits                x     (x)     x      x
//! B transmits                -      -     (x)     x
//! heard, if loss is noise   yes     no     no     no
//! heard, if loss is silent  yes     no    yes     no
//! ```
//!
//! The coins of many listeners are [tossed together](super::tosses). So a round has two halves: `list_coins` says which coins a
//! listener needs, and `heard` reads how they fell.
//!
//! A listener that [tosses for itself](crate::engine::choices::tosses_for_itself) has one coin for each round, in place of its
//! links' coins. That coin is keyed by the trial's own round, without the time that the pacer made the trial sleep.

use super::Occasion;
use super::links::{Hopeful, Link};
use super::tosses::{Event, Tosses};
use crate::bits::{Count, Word};
use crate::channel::{Channel, Rule};
use crate::engine::choices::delivery_child;

/// The transmissions of one round.
#[derive(Clone, Copy)]
pub struct Air<'a, W> {
    pub channel: &'a Channel,
    pub links: &'a [Link],
    /// The trials in which each sender transmits. A sender's word is at its slot times `occasion.stride`.
    pub sent: &'a [W],
    /// The trials in which each sender transmits and its transmission is not spoilt, laid out like `sent`.
    pub unspoilt: &'a [W],
    pub occasion: Occasion<'a>,
    /// The number of the round within its window.
    pub round: u32,
    /// The trials that are awake, grouped by the number of phases that they have slept.
    pub delays: &'a [(W, u64)],
}

impl<W: Word> Air<'_, W> {
    /// Lists the coins that these listeners need in this round.
    #[inline(always)]
    pub fn list_all<'s>(self, batch: &mut [Hopeful<W>], mut tosses: Tosses<'s, W>) -> Tosses<'s, W> {
        for hopeful in batch {
            self.list_coins(hopeful, &mut tosses);
        }
        tosses
    }

    #[inline(always)]
    fn list_coins(self, hopeful: &mut Hopeful<W>, tosses: &mut Tosses<W>) {
        let links = &self.links[hopeful.links.clone()];
        if self.counts_each_link(hopeful) {
            hopeful.first_count = tosses.begin_counts(links.len());
            for (count, link) in (hopeful.first_count..).zip(links) {
                tosses.add(self.delivery(hopeful, link, count), hopeful.trials & self.unspoilt(link));
            }
            return;
        }
        hopeful.first_count =
            if self.channel.rule == Rule::Clear { tosses.begin_flag() } else { tosses.begin_counts(1) };
        if !self.channel.drops_the_lost() {
            return self.list_the_picked(hopeful, links, tosses);
        }
        for link in links {
            tosses.add(self.delivery(hopeful, link, hopeful.first_count), hopeful.trials & self.unspoilt(link));
        }
    }

    /// Returns the trials in which a listener hears, from the `counts` of the intact transmissions that it has listed.
    #[inline(always)]
    pub fn heard(self, hopeful: &Hopeful<W>, counts: &[Count<W>]) -> W {
        let counts = &counts[hopeful.first_count..];
        if !self.counts_each_link(hopeful) {
            // Under `clear` the count is a flag, which any intact transmission takes to many.
            return if self.channel.rule == Rule::Clear { counts[0].many } else { counts[0].single() };
        }
        let mut blockers = Blockers::NONE;
        let mut heard = W::NONE;
        let links = &self.links[hopeful.links.clone()];
        for (link, intact) in links.iter().zip(counts) {
            heard |= intact.some & !blockers.block(link.blockers(links), |index| counts[index].some);
        }
        heard
    }

    /// Whether it matters which of a listener's transmissions are intact, and not only how many.
    #[inline(always)]
    fn counts_each_link(self, hopeful: &Hopeful<W>) -> bool {
        self.channel.drops_the_lost() && self.channel.rule != Rule::Clear && !hopeful.all_block
    }

    /// Lists a coin for the picked transmission, where lost packets are noise.
    #[inline(always)]
    fn list_the_picked(self, hopeful: &Hopeful<W>, links: &[Link], tosses: &mut Tosses<W>) {
        let mut all = Count::<W>::ZERO;
        for link in links {
            all.add(self.sent(link));
        }
        let mut possible = hopeful.trials & if hopeful.all_block { all.single() } else { all.some };
        if self.channel.sender_loss > 0.0 {
            let mut some_unspoilt = W::NONE;
            for link in links {
                some_unspoilt |= self.unspoilt(link);
            }
            possible &= some_unspoilt;
        }
        if hopeful.has_equal_chances && hopeful.all_block {
            // The coin is the listener's own and all chances are equal, so any link can stand for the picked one.
            return self.list_pick(hopeful, &links[0], possible, tosses);
        }
        if hopeful.pickings.is_some() && !possible.any() {
            return;
        }
        let mut blockers = if hopeful.all_block { Blockers { count: all, links: links.len() } } else { Blockers::NONE };
        for link in links {
            let blocked = blockers.block(link.blockers(links), |index| self.sent(&links[index]));
            self.list_pick(hopeful, link, possible & self.unspoilt(link) & !blocked, tosses);
        }
    }

    /// Lists the coin for the trials in which a listener has `picked` this link.
    #[inline(always)]
    fn list_pick(self, hopeful: &Hopeful<W>, link: &Link, picked: W, tosses: &mut Tosses<W>) {
        let delivery = self.delivery(hopeful, link, hopeful.first_count);
        let Some(pickings) = hopeful.pickings else { return tosses.add(delivery, picked) };
        for &(delayed, slept) in self.delays {
            let own_round = self.occasion.start - slept * self.occasion.phase_rounds + u64::from(self.round);
            tosses.add(Event { key: pickings, child: own_round, ..delivery }, picked & delayed);
        }
    }

    /// The event that a link leaves this round's transmission intact.
    #[inline(always)]
    fn delivery(self, hopeful: &Hopeful<W>, link: &Link, count: usize) -> Event {
        Event { key: link.deliveries, child: delivery_child(self.round, hopeful.station), chance: link.intact, count }
    }

    #[inline(always)]
    fn sent(self, link: &Link) -> W {
        self.sent[link.slot as usize * self.occasion.stride]
    }

    #[inline(always)]
    fn unspoilt(self, link: &Link) -> W {
        self.unspoilt[link.slot as usize * self.occasion.stride]
    }
}

/// The count of the audible transmissions on a listener's first so many links.
struct Blockers<W> {
    count: Count<W>,
    links: usize,
}

impl<W: Word> Blockers<W> {
    const NONE: Self = Self { count: Count::ZERO, links: 0 };

    /// Returns the trials in which a link with so many `blockers` would be blocked. Links must be asked about in their order.
    #[inline(always)]
    fn block(&mut self, blockers: usize, audible: impl Fn(usize) -> W) -> W {
        while self.links < blockers {
            self.count.add(audible(self.links));
            self.links += 1;
        }
        // A link is among its own blockers, so it is blocked where they count many.
        self.count.many
    }
}

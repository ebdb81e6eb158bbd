//! Lists the listeners that may hear in a window, each with its links from the senders that take part.
//!
//! The links that can block a given link are always a prefix of the listener's list. Under `collision` that is all of them, and under
//! `clear` it is none. Under `capture` the list is sorted with the strongest link first.

use std::ops::Range;

use super::{Occasion, Real};
use crate::bits::{BLOCK, Key, Word};
use crate::channel::{Channel, Rule};
use crate::engine::choices::tosses_for_itself;
use crate::engine::layout::Rank;
use crate::engine::window::frontier::Frontier;
use crate::engine::window::senders::Slot;
use crate::network::Quality;

/// A link to a listener from a sender that takes part in the window.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub slot: Slot,
    /// The length of the prefix that can block this link, or any higher number if all links can.
    blocking_prefix: u32,
    /// The chance that this link leaves a transmission intact.
    pub intact: f64,
    strength: f64,
    /// The key of the sender's deliveries in this window.
    pub deliveries: Key,
}

impl Link {
    /// The number of its listener's `links`, from the first, that can block this link. It is heard only where no other link among
    /// them is audible.
    #[inline(always)]
    pub fn blockers(&self, links: &[Self]) -> usize {
        links.len().min(self.blocking_prefix as usize)
    }
}

/// A listener that may still hear in this window.
#[derive(Clone)]
pub struct Hopeful<W> {
    /// The trials in which it may still hear.
    pub trials: W,
    /// The listener's index in `Listeners::ranks` and `Listeners::open`.
    pub listener: usize,
    pub station: u32,
    pub links: Range<usize>,
    /// Whether each of its links can block every other.
    pub all_block: bool,
    /// The key of its own coins, if it tosses for itself.
    pub pickings: Option<Key>,
    /// Whether it tosses for itself, and all its links have the same chance to deliver.
    pub has_equal_chances: bool,
    /// The index of its first count in the current list of tosses.
    pub first_count: usize,
}

impl<W> Hopeful<W> {
    /// The room that its coins of one round need in a list of tosses, given the number of groups in `Air::delays`.
    pub fn most_tosses(&self, delays: usize) -> usize {
        // A listener picks at most one link in each trial, and an event without trials is overwritten by the next.
        if self.pickings.is_some() { (self.links.len() * delays).min(BLOCK + 1) } else { self.links.len() }
    }
}

impl<W: Word> Real<'_, W> {
    /// Lists the listeners that have a link from a sender that takes part in the window.
    pub(super) fn gather(&mut self, frontier: &Frontier<W>, occasion: Occasion) {
        kernel!(GatherLinks, W, self.gather_hopefuls(frontier, occasion));
    }

    #[inline(always)]
    fn gather_hopefuls(&mut self, frontier: &Frontier<W>, occasion: Occasion) {
        let Frontier { layout, listeners, awake, block, .. } = frontier;
        self.hopefuls.clear();
        self.masks.resize(frontier.senders.slots.len(), [W::NONE; 2]);
        let mut start = 0;
        for (listener, (&rank, &open)) in listeners.ranks.iter().zip(&listeners.open).enumerate() {
            let trials = open & *awake;
            if !trials.any() {
                continue;
            }
            let (end, neighbours) = self.gather_links(frontier, occasion, (rank, trials), start);
            let links = &self.links[start..end];
            let Some(first) = links.first() else { continue };
            let station = layout.station(rank);
            let has_own_coins = tosses_for_itself(self.channel, occasion.window.law, neighbours);
            self.hopefuls.push(Hopeful {
                trials,
                listener,
                station,
                links: start..end,
                all_block: first.blockers(links) == links.len(),
                pickings: has_own_coins.then(|| block.child(station.into()).pickings()),
                has_equal_chances: has_own_coins && links.iter().all(|link| link.intact == first.intact),
                first_count: 0,
            });
            start = end;
        }
    }

    /// Writes into `links`, from index `start`, a listener's links whose senders take part in some of `trials`. Returns the index
    /// after the last one, and the number of all the listener's neighbours.
    #[inline(always)]
    fn gather_links(
        &mut self,
        frontier: &Frontier<W>,
        occasion: Occasion,
        (rank, trials): (Rank, W),
        start: usize,
    ) -> (usize, usize) {
        let Frontier { layout, senders, .. } = frontier;
        if self.links.len() <= start + senders.slots.len() {
            self.links.resize(start + senders.slots.len() + 1, Link::default());
        }
        let (channel, links, arcs) = (self.channel, &mut self.links[..], layout.arcs_to(rank));
        let blocking_prefix = if channel.rule == Rule::Clear { 0 } else { u32::MAX };
        let mut passed = 0;
        let mut end = start;
        for &word in layout.row(rank) {
            for neighbour in senders.live.among(word) {
                let position = passed + (word.bits & ((1 << (neighbour % 64)) - 1)).count_ones();
                let arc = arcs.get(position as usize).copied().unwrap_or(Some(Quality::PERFECT));
                let Quality { delivery, strength } = arc.unwrap_or(Quality::PERFECT);
                let slot = senders.slot_of[neighbour as usize];
                let sender = &senders.slots[slot as usize];
                let deliveries = sender.key.deliveries(occasion.turn);
                links[end] = Link { slot, blocking_prefix, intact: channel.intact(delivery), strength, deliveries };
                end += usize::from(arc.is_some() & (sender.trials(occasion.role) & trials).any());
            }
            passed += word.bits.count_ones();
        }
        if matches!(channel.rule, Rule::Capture { .. }) {
            sort_by_strength(channel, &mut links[start..end]);
        }
        (end, passed as usize)
    }
}

/// Puts the strongest link first, and finds the prefix that can block each link.
#[inline(always)]
fn sort_by_strength(channel: &Channel, links: &mut [Link]) {
    links.sort_unstable_by(|a, b| b.strength.total_cmp(&a.strength));
    let mut blockers = 0;
    for index in 0..links.len() {
        while blockers < links.len() && channel.blocks(links[index].strength, links[blockers].strength) {
            blockers += 1;
        }
        links[index].blocking_prefix = blockers as u32;
    }
}

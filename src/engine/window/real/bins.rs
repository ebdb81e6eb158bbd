//! The `bins` law on a real channel. A sender transmits once, so each link needs at most one coin.
//!
//! A listener with few links compares the places of every pair of them. It then needs a link's coin only where no other sender
//! blocks that link, and the coins of many such listeners are [tossed together](super::tosses). Here are the places of two senders
//! under the rule `collision`, with lost transmissions in brackets:
//!
//! ```text
//! trial          0      1      2      3
//! A              2      4     (1)    (3)
//! B              5     (4)     6     (7)
//! needs coins   yes     no    yes    yes
//! heard         yes     no    yes     no
//! ```
//!
//! That settles every trial if a lost transmission is still audible as noise. If the channel drops it, trial 1 hears A after
//! all, so the trials that had several senders and heard nothing go on to a full search, with a coin for every link. So do the
//! trials whose round is needed, and those of a listener with many links. The searches are in `arrivals.rs`.

use super::arrivals::{AUDIBLE, Arrivals, INTACT, SENT, strike_out_the_blocked};
use super::links::{Hopeful, Link};
use super::tosses::Event;
use super::{Occasion, Real};
use crate::bits::planes::{Numbers, assign};
use crate::bits::{Coins, Count, Word};
use crate::channel::Rule;
use crate::engine::choices::{Transmission, delivery_child};
use crate::engine::window::bins::Bins;
use crate::engine::window::contests::may_end;
use crate::engine::window::frontier::Frontier;
use crate::engine::window::places::{Drawer, Places};
use crate::engine::window::scan_space::ScanSpace;
use crate::engine::window::senders::Sender;

/// With more links than this, comparing every pair takes longer than a full search.
const FEW_LINKS: usize = 24;
/// The listeners whose coins are tossed together.
const BATCH: usize = 64;

/// The digits of a coin that are tossed before the first check, where coins are tossed one by one.
const DIGITS: u32 = 6;

/// The memory that the player of a perfect channel lends to a window under the `bins` law.
pub struct BinsSpace<'a, W> {
    pub drawers: &'a mut [Drawer<W>],
    pub drawn: &'a mut [W],
    pub tried: &'a mut [W],
    pub scratch: &'a mut ScanSpace<W>,
}

/// The trials in which the transmission on a link is not spoilt, given [`Real::unspoilt`].
#[inline(always)]
fn unspoilt<W: Word>(by_slot: &[W], link: &Link) -> W {
    by_slot.get(link.slot as usize).copied().unwrap_or(W::ALL)
}

impl<W: Word> Real<'_, W> {
    #[inline(always)]
    pub fn play_bins(
        &mut self,
        frontier: &mut Frontier<W>,
        occasion: Occasion,
        places: &Places,
        BinsSpace { drawers, drawn, tried, scratch }: BinsSpace<W>,
        last_moments: &mut Numbers<W>,
    ) {
        let Occasion { turn, role, moment, stride, .. } = occasion;
        let timed = may_end(frontier, role);
        let exact = if frontier.timing.is_some() { W::ALL } else { timed };
        let moments = last_moments.planes_up_to(moment + (1 << stride) - 1);
        assign(moments, timed, moment);
        self.gather(frontier, occasion);
        if self.channel.sender_loss > 0.0 {
            self.draw_spoiling(&mut frontier.senders.slots, occasion);
        }

        let can_collide = self.channel.rule != Rule::Clear;
        let count = self.want(
            &mut frontier.senders.slots,
            #[inline(always)]
            |hopeful| can_collide && hopeful.links.len() > 1 || (hopeful.trials & exact).any(),
        );
        for (drawer, &slot) in drawers.iter_mut().zip(&self.wanted[..count]) {
            let sender = &frontier.senders.slots[slot as usize];
            *drawer = Drawer { trials: sender.trials(role), key: sender.key, at: slot as usize * stride };
        }
        kernel!(DrawRealPlaces, W, places.draw(&mut drawers[..count], turn, drawn));

        let (tried, own) = tried.split_at_mut(64);
        let tried = &mut tried[..places.bits];
        kernel!(HearAmongFew, W, self.hear_among_few(frontier, occasion, drawn, tried, exact));
        let Frontier { listeners, senders, timing, .. } = frontier;
        let latest = &mut if timing.is_some() { own } else { &mut *moments }[..places.bits];
        let mut bins = Bins { places, drawn, tried, scratch, latest, timed: exact };
        for index in 0..self.hopefuls.len() {
            let Hopeful { trials, listener, .. } = self.hopefuls[index];
            if trials.any() {
                listeners.open[listener] &=
                    !kernel!(SearchAllLinks, W, self.search(index, &senders.slots, occasion, &mut bins));
                if let Some(timing) = timing {
                    timing.add_places(listeners.ranks[listener], bins.latest, places);
                }
            }
        }
        if let Some(timing) = timing {
            timing.end_places(&mut moments[..places.bits], timed);
        }
    }

    /// Finds the trials in which each sender's transmission is not spoilt.
    #[inline(always)]
    fn draw_spoiling(&mut self, senders: &mut [Sender<W>], Occasion { turn, role, .. }: Occasion) {
        self.unspoilt.resize(senders.len(), W::NONE);
        let count = self.want(senders, |_| true);
        for &slot in &self.wanted[..count] {
            let sender = &senders[slot as usize];
            let coins = Coins::new(sender.key.spoiling(Transmission { turn, round: 0 }));
            self.unspoilt[slot as usize] = !coins.chance(self.channel.sender_loss, sender.trials(role));
        }
    }

    /// Lets the listeners with few links hear, except in the `exact` trials, whose round is needed. Leaves them the trials that
    /// need a full search.
    #[inline(always)]
    fn hear_among_few(
        &mut self,
        frontier: &mut Frontier<W>,
        occasion: Occasion,
        drawn: &[W],
        spare: &mut [W],
        exact: W,
    ) {
        let (channel, senders) = (self.channel, &frontier.senders.slots[..]);
        for batch in self.hopefuls.chunks_mut(BATCH) {
            let mut tosses = self.toss_space.list(batch.len() * FEW_LINKS);
            for hopeful in batch.iter_mut() {
                let count = tosses.begin_flag();
                let (links, trials) = (&self.links[hopeful.links.clone()], hopeful.trials & !exact);
                if links.len() > FEW_LINKS || !trials.any() {
                    continue;
                }
                let masks = &mut self.masks[..links.len()];
                let mut sent = Count::ZERO;
                for (link, masks) in links.iter().zip(masks.iter_mut()) {
                    *masks = [senders[link.slot as usize].trials(occasion.role) & trials; 2];
                    sent.add(masks[SENT]);
                }
                let can_collide = channel.rule != Rule::Clear;
                hopeful.trials &= if can_collide && channel.drops_the_lost() { exact | sent.many } else { exact };
                if can_collide && links.len() > 1 {
                    strike_out_the_blocked(links, masks, (drawn, occasion.stride), spare);
                }
                for (link, &mut [_, unblocked]) in links.iter().zip(masks) {
                    let child = delivery_child(0, hopeful.station);
                    let trials = unblocked & unspoilt(&self.unspoilt, link);
                    tosses.add(Event { key: link.deliveries, child, chance: link.intact, count }, trials);
                }
            }
            for (hopeful, flag) in batch.iter_mut().zip(tosses.settle()) {
                let heard = flag.many;
                frontier.listeners.open[hopeful.listener] &= !heard;
                hopeful.trials &= !heard;
            }
        }
    }

    /// Tosses for every link of the hopeful listener with this `index`, and returns the trials in which it hears.
    #[inline(always)]
    fn search(&mut self, index: usize, senders: &[Sender<W>], occasion: Occasion, bins: &mut Bins<W>) -> W {
        let Hopeful { trials, station, ref links, .. } = self.hopefuls[index];
        let (channel, links) = (self.channel, &self.links[links.clone()]);
        let mut audible = Count::ZERO;
        let mut some_intact = W::NONE;
        for (link, masks) in links.iter().zip(&mut self.masks) {
            let sent = senders[link.slot as usize].trials(occasion.role) & trials;
            let coins = Coins::new(link.deliveries.child(delivery_child(0, station)));
            masks[INTACT] = coins.chance_from(DIGITS, link.intact, sent & unspoilt(&self.unspoilt, link));
            masks[AUDIBLE] = if channel.drops_the_lost() { masks[INTACT] } else { sent };
            audible.add(masks[AUDIBLE]);
            some_intact |= masks[INTACT];
        }
        let may_collide = if channel.rule == Rule::Clear { W::NONE } else { audible.many };
        let contested = some_intact & (may_collide | bins.timed);
        if !contested.any() {
            return some_intact;
        }
        let arrivals = Arrivals { links, masks: &self.masks[..links.len()], stride: occasion.stride };
        let heard = if channel.rule == Rule::Collision {
            arrivals.any_single(bins, &mut self.rivals, contested)
        } else {
            arrivals.any_unblocked(bins, contested)
        };
        heard | some_intact & !contested
    }
}

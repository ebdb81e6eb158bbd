//! The `bins` law on a real channel. A sender transmits once, so each link needs at most one coin.
//!
//! Coins are the largest cost, and a listener needs to hear only one transmission. So its links are first tried in turn, each
//! in the trials that have not heard yet. A link's coin is tossed only where no other sender blocks it. Here are the places
//! of two senders under the rule `collision`, with lost transmissions in brackets:
//!
//! ```text
//! trial          0      1      2      3
//! A              2      4     (1)    (3)
//! B              5     (4)     6     (7)
//! coin of A      x             x      x
//! coin of B                    x      x
//! heard         yes     no    yes     no
//! ```
//!
//! That settles every trial if a lost transmission is still audible as noise. If the channel drops it, trial 1 hears A after
//! all, so the trials that had a collision and heard nothing go on to a full search, with a coin for every link. So do the
//! trials of a listener with too many links to try in turn. The searches are in `arrivals.rs`.

use super::arrivals::{AUDIBLE, Arrivals, INTACT};
use super::{Link, Occasion, Real};
use crate::bits::planes::{Numbers, assign};
use crate::bits::{Coins, Count, Word};
use crate::channel::{Channel, Rule};
use crate::engine::choices::Transmission;
use crate::engine::window::bins::Bins;
use crate::engine::window::contests::may_end;
use crate::engine::window::frontier::Frontier;
use crate::engine::window::places::{Drawer, Places};
use crate::engine::window::scan_space::ScanSpace;
use crate::engine::window::senders::Sender;

/// So many tries take about as long as tossing for every link, because a try compares one place with those of all links.
const MOST_TRIES: usize = 16;

/// The digits of a coin that are tossed before the first check. A link is mostly tried in few trials.
const DIGITS: u32 = 6;

/// The number of a listener's links that are worth trying in turn. It changes the speed, and never a result.
#[inline(always)]
fn tries_that_pay(channel: &Channel, links: &[Link], places: &Places) -> usize {
    // Most tries fail where the links are poor, and where there are far more of them than places.
    let are_poor = links.iter().filter(|link| link.intact < 0.5).count() > links.len() / 2;
    let is_crowded = links.len() > MOST_TRIES.max(2 * places.k as usize * places.one_of as usize);
    match channel.rule {
        Rule::Collision if are_poor || is_crowded => 0,
        Rule::Collision => MOST_TRIES,
        Rule::Capture { .. } if are_poor && channel.drops_the_lost() => 0,
        Rule::Capture { .. } | Rule::Clear => links.len(),
    }
}

/// What the coins of one listener's links depend on.
#[derive(Clone, Copy)]
struct Ends<'a, W> {
    senders: &'a [Sender<W>],
    listener: u32,
    transmission: Transmission,
}

impl<W: Word> Ends<'_, W> {
    /// Returns the `trials` in which a transmission on this link arrives intact.
    #[inline(always)]
    fn intact(self, channel: &Channel, link: &Link, mut trials: W) -> W {
        let sender = self.senders[link.slot as usize].key;
        if channel.sender_loss > 0.0 {
            trials &= !Coins::new(sender.spoiling(self.transmission)).chance_from(DIGITS, channel.sender_loss, trials);
        }
        if link.intact >= 1.0 {
            return trials;
        }
        Coins::new(sender.delivery(self.transmission, self.listener)).chance_from(DIGITS, link.intact, trials)
    }
}

impl<W: Word> Real<'_, W> {
    #[inline(always)]
    pub fn play_bins(
        &mut self,
        frontier: &mut Frontier<W>,
        Occasion { turn, role, moment, stride, .. }: Occasion,
        places: &Places,
        (drawers, drawn, tried, scratch): (&mut [Drawer<W>], &mut [W], &mut [W], &mut ScanSpace<W>),
        last_moments: &mut Numbers<W>,
    ) {
        let timed = may_end(frontier, role);
        let moments = last_moments.planes_up_to(moment + (1 << stride) - 1);
        assign(moments, timed, moment);
        let Frontier { layout, listeners, senders, awake, timing, .. } = frontier;
        let exact = if timing.is_some() { W::ALL } else { timed };
        let (tried, own) = tried.split_at_mut(64);
        self.forget_draws(senders.slots.len());
        for (&rank, open) in listeners.ranks.iter().zip(&mut listeners.open) {
            let waiting = *open & *awake;
            if !waiting.any() {
                continue;
            }
            let count = self.gather(layout, senders, (rank, waiting), role, 0);
            let mut sent = Count::ZERO;
            for (link, masks) in self.links[..count].iter().zip(&mut self.masks) {
                *masks = [senders.slots[link.slot as usize].trials(role) & waiting; 2];
                sent.add(masks[AUDIBLE]);
            }
            if self.channel.rule == Rule::Clear {
                sent.many = W::NONE;
            }
            if (sent.many | sent.some & exact).any() {
                let mut len = 0;
                for link in &self.links[..count] {
                    let slot = link.slot as usize;
                    let sender = &senders.slots[slot];
                    drawers[len] = Drawer { trials: sender.trials(role), key: sender.key, at: slot * stride };
                    len += usize::from(std::mem::replace(&mut self.stamps[slot], self.stamp) != self.stamp);
                }
                places.draw(&mut drawers[..len], turn, drawn);
            }
            let tried = &mut tried[..places.bits];
            let latest = &mut if timing.is_some() { &mut *own } else { &mut *moments }[..places.bits];
            let mut bins = Bins { places, drawn, tried, scratch, latest, timed: exact };
            let transmission = Transmission { turn, round: 0 };
            let ends = Ends { senders: &senders.slots, listener: layout.station(rank), transmission };
            *open &= !self.hear(&mut bins, (count, stride), ends, sent);
            if let Some(timing) = timing.as_mut().filter(|_| count > 0) {
                timing.add_places(rank, bins.latest, places);
            }
        }
        if let Some(timing) = timing {
            timing.end_places(&mut moments[..places.bits], timed);
        }
    }

    /// Returns the trials in which a listener hears one of its first `count` links. `sent` counts their transmissions, and
    /// has many only where they can collide.
    #[inline(always)]
    fn hear(&mut self, bins: &mut Bins<W>, (count, stride): (usize, usize), ends: Ends<W>, sent: Count<W>) -> W {
        let channel = self.channel;
        let links = &self.links[..count];
        let most_tries = tries_that_pay(channel, links, bins.places);
        // A trial whose round is needed must try every link, and may hear an earlier one where a collision is lost.
        let in_doubt = if channel.drops_the_lost() { sent.many } else { W::NONE };
        let searched = sent.some & bins.timed & if count > most_tries { W::ALL } else { in_doubt };
        let arrivals = Arrivals { links, masks: &self.masks[..count], stride, several: sent.many };
        let (heard, untried) = arrivals.try_in_turn(
            bins,
            sent.some & !searched,
            most_tries,
            #[inline(always)]
            |link, trials| ends.intact(channel, link, trials),
        );
        let left = (searched | untried | in_doubt) & !heard;
        if !left.any() {
            return heard;
        }
        heard | kernel!(SearchAllLinks, W, self.search(bins, (count, stride), ends, left))
    }

    /// Tosses for every link in these `trials`, and returns those in which the listener hears.
    #[inline(always)]
    fn search(&mut self, bins: &mut Bins<W>, (count, stride): (usize, usize), ends: Ends<W>, trials: W) -> W {
        let links = &self.links[..count];
        let mut audible = Count::ZERO;
        let mut some_intact = W::NONE;
        for (link, masks) in links.iter().zip(&mut self.masks) {
            let arrived = ends.intact(self.channel, link, masks[AUDIBLE] & trials);
            masks[INTACT] = arrived;
            masks[AUDIBLE] = if self.channel.drops_the_lost() { arrived } else { masks[AUDIBLE] };
            audible.add(masks[AUDIBLE]);
            some_intact |= arrived;
        }
        let contested = some_intact & (audible.many | bins.timed);
        if !contested.any() {
            return some_intact;
        }
        let arrivals = Arrivals { links, masks: &self.masks[..count], stride, several: audible.many };
        let heard = if self.channel.rule == Rule::Collision {
            arrivals.any_single(bins, &mut self.rivals, contested)
        } else {
            arrivals.try_in_turn(bins, contested, count, |_, trials| trials).0
        };
        heard | some_intact & !contested
    }
}

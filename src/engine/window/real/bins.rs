//! The `bins` law on a real channel. A sender transmits once, so each link needs one coin.
//!
//! The links' coins are tossed first. They give the trials in which each transmission is intact, and those in which it
//! is audible. A lost transmission is still audible as noise, unless the channel drops it. Places are drawn only if
//! something is intact, and either a collision is possible or the round is needed.
//!
//! Here are the places of two senders under the rule `collision`, with noise in brackets:
//!
//! ```text
//! trial     0      1      2      3
//! A         2      4     (1)    (3)
//! B         5     (4)     6     (7)
//! heard    yes     no    yes     no
//! ```
//!
//! To reuse the search of a perfect channel, noise is listed as two rivals. It then collides with itself, so in trial 2
//! place 1 is no single and the listener hears B at place 6. Under the other rules, each intact link is compared with
//! the links that can block it.

use super::{Link, Occasion, Real, intact};
use crate::bits::planes::{Numbers, assign, lower, raise};
use crate::bits::{Count, Word};
use crate::channel::Rule;
use crate::engine::choices::Transmission;
use crate::engine::window::bins::Bins;
use crate::engine::window::contests::may_end;
use crate::engine::window::frontier::Frontier;
use crate::engine::window::places::Places;
use crate::engine::window::rival::{Rival, differ};
use crate::engine::window::scan_space::ScanSpace;

const AUDIBLE: usize = 0;
const INTACT: usize = 1;

impl<W: Word> Real<'_, W> {
    #[inline(always)]
    pub fn play_bins(
        &mut self,
        frontier: &mut Frontier<W>,
        Occasion { turn, role, moment, stride, .. }: Occasion,
        places: &Places,
        (drawn, tried, scratch): (&mut [W], &mut [W], &mut ScanSpace<W>),
        last_moments: &mut Numbers<W>,
    ) {
        let timed = may_end(frontier, role);
        let moments = last_moments.planes_up_to(moment + (1 << stride) - 1);
        assign(moments, timed, moment);
        let Frontier { layout, listeners, senders, awake, timing, .. } = frontier;
        let exact = if timing.is_some() { W::ALL } else { timed };
        let (tried, own) = tried.split_at_mut(64);
        let channel = self.channel;
        self.forget_draws(senders.slots.len());
        for (&rank, open) in listeners.ranks.iter().zip(&mut listeners.open) {
            let waiting = *open & *awake;
            if !waiting.any() {
                continue;
            }
            let count = self.gather(layout, senders, (rank, waiting), role, 0);
            let mut audible = Count::ZERO;
            let mut some_intact = W::NONE;
            for (link, masks) in self.links[..count].iter().zip(&mut self.masks) {
                let sender = &senders.slots[link.slot as usize];
                let sent = sender.trials(role) & waiting;
                let ends = (sender.key, layout.station(rank));
                let arrived = intact::<W, 10>(channel, ends, Transmission { turn, round: 0 }, link.intact, sent);
                *masks = [if channel.drops_the_lost() { arrived } else { sent }, arrived];
                audible.add(masks[AUDIBLE]);
                some_intact |= arrived;
            }
            let contested = some_intact & if channel.rule == Rule::Clear { exact } else { audible.many | exact };
            *open &= !some_intact | contested;
            if !contested.any() {
                continue;
            }
            for link in &self.links[..count] {
                let slot = link.slot as usize;
                if std::mem::replace(&mut self.stamps[slot], self.stamp) != self.stamp {
                    let sender = &senders.slots[slot];
                    places.draw(sender.key, turn, sender.trials(role), &mut drawn[slot * stride..][..places.bits]);
                }
            }
            let tried = &mut tried[..places.bits];
            let latest = &mut if timing.is_some() { &mut *own } else { &mut *moments }[..places.bits];
            let mut bins = Bins { places, drawn, tried, scratch, latest, timed: exact };
            let contest = Arrivals { links: &self.links[..count], masks: &self.masks[..count], stride };
            *open &= !if channel.rule == Rule::Collision {
                contest.any_single(&mut bins, &mut self.rivals, contested)
            } else {
                contest.any_unblocked(&mut bins, contested)
            };
            if let Some(timing) = timing {
                timing.add_places(rank, bins.latest, places);
            }
        }
        if let Some(timing) = timing {
            timing.end_places(&mut moments[..places.bits], timed);
        }
    }
}

/// The transmissions that reach one listener: its links, and for each link the trials in which it is audible and
/// intact.
#[derive(Clone, Copy)]
struct Arrivals<'a, W> {
    links: &'a [Link],
    masks: &'a [[W; 2]],
    stride: usize,
}

impl<W: Word> Arrivals<'_, W> {
    #[inline(always)]
    fn place<'d>(&self, link: &Link, drawn: &'d [W], bits: usize) -> &'d [W] {
        &drawn[link.slot as usize * self.stride..][..bits]
    }

    /// Returns the `trials` in which an intact transmission is a single. Each of `trials` must have an intact
    /// transmission.
    #[inline(always)]
    fn any_single(self, bins: &mut Bins<W>, rivals: &mut Vec<Rival<W>>, trials: W) -> W {
        let heard = trials & !bins.timed & self.first_intact_is_single(bins);
        let left = trials & !heard;
        if !left.any() {
            return heard;
        }
        if rivals.len() <= 3 * self.links.len() {
            rivals.resize(3 * self.links.len() + 1, Rival::ABSENT);
        }
        // Noise is listed twice: it then collides with itself, and with whatever shares its round.
        let mut count = 0;
        for is_noise in [false, true, true] {
            for (link, masks) in self.links.iter().zip(self.masks) {
                let part = left & if is_noise { masks[AUDIBLE] & !masks[INTACT] } else { masks[INTACT] };
                rivals[count].set(part, link.slot as usize * self.stride);
                count += usize::from(part.any());
            }
        }
        heard | bins.decide(&mut rivals[..count], left)
    }

    /// Returns the trials in which no other audible transmission shares the place of the first intact one. Under light
    /// load this settles nearly every trial. The result means nothing in a trial with no intact transmission.
    #[inline(always)]
    fn first_intact_is_single(self, bins: &mut Bins<W>) -> W {
        let bits = bins.places.bits;
        for (link, masks) in self.links.iter().zip(self.masks).rev() {
            for (tried, &plane) in bins.tried.iter_mut().zip(self.place(link, bins.drawn, bits)) {
                *tried = masks[INTACT].select(plane, *tried);
            }
        }
        let mut holders = Count::ZERO;
        for (link, masks) in self.links.iter().zip(self.masks) {
            holders.add(masks[AUDIBLE] & !differ(bins.tried, self.place(link, bins.drawn, bits)));
        }
        !holders.many
    }

    /// Returns the `trials` in which an intact transmission shares its round with no transmission that blocks it.
    #[inline(always)]
    fn any_unblocked(self, bins: &mut Bins<W>, trials: W) -> W {
        let bits = bins.places.bits;
        let timed = trials & bins.timed;
        bins.tried.fill(W::ALL);
        let mut heard = W::NONE;
        for (index, (link, masks)) in self.links.iter().zip(self.masks).enumerate() {
            let own = self.place(link, bins.drawn, bits);
            let mut hopeful = masks[INTACT] & trials & (!heard | timed);
            for other in 0..link.blockers as usize {
                if !hopeful.any() {
                    break;
                }
                let apart = differ(own, self.place(&self.links[other], bins.drawn, bits));
                hopeful &= apart | !self.masks[other][AUDIBLE] | W::bit_of((other == index).into(), 0);
            }
            if timed.any() {
                lower(bins.tried, own, hopeful);
            }
            heard |= hopeful;
        }
        raise(bins.latest, bins.tried, timed & heard);
        heard
    }
}

//! The two searches for a transmission that a listener hears, under the `bins` law on a real channel.
//!
//! Trying the links in turn works under every rule: each link is compared with the links that can block it. That takes long
//! where many links collide, so the rule `collision` can also use the search of a perfect channel. For that, noise is listed as
//! two rivals. It then collides with itself, and so is never taken for a single.

use super::Link;
use crate::bits::Word;
use crate::bits::planes::{lower, raise};
use crate::engine::window::bins::Bins;
use crate::engine::window::rival::{Rival, differ};

pub const AUDIBLE: usize = 0;
pub const INTACT: usize = 1;

/// The transmissions that reach one listener.
#[derive(Clone, Copy)]
pub struct Arrivals<'a, W> {
    pub links: &'a [Link],
    /// For each link, the trials in which it is audible, and those in which it is not known to be lost.
    pub masks: &'a [[W; 2]],
    /// The trials in which transmissions can collide. Places may not have been drawn for the others, unless they are timed.
    pub several: W,
    pub stride: usize,
}

impl<W: Word> Arrivals<'_, W> {
    #[inline(always)]
    fn place<'d>(&self, link: &Link, drawn: &'d [W], bits: usize) -> &'d [W] {
        &drawn[link.slot as usize * self.stride..][..bits]
    }

    /// Returns the `trials` in which an intact transmission is a single. The masks must say which are intact.
    #[inline(always)]
    pub fn any_single(self, bins: &mut Bins<W>, rivals: &mut Vec<Rival<W>>, trials: W) -> W {
        if rivals.len() <= 3 * self.links.len() {
            rivals.resize(3 * self.links.len() + 1, Rival::ABSENT);
        }
        let mut count = 0;
        for is_noise in [false, true, true] {
            for (link, masks) in self.links.iter().zip(self.masks) {
                let part = trials & if is_noise { masks[AUDIBLE] & !masks[INTACT] } else { masks[INTACT] };
                rivals[count].set(part, link.slot as usize * self.stride);
                count += usize::from(part.any());
            }
        }
        bins.decide(&mut rivals[..count], trials)
    }

    /// Tries links in turn, each in those `trials` that it can still change, and asks `is_intact` where nothing blocks it.
    /// Returns the trials that have heard, and those that had links left after `most_tries`. None of those may be timed.
    #[inline(always)]
    pub fn try_in_turn(
        self,
        bins: &mut Bins<W>,
        trials: W,
        mut most_tries: usize,
        is_intact: impl Fn(&Link, W) -> W,
    ) -> (W, W) {
        let bits = bins.places.bits;
        let timed = trials & bins.timed;
        if timed.any() {
            bins.tried.fill(W::ALL);
        }
        let (mut heard, mut untried) = (W::NONE, W::NONE);
        for (index, (link, masks)) in self.links.iter().zip(self.masks).enumerate() {
            let mut hopeful = masks[INTACT] & trials & (!heard | timed);
            if most_tries == 0 {
                untried |= hopeful;
                continue;
            }
            if !hopeful.any() {
                continue;
            }
            most_tries -= 1;
            let own = self.place(link, bins.drawn, bits);
            if (hopeful & self.several).any() {
                for other in 0..link.blockers as usize {
                    let apart = differ(own, self.place(&self.links[other], bins.drawn, bits));
                    hopeful &= apart | !self.masks[other][AUDIBLE] | W::bit_of((other == index).into(), 0);
                    if other % 8 == 7 && !hopeful.any() {
                        break;
                    }
                }
            }
            hopeful = is_intact(link, hopeful);
            if timed.any() {
                lower(bins.tried, own, hopeful);
            }
            heard |= hopeful;
        }
        if timed.any() {
            raise(bins.latest, bins.tried, timed & heard);
        }
        (heard, untried)
    }
}

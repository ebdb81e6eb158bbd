//! The searches for a transmission that a listener hears, under the `bins` law on a real channel.
//!
//! Comparing each link with the links that can block it works under every rule. That takes long where many links collide, so the
//! rule `collision` can also use the search of a perfect channel. For that, noise is listed as two rivals. It then collides with
//! itself, and so is never taken for a single.

use super::links::Link;
use crate::bits::Word;
use crate::bits::planes::{lower, raise, with_scratch};
use crate::engine::window::bins::Bins;
use crate::engine::window::rival::{Rival, differ};

/// The positions of a link's two masks in a full search.
pub const AUDIBLE: usize = 0;
pub const INTACT: usize = 1;
/// The positions of a link's two masks while all pairs of links are compared.
pub const SENT: usize = 0;
const UNBLOCKED: usize = 1;

/// The transmissions that reach one listener.
#[derive(Clone, Copy)]
pub struct Arrivals<'a, W> {
    pub links: &'a [Link],
    /// For each link, the trials in which it is audible, and those in which it is intact.
    pub masks: &'a [[W; 2]],
    pub stride: usize,
}

impl<W: Word> Arrivals<'_, W> {
    #[inline(always)]
    fn place<'d>(&self, link: &Link, drawn: &'d [W], bits: usize) -> &'d [W] {
        &drawn[link.slot as usize * self.stride..][..bits]
    }

    /// Returns the `trials` in which an intact transmission is a single.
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

    /// Returns the `trials` in which no other audible transmission blocks some intact one.
    #[inline(always)]
    pub fn any_unblocked(self, bins: &mut Bins<W>, trials: W) -> W {
        let bits = bins.places.bits;
        let timed = trials & bins.timed;
        if timed.any() {
            bins.tried.fill(W::ALL);
        }
        let mut heard = W::NONE;
        for (index, (link, masks)) in self.links.iter().zip(self.masks).enumerate() {
            let mut unblocked = masks[INTACT] & trials & (!heard | timed);
            if !unblocked.any() {
                continue;
            }
            let own = self.place(link, bins.drawn, bits);
            for other in 0..link.blockers(self.links) {
                let apart = differ(own, self.place(&self.links[other], bins.drawn, bits));
                unblocked &= apart | !self.masks[other][AUDIBLE] | W::bit_of((other == index).into(), 0);
                if other % 8 == 7 && !unblocked.any() {
                    break;
                }
            }
            if timed.any() {
                lower(bins.tried, own, unblocked);
            }
            heard |= unblocked;
        }
        if timed.any() {
            raise(bins.latest, bins.tried, timed & heard);
        }
        heard
    }
}

/// Compares the places of all pairs of `links`, and strikes out of each link's `UNBLOCKED` mask the trials in which another link
/// blocks it. The channel's rule must not be `clear`.
#[inline(always)]
pub fn strike_out_the_blocked<W: Word>(
    links: &[Link],
    masks: &mut [[W; 2]],
    (drawn, stride): (&[W], usize),
    spare: &mut [W],
) {
    with_scratch(
        spare,
        #[inline(always)]
        |own| {
            let bits = own.len();
            for (index, link) in links.iter().enumerate() {
                own.copy_from_slice(&drawn[link.slot as usize * stride..][..bits]);
                let [sent, mut unblocked] = masks[index];
                for later in index + 1..links.len() {
                    let same = !differ(own, &drawn[links[later].slot as usize * stride..][..bits]);
                    let [later_sent, later_unblocked] = &mut masks[later];
                    // Under `collision` and `capture` alike, a link blocks every later one.
                    *later_unblocked &= !(same & sent);
                    if later < link.blockers(links) {
                        unblocked &= !(same & *later_sent);
                    }
                }
                masks[index][UNBLOCKED] = unblocked;
            }
        },
    );
}

//! Decides a contest under the `bins` law: in which trials does some rival have a place to itself?
//!
//! Three searches give the same answer at different costs. Under light load almost any rival is alone, so the first
//! rival's place is tried. Where the round matters, the earliest place is tried. Under heavy load few rivals are alone,
//! so a [scan](super::scan) counts every round.
//!
//! A try counts the rivals that hold the tried place. One holder is a single. Several holders have collided, so they
//! are struck out and the trial tries again. Here are the places of three rivals, with a dash for no part:
//!
//! ```text
//! trial          0       1       2       3
//! A              2       4       -       6
//! B              5       4       3       6
//! C              5       1       7       6
//! first try      A      A, B     B    A, B, C
//! second try             C
//! heard         yes     yes     yes      no
//! ```
//!
//! Striking out is safe because all holders of a place go together, so no remaining rival can seem alone by mistake.

use super::places::{Places, SCAN_BITS};
use super::rival::{Rival, differ};
use super::scan_space::ScanSpace;
use crate::bits::coins::above;
use crate::bits::planes::{raise, with_scratch};
use crate::bits::{Count, Word};

pub struct Bins<'a, W> {
    pub places: &'a Places,
    /// The bit planes of all senders' places. A rival's `at` is an index into this slice.
    pub drawn: &'a [W],
    /// Scratch space for the planes of the place that is being tried.
    pub tried: &'a mut [W],
    pub scratch: &'a mut ScanSpace<W>,
    /// In the `timed` trials, the latest place at which a listener first heard a single.
    pub latest: &'a mut [W],
    /// The trials in which the round of the earliest single is needed, and not only whether there is a single.
    pub timed: W,
}

impl<W: Word> Bins<'_, W> {
    /// Returns the `trials` in which the listener hears one of two rivals, whose planes begin at `first` and `second`.
    /// If their places differ, both are alone and the earlier is heard first. If not, neither is heard.
    #[inline(always)]
    pub fn decide_pair(&mut self, first: usize, second: usize, trials: W) -> W {
        let bits = self.places.bits;
        let (first, second) = (&self.drawn[first..][..bits], &self.drawn[second..][..bits]);
        let heard = trials & differ(first, second);
        if (heard & self.timed).any() {
            raise_to_lower(self.latest, first, second, heard & self.timed);
        }
        heard
    }

    /// Returns the `trials` in which the listener hears a single, and raises `latest` in the timed ones. The list of
    /// `rivals` is overwritten.
    #[inline(always)]
    pub fn decide(&mut self, mut rivals: &mut [Rival<W>], mut trials: W) -> W {
        let mut heard = W::NONE;
        // Patience is the estimated cost of a scan, in tries. Trying for no longer than that before scanning is at most
        // twice as slow as the best choice.
        let mut patience = if self.is_crowded(rivals, trials) { 0 } else { self.places.k >> (SCAN_BITS + 1) };
        while patience > 0 {
            let timed = trials & self.timed;
            let count = if timed.any() { self.try_earliest(rivals) } else { self.try_first(rivals) };
            heard |= count.single();
            if timed.any() {
                raise(self.latest, self.tried, timed & count.single());
            }
            if !count.many.any() {
                return heard;
            }
            // The rivals that collided are struck out, and the trials with a collision go on with the other rivals.
            let mut kept = 0;
            let mut remaining = W::NONE;
            for index in 0..rivals.len() {
                let rival = rivals[index];
                let left = rival.trials & count.many & !rival.holds;
                rivals[kept] = Rival { trials: left, ..rival };
                kept += usize::from(left.any());
                remaining |= left;
            }
            if kept == 0 {
                return heard;
            }
            patience -= 1;
            rivals = &mut rivals[..kept];
            trials = remaining;
        }
        heard | kernel!(ScanRounds, W, self.scan(rivals, trials))
    }

    /// Estimates, from the first eight rivals, whether an average trial has more rivals than a third of the rounds.
    #[inline(always)]
    fn is_crowded(&self, rivals: &[Rival<W>], trials: W) -> bool {
        let crowd = 3 * rivals.len() as u64;
        let k = u64::from(self.places.k);
        if crowd <= k {
            return false;
        }
        let sample = &rivals[..rivals.len().min(8)];
        let mut taking_part = W::NONE;
        for rival in sample {
            taking_part = taking_part.lane_add(rival.trials.lane_ones());
        }
        taking_part.lane_sum() * crowd > k * sample.len() as u64 * trials.count()
    }

    /// Counts, in each trial, the rivals that share the place of the first one.
    #[inline(always)]
    fn try_first(&mut self, rivals: &mut [Rival<W>]) -> Count<W> {
        with_scratch(
            self.tried,
            #[inline(always)]
            |tried| {
                let mut count = Count::<W>::ZERO;
                for rival in rivals {
                    let place = &self.drawn[rival.at..][..tried.len()];
                    let mut differs = W::NONE;
                    for (tried, &plane) in tried.iter_mut().zip(place) {
                        // A trial that has had no rival yet takes this one's place.
                        *tried = count.some.select(*tried, plane);
                        differs |= *tried ^ plane;
                    }
                    rival.holds = rival.trials & !differs;
                    count = Count { some: count.some | rival.trials, many: count.many | count.some & rival.holds };
                }
                count
            },
        )
    }

    /// Counts, in each trial, the rivals that hold the earliest place: from the top plane down, where some
    /// holder has a 0, those with a 1 drop out.
    #[inline(always)]
    fn try_earliest(&mut self, rivals: &mut [Rival<W>]) -> Count<W> {
        let top = self.places.bits - 1;
        let mut some_zero = W::NONE;
        for rival in rivals.iter_mut() {
            rival.holds = rival.trials;
            some_zero |= rival.holds & !self.drawn[rival.at + top];
        }
        for bit in (1..=top).rev() {
            self.tried[bit] = !some_zero;
            let upper = &self.drawn[bit..];
            let lower = &self.drawn[bit - 1..][..upper.len()];
            let mut next_zero = W::NONE;
            for rival in rivals.iter_mut() {
                let (next, plane) = (lower[rival.at], upper[rival.at]);
                rival.holds &= !(some_zero & plane);
                next_zero |= rival.holds & !next;
            }
            some_zero = next_zero;
        }
        self.tried[0] = !some_zero;
        let mut count = Count::<W>::ZERO;
        for rival in rivals {
            rival.holds &= !(some_zero & self.drawn[rival.at]);
            count.add(rival.holds);
        }
        count
    }
}

/// Raises `latest` to the lower of two places, in `trials`.
#[inline(always)]
fn raise_to_lower<W: Word>(latest: &mut [W], first: &[W], second: &[W], trials: W) {
    let [mut first_is_later, mut first_raises, mut second_raises] = [W::NONE; 3];
    for ((&old, &a), &b) in latest.iter().zip(first).zip(second) {
        first_is_later = above(first_is_later, a, b);
        first_raises = above(first_raises, a, old);
        second_raises = above(second_raises, b, old);
    }
    let raised = trials & first_raises & second_raises;
    for ((old, &a), &b) in latest.iter_mut().zip(first).zip(second) {
        *old = raised.select(first_is_later.select(b, a), *old);
    }
}

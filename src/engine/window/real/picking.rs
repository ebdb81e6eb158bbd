//! The coins of a listener that [tosses for itself](crate::engine::choices::tosses_for_itself): one uniform number for
//! each round, which is compared with the delivery of whichever link was picked.
//!
//! A listener picks at most one link per trial and round, so one number can serve all its links. The leading digits of
//! the picked links' deliveries are merged into one set of planes, and a single comparison decides all trials. Here
//! link A delivers 3/4 and link B 3/8, in binary, and three digits stand for the ten that are used:
//!
//! ```text
//! trial         0       1       2       3
//! picked        A       B       B       A
//! delivery    0.110   0.011   0.011   0.110
//! number      0.101   0.101   0.001   0.110
//! intact       yes      no     yes     tie
//! ```
//!
//! A tie is settled by comparing the same number with the link's full delivery, so the law is exact. The number is
//! keyed by the trial's own round, without the time that the pacer made it sleep.

use super::{Link, Occasion};
use crate::bits::coins::above;
use crate::bits::{Coins, Key, Word};

/// The number of binary digits that are compared for all links at once. Ten settle all but one trial in a thousand.
const DIGITS: usize = 10;

pub struct OwnCoins<'a, W> {
    listener: Key,
    /// Whether all the listener's links in this contest have the same chance to deliver.
    pub is_even: bool,
    delays: &'a [(W, u64)],
    start: u64,
    phase_rounds: u64,
}

impl<'a, W: Word> OwnCoins<'a, W> {
    #[inline(always)]
    pub fn new(listener: Key, links: &[Link], delays: &'a [(W, u64)], occasion: Occasion) -> Self {
        let is_even = links.iter().all(|link| link.intact == links[0].intact);
        Self { listener, is_even, delays, start: occasion.start, phase_rounds: occasion.phase_rounds }
    }

    /// The stream of the listener's number for a `round` of the window, in the trials that have slept for `slept`
    /// phases.
    #[inline(always)]
    fn coins(&self, round: u32, slept: u64) -> Coins<W> {
        Coins::new(self.listener.picking(self.start - slept * self.phase_rounds + u64::from(round)))
    }

    /// Returns the `trials` in which the listener's number for this `round` is below `chance`.
    #[inline(always)]
    pub fn intact(&self, round: u32, chance: f64, trials: W) -> W {
        let mut intact = W::NONE;
        for &(delayed, slept) in self.delays {
            intact |= self.coins(round, slept).chance_from(8, chance, trials & delayed);
        }
        intact
    }

    /// Returns the trials in which the picked transmission is intact. For each link, the second word of its entry in
    /// `picked` holds the `trials` in which that link was picked.
    #[inline(always)]
    pub fn any_intact(&self, round: u32, links: &[Link], picked: &[[W; 2]], trials: W) -> W {
        let mut digits = [W::NONE; DIGITS];
        for &(delayed, slept) in self.delays {
            if (trials & delayed).any() {
                let mut coins = self.coins(round, slept);
                for digit in digits.iter_mut().rev() {
                    *digit |= delayed & coins.toss();
                }
            }
        }
        // Each trial picked at most one link, so the deliveries fit into one set of planes.
        let mut deliveries = [W::NONE; DIGITS];
        let mut tied = W::NONE;
        for (link, &[_, picked]) in links.iter().zip(picked) {
            let leading = ((link.intact * f64::from(1 << DIGITS)) as i32).min((1 << DIGITS) - 1) as u64;
            for (place, plane) in deliveries.iter_mut().enumerate() {
                *plane |= picked & W::bit_of(leading, place);
            }
            tied |= picked;
        }
        let mut intact = W::NONE;
        for (&delivery, &digit) in deliveries.iter().zip(&digits) {
            intact = above(intact, delivery, digit);
            tied &= !(delivery ^ digit);
        }
        if tied.any() {
            for (link, &[_, picked]) in links.iter().zip(picked) {
                if (tied & picked).any() {
                    intact |= self.intact(round, link.intact, tied & picked);
                }
            }
        }
        intact
    }
}

//! The coins of a listener that [tosses for itself](crate::engine::choices::tosses_for_itself): one uniform number for
//! each round, which is compared with the delivery of whichever link was picked.

use super::{Link, Occasion};
use crate::bits::coins::above;
use crate::bits::{Coins, Key, Word};

/// So many binary digits settle all but one trial in a thousand.
const DIGITS: usize = 10;

pub struct OwnCoins<'a, W> {
    listener: Key,
    /// Whether all its links lose alike.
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

    /// For a round of the window, in trials that have slept for so many phases.
    #[inline(always)]
    fn coins(&self, round: u32, slept: u64) -> Coins<W> {
        Coins::new(self.listener.picking(self.start - slept * self.phase_rounds + u64::from(round)))
    }

    /// Those of `trials` in which the number is below `chance`.
    #[inline(always)]
    pub fn intact(&self, round: u32, chance: f64, trials: W) -> W {
        let mut intact = W::NONE;
        for &(delayed, slept) in self.delays {
            intact |= self.coins(round, slept).chance_from(8, chance, trials & delayed);
        }
        intact
    }

    /// The trials in which what was picked is intact. The second word for a link has those of `trials` that picked it.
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

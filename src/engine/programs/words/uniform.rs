//! Draws uniform numbers whose bounds may differ between trials.
//!
//! A trial takes as many coins as its highest number has digits, and tries again if they spell too high a number.

use super::Machine;
use super::instructions::Routine;
use super::running::Snag;
use super::storage::{Plane, TILE};
use super::variables::Holder;
use crate::bits::coins::above;
use crate::bits::{Coins, Key, Ones, Word};
use crate::engine::choices::COINS_PER_ATTEMPT;

impl<W: Word> Machine<'_, W> {
    /// Draws a number from 0 to the routine's input.
    #[inline(always)]
    pub(super) fn draw_uniform(
        &mut self,
        holder: Holder,
        place: Key,
        is_below_power: bool,
        routine: &Routine,
        tile: usize,
    ) -> Result<(), Snag> {
        let (highest, digits) = (&routine.inputs[0].digits, &routine.result.digits);
        if highest.len() > digits.len() {
            self.check_fit(holder, routine.result.width(), routine, tile)?;
        }
        let takes_all_coins = highest.len() == digits.len() && highest.iter().all(|&digit| digit == Plane::ONES);
        let key = self.key.program_draw(place, self.now, 0);
        let mut view = self.storage.view(tile);
        let stations = view.stations_in(routine.mask, W::ALL);
        for &digit in digits.iter().filter(|_| !takes_all_coins) {
            view.clear(digit);
        }
        for rank in Ones(stations.into()).map(|station| tile * TILE + station) {
            let key = key.child(self.links.layout.station(rank as u32).into());
            if takes_all_coins {
                let mut coins = Coins::new(key);
                for &digit in digits {
                    *self.storage.word_mut(digit, rank) = coins.toss();
                }
            } else if is_below_power {
                self.draw_below_power(key, routine, rank);
            } else {
                self.draw_by_rejection(key, routine, rank);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn draw_below_power(&mut self, key: Key, routine: &Routine, rank: usize) {
        let trials = self.storage.word(routine.mask, rank);
        let mut coins = Coins::<W>::new(key);
        for (&digit, &highest) in routine.result.digits.iter().zip(&routine.inputs[0].digits) {
            let takers = self.storage.word(highest, rank) & trials;
            if !takers.any() {
                break;
            }
            *self.storage.word_mut(digit, rank) = coins.toss() & takers;
        }
    }

    #[inline(always)]
    fn draw_by_rejection(&mut self, key: Key, routine: &Routine, rank: usize) {
        let (highest, digits) = (&routine.inputs[0].digits, &routine.result.digits);
        let mut undrawn = self.storage.word(routine.mask, rank);
        // A trial takes a coin for a digit if its highest number has a 1 there or further up.
        let (limits, takers) = self.digit_words.split_at_mut(COINS_PER_ATTEMPT as usize);
        let mut taking = W::NONE;
        let mut count = 0;
        for digit in (0..digits.len().min(highest.len())).rev() {
            limits[digit] = self.storage.word(highest[digit], rank);
            taking |= limits[digit] & undrawn;
            takers[digit] = taking;
            count += usize::from(taking.any());
        }
        let mut skipped = 0;
        while undrawn.any() {
            let mut coins = Coins::<W>::after(key, skipped);
            let mut too_high = W::NONE;
            for digit in 0..count {
                let coin = coins.toss() & takers[digit];
                too_high = above(too_high, coin, limits[digit]);
                let drawn = self.storage.word_mut(digits[digit], rank);
                *drawn = undrawn.select(coin, *drawn);
            }
            undrawn &= too_high;
            skipped += COINS_PER_ATTEMPT;
        }
    }
}

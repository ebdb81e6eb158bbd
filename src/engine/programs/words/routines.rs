//! The work of a segment that is more than gates: checks, counts and uniform draws.

use super::Machine;
use super::figures::add_into;
use super::instructions::{Routine, Work};
use super::part::{Part, parts};
use super::running::Snag;
use super::storage::{Plane, TILE, Width};
use super::variables::Holder;
use crate::bits::coins::above;
use crate::bits::{Coins, Key, Word};
use crate::engine::ProgramTrial;
use crate::engine::choices::COINS_PER_ATTEMPT;

impl<W: Word> Machine<'_, W> {
    #[inline(always)]
    pub(super) fn run_routine(&mut self, routine: &Routine, tile: usize) -> Result<(), Snag> {
        match &routine.work {
            Work::Fail if self.storage.view(tile).either(routine.mask).any() => Err(Snag::GiveUp),
            Work::Fail => Ok(()),
            Work::Fit(holder) => self.check_fit(*holder, self.variables.width(*holder), routine, tile),
            Work::Uniform { holder, place } => {
                kernel!(DrawUniform, W, self.draw_uniform(*holder, *place, routine, tile))
            }
            Work::Evaluate { formula, .. } | Work::Draw { formula, .. } => {
                kernel!(ByFormula, W, self.by_formula(formula, routine, tile))
            }
            Work::Count => kernel!(AddCounts, W, self.count(routine, tile)),
            Work::Mark => {
                kernel!(Mark, W, self.mark(routine.mask, tile));
                Ok(())
            }
        }
    }

    /// Checks that a routine's first input fits in `width`, which is that of `holder`.
    #[inline(always)]
    fn check_fit(&mut self, holder: Holder, width: Width, routine: &Routine, tile: usize) -> Result<(), Snag> {
        let number = &routine.inputs[0];
        let tile = self.storage.view(tile);
        let sign = number.sign.unwrap_or(Plane::ZEROS);
        let mut too_wide = W::NONE;
        for part in parts::<W>() {
            let signs = tile.get(sign, part);
            let mut excess = if width.is_signed { Part::NONE } else { signs };
            for &digit in number.digits.iter().skip(width.digits) {
                excess = excess | (tile.get(digit, part) ^ signs);
            }
            too_wide |= (excess & tile.get(routine.mask, part)).either();
        }
        if !too_wide.any() {
            return Ok(());
        }
        let differs = |a: Plane, b: Plane| {
            parts::<W>()
                .any(|part| ((tile.get(a, part) ^ tile.get(b, part)) & tile.get(routine.mask, part)).either().any())
        };
        let digits = number.digits.iter().rposition(|&digit| differs(digit, sign)).map_or(0, |top| top + 1);
        Err(Snag::TooNarrow(holder, Width { digits, is_signed: differs(sign, Plane::ZEROS) }))
    }

    /// Draws a number from 0 to the routine's input. A trial takes as many coins as its input has digits, and tries again
    /// if they spell too high a number.
    #[inline(always)]
    fn draw_uniform(&mut self, holder: Holder, place: Key, routine: &Routine, number: usize) -> Result<(), Snag> {
        let (highest, digits) = (&routine.inputs[0].digits, &routine.result.digits);
        if highest.len() > digits.len() {
            self.check_fit(holder, routine.result.width(), routine, number)?;
        }
        let takes_all_coins = highest.len() == digits.len() && highest.iter().all(|&digit| digit == Plane::ONES);
        let key = self.key.program_draw(place, self.now, 0);
        let mut tile = self.storage.view(number);
        for station in 0..TILE {
            let mut undrawn = tile.stations(routine.mask)[station];
            if !undrawn.any() {
                continue;
            }
            let key = key.child(self.links.layout.station((number * TILE + station) as u32).into());
            if takes_all_coins {
                let mut coins = Coins::new(key);
                for &digit in digits {
                    tile.stations(digit)[station] = coins.toss();
                }
                continue;
            }
            // A trial takes a coin for a digit if its highest number has a 1 there or further up.
            let (limits, takers) = self.digit_words.split_at_mut(COINS_PER_ATTEMPT as usize);
            let mut taking = W::NONE;
            let mut count = 0;
            for digit in (0..digits.len()).rev() {
                limits[digit] = tile.stations(highest.get(digit).copied().unwrap_or(Plane::ZEROS))[station];
                taking |= limits[digit] & undrawn;
                takers[digit] = taking;
                count += usize::from(taking.any());
                tile.stations(digits[digit])[station] = W::NONE;
            }
            let mut skipped = 0;
            while undrawn.any() {
                let mut coins = Coins::<W>::after(key, skipped);
                let mut too_high = W::NONE;
                for digit in 0..count {
                    let coin = coins.toss() & takers[digit];
                    too_high = above(too_high, coin, limits[digit]);
                    let drawn = &mut tile.stations(digits[digit])[station];
                    *drawn = undrawn.select(coin, *drawn);
                }
                undrawn &= too_high;
                skipped += COINS_PER_ATTEMPT;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn count(&mut self, routine: &Routine, tile: usize) -> Result<(), Snag> {
        let amount = &routine.inputs[0].digits;
        for rank in tile * TILE..(tile + 1) * TILE {
            let trials = self.storage.word(routine.mask, rank);
            if trials.any() {
                for (word, &digit) in self.digit_words.iter_mut().zip(amount) {
                    *word = self.storage.word(digit, rank) & trials;
                }
                add_into(&mut self.figures.count, &self.digit_words[..amount.len()]);
            }
        }
        if ProgramTrial::MOST_COUNT >> self.figures.count.len().saturating_sub(1) == 0 {
            Err(Snag::GiveUp)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn mark(&mut self, trials: Plane, tile: usize) {
        if self.storage.view(tile).either(trials).any() {
            for rank in tile * TILE..(tile + 1) * TILE {
                self.meet_goal(rank, self.storage.word(trials, rank), self.now);
            }
        }
    }
}

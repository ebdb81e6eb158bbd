//! The work of a segment that is more than gates: checks and counts, and the choice of the routine for the rest.

use super::Machine;
use super::figures::add_into;
use super::instructions::{Routine, Work};
use super::part::{Part, parts};
use super::running::Snag;
use super::storage::{Plane, TILE, Width};
use super::variables::Holder;
use crate::bits::Word;
use crate::engine::ProgramTrial;

impl<W: Word> Machine<'_, W> {
    #[inline(always)]
    pub(super) fn run_routine(&mut self, routine: &Routine, tile: usize) -> Result<(), Snag> {
        match &routine.work {
            Work::Fail if self.storage.view(tile).either(routine.mask).any() => Err(Snag::GiveUp),
            Work::Fail => Ok(()),
            Work::Fit(holder) => self.check_fit(*holder, self.variables.width(*holder), routine, tile),
            &Work::Uniform { holder, place, is_below_power } => {
                kernel!(DrawUniform, W, self.draw_uniform(holder, place, is_below_power, routine, tile))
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
    pub(super) fn check_fit(
        &mut self,
        holder: Holder,
        width: Width,
        routine: &Routine,
        tile: usize,
    ) -> Result<(), Snag> {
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

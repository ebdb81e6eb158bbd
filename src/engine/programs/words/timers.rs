//! The timers of a tile's actions.
//!
//! The variable `ROUNDS` is the timer of all sites. It counts down in every trial, whether that waits for it or not, because
//! a mask would cost more than it saves.

use super::Machine;
use super::circuit::Logic;
use super::part::{Part, parts};
use super::storage::{Plane, Tile};
use crate::bits::Word;
use crate::program::code::ROUNDS;

impl<W: Word> Machine<'_, W> {
    /// Subtracts the rounds that have passed from a tile's timers, if any runs, and writes down where they have run out.
    #[inline(always)]
    pub(super) fn count_down(&mut self, tile: usize, elapsed: u64) {
        let kinds = &self.sites.kinds;
        match (self.sites.has(tile, &kinds.ending_at_zero), self.sites.has(tile, &kinds.ending_past_zero)) {
            (false, false) => {}
            // Nearly all visits follow one in the round before, and a constant takes the test of each digit out of the loop.
            (at_zero, past_zero) if elapsed == 1 => self.subtract_from_timers(tile, 1, at_zero, past_zero),
            (at_zero, past_zero) => self.subtract_from_timers(tile, elapsed, at_zero, past_zero),
        }
    }

    #[inline(always)]
    fn subtract_from_timers(&mut self, tile: usize, rounds: u64, notes_zero: bool, notes_past_zero: bool) {
        let (digits, running) = (&self.variables.registers[ROUNDS][0].digits[..], Part::each(self.running));
        let (at_zero, past_zero) = (self.planes.at_zero, self.planes.past_zero);
        let mut tile = self.storage.view(tile);
        for part in parts::<W>() {
            // The first round is borrowed from the start, so that even a timer without digits goes past zero.
            let mut borrow = Part::each(W::ALL);
            let mut is_left = Part::NONE;
            let mut further_rounds = rounds - 1;
            for &plane in digits {
                let old = tile.get(plane, part);
                let new;
                (new, borrow) = if further_rounds & 1 == 1 {
                    (!(old ^ borrow), !old | borrow)
                } else {
                    (old ^ borrow, !old & borrow)
                };
                tile.set(plane, part, new);
                is_left = is_left | new;
                further_rounds >>= 1;
            }
            if notes_zero {
                tile.set(at_zero, part, !is_left & running);
            }
            if notes_past_zero {
                tile.set(past_zero, part, borrow & running);
            }
        }
    }

    /// The rounds until the first of a tile's timed actions ends. The tile must have one.
    #[inline(always)]
    pub(super) fn shortest_wait(&mut self, tile: usize) -> u64 {
        let mut shortest = u64::MAX;
        for (kind, further_rounds) in [(&self.sites.kinds.ending_at_zero, 0), (&self.sites.kinds.ending_past_zero, 1)] {
            if self.sites.has(tile, kind) {
                let mut view = self.storage.view(tile);
                self.sites.unite(&mut view, kind, Plane::ZEROS, self.planes.spare);
                let timer = &self.variables.registers[ROUNDS][0].digits;
                shortest = shortest.min(lowest(&mut view, timer, self.planes.spare, self.running) + further_rounds);
            }
        }
        shortest
    }
}

/// The lowest number that some planes spell in the `running` trials of `among`. It finds the digits from the top down.
#[inline(always)]
fn lowest<W: Word>(tile: &mut Tile<W>, digits: &[Plane], among: Plane, running: W) -> u64 {
    let mut number = 0;
    for &digit in digits.iter().rev() {
        let mut with_zero = W::NONE;
        for part in parts::<W>() {
            with_zero |= (tile.get(among, part) & !tile.get(digit, part)).either();
        }
        let has_zero = (with_zero & running).any();
        number = 2 * number + u64::from(!has_zero);
        if has_zero {
            tile.run_gate(Logic::AndNot, [among, digit, Plane::ZEROS], among);
        }
    }
    number
}

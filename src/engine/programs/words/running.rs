//! Runs the segments that a tile's woken trials have reached.

use std::sync::atomic::{AtomicBool, Ordering};

use super::circuit::Logic;
use super::instructions::{Compiled, Instruction, Operation};
use super::part::parts;
use super::storage::{Plane, Tile, Width};
use super::translate::translate;
use super::variables::Holder;
use super::{Machine, Setback};
use crate::bits::Word;

/// Why a segment did not run to its end. It has changed nothing then, unless it gave up.
pub enum Snag {
    TooNarrow(Holder, Width),
    /// The program fails in some trial, or needs more than this engine has.
    GiveUp,
}

#[inline(always)]
fn gate<W: Word>(tile: &mut Tile<W>, logic: Logic, &Instruction { to, from: [a, b, c], .. }: &Instruction) {
    macro_rules! set {
        (|$($input:ident),+| $result:expr) => {
            for part in parts::<W>() {
                $(let $input = tile.get($input, part);)+
                tile.set(to, part, $result);
            }
        };
    }
    match logic {
        Logic::Copy => set!(|a| a),
        Logic::Not => set!(|a| !a),
        Logic::And => set!(|a, b| a & b),
        Logic::AndNot => set!(|a, b| a & !b),
        Logic::Or => set!(|a, b| a | b),
        Logic::Xor => set!(|a, b| a ^ b),
        Logic::Select => set!(|a, b, c| a.select(b, c)),
        Logic::SelectNot => set!(|a, b, c| a.select(!b, c)),
        Logic::SelectElseNot => set!(|a, b, c| a.select(b, !c)),
        Logic::Majority => set!(|a, b, c| (b ^ c).select(a, b)),
        Logic::MajorityNot => set!(|a, b, c| (b ^ c).select(!a, b)),
        Logic::And3 => set!(|a, b, c| a & b & c),
        Logic::AndAndNot => set!(|a, b, c| a & b & !c),
        Logic::AndNotNot => set!(|a, b, c| a & !(b | c)),
        Logic::Or3 => set!(|a, b, c| a | b | c),
        Logic::AndOr => set!(|a, b, c| a & (b | c)),
        Logic::Xor3 => set!(|a, b, c| a ^ b ^ c),
    }
}

/// Adds the trials of one plane to another, or writes them over it. Returns whether there were any.
#[inline(always)]
fn add_trials<W: Word>(tile: &mut Tile<W>, trials: Plane, to: Plane, keeps_old: bool) -> bool {
    let old = if keeps_old { to } else { Plane::ZEROS };
    let mut any = W::NONE;
    for part in parts::<W>() {
        let new = tile.get(trials, part);
        any |= new.either();
        tile.set(to, part, tile.get(old, part) | new);
    }
    any.any()
}

impl<W: Word> Machine<'_, W> {
    /// Runs segments until every woken trial of the tile has begun an action or has returned. Taking the earliest segment
    /// first lets each run once, except in a loop that takes no time.
    #[inline(always)]
    pub(super) fn run_segments(&mut self, tile: usize, stop: &AtomicBool) -> Result<(), Setback> {
        while let Some(segment) = self.reached.pop_first() {
            if stop.load(Ordering::Relaxed) {
                return Err(Setback::Stopped);
            }
            let compiled = match self.compiled[segment].take() {
                Some(compiled) => compiled,
                None => self.compile(segment).ok_or(Setback::GaveUp)?,
            };
            let outcome = self.execute(&compiled, tile);
            self.compiled[segment] = Some(compiled);
            match outcome {
                Ok(()) => {}
                Err(Snag::GiveUp) => return Err(Setback::GaveUp),
                Err(Snag::TooNarrow(holder, width)) => {
                    self.widen(holder, width);
                    self.reached.insert(segment);
                }
            }
        }
        Ok(())
    }

    #[cold]
    pub(super) fn widen(&mut self, holder: Holder, width: Width) {
        let changed = self.variables.widen(holder, width, &mut self.storage);
        for compiled in &mut self.compiled {
            compiled.take_if(|compiled| changed.iter().any(|holder| compiled.holders.contains(holder)));
        }
    }

    #[cold]
    fn compile(&mut self, segment: usize) -> Option<Box<Compiled>> {
        let entry = (segment, self.entries[segment]);
        let (wired, holders) = translate(self.code, &self.segments, entry, &mut self.variables, &mut self.formulas)?;
        // All segments share their scratch planes, so that those stay in the cache.
        let mut used = 0;
        let compiled = wired.compile(&mut || {
            if used == self.scratch.len() {
                self.scratch.push(self.storage.add(false));
            }
            used += 1;
            self.scratch[used - 1]
        });
        Some(Box::new(Compiled { holders: Vec::from_iter(foldhash::HashSet::from_iter(holders)), ..compiled }))
    }

    #[inline(always)]
    fn execute(&mut self, compiled: &Compiled, number: usize) -> Result<(), Snag> {
        let mut instructions = compiled.instructions.iter();
        loop {
            let mut tile = self.storage.view(number);
            let routine = loop {
                let Some(instruction) = instructions.next() else { return Ok(()) };
                let trials = instruction.from[0];
                match instruction.operation {
                    Operation::Logic(logic) => gate(&mut tile, logic, instruction),
                    Operation::Routine(routine) => break &compiled.routines[routine as usize],
                    Operation::Jump(next) => {
                        let next = next as usize;
                        let has_trials = add_trials(&mut tile, trials, self.entries[next], self.reached.contains(next));
                        self.reached.insert_if(has_trials, next);
                    }
                    Operation::Begin(site) => {
                        let site = site as usize;
                        let has_trials = add_trials(&mut tile, trials, self.waiting[site], true);
                        self.occupied.insert_if(has_trials, number * self.sites_per_tile + site);
                        if let Some(beginning) = self.planes.beginning.filter(|_| self.transmits[site]) {
                            add_trials(&mut tile, trials, beginning, true);
                        }
                    }
                }
            };
            self.run_routine(routine, number)?;
        }
    }
}

//! Runs the segments that a tile's woken trials have reached.

use std::sync::atomic::{AtomicBool, Ordering};

use super::circuit::Logic;
use super::instructions::{Compiled, Destination, Instruction};
use super::storage::{Plane, Width};
use super::translate::translate;
use super::variables::Holder;
use super::{Machine, Setback};
use crate::bits::Word;
use crate::program::code::Duration;

/// Why a segment did not run to its end. It has changed nothing then, unless it gave up.
pub enum Snag {
    TooNarrow(Holder, Width),
    /// The program fails in some trial, or needs more than this engine has.
    GiveUp,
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
        let (wired, holders) = translate(
            self.code,
            &self.segments,
            entry,
            self.planes.beginning,
            &mut self.variables,
            &mut self.formulas,
        )?;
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
    fn execute(&mut self, compiled: &Compiled, tile: usize) -> Result<(), Snag> {
        for instruction in &compiled.instructions {
            match *instruction {
                Instruction::Gate(logic, from, to) => self.storage.view(tile).run_gate(logic, from, to),
                Instruction::Exit(logic, from, destination) => self.send_on(tile, destination, logic, from),
                Instruction::Routine(routine) => self.run_routine(&compiled.routines[routine as usize], tile)?,
            }
        }
        Ok(())
    }

    /// Sends the trials that a gate gives to a segment or to a site.
    #[inline(always)]
    fn send_on(&mut self, tile: usize, destination: Destination, logic: Logic, from: [Plane; 3]) {
        let (earlier, to) = match destination {
            Destination::Segment(next) => (self.earlier_entries(next as usize), self.entries[next as usize]),
            Destination::Site(site) => (self.sites.waiting[site as usize], self.sites.waiting[site as usize]),
        };
        let trials = self.storage.view(tile).add_gate(logic, from, earlier, to);
        match destination {
            Destination::Segment(next) => self.reached.insert_if(trials.any(), next as usize),
            Destination::Site(site) => {
                self.sites.occupy_if(trials.any(), tile, site as usize);
                if self.segments.sites[site as usize].action.duration != Duration::Unlimited {
                    self.timed |= trials;
                }
            }
        }
    }

    /// The plane of the trials that have reached a segment so far.
    #[inline(always)]
    fn earlier_entries(&self, segment: usize) -> Plane {
        if self.reached.contains(segment) { self.entries[segment] } else { Plane::ZEROS }
    }
}

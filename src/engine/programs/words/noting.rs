//! The end of a visit to a tile: writes the planes that the channel reads, and books the tile's next visit.

use super::circuit::Logic;
use super::part::{Part, parts};
use super::sites::for_sites;
use super::storage::Plane;
use super::{Machine, Setback};
use crate::bits::Word;
use crate::channel::Rule;
use crate::program::code::ROUNDS;

impl<W: Word> Machine<'_, W> {
    /// Notes the tile's listeners and senders, and books its next visit.
    ///
    /// Returns the trials in which a station of the tile has an action that ends by itself, unless the tile goes to sleep.
    #[inline(always)]
    pub(super) fn note_actions(&mut self, tile: usize, was_busy: bool) -> Result<W, Setback> {
        self.note_listeners(tile);
        let has_senders = self.note_senders(tile)?;
        let timed = self.timed & self.running;
        if !timed.any() {
            return Ok(W::NONE);
        }
        // A tile in which something has happened is likely to be busy again, and finding its next waking has a price.
        let is_due = was_busy || has_senders || self.sites.has(tile, &self.sites.kinds.brief);
        let wait = if is_due { 1 } else { self.shortest_wait(tile) };
        self.agenda.book(tile, self.now, wait, timed);
        Ok(if wait == 1 { timed } else { W::NONE })
    }

    #[inline(always)]
    fn note_listeners(&mut self, tile: usize) {
        let (sites, planes) = (&self.sites, &self.planes);
        let mut view = self.storage.view(tile);
        for (kind, plane) in &planes.unions {
            sites.unite(&mut view, kind, Plane::ZEROS, *plane);
        }
        if let Some(listening) = planes.listening {
            sites.unite(&mut view, &sites.kinds.listening, Plane::ZEROS, listening);
            view.run_gate(Logic::And, [listening, planes.running, Plane::ZEROS], listening);
        }
        if planes.has_absent_minded {
            sites.unite(&mut view, &sites.kinds.absent_minded, Plane::ZEROS, planes.spare);
            view.run_gate(Logic::AndNot, [planes.spare, planes.informed, Plane::ZEROS], planes.spare);
            sites.unite(&mut view, &sites.kinds.attentive, planes.spare, planes.hearing);
        }
        self.listeners.set_byte(tile, view.stations_in(planes.hearing, self.running));
    }

    /// Returns whether any station of the tile transmits.
    #[inline(always)]
    fn note_senders(&mut self, tile: usize) -> Result<bool, Setback> {
        if !self.sites.has(tile, &self.sites.kinds.transmitting) {
            return Ok(false);
        }
        let (sending, mut view) = (self.planes.sending, self.storage.view(tile));
        let senders = view.stations_in(sending, self.running);
        self.sending_tiles.push((tile, senders));
        let Some(ending) = self.planes.ending else { return Ok(true) };
        let higher_digits = self.variables.registers[ROUNDS][0].digits.get(1..).unwrap_or(&[]);
        let higher_digits = &higher_digits[..higher_digits.len().min(self.segments.packet_digits - 1)];
        for part in parts::<W>() {
            let mut goes_on = Part::NONE;
            for &digit in higher_digits {
                goes_on = goes_on | view.get(digit, part);
            }
            view.set(ending, part, !goes_on);
        }
        // A packet of one round does not set the timer.
        for_sites!(self.sites, tile, self.sites.kinds.brief, |site| {
            view.run_gate(Logic::Or, [ending, self.sites.waiting[site], Plane::ZEROS], ending);
        });
        if self.links.inputs.channel.rule == Rule::Clear {
            let long = view.add_gate(Logic::AndNot, [sending, ending, Plane::ZEROS], Plane::ZEROS, self.planes.spare);
            if (long & self.running).any() {
                return Err(Setback::GaveUp);
            }
        }
        Ok(true)
    }
}

//! One visit to a tile: ends the actions that are over, runs the code, and notes what each station does next.
//!
//! Each site has a plane of the trials that wait there. The variable `ROUNDS` is the timer of all sites. It counts down
//! in every trial, whether that waits for it or not, because a mask would cost more than it saves.

use std::sync::atomic::AtomicBool;

use super::part::{Part, parts};
use super::storage::{Plane, TILE, Tile, Width};
use super::variables::Holder;
use super::{Machine, Setback};
use crate::bits::Word;
use crate::channel::Rule;
use crate::program::code::{Duration, ROUNDS, Var};
use crate::program::syntax::Doing;

/// The planes of the sites at which a tile has trials, by what stations do there.
#[derive(Default)]
pub struct SitePlanes {
    transmitting: Vec<Plane>,
    /// Where a station listens for more than the message, and where it listens for the message alone.
    attentive: Vec<Plane>,
    absent_minded: Vec<Plane>,
    reading_packets: Vec<Plane>,
    /// Where the timer runs, and where an action lasts one round.
    timed: Vec<Plane>,
    brief: Vec<Plane>,
    counting: Vec<(Var, Plane)>,
}

#[inline(always)]
fn union<W: Word>(tile: &Tile<W>, planes: &[Plane], part: usize) -> Part<W> {
    let mut union = Part::NONE;
    for &plane in planes {
        union = union | tile.get(plane, part);
    }
    union
}

/// Calls `$body` with each site at which a tile may have trials.
macro_rules! for_sites {
    ($machine:ident, $tile:expr, |$site:ident| $body:block) => {
        let words = $machine.sites_per_tile / 64;
        for word in 0..words {
            for bit in $machine.occupied.in_word($tile * words + word) {
                let $site = 64 * word + bit;
                $body
            }
        }
    };
}

impl<W: Word> Machine<'_, W> {
    /// Visits a tile in the current round. Returns the trials in which one of its stations has an action that ends by
    /// itself, unless the tile goes to sleep.
    #[inline(always)]
    pub(super) fn visit(&mut self, tile: usize, stop: &AtomicBool) -> Result<W, Setback> {
        let (elapsed, has_news) = self.agenda.attend(tile, self.now);
        if self.meters.listening {
            self.count_listening(tile, elapsed);
        }
        if has_news {
            self.count_packets(tile);
        }
        self.end_actions(tile, elapsed, has_news);
        let has_woken = !self.reached.is_empty();
        let mut view = self.storage.view(tile);
        for &variable in &self.per_round {
            self.variables.registers[variable][0].planes().for_each(|plane| view.clear(plane));
        }
        self.planes.beginning.inspect(|&beginning| view.clear(beginning));
        self.run_segments(tile, stop)?;
        if has_news {
            let mut view = self.storage.view(tile);
            view.clear(self.planes.received);
            self.planes.sensed.inspect(|&sensed| view.clear(sensed));
        }
        self.note_actions(tile, has_woken || has_news)
    }

    /// Adds the packets of the last round to the variables that count them.
    #[inline(always)]
    fn count_packets(&mut self, tile: usize) {
        self.site_planes.counting.clear();
        for_sites!(self, tile, |site| {
            self.site_planes
                .counting
                .extend(self.segments.sites[site].action.counter.map(|counter| (counter, self.waiting[site])));
        });
        while let Some(&(counter, _)) = self.site_planes.counting.last() {
            let mut view = self.storage.view(tile);
            let register = &self.variables.registers[counter][0];
            let mut overflows = W::NONE;
            for part in parts::<W>() {
                let mut carry = Part::NONE;
                for &(_, waiting) in self.site_planes.counting.iter().filter(|&&(own, _)| own == counter) {
                    carry = carry | view.get(waiting, part);
                }
                carry = carry & view.get(self.planes.received, part);
                for &digit in &register.digits {
                    let old = view.get(digit, part);
                    view.set(digit, part, old ^ carry);
                    carry = carry & old;
                }
                if let Some(sign) = register.sign {
                    let old = view.get(sign, part);
                    view.set(sign, part, old & !carry);
                    carry = carry & !old;
                }
                view.set(self.planes.spare, part, carry);
                overflows |= carry.either();
            }
            if overflows.any() {
                self.carry_into_new_digit(counter, tile);
            }
            self.site_planes.counting.retain(|&(own, _)| own != counter);
        }
    }

    #[cold]
    fn carry_into_new_digit(&mut self, counter: Var, tile: usize) {
        let digits = self.variables.registers[counter][0].digits.len();
        self.widen(Holder::Variable(counter), Width { digits: digits + 1, is_signed: false });
        let top = self.variables.registers[counter][0].digits[digits];
        let mut view = self.storage.view(tile);
        parts::<W>().for_each(|part| view.set(top, part, view.get(top, part) | view.get(self.planes.spare, part)));
    }

    /// Subtracts the rounds that have passed from a tile's timers, and writes to the spare plane where they have run out.
    #[inline(always)]
    fn count_down(&mut self, tile: usize, elapsed: u64) {
        let mut tile = self.storage.view(tile);
        for part in parts::<W>() {
            let mut borrow = Part::NONE;
            let mut is_left = Part::NONE;
            for (digit, &plane) in self.variables.registers[ROUNDS][0].digits.iter().enumerate() {
                let old = tile.get(plane, part);
                let new;
                (new, borrow) = if elapsed >> digit & 1 == 1 {
                    (!(old ^ borrow), !old | borrow)
                } else {
                    (old ^ borrow, !old & borrow)
                };
                tile.set(plane, part, new);
                is_left = is_left | new;
            }
            tile.set(self.planes.spare, part, !is_left & Part::each(self.running));
        }
    }

    /// Moves the trials whose actions have ended from their sites to the segments in which they go on.
    #[inline(always)]
    fn end_actions(&mut self, tile: usize, elapsed: u64, has_news: bool) {
        let mut has_counted_down = false;
        for_sites!(self, tile, |site| {
            let (action, next) = (self.segments.sites[site].action, self.segments.sites[site].next);
            let early = match action.doing {
                Doing::Receive if has_news => self.planes.received,
                Doing::Sense if has_news => self.planes.sensed.unwrap_or(Plane::ZEROS),
                _ => Plane::ZEROS,
            };
            let in_time = match action.duration {
                Duration::Unlimited if early == Plane::ZEROS => continue,
                Duration::Unlimited => Plane::ZEROS,
                Duration::OneRound => self.planes.running,
                Duration::Timed => self.planes.spare,
            };
            if action.duration == Duration::Timed && !std::mem::replace(&mut has_counted_down, true) {
                self.count_down(tile, elapsed);
            }
            let mut view = self.storage.view(tile);
            let earlier = if self.reached.contains(next) { self.entries[next] } else { Plane::ZEROS };
            let (mut any_woken, mut any_left) = (W::NONE, W::NONE);
            for part in parts::<W>() {
                let waiting = view.get(self.waiting[site], part);
                let woken = waiting & (view.get(in_time, part) | view.get(early, part));
                view.set(self.waiting[site], part, waiting ^ woken);
                any_left |= (waiting ^ woken).either();
                any_woken |= woken.either();
                view.set(self.entries[next], part, view.get(earlier, part) | woken);
            }
            self.reached.insert_if(any_woken.any(), next);
            self.occupied.remove_if(!(any_left & self.running).any(), tile * self.sites_per_tile + site);
        });
    }

    #[inline(always)]
    fn sort_sites(&mut self, tile: usize) {
        let SitePlanes { transmitting, attentive, absent_minded, reading_packets, timed, brief, .. } =
            &mut self.site_planes;
        for list in [&mut *transmitting, attentive, absent_minded, reading_packets, timed, brief] {
            list.clear();
        }
        // A long packet counts only if the station has listened in all its rounds, and even a careless listener may do that.
        let follows_packets = self.planes.beginning.is_some();
        for_sites!(self, tile, |number| {
            let (site, plane) = (&self.segments.sites[number], self.waiting[number]);
            match site.action.doing {
                Doing::Transmit => transmitting.push(plane),
                Doing::Sleep => {}
                _ if site.is_attentive || follows_packets => attentive.push(plane),
                _ => absent_minded.push(plane),
            }
            match site.action.duration {
                Duration::OneRound => brief.push(plane),
                Duration::Timed => timed.push(plane),
                Duration::Unlimited => {}
            }
            reading_packets.extend(site.reads_packet.then_some(plane));
        });
    }

    /// Writes the planes that the channel reads, and books the tile's next visit.
    #[inline(always)]
    fn note_actions(&mut self, tile: usize, was_busy: bool) -> Result<W, Setback> {
        self.sort_sites(tile);
        let (sites, planes, running) = (&self.site_planes, &self.planes, Part::each(self.running));
        let timer = &self.variables.registers[ROUNDS][0].digits;
        let mut view = self.storage.view(tile);
        let (mut senders, mut listeners) = (0, 0);
        let (mut is_timed, mut is_long) = (W::NONE, W::NONE);
        for part in parts::<W>() {
            let (brief, sending) =
                (union(&view, &sites.brief, part), union(&view, &sites.transmitting, part) & running);
            is_timed |= (brief | union(&view, &sites.timed, part)).either();
            view.set(planes.sending, part, sending);
            senders |= sending.stations(part);
            if let Some(ending) = planes.ending {
                let goes_on = sending & !brief & union(&view, timer.get(1..).unwrap_or(&[]), part);
                view.set(ending, part, sending ^ goes_on);
                is_long |= goes_on.either();
            }
            let (attentive, absent_minded) =
                (union(&view, &sites.attentive, part), union(&view, &sites.absent_minded, part));
            let hearing = (attentive | absent_minded & !view.get(planes.informed, part)) & running;
            view.set(planes.hearing, part, hearing);
            listeners |= hearing.stations(part);
            if let Some(reading) = planes.reading_packets {
                view.set(reading, part, union(&view, &sites.reading_packets, part));
            }
            if let Some(listening) = planes.listening {
                view.set(listening, part, (attentive | absent_minded) & running);
            }
        }
        if self.links.inputs.channel.rule == Rule::Clear && is_long.any() {
            return Err(Setback::GaveUp);
        }
        self.listeners.set_byte(tile, listeners);
        self.sending_tiles.extend((senders != 0).then_some((tile, senders)));
        is_timed &= self.running;
        if !is_timed.any() {
            return Ok(W::NONE);
        }
        // A tile in which something has happened is likely to be busy again, and finding its next waking has a price.
        let wait = if was_busy || senders != 0 || !sites.brief.is_empty() { 1 } else { self.shortest_timer(tile) };
        self.agenda.book(tile, self.now, wait, is_timed);
        Ok(if wait == 1 { is_timed } else { W::NONE })
    }

    /// The least number of rounds that any timer of a tile has left. It finds the digits from the top down.
    #[inline(always)]
    fn shortest_timer(&mut self, tile: usize) -> u64 {
        let view = self.storage.view(tile);
        let mut lowest = [W::NONE; TILE];
        for part in parts::<W>() {
            (union(&view, &self.site_planes.timed, part) & Part::each(self.running)).store(&mut lowest, part);
        }
        let mut shortest = 0;
        for &digit in self.variables.registers[ROUNDS][0].digits.iter().rev() {
            let mut with_zero = lowest;
            let mut any = W::NONE;
            for part in parts::<W>() {
                let kept = Part::load(&lowest, part) & !view.get(digit, part);
                kept.store(&mut with_zero, part);
                any |= kept.either();
            }
            shortest = 2 * shortest + u64::from(!any.any());
            if any.any() {
                lowest = with_zero;
            }
        }
        shortest
    }
}

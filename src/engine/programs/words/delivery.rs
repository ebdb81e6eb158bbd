//! Gives a listener the packets that it has received: their values, their links and the message.

use super::Machine;
use super::storage::TILE;
use crate::bits::Word;
use crate::bits::coins::above;
use crate::program::Goal;
use crate::program::code::{LINK, PAYLOAD, VALUE};

impl<W: Word> Machine<'_, W> {
    /// Delivers the strongest packet in these trials, unless its sender has spoilt it.
    #[inline(always)]
    pub(super) fn deliver<const DROPS: bool>(&mut self, listener: usize, mut trials: W) {
        let spoilt = self.planes.spoilt.filter(|_| !DROPS);
        let reading = self.planes.reading_packets.map_or(W::NONE, |reading| self.storage.word(reading, listener));
        let mut bare = W::NONE;
        // The link of a packet matters only in these trials.
        let mut unplaced = if spoilt.is_some() || self.air.has_bare_packets { trials } else { trials & reading };
        if unplaced.any() {
            for (index, link) in self.links.incoming.of(listener as u32).enumerate() {
                let sender = self.links.incoming.ends[link] as usize;
                let mut here = unplaced
                    & if DROPS { self.air.arrivals[index] } else { self.storage.word(self.planes.sending, sender) };
                if !here.any() {
                    continue;
                }
                unplaced ^= here;
                if let Some(spoilt) = spoilt {
                    trials &= !(here & self.storage.word(spoilt, sender));
                    here &= trials;
                }
                bare |= here & !self.carries(sender);
                self.copy_packet(sender, listener, index, here & reading);
                if !unplaced.any() {
                    break;
                }
            }
        }
        self.receive(listener, trials, trials & !bare);
    }

    /// The trials in which a sender's packet carries the message.
    #[inline(always)]
    fn carries(&self, sender: usize) -> W {
        if let Some(carries) = self.planes.carries { self.storage.word(carries, sender) } else { W::ALL }
    }

    /// Sets a listener's `value` and its link from the packet of a sender, which is on its link number `index`.
    #[inline(always)]
    fn copy_packet(&mut self, sender: usize, listener: usize, index: usize, trials: W) {
        let registers = &self.variables.registers;
        for (from, to) in registers[PAYLOAD][0].planes().zip(registers[VALUE][0].planes()) {
            let digit = self.storage.word(from, sender);
            let old = self.storage.word_mut(to, listener);
            *old = trials.select(digit, *old);
        }
        for (digit, &plane) in registers[LINK][0].digits.iter().enumerate() {
            let old = self.storage.word_mut(plane, listener);
            *old = trials.select(W::bit_of(index as u64 + 1, digit), *old);
        }
    }

    #[inline(always)]
    fn receive(&mut self, listener: usize, trials: W, with_message: W) {
        *self.storage.word_mut(self.planes.received, listener) = trials;
        self.agenda.bring_news(listener / TILE);
        if self.program.goal() == Goal::Informed {
            self.meet_goal(listener, with_message, self.now + 1);
        } else {
            *self.storage.word_mut(self.planes.informed, listener) |= with_message;
        }
    }

    /// Plays the round for one listener on the channel `clear`, which picks by value, then strength, then the message.
    #[inline(always)]
    pub(super) fn hear_the_best(&mut self, listener: usize) {
        self.draw_arrivals(listener, self.storage.word(self.planes.hearing, listener) & self.running);
        let links = self.links.incoming.of(listener as u32);
        let (mut received, mut sensed, mut with_message) = (W::NONE, W::NONE, W::NONE);
        // The trials whose best packet so far is as strong as the current link.
        let mut as_strong = W::NONE;
        for (index, link) in links.enumerate() {
            if index > 0 && self.links.strength(link) != self.links.strength(link - 1) {
                as_strong = W::NONE;
            }
            let (sender, arriving) = (self.links.incoming.ends[link] as usize, self.air.arrivals[index]);
            if !arriving.any() {
                continue;
            }
            let carries = self.carries(sender);
            let mut is_better = as_strong & carries & !with_message;
            let [new, best] = [PAYLOAD, VALUE].map(|variable| &self.variables.registers[variable][0]);
            for (&new, &best) in new.digits.iter().zip(&best.digits) {
                is_better = above(is_better, self.storage.word(new, sender), self.storage.word(best, listener));
            }
            if let Some((new, best)) = new.sign.zip(best.sign) {
                is_better = above(is_better, !self.storage.word(new, sender), !self.storage.word(best, listener));
            }
            let taken = arriving & (is_better | !received);
            self.copy_packet(sender, listener, index, taken);
            with_message = taken.select(carries, with_message);
            as_strong |= taken;
            received |= arriving;
            sensed |= if self.links.is_sensed(link) { arriving } else { W::NONE };
        }
        self.sense(listener, sensed);
        self.receive(listener, received, with_message);
    }
}

//! Puts packets on the air and takes them off, and decides which of them a station receives.
//!
//! A packet is received only if the channel's rule picked it in all its rounds, so in its first round too. Each station
//! therefore *follows* at most one packet: the one that was picked when it began, until another blocks it. This does not
//! depend on what the station does. When the packet ends, it counts if the station has listened all the time.

use bitvec::vec::BitVec;

use super::Single;
use crate::channel::Rule;
use crate::engine::layout::{Arcs, Rank};
use crate::engine::programs::links::Links;
use crate::program::code::{CARRIES, INFORMED, LINK, PAYLOAD, VALUE};
use crate::program::syntax::Doing;
use crate::program::value::Binary;
use crate::program::{Goal, Value};

#[derive(Clone, Copy, Default)]
struct Antenna {
    /// The number of packets that reach the station, and of those that make its channel busy.
    arriving: u32,
    sensed: u32,
    /// The round after the last one of a packet that made its channel busy.
    busy_before: u64,
    /// The link of the packet that it follows.
    followed: Option<u32>,
}

pub struct Air {
    outgoing: Arcs,
    /// For each position in `outgoing`, the same link's position among the incoming ones.
    link_of: Vec<u32>,
    /// Whether a packet reaches the end of each link.
    is_in_use: BitVec,
    antennas: Vec<Antenna>,
}

impl Air {
    pub fn new(links: &Links) -> Self {
        let (outgoing, link_of) = links.incoming.reversed();
        let antennas = vec![Antenna::default(); links.layout.ranks().len()];
        Self { is_in_use: BitVec::repeat(false, link_of.len()), outgoing, link_of, antennas }
    }

    pub fn clear(&mut self) {
        self.is_in_use.fill(false);
        self.antennas.fill(Antenna::default());
    }

    pub fn is_busy(&self, rank: Rank) -> bool {
        self.antennas[rank as usize].sensed > 0
    }

    /// Whether a station's channel was busy in the round before `now`. No packet of this round may be on the air yet.
    pub fn was_busy(&self, rank: Rank, now: u64) -> bool {
        self.is_busy(rank) || self.antennas[rank as usize].busy_before == now
    }

    /// The word of `is_in_use` that holds a link's bit, and that bit. This runs for every link of every packet.
    ///
    /// Keep the test of the bit apart from its change. Rust 1.95 drops the store in `word ^= usize::from(was_set) << place`
    /// when a branch on `was_set` follows.
    #[inline(always)]
    fn bit_of(&mut self, link: usize) -> (&mut usize, usize) {
        const BITS: usize = usize::BITS as usize;
        (&mut self.is_in_use.as_raw_mut_slice()[link / BITS], 1 << (link % BITS))
    }
}

impl Single<'_> {
    fn does(&self, rank: Rank, doing: Doing) -> bool {
        self.stations[rank as usize].action.is_some_and(|action| action.doing == doing)
    }

    fn is_spoilt(&self, sender: Rank) -> bool {
        let (first_round, station) = (self.stations[sender as usize].began, self.links.layout.station(sender));
        self.happens(self.links.inputs.channel.sender_loss, |key| key.packet_spoiling(first_round, station))
    }

    /// Puts the packets on the air that the woken stations have begun.
    pub(super) fn begin_packets(&mut self, woken: &[Rank]) {
        let Links { layout, inputs, .. } = self.links;
        let drops_the_lost = inputs.channel.drops_the_lost();
        for &sender in woken {
            if !self.does(sender, Doing::Transmit) || drops_the_lost && self.is_spoilt(sender) {
                continue;
            }
            self.work += self.air.outgoing.of(sender).len() as u64;
            for position in self.air.outgoing.of(sender) {
                let (listener, link) = (self.air.outgoing.ends[position], self.air.link_of[position] as usize);
                let key = |key: crate::bits::Key| {
                    key.packet_delivery(self.now, layout.station(sender), layout.station(listener))
                };
                if !drops_the_lost || self.happens(self.links.intact(link), key) {
                    self.arrive(listener, link);
                }
            }
        }
    }

    #[inline]
    fn arrive(&mut self, listener: Rank, link: usize) {
        let (word, bit) = self.air.bit_of(link);
        *word |= bit;
        let is_sensed = self.links.is_sensed(link);
        if is_sensed && self.does(listener, Doing::Sense) {
            self.calendar.set(listener, self.now, 1);
        }
        let Antenna { arriving, followed, .. } = self.air.antennas[listener as usize];
        let followed =
            if arriving == 0 { Some(link as u32) } else { self.followed_among_several(listener, link, followed) };
        let antenna = &mut self.air.antennas[listener as usize];
        antenna.followed = followed;
        antenna.arriving += 1;
        antenna.sensed += u32::from(is_sensed);
    }

    /// The link that a station follows once a packet has begun on the link `new`, while others reach it too.
    fn followed_among_several(&mut self, listener: Rank, new: usize, followed: Option<u32>) -> Option<u32> {
        let channel = self.links.inputs.channel;
        match channel.rule {
            Rule::Collision => None,
            Rule::Capture { .. } => {
                let links = self.links.incoming.of(listener);
                let mut in_use = self.air.is_in_use[links.clone()].iter_ones().map(|index| links.start + index);
                let (strongest, second) = in_use.next().zip(in_use.next())?;
                let is_blocked = channel.blocks(self.links.strength(strongest), self.links.strength(second));
                if strongest == new { Some(new as u32) } else { followed }.filter(|_| !is_blocked)
            }
            Rule::Clear => {
                let mut merit = |link: usize| {
                    let sender = self.links.incoming.ends[link];
                    (
                        self.value_mut(sender, PAYLOAD).whole(),
                        self.links.strength(link),
                        self.value_mut(sender, CARRIES).is_true(),
                    )
                };
                followed.filter(|&old| merit(old as usize) >= merit(new)).or(Some(new as u32))
            }
        }
    }

    /// Takes the packets of the woken stations off the air. Adds the stations that wake because they receive one.
    pub(super) fn end_packets(&mut self, woken: &mut Vec<Rank>) {
        for index in 0..woken.len() {
            let sender = woken[index];
            if !self.does(sender, Doing::Transmit) {
                continue;
            }
            for position in self.air.outgoing.of(sender) {
                let (listener, link) = (self.air.outgoing.ends[position], self.air.link_of[position]);
                let (word, bit) = self.air.bit_of(link as usize);
                if *word & bit == 0 {
                    continue;
                }
                *word &= !bit;
                let antenna = &mut self.air.antennas[listener as usize];
                antenna.arriving -= 1;
                if self.links.is_sensed(link as usize) {
                    antenna.sensed -= 1;
                    antenna.busy_before = self.now;
                }
                if antenna.followed.take_if(|followed| *followed == link).is_some() {
                    self.deliver(sender, listener, link as usize, woken);
                }
            }
        }
    }

    /// Gives a packet to the station that has followed it, if that has listened all the time and the packet is intact.
    #[inline]
    fn deliver(&mut self, sender: Rank, listener: Rank, link: usize, woken: &mut Vec<Rank>) {
        let Links { layout, inputs, .. } = self.links;
        let station = &self.stations[listener as usize];
        let has_listened = station.listens_since <= self.stations[sender as usize].began;
        let Some(action) = station.action.filter(|action| action.doing.listens() && has_listened) else { return };
        let survives =
            || self.happens(self.links.intact(link), |key| key.packet_picking(self.now - 1, layout.station(listener)));
        if !inputs.channel.drops_the_lost() && (!survives() || self.is_spoilt(sender)) {
            return;
        }
        self.stations[listener as usize].received_before = self.now;
        *self.value_mut(listener, VALUE) = *self.value_mut(sender, PAYLOAD);
        *self.value_mut(listener, LINK) = Value::Whole((1 + link - self.links.incoming.of(listener).start) as i64);
        if let Some(counter) = action.counter.map(|counter| self.value_mut(listener, counter)) {
            *counter = Binary::Add.apply(*counter, Value::Whole(1)).unwrap_or(*counter);
        }
        if self.value_mut(sender, CARRIES).is_true() {
            *self.value_mut(listener, INFORMED) = true.into();
            if inputs.program.goal() == Goal::Informed {
                self.meet_goal(listener);
            }
        }
        if action.doing == Doing::Receive && self.calendar.wake_early(listener, self.now) {
            woken.push(listener);
        }
    }
}

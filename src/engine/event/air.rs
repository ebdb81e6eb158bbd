//! What reaches each listener in one round, and which of it is heard.

use super::draws::Intact;
use crate::channel::{Channel, Rule};
use crate::engine::layout::{Arcs, Layout, Rank};

/// The bits of a station's state. It is 0 while it listens and nothing has reached it.
const SOME: u8 = 1;
const MANY: u8 = 2;
const DEAF: u8 = 4;

/// The first transmission that reached a listener; under capture, the strongest.
#[derive(Clone, Copy, Default)]
struct Arrival {
    listener: Rank,
    sender: Rank,
    is_intact: bool,
}

/// Under capture, for a listener that something has reached.
#[derive(Clone, Copy, Default)]
struct Strengths {
    arrival: usize,
    strongest: f64,
    second: f64,
}

/// The copies that a station may still hear, and the round from which they count.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub copies: u64,
    pub from: u64,
}

impl Allowance {
    const UNINFORMED: Self = Self { copies: u64::MAX, from: u64::MAX };

    /// Counts what a station `hears`, if that is a copy. Returns whether it is the message instead.
    #[inline(always)]
    fn count(&mut self, hears: bool, round: u64, state: &mut u8) -> bool {
        self.copies -= u64::from(hears & (round >= self.from));
        *state |= DEAF * u8::from(self.copies == 0);
        hears & (self.from == Self::UNINFORMED.from)
    }
}

pub struct Air<'a> {
    /// For each station. Empty if none has a limit.
    pub allowances: Vec<Allowance>,
    channel: &'a Channel,
    /// From each rank.
    pub arcs: Arcs,
    states: Vec<u8>,
    strengths: Vec<Strengths>,
    /// Filled by always writing and then perhaps advancing, as a branch would be unpredictable.
    arrivals: Vec<Arrival>,
    arrived: usize,
}

impl<'a> Air<'a> {
    pub fn new(layout: &Layout, channel: &'a Channel, has_limits: bool) -> Self {
        let size = layout.ranks().len();
        Self {
            channel,
            arcs: Arcs::incoming(layout, false).reversed().0,
            allowances: vec![Allowance::UNINFORMED; if has_limits { size } else { 0 }],
            states: vec![0; size],
            strengths: vec![Strengths::default(); if channel.needs_strengths() { size } else { 0 }],
            arrivals: vec![Arrival::default(); size + 1],
            arrived: 0,
        }
    }

    /// Everyone listens.
    pub fn reset(&mut self) {
        self.states.fill(0);
        self.allowances.fill(Allowance::UNINFORMED);
    }

    #[inline(always)]
    pub fn is_muted(&self, station: Rank) -> bool {
        self.allowances.get(station as usize).is_some_and(|allowance| allowance.copies == 0)
    }

    /// Whether all its arcs lead back towards the sources.
    #[inline(always)]
    pub fn is_dead_end(&self, sender: Rank) -> bool {
        self.arcs.ends[self.arcs.of(sender)].last().is_none_or(|&farthest| farthest < sender)
    }

    #[inline(always)]
    pub fn has_listener(&self, sender: Rank) -> bool {
        self.arcs.ends[self.arcs.of(sender)].iter().any(|&listener| self.states[listener as usize] == 0)
    }

    /// Not while a round's transmissions are in the air.
    #[inline(always)]
    pub fn listen(&mut self, station: Rank, listens: bool) {
        self.states[station as usize] = if listens { 0 } else { DEAF };
    }

    #[inline(always)]
    pub fn transmit(&mut self, sender: Rank, intact: Option<Intact>) {
        match (intact, self.channel.needs_strengths()) {
            (None, false) => self.count(sender, std::iter::repeat(true)),
            (Some(intact), false) => self.count(sender, intact.each()),
            (None, true) => self.compare(sender, std::iter::repeat(true)),
            (Some(intact), true) => self.compare(sender, intact.each()),
        }
    }

    #[inline(always)]
    fn count(&mut self, sender: Rank, intact: impl Iterator<Item = bool>) {
        let keeps_noise = !self.channel.drops_the_lost();
        let states = &mut self.states[..];
        let arrivals = &mut self.arrivals[..];
        let mut arrived = self.arrived;
        for (&listener, is_intact) in self.arcs.ends[self.arcs.of(sender)].iter().zip(intact) {
            let is_audible = is_intact | keeps_noise;
            let before = states[listener as usize];
            arrivals[arrived] = Arrival { listener, sender, is_intact };
            arrived += usize::from(is_audible & (before == 0));
            states[listener as usize] = before | u8::from(is_audible) << (before & SOME);
        }
        self.arrived = arrived;
    }

    #[inline(always)]
    fn compare(&mut self, sender: Rank, intact: impl Iterator<Item = bool>) {
        let keeps_noise = !self.channel.drops_the_lost();
        for (arc, is_intact) in self.arcs.of(sender).zip(intact) {
            let listener = self.arcs.ends[arc];
            let state = &mut self.states[listener as usize];
            if (*state == DEAF) | !(is_intact | keeps_noise) {
                continue;
            }
            let strength = self.arcs.quality(arc).strength;
            let known = &mut self.strengths[listener as usize];
            if *state == 0 {
                *state = SOME;
                *known = Strengths { arrival: self.arrived, strongest: f64::NEG_INFINITY, second: f64::NEG_INFINITY };
                self.arrived += 1;
            }
            known.second = known.second.max(strength.min(known.strongest));
            if strength > known.strongest {
                known.strongest = strength;
                self.arrivals[known.arrival] = Arrival { listener, sender, is_intact };
            }
        }
    }

    /// Ends the round's transmissions and counts the copies. Returns how many stations have been informed.
    #[inline(always)]
    pub fn settle(&mut self, round: u64) -> usize {
        let fatal = if matches!(self.channel.rule, Rule::Collision) { MANY } else { 0 };
        let arrivals = &mut self.arrivals[..std::mem::take(&mut self.arrived)];
        let states = &mut self.states[..];
        let allowances = &mut self.allowances[..];
        let mut informed = 0;
        for index in 0..arrivals.len() {
            let arrival = arrivals[index];
            let listener = arrival.listener as usize;
            let strengths = self.strengths.get(listener);
            let is_blocked = strengths.is_some_and(|known| self.channel.blocks(known.strongest, known.second));
            let state = &mut states[listener];
            let hears = arrival.is_intact & (std::mem::take(state) & fatal == 0) & !is_blocked;
            arrivals[informed] = arrival;
            informed += usize::from(allowances.get_mut(listener).map_or(hears, |own| own.count(hears, round, state)));
        }
        informed
    }

    /// The same for the only transmission of a round.
    #[inline(always)]
    pub fn deliver(&mut self, sender: Rank, intact: impl Iterator<Item = bool>, round: u64) -> usize {
        let arrivals = &mut self.arrivals[..];
        let states = &mut self.states[..];
        let allowances = &mut self.allowances[..];
        let mut informed = 0;
        for (&listener, is_intact) in self.arcs.ends[self.arcs.of(sender)].iter().zip(intact) {
            let state = &mut states[listener as usize];
            let hears = is_intact & (*state == 0);
            arrivals[informed] = Arrival { listener, sender, is_intact };
            informed +=
                usize::from(allowances.get_mut(listener as usize).map_or(hears, |own| own.count(hears, round, state)));
        }
        informed
    }

    /// The listener and the sender.
    #[inline(always)]
    pub fn reception(&self, index: usize) -> (Rank, Rank) {
        (self.arrivals[index].listener, self.arrivals[index].sender)
    }
}

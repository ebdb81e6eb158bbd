//! What reaches each listener in one round of one trial, and which of it is heard.
//!
//! Each sender walks its arcs and marks the state of each listener. The first transmission to reach a listener is noted
//! as an arrival, so that the end of the round visits only the listeners that were reached. Here sender A reaches X and
//! Y, and sender B reaches Y and Z, of which Z does not listen:
//!
//! ```text
//!            X       Y              Z              arrivals
//! at first   0       0              DEAF
//! after A    SOME    SOME           DEAF           X from A, Y from A
//! after B    SOME    SOME | MANY    DEAF | SOME    X from A, Y from A
//! ```
//!
//! Under the rule `collision`, X hears A and Y hears nothing. The state is updated without a branch: `1 << (state &
//! SOME)` is `SOME` for the first transmission, and `MANY` for any later one. Under capture a listener keeps its two
//! greatest strengths instead, and its arrival is the strongest transmission.

use super::draws::Intact;
use crate::channel::{Channel, Rule};
use crate::engine::layout::{Arcs, Layout, Rank};

/// The bit of a station's state that says that a transmission has reached it. The whole state is 0 while the station
/// listens and nothing has reached it.
const SOME: u8 = 1;
/// The bit of a station's state that says that several transmissions have reached it.
const MANY: u8 = 2;
/// The bit of a station's state that says that it does not listen.
const DEAF: u8 = 4;

/// The first transmission that reached a listener; under capture, the strongest.
#[derive(Clone, Copy, Default)]
struct Arrival {
    listener: Rank,
    sender: Rank,
    is_intact: bool,
}

/// Under capture, the two greatest strengths that have reached a listener, and the index of its arrival.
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

    /// If the station `hears` a copy that counts, takes it off the allowance, and makes the station deaf when none is
    /// left. Returns whether the station hears the message for the first time.
    #[inline(always)]
    fn count(&mut self, hears: bool, round: u64, state: &mut u8) -> bool {
        self.copies -= u64::from(hears & (round >= self.from));
        *state |= DEAF * u8::from(self.copies == 0);
        hears & (self.from == Self::UNINFORMED.from)
    }
}

pub struct Air<'a> {
    /// Each station's allowance of copies. Empty if no station has a limit.
    pub allowances: Vec<Allowance>,
    channel: &'a Channel,
    /// The outgoing arcs of each rank.
    pub arcs: Arcs,
    states: Vec<u8>,
    strengths: Vec<Strengths>,
    /// This round's arrivals. An entry is always written and the count then perhaps advanced, because a branch would be
    /// unpredictable.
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

    /// Begins a new trial, in which every station listens and is uninformed.
    pub fn reset(&mut self) {
        self.states.fill(0);
        self.allowances.fill(Allowance::UNINFORMED);
    }

    #[inline(always)]
    pub fn is_muted(&self, station: Rank) -> bool {
        self.allowances.get(station as usize).is_some_and(|allowance| allowance.copies == 0)
    }

    /// Whether all of a sender's arcs lead to lower ranks, and so back towards the sources.
    #[inline(always)]
    pub fn is_dead_end(&self, sender: Rank) -> bool {
        self.arcs.ends[self.arcs.of(sender)].last().is_none_or(|&farthest| farthest < sender)
    }

    #[inline(always)]
    pub fn has_listener(&self, sender: Rank) -> bool {
        self.arcs.ends[self.arcs.of(sender)].iter().any(|&listener| self.states[listener as usize] == 0)
    }

    /// Makes a station listen or be deaf. It must not be called while a round's transmissions are in the air.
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

    /// Delivers the only transmission of a round and counts the copies. Returns how many stations have been informed.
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

    /// The listener and the sender of one of the receptions that `settle` or `deliver` has just counted.
    #[inline(always)]
    pub fn reception(&self, index: usize) -> (Rank, Rank) {
        (self.arrivals[index].listener, self.arrivals[index].sender)
    }
}

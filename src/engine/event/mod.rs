//! The event engine: one trial at a time, from one transmission to the next, for any schedule that is not uniform.
//! It takes over from the round engine where windows are so long that a word would be nearly empty.
//! It may use what the engines share, and no other engine.

mod air;
mod calendar;
mod draws;
pub mod support;

use std::sync::atomic::{AtomicBool, Ordering};

use super::layout::{Layout, Rank};
use super::{Block, Inputs, Outcomes, Sampler, StationSums};
use crate::channel::Rule;
use crate::protocol::{Cursor, Timetable};
use crate::stats::Figure;
use crate::stats::Meters;
use air::{Air, Allowance};
use calendar::Calendar;
use draws::Draws;

/// An informed station.
#[derive(Clone, Copy, Default)]
struct Station {
    cursor: Cursor,
    hop: u32,
    sent: u64,
    /// The round after the one in which the station was informed.
    since: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Uninformed,
    Informed,
    Dead,
}

pub struct Events<'a> {
    inputs: Inputs<'a>,
    layout: &'a Layout,
    timetable: Timetable<'a>,
    listening: bool,
    follows_hops: bool,
    /// For each role, its number of transmissions. Empty unless that is known beforehand for all roles. If it is known,
    /// a station that nobody listens to need not be played any further.
    fixed_energies: Vec<u64>,
    draws: Draws<'a>,
    air: Air<'a>,
    calendar: Calendar,
    fates: Vec<Fate>,
    stations: Vec<Station>,
    /// The stations with a transmission planned for this round.
    due: Vec<Rank>,
    /// The stations in `due` that do transmit, because they have not heard too many copies.
    senders: Vec<Rank>,
    trial: Trial,
}

/// The figures of the current trial.
#[derive(Default)]
struct Trial {
    missed: u64,
    time: u64,
    termination: u64,
    energy: u64,
    transmissions: u64,
}

impl<'a> Events<'a> {
    pub fn new(layout: &'a Layout, inputs: Inputs<'a>, meters: Meters) -> Self {
        let size = layout.ranks().len();
        let timetable = Timetable::new(inputs.schedule);
        let air = Air::new(layout, inputs.channel, timetable.roles.has_limits());
        Self {
            inputs,
            layout,
            listening: meters.listening,
            follows_hops: timetable.roles.last_hop() > 1,
            fixed_energies: timetable.fixed_energies(),
            draws: Draws::new(layout, inputs, &timetable, air.arcs.ends.len()),
            air,
            calendar: Calendar::new(size, timetable.longest_phase()),
            timetable,
            fates: vec![Fate::Uninformed; size],
            stations: vec![Station::default(); size],
            due: Vec::new(),
            senders: Vec::new(),
            trial: Trial::default(),
        }
    }

    /// An estimate of the bytes that one event engine takes.
    pub fn bytes(inputs: Inputs) -> f64 {
        let for_an_arc = if inputs.graph.is_plain() { 12.0 } else { 44.0 };
        let own = 200.0 * inputs.graph.stations() as f64 + 2.0 * inputs.graph.links() as f64 * for_an_arc;
        own + Draws::bytes(inputs)
    }

    /// Plays the trial that `draws` is turned to. Returns false if `stop` was raised.
    fn play(&mut self, stop: &AtomicBool) -> bool {
        self.trial = Trial { missed: self.fates.len() as u64, ..Trial::default() };
        self.calendar.clear();
        self.air.reset();
        self.fates.fill(Fate::Uninformed);
        for rank in self.draws.dead() {
            self.fates[rank as usize] = Fate::Dead;
            self.air.listen(rank, false);
            self.trial.missed -= 1;
        }
        self.layout.sources().for_each(|source| self.inform(source, 0, 0, stop));
        while let Some(round) = self.calendar.pop(&mut self.due) {
            if stop.load(Ordering::Relaxed) {
                return false;
            }
            let informed = if let [rank] = self.due[..] {
                self.transmit_alone(rank, round)
            } else {
                self.transmit();
                self.air.settle(round)
            };
            for index in 0..informed {
                let (listener, sender) = self.air.reception(index);
                let hop = if self.follows_hops { self.stations[sender as usize].hop + 1 } else { 1 };
                self.inform(listener, hop, round + 1, stop);
            }
            for index in 0..self.due.len() {
                self.plan(self.due[index], Some(round), stop);
            }
        }
        !stop.load(Ordering::Relaxed)
    }

    #[inline(always)]
    fn transmit(&mut self) {
        self.senders.clear();
        for &rank in &self.due {
            self.air.listen(rank, false);
            self.senders.extend((!self.air.is_muted(rank)).then_some(rank));
        }
        // Where nothing collides, the first to arrive informs, and that must be the one with the lowest hop.
        if self.follows_hops && self.inputs.channel.rule == Rule::Clear {
            self.senders.sort_unstable_by_key(|&rank| self.stations[rank as usize].hop);
        }
        for &rank in &self.senders {
            let station = &mut self.stations[rank as usize];
            let intact = self.draws.intact(rank, station.sent, &self.air.arcs);
            self.air.transmit(rank, intact);
            station.sent += 1;
            self.trial.energy = self.trial.energy.max(station.sent);
        }
        self.trial.transmissions += self.senders.len() as u64;
    }

    /// Plays a round with only one station due, and returns how many stations it informs.
    ///
    /// In long windows most rounds are of this kind, and nothing can collide in them.
    #[inline(always)]
    fn transmit_alone(&mut self, rank: Rank, round: u64) -> usize {
        self.air.listen(rank, false);
        if self.air.is_muted(rank) {
            return 0;
        }
        let station = &mut self.stations[rank as usize];
        let intact = self.draws.intact(rank, station.sent, &self.air.arcs);
        station.sent += 1;
        self.trial.energy = self.trial.energy.max(station.sent);
        self.trial.transmissions += 1;
        match intact {
            None => self.air.deliver(rank, std::iter::repeat(true), round),
            Some(intact) => self.air.deliver(rank, intact.each(), round),
        }
    }

    fn inform(&mut self, rank: Rank, hop: u32, now: u64, stop: &AtomicBool) {
        let number = self.timetable.roles.of(self.layout.station(rank), hop);
        let role = self.timetable.role(number);
        let cursor = self.timetable.begin(number, now);
        if let Some(allowance) = self.air.allowances.get_mut(rank as usize) {
            let from = if self.timetable.roles.counts_in_phase { cursor.start } else { now };
            *allowance = Allowance { copies: role.limit.map_or(u64::MAX, u64::from), from };
        }
        self.stations[rank as usize] = Station { cursor, hop, sent: 0, since: now };
        self.fates[rank as usize] = Fate::Informed;
        self.trial.missed -= 1;
        self.trial.time = now;
        self.trial.termination = self.trial.termination.max(cursor.start + self.timetable.lifetimes[number as usize]);
        self.air.listen(rank, false);
        if self.draws.relays(rank, role.relay) {
            self.plan(rank, None, stop);
        }
    }

    /// Enters a station's next transmission in the calendar, and lets the station count copies until then.
    ///
    /// `after` is the round in which it was last due, or `None` if it has just been informed. The station must be deaf
    /// when this is called.
    #[inline(always)]
    fn plan(&mut self, rank: Rank, after: Option<u64>, stop: &AtomicBool) {
        let Self { timetable, draws, air, .. } = self;
        let station = &mut self.stations[rank as usize];
        let counts_in_phase = timetable.roles.counts_in_phase;
        let limit = timetable.role(station.cursor.role).limit;
        let is_spent = timetable.roles.shots.is_some_and(|shots| station.sent == u64::from(shots));
        if is_spent || (air.is_muted(rank) && !counts_in_phase) {
            return;
        }
        // To look for a listener costs about as much as one transmission.
        if let Some(&energy) = self.fixed_energies.get(station.cursor.role as usize)
            && (station.sent == energy || (energy > 1 || air.is_dead_end(rank)) && !air.has_listener(rank))
        {
            self.trial.transmissions += energy - std::mem::replace(&mut station.sent, energy);
            self.trial.energy = self.trial.energy.max(energy);
            return;
        }
        let mut found = match after {
            Some(round) => draws.later_round(timetable, rank, &station.cursor, round),
            None => draws.first_round(timetable, rank, &station.cursor),
        };
        let round = loop {
            if let Some(round) = found {
                break round;
            }
            let Some(next) = timetable.next(&station.cursor).filter(|_| !stop.load(Ordering::Relaxed)) else { return };
            if let Some(limit) = limit.filter(|_| counts_in_phase && next.age != station.cursor.age) {
                air.allowances[rank as usize] = Allowance { copies: limit.into(), from: next.start };
            }
            station.cursor = next;
            found = draws.first_round(timetable, rank, &next);
        };
        self.calendar.push(round, rank);
        air.listen(rank, limit.is_some() && !air.is_muted(rank));
    }

    fn sums(&self, rank: Rank) -> StationSums {
        let Station { cursor, sent, since, .. } = self.stations[rank as usize];
        match self.fates[rank as usize] {
            Fate::Dead => StationSums { dead: 1, ..StationSums::default() },
            Fate::Uninformed => StationSums { listening: self.trial.termination.into(), ..StationSums::default() },
            Fate::Informed => {
                let first = self.timetable.begin(cursor.role, since);
                let end = first.start + self.timetable.lifetimes[cursor.role as usize];
                StationSums {
                    informed: 1,
                    dead: 0,
                    first_phases: if self.inputs.schedule.phased { first.phase } else { since }.into(),
                    first_rounds: since.into(),
                    transmissions: sent.into(),
                    listening: self.timetable.role(cursor.role).limit.map_or(since, |_| end - sent).into(),
                }
            }
        }
    }
}

impl Sampler for Events<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        outcomes.begin_by_trial();
        for trial in block.trials.clone() {
            self.draws.turn_to(block.key, trial);
            if !self.play(stop) {
                return false;
            }
            let Trial { missed, time, termination, energy, transmissions } = self.trial;
            let values = [
                (Figure::Time, time),
                (Figure::Termination, termination),
                (Figure::Energy, energy),
                (Figure::Missed, missed),
            ];
            outcomes.enter(trial, &values, transmissions);
            if self.listening || !outcomes.stations.is_empty() {
                self.layout
                    .ranks()
                    .for_each(|rank| outcomes.enter_station(trial, self.layout.station(rank), self.sums(rank)));
            }
        }
        true
    }
}

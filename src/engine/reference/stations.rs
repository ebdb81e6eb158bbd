//! The stations of one trial: who has the message, what each has heard since, and when each plans to transmit.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use super::coins::Coins;
use super::{Reception, Reference, Trial};
use crate::bits::Key;
use crate::protocol::{Roles, Window};

#[derive(Clone, Copy)]
pub struct Informed {
    /// The round after the one in which the station was informed.
    pub(super) since: u64,
    hop: u32,
    role: usize,
    pub(super) limit: Option<u32>,
    relays: bool,
    /// The number of the station's first phase. It is 0 if the station runs on its own clock.
    pub(super) first_phase: u64,
    /// The round after the station's last phase.
    pub(super) end: u64,
    copies: u64,
    pub transmissions: u64,
}

pub struct TrialState<'a> {
    engine: Reference<'a>,
    roles: &'a Roles,
    block: Key,
    trial: usize,
    dead: Vec<bool>,
    informed: Vec<Option<Informed>>,
    /// Who begins a phase in which round, and at which age. A phase is drawn only when it begins, so that no whole
    /// schedule is ever held.
    starts: BTreeMap<u64, Vec<(u32, u32)>>,
    /// Who plans to transmit in which round. A round that is not here is silent.
    agenda: BTreeMap<u64, Vec<u32>>,
}

impl<'a> TrialState<'a> {
    /// Begins a trial, in which only the sources have the message.
    pub fn new(engine: Reference<'a>, roles: &'a Roles, block: Key, trial: usize) -> Self {
        let inputs = engine.0;
        let dies = |station: u32| {
            !inputs.sources.contains(&station)
                && Coins::new(block.child(station.into()).death(), trial).chance(inputs.channel.dead)
        };
        let size = inputs.graph.stations();
        let dead = (0..size as u32).map(dies).collect();
        let informed = vec![None; size];
        let mut all =
            Self { engine, roles, block, trial, dead, informed, starts: BTreeMap::new(), agenda: BTreeMap::new() };
        inputs.sources.iter().for_each(|&source| all.inform(source, 0, 0));
        all
    }

    fn own(&self, station: u32) -> &Informed {
        self.informed[station as usize].as_ref().expect("it is informed")
    }

    fn own_mut(&mut self, station: u32) -> &mut Informed {
        self.informed[station as usize].as_mut().expect("it is informed")
    }

    /// Gives a station the message. It may act from round `since` on.
    fn inform(&mut self, station: u32, hop: u32, since: u64) {
        let schedule = self.engine.0.schedule;
        let first_phase = if schedule.phased { since.div_ceil(schedule.phase_rounds()) } else { 0 };
        let start = if schedule.phased { first_phase * schedule.phase_rounds() } else { since };
        let role = self.roles.of(station, hop) as usize;
        let rules = &self.roles.all[role];
        let relays = Coins::new(self.block.child(station.into()).relaying(), self.trial).chance(rules.relay);
        let end = start + self.roles.lifetime(rules);
        let limit = rules.limit;
        self.informed[station as usize] =
            Some(Informed { since, hop, role, limit, relays, first_phase, end, copies: 0, transmissions: 0 });
        if relays {
            self.starts.entry(start).or_default().push((station, 0));
        }
    }

    fn begin_phase(&mut self, station: u32, age: u32, start: u64) {
        let Informed { role, first_phase, .. } = *self.own(station);
        let rules = &self.roles.all[role];
        let phase = first_phase + u64::from(age);
        let windows = &self.roles.phases[rules.phase(age, phase)];
        if self.roles.counts_in_phase {
            self.own_mut(station).copies = 0;
        }
        for round in self.engine.planned(windows, (self.block, station), self.trial, [phase, first_phase, start]) {
            self.agenda.entry(round).or_default().push(station);
        }
        if age + 1 < rules.repeats {
            let length: u64 = windows.iter().map(Window::rounds).sum();
            self.starts.entry(start + length).or_default().push((station, age + 1));
        }
    }

    /// The next round for which a transmission is planned, and the stations that planned one, in rising order. `None`
    /// if there is no such round, or if `stop` was raised.
    pub fn next_round(&mut self, stop: &AtomicBool) -> Option<(u64, Vec<u32>)> {
        while let Some(next) =
            self.starts.first_entry().filter(|next| self.agenda.keys().next().is_none_or(|round| next.key() <= round))
        {
            let (start, starters) = next.remove_entry();
            for (station, age) in starters {
                if stop.load(Ordering::Relaxed) {
                    return None;
                }
                self.begin_phase(station, age, start);
            }
        }
        let (round, mut due) = self.agenda.pop_first()?;
        due.retain(|&station| self.roles.shots.is_none_or(|shots| self.own(station).transmissions < shots.into()));
        due.sort_unstable();
        Some((round, due))
    }

    pub fn has_heard_enough(&self, station: u32) -> bool {
        let own = self.own(station);
        own.limit.is_some_and(|limit| own.copies >= limit.into())
    }

    /// What reaches each station in the senders' range that is uninformed or counts copies.
    pub fn receptions(&self, round: u64, senders: &[u32]) -> BTreeMap<u32, Reception> {
        let graph = self.engine.0.graph;
        let listens = |station: u32| match self.informed[station as usize] {
            None => !self.dead[station as usize],
            Some(own) => {
                own.relays && own.limit.is_some() && round < own.end && senders.binary_search(&station).is_err()
            }
        };
        let mut in_range: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for &sender in senders {
            for &listener in graph.neighbours(sender) {
                if listens(listener) && graph.quality(sender, listener).is_some() {
                    in_range.entry(listener).or_default().push(sender);
                }
            }
        }
        let transmission = |sender: u32| self.engine.transmission(round, self.own(sender).transmissions);
        let receive = |(listener, mut from): (u32, Vec<u32>)| {
            from.sort_by_key(|&sender| self.own(sender).hop);
            let reception = self.engine.receive(self.block, self.trial, (listener, round), from, transmission);
            (listener, Reception { is_copy: self.informed[listener as usize].is_some(), ..reception })
        };
        in_range.into_iter().map(receive).collect()
    }

    pub fn end_round(&mut self, round: u64, senders: &[u32], reached: &BTreeMap<u32, Reception>) {
        for (&listener, reception) in reached {
            match reception.heard() {
                Some(_) if reception.is_copy => self.own_mut(listener).copies += 1,
                Some(sender) => self.inform(listener, self.own(sender).hop + 1, round + 1),
                None => {}
            }
        }
        senders.iter().for_each(|&sender| self.own_mut(sender).transmissions += 1);
    }

    pub fn outcome(self) -> Trial {
        let Self { informed, dead, .. } = self;
        let is_missed = |&station: &u32| informed[station as usize].is_none() && !dead[station as usize];
        let missed: Vec<u32> = (0..dead.len() as u32).filter(is_missed).collect();
        let latest = |round: fn(&Informed) -> u64| informed.iter().flatten().map(round).max().unwrap_or(0);
        let time = missed.is_empty().then(|| latest(|own| own.since));
        Trial { time, termination: latest(|own| own.end), informed, dead, missed }
    }
}

//! The reference engine: one trial, round by round, written to be checked against `docs/model.md` by eye.
//! It may use what the engines share, and no other engine.

mod coins;
mod hearing;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Block, Inputs, Outcomes, Sampler, StationSums};
use crate::bits::Key;
use crate::engine::choices::{Choice, Turn};
use crate::protocol::{Law, Turnout, Window};
use coins::Coins;
pub use hearing::Reception;

#[derive(Clone, Copy)]
pub struct Reference<'a>(pub Inputs<'a>);

/// What became of one trial.
pub struct Trial {
    /// `None` if it failed.
    pub time: Option<u64>,
    pub termination: u64,
    /// For each station, its transmissions.
    pub energy: Vec<u64>,
    /// For each station that was informed, its first phase; without phases, its first round.
    pub first_phases: Vec<Option<u64>>,
    /// For each station.
    pub dead: Vec<bool>,
    /// The live stations that were never informed.
    pub missed: Vec<u32>,
}

/// A round in which somebody transmits: its number, the senders, and each uninformed station in their range.
pub struct Round<'a> {
    pub number: u64,
    pub senders: &'a [u32],
    pub reached: &'a BTreeMap<u32, Reception>,
}

impl Reference<'_> {
    /// An estimate of the bytes that a trial takes, if `frontier` stations have schedules at once.
    pub fn bytes(self, frontier: u64) -> f64 {
        const ENTRY: f64 = 100.0;
        let Inputs { graph, schedule, .. } = self.0;
        let in_window = |window: &Window| 2.0 + window.chances.iter().sum::<f64>();
        let in_phase = frontier as f64 * schedule.windows.iter().map(in_window).sum::<f64>();
        let busy_rounds = if schedule.phased { in_phase.min(schedule.phase_rounds() as f64) } else { in_phase };
        let reached = frontier as f64 * (ENTRY + 24.0 * graph.links() as f64 / graph.stations() as f64);
        24.0 * graph.stations() as f64 + 8.0 * in_phase + ENTRY * busy_rounds + reached
    }

    /// Plays trial `trial` of the block with key `block`. Gives up if `stop` is raised, or if `watch`, which sees every
    /// round, returns false.
    pub fn play(
        self,
        block: Key,
        trial: usize,
        stop: &AtomicBool,
        mut watch: impl FnMut(Round) -> bool,
    ) -> Option<Trial> {
        let Inputs { graph, sources, channel, schedule } = self.0;
        let stations = graph.stations();
        let length = schedule.phase_rounds();
        let dies = |station: u32| Coins::new(block.child(station.into()).death(), trial).chance(channel.dead);
        let dead: Vec<bool> =
            (0..stations as u32).map(|station| dies(station) && !sources.contains(&station)).collect();
        let mut first_phases = vec![None; stations];
        let mut energy = vec![0; stations];
        // Who begins a phase in which round, with its number and that of the station's first. A phase is drawn only
        // when it begins, so that no whole schedule is ever held.
        let mut starts: BTreeMap<u64, Vec<(u32, u64, u64)>> = BTreeMap::new();
        // Who will transmit in which round. A round that is not here is silent.
        let mut agenda: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
        let mut newly_informed = sources.to_vec();
        let mut now = 0;
        let mut time = 0;
        let mut termination = 0;
        loop {
            for station in newly_informed {
                // Without phases, a station's own clock starts now.
                let zero = if schedule.phased { 0 } else { now };
                let phases = schedule.active_phases(u64::div_ceil(now - zero, length));
                first_phases[station as usize] = Some(zero + phases.start);
                time = now;
                termination = zero + phases.end * length;
                starts.entry(zero + phases.start * length).or_default().push((station, phases.start, phases.start));
            }
            while let Some(next) =
                starts.first_entry().filter(|next| agenda.keys().next().is_none_or(|round| next.key() <= round))
            {
                let (start, starters) = next.remove_entry();
                for (station, phase, first) in starters {
                    if stop.load(Ordering::Relaxed) {
                        return None;
                    }
                    let rounds = self.transmissions(block.child(station.into()), trial, phase, first);
                    energy[station as usize] += rounds.len() as u64;
                    rounds.into_iter().for_each(|round| agenda.entry(start + round).or_default().push(station));
                    if schedule.active_phases(first).contains(&(phase + 1)) {
                        starts.entry(start + length).or_default().push((station, phase + 1, first));
                    }
                }
            }
            let Some((round, senders)) = agenda.pop_first() else { break };
            let mut in_range: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
            let waits = |station: u32| first_phases[station as usize].is_none() && !dead[station as usize];
            for &sender in &senders {
                for &listener in graph.neighbours(sender) {
                    if waits(listener) && graph.quality(sender, listener).is_some() {
                        in_range.entry(listener).or_default().push(sender);
                    }
                }
            }
            let own_round =
                |sender: u32| if schedule.phased { round } else { round - first_phases[sender as usize].unwrap_or(0) };
            let receive = |(listener, from)| (listener, self.receive(block, trial, listener, from, own_round));
            let reached: BTreeMap<u32, Reception> = in_range.into_iter().map(receive).collect();
            if !watch(Round { number: round, senders: &senders, reached: &reached }) {
                return None;
            }
            newly_informed = reached
                .iter()
                .filter(|(_, reception)| reception.heard().is_some())
                .map(|(&station, _)| station)
                .collect();
            now = round + 1;
        }
        let is_missed = |&station: &u32| first_phases[station as usize].is_none() && !dead[station as usize];
        let missed: Vec<u32> = (0..stations as u32).filter(is_missed).collect();
        Some(Trial { time: missed.is_empty().then_some(time), termination, energy, first_phases, dead, missed })
    }

    /// The rounds of a phase in which a station transmits, if `first` was its first phase.
    fn transmissions(self, station: Key, trial: usize, phase: u64, first: u64) -> Vec<u64> {
        let schedule = self.0.schedule;
        let mut rounds = Vec::new();
        let index = phase % u64::from(schedule.epoch);
        for (number, window) in schedule.windows.iter().enumerate() {
            let stream = |choice| station.stream(Turn::in_phase(schedule, number, phase), choice);
            let coins = |choice| Coins::new(stream(choice), trial);
            let takes_part = match window.turnout {
                Turnout::Always => true,
                Turnout::FirstPhaseInsideEpoch => phase == first && index != 0,
                Turnout::Chance(chance) => coins(Choice::Index).chance(chance),
                Turnout::FirstPhase => phase == first,
                Turnout::AtIndex(wanted) => index == u64::from(wanted),
                Turnout::OnceAnEpoch => index == coins(Choice::Index).below(schedule.epoch),
            };
            if !takes_part {
                continue;
            }
            let start = schedule.window_start(number);
            let k = u64::from(window.k);
            let mut own = coins(Choice::Rounds);
            match window.law {
                Law::Bins(ladder) => {
                    let goes_on = |&step: &u32| coins(Choice::GoOn(step)).chance(ladder.go_on);
                    let passed = (0..ladder.one_of - 1).take_while(goes_on).count() as u64;
                    rounds.push(start + passed * k + own.below(window.k));
                }
                Law::Decay => rounds.extend((start..start + k).take_while(|&round| round == start || own.toss())),
                Law::Green => rounds.extend([start].into_iter().chain((start + 1..start + k).find(|_| own.toss()))),
                Law::Aloha => {
                    let coins = |round: u64| Coins::new(stream(Choice::Rounds).child(round), trial);
                    let sends = |&round: &u64| coins(round).chance(window.chances[round as usize]);
                    rounds.extend((0..k).filter(sends).map(|round| start + round));
                }
            }
        }
        rounds
    }
}

impl Sampler for Reference<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        outcomes.failed = [0; 8];
        outcomes.transmissions = 0;
        for index in block.trials.clone() {
            let Some(trial) = self.play(block.key, index, stop, |_| !stop.load(Ordering::Relaxed)) else {
                return false;
            };
            outcomes.failed[index / 64] |= u64::from(trial.time.is_none()) << (index % 64);
            outcomes.time[index] = trial.time.unwrap_or(0);
            outcomes.termination[index] = trial.termination;
            outcomes.energy[index] = trial.energy.iter().copied().max().unwrap_or(0);
            outcomes.transmissions += trial.energy.iter().sum::<u64>();
            outcomes.missed[index] = trial.missed.len() as u64;
            for (station, sums) in outcomes.stations.iter_mut().enumerate() {
                *sums += StationSums {
                    informed: trial.first_phases[station].is_some().into(),
                    dead: trial.dead[station].into(),
                    first_phases: trial.first_phases[station].unwrap_or(0).into(),
                    transmissions: trial.energy[station].into(),
                };
            }
        }
        true
    }
}

//! The reference engine: one trial, round by round, written to be checked against `docs/model.md` by eye.
//! It may use what the engines share, and no other engine.

mod coins;
mod hearing;
pub mod program;
mod stations;
pub mod support;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Block, Inputs, Outcomes, Sampler, StationSums};
use crate::bits::Key;
use crate::engine::choices::{Choice, Turn};
use crate::protocol::{Law, Turnout, Window};
use crate::stats::Figure;
use coins::Coins;
pub use hearing::Reception;
use stations::{Informed, TrialState};

#[derive(Clone, Copy)]
pub struct Reference<'a>(pub Inputs<'a>);

/// What became of one trial.
pub struct Trial {
    /// The number of rounds until the last live station was informed. `None` if the trial failed.
    pub time: Option<u64>,
    pub termination: u64,
    /// Each station's state, or `None` if it was never informed.
    pub informed: Vec<Option<Informed>>,
    /// Whether each station is dead.
    pub dead: Vec<bool>,
    /// The live stations that were never informed.
    pub missed: Vec<u32>,
}

/// A round in which somebody transmits or drops a transmission.
pub struct Round<'a> {
    pub number: u64,
    pub senders: &'a [u32],
    /// The stations that had planned to transmit, but have heard too many copies.
    pub suppressed: &'a [u32],
    /// Each station in the senders' range that is uninformed or counts copies.
    pub reached: &'a BTreeMap<u32, Reception>,
}

impl Reference<'_> {
    /// An estimate of the bytes that a trial takes, if `frontier` stations have schedules at once.
    pub fn bytes(self, frontier: u64) -> f64 {
        const ENTRY: f64 = 100.0;
        let Inputs { graph, schedule, .. } = self.0;
        let in_window = |window: &Window| 2.0 + window.chances.iter().sum::<f64>();
        let in_phase = |windows: &Vec<Window>| windows.iter().map(in_window).sum::<f64>();
        let in_phase = frontier as f64 * schedule.roles().phases.iter().map(in_phase).fold(0.0, f64::max);
        let busy_rounds = if schedule.phased { in_phase.min(schedule.phase_rounds() as f64) } else { in_phase };
        let reached = frontier as f64 * (ENTRY + 24.0 * graph.links() as f64 / graph.stations() as f64);
        80.0 * graph.stations() as f64 + 8.0 * in_phase + ENTRY * busy_rounds + reached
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
        let roles = self.0.schedule.roles();
        let mut stations = TrialState::new(self, &roles, block, trial);
        while let Some((round, due)) = stations.next_round(stop) {
            if due.is_empty() {
                continue;
            }
            let (suppressed, senders): (Vec<u32>, Vec<u32>) =
                due.iter().partition(|&&station| stations.has_heard_enough(station));
            let reached = stations.receptions(round, &senders);
            if !watch(Round { number: round, senders: &senders, suppressed: &suppressed, reached: &reached }) {
                return None;
            }
            stations.end_round(round, &senders, &reached);
        }
        (!stop.load(Ordering::Relaxed)).then(|| stations.outcome())
    }

    /// The rounds in which a station plans to transmit, in the phase that begins in round `begin`. `first` was its
    /// first phase.
    fn planned(
        self,
        windows: &[Window],
        (block, station): (Key, u32),
        trial: usize,
        [phase, first, begin]: [u64; 3],
    ) -> Vec<u64> {
        let schedule = self.0.schedule;
        let station = block.child(station.into());
        let mut rounds = Vec::new();
        let mut end = begin;
        let index = phase % u64::from(schedule.epoch);
        for (number, window) in windows.iter().enumerate() {
            let start = end;
            end += window.rounds();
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
                Law::Slots => {
                    let in_this_frame = window.slots.iter().map(|&slot| start - start % k + u64::from(slot));
                    rounds.extend(in_this_frame.map(|round| if round < start { round + k } else { round }));
                }
                Law::Aloha => {
                    let coins = |round: u64| Coins::new(stream(Choice::Rounds).child(round), trial);
                    let chance = |round: u64| match (window.chances_in(round as u32), schedule.coin()) {
                        (chances @ [_, _, ..], Some(coin)) => {
                            let happens = |number, chance| {
                                Coins::new(block.shared_coin(start + round, number), trial).chance(chance)
                            };
                            chances[coin.shown(happens)]
                        }
                        (chances, _) => chances[0],
                    };
                    let sends = |&round: &u64| coins(round).chance(chance(round));
                    rounds.extend((0..k).filter(sends).map(|round| start + round));
                }
            }
        }
        rounds
    }
}

impl Sampler for Reference<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        let schedule = self.0.schedule;
        outcomes.begin_by_trial();
        for index in block.trials.clone() {
            let Some(trial) = self.play(block.key, index, stop, |_| !stop.load(Ordering::Relaxed)) else {
                return false;
            };
            let energies = || trial.informed.iter().flatten().map(|own| own.transmissions);
            let values = [
                (Figure::Time, trial.time.unwrap_or(0)),
                (Figure::Termination, trial.termination),
                (Figure::Energy, energies().max().unwrap_or(0)),
                (Figure::Missed, trial.missed.len() as u64),
            ];
            outcomes.enter(index, &values, energies().sum());
            for ((station, informed), &is_dead) in (0..).zip(&trial.informed).zip(&trial.dead) {
                let sums = match *informed {
                    None if is_dead => StationSums { dead: 1, ..StationSums::default() },
                    None => StationSums { listening: trial.termination.into(), ..StationSums::default() },
                    Some(Informed { since, limit, first_phase, end, transmissions, .. }) => StationSums {
                        informed: 1,
                        dead: 0,
                        first_phases: if schedule.phased { first_phase } else { since }.into(),
                        transmissions: transmissions.into(),
                        first_rounds: since.into(),
                        listening: limit.map_or(since, |_| end - transmissions).into(),
                    },
                };
                outcomes.enter_station(index, station, sums);
            }
        }
        true
    }
}

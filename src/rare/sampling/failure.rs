//! One replication of the failure rate: an unbiased estimate from a population of weighted trials.
//!
//! The rate is a sum over the stations. A station's term is the mean of 1/N over all trials, where N is the number of
//! stations at which a trial stops, and a trial that does not stop at this station counts 0. A replication has three
//! steps. First, whole trials find the *arrivals*: the states in which a station first has an informed neighbour.
//! Second, from each arrival a trial holds that station silent, phase by phase, and its weight is multiplied by the
//! exact chance of that silence. Between phases the trials are copied or dropped, so that each *situation* (a station
//! and its neighbours' ages) keeps some. Third, a sample of the trials that missed their station is played to the end,
//! to find N.
//!
//! For example, let a listener's only two senders be informed together, with one `bins` window of four rounds per phase
//! and `repeats` = 3. An arrival of weight 1 has the weight 1/4 after one held phase. If it is then copied twice, each
//! copy has 1/8, and two phases later each has 1/128. The senders' schedules are now over and the trial stops at this
//! station alone, so the two copies add 1/64 to the estimate.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::arrivals::{ArrivalSearch, Pending, PendingParts};
use super::delays::Delays;
use super::situation::Situation;
use super::{Player, Replicate, Replication, Tuning, resample};
use crate::rare::Model;
use crate::rare::silence::TINY;
use crate::rare::state::{Sender, State};

/// About the number of delays to steer into one window: at the listeners away from the held station, and at those next
/// to it.
const DELAYS: [f64; 2] = [0.15, 0.5];

#[derive(Clone)]
struct Trial {
    /// The station that this trial holds silent.
    station: u32,
    /// The number of phases for which the station has been held while it had an active neighbour.
    waits: u32,
    weight: f64,
    situation: Situation,
    state: Rc<State>,
    pending: Pending,
}

pub struct Failure {
    whole_trials: ArrivalSearch,
    /// For each station, 1 over the number of stations with the same `most_senders`. The weakest stations are often the
    /// few that are unlike the others, such as the corners of a grid.
    rarities: Vec<f64>,
}

impl Replicate for Failure {
    fn replicate(&self, player: &mut Player, tuning: &Tuning, gives_up: &dyn Fn(u64) -> bool) -> Option<Replication> {
        let mut trials = Vec::new();
        let pending_parts = self.whole_trials.explore(player, tuning.whole_trials, gives_up, |player, arrival| {
            let state = arrival.state;
            let station = arrival.state.listeners[arrival.listener];
            let situation = Situation::of_listener(player, state, arrival.listener);
            let weight = arrival.weight;
            let pending = arrival.pending;
            if weight * situation.silence > TINY && !situation.must_hear {
                trials.push(Trial { station, waits: 0, weight, situation, state: state.clone(), pending });
            }
        })?;
        let mut found = Replication { searching_work: player.border.work, ..Replication::default() };
        let mut missed = Vec::new();
        let mut missed_weight = 0.0;
        let mut is_first = true;
        while !trials.is_empty() {
            let choice = self.choose(player, &mut trials, tuning, missed_weight);
            if std::mem::take(&mut is_first) {
                found.searching_work = player.border.work;
            }
            let mut going_on = Vec::new();
            for (position, copies, factor) in choice {
                if gives_up(player.border.work) {
                    return None;
                }
                let parent = Trial { weight: factor * trials[position].weight, ..trials[position].clone() };
                for trial in hold_for_a_phase(player, &parent, copies) {
                    if trial.waits > parent.waits {
                        found.reach_level(trial.waits as usize, trial.weight);
                    }
                    if is_missed(player.model, &trial) {
                        missed_weight += trial.weight;
                        missed.push(trial);
                    } else {
                        going_on.push(trial);
                    }
                }
            }
            trials = going_on;
        }
        found.splitting_work = player.border.work - found.searching_work;
        share_out(player, missed, &pending_parts, gives_up, found)
    }
}

impl Failure {
    pub fn new(model: &Model) -> Self {
        let mut counts: BTreeMap<u32, f64> = BTreeMap::new();
        for station in model.waiting_stations() {
            *counts.entry(model.most_senders[station as usize]).or_default() += 1.0;
        }
        let rarity = |senders: &u32| counts.get(senders).map_or(0.0, |count| 1.0 / count);
        Self { whole_trials: ArrivalSearch::new(model), rarities: model.most_senders.iter().map(rarity).collect() }
    }

    /// Chooses the trials that go on, in the form that `resample::copies` returns. `found` is the weight of the
    /// failures found so far.
    ///
    /// The copies are shared out in four equal parts: by the most that a trial can add, to each situation nearly
    /// whatever its weight, to the situations of unusual stations, and to the stations at which the pilots saw
    /// failures.
    fn choose(
        &self,
        player: &mut Player,
        trials: &mut [Trial],
        tuning: &Tuning,
        found: f64,
    ) -> Vec<(usize, usize, f64)> {
        let model = player.model;
        trials.sort_by_key(|trial| (trial.station, trial.situation.key));
        player.border.work += 150 * trials.len() as u64;
        let each = |value: &dyn Fn(&Trial) -> f64| trials.iter().map(value).collect::<Vec<f64>>();
        let masses = each(&|trial| trial.weight * trial.situation.silence);
        let at_stake = each(&|trial| {
            let after_the_next = trial.situation.phases_left.saturating_sub(1);
            trial.weight * trial.situation.silence * model.ceiling(trial.station).with_phases_left(after_the_next)
        });
        let stations: Vec<u32> = trials.iter().map(|trial| trial.station).collect();
        let situations: Vec<(u32, u64)> = trials.iter().map(|trial| (trial.station, trial.situation.key)).collect();
        let roots: Vec<f64> = masses.iter().map(|mass| mass.sqrt()).collect();
        let alike = resample::by_group(&situations, &masses, &roots, |_, mass| mass.sqrt().sqrt());
        let unusual = alike.iter().zip(&stations).map(|(claim, &station)| claim * self.rarities[station as usize]);
        let known = resample::by_group(&stations, &masses, &alike, |first, _| tuning.stops.of(stations[first]));
        // The population shrinks when the trials that are left can add little to the failures already found.
        let matters = (4.0 * at_stake.iter().sum::<f64>() / found).min(1.0);
        let claims = [at_stake, unusual.collect(), known, alike];
        resample::copies(&claims, (tuning.size * matters).max(2.0), &mut player.dice)
    }
}

/// Plays one phase in `copies` copies of a trial, with its station held silent. Returns the copies that can still fail
/// at that station.
fn hold_for_a_phase(player: &mut Player, parent: &Trial, copies: usize) -> Vec<Trial> {
    let model = player.model;
    let neighbours = model.graph.neighbours(parent.station);
    let is_neighbour = |station: u32| neighbours.binary_search(&station).is_ok();
    let is_close: Vec<bool> = parent.state.listeners.iter().map(|&listener| is_neighbour(listener)).collect();
    player.border.load(&parent.state);
    let held = player.border.position_of_listener(parent.station);
    let mut children = Vec::new();
    for _ in 0..copies {
        let mut state = State::default();
        let delays = Delays { is_close: &is_close, expected: DELAYS, steers: true };
        let played = player.play(&parent.state, held, Some(delays), &mut state);
        player.border.work += 300 + 10 * (state.senders.len() + is_close.len()) as u64;
        if played.silence == 0.0 {
            continue;
        }
        let senders: Vec<Sender> =
            state.senders.iter().copied().filter(|sender| is_neighbour(sender.station)).collect();
        let situation = Situation::new(model, &state, parent.station, senders.iter().copied());
        let weight = parent.weight * played.silence / played.odds;
        let waits = parent.waits + u32::from(parent.situation.phases_left > 0);
        if weight * situation.silence > TINY && !situation.must_hear {
            children.push(Trial { waits, weight, situation, state: Rc::new(state), ..*parent });
        }
    }
    children
}

/// Whether nobody is left who could inform the station that a trial holds.
fn is_missed(model: &Model, trial: &Trial) -> bool {
    let has_had_all = trial.situation.has_all_senders(model, trial.station);
    trial.situation.phases_left == 0 && (has_had_all || trial.state.is_over(model.schedule))
}

/// Plays a sample of the trials to their ends, to find how many stations share each failure.
fn share_out(
    player: &mut Player,
    mut missed: Vec<Trial>,
    pending_parts: &PendingParts,
    gives_up: &dyn Fn(u64) -> bool,
    mut found: Replication,
) -> Option<Replication> {
    let stations_missed = |player: &mut Player, trial: &Trial| -> Option<usize> {
        player.border.work += 200;
        let parts = [&*trial.state].into_iter().chain(pending_parts.parts(trial.pending));
        parts.map(|part| Some(player.finish(part.clone(), gives_up)?.listeners.len())).sum()
    };
    if missed.is_empty() {
        return Some(found);
    }
    missed.sort_by_key(|trial| trial.station);
    let weights: Vec<f64> = missed.iter().map(|trial| trial.weight).collect();
    // One trial is played only to learn how much work finishing a trial takes.
    let work_so_far = player.border.work as f64;
    let probe = &missed[player.dice.choose(weights.iter().copied())];
    stations_missed(player, probe)?;
    let affordable = 0.25 * work_so_far / (player.border.work as f64 - work_so_far);
    let size = affordable.min(missed.len() as f64).max(2.0);
    for (position, copies, factor) in resample::copies(&[weights], size, &mut player.dice) {
        let trial = &missed[position];
        for _ in 0..copies {
            let part = factor * trial.weight / stations_missed(player, trial)? as f64;
            found.value += part;
            found.stops.add_evenly(&[trial.station], part);
        }
    }
    Some(found)
}

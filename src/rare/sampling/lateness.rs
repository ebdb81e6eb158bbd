//! One replication of the chance of a success that takes too long, from a population of weighted trials.
//!
//! The trials go phase by phase. Each is played once as it is, and once with a lagging listener held silent, and both
//! are weighed by their chance under the mixture of the two. Between phases the trials are copied or dropped, so that
//! each degree of falling behind keeps some.

use super::situation::Situation;
use super::{Player, Replicate, Replication, Tuning, resample};
use crate::rare::Model;
use crate::rare::silence::TINY;
use crate::rare::state::State;

/// The factor on a listener's chance of being held, if another listener is nearer to the source.
const NOT_THE_LAST: f64 = 0.03;

pub struct Lateness {
    time: u64,
    eccentricity: u32,
}

struct Trial {
    /// The least and the greatest depth of a listener.
    depths: [u32; 2],
    weight: f64,
    state: State,
}

impl Trial {
    fn new(model: &Model, state: State, weight: f64) -> Self {
        let depths = state.listeners.iter().map(|&listener| model.depths[listener as usize]);
        Self { depths: [depths.clone().min(), depths.max()].map(|depth| depth.unwrap_or(0)), weight, state }
    }
}

impl Replicate for Lateness {
    fn replicate(&self, player: &mut Player, tuning: &Tuning, gives_up: &dyn Fn(u64) -> bool) -> Option<Replication> {
        let model = player.model;
        let phase_rounds = model.schedule.phase_rounds();
        let mut found = Replication::default();
        let mut trials = vec![Trial::new(model, model.start(), 1.0)];
        for phase in 0..self.time.div_ceil(phase_rounds) {
            let rounds_left = self.time - phase * phase_rounds;
            let mut going_on = Vec::new();
            for (position, copies, factor) in self.choose(player, &mut trials, tuning, phase) {
                if gives_up(player.border.work) {
                    return None;
                }
                let parent = &trials[position];
                player.border.load(&parent.state);
                let chances = chances_of_holding(player, parent);
                for is_held in [false, true].repeat(copies) {
                    let Some((next, last_round, share)) = play(player, &parent.state, &chances, is_held) else {
                        continue;
                    };
                    let weight = factor * parent.weight * share;
                    if next.listeners.is_empty() && last_round >= rounds_left {
                        found.value += weight;
                    } else if !next.is_over(model.schedule) && weight > TINY {
                        found.reach_level(phase as usize + 1, weight);
                        going_on.push(Trial::new(model, next, weight));
                    }
                }
            }
            trials = going_on;
            if trials.is_empty() {
                break;
            }
        }
        let weights: Vec<f64> = trials.iter().map(|trial| trial.weight).collect();
        for (position, copies, factor) in resample::copies(&[weights], tuning.size / 4.0, &mut player.dice) {
            for _ in 0..copies {
                let end = player.finish(trials[position].state.clone(), gives_up)?;
                found.value += if end.listeners.is_empty() { factor * trials[position].weight } else { 0.0 };
            }
        }
        found.splitting_work = player.border.work;
        Some(found)
    }
}

/// For each listener of the loaded trial, the chance that it is the one to be held. The chances add up to 1, or to 0 if
/// no listener can stay silent.
fn chances_of_holding(player: &mut Player, trial: &Trial) -> Vec<f64> {
    let state = &trial.state;
    let claim = |(listener, &station): (usize, &u32)| {
        let ages = player.border.senders_of(listener).iter().map(|&sender| state.senders[sender as usize].age);
        let waited = f64::from(1 + ages.max().unwrap_or(0));
        let is_last = player.model.depths[station as usize] == trial.depths[0];
        let silence = Situation::of_listener(player, state, listener).silence;
        silence.sqrt() * waited * waited * if is_last { 1.0 } else { NOT_THE_LAST }
    };
    let claims: Vec<f64> = state.listeners.iter().enumerate().map(claim).collect();
    player.border.work += 50 * claims.len() as u64;
    let total = claims.iter().sum::<f64>().max(TINY);
    claims.iter().map(|claim| claim / total).collect()
}

/// Plays the loaded state once, either plainly or with a listener held. Returns the next state, the round of the
/// phase's last reception, and the factor for the trial's weight.
fn play(player: &mut Player, state: &State, chances: &[f64], is_held: bool) -> Option<(State, u64, f64)> {
    if is_held && chances.iter().all(|&chance| chance == 0.0) {
        return None;
    }
    let held = is_held.then(|| player.dice.choose(chances.iter().copied()));
    let mut next = State::default();
    let played = player.play(state, held, None, &mut next);
    player.border.work += 200 + 10 * chances.len() as u64;
    if played.silence == 0.0 {
        return None;
    }
    let by_holding = |(listener, chance): (usize, &f64)| Some(chance / player.silence_of(state, listener)?.max(TINY));
    let odds: f64 = chances.iter().enumerate().filter_map(by_holding).sum();
    Some((next, played.last_round, 1.0 / (1.0 + odds)))
}

impl Lateness {
    /// The network must have a station to inform.
    pub fn new(model: &Model, time: u64) -> Self {
        Self { time, eccentricity: model.depths.iter().copied().max().unwrap_or(0) }
    }

    /// Chooses the trials that go on. Half of the copies go to the trials that fall behind at an even pace, as a sum of
    /// many delays does. A quarter is shared equally among the least depths, and a quarter among the pairs of least and
    /// greatest depth.
    fn choose(
        &self,
        player: &mut Player,
        trials: &mut [Trial],
        tuning: &Tuning,
        phase: u64,
    ) -> Vec<(usize, usize, f64)> {
        let phases = self.time.div_ceil(player.model.schedule.phase_rounds());
        let phases_left = phases - phase;
        player.border.work += 1000 + 150 * trials.len() as u64;
        trials.sort_by_key(|trial| trial.depths);
        // The message gains at most one hop per phase, so a trial whose listeners are all shallower than this can no
        // longer be in time.
        let too_shallow = u64::from(self.eccentricity).saturating_sub(phases_left) as u32;
        let mut lighter = trials.iter().map(|trial| trial.weight).sum::<f64>() / 2.0;
        let median = trials.iter().find(|trial| {
            lighter -= trial.weight;
            lighter < 0.0
        });
        let ahead = median.map_or(0, |trial| trial.depths[0]) + 1;
        // Trials that are ahead need no splitting, and nor do trials that are sure to be late.
        let group = |trial: &Trial| match trial.depths {
            [_, greatest] if greatest < too_shallow => [0, 0],
            [least, _] if least >= ahead => [ahead, 0],
            depths => depths,
        };
        trials.sort_by_key(group);
        let groups: Vec<[u32; 2]> = trials.iter().map(group).collect();
        let least_depths: Vec<u32> = groups.iter().map(|group| group[0]).collect();
        let weights: Vec<f64> = trials.iter().map(|trial| trial.weight).collect();
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let just_too_slow = 1.0 + f64::from(self.eccentricity - 1) * phase as f64 / phases as f64;
        let evenly_behind = tilted(&least_depths, &weights, just_too_slow);
        let claims = [
            evenly_behind.clone(),
            evenly_behind,
            resample::by_group(&least_depths, &weights, &weights, |_, _| 1.0),
            resample::by_group(&groups, &weights, &roots, |_, _| 1.0),
        ];
        resample::copies(&claims, tuning.size, &mut player.dice)
    }
}

/// Multiplies each weight by exp(-tilt × depth), up to a common factor, with the tilt that brings the weighted mean
/// depth down to about `wanted`. The depths must be sorted.
fn tilted(depths: &[u32], weights: &[f64], wanted: f64) -> Vec<f64> {
    let mut masses: Vec<(f64, f64)> = Vec::new();
    for (&depth, weight) in depths.iter().zip(weights) {
        match masses.last_mut() {
            Some((last, mass)) if *last == f64::from(depth) => *mass += weight,
            _ => masses.push((depth.into(), *weight)),
        }
    }
    let least = masses.first().map_or(0.0, |&(depth, _)| depth);
    let factor = |tilt: f64, depth: f64| libm::exp(-tilt * (depth - least));
    let mut tilts = 0.0..30.0;
    for _ in 0..10 {
        let tilt = f64::midpoint(tilts.start, tilts.end);
        let excess: f64 = masses.iter().map(|&(depth, mass)| mass * factor(tilt, depth) * (depth - wanted)).sum();
        tilts = if excess > 0.0 { tilt..tilts.end } else { tilts.start..tilt };
    }
    depths.iter().zip(weights).map(|(&depth, weight)| weight * factor(tilts.start, depth.into())).collect()
}

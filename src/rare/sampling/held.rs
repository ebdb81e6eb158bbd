//! Trials in which one station is held silent. They give an upper bound on the failure rate that also covers the
//! histories that no trial has met.
//!
//! The station is picked in proportion to its ceiling. To *hold* it is to draw its senders' rounds given that it hears
//! nothing. A trial's weight is the product of the silences that were forced in this way, so the mean weight is the
//! chance that the station is missed, and no weight is above the station's ceiling. A trial's *share* is its weight
//! over that ceiling, divided by the number of stations at which the trial stops. Shares lie between 0 and 1, and their
//! mean is the failure rate over the sum of the ceilings. A bound on the mean of a bounded variable then applies.
//!
//! For example, let the source inform two stations that are the only senders of one listener. Let a phase be one `bins`
//! window of four rounds, with `repeats` = 3. Only that listener has a ceiling above 0, namely 1/64, so it is always
//! picked. In each of three phases its senders are made to collide, which has chance 1/4. Every trial has the weight
//! 1/64 and the share 1, and the failure rate is 1 × 1/64.

use std::collections::BTreeMap;

use super::Player;
use crate::dice::Dice;
use crate::rare::Model;
use crate::rare::state::State;
use crate::stats::betting::{self, Shares};

/// A trial is given up once its share has fallen to this value, and is counted with this value, which can only raise
/// the bound.
pub const NEGLIGIBLE: f64 = 1e-9;

pub struct HeldTrials {
    stations: Vec<u32>,
    /// For each of `stations`, the sum of the ceilings up to and including its own.
    running_sums: Vec<f64>,
    /// The sum of the ceilings of the stations that are never picked. It counts in full.
    set_aside: f64,
}

impl HeldTrials {
    /// Some station must have a ceiling above 0.
    pub fn new(model: &Model) -> Self {
        Self::without_few(model, 0.0)
    }

    /// Sets aside each kind of station, by its number of senders, that has less than the share `least` of all ceilings.
    /// Such stations, like the corners of a large grid, often have shares near 1. One trial that picked one of them would
    /// raise the bound by more than all their ceilings.
    pub fn without_few(model: &Model, least: f64) -> Self {
        let mut of_kinds: BTreeMap<u32, f64> = BTreeMap::new();
        for station in model.waiting_stations() {
            *of_kinds.entry(model.most_senders[station as usize]).or_default() += model.ceiling(station).never;
        }
        let least = (least * of_kinds.values().sum::<f64>()).min(of_kinds.values().copied().fold(0.0, f64::max));
        let set_aside = of_kinds.values().filter(|&&sum| sum < least).sum();
        let is_picked = |&station: &u32| {
            model.ceiling(station).never > 0.0 && of_kinds[&model.most_senders[station as usize]] >= least
        };
        let stations: Vec<u32> = model.waiting_stations().filter(is_picked).collect();
        let running_sums = stations.iter().scan(0.0, |sum, &station| {
            *sum += model.ceiling(station).never;
            Some(*sum)
        });
        Self { running_sums: running_sums.collect(), stations, set_aside }
    }

    /// A bound on the failure rate from the shares of these trials. It is too low with a chance of at most `alpha`.
    /// A trial stops at a station with at most the chance of its ceiling, which covers those that were set aside.
    pub fn high(&self, shares: &Shares, alpha: f64) -> f64 {
        self.scale() * betting::high(shares.counts(), alpha) + self.set_aside
    }

    /// The sum of the ceilings of the stations that can be picked.
    fn scale(&self) -> f64 {
        self.running_sums.last().copied().unwrap_or(0.0)
    }

    /// Picks a station with a chance in proportion to its ceiling.
    pub fn pick(&self, dice: &mut Dice) -> u32 {
        let point = dice.unit() * self.scale();
        self.stations[self.running_sums.partition_point(|&sum| sum <= point).min(self.stations.len() - 1)]
    }

    /// Plays `trials` held trials and returns their shares, or `None` if `gives_up` ended the work.
    pub fn play(&self, player: &mut Player, trials: u64, gives_up: &dyn Fn(u64) -> bool) -> Option<Shares> {
        let mut shares = Shares::default();
        for _ in 0..trials {
            let station = self.pick(&mut player.dice);
            shares.add(share(player, station, gives_up)?, 1);
        }
        Some(shares)
    }
}

fn share(player: &mut Player, station: u32, gives_up: &dyn Fn(u64) -> bool) -> Option<f64> {
    let mut share = 1.0 / player.model.ceiling(station).never;
    let mut state = player.model.start();
    let mut next = State::default();
    while !state.is_over(player.model.schedule) {
        if gives_up(player.border.work) {
            return None;
        }
        player.border.load(&state);
        share *= player.play(&state, player.border.position_of_listener(station), None, &mut next).silence;
        if share <= NEGLIGIBLE {
            return Some(NEGLIGIBLE);
        }
        std::mem::swap(&mut state, &mut next);
    }
    player.border.load(&state);
    let has_strong_sender = |&(listener, &to): &(usize, &u32)| {
        let mut senders = player.border.senders_of(listener).iter();
        senders.any(|&sender| player.model.is_strong(state.senders[sender as usize].station, to))
    };
    let stops: Vec<u32> = state.listeners.iter().enumerate().filter(has_strong_sender).map(|(_, &stop)| stop).collect();
    if !stops.contains(&station) {
        return Some(0.0);
    }
    debug_assert!(share < 1.0 + 1e-9, "a weight is {share} times its ceiling");
    // A trial that stops at N stations counts 1/N for each, so that no failure is counted twice.
    Some(share / stops.len() as f64)
}

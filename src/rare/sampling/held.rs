//! Trials in which one station is held silent. They give an upper bound that covers the histories that none has met.
//!
//! The station is picked in proportion to its ceiling. A trial's weight is the product of the silences that were
//! forced on it, so its mean is the chance that the station is missed, and it is never above that ceiling. Weight over
//! ceiling thus lies between 0 and 1, and its mean is the failure rate over the sum of the ceilings.

use super::Player;
use crate::rare::Model;
use crate::rare::state::State;
use crate::stats::betting::Shares;

/// A trial is given up once its share has fallen to this, and counts for that much.
const NEGLIGIBLE: f64 = 1e-9;

pub struct HeldTrials {
    stations: Vec<u32>,
    /// The sum of the ceilings up to and with each of them.
    running_sums: Vec<f64>,
}

impl HeldTrials {
    /// Some station must have a ceiling above 0.
    pub fn new(model: &Model) -> Self {
        let stations: Vec<u32> =
            model.waiting_stations().filter(|&station| model.ceiling(station).never > 0.0).collect();
        let running_sums = stations.iter().scan(0.0, |sum, &station| {
            *sum += model.ceiling(station).never;
            Some(*sum)
        });
        Self { running_sums: running_sums.collect(), stations }
    }

    /// What the mean of the shares is to be multiplied by.
    pub fn scale(&self) -> f64 {
        self.running_sums.last().copied().unwrap_or(0.0)
    }

    /// `None` if it gave up.
    pub fn play(&self, player: &mut Player, trials: u64, gives_up: &dyn Fn(u64) -> bool) -> Option<Shares> {
        let mut shares = Shares::default();
        for _ in 0..trials {
            let point = player.dice.unit() * self.scale();
            let position = self.running_sums.partition_point(|&sum| sum <= point).min(self.stations.len() - 1);
            shares.add(share(player, self.stations[position], gives_up)?, 1);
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
    // Each station at which a trial stops counts a part of it.
    Some(share / stops.len() as f64)
}

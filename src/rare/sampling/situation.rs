//! What a listener's informed neighbours are about to do.

use super::Player;
use crate::bits::Key;
use crate::rare::Model;
use crate::rare::state::{Sender, State};

#[derive(Clone, Copy)]
pub struct Situation {
    /// A hash of the informed neighbours' ages. It is equal for situations with the same number of neighbours of each
    /// age.
    pub key: u64,
    informed: u32,
    /// The most phases that any informed neighbour has left.
    pub phases_left: u32,
    /// The listener's silence over those windows of the next phase in which it is known who is due. Under loss this
    /// value is rough, but it is 0 only if the true silence is 0.
    pub silence: f64,
    /// Whether the listener is sure to hear before its neighbours' schedules end.
    pub must_hear: bool,
}

impl Situation {
    pub fn new(model: &Model, state: &State, station: u32, senders: impl Iterator<Item = Sender> + Clone) -> Self {
        let schedule = model.schedule;
        let index = state.index(schedule);
        let mut situation = Self { key: 0, informed: 0, phases_left: 0, silence: 1.0, must_hear: false };
        let mut second_most_left = 0;
        for sender in senders.clone() {
            let phases_left = sender.phases_left(schedule);
            situation.key = situation.key.wrapping_add(scrambled(sender.age));
            situation.informed += 1;
            second_most_left = second_most_left.max(phases_left.min(situation.phases_left));
            situation.phases_left = situation.phases_left.max(phases_left);
        }
        let phases_alone = situation.phases_left - second_most_left;
        let is_sure_alone = model.lossy.is_none() && model.lone_ceiling.with_phases_left(phases_alone) == 0.0;
        situation.must_hear = is_sure_alone && situation.has_all_senders(model, station);
        // A sender's chance of losing a packet to this station, or `None` if it has no arc to the station.
        let loss = |sender: &Sender| match &model.lossy {
            Some(lossy) => lossy.arc(sender.station, station).map(|arc| arc.lost),
            None => Some(0.0),
        };
        let senders = senders.filter(|sender| loss(sender).is_some());
        for (window, silence) in model.silences.iter().enumerate() {
            let chances = senders.clone().map(|sender| sender.chance_of_being_due(schedule, window, index));
            if chances.clone().all(|chance| chance == 0.0 || chance == 1.0) {
                let due = senders.clone().zip(chances.clone()).filter(|&(_, chance)| chance == 1.0);
                let all_lost =
                    model.lossy.as_ref().map_or(0.0, |_| due.filter_map(|(sender, _)| loss(&sender)).product());
                situation.silence *= (silence.of(chances.sum::<f64>() as usize).unwrap_or(1.0) + all_lost).min(1.0);
            }
        }
        situation
    }

    /// The situation of a listener of the state that is loaded.
    pub fn of_listener(player: &Player, state: &State, listener: usize) -> Self {
        let senders = player.border.senders_of(listener).iter().map(|&sender| state.senders[sender as usize]);
        Self::new(player.model, state, state.listeners[listener], senders)
    }

    /// Whether no other neighbour can be informed before the station.
    pub fn has_all_senders(self, model: &Model, station: u32) -> bool {
        self.informed >= model.most_senders[station as usize]
    }
}

fn scrambled(age: u32) -> u64 {
    Key(0).child(age.into()).0
}

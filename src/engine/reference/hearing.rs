//! What a station hears of the transmissions that reach it in one round.

use super::Reference;
use super::coins::Coins;
use crate::bits::Key;
use crate::engine::choices::{Transmission, Turn, tosses_for_itself};
use crate::protocol::Law;

/// What reaches one listener in one round. The lists of stations are in rising order.
#[derive(Clone, Debug, Default)]
pub struct Reception {
    /// The senders among which the channel's rule picks.
    pub audible: Vec<u32>,
    pub picked: Option<u32>,
    /// The senders whose transmission was not intact, where that mattered.
    pub lost: Vec<u32>,
    /// Whether the listener had the message already, and counts copies.
    pub is_copy: bool,
}

impl Reception {
    pub fn heard(&self) -> Option<u32> {
        self.picked.filter(|sender| !self.lost.contains(sender))
    }
}

impl Reference<'_> {
    /// Applies the channel to the transmissions that reach a listener in one round.
    ///
    /// Where several can be heard, the first of them in `senders` is picked.
    pub(super) fn receive(
        self,
        block: Key,
        trial: usize,
        (listener, round): (u32, u64),
        senders: Vec<u32>,
        transmission: impl Fn(u32) -> Transmission,
    ) -> Reception {
        let graph = self.0.graph;
        let channel = self.0.channel;
        let quality = |sender: u32| graph.quality(sender, listener).expect("it reaches the listener");
        let schedule = self.0.schedule;
        let has_own_coin = schedule.is_uniform()
            && tosses_for_itself(
                channel,
                schedule.windows[self.window_at(round)].law,
                graph.neighbours(listener).len(),
            );
        let own_coin = has_own_coin.then(|| block.child(listener.into()).picking(round));
        let is_intact = |&sender: &u32| {
            let key = block.child(sender.into());
            let transmission = transmission(sender);
            let is_spoilt = Coins::new(key.spoiling(transmission), trial).chance(channel.sender_loss);
            let stream = own_coin.unwrap_or(key.delivery(transmission, listener));
            !is_spoilt && Coins::new(stream, trial).chance(channel.intact(quality(sender).delivery))
        };
        let (mut audible, mut lost): (Vec<u32>, Vec<u32>) =
            if channel.drops_the_lost() { senders.into_iter().partition(is_intact) } else { (senders, Vec::new()) };
        let is_blocked = |sender: u32| {
            audible
                .iter()
                .any(|&other| other != sender && channel.blocks(quality(sender).strength, quality(other).strength))
        };
        let picked = audible.iter().copied().find(|&sender| !is_blocked(sender));
        lost.extend(picked.filter(|sender| !is_intact(sender)));
        audible.sort_unstable();
        lost.sort_unstable();
        Reception { audible, picked, lost, is_copy: false }
    }

    /// The index of the window that a round falls in. The schedule must be uniform.
    fn window_at(self, round: u64) -> usize {
        let schedule = self.0.schedule;
        let in_phase = round % schedule.phase_rounds();
        (0..schedule.windows.len()).rfind(|&window| schedule.window_start(window) <= in_phase).unwrap_or(0)
    }

    /// Identifies the transmission that a station makes in `round`, after `earlier` others, for the keys of its loss
    /// coins.
    pub(super) fn transmission(self, round: u64, earlier: u64) -> Transmission {
        let schedule = self.0.schedule;
        if !schedule.is_uniform() {
            return Transmission::after(earlier);
        }
        let phase = round / schedule.phase_rounds();
        let in_phase = round % schedule.phase_rounds();
        let window = self.window_at(round);
        let is_bins = matches!(schedule.windows[window].law, Law::Bins(_));
        let round = if is_bins { 0 } else { (in_phase - schedule.window_start(window)) as u32 };
        Transmission { turn: Turn::in_phase(schedule, window, phase), round }
    }
}

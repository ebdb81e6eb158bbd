//! What a station hears of the transmissions that reach it in one round.

use super::Reference;
use super::coins::Coins;
use crate::bits::Key;
use crate::engine::choices::{Transmission, Turn};
use crate::protocol::Law;

/// One uninformed station in one round. Stations are in rising order.
#[derive(Clone, Debug, Default)]
pub struct Reception {
    /// The senders among which the channel's rule picks.
    pub audible: Vec<u32>,
    pub picked: Option<u32>,
    /// Those whose transmission was not intact, where that mattered.
    pub lost: Vec<u32>,
}

impl Reception {
    pub fn heard(&self) -> Option<u32> {
        self.picked.filter(|sender| !self.lost.contains(sender))
    }
}

impl Reference<'_> {
    /// `own_round` gives the round by a sender's own clock.
    pub(super) fn receive(
        self,
        block: Key,
        trial: usize,
        listener: u32,
        mut senders: Vec<u32>,
        own_round: impl Fn(u32) -> u64,
    ) -> Reception {
        let graph = self.0.graph;
        let channel = self.0.channel;
        let quality = |sender: u32| graph.quality(sender, listener).expect("it reaches the listener");
        let is_intact = |&sender: &u32| {
            let key = block.child(sender.into());
            let transmission = self.transmission(own_round(sender));
            let is_spoilt = Coins::new(key.spoiling(transmission), trial).chance(channel.sender_loss);
            !is_spoilt
                && Coins::new(key.delivery(transmission, listener), trial)
                    .chance(channel.intact(quality(sender).delivery))
        };
        senders.sort_unstable();
        let (audible, mut lost): (Vec<u32>, Vec<u32>) =
            if channel.drops_the_lost() { senders.into_iter().partition(is_intact) } else { (senders, Vec::new()) };
        let is_blocked = |sender: u32| {
            audible
                .iter()
                .any(|&other| other != sender && channel.blocks(quality(sender).strength, quality(other).strength))
        };
        let picked = audible.iter().copied().find(|&sender| !is_blocked(sender));
        lost.extend(picked.filter(|sender| !is_intact(sender)));
        Reception { audible, picked, lost }
    }

    /// Which of a station's transmissions one in this round is.
    fn transmission(self, round: u64) -> Transmission {
        let schedule = self.0.schedule;
        let phase = round / schedule.phase_rounds();
        let in_phase = round % schedule.phase_rounds();
        let window =
            (0..schedule.windows.len()).rfind(|&window| schedule.window_start(window) <= in_phase).unwrap_or(0);
        let is_bins = matches!(schedule.windows[window].law, Law::Bins(_));
        let round = if is_bins { 0 } else { (in_phase - schedule.window_start(window)) as u32 };
        Transmission { turn: Turn::in_phase(schedule, window, phase), round }
    }
}

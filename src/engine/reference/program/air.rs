//! One round of the channel, for packets of any length.

use std::collections::{BTreeMap, BTreeSet};

use super::World;
use super::packet::{Heard, Packet};
use super::radio::Radio;
use crate::channel::Rule;
use crate::program::syntax::Doing;

impl World<'_> {
    /// The packet that a station begins now.
    pub(super) fn packet(&self, sender: u32, radio: &Radio) -> Packet {
        let first_round = self.now.get();
        Packet {
            value: radio.sent.0,
            has_message: radio.sent.1,
            first_round,
            last_round: radio.until.map_or(first_round, |until| until - 1),
            is_spoilt: self
                .coins(self.key.packet_spoiling(first_round, sender))
                .chance(self.inputs.channel.sender_loss),
            followers: self.inputs.graph.neighbours(sender).iter().copied().collect(),
        }
    }

    fn strength(&self, sender: u32, listener: u32) -> f64 {
        self.inputs
            .graph
            .quality(sender, listener)
            .map(|quality| quality.strength)
            .filter(|strength| !strength.is_nan())
            .unwrap_or(0.0)
    }

    fn is_intact(&self, sender: u32, packet: &Packet, listener: u32) -> bool {
        let channel = self.inputs.channel;
        let key = match channel.drops_the_lost() {
            true => self.key.packet_delivery(packet.first_round, sender, listener),
            false => self.key.packet_picking(packet.last_round, listener),
        };
        let delivery = self.inputs.graph.quality(sender, listener).map_or(0.0, |quality| quality.delivery);
        !packet.is_spoilt && self.coins(key).chance(channel.intact(delivery))
    }

    /// Plays the current round with these packets, by their senders, and takes away those that end with it.
    pub(super) fn play_round(&self, air: &mut BTreeMap<u32, Packet>) -> Vec<Heard> {
        let graph = self.inputs.graph;
        let mut reaching: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for &sender in air.keys() {
            for &listener in graph.neighbours(sender) {
                if graph.quality(sender, listener).is_some() && self.radio(listener).doing.is_some_and(Doing::listens) {
                    reaching.entry(listener).or_default().push(sender);
                }
            }
        }
        let heard: Vec<Heard> =
            reaching.into_iter().map(|(listener, senders)| self.listen(listener, senders, air)).collect();
        let picks: BTreeMap<u32, Option<u32>> = heard.iter().map(|heard| (heard.listener, heard.picked)).collect();
        air.retain(|&sender, packet| {
            packet.followers.retain(|follower| picks.get(follower) == Some(&Some(sender)));
            packet.last_round > self.now.get()
        });
        heard
    }

    fn listen(&self, listener: u32, senders: Vec<u32>, air: &BTreeMap<u32, Packet>) -> Heard {
        let channel = self.inputs.channel;
        let strength = |sender: u32| self.strength(sender, listener);
        let is_intact = |sender: &u32| self.is_intact(*sender, &air[sender], listener);
        let (audible, mut lost): (Vec<u32>, Vec<u32>) =
            if channel.drops_the_lost() { senders.into_iter().partition(is_intact) } else { (senders, Vec::new()) };
        let merit = |sender: &u32| (air[sender].value, strength(*sender), air[sender].has_message);
        let is_blocked = |sender: u32| {
            audible.iter().any(|&other| other != sender && channel.blocks(strength(sender), strength(other)))
        };
        let picked = match channel.rule {
            Rule::Clear => {
                audible.iter().copied().reduce(|best, next| if merit(&next) > merit(&best) { next } else { best })
            }
            Rule::Collision | Rule::Capture { .. } => audible.iter().copied().find(|&sender| !is_blocked(sender)),
        };
        let ended = picked.filter(|sender| air[sender].last_round == self.now.get());
        let complete = ended.filter(|sender| air[sender].followers.contains(&listener));
        lost.extend(complete.filter(|sender| !is_intact(sender)));
        let received = complete
            .filter(is_intact)
            .map(|sender| (Packet { followers: BTreeSet::new(), ..air[&sender] }, strength(sender)));
        let is_busy = audible.iter().any(|&sender| channel.sense.is_none_or(|least| strength(sender) >= least));
        Heard { listener, audible, picked, is_busy, received, lost, is_incomplete: ended != complete }
    }
}

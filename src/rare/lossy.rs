//! What the solver and the samplers need where links lose packets or are one-way, or the rule is not `collision`.
//!
//! The states stay those of the two-way graph: a neighbour without an arc to a listener is just never audible. Each
//! station has a *parent* on a path from the source, and a trial fails only if some parent is informed and its child
//! never is. A station's ceiling therefore has to hold only while its parent is active.
//!
//! Under every rule a station hears the first single if that single is intact, and each due sender is equally likely to
//! make it. So the chance of hearing nothing is at most the silence, plus the chance of a single times the mean loss of
//! the due senders' arcs.
//!
//! For example, in a `bins` window of four rounds, let the parent's arc lose 10% of packets and one other sender's arc
//! 30%. With the parent alone the bound is 0.1. With both senders due it is 1/4 + 3/4 × 0.2 = 0.4. The ceiling uses the
//! larger bound, 0.4, rounded up a little.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::silence::Silence;
use crate::channel::Channel;
use crate::network::Graph;

/// How one direction of a link delivers on this channel. Neither chance is worked out as 1 minus the other, which would
/// round a loss of 1e-17 to 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reception {
    /// The chance that a transmission arrives intact.
    pub intact: f64,
    pub lost: f64,
    /// The signal's strength in decibels, or 0 where the channel ignores strengths.
    pub strength: f64,
}

#[derive(Clone)]
pub struct Lossy<'a> {
    graph: &'a Graph,
    channel: &'a Channel,
    pub parents: Vec<u32>,
    /// For each station, the chance of losing a transmission from its parent.
    lost_from_parent: Vec<f64>,
}

impl<'a> Lossy<'a> {
    /// Chooses each station's parent, and also returns the stations in an order with each parent before its children.
    /// The tree of parents grows by the arc that loses least, and among equal arcs by the one nearest to the source.
    pub fn new(graph: &'a Graph, channel: &'a Channel, source: u32) -> (Self, Vec<u32>) {
        let stations = graph.stations();
        let mut lossy = Self { graph, channel, parents: vec![source; stations], lost_from_parent: vec![0.0; stations] };
        let mut has_parent = vec![false; stations];
        let mut order = Vec::new();
        // Chances are compared by their bits, which sort as the numbers do. Of two arcs that both lose nearly
        // everything, `intact` tells which is better.
        let rank = |arc: Reception| (Reverse(arc.lost.to_bits()), arc.intact.to_bits());
        let mut arcs = BinaryHeap::from([((Reverse(0), 0), Reverse(0u32), source, source)]);
        while let Some(((Reverse(lost), _), Reverse(depth), station, parent)) = arcs.pop() {
            if std::mem::replace(&mut has_parent[station as usize], true) {
                continue;
            }
            lossy.parents[station as usize] = parent;
            lossy.lost_from_parent[station as usize] = f64::from_bits(lost);
            order.push(station);
            for &next in graph.neighbours(station).iter().filter(|&&next| !has_parent[next as usize]) {
                arcs.extend(lossy.arc(station, next).map(|arc| (rank(arc), Reverse(depth + 1), next, station)));
            }
        }
        (lossy, order)
    }

    /// How `to` receives its neighbour `from`, or `None` if their link does not go in that direction.
    pub fn arc(&self, from: u32, to: u32) -> Option<Reception> {
        let quality = self.graph.quality(from, to)?;
        let lost_by_link = self.graph.loss(from, to, quality);
        Some(Reception {
            intact: self.channel.intact(quality.delivery),
            lost: (lost_by_link + quality.delivery * self.channel.loss).min(1.0),
            strength: if self.channel.needs_strengths() { quality.strength } else { 0.0 },
        })
    }

    /// Whether a neighbour's arc is as good as the parent's, so that the station's ceiling holds for it too.
    pub fn is_strong(&self, from: u32, to: u32) -> bool {
        self.arc(from, to).is_some_and(|arc| arc.lost <= self.lost_from_parent[to as usize])
    }

    /// For each window, a bound on the chance that a station hears nothing, if a strong neighbour and any others of
    /// these `senders` are due.
    ///
    /// Under every rule it hears the first single if that is intact, and each sender is as likely to make it.
    pub fn worst_silences(&self, station: u32, senders: impl Iterator<Item = u32>, silences: &[Silence]) -> Vec<f64> {
        let parent = self.parents[station as usize];
        let loss = |sender: u32| self.arc(sender, station).map(|arc| arc.lost);
        let mut losses: Vec<f64> = senders.filter(|&sender| sender != parent).filter_map(loss).collect();
        losses.sort_unstable_by(|a, b| b.total_cmp(a));
        losses.insert(0, loss(parent).unwrap_or(1.0));
        let worst = |silence: &Silence| {
            let mut sum = 0.0;
            let with_one_more = |(due, loss): (usize, &f64)| {
                sum += loss;
                silence.of(due).map_or(1.0, |no_single| no_single + (1.0 - no_single) * sum / due as f64)
            };
            rounded_up((1..).zip(&losses).map(with_one_more).fold(0.0, f64::max))
        };
        silences.iter().map(worst).collect()
    }

    /// The chances that a listener hears something, and that it does not, in a round with transmissions on these arcs.
    /// Each is a sum of positive terms.
    pub fn chances(&self, arcs: &mut [Reception]) -> [f64; 2] {
        arcs.sort_unstable_by(|a, b| b.strength.total_cmp(&a.strength));
        let blockers = |index: usize| {
            let own = arcs[index].strength;
            arcs[index + 1..].iter().take_while(move |other| self.channel.blocks(own, other.strength))
        };
        if !self.channel.drops_the_lost() {
            let picked = arcs.first().filter(|_| blockers(0).next().is_none());
            return picked.map_or([0.0, 1.0], |arc| [arc.intact, arc.lost]);
        }
        let mut heard = 0.0;
        let mut blocked = 0.0;
        let mut all_lost = 1.0;
        for (index, arc) in arcs.iter().enumerate() {
            // This term is the case in which `arc` carries the strongest intact transmission.
            let mut unblocked = all_lost * arc.intact;
            for other in blockers(index) {
                blocked += unblocked * other.intact;
                unblocked *= other.lost;
            }
            heard += unblocked;
            all_lost *= arc.lost;
        }
        [heard, blocked + all_lost]
    }
}

/// Rounds a chance up to twelve binary digits after the leading one, so that many stations share a ceiling. A small
/// margin is added first, to cover earlier rounding errors.
fn rounded_up(chance: f64) -> f64 {
    const DROPPED: u64 = (1 << 40) - 1;
    if chance == 0.0 { 0.0 } else { f64::from_bits((chance.to_bits() + 1024 + DROPPED) & !DROPPED).min(1.0) }
}

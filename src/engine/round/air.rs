//! What is in the air in one round, and what a listener hears of it.

use crate::bits::{Count, Word};
use crate::channel::{Channel, Rule};
use crate::engine::Inputs;
use crate::engine::layout::{Arcs, Layout, Rank};

pub struct Air<W> {
    /// For each rank, the trials in which it transmits.
    pub sends: Vec<W>,
    /// Under capture the strongest first, and otherwise by rank.
    pub incoming: Arcs,
    /// For each of those, the trials in which it leaves its sender's next transmission intact. Empty if all do.
    pub intact: Vec<W>,
    /// Under capture: an arc is heard only where no other is audible, up to this one of its listener's.
    last_blockers: Vec<u32>,
    /// For each arc of one listener: the trials in which several up to it are audible, and in which it is intact.
    so_far: Vec<[W; 2]>,
    /// Every trial, or none.
    keeps_noise: W,
    collides: W,
}

impl<W: Word> Air<W> {
    pub fn new(layout: &Layout, inputs: Inputs) -> Self {
        let channel = inputs.channel;
        let captures = channel.needs_strengths();
        let incoming = Arcs::incoming(layout, captures);
        let listeners = || layout.ranks().filter(|_| captures);
        Self {
            sends: vec![W::NONE; layout.ranks().len()],
            intact: vec![W::NONE; if inputs.is_lossy() { incoming.ends.len() } else { 0 }],
            last_blockers: listeners().flat_map(|rank| last_blockers(channel, &incoming, rank)).collect(),
            so_far: vec![[W::NONE; 2]; listeners().map(|rank| incoming.of(rank).len()).max().unwrap_or(0)],
            keeps_noise: W::bit_of((!channel.drops_the_lost()).into(), 0),
            collides: W::bit_of((channel.rule == Rule::Collision).into(), 0),
            incoming,
        }
    }

    /// The trials in which a listener hears something.
    #[inline(always)]
    pub fn heard<const LOSSY: bool, const CAPTURE: bool>(&mut self, listener: Rank) -> W {
        let arcs = self.incoming.of(listener);
        let senders = &self.incoming.ends[arcs.clone()];
        let sends = &self.sends[..];
        let intact = if LOSSY { &self.intact[arcs.clone()] } else { &[] };
        let keeps_noise = self.keeps_noise;
        let mut count = Count::ZERO;
        let mut heard = W::NONE;
        if !LOSSY && !CAPTURE {
            // Two counts, so that neither waits for the other.
            let mut others = Count::ZERO;
            let (pairs, odd) = senders.as_chunks();
            for &[first, second] in pairs {
                count.add(sends[first as usize]);
                others.add(sends[second as usize]);
            }
            if let [last] = *odd {
                count.add(sends[last as usize]);
            }
            count.add(others.some);
            return count.some & !((count.many | others.many) & self.collides);
        }
        if !CAPTURE {
            for (&from, &intact) in senders.iter().zip(intact) {
                count.add(sends[from as usize] & (intact | keeps_noise));
                heard |= sends[from as usize] & intact;
            }
            return heard & !(count.many & self.collides);
        }
        let so_far = &mut self.so_far[..senders.len()];
        for (index, (&from, so_far)) in senders.iter().zip(so_far.iter_mut()).enumerate() {
            let intact = if LOSSY { intact[index] } else { W::ALL };
            count.add(sends[from as usize] & (intact | keeps_noise));
            *so_far = [count.many, sends[from as usize] & intact];
        }
        // An arc is among its own blockers, so it is blocked where they count several.
        for (&[_, intact], &last) in so_far.iter().zip(&self.last_blockers[arcs]) {
            heard |= intact & !so_far[last as usize][0];
        }
        heard
    }

    /// Of the trials in which the last listener [heard](Self::heard) something, those in which it came on this arc.
    #[inline(always)]
    pub fn carried(&self, arc: usize) -> W {
        let intact = self.sends[self.incoming.ends[arc] as usize] & self.intact.get(arc).copied().unwrap_or(W::ALL);
        let Some(&last) = self.last_blockers.get(arc) else { return intact };
        intact & !self.so_far[last as usize][0]
    }
}

fn last_blockers(channel: &Channel, incoming: &Arcs, listener: Rank) -> Vec<u32> {
    let strengths: Vec<f64> = incoming.of(listener).map(|arc| incoming.quality(arc).strength).collect();
    strengths.iter().map(|&own| strengths.partition_point(|&other| channel.blocks(own, other)) as u32 - 1).collect()
}

//! What is in the air in one round, and what a listener hears of it.
//!
//! A listener only needs to know whether no neighbour, one or several transmit. Two words count that for all trials:
//! `some` has the trials with at least one sender, and `many` those with at least two. Here are three senders in four
//! trials, under the rule `collision`:
//!
//! ```text
//! trial                    0  1  2  3
//! A sends                  1  1  0  0
//! B sends                  0  1  1  0
//! C sends                  0  1  0  0
//! some                     1  1  1  0
//! many                     0  1  0  0
//! heard = some & !many     1  0  1  0
//! ```
//!
//! Where packets can be lost, only an intact one is heard, and a lost one is still counted if the channel treats it as
//! noise. Under capture a listener's arcs are sorted strongest first. The arcs that can block a given arc are then a
//! prefix of the list, so the running count at the end of that prefix says whether the arc is blocked.

use crate::bits::{Count, Word};
use crate::channel::{Channel, Rule};
use crate::engine::Inputs;
use crate::engine::layout::{Arcs, Layout, Rank};

pub struct Air<W> {
    /// For each rank, the trials in which it transmits.
    pub sends: Vec<W>,
    /// The arcs to each listener: the strongest first under capture, and otherwise in the order of the senders' ranks.
    pub incoming: Arcs,
    /// For each incoming arc, the trials in which it leaves its sender's next transmission intact. Empty if nothing can
    /// be lost.
    pub intact: Vec<W>,
    /// For each incoming arc, the index in its listener's list of the last arc that can block it, or its own index if
    /// that is later. Empty unless the rule is capture.
    last_blockers: Vec<u32>,
    /// Scratch space for one listener under capture. For each arc: the trials in which several arcs up to and including
    /// it are audible, and the trials in which it carries an intact transmission.
    so_far: Vec<[W; 2]>,
    /// All trials if a lost transmission remains as noise, and otherwise none. It is a mask so that no branch is
    /// needed.
    keeps_noise: W,
    /// All trials if the rule is `collision`, and otherwise none.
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
            // There are two counts, so that the CPU can work on one without waiting for the other.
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
        // An arc is counted in its own prefix of blockers, so it is blocked where that prefix has several senders.
        for (&[_, intact], &last) in so_far.iter().zip(&self.last_blockers[arcs]) {
            heard |= intact & !so_far[last as usize][0];
        }
        heard
    }

    /// The trials in which this arc carried what its listener heard.
    ///
    /// The arc's listener must be the last one passed to `heard`, and the result holds only in the trials that `heard`
    /// returned.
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

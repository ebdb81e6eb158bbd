//! Draws the coins that decide whether an arc leaves a transmission intact.
//!
//! A coin is keyed by the number of the sender's earlier transmissions and not by the round. So one draw serves all
//! trials, whenever each makes that transmission. An arc's word holds the coins of its sender's next transmission,
//! except in the trials that are *stale*. When a stale trial transmits, all the stale trials with the same number of
//! earlier transmissions get their coins together. Here is one sender in four trials:
//!
//! ```text
//! trial                    0  1  2  3
//! earlier transmissions    0  1  0  1
//! stale                    1  1  1  0
//! sends                    1  0  0  1
//!
//! gets new coins           1  0  1  0
//! stale after              1  1  0  1
//! ```
//!
//! Trial 2 gets its coins along with trial 0, and needs no draw when it transmits later. Trials 0 and 3 use up their
//! coins in this round, and so are stale afterwards.

use crate::bits::planes::{equal, number_of_first};
use crate::bits::{BLOCK, Coins, Key, Word};
use crate::channel::Channel;
use crate::engine::Inputs;
use crate::engine::choices::Transmission;
use crate::engine::layout::{Arcs, Layout, Rank};

/// The most transmissions after a station's first whose coins are kept.
const MOST_KEPT: u64 = 7;
/// The most memory that the kept coins may take.
const MOST_BYTES: usize = 200_000_000;

/// The number of transmissions after a station's first whose coins are kept for this task.
pub fn kept(Inputs { graph, schedule, .. }: Inputs) -> usize {
    let fitting = MOST_BYTES / (BLOCK / 8 * 2 * graph.links().max(1));
    (schedule.most_energy().saturating_sub(1).min(MOST_KEPT) as usize).min(fitting)
}

pub struct Losses<'a, W> {
    layout: &'a Layout,
    channel: &'a Channel,
    outgoing: Arcs,
    /// For each outgoing arc, its position among the incoming arcs.
    positions: Vec<u32>,
    /// For each rank, the trials in which its arcs do not have the coins of its next transmission.
    stale: Vec<W>,
    /// For each later transmission that is kept, a word for each outgoing arc.
    later: Vec<Vec<W>>,
    /// For each rank, bit n says whether the kept coins of its transmission after n earlier ones have been drawn.
    drawn: Vec<u8>,
    /// Scratch space for the coins of one sender's arcs, for a transmission whose coins are not kept.
    own: Vec<W>,
}

impl<'a, W: Word> Losses<'a, W> {
    pub fn new(layout: &'a Layout, inputs: Inputs<'a>, incoming: &Arcs) -> Self {
        let (outgoing, positions) = incoming.reversed();
        Self {
            layout,
            channel: inputs.channel,
            stale: vec![W::ALL; layout.ranks().len()],
            later: vec![vec![W::NONE; positions.len()]; kept(inputs)],
            drawn: vec![0; layout.ranks().len()],
            own: vec![W::NONE; layout.ranks().map(|rank| outgoing.of(rank).len()).max().unwrap_or(0)],
            outgoing,
            positions,
        }
    }

    #[inline(always)]
    pub fn reset(&mut self) {
        self.stale.fill(W::ALL);
        self.drawn.fill(0);
    }

    /// Makes sure that `intact` has the coins of a sender's arcs in the trials in which it `sends`.
    ///
    /// `sent` is the number of the sender's earlier transmissions. If only uninformed stations listen, `listeners` has
    /// each station's uninformed trials, and coins are drawn only for those.
    #[inline(always)]
    pub fn prepare(&mut self, sender: (Rank, Key), sends: W, sent: &[W], listeners: Option<&[W]>, intact: &mut [W]) {
        let rank = sender.0 as usize;
        if (self.stale[rank] & sends).any() {
            kernel!(DrawLosses, W, {
                while let Some(earlier) = number_of_first(sent, self.stale[rank] & sends) {
                    let trials = self.stale[rank] & equal(sent, earlier);
                    self.stale[rank] &= !trials;
                    self.renew(sender, earlier, trials, listeners, intact);
                }
            });
        }
        self.stale[rank] |= sends;
    }

    #[inline(always)]
    fn renew(&mut self, (rank, key): (Rank, Key), earlier: u64, trials: W, listeners: Option<&[W]>, intact: &mut [W]) {
        let arcs = self.outgoing.of(rank);
        let (coins, wanted) = match self.later.get_mut((earlier as usize).wrapping_sub(1)) {
            Some(kept) => {
                let is_new = self.drawn[rank as usize] >> earlier & 1 == 0;
                self.drawn[rank as usize] |= 1 << earlier;
                (&mut kept[arcs.clone()], W::bit_of(is_new.into(), 0))
            }
            None => (&mut self.own[..arcs.len()], trials),
        };
        if wanted.any() {
            let transmission = Transmission::after(earlier);
            let unspoilt = wanted & !Coins::new(key.spoiling(transmission)).chance(self.channel.sender_loss, wanted);
            for (arc, coin) in arcs.clone().zip(coins.iter_mut()) {
                let listener = self.outgoing.ends[arc];
                let listening = if let Some(listeners) = listeners { listeners[listener as usize] } else { W::ALL };
                let chance = self.channel.intact(self.outgoing.quality(arc).delivery);
                *coin = Coins::new(key.delivery(transmission, self.layout.station(listener)))
                    .chance(chance, unspoilt & listening);
            }
        }
        for (&position, &coin) in self.positions[arcs].iter().zip(coins.iter()) {
            intact[position as usize] = trials.select(coin, intact[position as usize]);
        }
    }
}

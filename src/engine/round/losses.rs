//! The coins of the arcs. They go by the number of a sender's earlier transmissions and not by the round, so one draw
//! serves all trials, whenever each makes that transmission.

use crate::bits::planes::{equal, number_of_first};
use crate::bits::{BLOCK, Coins, Key, Word};
use crate::channel::Channel;
use crate::engine::Inputs;
use crate::engine::choices::Transmission;
use crate::engine::layout::{Arcs, Layout, Rank};

/// The transmissions after a station's first whose coins are kept: at most so many, in at most so many bytes.
const MOST_KEPT: u64 = 7;
const MOST_BYTES: usize = 200_000_000;

pub fn kept(Inputs { graph, schedule, .. }: Inputs) -> usize {
    let fitting = MOST_BYTES / (BLOCK / 8 * 2 * graph.links().max(1));
    (schedule.most_energy().saturating_sub(1).min(MOST_KEPT) as usize).min(fitting)
}

pub struct Losses<'a, W> {
    layout: &'a Layout,
    channel: &'a Channel,
    outgoing: Arcs,
    /// For each of those, its position among the incoming arcs.
    positions: Vec<u32>,
    /// For each rank, the trials in which its arcs do not have the coins of its next transmission.
    stale: Vec<W>,
    /// For each later transmission that is kept, a word for each outgoing arc.
    later: Vec<Vec<W>>,
    /// For each rank, a bit for each of those that has been drawn.
    drawn: Vec<u8>,
    /// Room for one sender's arcs.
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

    /// Gives a sender's arcs in `intact` their coins for the trials in which it `sends`, having `sent` so many before.
    /// If only the uninformed listen, `listeners` has them.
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

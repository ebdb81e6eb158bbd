//! Plays a window where links lose packets or are one-way, or the channel is not the paper's.
//!
//! A link's coin is a mask of trials, and is drawn only for those that still wait. A listener's links are kept
//! strongest first, so those that can block one are a prefix of the list, under every rule.

mod air;
mod arrivals;
mod bins;
mod coins;
mod tosses;

use super::rival::Rival;
use super::senders::{SenderRole, Senders, Slot};
use crate::bits::{Key, Word};
use crate::channel::{Channel, Rule};
use crate::engine::choices::Turn;
use crate::engine::layout::{Layout, Rank};
use crate::network::Quality;
use crate::protocol::Window;
use air::Hopeful;
use tosses::TossSpace;

/// The window that is being played.
#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    pub window: &'a Window,
    pub turn: Turn,
    pub role: SenderRole,
    pub phase_rounds: u64,
    /// The window's first round, counted from the start of a trial that has never slept.
    pub start: u64,
    /// The moment of the window's first round: the window's number, shifted left by `stride` bits.
    pub moment: u64,
    /// The number of words set aside for each sender's draws.
    pub stride: usize,
}

/// A link to a listener from a sender that takes part in the window.
#[derive(Clone, Copy, Default)]
struct Link {
    slot: Slot,
    /// The number of links, from the start of the listener's list, that can block this link. This link is heard only
    /// where no other link among them is audible.
    blockers: u32,
    /// The chance that this link leaves a transmission intact.
    intact: f64,
    strength: f64,
    /// The key of the sender's deliveries in this window. It is filled in only where each round needs a coin for the link.
    deliveries: Key,
}

pub struct Real<'a, W> {
    channel: &'a Channel,
    /// The links of one listener under `bins`, or of all hopeful listeners under the other laws. Only a prefix is in use.
    links: Vec<Link>,
    hopefuls: Vec<Hopeful<W>>,
    toss_space: TossSpace<W>,
    /// For each link of one listener, the trials in which it is audible, and those in which it is intact.
    masks: Vec<[W; 2]>,
    rivals: Vec<Rival<W>>,
    /// For each slot, the value of `stamp` when its sender last drew. A sender draws when a listener first needs it,
    /// and its draws are valid while the two stamps agree.
    stamps: Vec<u64>,
    stamp: u64,
    /// Scratch space for the slots whose senders have to draw.
    undrawn: Vec<Slot>,
}

impl<'a, W: Word> Real<'a, W> {
    pub fn new(channel: &'a Channel) -> Self {
        Self {
            channel,
            links: Vec::new(),
            hopefuls: Vec::new(),
            toss_space: TossSpace::new(),
            masks: Vec::new(),
            rivals: Vec::new(),
            stamps: Vec::new(),
            stamp: 0,
            undrawn: Vec::new(),
        }
    }

    /// Marks all senders' draws as out of date, and makes room for this many `slots`.
    #[inline(always)]
    fn forget_draws(&mut self, slots: usize) {
        self.stamp += 1;
        if self.stamps.len() < slots {
            self.stamps.resize(slots, 0);
            self.undrawn.resize(slots + 1, 0);
            self.masks.resize(slots, [W::NONE; 2]);
        }
    }

    /// Writes into `links`, from index `start`, a listener's links whose senders take part in some of `trials`. Returns
    /// the index after the last one.
    #[inline(always)]
    fn gather(
        &mut self,
        layout: &Layout,
        senders: &Senders<W>,
        (rank, trials): (Rank, W),
        role: SenderRole,
        start: usize,
    ) -> usize {
        if self.links.len() <= start + senders.slots.len() {
            self.links.resize(start + senders.slots.len() + 1, Link::default());
        }
        let arcs = layout.arcs_to(rank);
        let mut passed = 0;
        let mut end = start;
        for &word in layout.row(rank) {
            for neighbour in senders.live.among(word) {
                let position = passed + (word.bits & ((1 << (neighbour % 64)) - 1)).count_ones();
                let arc = arcs.get(position as usize).copied().unwrap_or(Some(Quality::PERFECT));
                let Quality { delivery, strength } = arc.unwrap_or(Quality::PERFECT);
                let slot = senders.slot_of[neighbour as usize];
                self.links[end] =
                    Link { slot, blockers: 0, intact: self.channel.intact(delivery), strength, ..Link::default() };
                end += usize::from(arc.is_some() & (senders.slots[slot as usize].trials(role) & trials).any());
            }
            passed += word.bits.count_ones();
        }
        find_blockers(self.channel, &mut self.links[start..end]);
        end
    }
}

#[inline(always)]
fn find_blockers(channel: &Channel, links: &mut [Link]) {
    let count = links.len();
    match channel.rule {
        Rule::Clear => {}
        Rule::Collision => links.iter_mut().for_each(|link| link.blockers = count as u32),
        Rule::Capture { .. } => {
            links.sort_unstable_by(|a, b| b.strength.total_cmp(&a.strength));
            let mut blockers = 0;
            for index in 0..count {
                while blockers < count && channel.blocks(links[index].strength, links[blockers].strength) {
                    blockers += 1;
                }
                links[index].blockers = blockers as u32;
            }
        }
    }
}

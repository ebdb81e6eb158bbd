//! Plays a window where links lose packets or are one-way, stations can be dead, or the rule is not `collision`.
//!
//! A link's coin is a mask of trials, and is tossed only in the trials in which it can matter. `bins.rs` plays the `bins` law, and
//! `coins.rs` plays the other laws.

mod air;
mod arrivals;
mod bins;
mod coins;
mod links;
mod tosses;

use super::rival::Rival;
use super::senders::{Sender, SenderRole, Slot};
use crate::bits::Word;
use crate::channel::Channel;
use crate::engine::choices::Turn;
use crate::protocol::Window;
pub use bins::BinsSpace;
use links::{Hopeful, Link};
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

pub struct Real<'a, W> {
    channel: &'a Channel,
    hopefuls: Vec<Hopeful<W>>,
    /// The links of all hopeful listeners. Only a prefix is in use.
    links: Vec<Link>,
    toss_space: TossSpace<W>,
    /// Scratch space for two sets of trials for each link of one listener.
    masks: Vec<[W; 2]>,
    rivals: Vec<Rival<W>>,
    /// For each slot, the trials in which its transmission under `bins` is not spoilt. Empty if the channel spoils none.
    unspoilt: Vec<W>,
    /// The senders that have to draw next. Only a prefix is in use.
    wanted: Vec<Slot>,
}

impl<'a, W: Word> Real<'a, W> {
    pub fn new(channel: &'a Channel) -> Self {
        Self {
            channel,
            hopefuls: Vec::new(),
            links: Vec::new(),
            toss_space: TossSpace::new(),
            masks: Vec::new(),
            rivals: Vec::new(),
            unspoilt: Vec::new(),
            wanted: Vec::new(),
        }
    }

    /// Lists in `wanted` the senders of the hopeful listeners that `need_draws`, each once, and returns their number.
    #[inline(always)]
    fn want(&mut self, senders: &mut [Sender<W>], need_draws: impl Fn(&Hopeful<W>) -> bool) -> usize {
        self.wanted.resize(senders.len() + 1, 0);
        let wanted = &mut self.wanted[..];
        let mut count = 0;
        for hopeful in &self.hopefuls {
            if need_draws(hopeful) {
                for link in &self.links[hopeful.links.clone()] {
                    wanted[count] = link.slot;
                    count += usize::from(!std::mem::replace(&mut senders[link.slot as usize].queued, true));
                }
            }
        }
        for &slot in &wanted[..count] {
            senders[slot as usize].queued = false;
        }
        count
    }
}

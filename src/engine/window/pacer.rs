//! Keeps the trials of a block together on a deep network.
//!
//! Left alone they drift apart like the root of the depth, until a word holds one live trial and nothing is
//! parallel any more. A station's choices repeat after a period of phases (see [`Turn`](crate::engine::choices::Turn)),
//! so a trial that sleeps for exactly one period wakes to the same choices, and goes on as if it had never slept.
//!
//! At the start of each period, the trials that are far ahead of the slowest one are put to sleep. The time slept is
//! taken off their results at the end. With a period of 4 phases, the depths reached might be:
//!
//! ```text
//! phase      4    8                12
//! trial 0    2    4                 6
//! trial 1    3    6                 9
//! trial 2    4    8, and sleeps     8, and wakes
//! ```
//!
//! At phase 8 the slowest trial has gained 2 hops in a period, so a trial that leads it by 3 or more sleeps. At phase
//! 12 that wakes trial 2, and puts trial 1 to sleep.

use super::senders::{SenderRole, Senders};
use crate::bits::Word;
use crate::bits::planes::{Numbers, equal, number_of_first};
use crate::engine::layout::Layout;

pub struct Pacer<W> {
    /// The trials that play in this period.
    pub awake: W,
    /// For each trial, the phases that it had slept when its last station was informed.
    pub slept_at_last: Numbers<W>,
    /// For each trial, the phases that it has slept so far.
    pub slept: Numbers<W>,
    /// The trials in which a station has been informed during this period.
    advanced: W,
    period: u64,
    /// The depth that the slowest trial had reached when this period began.
    slowest: usize,
    by_depth: Vec<W>,
}

impl<W: Word> Pacer<W> {
    pub fn new(period: u64) -> Self {
        let zero = Numbers::ZERO;
        Self {
            awake: W::ALL,
            slept_at_last: zero.clone(),
            slept: zero,
            advanced: W::NONE,
            period,
            slowest: 0,
            by_depth: Vec::new(),
        }
    }

    /// Chooses which trials are awake, if `phase` begins a period. It must be called before each phase, with the trials
    /// in which the previous phase informed somebody.
    #[inline(always)]
    pub fn before_phase(&mut self, phase: u64, advanced: W, layout: &Layout, senders: &Senders<W>) {
        // On a shallower network the trials cannot drift far enough for sleep to pay.
        const LEAST_PERIODS: u64 = 3;
        self.advanced |= advanced;
        if layout.eccentricity() >= LEAST_PERIODS * self.period && phase.is_multiple_of(self.period) {
            self.end_period();
            self.awake = !self.far_ahead(layout, senders);
        }
    }

    /// Groups the trials that are awake by the number of phases that they have slept. The groups change only at the
    /// start of a period, so `delays` is left alone in other phases.
    #[inline(always)]
    pub fn sort_by_delay(&mut self, phase: u64, delays: &mut Vec<(W, u64)>) {
        if !phase.is_multiple_of(self.period) {
            return;
        }
        delays.clear();
        let slept = self.slept.planes_up_to(0);
        let mut rest = self.awake;
        while let Some(phases) = number_of_first(slept, rest) {
            let trials = rest & equal(slept, phases);
            delays.push((trials, phases));
            rest &= !trials;
        }
    }

    /// Brings `slept_at_last` up to date, and wakes everyone for the next block.
    #[inline(always)]
    pub fn end_block(&mut self) {
        self.end_period();
        self.slept.clear();
        self.awake = W::ALL;
        self.slowest = 0;
    }

    #[inline(always)]
    fn end_period(&mut self) {
        self.slept_at_last.raise(&self.slept, std::mem::replace(&mut self.advanced, W::NONE));
        if (!self.awake).any() {
            self.slept.add_constant(!self.awake, self.period);
        }
    }

    /// The trials that the slowest trial will not catch up with in one period, at the pace of its last period.
    #[inline(always)]
    fn far_ahead(&mut self, layout: &Layout, senders: &Senders<W>) -> W {
        let deepest = senders.each().map(|sender| layout.depth(sender.rank)).max().unwrap_or(0);
        self.by_depth.clear();
        for sender in senders.each() {
            let behind = deepest - layout.depth(sender.rank);
            if self.by_depth.len() <= behind {
                self.by_depth.resize(behind + 1, W::NONE);
            }
            self.by_depth[behind] |= sender.trials(SenderRole::Active);
        }
        // Each entry becomes the trials that have come at least that far.
        let mut reached = W::NONE;
        let mut last = 0;
        for (behind, trials) in self.by_depth.iter_mut().enumerate() {
            last = if (*trials & !reached).any() { behind } else { last };
            reached |= *trials;
            *trials = reached;
        }
        let pace = (deepest - last).saturating_sub(std::mem::replace(&mut self.slowest, deepest - last));
        let lead = pace.max(self.period as usize / 2) + 1;
        // A trial that is stuck, or is finding its way back, must not hold up the others.
        last.checked_sub(lead).filter(|_| pace > 0).map_or(W::NONE, |behind| self.by_depth[behind])
    }
}

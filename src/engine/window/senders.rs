//! The live senders: stations that are active in some trial and have a neighbour that still waits.
//!
//! Only they have state, in slots that are reused, so the working set is the frontier and not the network.

use crate::bits::planes::equal;
use crate::bits::{Key, Ones, Word, bits_below};
use crate::engine::choices::period;
use crate::engine::layout::{Layout, Rank, RankSet, StationList};
use crate::protocol::{Schedule, Turnout};

pub type Slot = u32;

/// Which of a sender's trials take part in a window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SenderRole {
    /// The trials in which the current phase is part of the sender's schedule.
    Active,
    /// The trials in which the current phase is the sender's first.
    Fresh,
    /// The trials in which the sender's draw chose the current phase, or chose to transmit in a one-round window.
    Chosen,
}

#[derive(Clone)]
pub struct Sender<W> {
    roles: [W; 3],
    /// The trials in which a listener needs this sender's next draw.
    pub wanted: W,
    pub queued: bool,
    pub key: Key,
    pub rank: Rank,
    /// The phase in which this sender became live. None of its active trials started earlier.
    since: u64,
    /// A neighbour that was still waiting at the last check. While it waits, the sender matters and no other neighbour
    /// needs to be checked.
    witness: Rank,
}

impl<W: Word> Sender<W> {
    #[inline(always)]
    pub fn trials(&self, role: SenderRole) -> W {
        self.roles[role as usize]
    }

    #[inline(always)]
    pub fn choose(&mut self, trials: W) {
        self.roles[SenderRole::Chosen as usize] = trials;
    }
}

pub struct Senders<W> {
    pub slots: Vec<Sender<W>>,
    pub live: RankSet,
    pub slot_of: Vec<Slot>,
    in_use: Vec<Slot>,
    free: Vec<Slot>,
    /// For each slot, the planes of each trial's first phase, modulo the period.
    first_phases: Vec<W>,
    phase_bits: usize,
    repeats: u64,
    pub period: u64,
    /// Whether any window is for other trials than the active ones.
    has_other_roles: bool,
}

impl<W: Word> Senders<W> {
    pub fn new(layout: &Layout, schedule: &Schedule) -> Self {
        Self {
            slots: Vec::new(),
            live: RankSet::new(layout),
            slot_of: vec![0; layout.ranks().len()],
            in_use: Vec::new(),
            free: Vec::new(),
            first_phases: Vec::new(),
            phase_bits: bits_below(period(schedule)),
            repeats: schedule.repeats.into(),
            period: period(schedule),
            has_other_roles: schedule.windows.iter().any(|window| !matches!(window.turnout, Turnout::Always)),
        }
    }

    #[inline(always)]
    pub fn in_use(&self) -> &[Slot] {
        &self.in_use
    }

    /// Borrows all slots for writing, together with the list of the slots in use.
    #[inline(always)]
    pub fn split(&mut self) -> (&mut [Sender<W>], &[Slot]) {
        (&mut self.slots, &self.in_use)
    }

    #[inline(always)]
    pub fn each(&self) -> impl Iterator<Item = &Sender<W>> {
        self.in_use.iter().map(|&slot| &self.slots[slot as usize])
    }

    pub fn clear(&mut self) {
        self.live.clear();
        self.free.append(&mut self.in_use);
    }

    /// Makes a station live, as yet in no trial. `witness` is a neighbour that waits.
    #[inline(always)]
    pub fn admit(&mut self, rank: Rank, key: Key, since: u64, witness: Rank) {
        let sender = Sender { roles: [W::NONE; 3], wanted: W::NONE, queued: false, key, rank, since, witness };
        let slot = if let Some(slot) = self.free.pop() {
            self.slots[slot as usize] = sender;
            for plane in &mut self.first_phases[slot as usize * self.phase_bits..][..self.phase_bits] {
                *plane = W::NONE;
            }
            slot
        } else {
            self.slots.push(sender);
            self.first_phases.resize(self.slots.len() * self.phase_bits, W::NONE);
            self.slots.len() as Slot - 1
        };
        self.slot_of[rank as usize] = slot;
        self.in_use.push(slot);
        self.live.insert(rank);
    }

    /// Starts the schedules of the `informed` stations that are live. `first_phase` is taken within the period. Returns
    /// the trials in which any station was informed, live or not.
    #[inline(always)]
    pub fn start(&mut self, informed: &StationList<W>, first_phase: u64) -> W {
        let Self { phase_bits, has_other_roles, .. } = *self;
        let (slots, first_phases, slot_of) = (&mut self.slots[..], &mut self.first_phases[..], &self.slot_of[..]);
        let mut anyone = W::NONE;
        for (&rank, &trials) in informed.each() {
            anyone |= trials;
            if !self.live.contains(rank) {
                continue;
            }
            let slot = slot_of[rank as usize] as usize;
            let roles = &mut slots[slot].roles;
            roles[SenderRole::Active as usize] |= trials;
            if has_other_roles {
                roles[SenderRole::Fresh as usize] |= trials;
            }
            // No trial starts twice, so its planes are still empty.
            let planes = &mut first_phases[slot * phase_bits..][..phase_bits];
            for bit in Ones(first_phase) {
                planes[bit] |= trials;
            }
        }
        anyone
    }

    /// Ends the schedules that are over before `phase`, and frees the senders that no longer matter.
    /// Returns whether one of them leaves a neighbour waiting.
    #[inline(always)]
    pub fn advance(&mut self, phase: u64, awake: W, layout: &Layout, pending: &RankSet) -> bool {
        let ended = phase.saturating_sub(self.repeats) % self.period;
        let Self { phase_bits, repeats, has_other_roles, .. } = *self;
        let (slots, first_phases) = (&mut self.slots[..], &self.first_phases[..]);
        let in_use = &mut self.in_use[..];
        let mut kept = 0;
        let mut has_left_listeners = false;
        for index in 0..in_use.len() {
            let slot = in_use[index];
            let sender = &mut slots[slot as usize];
            let [active, fresh, chosen] = &mut sender.roles;
            if has_other_roles {
                *fresh &= !awake;
                *chosen = W::NONE;
            }
            let mut matters = pending.contains(sender.witness);
            if !matters && let Some(witness) = pending.last_of(layout.row(sender.rank)) {
                sender.witness = witness;
                matters = true;
            }
            if matters && phase - sender.since >= repeats {
                let first_phases = &first_phases[slot as usize * phase_bits..][..phase_bits];
                *active &= !(awake & equal(first_phases, ended));
                matters = active.any();
                has_left_listeners |= !matters;
            }
            if matters {
                in_use[kept] = slot;
                kept += 1;
            } else {
                self.live.remove(sender.rank);
                self.free.push(slot);
            }
        }
        self.in_use.truncate(kept);
        has_left_listeners
    }
}

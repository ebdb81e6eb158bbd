//! A window of a schedule: its length, who takes part in it, and how they choose their rounds.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// What a station that takes part does in a window of k rounds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Law {
    /// One round, uniformly at random, in one window of the ladder.
    Bins(Ladder),
    /// Round 0, then each next round while a fair coin shows 1.
    Decay,
    /// Round 0, and the first later round whose fair coin shows 1.
    Green,
    /// Each round independently, with its probability in [`Window::chances`].
    Aloha,
    /// The rounds whose number in the trial, modulo k, is among [`Window::slots`]. It needs a station's own clock.
    Slots,
}

impl Law {
    /// The reason why `slots` cannot occur in code that takes only uniform schedules.
    pub const NOT_UNIFORM: &str = "slots need a station's own clock";
}

/// Consecutive windows of which a station uses one: it passes each but the last with probability `go_on`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ladder {
    pub one_of: u32,
    pub go_on: f64,
}

impl Ladder {
    pub const ONE_WINDOW: Self = Self { one_of: 1, go_on: 0.0 };
}

/// In which of its phases a station takes part in a window. A phase's index is its number modulo the epoch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Turnout {
    Always,
    /// In each phase independently, with this probability.
    Chance(f64),
    FirstPhase,
    /// In its first phase, unless that has index 0.
    FirstPhaseInsideEpoch,
    /// In the phases of this index.
    AtIndex(u32),
    /// In the phase of each epoch whose index it drew for that epoch.
    OnceAnEpoch,
}

impl Turnout {
    /// Whether every phase is an occasion. Otherwise an epoch has at most one.
    pub fn is_per_phase(self) -> bool {
        matches!(self, Self::Always | Self::Chance(_))
    }

    /// The occasions of a station whose `phases` begin in epoch 0: phases counted from its first, or epochs.
    pub fn occasions(self, phases: &Range<u64>, epoch: u64) -> Range<u64> {
        match self {
            Self::Chance(0.0) => 0..0,
            Self::Always | Self::Chance(_) => 0..phases.end - phases.start,
            Self::FirstPhase => 0..1,
            Self::FirstPhaseInsideEpoch => 0..phases.start.min(1),
            Self::AtIndex(index) => {
                let epochs_before = |phase: u64| phase.saturating_sub(index.into()).div_ceil(epoch);
                epochs_before(phases.start)..epochs_before(phases.end)
            }
            Self::OnceAnEpoch => 0..phases.end.div_ceil(epoch),
        }
    }
}

/// A window as a protocol lists it. One with a ladder stands for several in a row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub law: Law,
    pub k: u32,
    pub turnout: Turnout,
    /// Under `aloha`, the chance to transmit in each round. If that depends on the shared coin, each round has one
    /// chance for each number that the coin can show.
    pub chances: Vec<f64>,
    /// Under `slots`, the rounds modulo k in which a station transmits, in rising order.
    pub slots: Vec<u32>,
    /// Whether the window is declared silent. Only reports need this: to the engines, nobody takes part in the window.
    pub is_silent: bool,
}

impl Window {
    pub fn new(law: Law, k: u32, turnout: Turnout) -> Self {
        Self { law, k, turnout, chances: Vec::new(), slots: Vec::new(), is_silent: false }
    }

    pub fn aloha(k: u32, chances: Vec<f64>) -> Self {
        Self { chances, ..Self::new(Law::Aloha, k, Turnout::Always) }
    }

    pub fn of_slots(frame: u32, mut slots: Vec<u32>, turnout: Turnout) -> Self {
        slots.sort_unstable();
        slots.dedup();
        Self { slots, ..Self::new(Law::Slots, frame, turnout) }
    }

    /// Under `slots`, the first round from `first` on in which a station transmits, if the window begins in round `start`.
    #[inline(always)]
    pub fn next_slot(&self, start: u64, first: u32) -> Option<u32> {
        let frame = u64::from(self.k);
        let within = |&slot: &u32| ((u64::from(slot) + frame - start % frame) % frame) as u32;
        self.slots.iter().map(within).filter(|&round| round >= first).min()
    }

    pub fn silent(k: u32) -> Self {
        Self { is_silent: true, ..Self::new(Law::Bins(Ladder::ONE_WINDOW), k, Turnout::Chance(0.0)) }
    }

    /// The chance to transmit in one round of an `aloha` window. There are several if it depends on the shared coin.
    #[inline(always)]
    pub fn chances_in(&self, round: u32) -> &[f64] {
        let each = self.chances.len() / self.k.max(1) as usize;
        &self.chances[round as usize * each..][..each]
    }

    pub fn is_unused(&self) -> bool {
        self.turnout == Turnout::Chance(0.0)
    }

    /// The most transmissions of a station that takes part.
    pub fn most_energy(&self) -> u64 {
        match self.law {
            Law::Bins(_) => 1,
            Law::Decay => self.k.into(),
            Law::Green => self.k.min(2).into(),
            Law::Slots => self.slots.len() as u64,
            Law::Aloha => {
                (0..self.k).filter(|&round| self.chances_in(round).iter().any(|&chance| chance > 0.0)).count() as u64
            }
        }
    }

    /// Whether a station that takes part is sure to transmit, so that it is heard if it is alone.
    pub fn is_sure(&self) -> bool {
        self.law != Law::Aloha || self.chances.contains(&1.0)
    }

    /// The number of windows in this window's ladder, or 1 if it has none.
    pub fn one_of(&self) -> u32 {
        match self.law {
            Law::Bins(ladder) => ladder.one_of,
            Law::Decay | Law::Green | Law::Aloha | Law::Slots => 1,
        }
    }

    pub fn rounds(&self) -> u64 {
        u64::from(self.k) * u64::from(self.one_of())
    }

    /// The window as numbers, for a fingerprint.
    pub fn content(&self) -> impl Iterator<Item = u64> {
        let (law, go_on) = match self.law {
            Law::Bins(ladder) => (0, ladder.go_on),
            Law::Decay => (1, 0.0),
            Law::Green => (2, 0.0),
            Law::Aloha => (3, 0.0),
            Law::Slots => (4, self.slots.len() as f64),
        };
        let (turnout, detail) = match self.turnout {
            Turnout::Always => (0, None),
            Turnout::FirstPhaseInsideEpoch => (1, None),
            Turnout::AtIndex(0) => (2, None),
            Turnout::OnceAnEpoch => (3, None),
            Turnout::AtIndex(index) => (4, Some(index.into())),
            Turnout::FirstPhase => (5, None),
            Turnout::Chance(chance) => (6, Some(chance.to_bits())),
        };
        let numbers = [law, self.k.into(), self.one_of().into(), go_on.to_bits(), turnout];
        let of_rounds =
            self.chances.iter().map(|chance| chance.to_bits()).chain(self.slots.iter().map(|&slot| slot.into()));
        numbers.into_iter().chain(detail).chain(of_rounds)
    }
}

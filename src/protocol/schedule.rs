//! The compiled form of a protocol: plain data, which is all that the engines see.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::coin::SharedCoin;
use super::roles::Roles;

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
    /// For what takes only uniform schedules.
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
    /// Under `aloha`, one for each round; or, round by round, one for each number that the shared coin can show.
    pub chances: Vec<f64>,
    /// Under `slots`, in rising order.
    pub slots: Vec<u32>,
    /// Only reports need this. To the engines it is a window in which nobody takes part.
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

    /// Under `aloha`. There are several if they depend on the shared coin.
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

    /// The windows of its ladder, or 1.
    pub fn one_of(&self) -> u32 {
        match self.law {
            Law::Bins(ladder) => ladder.one_of,
            Law::Decay | Law::Green | Law::Aloha | Law::Slots => 1,
        }
    }

    pub fn rounds(&self) -> u64 {
        u64::from(self.k) * u64::from(self.one_of())
    }

    /// As numbers, for a fingerprint.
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// The windows of a phase, in order. If they vary, those of the first kind of phase.
    pub windows: Vec<Window>,
    /// The phases in which a station is active. If they vary, the most.
    pub repeats: u32,
    /// The phases in an epoch.
    pub epoch: u32,
    /// Whether all stations share the phases. If not, each begins its first in the round after it is informed.
    pub phased: bool,
    /// `None` if every station relays, heeds no copy, and has the same windows in each of the same repeats.
    pub varied: Option<Roles>,
}

impl Schedule {
    pub fn new(windows: Vec<Window>, repeats: u32, epoch: u32, phased: bool) -> Self {
        Self { windows, repeats, epoch, phased, varied: None }
    }

    /// Whether all stations go through the same shared phases, as in the paper. The window engine and `rare` need that.
    pub fn is_uniform(&self) -> bool {
        self.phased && self.varied.is_none()
    }

    #[inline(always)]
    pub fn coin(&self) -> Option<&SharedCoin> {
        self.varied.as_ref()?.coin.as_ref()
    }

    pub fn roles(&self) -> Cow<'_, Roles> {
        self.varied.as_ref().map_or_else(|| Cow::Owned(Roles::alike(self.windows.clone(), self.repeats)), Cow::Borrowed)
    }

    /// The rounds of the longest schedule that a station can have.
    pub fn lifetime(&self) -> u64 {
        let Some(roles) = &self.varied else { return self.phase_rounds().saturating_mul(self.repeats.into()) };
        roles.all.iter().map(|role| roles.lifetime(role)).max().unwrap_or(0)
    }

    /// With each window of a ladder counted.
    pub fn window_count(&self) -> u32 {
        self.windows.iter().map(Window::one_of).sum()
    }

    pub fn longest_window(&self) -> u32 {
        let others = self.varied.iter().flat_map(|roles| roles.phases.iter().flatten());
        self.windows.iter().chain(others).map(|window| window.k).max().unwrap_or(0)
    }

    pub fn phase_rounds(&self) -> u64 {
        self.window_start(self.windows.len())
    }

    /// The round within a phase in which a window begins.
    pub fn window_start(&self, window: usize) -> u64 {
        self.windows[..window].iter().map(Window::rounds).sum()
    }

    /// The phase of a round, from 0, and its window within that phase, from 1.
    pub fn locate(&self, round: u64) -> Option<(u64, u64)> {
        let phase = round / self.phase_rounds();
        let mut rest = round % self.phase_rounds();
        let mut number = 1;
        for window in &self.windows {
            number += rest.min(window.rounds()).checked_div(window.k.into()).unwrap_or(1);
            rest = rest.saturating_sub(window.rounds());
        }
        self.phased.then_some((phase, number))
    }

    pub fn active_phases(&self, first_phase: u64) -> Range<u64> {
        first_phase..first_phase + u64::from(self.repeats)
    }

    /// The most transmissions that a station can make, whenever it is informed. If the windows vary, a bound on them.
    pub fn most_energy(&self) -> u64 {
        if let Some(roles) = &self.varied {
            let cost =
                |windows: &[Window]| windows.iter().filter(|window| !window.is_unused()).map(Window::most_energy).sum();
            let planned = roles.all.iter().map(|role| roles.over_life(role, cost)).max().unwrap_or(0);
            return roles.shots.map_or(planned, |shots| planned.min(shots.into()));
        }
        let from = |first_phase: u64| {
            let cost = |window: &Window| {
                let occasions = window.turnout.occasions(&self.active_phases(first_phase), self.epoch.into());
                (occasions.end - occasions.start) * window.most_energy()
            };
            self.windows.iter().map(cost).sum()
        };
        (0..self.epoch.into()).map(from).max().unwrap_or(0)
    }

    /// The schedule as numbers, for its fingerprint.
    pub fn content(&self) -> Vec<u64> {
        let mut numbers = vec![self.repeats.into(), self.epoch.into(), self.windows.len() as u64];
        numbers.extend(self.windows.iter().flat_map(Window::content));
        numbers.extend((!self.phased).then_some(0));
        numbers.extend(self.varied.iter().flat_map(|roles| [vec![1], roles.content()].concat()));
        numbers
    }
}

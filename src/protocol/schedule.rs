//! The compiled form of a protocol: plain data, which is all that the engines see.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::coin::SharedCoin;
use super::roles::Roles;
use super::window::Window;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// The windows of a phase, in order. If they vary, those of the first kind of phase.
    pub windows: Vec<Window>,
    /// The number of phases in which a station is active. If that varies, the largest.
    pub repeats: u32,
    /// The number of phases in an epoch.
    pub epoch: u32,
    /// Whether all stations share the phases. If not, each begins its first in the round after it is informed.
    pub phased: bool,
    /// The tables of what differs between stations, hops or phases. `None` if every station relays, ignores copies, and
    /// has the same windows in each of the same number of phases.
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

    /// The number of windows in a phase, with each window of a ladder counted.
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

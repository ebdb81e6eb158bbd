//! A station's way through its schedule, from one window in which it may transmit to the next.

use std::borrow::Cow;

use super::roles::{Role, Roles};
use super::schedule::Schedule;
use super::window::{Law, Turnout, Window};

/// A window of one kind of phase.
#[derive(Clone, Debug)]
pub struct Step {
    pub window: Window,
    /// The window's index among the windows of its phase, silent ones included.
    pub number: usize,
    /// The step's index among the steps of its phase.
    pub position: u32,
    /// The round within the phase in which the window begins.
    pub offset: u64,
    pub phase_rounds: u64,
    pub ends_phase: bool,
}

impl Step {
    /// The round within the phase in which a station turns to this step. It is 0 for the first step, because nothing
    /// happens before that.
    #[inline(always)]
    pub fn opening(&self) -> u64 {
        if self.position == 0 { 0 } else { self.offset }
    }

    #[inline(always)]
    pub fn is_bins(&self) -> bool {
        matches!(self.window.law, Law::Bins(_))
    }
}

/// Where a station is in its schedule.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    pub role: u32,
    pub age: u32,
    pub step: u32,
    /// The number of the phase: the shared one, or else the age.
    pub phase: u64,
    /// The round in which the phase begins.
    pub start: u64,
}

pub struct Timetable<'a> {
    pub roles: Cow<'a, Roles>,
    pub steps: Vec<Step>,
    /// For each kind of phase, its first step.
    first_steps: Vec<u32>,
    /// For each role, the number of rounds of its whole schedule.
    pub lifetimes: Vec<u64>,
    /// The rounds of a phase, if all stations share the phases.
    pub shared_phase: Option<u64>,
    epoch: u64,
}

impl<'a> Timetable<'a> {
    pub fn new(schedule: &'a Schedule) -> Self {
        let roles = schedule.roles();
        let mut steps: Vec<Step> = Vec::new();
        let mut first_steps = Vec::new();
        for windows in &roles.phases {
            let first = steps.len();
            let phase_rounds = windows.iter().map(Window::rounds).sum();
            // A phase in which nobody transmits keeps one step, so that a cursor can rest on it.
            let last = windows.iter().rposition(|window| !window.is_unused()).unwrap_or(0);
            let mut offset = 0;
            for (number, window) in windows[..=last].iter().enumerate() {
                let ends_phase = number == last;
                if ends_phase || !window.is_unused() {
                    let position = (steps.len() - first) as u32;
                    steps.push(Step { window: window.clone(), number, position, offset, phase_rounds, ends_phase });
                }
                offset += window.rounds();
            }
            first_steps.push(first as u32);
        }
        let lifetimes = roles.all.iter().map(|role| roles.lifetime(role)).collect();
        let shared_phase = schedule.phased.then(|| schedule.phase_rounds());
        Self { roles, steps, first_steps, lifetimes, shared_phase, epoch: schedule.epoch.into() }
    }

    #[inline(always)]
    pub fn role(&self, role: u32) -> &Role {
        &self.roles.all[role as usize]
    }

    #[inline(always)]
    pub fn step(&self, cursor: &Cursor) -> &Step {
        &self.steps[cursor.step as usize]
    }

    #[inline(always)]
    fn first_step(&self, role: u32, age: u32, phase: u64) -> u32 {
        if self.first_steps.len() == 1 { 0 } else { self.first_steps[self.role(role).phase(age, phase)] }
    }

    /// For each role, the transmissions of a station that relays. Empty unless that is a fixed number in every role.
    pub fn fixed_energies(&self) -> Vec<u64> {
        let is_fixed = |step: &Step| step.is_bins() && step.window.turnout == Turnout::Always;
        let may_stop = self.roles.has_limits() || self.roles.shots.is_some();
        if self.shared_phase.is_some() || may_stop || !self.steps.iter().all(is_fixed) {
            return Vec::new();
        }
        let used = |windows: &[Window]| windows.iter().filter(|window| !window.is_unused()).count() as u64;
        self.roles.all.iter().map(|role| self.roles.over_life(role, used)).collect()
    }

    /// The cursor at the first step of a station that may act from round `now`.
    #[inline(always)]
    pub fn begin(&self, role: u32, now: u64) -> Cursor {
        let phase = self.shared_phase.map_or(0, |rounds| now.div_ceil(rounds));
        let start = self.shared_phase.map_or(now, |rounds| phase * rounds);
        Cursor { role, age: 0, step: self.first_step(role, 0, phase), phase, start }
    }

    /// The cursor at the next step, or `None` if the schedule is over.
    #[inline(always)]
    pub fn next(&self, cursor: &Cursor) -> Option<Cursor> {
        let step = self.step(cursor);
        if !step.ends_phase {
            return Some(Cursor { step: cursor.step + 1, ..*cursor });
        }
        let age = cursor.age + 1;
        if age == self.role(cursor.role).repeats {
            return None;
        }
        let phase = cursor.phase + 1;
        let start = cursor.start + step.phase_rounds;
        Some(Cursor { role: cursor.role, age, step: self.first_step(cursor.role, age, phase), phase, start })
    }

    /// The index of the cursor's phase within its epoch.
    #[inline(always)]
    pub fn index(&self, cursor: &Cursor) -> u64 {
        cursor.phase % self.epoch
    }

    /// Whether a station takes part in the cursor's window, as far as no draw decides that.
    #[inline(always)]
    pub fn is_due(&self, cursor: &Cursor) -> bool {
        match self.step(cursor).window.turnout {
            Turnout::Always | Turnout::OnceAnEpoch => true,
            Turnout::Chance(chance) => chance > 0.0,
            Turnout::FirstPhase => cursor.age == 0,
            Turnout::FirstPhaseInsideEpoch => cursor.age == 0 && self.index(cursor) != 0,
            Turnout::AtIndex(index) => self.index(cursor) == u64::from(index),
        }
    }

    /// Whether the phases are shared, and what a station does in one is the same at every age.
    pub fn is_ageless(&self) -> bool {
        let is_for_the_new =
            |step: &Step| matches!(step.window.turnout, Turnout::FirstPhase | Turnout::FirstPhaseInsideEpoch);
        self.shared_phase.is_some()
            && self.roles.all.iter().all(|role| role.phases.len() == 1)
            && !self.steps.iter().any(is_for_the_new)
    }

    /// The most steps that a phase has.
    pub fn most_steps(&self) -> usize {
        self.steps.iter().map(|step| step.position as usize + 1).max().unwrap_or(1)
    }

    pub fn longest_phase(&self) -> u64 {
        self.steps.iter().map(|step| step.phase_rounds).max().unwrap_or(1)
    }
}

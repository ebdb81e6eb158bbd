//! The state of a trial between two phases. These states form a Markov chain, which the solver sums over and the
//! samplers walk.
//!
//! A state holds only the border between the informed stations and the others, so its size is that of the frontier.
//! *Listeners* are the uninformed stations next to an informed one, and *senders* are the informed stations next to a
//! listener. No other informed station can affect what happens next.
//!
//! For example, take the chain 0 - 1 - 2 - 3 with source 0. The first state has sender 0 at age 0, listener 1, and
//! three uninformed stations. If station 1 hears nothing in the phase, the sender's age becomes 1 and the border stays.
//! If station 1 hears, it becomes a sender of age 0 and station 2 becomes the listener. Station 0 then has no listener,
//! and is dropped from the state.
//!
//! A trial has succeeded when no listener is left. It has failed when a listener is left and every sender's schedule is
//! over.

use super::Model;
use crate::protocol::{Schedule, Turnout};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The phase that comes next.
    pub phase: u64,
    /// The number of uninformed stations: the listeners and the stations behind them.
    pub uninformed: u32,
    /// The informed stations next to a listener, also those whose schedule is over.
    pub senders: Vec<Sender>,
    /// The uninformed stations next to an informed one.
    pub listeners: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sender {
    pub station: u32,
    /// The number of phases of its schedule that this sender has completed.
    pub age: u32,
    /// A bit for each once-an-epoch window that this sender has used in the current epoch.
    pub used: u64,
}

impl Sender {
    pub fn fresh(station: u32) -> Self {
        Self { station, age: 0, used: 0 }
    }

    pub fn phases_left(self, schedule: &Schedule) -> u32 {
        schedule.repeats - self.age
    }

    /// The chance that this sender is due in a window of a phase with this index. A turnout by chance counts as due
    /// here, because that chance is treated as part of the window's law.
    pub fn chance_of_being_due(self, schedule: &Schedule, window: usize, index: u32) -> f64 {
        let is_due = match schedule.windows[window].turnout {
            _ if self.age == schedule.repeats => false,
            Turnout::Always | Turnout::Chance(_) => true,
            Turnout::FirstPhase => self.age == 0,
            Turnout::FirstPhaseInsideEpoch => self.age == 0 && index != 0,
            Turnout::AtIndex(wanted) => index == wanted,
            Turnout::OnceAnEpoch if self.used >> window & 1 == 1 => false,
            // The index that the sender drew for this epoch is none of those that it has already been through.
            Turnout::OnceAnEpoch => return 1.0 / f64::from(schedule.epoch - index.min(self.age)),
        };
        is_due.into()
    }

    /// This sender one phase later, after a phase in which it used the once-an-epoch windows in `used`.
    fn older(self, schedule: &Schedule, used: u64, ends_epoch: bool) -> Self {
        let age = schedule.repeats.min(self.age + 1);
        let remembers = age < schedule.repeats && !ends_epoch;
        Self { station: self.station, age, used: if remembers { self.used | used } else { 0 } }
    }
}

impl State {
    pub fn index(&self, schedule: &Schedule) -> u32 {
        (self.phase % u64::from(schedule.epoch)) as u32
    }

    /// Whether nothing more can happen. The trial has failed if there is a listener.
    pub fn is_over(&self, schedule: &Schedule) -> bool {
        self.listeners.is_empty() || self.senders.iter().all(|sender| sender.phases_left(schedule) == 0)
    }

    /// Roughly the memory that this state takes, including its entry in a table.
    pub fn bytes(&self) -> usize {
        160 + size_of_val(&self.senders[..]) + size_of_val(&self.listeners[..])
    }
}

/// What a station is in the state that is loaded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    /// The station is not on the border. If it is next to an uninformed station, it is uninformed too.
    Other,
    Sender(u32),
    Listener(u32),
    /// The search in progress has reached the station, starting from the listener at this position.
    Found(u32),
}

/// The links across one state's border. Senders and listeners go by their positions in the state.
pub struct Border<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) marks: Vec<Mark>,
    marked: Vec<u32>,
    starts: Vec<u32>,
    senders: Vec<u32>,
    is_needed: Vec<bool>,
    /// The work done so far, in units of about a nanosecond. It is counted, not timed, so it is the same on any
    /// machine.
    pub work: u64,
}

impl<'a> Border<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            marks: vec![Mark::Other; model.graph.stations()],
            marked: Vec::new(),
            starts: Vec::new(),
            senders: Vec::new(),
            is_needed: Vec::new(),
            work: 0,
        }
    }

    pub fn load(&mut self, state: &State) {
        for station in self.marked.drain(..) {
            self.marks[station as usize] = Mark::Other;
        }
        for (position, sender) in (0..).zip(&state.senders) {
            self.marks[sender.station as usize] = Mark::Sender(position);
            self.marked.push(sender.station);
        }
        self.starts.clear();
        self.starts.push(0);
        self.senders.clear();
        for (position, &listener) in (0..).zip(&state.listeners) {
            self.marks[listener as usize] = Mark::Listener(position);
            self.marked.push(listener);
            let neighbours = self.model.graph.neighbours(listener);
            for &neighbour in neighbours {
                if let Mark::Sender(sender) = self.marks[neighbour as usize] {
                    self.senders.push(sender);
                }
            }
            self.starts.push(self.senders.len() as u32);
            self.work += 8 + 3 * neighbours.len() as u64;
        }
    }

    /// The positions in the loaded state of a listener's informed neighbours.
    pub fn senders_of(&self, listener: usize) -> &[u32] {
        &self.senders[self.starts[listener] as usize..self.starts[listener + 1] as usize]
    }

    pub fn position_of_listener(&self, station: u32) -> Option<usize> {
        if let Mark::Listener(position) = self.marks[station as usize] { Some(position as usize) } else { None }
    }

    /// Writes the state that follows the loaded one into `next`. `heard` says which listeners heard, and `used` which
    /// once-an-epoch windows each sender used.
    pub fn advance(&mut self, state: &State, heard: &[bool], used: &[u64], next: &mut State) {
        let schedule = self.model.schedule;
        next.phase = state.phase + 1;
        next.uninformed = state.uninformed;
        next.senders.clear();
        next.listeners.clear();
        self.is_needed.clear();
        self.is_needed.resize(state.senders.len(), false);
        for (position, &listener) in state.listeners.iter().enumerate().filter(|&(position, _)| !heard[position]) {
            next.listeners.push(listener);
            for &sender in &self.senders[self.starts[position] as usize..self.starts[position + 1] as usize] {
                self.is_needed[sender as usize] = true;
            }
        }
        let ends_epoch = next.index(schedule) == 0;
        for (position, sender) in state.senders.iter().enumerate().filter(|&(position, _)| self.is_needed[position]) {
            next.senders.push(sender.older(schedule, used[position], ends_epoch));
        }
        let waiting = next.listeners.len();
        for (position, &informed) in state.listeners.iter().enumerate().filter(|&(position, _)| heard[position]) {
            let neighbours = self.model.graph.neighbours(informed);
            let mut has_listener = false;
            for &neighbour in neighbours {
                has_listener |= match self.marks[neighbour as usize] {
                    Mark::Sender(_) => false,
                    Mark::Listener(other) => !heard[other as usize],
                    Mark::Found(_) => true,
                    Mark::Other => {
                        self.marks[neighbour as usize] = Mark::Found(position as u32);
                        next.listeners.push(neighbour);
                        true
                    }
                };
            }
            next.senders.extend(has_listener.then_some(Sender::fresh(informed)));
            next.uninformed -= 1;
            self.work += 3 * neighbours.len() as u64;
        }
        for &found in &next.listeners[waiting..] {
            self.marks[found as usize] = Mark::Other;
        }
        self.work += 20 + 4 * (state.senders.len() + state.listeners.len()) as u64;
    }
}

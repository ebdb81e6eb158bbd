//! One trial of a run, replayed on the reference engine with everything that happened in it.

mod busy_round;
mod events;
mod outcome;

use std::sync::atomic::AtomicBool;

use super::Task;
use crate::bits::Key;
use crate::engine::reference::Reference;
use crate::engine::reference::program::{ProgramReference, ProgramRound};
use crate::error::{Error, Result};
use crate::limits;
use crate::study::engines::AnyInputs;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{count, verbatim};
pub use busy_round::BusyRound;
use events::Narrator;
pub use events::{Event, Happening};
use outcome::Outcome;

/// One trial, round by round. It prints as text, and [`to_json`](Self::to_json) gives the same as data.
/// It keeps no round: each is played again while it is printed, so a trace of any length can be written out.
///
/// ```
/// use radiocast::{Network, Task, Trace};
///
/// let task = Task::new(Network::load("path:n=3")?, &"decay:k=4".parse()?)?;
/// let trace = Trace::new(&task, 0, 17)?;
/// assert_eq!(trace.time(), Some(5));
/// println!("{trace}");
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Debug)]
pub struct Trace<'a> {
    given: &'a Task,
    /// The task that is played in place of `given`, if this trial has a network of its own.
    drawn: Option<Task>,
    pub(crate) seed: u64,
    pub(crate) trial: u64,
    /// The stations to which the trace is narrowed. The list is empty if all are shown.
    pub(crate) only: Vec<u32>,
    pub(crate) outcome: Outcome,
}

impl<'a> Trace<'a> {
    /// Replays trial number `trial`, from 0, of any run of a task with this seed. If a program fails in that trial, the
    /// trace goes up to the failure, and [`error`](Self::error) has it.
    pub fn new(given: &'a Task, seed: u64, trial: u64) -> Result<Self> {
        let drawn = given.of_trial(given.key(seed), trial)?;
        let task = drawn.as_ref().unwrap_or(given);
        let place = given.place_of(given.key(seed), trial);
        let outcome = match task.inputs() {
            AnyInputs::Schedule(inputs) => Outcome::of_schedule(task, inputs, place),
            AnyInputs::Program(inputs) => Outcome::of_program(task, inputs, place),
        }?;
        Ok(Self { given, drawn, seed, trial, only: Vec::new(), outcome })
    }

    fn place(&self) -> (Key, usize) {
        self.given.place_of(self.given.key(self.seed), self.trial)
    }

    pub(crate) fn task(&self) -> &Task {
        self.drawn.as_ref().unwrap_or(self.given)
    }

    /// Keeps only what one station sent and heard.
    pub fn only_station(mut self, label: &str) -> Result<Self> {
        let station = self.task().network().find("station", label)?;
        self.only.push(station);
        Ok(self)
    }

    /// Plays the trial again, and calls `show` for each round that is kept, until `show` returns an error. A program has
    /// [events](Self::each_event) in place of such rounds.
    pub(crate) fn each_round<E>(
        &self,
        mut show: impl FnMut(&BusyRound) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut shown = Ok(());
        let Some(inputs) = self.task().schedule_inputs() else { return shown };
        let (block, position) = self.place();
        Reference(inputs).play(block, position, &AtomicBool::new(false), |round| {
            let concerns = |station: &u32| {
                round.senders.contains(station)
                    || round.suppressed.contains(station)
                    || round.reached.contains_key(station)
            };
            if self.only.iter().all(concerns) {
                let mut busy = BusyRound::new(&round, self.task().channel().needs_strengths());
                self.only.iter().for_each(|&station| busy.narrow_to(station));
                shown = if busy.senders.is_empty() && busy.suppressed.is_empty() { Ok(()) } else { show(&busy) };
            }
            shown.is_ok()
        });
        shown
    }

    /// Plays a program's trial again, and calls `show` with the number and the events of each round that has any, until
    /// `show` returns an error. It shows the events of all stations, whether or not the trace was narrowed.
    pub(crate) fn each_event<E>(
        &self,
        mut show: impl FnMut(u64, Vec<Event>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut shown = Ok(());
        let Some(inputs) = self.task().program_inputs() else { return shown };
        let (block, position) = self.place();
        let mut narrator = Narrator::default();
        let mut watch = |round: ProgramRound| {
            let events = narrator.events(&round);
            shown = if events.is_empty() { Ok(()) } else { show(round.number, events) };
            shown.is_ok()
        };
        // How the trial ends is known already.
        _ = ProgramReference::new(inputs).play(block, position, &AtomicBool::new(false), Some(&mut watch));
        shown
    }

    /// Calls `show` as [`each_event`](Self::each_event) does, with only the events that are kept.
    pub(crate) fn each_kept_event<E>(
        &self,
        mut show: impl FnMut(u64, Vec<Event>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        self.each_event(|round, mut events| {
            events.retain(|event| self.only.iter().all(|&station| event.concerns(station)));
            if events.is_empty() { Ok(()) } else { show(round, events) }
        })
    }

    /// Refuses a trace that is too long to hold in memory as text and as parsed JSON. A caller that only writes the
    /// trace out needs no such check.
    pub fn check_room(&self) -> Result<()> {
        const A_LABEL: f64 = 100.0;
        let mut labels = 0;
        self.each_round(|round| {
            let rivals: usize = round.others().map(|(_, senders)| 4 + senders.len()).sum();
            labels += 8
                + round.senders.len()
                + round.suppressed.len()
                + 4 * (round.informed.len() + round.copies.len())
                + rivals;
            Ok::<_, Error>(())
        })?;
        self.each_kept_event(|_, events| {
            labels += 8 + 10 * events.len();
            Ok::<_, Error>(())
        })?;
        limits::memory(A_LABEL * labels as f64, "to hold this whole trace, and not one station's,")
    }

    /// The round in which the last station was informed, plus 1. `None` if the trial failed.
    pub fn time(&self) -> Option<u64> {
        self.outcome.time
    }

    /// The rounds until the last informed station's last phase had ended.
    pub fn termination(&self) -> u64 {
        self.outcome.termination
    }

    /// The most transmissions by one station.
    pub fn energy(&self) -> u64 {
        self.outcome.energy
    }

    /// The error with which the program ended this trial, such as a failed `assert`.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.error.as_ref()
    }
}

/// Which trial of a task to replay, and what to keep of it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Replay<'a> {
    task: &'a Task,
    seed: u64,
    trial: u64,
    station: Option<String>,
}

impl Settings for Replay<'_> {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("seed" "N", count => Self::seed, "The seed of the trials [default: 0]"),
            setting!("trial" "INDEX", count => Self::trial,
                "The index of the trial, from 0, as `run` names it [default: 0]"),
            setting!("station" "LABEL", verbatim => Self::station, "Show only what this station sent and heard"),
        ]
    }
}

impl<'a> Replay<'a> {
    /// A replay of trial 0 with seed 0, which shows every station.
    pub fn new(task: &'a Task) -> Self {
        Self { task, seed: 0, trial: 0, station: None }
    }

    /// The seed of the run.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The index of the trial, from 0.
    pub fn trial(mut self, trial: u64) -> Self {
        self.trial = trial;
        self
    }

    /// Keeps only what one station sent and heard.
    pub fn station(mut self, label: &str) -> Self {
        self.station = Some(label.to_owned());
        self
    }

    /// Replays the trial.
    pub fn execute(&self) -> Result<Trace<'a>> {
        let trace = Trace::new(self.task, self.seed, self.trial)?;
        self.station.as_deref().into_iter().try_fold(trace, Trace::only_station)
    }
}

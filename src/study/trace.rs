//! One trial of a run, replayed on the reference engine with everything that happened in it.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use super::Task;
use crate::bits::Key;
use crate::engine::reference::{Reception, Reference, Round, Trial};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{count, verbatim};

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
    only: Vec<u32>,
    pub(crate) never_reached: Vec<u32>,
    pub(crate) dead: Vec<u32>,
    /// The number of transmissions by each station.
    pub(crate) transmissions: Vec<u64>,
    time: Option<u64>,
    termination: u64,
}

/// A round in which somebody transmitted, or had planned to.
#[derive(Debug, Default)]
pub(crate) struct BusyRound {
    pub number: u64,
    pub senders: Vec<u32>,
    /// The stations that dropped a transmission because they had heard enough copies.
    pub suppressed: Vec<u32>,
    /// Each station that counted a copy, with the sender of that copy.
    pub copies: Vec<(u32, u32)>,
    /// Each station that was informed, with the sender that informed it.
    pub informed: Vec<(u32, u32)>,
    /// Each uninformed station at which transmissions collided, with their senders.
    pub collisions: Vec<(u32, Vec<u32>)>,
    /// Each uninformed station at which transmissions were lost, with their senders.
    pub losses: Vec<(u32, Vec<u32>)>,
    /// Each uninformed station at which one sender was stronger than the others, with the senders, strongest first.
    pub captures: Vec<(u32, Vec<u32>)>,
}

impl BusyRound {
    fn new(round: &Round, has_capture: bool) -> Self {
        let mut busy = Self { number: round.number, senders: round.senders.to_vec(), ..Self::default() };
        busy.suppressed = round.suppressed.to_vec();
        for (&station, reception) in round.reached {
            let Reception { audible, picked, lost, is_copy } = reception;
            if *is_copy {
                busy.copies.extend(reception.heard().map(|sender| (station, sender)));
                continue;
            }
            busy.informed.extend(reception.heard().map(|sender| (station, sender)));
            busy.losses.extend((!lost.is_empty()).then(|| (station, lost.clone())));
            match *picked {
                None if audible.len() > 1 => busy.collisions.push((station, audible.clone())),
                Some(strongest) if has_capture && audible.len() > 1 => {
                    let weaker = audible.iter().copied().filter(|&sender| sender != strongest);
                    busy.captures.push((station, [strongest].into_iter().chain(weaker).collect()));
                }
                _ => {}
            }
        }
        busy
    }

    fn others(&self) -> impl Iterator<Item = &(u32, Vec<u32>)> {
        self.collisions.iter().chain(&self.losses).chain(&self.captures)
    }

    /// Keeps only what one station sent and heard.
    fn narrow_to(&mut self, station: u32) {
        self.suppressed.retain(|&other| other == station);
        for heard in [&mut self.informed, &mut self.copies] {
            heard.retain(|&(listener, sender)| listener == station || sender == station);
        }
        for events in [&mut self.collisions, &mut self.losses, &mut self.captures] {
            events.retain(|(listener, senders)| *listener == station || senders.contains(&station));
        }
        let mut involved = BTreeSet::from([station]);
        involved.extend(self.informed.iter().chain(&self.copies).map(|&(_, sender)| sender));
        involved.extend(self.others().flat_map(|(_, senders)| senders));
        self.senders.retain(|sender| involved.contains(sender));
    }
}

/// Plays a trial on the reference engine, until `watch` returns false.
fn play(task: &Task, (block, position): (Key, usize), watch: impl FnMut(Round) -> bool) -> Option<Trial> {
    Reference(task.inputs()).play(block, position, &AtomicBool::new(false), watch)
}

impl<'a> Trace<'a> {
    /// Replays trial number `trial`, from 0, of any run of a task with this seed.
    pub fn new(given: &'a Task, seed: u64, trial: u64) -> Result<Self> {
        let drawn = given.of_trial(seed, trial)?;
        let task = drawn.as_ref().unwrap_or(given);
        limits::memory(2.0 * Reference(task.inputs()).bytes(task.widest_frontier()), "a trace of this task")?;
        let played =
            play(task, given.place_of(seed, trial), |_| true).ok_or_else(|| Error::system("the replay was stopped"))?;
        let never_reached = played.missed;
        let dead = (0..).zip(played.dead).filter(|&(_, is_dead)| is_dead).map(|(station, _)| station).collect();
        let time = played.time;
        let termination = played.termination;
        let transmissions = played.informed.iter().map(|own| own.map_or(0, |own| own.transmissions)).collect();
        Ok(Self { given, drawn, seed, trial, only: Vec::new(), never_reached, dead, transmissions, time, termination })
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

    /// Plays the trial again, and calls `show` for each round that is kept, until `show` returns an error.
    pub(crate) fn each_round<E>(
        &self,
        mut show: impl FnMut(&BusyRound) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut shown = Ok(());
        play(self.task(), self.given.place_of(self.seed, self.trial), |round| {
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
        limits::memory(A_LABEL * labels as f64, "to hold this whole trace, and not one station's,")
    }

    /// The round in which the last station was informed, plus 1. `None` if the trial failed.
    pub fn time(&self) -> Option<u64> {
        self.time
    }

    /// The rounds until the last informed station's last phase had ended.
    pub fn termination(&self) -> u64 {
        self.termination
    }

    /// The most transmissions by one station.
    pub fn energy(&self) -> u64 {
        self.transmissions.iter().copied().max().unwrap_or(0)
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

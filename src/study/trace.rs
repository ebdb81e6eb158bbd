//! One trial of a run, replayed on the reference engine with everything that happened in it.

use super::Task;
use crate::bits::BLOCK;
use crate::engine::reference::{Reference, Round};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{count, verbatim};

/// One trial, round by round. It prints as text, and [`to_json`](Self::to_json) gives the same as data.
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
    pub(crate) task: &'a Task,
    pub(crate) seed: u64,
    pub(crate) trial: u64,
    pub(crate) rounds: Vec<BusyRound>,
    pub(crate) never_reached: Vec<u32>,
    /// For each station.
    pub(crate) transmissions: Vec<u64>,
    time: Option<u64>,
    termination: u64,
}

/// A round in which somebody transmitted.
#[derive(Debug)]
pub(crate) struct BusyRound {
    pub number: u64,
    pub senders: Vec<u32>,
    /// Each station that was informed, and by whom.
    pub informed: Vec<(u32, u32)>,
    /// Each uninformed station that several senders reached, and those.
    pub collisions: Vec<(u32, Vec<u32>)>,
}

impl<'a> Trace<'a> {
    /// Replays trial number `trial`, from 0, of any run of `task` with this seed.
    pub fn new(task: &'a Task, seed: u64, trial: u64) -> Result<Self> {
        let stations = task.network().stations();
        let reference = Reference(task.inputs());
        limits::memory(3.0 * reference.bytes(stations), "a trace of this task")?;
        let mut rounds = Vec::new();
        let record = |round: Round| {
            let mut busy = BusyRound {
                number: round.number,
                senders: round.senders.to_vec(),
                informed: vec![],
                collisions: vec![],
            };
            busy.senders.sort_unstable();
            for (&station, senders) in round.reached {
                if let [sender] = senders[..] {
                    busy.informed.push((station, sender));
                } else {
                    let mut senders = senders.clone();
                    senders.sort_unstable();
                    busy.collisions.push((station, senders));
                }
            }
            rounds.push(busy);
            true
        };
        let block = trial / BLOCK as u64;
        let position = (trial % BLOCK as u64) as usize;
        let played = reference.play(task.key(seed).child(block), position, record);
        let played = played.ok_or_else(|| Error::system("the replay was stopped"))?;
        let never_reached =
            (0..).zip(played.first_phases).filter(|(_, phase)| phase.is_none()).map(|(station, _)| station).collect();
        let time = played.time;
        let termination = played.termination;
        let transmissions = played.energy;
        Ok(Self { task, seed, trial, rounds, never_reached, transmissions, time, termination })
    }

    /// Keeps only what one station sent, and what it heard before it was informed.
    pub fn only_station(mut self, label: &str) -> Result<Self> {
        let station = self.task.network().find("station", label)?;
        self.rounds.retain_mut(|round| {
            round.informed.retain(|&(listener, sender)| listener == station || sender == station);
            round.collisions.retain(|(listener, senders)| *listener == station || senders.contains(&station));
            let involved = |sender: &u32| {
                *sender == station
                    || round.informed.iter().any(|(_, from)| from == sender)
                    || round.collisions.iter().any(|(_, from)| from.contains(sender))
            };
            round.senders = round.senders.iter().copied().filter(involved).collect();
            !round.senders.is_empty()
        });
        Ok(self)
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
    /// All of trial 0 with seed 0.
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

    /// Keeps only what one station sent, and what it heard before it was informed.
    pub fn station(mut self, label: &str) -> Self {
        self.station = Some(label.to_owned());
        self
    }

    /// Replays it.
    pub fn execute(&self) -> Result<Trace<'a>> {
        let trace = Trace::new(self.task, self.seed, self.trial)?;
        self.station.as_deref().into_iter().try_fold(trace, Trace::only_station)
    }
}

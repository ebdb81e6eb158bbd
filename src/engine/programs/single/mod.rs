//! The engine that plays a program one trial at a time.
//!
//! It goes from one round in which a station wakes to the next, and touches a link only when a packet on it begins or
//! ends. So long waits and long packets cost nothing. Such a round has three steps:
//!
//! 1. The packets that ended with the round before are taken off the air, and are delivered.
//! 2. The stations whose actions have ended run on, until each begins another action.
//! 3. The packets that they begin are put on the air.

mod air;
mod calendar;
mod running;

use std::sync::atomic::AtomicBool;

use super::links::Links;
use crate::bits::{Key, LaneCoins};
use crate::engine::layout::{Layout, Rank};
use crate::engine::{Block, Fault, Outcomes, ProgramInputs, ProgramTrial, Sampler, StationSums};
use crate::program::code::{Action, Duration, INFORMED, RADIO_VARIABLES, Var};
use crate::program::syntax::Doing;
use crate::program::{Goal, Value};
use air::Air;
use calendar::Calendar;

#[derive(Clone, Copy, Default)]
struct Station {
    /// What it does. This is `None` before it starts, after it has returned, and if it is dead.
    action: Option<Action>,
    /// The block of the code at which it goes on.
    next_block: usize,
    began: u64,
    /// The first round of its unbroken run of listening.
    listens_since: u64,
    /// The round after the last one in which it received a packet.
    received_before: u64,
    met: Option<u64>,
    transmitting: u64,
    listening: u64,
    is_dead: bool,
}

/// Why a trial was not played to its end.
pub enum Halt {
    Stopped,
    Failed,
}

pub struct Single<'a> {
    links: Links<'a>,
    /// The position of each variable among those of one station.
    offsets: Vec<usize>,
    values_per_station: usize,
    /// The variables that a station may read before it has set them.
    starting_at_zero: Vec<Var>,
    values: Vec<Value>,
    per_round: Vec<Var>,
    stations: Vec<Station>,
    air: Air,
    calendar: Calendar,
    /// The block's key, and the trial's position in the block.
    key: Key,
    position: usize,
    now: u64,
    figures: ProgramTrial,
    /// The number of stations that have met the goal, and of those whose action ends by itself.
    met: u64,
    timed: u64,
    /// The blocks of code that have been run and the links that have been touched, as a measure of the time taken.
    pub work: u64,
    most_work: u64,
    failed_trial: Option<usize>,
}

impl<'a> Single<'a> {
    pub fn new(layout: &'a Layout, inputs: ProgramInputs<'a>) -> Self {
        let code = &inputs.program.code;
        let mut values_per_station = 0;
        let mut place = |variable: Var| {
            let offset = values_per_station;
            values_per_station += code.capacity(variable).max((variable < RADIO_VARIABLES).into());
            offset
        };
        let offsets = (0..code.variables.len()).map(&mut place).collect();
        let is_per_round = |&variable: &Var| code.variables[variable].is_per_round && code.capacity(variable) > 0;
        let stations = layout.ranks().len();
        let links = Links::new(layout, inputs);
        Self {
            air: Air::new(&links),
            links,
            offsets,
            values_per_station,
            starting_at_zero: code.blocks[code.start]
                .live
                .iter_ones()
                .filter(|&variable| code.capacity(variable) > 0)
                .collect(),
            values: vec![Value::Whole(0); stations * values_per_station],
            per_round: (0..code.variables.len()).filter(is_per_round).collect(),
            stations: vec![Station::default(); stations],
            calendar: Calendar::new(stations),
            key: Key(0),
            position: 0,
            now: 0,
            figures: ProgramTrial::default(),
            met: 0,
            timed: 0,
            work: 0,
            most_work: u64::MAX,
            failed_trial: None,
        }
    }

    /// An upper bound on the bytes that it takes.
    pub fn bytes(ProgramInputs { graph, program, .. }: ProgramInputs) -> f64 {
        let values: usize = (0..program.code.variables.len()).map(|variable| program.code.capacity(variable)).sum();
        let per_station = (values + RADIO_VARIABLES) * size_of::<Value>() + size_of::<Station>() + 200;
        graph.stations() as f64 * per_station as f64 + 100.0 * graph.links() as f64
    }

    #[inline(always)]
    fn value_mut(&mut self, rank: Rank, variable: Var) -> &mut Value {
        &mut self.values[rank as usize * self.values_per_station + self.offsets[variable]]
    }

    /// Whether an event of this probability happens in the current trial.
    #[inline]
    fn happens(&self, probability: f64, key: impl FnOnce(Key) -> Key) -> bool {
        let toss = || LaneCoins::new(key(self.key), self.position / 64).chance(probability, 1 << (self.position % 64));
        probability >= 1.0 || probability > 0.0 && toss() != 0
    }

    fn meet_goal(&mut self, rank: Rank) {
        if self.stations[rank as usize].met.is_none() {
            self.stations[rank as usize].met = Some(self.now);
            self.figures.last = self.now;
            self.met += 1;
        }
    }

    /// Resets every station, and returns the live ones.
    fn begin(&mut self, key: Key, position: usize) -> Vec<Rank> {
        (self.key, self.position) = (key, position);
        (self.now, self.met, self.timed) = (0, 0, 0);
        self.figures = ProgramTrial::default();
        self.calendar.clear();
        self.air.clear();
        let Links { layout, inputs, .. } = self.links;
        let mut alive = Vec::with_capacity(self.stations.len());
        for rank in layout.ranks() {
            let is_source = layout.sources().contains(&rank);
            let is_dead =
                !is_source && self.happens(inputs.channel.dead, |key| key.child(layout.station(rank).into()).death());
            self.stations[rank as usize] =
                Station { is_dead, next_block: inputs.program.code.start, ..Station::default() };
            self.values[rank as usize * self.values_per_station..][..RADIO_VARIABLES].fill(Value::Whole(0));
            for index in 0..self.starting_at_zero.len() {
                *self.value_mut(rank, self.starting_at_zero[index]) = Value::Whole(0);
            }
            *self.value_mut(rank, INFORMED) = is_source.into();
            if is_source && inputs.program.goal() == Goal::Informed {
                self.meet_goal(rank);
            }
            alive.extend((!is_dead).then_some(rank));
        }
        alive
    }

    /// Plays one trial, unless `work` passes `most_work`. `watch` sees each round with the stations that woke in it.
    pub fn play(
        &mut self,
        key: Key,
        position: usize,
        stop: &AtomicBool,
        most_work: u64,
        mut watch: impl FnMut(u64, &[Rank]),
    ) -> Result<(), Halt> {
        self.most_work = most_work;
        let program = self.links.inputs.program;
        let mut woken = self.begin(key, position);
        let alive = woken.len() as u64;
        loop {
            self.end_packets(&mut woken);
            woken.iter().try_for_each(|&rank| self.wake(rank, stop))?;
            let has_ended = self.timed == 0 || program.setup.ends_at_goal && self.met == alive;
            if has_ended || self.now == program.setup.horizon {
                let figures = ProgramTrial { termination: self.now, is_cut_off: !has_ended, ..self.figures };
                self.figures = figures.judged(program.goal(), self.met, alive);
                return Ok(());
            }
            self.begin_packets(&woken);
            watch(self.now, &woken);
            self.now = self.calendar.advance(self.now, program.setup.horizon, &mut woken);
        }
    }

    /// Counts the rounds of a station's action, which ends now.
    #[inline]
    fn end_action(&mut self, rank: Rank) -> Option<Action> {
        let station = &mut self.stations[rank as usize];
        let action = station.action.take()?;
        let rounds = self.now - station.began;
        station.transmitting += if action.doing == Doing::Transmit { rounds } else { 0 };
        station.listening += if action.doing.listens() { rounds } else { 0 };
        self.timed -= u64::from(action.duration != Duration::Unlimited);
        Some(action)
    }

    fn enter(&mut self, outcomes: &mut Outcomes) {
        outcomes.enter_program(self.position, self.figures);
        for rank in self.links.layout.ranks() {
            self.end_action(rank);
            let Station { met, transmitting, listening, is_dead, .. } = self.stations[rank as usize];
            let sums = StationSums::of_program(self.links.inputs.program.goal(), met, transmitting, listening);
            outcomes.enter_program_station(
                self.position,
                self.links.layout.station(rank),
                StationSums { dead: is_dead.into(), ..sums },
            );
        }
    }
}

impl Sampler for Single<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        outcomes.begin_by_trial();
        for position in block.trials.clone() {
            if let Err(halt) = self.play(block.key, position, stop, u64::MAX, |_, _| ()) {
                self.failed_trial = matches!(halt, Halt::Failed).then_some(position);
                return false;
            }
            self.enter(outcomes);
        }
        true
    }

    fn fault(&mut self) -> Option<Fault> {
        self.failed_trial.take().map(Fault::InTrial)
    }
}

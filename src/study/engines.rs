//! Which engine runs a task, and the memory that it takes.

use std::str::FromStr;

use super::Task;
use crate::bits::Simd;
use crate::channel::Channel;
use crate::engine::event::Events;
use crate::engine::programs::{self, Single};
use crate::engine::reference::Reference;
use crate::engine::reference::program::ProgramReference;
use crate::engine::{Inputs, Layout, ProgramInputs, Sampler, event, reference, round, window};
use crate::error::{Error, Result, refuse};
use crate::network::Network;
use crate::protocol::Behaviour;
use crate::stats::Meters;
use crate::text::words::grouped;

/// The round engine is not chosen automatically if it needs more than this many bytes per thread.
const ROUND_BYTES: f64 = 1e9;

/// Which simulator runs the trials. All give the same trials for one seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest engine that can run the task.
    #[default]
    Auto,
    /// The reference engine, which plays one trial at a time, round by round.
    Reference,
    /// The round engine, which plays 512 trials at a time, round by round. It is for programs, and for the schedules
    /// that the window engine cannot run.
    Round,
    /// The event engine, which plays one trial at a time, from one transmission to the next. It is for programs,
    /// and for the schedules that the window engine cannot run.
    Event,
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let engines =
            [("auto", Self::Auto), ("reference", Self::Reference), ("round", Self::Round), ("event", Self::Event)];
        crate::text::words::named("engine", name, &engines)
    }
}

/// A task as plain data, for the engines of its kind of protocol.
#[derive(Clone, Copy)]
pub(crate) enum AnyInputs<'a> {
    Schedule(Inputs<'a>),
    Program(ProgramInputs<'a>),
}

impl<'a> AnyInputs<'a> {
    pub fn new(network: &'a Network, channel: &'a Channel, behaviour: &'a Behaviour) -> Self {
        let (graph, sources) = (network.graph(), network.source_stations());
        match behaviour {
            Behaviour::Schedule(schedule) => Self::Schedule(Inputs { graph, sources, channel, schedule }),
            Behaviour::Program(program) => Self::Program(ProgramInputs { graph, sources, channel, program }),
        }
    }
}

/// The engine that was chosen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EngineKind {
    Window,
    Round,
    Event,
    Reference,
}

impl EngineKind {
    /// The engine's name in JSON output.
    pub fn name(self) -> &'static str {
        ["bit-parallel", "round", "jump", "reference"][self as usize]
    }

    pub fn has_words(self) -> bool {
        matches!(self, Self::Window | Self::Round)
    }

    pub fn sampler<'a>(
        self,
        layout: impl FnOnce() -> &'a Layout,
        inputs: AnyInputs<'a>,
        simd: Simd,
        meters: Meters,
    ) -> Box<dyn Sampler + 'a> {
        match (inputs, self) {
            (AnyInputs::Schedule(inputs), Self::Window) => window::sampler(simd, layout(), inputs, meters),
            (AnyInputs::Schedule(inputs), Self::Round) => round::sampler(simd, layout(), inputs, meters),
            (AnyInputs::Schedule(inputs), Self::Event) => Box::new(Events::new(layout(), inputs, meters)),
            (AnyInputs::Schedule(inputs), Self::Reference) => Box::new(Reference(inputs)),
            (AnyInputs::Program(inputs), Self::Window | Self::Round) => {
                programs::on_words(simd, layout(), inputs, meters)
            }
            (AnyInputs::Program(inputs), Self::Event) => Box::new(Single::new(layout(), inputs)),
            (AnyInputs::Program(inputs), Self::Reference) => Box::new(ProgramReference::new(inputs)),
        }
    }
}

/// Estimates of the memory and the time that a task takes on each engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    /// The bytes that all threads share, such as the network's layout.
    layout: f64,
    /// The bytes per thread, indexed by `EngineKind`. The entry is infinite if that engine cannot run the task.
    each: [f64; 4],
    /// The round engine's time divided by the event engine's, on the widest word.
    round_time: f64,
}

impl Needs {
    /// The needs by formulas alone, which is quick. They take a program to be fastest on words, where it needs the most
    /// memory.
    pub fn of(task: &Task, meters: Meters) -> Self {
        match task.inputs() {
            AnyInputs::Schedule(inputs) => Self::of_schedule(task, inputs, meters),
            AnyInputs::Program(inputs) => Self::of_program(task, inputs, meters),
        }
    }

    /// The needs of a task that is about to be run. For a program, the beginnings of a few trials say which engine is
    /// faster. They are played only if there is `room` for the engine on words, since otherwise there is no choice.
    pub fn with_pilot(task: &Task, meters: Meters, room: impl Fn(f64) -> f64) -> Self {
        let needs = Self::of(task, meters);
        let Some(inputs) = task.program_inputs().filter(|_| needs.has_room_for_words(room)) else { return needs };
        let round_time = *task.time_on_words.get_or_init(|| programs::cost::relative_time(task.layout(), inputs));
        Self { round_time, ..needs }
    }

    fn has_room_for_words(self, room: impl Fn(f64) -> f64) -> bool {
        let bytes = self.each[EngineKind::Round as usize];
        bytes <= ROUND_BYTES && self.layout + bytes <= room(self.layout + bytes)
    }

    fn of_program(task: &Task, inputs: ProgramInputs, meters: Meters) -> Self {
        let mut each = [f64::INFINITY; 4];
        each[EngineKind::Reference as usize] = ProgramReference::bytes(inputs);
        if programs::support::supports(inputs) {
            each[EngineKind::Event as usize] = Single::bytes(inputs);
            // Where every trial has its own network, a word would hold one trial.
            if task.redraw().is_none() {
                each[EngineKind::Round as usize] = programs::cost::bytes_on_words(inputs, meters);
            }
        }
        Self { layout: Layout::bytes(inputs.graph), each, round_time: 0.0 }
    }

    fn of_schedule(task: &Task, inputs: Inputs, meters: Meters) -> Self {
        let frontier = task.widest_frontier();
        let mut each = [f64::INFINITY; 4];
        if reference::support::supports(inputs) {
            each[EngineKind::Reference as usize] = Reference(inputs).bytes(frontier);
        }
        if window::support::supports(inputs) {
            each[EngineKind::Window as usize] = window::sampler_bytes(inputs, frontier);
        }
        if event::support::supports(inputs) {
            each[EngineKind::Event as usize] = Events::bytes(inputs);
        }
        let mut round_time = f64::INFINITY;
        // Where every trial has its own network, a word would hold one trial.
        if round::support::supports(inputs) && task.redraw().is_none() {
            each[EngineKind::Round as usize] = round::cost::bytes(inputs, meters);
            round_time = round::cost::relative_time(inputs, task.description().network.eccentricity);
        }
        Self { layout: Layout::bytes(inputs.graph), each, round_time }
    }

    /// Adds `bytes` to what each thread needs.
    pub fn and(self, bytes: f64) -> Self {
        Self { each: self.each.map(|own| own + bytes), ..self }
    }

    /// Adds `bytes` to what all threads share.
    pub fn sharing(self, bytes: f64) -> Self {
        Self { layout: self.layout + bytes, ..self }
    }

    /// The needs if each thread has a network of this size to itself. The network is assumed to take no more memory
    /// than its layout.
    pub fn unshared(self) -> Self {
        Self { layout: 0.0, ..self.and(2.0 * self.layout) }
    }

    /// The bytes that an engine needs: first those that all threads share, and then those per thread.
    pub fn bytes(self, choice: EngineKind) -> [f64; 2] {
        [if choice == EngineKind::Reference { 0.0 } else { self.layout }, self.each[choice as usize]]
    }

    /// Chooses the engine that runs the task, or refuses an `engine` that cannot run it. Given the bytes that are
    /// wanted, `room` returns the bytes that may be taken.
    pub fn choose(self, engine: Engine, simd: Simd, room: impl Fn(f64) -> f64) -> Result<EngineKind> {
        let can_run = |choice: EngineKind| self.each[choice as usize].is_finite();
        let is_faster = self.round_time * round::cost::slowness(simd) < 1.0;
        Ok(match engine {
            Engine::Reference => EngineKind::Reference,
            Engine::Auto if can_run(EngineKind::Window) => EngineKind::Window,
            _ if can_run(EngineKind::Window) => {
                refuse!(
                    "all stations of this task go through the same shared phases, which is the window engine's: leave ‹engine› out"
                )
            }
            Engine::Round if !can_run(EngineKind::Round) => {
                refuse!(
                    "the round engine takes one network, and phases of up to {} rounds: leave ‹engine› out",
                    grouped(round::cost::LONGEST_PHASE)
                )
            }
            Engine::Round => EngineKind::Round,
            Engine::Auto if is_faster && self.has_room_for_words(room) => EngineKind::Round,
            Engine::Auto if !can_run(EngineKind::Event) => EngineKind::Reference,
            Engine::Event if !can_run(EngineKind::Event) => {
                refuse!("the event engine cannot run this task: leave ‹engine› out")
            }
            Engine::Auto | Engine::Event => EngineKind::Event,
        })
    }
}

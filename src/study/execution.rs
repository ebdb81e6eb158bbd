//! How trials are run: the engine, the instruction set, the threads and the memory. None of it changes a result.

use std::num::NonZero;
use std::str::FromStr;
use std::time::{Duration, Instant};

use super::Task;
use crate::bits::{BLOCK, Simd};
use crate::engine::event::Events;
use crate::engine::reference::Reference;
use crate::engine::{Layout, Runner, Sampler, window};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::store::ExecutionFacts;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{positive, size};
use crate::threads::Control;

/// Which simulator runs the trials. Both give the same trials for one seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest that can run the task.
    #[default]
    Auto,
    /// One trial at a time, round by round.
    Reference,
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("engine", name, &[("auto", Self::Auto), ("reference", Self::Reference)])
    }
}

/// The means by which trials are run. They change the speed, and never a result.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Execution {
    engine: Engine,
    simd: Simd,
    threads: Option<usize>,
    memory: Option<u64>,
    pub(crate) control: Control,
}

/// Estimates of the bytes that a task takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    /// Once, for the bit-parallel engine.
    layout: f64,
    /// For each thread of that engine, or of the one for schedules without phases.
    sampler: f64,
    /// For each thread of the reference engine.
    reference: f64,
    phased: bool,
    perfect: bool,
}

impl Needs {
    pub fn of(task: &Task) -> Self {
        let graph = task.network().graph();
        let frontier = task.widest_frontier();
        let phased = task.schedule().phased;
        let (layout, sampler) = if phased {
            (Layout::bytes(graph), window::sampler_bytes(task.inputs(), frontier))
        } else {
            (0.0, Events::bytes(graph.stations()))
        };
        Self {
            layout,
            sampler,
            reference: Reference(task.inputs()).bytes(frontier),
            phased,
            perfect: task.inputs().is_perfect(),
        }
    }

    /// If each thread takes this much more.
    pub fn and(self, bytes: f64) -> Self {
        Self { sampler: self.sampler + bytes, reference: self.reference + bytes, ..self }
    }

    /// If the threads share this much more.
    pub fn sharing(self, bytes: f64) -> Self {
        Self { layout: self.layout + bytes, ..self }
    }

    /// If each thread has a network of this size to itself, which takes no more than its layout.
    pub fn unshared(self) -> Self {
        Self { layout: 0.0, ..self.and(2.0 * self.layout) }
    }

    pub fn size(self) -> f64 {
        self.layout + self.sampler
    }
}

impl Settings for Execution {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("threads" "N", threads => Self::threads, "The most threads to use [default: every core]"),
            setting!("engine" "NAME", Engine::from_str => Self::engine,
                "auto, or reference for one trial at a time, round by round [default: auto]")
            .words(&["auto", "reference"]),
            setting!("simd" "NAME", Simd::from_str => Self::simd,
                "The instruction set: auto, avx512, avx2 or portable [default: auto]")
            .words(&["auto", "avx512", "avx2", "portable"]),
            setting!("memory" "SIZE", size => Self::memory,
                "The most working memory, such as 500MB or 2GB [default: what is free]"),
        ]
    }
}

fn threads(text: &str) -> Result<usize> {
    positive(text).map(|threads| usize::try_from(threads).unwrap_or(usize::MAX))
}

impl Execution {
    /// The defaults: the fastest engine and instruction set, every core, and the memory that is free.
    pub fn new() -> Self {
        Self::default()
    }

    /// The engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// The instruction set, which the CPU must have.
    pub fn simd(mut self, simd: Simd) -> Self {
        self.simd = simd;
        self
    }

    /// The most threads to use.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The most working memory, in bytes, beside the network itself. Fewer threads are used if that helps.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// A handle through which the work can be watched and stopped.
    pub fn control(mut self, control: &Control) -> Self {
        self.control = control.clone();
        self
    }

    /// Checks these means against a task, and finds how many threads can work on `trials` of it.
    pub(crate) fn plan(&self, needs: Needs, trials: u64) -> Result<ExecutionFacts> {
        if !self.simd.is_available() {
            refuse!("this CPU does not have {}; leave --simd out, and the fastest that it has is used", self.simd);
        }
        let threads = self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        if threads == 0 {
            refuse!("the number of threads must be at least 1");
        }
        limits::at_most(limits::THREADS, self.threads.unwrap_or(1) as f64, "threads")?;
        let useful = (threads as u64).min(trials.div_ceil(BLOCK as u64)).max(1) as usize;

        let (engine, simd, shared, each) = match self.engine_for(needs.phased, needs.perfect) {
            Engine::Auto if !needs.phased => ("jump", None, 0.0, needs.sampler),
            Engine::Auto => ("bit-parallel", Some(self.simd.name()), needs.layout, needs.sampler),
            Engine::Reference => ("reference", None, 0.0, needs.reference),
        };
        let free = self.room(shared + useful as f64 * each);
        let threads = useful.min(((free - shared) / each) as usize);
        if threads == 0 {
            return Err(limits::short_of_memory("even on one thread, this task", shared + each, free));
        }
        let estimated_bytes = (shared + threads as f64 * each) as u64;
        let engine = engine.to_owned();
        let simd = simd.map(String::from);
        Ok(ExecutionFacts { engine, simd, threads, threads_left_out: useful - threads, estimated_bytes, seconds: 0.0 })
    }

    /// The event engine knows only the paper's channel.
    fn engine_for(&self, phased: bool, perfect: bool) -> Engine {
        if phased || perfect { self.engine } else { Engine::Reference }
    }

    /// The bytes that may be taken, if up to `wanted` are needed.
    pub(crate) fn room(&self, wanted: f64) -> f64 {
        let free = limits::room_for(wanted).unwrap_or(f64::INFINITY);
        free.min(self.memory.map_or(f64::INFINITY, |bytes| bytes as f64))
    }

    pub(crate) fn runner<'a>(&'a self, task: &'a Task, energy: bool) -> Runner<'a> {
        let sampler: Box<dyn Sampler> = match self.engine_for(task.schedule().phased, task.inputs().is_perfect()) {
            Engine::Auto if !task.schedule().phased => Box::new(Events::new(task.inputs())),
            Engine::Auto => window::sampler(self.simd, task.layout(), task.inputs(), energy),
            Engine::Reference => Box::new(Reference(task.inputs())),
        };
        Runner::new(sampler, self.control.stop_flag(), energy)
    }
}

/// A thread takes more blocks at a time until they last long enough that it seldom waits for the others.
pub(crate) struct PieceSize(u64);

impl PieceSize {
    pub fn new() -> Self {
        Self(1)
    }

    pub fn blocks(&self) -> u64 {
        self.0
    }

    pub fn time<T>(&mut self, piece: impl FnOnce() -> T) -> T {
        const LONG_ENOUGH: Duration = Duration::from_millis(20);
        let begun = Instant::now();
        let result = piece();
        self.0 = if begun.elapsed() < LONG_ENOUGH {
            2 * self.0
        } else if begun.elapsed() > 8 * LONG_ENOUGH {
            self.0 / 2
        } else {
            self.0
        }
        .clamp(1, 1 << 20);
        result
    }
}

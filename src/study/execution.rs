//! How trials are run: the engine, the instruction set, the threads and the memory. None of it changes a result.

use std::num::NonZero;
use std::str::FromStr;
use std::time::{Duration, Instant};

use super::Task;
use super::counts_room::CountsRoom;
use super::engines::{Engine, EngineKind, Needs};
use super::redraw::Redrawing;
use crate::bits::{BLOCK, Simd};
use crate::engine::{Runner, Tally};
use crate::error::{Result, refuse};
use crate::limits;
use crate::stats::Meters;
use crate::store::ExecutionFacts;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{positive, size};
use crate::threads::Control;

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

impl Settings for Execution {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("threads" "N", threads => Self::threads, "The most threads to use [default: every core]"),
            setting!("engine" "NAME", Engine::from_str => Self::engine,
                "auto; reference, the slow one that the others are held to; or round or event [default: auto]")
            .words(&["auto", "reference", "round", "event"]),
            setting!("simd" "NAME", Simd::from_str => Self::simd,
                "The instruction set: auto, avx512, avx2 or portable [default: auto]")
            .words(&["auto", "avx512", "avx2", "portable"]),
            setting!("memory" "SIZE", size => Self::memory,
                "The most working memory, such as 500MB or 2GB [default: what is free]"),
        ]
    }
}

fn threads(text: &str) -> Result<usize> {
    let threads = positive(text)?;
    limits::at_most(limits::THREADS, threads as f64, "threads")?;
    Ok(threads as usize)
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

    /// Checks these settings against a task's needs, chooses the engine, and finds how many threads can work on
    /// `trials` trials within the memory.
    pub(crate) fn plan(&self, needs: Needs, trials: u64) -> Result<ExecutionFacts> {
        if !self.simd.is_available() {
            refuse!("this CPU does not have {}; leave ‹simd› out, and the fastest that it has is used", self.simd);
        }
        let threads = self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        if threads == 0 {
            refuse!("the number of threads must be at least 1");
        }
        limits::at_most(limits::THREADS, self.threads.unwrap_or(1) as f64, "threads")?;
        let useful = (threads as u64).min(trials.div_ceil(BLOCK as u64)).max(1) as usize;

        let choice = self.choose(needs)?;
        let [shared, each] = needs.bytes(choice);
        let free = self.room(shared + useful as f64 * each);
        let threads = useful.min(((free - shared) / each) as usize);
        if threads == 0 {
            return Err(limits::short_of_memory("even on one thread, this task", shared + each, free));
        }
        let estimated_bytes = (shared + threads as f64 * each) as u64;
        let engine = choice.name().to_owned();
        let simd = choice.has_words().then(|| self.simd.name().to_owned());
        let threads_left_out = useful - threads;
        Ok(ExecutionFacts { engine, simd, threads, threads_left_out, estimated_bytes, ..ExecutionFacts::default() })
    }

    /// The needs of a task that is about to be run.
    pub(crate) fn needs(&self, task: &Task, meters: Meters) -> Needs {
        if self.engine != Engine::Auto {
            return Needs::of(task, meters);
        }
        Needs::with_pilot(task, meters, |wanted| self.room(wanted))
    }

    fn choose(&self, needs: Needs) -> Result<EngineKind> {
        needs.choose(self.engine, self.simd, |wanted| self.room(wanted))
    }

    /// The bytes that a task takes on one thread. Refuses an engine that cannot run it.
    pub(crate) fn size(&self, needs: Needs) -> Result<f64> {
        Ok(needs.bytes(self.choose(needs)?).iter().sum())
    }

    /// The bytes that may be taken, if up to `wanted` are needed.
    pub(crate) fn room(&self, wanted: f64) -> f64 {
        let free = limits::room_for(wanted).unwrap_or(f64::INFINITY);
        free.min(self.memory.map_or(f64::INFINITY, |bytes| bytes as f64))
    }

    /// The memory that the engines of a [plan](Self::plan) leave for the histograms.
    pub(crate) fn counts_room(&self, engine_bytes: u64) -> CountsRoom {
        CountsRoom::new(self.memory.map_or(f64::INFINITY, |allowed| allowed.saturating_sub(engine_bytes) as f64))
    }

    /// Makes a runner for one thread. The task must have been [planned](Self::plan).
    pub(crate) fn runner<'a>(&'a self, task: &'a Task, meters: Meters) -> Runner<'a> {
        let choice = self.choose(self.needs(task, meters)).unwrap_or(EngineKind::Reference);
        let sampler = match task.redraw() {
            Some(redraw) => Box::new(Redrawing::new(task, redraw, choice, self.simd, meters)),
            None => choice.sampler(|| task.layout(), task.inputs(), self.simd, meters),
        };
        Runner::new(sampler, self.control.stop_flag(), meters)
    }
}

/// The number of blocks that a thread claims at a time. It grows until a piece lasts long enough that the thread seldom
/// waits for the others.
pub(crate) struct PieceSize(u64);

impl PieceSize {
    pub fn new() -> Self {
        Self(1)
    }

    pub fn blocks(&self) -> u64 {
        self.0
    }

    /// Runs a piece, and adapts the size of the next. Pieces stop growing once their histograms have many values, so
    /// that the memory is checked often enough.
    pub fn time(&mut self, piece: impl FnOnce() -> Option<Tally>) -> Option<Tally> {
        const LONG_ENOUGH: Duration = Duration::from_millis(20);
        const ENOUGH_VALUES: usize = 16_384;
        let begun = Instant::now();
        let tally = piece()?;
        if begun.elapsed() > 8 * LONG_ENOUGH {
            self.0 /= 2;
        } else if begun.elapsed() < LONG_ENOUGH && tally.values() < ENOUGH_VALUES {
            self.0 *= 2;
        }
        self.0 = self.0.clamp(1, 1 << 20);
        Some(tally)
    }
}

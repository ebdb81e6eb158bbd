//! The engines. They turn a graph, a schedule and a key into the outcomes of a block, and do no input or output.

/// Evaluates an expression in a function of its own, compiled for the CPU features of the word.
macro_rules! enabled {
    ($word:ty, $work:expr) => {
        <$word>::enabled(
            #[inline(always)]
            || $work,
        )
    };
}

mod block;
mod coin_costs;
mod draws;
mod energy;
mod frontier;
mod jump;
#[cfg(feature = "internals")]
pub mod kernels;
mod keys;
mod layout;
mod listeners;
mod pacer;
mod planes;
mod reference;
mod senders;
#[cfg(test)]
mod tests;
mod window;
mod word;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

pub(crate) use block::{sampler, sampler_bytes};
pub(crate) use jump::Jump;
pub(crate) use keys::{Key, STREAMS_VERSION};
pub(crate) use layout::Layout;
pub(crate) use reference::{Reference, Round};
pub(crate) use word::BLOCK;
use word::Lanes;
pub use word::Simd;

/// Some or all of the 512 trials that share their random streams.
#[derive(Debug)]
pub(crate) struct Block {
    pub key: Key,
    /// Positions within the block.
    pub trials: Range<usize>,
}

impl Block {
    fn trial_mask(&self) -> Lanes {
        let below = |end: usize, lane: usize| ((1u128 << end.saturating_sub(64 * lane).min(64)) - 1) as u64;
        std::array::from_fn(|lane| below(self.trials.end, lane) & !below(self.trials.start, lane))
    }
}

/// The figures of a block's trials, by position.
pub(crate) struct Outcomes {
    failed: Lanes,
    /// Meaningless for a trial that failed.
    pub time: [u64; BLOCK],
    pub termination: [u64; BLOCK],
    pub energy: [u64; BLOCK],
    /// Of all stations in all the trials.
    pub transmissions: u64,
    /// If this has an entry for each station, every block adds to it.
    pub stations: Vec<StationSums>,
}

/// Sums over trials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StationSums {
    pub informed: u64,
    pub first_phases: u128,
    pub transmissions: u128,
}

impl std::ops::AddAssign for StationSums {
    fn add_assign(&mut self, other: Self) {
        self.informed += other.informed;
        self.first_phases += other.first_phases;
        self.transmissions += other.transmissions;
    }
}

impl Outcomes {
    pub const EMPTY: Self = Self {
        failed: [0; 8],
        time: [0; BLOCK],
        termination: [0; BLOCK],
        energy: [0; BLOCK],
        transmissions: 0,
        stations: Vec::new(),
    };

    pub fn failed(&self, trial: usize) -> bool {
        self.failed[trial / 64] >> (trial % 64) & 1 == 1
    }
}

/// One thread's engine for one task.
pub(crate) trait Sampler {
    /// Fills `outcomes`. Returns false, with nothing usable in them, if `stop` was raised.
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool;
}

//! The engines, a folder for each, and what they share: the layout, the keys of choices, outcomes and tallies. The
//! engines do no input or output, and know no protocol by name. This module may use `bits`, `network`, `channel`,
//! `program`, `protocol` and `stats`.

mod choices;
pub mod event;
mod layout;
mod outcomes;
pub mod programs;
pub mod reference;
pub mod round;
mod tally;
#[cfg(test)]
mod tests;
mod watch;
pub mod window;

use std::sync::atomic::AtomicBool;

use crate::channel::Channel;
use crate::network::Graph;
use crate::program::Program;
use crate::protocol::Schedule;
pub use choices::STREAMS_VERSION;
pub use layout::Layout;
pub use outcomes::{Block, Outcomes, ProgramTrial, StationSums};
pub use tally::{Runner, Tally};
pub use watch::Watch;

/// A task as plain data.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub graph: &'a Graph,
    /// The stations that have the message at the start, in rising order.
    pub sources: &'a [u32],
    pub channel: &'a Channel,
    pub schedule: &'a Schedule,
}

impl Inputs<'_> {
    /// Whether a station hears exactly the singles of its neighbours, as in the paper.
    pub fn is_perfect(&self) -> bool {
        self.channel.is_default() && self.graph.is_perfect()
    }

    /// Whether a transmission can arrive other than intact.
    pub fn is_lossy(&self) -> bool {
        self.channel.loss > 0.0 || self.channel.sender_loss > 0.0 || self.graph.mean_delivery().is_some()
    }
}

/// A task with a program, as plain data.
#[derive(Clone, Copy)]
pub struct ProgramInputs<'a> {
    pub graph: &'a Graph,
    /// The stations that have the message at the start, in rising order.
    pub sources: &'a [u32],
    pub channel: &'a Channel,
    pub program: &'a Program,
}

/// Why a block could not be played.
#[derive(Debug)]
pub enum Fault {
    /// A trial's own network could not be drawn, or the protocol does not fit it.
    Refused(crate::error::Error),
    /// The program fails in the trial at this position of the block. The reference engine can say where and why.
    InTrial(usize),
}

/// One thread's engine for one task.
pub trait Sampler {
    /// Fills `outcomes`. Returns false, with nothing usable in them, if `stop` was raised or there is a fault.
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool;

    /// Why the last block could not be played, unless it was stopped.
    fn fault(&mut self) -> Option<Fault> {
        None
    }
}

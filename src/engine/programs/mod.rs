//! The two fast engines for programs, and what they share. Both run a program's [`Code`](crate::program::code::Code).
//!
//! `words` plays 512 trials at a time, and `single` one trial at a time. `cost.rs` estimates which is faster.

pub mod cost;
mod draws;
mod links;
#[cfg(test)]
mod random;
mod single;
pub mod support;
#[cfg(test)]
mod tests;
mod words;

use super::{Layout, ProgramInputs, Sampler};
use crate::bits::Simd;
use crate::stats::Meters;
pub use single::Single;

/// The engine on words, for one thread.
pub fn on_words<'a>(
    simd: Simd,
    layout: &'a Layout,
    inputs: ProgramInputs<'a>,
    meters: Meters,
) -> Box<dyn Sampler + 'a> {
    simd.run(words::Start { layout, inputs, meters })
}

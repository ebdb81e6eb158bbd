//! The stated limits, and the memory that is at hand. Everything is checked before it is allocated.

use crate::error::{Error, Result, refuse};
use crate::text::words::{bytes, grouped, roughly};

pub const STATIONS: u64 = 100_000_000;
pub const LINKS: u64 = 1_000_000_000;
/// The most bytes in a station's label in a file.
pub const LABEL: u64 = 10_000;
/// The most bytes in a line, in the formats that have one row per line.
pub const LINE: u64 = 10_000_000;
/// The most rounds in a window.
pub const K: u64 = 4_000_000_000;
pub const REPEATS: u64 = 1_000_000;
/// The most windows in a phase.
pub const WINDOWS: u64 = 10_000;
/// The most windows that a protocol may list one by one.
pub const LISTED_WINDOWS: u64 = 64;
/// The most windows that a protocol's list may come to once each `count` is written out.
pub const COUNTED_WINDOWS: u64 = 1000;
/// The most windows and probabilities in a protocol, summed over all the stations, hops, ages and phases for which it
/// has separate ones.
pub const CASES: u64 = 5_000_000;
/// The most different rows in a table of stations' settings.
pub const SETTINGS: u64 = 100_000;
/// The most phases in an epoch.
pub const EPOCH: u64 = 1000;
/// The most rounds in an `aloha` window. Each such round has a probability and a draw of its own.
pub const ALOHA_ROUNDS: u64 = 65_536;
/// The highest number that a shared coin shows.
pub const COIN: u64 = 64;
/// The most slots that one station may have in a window.
pub const SLOTS: u64 = 16;
/// The most characters in a formula.
pub const FORMULA: u64 = 500;
pub const PARAMETERS: u64 = 100;
pub const TRIALS: u64 = 1_000_000_000_000_000;
/// The most tasks in a sweep, where each sample counts as a task.
pub const TASKS: u64 = 100_000;
pub const SAMPLES: u64 = TASKS;
pub const THREADS: u64 = 1024;

/// Refuses an `amount` of `what` that is above `limit`.
pub fn at_most(limit: u64, amount: f64, what: &str) -> Result<()> {
    if amount <= limit as f64 {
        return Ok(());
    }
    Err(Error::limit(format!("{} {what} is past the limit of {}", roughly(amount), grouped(limit))))
}

/// Refuses a network that is past the limits, or that there is no memory to build.
pub fn network(stations: f64, links: f64) -> Result<()> {
    at_most(STATIONS, stations, "stations")?;
    at_most(LINKS, links, "links")?;
    // The list of links and the adjacency made from it exist side by side.
    memory(48.0 * stations + 24.0 * links, "this network")
}

/// Refuses `what` if it needs more memory than is free.
pub fn memory(needed: f64, what: &str) -> Result<()> {
    match room_for(needed) {
        Some(free) if needed > free => Err(short_of_memory(what, needed, free)),
        _ => Ok(()),
    }
}

pub fn short_of_memory(what: &str, needed: f64, free: f64) -> Error {
    Error::limit(format!("{what} needs up to {} of memory, and {} is available", bytes(needed), bytes(free)))
}

/// The bytes that this process may still take. Returns `None` if the system does not say, or if `needed` is so small
/// that the system is not worth asking.
pub fn room_for(needed: f64) -> Option<f64> {
    const TRIVIAL: f64 = 64e6;
    if needed < TRIVIAL { None } else { crate::memory::free().map(|free| free as f64) }
}

pub fn trials(trials: u64) -> Result<()> {
    if trials == 0 {
        refuse!("the number of trials must be at least 1");
    }
    at_most(TRIALS, trials as f64, "trials")
}

//! A sweep on other machines, over any transport. A [`Dispatch`] cuts it into orders and enters the replies, and a [`Worker`] carries
//! out an order. Moving them, and trying again, is the caller's job.

mod dispatch;
mod open_task;
mod pace;
mod worker;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::rare::WantedEstimate;
use crate::store::row::{Counts, RareRow};
use crate::study::task::Details;
pub use dispatch::{Dispatch, Issued};
pub use worker::Worker;

/// The release, which must be equal on the client and the workers. Orders and replies are never stored, so they have no
/// format version of their own.
pub fn release() -> String {
    format!("{} (streams {})", env!("CARGO_PKG_VERSION"), crate::engine::STREAMS_VERSION)
}

#[derive(Serialize, Deserialize)]
struct Order {
    details: Details,
    work: Work,
}

#[derive(Serialize, Deserialize)]
enum Work {
    Trials { seed: u64, key: u64, meters: crate::stats::Meters, pieces: Vec<Range<u64>> },
    Estimate(WantedEstimate),
}

#[derive(Serialize, Deserialize)]
enum Reply {
    /// The counts of each piece of an order, and the seconds that the pieces took together.
    Trials {
        counts: Vec<Counts>,
        seconds: f64,
    },
    Estimate(RareRow),
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("plain data is JSON")
}

fn decode<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> crate::error::Result<T> {
    serde_json::from_slice(bytes).map_err(|error| {
        crate::error::Error::system(format!(
            "a worker runs another build of radiocast, or its message is damaged: {error}"
        ))
    })
}

#[cfg(test)]
mod tests;

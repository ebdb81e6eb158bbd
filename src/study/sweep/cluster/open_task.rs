//! The state of one task while its trials are on the workers.

use std::ops::Range;
use std::time::Duration;

use super::super::jobs::Job;
use super::super::rare::WantedEstimate;
use super::{Order, Work, encode};
use crate::bits::BLOCK;
use crate::error::{Error, Result};
use crate::store::ranges::size;
use crate::store::row::Counts;
use crate::study::ledger::{Due, Ledger};
use crate::study::task::Details;

pub struct OpenTask {
    pub ledger: Ledger,
    pub network: u64,
    /// The task's packed network, until the first order has taken it along.
    pub packed: Option<Vec<u8>>,
    /// The seconds per trial in the task's last reply.
    pub cost: Option<f64>,
    /// The number of the task's trials in all orders so far. `out` counts only those that still await a reply.
    pub ordered: u64,
    pub out: u64,
    pub is_estimate_out: bool,
    details: Details,
}

/// The number of trials in the pieces, rounded up to whole blocks, as a part of a block takes as long as a whole one.
pub fn timed_size(pieces: &[Range<u64>]) -> u64 {
    size(pieces).next_multiple_of(BLOCK as u64)
}

impl OpenTask {
    pub fn new(ledger: Ledger, details: Details, network: u64, packed: Option<Vec<u8>>) -> Self {
        Self { ledger, details, network, packed, cost: None, ordered: 0, out: 0, is_estimate_out: false }
    }

    /// Makes an order for about `blocks` blocks, and returns it with its pieces. The order takes all remaining blocks
    /// if the rest would otherwise make a much shorter order.
    pub fn order_trials(&mut self, job: &Job, blocks: u64) -> (Vec<u8>, Vec<Range<u64>>) {
        let all = self.ledger.unclaimed().div_ceil(BLOCK as u64);
        // An order ends at a multiple of a power of two, so that the next is one piece with one set of histograms.
        let length = 1 << (blocks + blocks / 3).ilog2();
        let first = self.ledger.first_unclaimed() / BLOCK as u64;
        let mut left = if 2 * all <= 3 * blocks { all } else { length - first % length };
        let mut pieces = Vec::new();
        while let Some(piece) = (left > 0).then(|| self.ledger.claim_up_to(left)).flatten() {
            left -= (piece.end - piece.start).div_ceil(BLOCK as u64);
            pieces.push(piece);
        }
        self.ordered += size(&pieces);
        self.out += size(&pieces);
        let work = Work::Trials {
            seed: job.template.seed,
            key: job.key.0,
            meters: job.series().meters,
            pieces: pieces.clone(),
        };
        (encode(&Order { details: self.details.clone(), work }), pieces)
    }

    pub fn order_estimate(&mut self, wanted: WantedEstimate) -> Vec<u8> {
        self.is_estimate_out = true;
        encode(&Order { details: self.details.clone(), work: Work::Estimate(wanted) })
    }

    /// Takes a reply, and returns what is due to be stored.
    pub fn enter(&mut self, pieces: &[Range<u64>], counts: &[Counts], patience: Duration) -> Result<Vec<Due>> {
        let fits = |(piece, counts): (&Range<u64>, &Counts)| counts.check(piece.end - piece.start).is_ok();
        if pieces.len() != counts.len() || !pieces.iter().zip(counts).all(fits) {
            return Err(Error::system("a worker's counts are not those of the trials that it was given"));
        }
        self.out -= size(pieces);
        let mut due = Vec::new();
        for (piece, counts) in pieces.iter().zip(counts) {
            due.extend(self.ledger.enter(piece.start, counts.tally(piece.end - piece.start)));
        }
        due.extend(self.ledger.flush_after(patience));
        Ok(due)
    }
}

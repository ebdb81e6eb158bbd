//! The memory for exact histograms. It grows with the number of different values, so it cannot be checked beforehand.

use std::sync::OnceLock;

use crate::error::Error;
use crate::text::words::bytes;

/// The most bytes that one value takes: in a table that is growing, in its histogram, and in the text of a report.
pub const BYTES_WHILE_COUNTING: f64 = 160.0;
/// The bytes of one value of a finished task, in its histogram and in the text of a report.
pub const BYTES_WHEN_COUNTED: f64 = 64.0;
/// The bytes of one value in a row that is kept in memory.
pub const BYTES_IN_A_ROW: f64 = 8.0;

/// The bytes that histograms may always take, even where the engines fill all the memory that was allowed.
const ALWAYS_ALLOWED: f64 = 4e6;
/// The system is asked for its free memory only once the histograms take this much.
const WORTH_ASKING: f64 = 16e6;

pub struct CountsRoom {
    allowed: f64,
    free: OnceLock<f64>,
}

impl CountsRoom {
    /// Room for `allowed` bytes, which is what the user's memory limit leaves after the engines have taken theirs.
    pub fn new(allowed: f64) -> Self {
        Self { allowed: allowed.max(ALWAYS_ALLOWED), free: OnceLock::new() }
    }

    pub fn holds(&self, needed: f64) -> bool {
        let free = || *self.free.get_or_init(|| crate::memory::free().map_or(f64::INFINITY, |free| free as f64));
        needed <= self.allowed && (needed <= WORTH_ASKING || needed <= free())
    }

    /// The bytes that the histograms may take.
    pub fn size(&self) -> f64 {
        self.free.get().map_or(self.allowed, |free| free.max(WORTH_ASKING).min(self.allowed))
    }
}

/// Says that the trials ended early, because their histograms filled a room of so many bytes.
pub fn outgrown(size: f64) -> Error {
    Error::limit(format!(
        "the trials have so many different times that their exact histograms fill the {} of memory that there is for them, \
         so the trials were stopped; run fewer, allow more memory, or shorten the windows",
        bytes(size)
    ))
}

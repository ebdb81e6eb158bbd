//! The scratch space of a [scan](super::scan), which is too large for the stack.

use super::crowd::Crowd;
use crate::bits::{Count, Word};

/// The number of rivals in a tile, which is the group that a scan counts at a time.
pub const TILE: usize = 16;
/// The most rounds that a scan counts in one pass over the rivals.
pub const WIDEST_PASS: usize = 64;

/// Scratch space for a scan, reused from one contest to the next.
pub struct ScanSpace<W> {
    /// The count of rivals in each round of a pass, in groups of eight rounds.
    pub counts: [[Count<W>; 8]; WIDEST_PASS / 8],
    /// For each rival of a tile, the trials in which its place is within each eight rounds of the pass.
    pub within: [[W; WIDEST_PASS / 8]; TILE],
    pub crowd: Crowd<W>,
}

impl<W: Word> ScanSpace<W> {
    pub fn new() -> Box<Self> {
        Box::new(Self { counts: [[Count::ZERO; 8]; _], within: [[W::NONE; _]; _], crowd: Crowd::new() })
    }
}

//! A sender that takes part in a contest under the `bins` law.

use crate::bits::Word;

/// One participant in a contest.
#[derive(Clone, Copy)]
pub struct Rival<W> {
    /// The trials in which this rival takes part, and has not been found to collide.
    pub trials: W,
    /// The trials in which this rival holds the place that is being tried.
    pub holds: W,
    /// The index in `Bins::drawn` at which the planes of this rival's place begin.
    pub at: usize,
}

impl<W: Word> Rival<W> {
    pub const ABSENT: Self = Self { trials: W::NONE, holds: W::NONE, at: 0 };

    #[inline(always)]
    pub fn set(&mut self, trials: W, at: usize) {
        self.trials = trials;
        self.at = at;
    }
}

/// The trials in which two places differ. Each place is given by its bit planes.
#[inline(always)]
pub fn differ<W: Word>(first: &[W], second: &[W]) -> W {
    let mut differs = W::NONE;
    for (&a, &b) in first.iter().zip(second) {
        differs |= a ^ b;
    }
    differs
}

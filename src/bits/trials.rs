//! Goes through the trials of a word one at a time, for work that only a few of them need.

use super::{Lanes, Word};

/// The positions of a word's ones, from the lowest. One loop serves all lanes, because each loop costs a wrongly
/// predicted branch at its end.
pub struct Trials {
    lanes: Lanes,
    busy_lanes: u8,
}

impl Trials {
    #[inline(always)]
    pub fn new<W: Word>(trials: W) -> Self {
        Self { lanes: trials.to_lanes(), busy_lanes: trials.busy_lanes() }
    }
}

impl Iterator for Trials {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.busy_lanes == 0 {
            return None;
        }
        let lane = self.busy_lanes.trailing_zeros() as usize;
        let ones = self.lanes[lane];
        self.lanes[lane] = ones & (ones - 1);
        self.busy_lanes &= self.busy_lanes - u8::from(self.lanes[lane] == 0);
        Some(64 * lane + ones.trailing_zeros() as usize)
    }
}

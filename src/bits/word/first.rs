//! A word of only the first lane, in one integer. It is for a block that has a single trial, and for work on one lane
//! of a word.
//!
//! A full word would spend seven of its eight lanes on trials that do not exist. This word drops those lanes, and runs
//! the same generic kernels. The lanes of a random stream do not depend on each other, so the first lane still gets the
//! coins that it would get in a full word:
//!
//! ```text
//!           outputs of the stream that make up the coin
//!           full word             FirstLane
//! coin 0    0, 1, ..., 7          0
//! coin 1    8, 9, ..., 15         8
//! coin 2    16, 17, ..., 23       16
//! ```
//!
//! Trial 0 therefore has the same result on either word. `from_lanes` ignores lanes 1 to 7, and `to_lanes` gives zeros
//! for them.

use super::{Lanes, Word, bit_operators};
use crate::bits::Kernel;

#[derive(Clone, Copy)]
pub struct FirstLane(pub u64);

bit_operators!(around FirstLane);

impl Word for FirstLane {
    const NONE: Self = Self(0);
    const ALL: Self = Self(u64::MAX);
    const BITS: &[Self; 2] = &[Self::NONE, Self::ALL];
    const HOLDS_ONE_TRIAL: bool = true;
    const IN_REGISTERS: usize = 16;

    #[inline(always)]
    fn enabled<K: Kernel, R>(work: impl FnOnce() -> R) -> R {
        K::portable(work)
    }

    #[inline(always)]
    fn from_lanes(lanes: Lanes) -> Self {
        Self(lanes[0])
    }

    #[inline(always)]
    fn to_lanes(self) -> Lanes {
        [self.0, 0, 0, 0, 0, 0, 0, 0]
    }

    #[inline(always)]
    fn lane_mut(&mut self, _: usize) -> &mut u64 {
        &mut self.0
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    fn busy_lanes(self) -> u8 {
        self.any().into()
    }

    #[inline(always)]
    fn lane_add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    #[inline(always)]
    fn lane_mul(self, factor: u64) -> Self {
        Self(self.0.wrapping_mul(factor))
    }

    #[inline(always)]
    fn lane_shl(self, bits: u32) -> Self {
        Self(self.0 << bits)
    }

    #[inline(always)]
    fn lane_shr(self, bits: u32) -> Self {
        Self(self.0 >> bits)
    }

    #[inline(always)]
    fn lane_ones(self) -> Self {
        Self(self.0.count_ones().into())
    }
}

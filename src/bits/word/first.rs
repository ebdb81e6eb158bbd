//! A word of only the first lane, in one integer. It is for a block that has a single trial, and for work on one lane of a word.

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

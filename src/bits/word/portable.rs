//! A word for every CPU, on `wide`: four SSE2 or NEON registers.

use wide::u64x8;

use super::{Lanes, Word, bit_operators};
use crate::bits::Kernel;

#[derive(Clone, Copy)]
pub(super) struct Portable(u64x8);

bit_operators!(around Portable);

impl Word for Portable {
    const NONE: Self = Self(u64x8::new([0; 8]));
    const BITS: &[Self; 2] = &[Self::NONE, Self::ALL];
    const ALL: Self = Self(u64x8::new([u64::MAX; 8]));
    const IN_REGISTERS: usize = if cfg!(target_arch = "aarch64") { 8 } else { 4 };

    #[inline(always)]
    fn enabled<K: Kernel, R>(work: impl FnOnce() -> R) -> R {
        K::portable(work)
    }

    #[inline(always)]
    fn from_lanes(lanes: Lanes) -> Self {
        Self(u64x8::new(lanes))
    }

    #[inline(always)]
    fn to_lanes(self) -> Lanes {
        self.0.to_array()
    }

    #[inline(always)]
    fn lane_mut(&mut self, lane: usize) -> &mut u64 {
        &mut self.0.as_mut_array()[lane % 8]
    }

    #[inline(always)]
    fn any(self) -> bool {
        let [a, b, c, d, e, f, g, h] = self.to_lanes();
        ((a | c) | (e | g)) | ((b | d) | (f | h)) != 0
    }

    #[inline(always)]
    fn busy_lanes(self) -> u8 {
        self.to_lanes().into_iter().rev().fold(0, |busy, lane| 2 * busy + u8::from(lane != 0))
    }

    #[inline(always)]
    fn lane_add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    #[inline(always)]
    fn lane_mul(self, factor: u64) -> Self {
        Self(self.0 * u64x8::splat(factor))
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
        Self::from_lanes(self.to_lanes().map(|lane| lane.count_ones().into()))
    }
}

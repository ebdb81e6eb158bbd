//! A slow word that counts the random words drawn through it, for the floor in `docs/performance.md`.
//!
//! The engine is generic in its word, so running it on this word measures its use of randomness without a counter in
//! any kernel. Every operation is passed on to the portable word, and so the trials are unchanged.
//!
//! A draw is recognised by its multiplication. `Coins::toss` multiplies by the first factor of SplitMix64 exactly once
//! per random word. For example, a uniform number below 8 has three planes:
//!
//! ```text
//! plane   calls of lane_mul       count
//!   0     by MIX[0], by MIX[1]      1
//!   1     by MIX[0], by MIX[1]      2
//!   2     by MIX[0], by MIX[1]      3
//! ```
//!
//! Keys and coins of a single lane are mixed in plain integers, and are not counted.

use std::cell::Cell;

use super::portable::Portable;
use super::{Lanes, Word, bit_operators};
use crate::bits::Kernel;
use crate::bits::key::MIX;

thread_local! {
    static DRAWN: Cell<u64> = const { Cell::new(0) };
}

#[derive(Clone, Copy)]
pub struct Counting(Portable);

impl Counting {
    /// Returns the number of random words drawn on this thread since the last call, and resets the count.
    pub fn take_count() -> u64 {
        DRAWN.take()
    }
}

bit_operators!(around Counting);

impl Word for Counting {
    const NONE: Self = Self(Portable::NONE);
    const ALL: Self = Self(Portable::ALL);
    const BITS: &[Self; 2] = &[Self::NONE, Self::ALL];
    const IN_REGISTERS: usize = 8;

    fn enabled<K: Kernel, R>(work: impl FnOnce() -> R) -> R {
        K::portable(work)
    }

    fn from_lanes(lanes: Lanes) -> Self {
        Self(Portable::from_lanes(lanes))
    }

    fn to_lanes(self) -> Lanes {
        self.0.to_lanes()
    }

    fn lane_mut(&mut self, lane: usize) -> &mut u64 {
        self.0.lane_mut(lane)
    }

    fn any(self) -> bool {
        self.0.any()
    }

    fn busy_lanes(self) -> u8 {
        self.0.busy_lanes()
    }

    fn lane_add(self, other: Self) -> Self {
        Self(self.0.lane_add(other.0))
    }

    /// Counts a draw if `factor` is SplitMix64's first factor. Only the generator multiplies by it, once per word.
    #[inline(never)]
    fn lane_mul(self, factor: u64) -> Self {
        DRAWN.set(DRAWN.get() + u64::from(factor == MIX[0].1));
        Self(self.0.lane_mul(factor))
    }

    fn lane_shl(self, bits: u32) -> Self {
        Self(self.0.lane_shl(bits))
    }

    fn lane_shr(self, bits: u32) -> Self {
        Self(self.0.lane_shr(bits))
    }

    fn lane_ones(self) -> Self {
        Self(self.0.lane_ones())
    }
}

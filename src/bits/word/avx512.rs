//! A word in one AVX-512 register.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Lanes, Word, bit_operators};
use crate::bits::Kernel;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Avx512(__m512i);

macro_rules! intrinsics {
    ($call:expr) => {
        // SAFETY: only `Simd::run` names this type, after `is_available` has found the features.
        unsafe { $call }
    };
}

impl Avx512 {
    pub(super) fn is_available() -> bool {
        is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512bw")
            && super::avx2::Avx2::is_available()
    }

    const fn new(lanes: Lanes) -> Self {
        // SAFETY: both types are 64 bytes, and every bit pattern is valid in each.
        Self(unsafe { transmute::<Lanes, __m512i>(lanes) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_and_si512(self.0, other.0)))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_or_si512(self.0, other.0)))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_xor_si512(self.0, other.0)))
    }
}

bit_operators!(Avx512);

impl Word for Avx512 {
    const NONE: Self = Self::new([0; 8]);
    const BITS: &[Self; 2] = &[Self::NONE, Self::ALL];
    const ALL: Self = Self::new([u64::MAX; 8]);
    const IN_REGISTERS: usize = 32;

    #[inline(always)]
    fn enabled<K: Kernel, R>(work: impl FnOnce() -> R) -> R {
        intrinsics!(K::avx512(work))
    }

    #[inline(always)]
    fn from_lanes(lanes: Lanes) -> Self {
        Self::new(lanes)
    }

    #[inline(always)]
    fn to_lanes(self) -> Lanes {
        // SAFETY: both types are 64 bytes, and every bit pattern is valid in each.
        unsafe { transmute::<__m512i, Lanes>(self.0) }
    }

    #[inline(always)]
    fn lane_mut(&mut self, lane: usize) -> &mut u64 {
        // SAFETY: both types are 64 bytes, every bit pattern is valid in each, and a word is the more aligned.
        let lanes = unsafe { &mut *std::ptr::from_mut(self).cast::<Lanes>() };
        &mut lanes[lane % 8]
    }

    #[inline(always)]
    fn any(self) -> bool {
        intrinsics!(_mm512_test_epi32_mask(self.0, self.0)) != 0
    }

    #[inline(always)]
    fn busy_lanes(self) -> u8 {
        intrinsics!(_mm512_test_epi64_mask(self.0, self.0))
    }

    #[inline(always)]
    fn lane_add(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_add_epi64(self.0, other.0)))
    }

    #[inline(always)]
    fn lane_mul(self, factor: u64) -> Self {
        Self(intrinsics!(_mm512_mullo_epi64(self.0, Self::splat(factor).0)))
    }

    #[inline(always)]
    fn lane_shl(self, bits: u32) -> Self {
        Self(intrinsics!(_mm512_sll_epi64(self.0, _mm_cvtsi32_si128(bits as i32))))
    }

    #[inline(always)]
    fn lane_shr(self, bits: u32) -> Self {
        Self(intrinsics!(_mm512_srl_epi64(self.0, _mm_cvtsi32_si128(bits as i32))))
    }

    /// Counts the ones of each half byte with a table, because the first AVX-512 processors have no vector population
    /// count.
    #[inline(always)]
    fn lane_ones(self) -> Self {
        let half_byte = Self::splat(0x0f0f_0f0f_0f0f_0f0f);
        let table = intrinsics!(_mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4)));
        let low = intrinsics!(_mm512_shuffle_epi8(table, (self & half_byte).0));
        let high = intrinsics!(_mm512_shuffle_epi8(table, (self.lane_shr(4) & half_byte).0));
        Self(intrinsics!(_mm512_sad_epu8(_mm512_add_epi8(low, high), Self::NONE.0)))
    }
}

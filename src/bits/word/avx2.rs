//! A word in two AVX2 registers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Lanes, Word, bit_operators};
use crate::bits::Kernel;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Avx2([__m256i; 2]);

macro_rules! intrinsics {
    ($call:expr) => {
        // SAFETY: only `Simd::run` names this type, after `is_available` has found the features.
        unsafe { $call }
    };
}

/// Evaluates an expression for each half of the named words.
macro_rules! halves {
    ($($name:ident = $word:expr),+ => $call:expr) => {
        Avx2([
            { $(let $name = $word.0[0];)+ intrinsics!($call) },
            { $(let $name = $word.0[1];)+ intrinsics!($call) },
        ])
    };
}

impl Avx2 {
    pub(super) fn is_available() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    }

    const fn new(lanes: Lanes) -> Self {
        // SAFETY: both types are 64 bytes, and every bit pattern is valid in each.
        Self(unsafe { transmute::<Lanes, [__m256i; 2]>(lanes) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        halves!(a = self, b = other => _mm256_and_si256(a, b))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        halves!(a = self, b = other => _mm256_or_si256(a, b))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        halves!(a = self, b = other => _mm256_xor_si256(a, b))
    }
}

bit_operators!(Avx2);

impl Word for Avx2 {
    const NONE: Self = Self::new([0; 8]);
    const BITS: &[Self; 2] = &[Self::NONE, Self::ALL];
    const ALL: Self = Self::new([u64::MAX; 8]);
    const IN_REGISTERS: usize = 8;

    #[inline(always)]
    fn enabled<K: Kernel, R>(work: impl FnOnce() -> R) -> R {
        intrinsics!(K::avx2(work))
    }

    #[inline(always)]
    fn from_lanes(lanes: Lanes) -> Self {
        Self::new(lanes)
    }

    #[inline(always)]
    fn to_lanes(self) -> Lanes {
        // SAFETY: both types are 64 bytes, and every bit pattern is valid in each.
        unsafe { transmute::<[__m256i; 2], Lanes>(self.0) }
    }

    #[inline(always)]
    fn lane_mut(&mut self, lane: usize) -> &mut u64 {
        // SAFETY: both types are 64 bytes, every bit pattern is valid in each, and a word is the more aligned.
        let lanes = unsafe { &mut *std::ptr::from_mut(self).cast::<Lanes>() };
        &mut lanes[lane % 8]
    }

    #[inline(always)]
    fn any(self) -> bool {
        let either = intrinsics!(_mm256_or_si256(self.0[0], self.0[1]));
        intrinsics!(_mm256_testz_si256(either, either)) == 0
    }

    #[inline(always)]
    fn busy_lanes(self) -> u8 {
        let Self([low, high]) = halves!(a = self => _mm256_cmpeq_epi64(a, _mm256_setzero_si256()));
        let low = intrinsics!(_mm256_movemask_pd(_mm256_castsi256_pd(low)));
        let high = intrinsics!(_mm256_movemask_pd(_mm256_castsi256_pd(high)));
        !(high << 4 | low) as u8
    }

    #[inline(always)]
    fn lane_add(self, other: Self) -> Self {
        halves!(a = self, b = other => _mm256_add_epi64(a, b))
    }

    /// AVX2 multiplies only 32 bits by 32, so this is the schoolbook product of the halves. Only the low halves of the
    /// two cross products count, and one instruction gives both.
    #[inline(always)]
    fn lane_mul(self, factor: u64) -> Self {
        let low_by_low = halves!(a = self, b = Self::splat(factor) => _mm256_mul_epu32(a, b));
        let crossed = halves!(a = self, b = Self::splat(factor.rotate_left(32)) => _mm256_mullo_epi32(a, b));
        low_by_low.lane_add(crossed.lane_shl(32)).lane_add(crossed & Self::splat(!0 << 32))
    }

    #[inline(always)]
    fn lane_shl(self, bits: u32) -> Self {
        halves!(a = self => _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits as i32)))
    }

    #[inline(always)]
    fn lane_shr(self, bits: u32) -> Self {
        halves!(a = self => _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32)))
    }

    /// Counts the ones of each half byte with a table, and then sums the bytes of each lane.
    #[inline(always)]
    fn lane_ones(self) -> Self {
        let half_byte = Self::splat(0x0f0f_0f0f_0f0f_0f0f);
        let table = intrinsics!(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
        let table = intrinsics!(_mm256_broadcastsi128_si256(table));
        let low = halves!(a = self & half_byte => _mm256_shuffle_epi8(table, a));
        let high = halves!(a = self.lane_shr(4) & half_byte => _mm256_shuffle_epi8(table, a));
        halves!(a = low, b = high => _mm256_sad_epu8(_mm256_add_epi8(a, b), _mm256_setzero_si256()))
    }
}

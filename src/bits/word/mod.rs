//! The word: one bit for each of the 512 trials of a block, in whatever registers the CPU has.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(feature = "internals")]
mod counting;
mod dispatch;
mod first;
mod portable;

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

use super::Kernel;
#[cfg(feature = "internals")]
pub use counting::Counting;
pub use dispatch::{OnWord, Simd};
pub use first::FirstLane;

/// The trials in a block, on every CPU.
pub const BLOCK: usize = 512;
/// A word is also eight 64-bit lanes: trial t is bit t % 64 of lane t / 64.
pub type Lanes = [u64; 8];

/// The operations that the kernels need. They are written once over this trait, and compiled for each back end.
///
/// An intrinsic becomes one instruction only inside a function that enables its CPU feature. So all generic code is
/// `#[inline(always)]`, and ends up inside some `kernel!`; code outside one is right, but slow.
///
/// The vector back ends are private to this module, and only [`Simd::run`] names them, after it has asked the CPU.
/// That is why these methods are safe to call.
pub trait Word:
    Copy
    + Send
    + 'static
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + BitAndAssign
    + BitOrAssign
    + BitXorAssign
{
    /// The empty set of trials: every bit is 0.
    const NONE: Self;
    /// The set of all trials: every bit is 1.
    const ALL: Self;
    /// The table `[NONE, ALL]`, kept in memory so that `bit_of` can load a word from it.
    const BITS: &[Self; 2];
    /// Whether the word is used for a single trial. Few coins then decide a choice, so it does not pay to toss many
    /// before checking.
    const HOLDS_ONE_TRIAL: bool = false;
    const LANES: usize = if Self::HOLDS_ONE_TRIAL { 1 } else { 8 };
    /// Roughly how many words fit in the CPU's registers. Kernels use it to choose how many counts to keep at once.
    const IN_REGISTERS: usize;

    /// Calls `work`, an `#[inline(always)]` closure, in the kernel's function that has this word's CPU features.
    fn enabled<K: Kernel, R>(work: impl FnOnce() -> R) -> R;

    fn from_lanes(lanes: Lanes) -> Self;
    fn to_lanes(self) -> Lanes;
    /// Borrows one lane as an integer. The index `lane` is taken modulo the number of lanes.
    fn lane_mut(&mut self, lane: usize) -> &mut u64;
    fn any(self) -> bool;
    /// A mask in which bit i is set if lane i is not zero.
    fn busy_lanes(self) -> u8;

    fn lane_add(self, other: Self) -> Self;
    fn lane_mul(self, factor: u64) -> Self;
    fn lane_shl(self, bits: u32) -> Self;
    fn lane_shr(self, bits: u32) -> Self;
    /// The number of ones in each lane.
    fn lane_ones(self) -> Self;

    #[inline(always)]
    fn splat(lane: u64) -> Self {
        Self::from_lanes([lane; 8])
    }

    /// Every trial if bit `index` of `number` is set, and none otherwise.
    #[inline(always)]
    fn bit_of(number: u64, index: usize) -> Self {
        // A load is cheaper than a move from an integer register.
        let words: &[Self; 2] = Self::BITS;
        words[(number >> index & 1) as usize]
    }

    /// Takes the bits of `yes` in the trials that are set in `self`, and the bits of `no` in the other trials.
    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        no ^ ((yes ^ no) & self)
    }

    #[inline(always)]
    fn lane_sum(self) -> u64 {
        self.to_lanes().iter().sum()
    }

    #[inline(always)]
    fn count(self) -> u64 {
        self.lane_ones().lane_sum()
    }
}

/// Derives a back end's operators from its `and`, `or` and `xor`, or from those of the one field that it is `around`.
macro_rules! bit_operators {
    (around $word:ident) => {
        impl $word {
            #[inline(always)]
            fn and(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }

            #[inline(always)]
            fn or(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }

            #[inline(always)]
            fn xor(self, other: Self) -> Self {
                Self(self.0 ^ other.0)
            }
        }
        bit_operators!($word);
    };
    ($word:ty) => {
        bit_operators!($word, BitAnd::bitand, BitAndAssign::bitand_assign, and);
        bit_operators!($word, BitOr::bitor, BitOrAssign::bitor_assign, or);
        bit_operators!($word, BitXor::bitxor, BitXorAssign::bitxor_assign, xor);
        impl std::ops::Not for $word {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                self.xor(Self::ALL)
            }
        }
    };
    ($word:ty, $operator:ident::$apply:ident, $assigning:ident::$assign:ident, $method:ident) => {
        impl std::ops::$operator for $word {
            type Output = Self;
            #[inline(always)]
            fn $apply(self, other: Self) -> Self {
                self.$method(other)
            }
        }
        impl std::ops::$assigning for $word {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    };
}
use bit_operators;

/// The positions of the ones in an integer, from the lowest.
pub struct Ones(pub u64);

impl Iterator for Ones {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        (self.0 != 0).then(|| {
            let position = self.0.trailing_zeros();
            self.0 &= self.0 - 1;
            position as usize
        })
    }
}

/// A counter per trial that tells only 0, 1 and many apart, and so needs just two words.
#[derive(Clone, Copy)]
pub struct Count<W> {
    /// The trials in which the count is at least one.
    pub some: W,
    /// The trials in which the count is at least two.
    pub many: W,
}

impl<W: Word> Count<W> {
    pub const ZERO: Self = Self { some: W::NONE, many: W::NONE };

    #[inline(always)]
    pub fn add(&mut self, trials: W) {
        self.many |= self.some & trials;
        self.some |= trials;
    }

    /// The trials in which the count is exactly one.
    #[inline(always)]
    pub fn single(self) -> W {
        self.some & !self.many
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[derive(Clone, Copy)]
    struct AgreesWithIntegers(Lanes, Lanes);

    impl OnWord for AgreesWithIntegers {
        type Output = ();

        fn run<W: Word>(self) {
            let Self(a, b) = self;
            let (x, y) = (W::from_lanes(a), W::from_lanes(b));
            let each = |f: &dyn Fn(u64, u64) -> u64| -> Lanes { std::array::from_fn(|i| f(a[i], b[i])) };
            let shift = b[0] as u32 % 64;
            assert_eq!((x & y).to_lanes(), each(&|a, b| a & b));
            assert_eq!((x | !y).to_lanes(), each(&|a, b| a | !b));
            assert_eq!((x ^ y).to_lanes(), each(&|a, b| a ^ b));
            assert_eq!(x.lane_add(y).to_lanes(), each(&u64::wrapping_add));
            assert_eq!(x.lane_mul(b[1]).to_lanes(), each(&|a, _| a.wrapping_mul(b[1])));
            assert_eq!(x.lane_shl(shift).to_lanes(), each(&|a, _| a << shift));
            assert_eq!(x.lane_shr(shift).to_lanes(), each(&|a, _| a >> shift));
            assert_eq!(x.lane_ones().to_lanes(), each(&|a, _| a.count_ones().into()));
            assert_eq!(x.any(), a != [0; 8]);
            let mut changed = x;
            for lane in 0..8 {
                assert_eq!(x.busy_lanes() >> lane & 1 == 1, a[lane] != 0);
                *changed.lane_mut(lane) ^= b[lane];
            }
            assert_eq!(changed.to_lanes(), each(&|a, b| a ^ b));
        }
    }

    #[test]
    fn every_back_end_agrees_with_plain_integers() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let one_trial = (0..BLOCK).map(|t| std::array::from_fn(|lane| u64::from(lane == t / 64) << (t % 64)));
        let dense: Vec<Lanes> = (0..200).map(|_| random.random()).collect();
        for a in one_trial.chain(dense).chain([[0; 8], [u64::MAX; 8]]) {
            let check = AgreesWithIntegers(a, random.random());
            Simd::available().into_iter().for_each(|simd| simd.run(check));
        }
    }
}

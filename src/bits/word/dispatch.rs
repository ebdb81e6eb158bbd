//! Chooses the word at run time, so that one plain build is fast on a new CPU and runs on an old one.

use std::fmt;
use std::str::FromStr;

use super::Word;
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use crate::error::{Error, Result};

/// An instruction set for the bit-parallel engine. It changes the speed, and never a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// AVX-512 (F, DQ and BW).
    Avx512,
    /// AVX2.
    Avx2,
    /// What every CPU of the target has: SSE2, NEON, or plain integers.
    Portable,
}

/// Code that is generic in the word, for `Simd::run` to call. It is a trait because a closure cannot be generic.
pub trait OnWord {
    type Output;
    fn run<W: Word>(self) -> Self::Output;
}

impl Simd {
    const FASTEST_FIRST: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    /// The instruction sets that this CPU has, fastest first.
    pub fn available() -> Vec<Self> {
        Self::FASTEST_FIRST.into_iter().filter(|simd| simd.is_available()).collect()
    }

    pub(crate) fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Avx512::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Avx2::is_available(),
            other => other == Self::Portable,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    /// Runs `code` on this instruction set's word. Panics if the CPU lacks it: callers refuse that earlier.
    pub(crate) fn run<K: OnWord>(self, code: K) -> K::Output {
        assert!(self.is_available(), "this CPU lacks {self}");
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => code.run::<Avx512>(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => code.run::<Avx2>(),
            _ => code.run::<Portable>(),
        }
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Simd {
    type Err = Error;

    /// Takes `avx512`, `avx2`, `portable`, or `auto` for the fastest that this CPU has.
    fn from_str(name: &str) -> Result<Self> {
        let [avx512, avx2, portable] = Self::FASTEST_FIRST.map(|simd| (simd.name(), simd));
        crate::text::words::named("instruction set", name, &[("auto", Self::default()), avx512, avx2, portable])
    }
}

impl Default for Simd {
    /// The fastest instruction set that this CPU has.
    fn default() -> Self {
        Self::available()[0]
    }
}

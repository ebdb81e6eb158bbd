//! As many of a tile's words as a loop can keep in registers.
//!
//! A loop over the digits of a number carries two values from digit to digit, and needs two more for the digit at hand. So
//! loops go through a tile in *parts* that fill a quarter of the registers: two stations on AVX2, and all on AVX-512.

use std::ops::{BitAnd, BitOr, BitXor, Not, Range};

use super::storage::{Plane, TILE, Tile};
use crate::bits::Word;

/// The words of some neighbouring stations. Only the first `STATIONS` are ever read, and the compiler drops the others.
#[derive(Clone, Copy)]
pub struct Part<W>([W; TILE]);

/// The numbers of a tile's parts.
#[inline(always)]
pub fn parts<W: Word>() -> Range<usize> {
    0..TILE / Part::<W>::STATIONS
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl<W: Word> $operator for Part<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for station in 0..Self::STATIONS {
                    self.0[station] = self.0[station].$method(other.0[station]);
                }
                self
            }
        }
    };
}
operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);

impl<W: Word> Not for Part<W> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::each(W::ALL)
    }
}

impl<W: Word> Part<W> {
    const STATIONS: usize = W::IN_REGISTERS / 4;
    pub const NONE: Self = Self([W::NONE; TILE]);

    #[inline(always)]
    pub fn each(word: W) -> Self {
        Self([word; TILE])
    }

    /// The trials in which any of the stations has a 1.
    #[inline(always)]
    pub fn either(self) -> W {
        let mut either = W::NONE;
        for station in 0..Self::STATIONS {
            either |= self.0[station];
        }
        either
    }

    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        no ^ ((yes ^ no) & self)
    }
}

impl<W: Word> Tile<'_, W> {
    #[inline(always)]
    pub fn get(&self, plane: Plane, part: usize) -> Part<W> {
        let words = self.words_of(plane);
        let mut loaded = Part::NONE;
        for station in 0..Part::<W>::STATIONS {
            loaded.0[station] = words[part * Part::<W>::STATIONS + station];
        }
        loaded
    }

    #[inline(always)]
    pub fn set(&mut self, plane: Plane, part: usize, to: Part<W>) {
        let words = self.stations(plane);
        for station in 0..Part::<W>::STATIONS {
            words[part * Part::<W>::STATIONS + station] = to.0[station];
        }
    }

    /// The trials in which any station of the tile has a 1.
    #[inline(always)]
    pub fn either(&self, plane: Plane) -> W {
        let mut either = W::NONE;
        for part in parts::<W>() {
            either |= self.get(plane, part).either();
        }
        either
    }
}

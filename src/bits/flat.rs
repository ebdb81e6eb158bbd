//! The lanes of some words, one after another, so that lanes can be moved between them as plain integers.

use std::ops::{Index, IndexMut};

use super::Word;

/// An array of lanes, long enough that any `u8` indexes it without a bounds check. The extra word at its end keeps
/// neighbouring arrays out of each other's cache sets.
#[repr(align(64))]
pub struct FlatWords([u64; 256 + 8]);

impl FlatWords {
    pub const EMPTY: Self = Self([0; _]);

    /// Reads the word whose first lane is at index `start`.
    #[inline(always)]
    pub fn word<W: Word>(&self, start: usize) -> W {
        let lanes = &self.0[start..][..8];
        W::from_lanes(std::array::from_fn(|lane| lanes[lane]))
    }

    #[inline(always)]
    pub fn set_word<W: Word>(&mut self, start: usize, word: W) {
        self.0[start..][..W::LANES].copy_from_slice(&word.to_lanes()[..W::LANES]);
    }
}

impl Index<u8> for FlatWords {
    type Output = u64;

    #[inline(always)]
    fn index(&self, lane: u8) -> &u64 {
        &self.0[usize::from(lane)]
    }
}

impl IndexMut<u8> for FlatWords {
    #[inline(always)]
    fn index_mut(&mut self, lane: u8) -> &mut u64 {
        &mut self.0[usize::from(lane)]
    }
}

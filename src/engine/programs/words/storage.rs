//! The memory of the engine on words: planes, and the registers that are made of them.
//!
//! Stations go in *tiles* of eight neighbouring ranks, and an instruction works on a whole tile, so that the cost of
//! decoding it is shared. A *plane* has a word for each station of a tile. A kept plane exists once for every tile, and a
//! scratch plane only once, for whichever tile is being run.

use crate::bits::Word;
use crate::program::Range;

pub const TILE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Plane {
    offset: u32,
    /// All ones for a kept plane, and 0 for scratch. A tile's number is masked with it, which needs no branch.
    tile_mask: u32,
}

impl Plane {
    pub const ZEROS: Self = Self { offset: 0, tile_mask: 0 };
    pub const ONES: Self = Self { offset: 1, tile_mask: 0 };

    #[inline(always)]
    fn at(self, tile: usize) -> usize {
        self.offset as usize + (tile & self.tile_mask as usize)
    }
}

/// The planes that a whole number takes in two's complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Width {
    /// The binary digits, without the sign.
    pub digits: usize,
    pub is_signed: bool,
}

impl Width {
    pub fn of_number(number: i64) -> Self {
        Self { digits: (i64::BITS - number.max(!number).leading_zeros()) as usize, is_signed: number < 0 }
    }

    /// The width that holds every whole number of a range.
    pub fn of_range(range: Range) -> Self {
        if range.has_wholes() { Self::of_number(range.low).union(Self::of_number(range.high)) } else { Self::default() }
    }

    pub fn union(self, other: Self) -> Self {
        Self { digits: self.digits.max(other.digits), is_signed: self.is_signed || other.is_signed }
    }

    pub fn planes(self) -> usize {
        self.digits + usize::from(self.is_signed)
    }
}

/// The planes of a whole number, the lowest digit first.
#[derive(Clone, Debug, Default)]
pub struct Register {
    pub digits: Vec<Plane>,
    pub sign: Option<Plane>,
}

impl Register {
    pub fn width(&self) -> Width {
        Width { digits: self.digits.len(), is_signed: self.sign.is_some() }
    }

    /// The digits, and then the sign if there is one.
    #[inline(always)]
    pub fn planes(&self) -> impl Iterator<Item = Plane> {
        self.digits.iter().copied().chain(self.sign)
    }
}

pub struct Storage<W> {
    words: Vec<[W; TILE]>,
    /// The distance between two kept planes. It is odd, so that a tile's planes fall into different sets of the cache.
    stride: usize,
}

impl<W: Word> Storage<W> {
    /// Reserves room for so many kept planes, so that adding one moves no other. Memory is touched only when it is used.
    pub fn new(tiles: usize, most_kept: usize) -> Self {
        const USUAL_SCRATCH: usize = 1024;
        let stride = tiles | 1;
        let mut words = Vec::new();
        // If the room cannot be had at once, the planes that are really needed may still fit.
        _ = words.try_reserve_exact(most_kept * stride + USUAL_SCRATCH);
        words.extend([[W::NONE; TILE], [W::ALL; TILE]]);
        Self { words, stride }
    }

    /// Adds a plane of zeros.
    pub fn add(&mut self, is_kept: bool) -> Plane {
        let offset = self.words.len();
        self.words.resize(offset + if is_kept { self.stride } else { 1 }, [W::NONE; TILE]);
        Plane { offset: offset as u32, tile_mask: if is_kept { u32::MAX } else { 0 } }
    }

    /// Adds planes to a register until it has this width. Its numbers stay as they are.
    pub fn widen(&mut self, register: &mut Register, width: Width, is_kept: bool) {
        while register.digits.len() < width.digits {
            let digit = self.add(is_kept);
            if let Some(sign) = register.sign {
                self.words.copy_within(sign.at(0)..=sign.at(self.stride - 1), digit.at(0));
            }
            register.digits.push(digit);
        }
        if width.is_signed && register.sign.is_none() {
            register.sign = Some(self.add(is_kept));
        }
    }

    /// Sets every plane that has been added to zero.
    pub fn clear(&mut self) {
        self.words[Plane::ONES.at(0) + 1..].fill([W::NONE; TILE]);
    }

    #[inline(always)]
    pub fn view(&mut self, tile: usize) -> Tile<'_, W> {
        Tile { words: &mut self.words, number: tile }
    }

    /// A kept plane's words for the first so many ranks.
    #[inline(always)]
    pub fn by_rank(&self, plane: Plane, ranks: usize) -> &[W] {
        &self.words.as_flattened()[plane.at(0) * TILE..][..ranks]
    }

    #[inline(always)]
    pub fn word(&self, plane: Plane, rank: usize) -> W {
        self.words[plane.at(rank / TILE)][rank % TILE]
    }

    #[inline(always)]
    pub fn word_mut(&mut self, plane: Plane, rank: usize) -> &mut W {
        &mut self.words[plane.at(rank / TILE)][rank % TILE]
    }
}

/// The planes as one tile sees them.
pub struct Tile<'s, W> {
    words: &'s mut [[W; TILE]],
    number: usize,
}

impl<W: Word> Tile<'_, W> {
    #[inline(always)]
    pub fn number(&self) -> usize {
        self.number
    }

    /// A bit for each station of the tile that has a 1 in one of these trials.
    #[inline(always)]
    pub fn stations_in(&self, plane: Plane, trials: W) -> u8 {
        let mut stations = 0;
        for (station, &word) in self.words_of(plane).iter().enumerate() {
            stations |= u8::from((word & trials).any()) << station;
        }
        stations
    }

    #[inline(always)]
    pub fn stations(&mut self, plane: Plane) -> &mut [W; TILE] {
        &mut self.words[plane.at(self.number)]
    }

    #[inline(always)]
    pub fn words_of(&self, plane: Plane) -> &[W; TILE] {
        &self.words[plane.at(self.number)]
    }

    #[inline(always)]
    pub fn clear(&mut self, plane: Plane) {
        *self.stations(plane) = [W::NONE; TILE];
    }
}

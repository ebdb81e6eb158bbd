//! Decides a contest of very many rivals in a long window, one trial at a time.
//!
//! `scan.rs` explains contests, rivals and places, and is the only caller. It comes here only if `bytes` is above 0.
//!
//! Counting in planes costs each rival a step per round. Here a rival's planes are transposed into one 16-bit integer
//! per trial, so that it costs a step per trial, however long the window is.
//!
//! Each trial has a table with a byte per place, and each rival shifts a 1 into the byte of its place. The byte goes 0,
//! 1, 3, 7 and so on up to 255, where it stays, so unlike a sum it can never wrap round to 1. In one trial with places 0
//! to 7, let five rivals hold the places 1, 1, 4, 6 and 1, and let a sixth take no part:
//!
//! ```text
//! place   0  1  2  3  4  5  6  7   no part
//! byte    0  7  0  0  1  0  1  0      1
//! ```
//!
//! The first byte that equals 1 is the earliest single, here place 4. The entry after the last place takes the absent
//! rivals without a branch, and is not searched.

use super::places::Places;
use super::rival::Rival;
use crate::bits::planes::transpose;
use crate::bits::{BLOCK, Ones, Word};

/// The width of the integer that holds a place. The bit just above the place marks a rival that takes no part.
const FIELD: usize = 16;
/// The number of rivals that a trial counts while its table is in the cache. With a power of two, the rows of
/// `Crowd::fields` would evict each other.
const TILE: usize = 63;

/// The bytes that a block's tables take for this many rivals. Returns 0 where tables are not used, because the rivals
/// are too few to pay for them or the window is too long.
pub fn bytes(places: &Places, rivals: usize) -> usize {
    if places.bits < FIELD && 8 * rivals >= 1 << places.bits { BLOCK * table_size(places) } else { 0 }
}

/// The bytes of one trial's table: one per place, one for the rivals that take no part, and padding that keeps the
/// tables from evicting each other.
fn table_size(places: &Places) -> usize {
    (1 << places.bits) + 64
}

/// The estimated cost per rival of deciding this many trials with tables. The unit is one round counted in planes.
/// The fixed part pays for the transposition, which is done for all 512 trials however few are open.
pub fn cost(trials: u64) -> u64 {
    48 + trials / 3
}

pub struct Crowd<W> {
    /// A byte per trial and place, into which each rival at that place shifts a 1. A single is a byte that equals 1.
    tables: Vec<u8>,
    /// The places of a tile's rivals as integers. In row r, field f of a lane belongs to the lane's trial `16 * f + r`.
    fields: Vec<[W; TILE]>,
}

impl<W: Word> Crowd<W> {
    pub fn new() -> Self {
        Self { tables: Vec::new(), fields: Vec::new() }
    }

    /// Returns those of `trials` that have a single, and writes the place of the first into `earliest`.
    #[inline(always)]
    pub fn decide(&mut self, places: &Places, drawn: &[W], rivals: &[Rival<W>], trials: W, earliest: &mut [W]) -> W {
        let size = table_size(places);
        let mut each_trial = Vec::new();
        for (lane, bits) in trials.to_lanes().into_iter().enumerate() {
            each_trial.extend(Ones(bits).map(|bit| (lane, bit)));
        }
        // Trials that read the same row of `fields` are counted one after another, while that row is in the cache.
        each_trial.sort_by_key(|&(_, bit)| bit % FIELD);
        self.tables.clear();
        self.tables.resize(each_trial.len() * size, 0);
        self.fields.resize(FIELD, [W::NONE; TILE]);
        for tile in rivals.chunks(TILE) {
            self.turn_into_fields(places.bits, drawn, tile);
            for (&(lane, bit), table) in each_trial.iter().zip(self.tables.chunks_mut(size)) {
                for word in &mut self.fields[bit % FIELD][..tile.len()] {
                    let place = (*word.lane_mut(lane) >> (bit / FIELD * FIELD)) as u16;
                    let count = &mut table[usize::from(place)];
                    *count = *count << 1 | 1;
                }
            }
        }
        let mut heard = W::NONE;
        earliest.fill(W::NONE);
        for (&(lane, bit), table) in each_trial.iter().zip(self.tables.chunks(size)) {
            if let Some(place) = table[..1 << places.bits].iter().position(|&count| count == 1) {
                *heard.lane_mut(lane) |= 1 << bit;
                Ones(place as u64).for_each(|plane| *earliest[plane].lane_mut(lane) |= 1 << bit);
            }
        }
        heard
    }

    /// Transposes the places of a tile's rivals into `fields`. Where a rival takes no part, it gets the place after the
    /// last.
    #[inline(always)]
    fn turn_into_fields(&mut self, bits: usize, drawn: &[W], tile: &[Rival<W>]) {
        for (index, rival) in tile.iter().enumerate() {
            let mut rows = [W::NONE; FIELD];
            for (row, &plane) in rows.iter_mut().zip(&drawn[rival.at..][..bits]) {
                *row = plane & rival.trials;
            }
            rows[bits] = !rival.trials;
            transpose(&mut rows, FIELD);
            for (fields, &row) in self.fields.iter_mut().zip(&rows) {
                fields[index] = row;
            }
        }
    }
}

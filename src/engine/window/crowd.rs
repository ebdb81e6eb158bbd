//! Decides a contest of very many rivals in a long window, one trial at a time.
//!
//! Counting in planes costs each rival a step for each round. Here its places become integers, and it costs a step for each trial.

use super::places::Places;
use super::rival::Rival;
use crate::bits::planes::transpose;
use crate::bits::{BLOCK, Ones, Word};

/// The bits of a place as an integer. The one above the place marks a rival that takes no part.
const FIELD: usize = 16;
/// The rivals that a trial counts while its table is in the cache. A power of two would make rows of them evict each other.
const TILE: usize = 63;

/// What the tables take for so many rivals. It is 0 where they are too few to pay for them, or the window is too long.
pub fn bytes(places: &Places, rivals: usize) -> usize {
    if places.bits < FIELD && 8 * rivals >= 1 << places.bits { BLOCK * table_size(places) } else { 0 }
}

/// The places, one more for those that take no part, and padding that keeps the tables from evicting each other.
fn table_size(places: &Places) -> usize {
    (1 << places.bits) + 64
}

/// What it costs for each rival, in rounds that are counted in planes.
pub fn cost(trials: u64) -> u64 {
    48 + trials / 3
}

pub struct Crowd<W> {
    /// For each trial and place, a 1 is shifted in for each rival. So a single is 1.
    tables: Vec<u8>,
    /// For each position of a trial within its 16, the places of a tile's rivals.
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
        // Those that read the same words go together.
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

    /// A rival that takes no part in a trial gets the place after the last.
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

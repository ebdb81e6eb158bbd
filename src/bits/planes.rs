//! Numbers in bit planes: plane b holds bit b of a number for each of 512 trials.
//!
//! Arithmetic on planes works like a circuit, with one word for each wire. An operation takes a few instructions per
//! plane, and serves all trials at once. Here `increment` adds 1 in trials 0, 1 and 3:
//!
//! ```text
//!               before       carry in     after
//! trial         0 1 2 3      0 1 2 3      0 1 2 3
//! plane 0       1 0 1 1      1 1 0 1      0 1 1 0
//! plane 1       1 1 0 0      1 0 0 1      0 1 0 1
//! plane 2       0 0 1 0      1 0 0 0      1 0 1 0
//! number        3 2 5 1                   4 3 5 2
//! ```
//!
//! Each plane is XORed with its carry, and the next carry is the old plane AND the carry. Comparisons also go from the
//! lowest plane up, so that the highest bit that differs has the last word. `transpose` turns planes into ordinary
//! integers, where each trial's own number is needed.

use super::bits_below;
use super::coins::above;
use super::word::{BLOCK, Word};

/// Writes `value` into `planes` in `trials`.
#[inline(always)]
pub fn assign<W: Word>(planes: &mut [W], trials: W, value: u64) {
    for (bit, plane) in planes.iter_mut().enumerate() {
        *plane = trials.select(W::bit_of(value, bit), *plane);
    }
}

/// The trials in which `planes` holds the low bits of `value`.
#[inline(always)]
pub fn equal<W: Word>(planes: &[W], value: u64) -> W {
    let mut differ = W::NONE;
    for (bit, &plane) in planes.iter().enumerate() {
        differ |= plane ^ W::bit_of(value, bit);
    }
    !differ
}

/// The trials in which `planes` holds more than `value`, which must fit.
#[inline(always)]
pub fn exceeds<W: Word>(planes: &[W], value: u64) -> W {
    let mut more = W::NONE;
    for (bit, &plane) in planes.iter().enumerate() {
        more = above(more, plane, W::bit_of(value, bit));
    }
    more
}

/// Raises `most` to `other` in those of `trials` in which `other` is larger.
#[inline(always)]
pub fn raise<W: Word>(most: &mut [W], other: &[W], trials: W) {
    let mut larger = W::NONE;
    for (&old, &new) in most.iter().zip(other) {
        larger = above(larger, new, old);
    }
    larger &= trials;
    for (old, &new) in most.iter_mut().zip(other) {
        *old = larger.select(new, *old);
    }
}

/// Lowers `least` to `other` in those of `trials` in which `other` is smaller.
#[inline(always)]
pub fn lower<W: Word>(least: &mut [W], other: &[W], trials: W) {
    let mut smaller = W::NONE;
    for (&old, &new) in least.iter().zip(other) {
        smaller = above(smaller, old, new);
    }
    smaller &= trials;
    for (old, &new) in least.iter_mut().zip(other) {
        *old = smaller.select(new, *old);
    }
}

/// Adds `addend` to `sum`, which must be as wide and have room for the result.
#[inline(always)]
pub fn add<W: Word, const BITS: usize>(sum: &mut [W], addend: &[W; BITS]) {
    let (low, high) = sum.split_at_mut(BITS);
    let mut carry = W::NONE;
    for (plane, &bit) in low.iter_mut().zip(addend) {
        let half = *plane ^ bit;
        *plane = half ^ carry;
        carry = half.select(carry, bit);
    }
    for plane in high {
        let next_carry = *plane & carry;
        *plane ^= carry;
        carry = next_carry;
    }
}

/// Adds `value` in `trials`. What does not fit is dropped.
#[inline(always)]
pub fn add_constant<W: Word>(planes: &mut [W], trials: W, value: u64) {
    let mut carry = W::NONE;
    for (index, plane) in planes.iter_mut().enumerate() {
        let bit = trials & W::bit_of(value, index);
        let half = *plane ^ bit;
        *plane = half ^ carry;
        carry = half.select(carry, bit);
    }
}

/// Writes `numbers` into `planes` in `trials`.
#[inline(always)]
pub fn copy<W: Word>(planes: &mut [W], numbers: &[W], trials: W) {
    for (plane, &number) in planes.iter_mut().zip(numbers) {
        *plane = trials.select(number, *plane);
    }
}

#[inline(always)]
pub fn increment<W: Word>(planes: &mut [W], trials: W) {
    let mut carry = trials;
    for plane in planes {
        let next_carry = *plane & carry;
        *plane ^= carry;
        carry = next_carry;
    }
}

/// Subtracts 1 in `trials`. Returns the `trials` that held 0, whose numbers wrap round to all ones.
#[inline(always)]
pub fn count_down<W: Word>(planes: &mut [W], trials: W) -> W {
    let mut borrow = trials;
    for plane in planes {
        *plane ^= borrow;
        borrow &= *plane;
    }
    borrow
}

/// Subtracts `numbers` from `planes` in `trials`. No number may be larger than the one it is subtracted from.
#[inline(always)]
pub fn subtract<W: Word>(planes: &mut [W], numbers: &[W], trials: W) {
    let mut borrow = W::NONE;
    for (index, plane) in planes.iter_mut().enumerate() {
        let bit = numbers.get(index).copied().unwrap_or(W::NONE) & trials;
        let half = *plane ^ bit;
        *plane = half ^ borrow;
        borrow = half.select(bit, borrow);
    }
}

/// The sum of the numbers of all trials. Each one in plane b is worth 2^b, so counting ones is enough.
#[inline(always)]
pub fn total<W: Word>(planes: &[W]) -> u128 {
    let mut total = 0;
    for (bit, plane) in planes.iter().enumerate() {
        total += u128::from(plane.count()) << bit;
    }
    total
}

/// The number that `planes` holds in the first of `trials`, or `None` if `trials` is empty.
#[inline(always)]
pub fn number_of_first<W: Word>(planes: &[W], trials: W) -> Option<u64> {
    let lanes = trials.to_lanes();
    let lane = lanes.iter().position(|&lane| lane != 0)?;
    let mut number = 0;
    for (bit, plane) in planes.iter().enumerate() {
        number |= (plane.to_lanes()[lane] >> lanes[lane].trailing_zeros() & 1) << bit;
    }
    Some(number)
}

/// Transposes each square of `ROWS` bits in the lanes. Only the first `width` rows may have ones.
///
/// Where `rows` were planes, field f of `ROWS` bits in row r is then the number of a lane's trial `ROWS * f + r`.
#[inline(always)]
pub fn transpose<W: Word, const ROWS: usize>(rows: &mut [W; ROWS], width: usize) {
    // A transpose swaps the off-diagonal squares of every size, in any order. Taking the small squares first keeps the
    // rows above `width` empty for longest, so that they can be skipped.
    for power in 0..ROWS.ilog2() {
        let side = 1 << power;
        let low_halves = W::splat(u64::MAX / ((1 << side) + 1));
        let mut first = 0;
        while first < width {
            for row in first..first + side {
                let swapped = (rows[row].lane_shr(side as u32) ^ rows[row + side]) & low_halves;
                rows[row] ^= swapped.lane_shl(side as u32);
                rows[row + side] ^= swapped;
            }
            first += 2 * side;
        }
    }
}

/// Calls `work`, an `#[inline(always)]` closure, with as many planes of scratch space as `spare` has. Their contents are
/// arbitrary, and what `work` writes to them may never reach `spare`.
///
/// Where there are 3 to 16 planes, and they fit in half of the registers, `work` is compiled for that exact number. Its
/// loops over the planes are then unrolled, and the planes never touch memory.
#[inline(always)]
pub fn with_scratch<W: Word, R>(spare: &mut [W], work: impl FnOnce(&mut [W]) -> R) -> R {
    macro_rules! for_each_number {
        ($($planes:literal)+) => {
            match spare.len() {
                $($planes if const { 2 * $planes <= W::IN_REGISTERS && !W::HOLDS_ONE_TRIAL } => work(&mut [W::NONE; $planes]),)+
                _ => work(spare),
            }
        };
    }
    for_each_number!(3 4 5 6 7 8 9 10 11 12 13 14 15 16)
}

/// One number per trial, in bit planes. An upper bound on the numbers is kept, so that operations touch only the planes
/// that can hold ones.
#[derive(Clone)]
pub struct Numbers<W> {
    planes: [W; 64],
    bound: u64,
}

impl<W: Word> Numbers<W> {
    pub const ZERO: Self = Self { planes: [W::NONE; 64], bound: 0 };

    #[inline(always)]
    fn width(&self) -> usize {
        bits_below(self.bound + 1)
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.bound == 0
    }

    /// Makes room for numbers up to `bound`, and returns all planes in use. A `bound` of 0 leaves the width as it is.
    #[inline(always)]
    pub fn planes_up_to(&mut self, bound: u64) -> &mut [W] {
        self.bound = self.bound.max(bound);
        let width = self.width();
        &mut self.planes[..width]
    }

    /// Makes room for numbers of `count` bits, and returns all planes in use, which may be more. `count` must be below
    /// 64.
    #[inline(always)]
    pub fn planes(&mut self, count: usize) -> &mut [W] {
        self.planes_up_to((1 << count) - 1)
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.planes_up_to(0).fill(W::NONE);
        self.bound = 0;
    }

    #[inline(always)]
    pub fn assign(&mut self, trials: W, value: u64) {
        assign(self.planes_up_to(value), trials, value);
    }

    /// Adds the numbers in `addend`, none of which is above `bound`.
    #[inline(always)]
    pub fn add<const BITS: usize>(&mut self, addend: [W; BITS], bound: u64) {
        self.bound += bound;
        let width = self.width().max(BITS);
        add(&mut self.planes[..width], &addend);
    }

    /// Adds 1 in some trials of one lane.
    #[inline(always)]
    pub fn increment_lane(&mut self, lane: usize, trials: u64) {
        let mut carry = trials;
        for plane in self.planes_up_to(self.bound + 1) {
            let own = plane.lane_mut(lane);
            *own ^= carry;
            carry &= !*own;
        }
    }

    /// Adds `value` in `trials`.
    #[inline(always)]
    pub fn add_constant(&mut self, trials: W, value: u64) {
        add_constant(self.planes_up_to(self.bound + value), trials, value);
    }

    /// Takes the larger of this number and `value` in `trials`.
    #[inline(always)]
    pub fn raise_to(&mut self, trials: W, value: u64) {
        let planes = self.planes_up_to(value);
        assign(planes, trials & !exceeds(planes, value), value);
    }

    /// Takes the larger of this number and `other` in `trials`.
    #[inline(always)]
    pub fn raise(&mut self, other: &Self, trials: W) {
        raise(self.planes_up_to(other.bound), &other.planes, trials);
    }

    /// Returns a word in which each lane is an integer: the sum of that lane's numbers in `trials`.
    #[inline(always)]
    pub fn lane_totals(&self, trials: W) -> W {
        let mut totals = W::NONE;
        for plane in self.planes[..self.width()].iter().rev() {
            totals = totals.lane_add(totals).lane_add((*plane & trials).lane_ones());
        }
        totals
    }

    /// Writes each trial's number into `values` as an ordinary integer, and resets all numbers to zero.
    #[inline(always)]
    pub fn drain(&mut self, values: &mut [u64; BLOCK]) {
        if W::HOLDS_ONE_TRIAL {
            values[0] = number_of_first(self.planes_up_to(0), W::splat(1)).unwrap_or(0);
            return self.clear();
        }
        let width = self.width();
        transpose(&mut self.planes, width);
        for (bit, row) in self.planes.iter_mut().enumerate() {
            for (lane, value) in row.to_lanes().into_iter().enumerate() {
                values[lane * 64 + bit] = value;
            }
            *row = W::NONE;
        }
        self.bound = 0;
    }
}

//! A place is where in a window or a ladder a station transmits, as a number that rises with time: the window in its
//! high bits, and the round within that window in its low bits.
//!
//! A ladder is a run of `one_of` windows of `k` rounds, of which a station uses one. Two stations collide exactly if
//! their places are equal, and the lower place is the earlier one. A whole ladder is thus decided as one contest. With
//! `k` = 6 and `one_of` = 3, a place has three planes for the round and two for the window:
//!
//! ```text
//! trial   window   round   place     round from the ladder's start
//!   0       0        5     00 101    0 * 6 + 5 =  5
//!   1       1        0     01 000    1 * 6 + 0 =  6
//!   2       2        3     10 011    2 * 6 + 3 = 15
//! ```
//!
//! The round is uniform below `k`: a trial that draws 6 or 7 draws again. For the window, a station starts at window 0
//! and moves on with the chance `go_on`, again and again, until it stays or reaches the last window.

use crate::bits::planes::{Numbers, assign, copy};
use crate::bits::{Coins, Key, Word, bits_below};
use crate::engine::choices::{Choice, Turn};
use crate::protocol::{Law, Window};

/// The heavy-load scan takes the rounds eight at a time, so a place has at least three bits for the round.
pub const SCAN_BITS: usize = 3;

/// How the places of one window or ladder are laid out in bit planes, and how they are drawn.
#[derive(Clone)]
pub struct Places {
    pub k: u32,
    pub one_of: u32,
    pub round_bits: usize,
    pub bits: usize,
    go_on: f64,
}

/// A sender that has to draw its place in some `trials`.
#[derive(Clone, Copy)]
pub struct Drawer<W> {
    pub trials: W,
    /// The station's key. Drawing replaces it with the key of the stream of its round.
    pub key: Key,
    /// The index at which the planes of its place begin.
    pub at: usize,
}

impl<W: Word> Drawer<W> {
    pub const ABSENT: Self = Self { trials: W::NONE, key: Key(0), at: 0 };
}

impl Places {
    pub fn new(window: &Window) -> Self {
        let round_bits = bits_below(window.k.into()).max(SCAN_BITS);
        let go_on = if let Law::Bins(ladder) = window.law { ladder.go_on } else { 0.0 };
        let one_of = window.one_of();
        Self { k: window.k, one_of, round_bits, bits: round_bits + bits_below(one_of.into()), go_on }
    }

    /// Whether more than one draw in eight is past the window's end.
    pub fn is_often_rejected(&self) -> bool {
        8 * u64::from(self.k) < 7 << bits_below(self.k.into())
    }

    /// Converts `place` into a round counted from the start of the window or ladder, and writes that into `rounds` in
    /// `trials`. In those trials `rounds` must be 0 beforehand.
    #[inline(always)]
    pub fn write_rounds<W: Word>(&self, place: &[W], trials: W, rounds: &mut Numbers<W>) {
        let (round, ladder) = place[..self.bits].split_at(self.round_bits);
        copy(rounds.planes(self.round_bits), round, trials);
        for (bit, &plane) in ladder.iter().enumerate() {
            rounds.add_constant(trials & plane, u64::from(self.k) << bit);
        }
    }

    /// Draws the places of the senders in a queue, into their planes in `drawn`.
    ///
    /// Whether a sender needs another attempt at its round is hard to predict, and a wrong prediction costs more than an attempt.
    /// So each pass makes one attempt for every sender, and keeps in the queue those that have a rejected trial.
    #[inline(always)]
    pub fn draw<W: Word>(&self, queue: &mut [Drawer<W>], turn: Turn, drawn: &mut [W]) {
        let digits = bits_below(self.k.into());
        let mut kept = 0;
        for index in 0..queue.len() {
            let Drawer { trials, key, at } = queue[index];
            let (round, ladder) = drawn[at..][..self.bits].split_at_mut(self.round_bits);
            let (round, padding) = round.split_at_mut(digits);
            let stream = key.stream(turn, Choice::Rounds);
            let rejected = trials & Coins::new(stream).attempt(self.k, None, round);
            for plane in padding {
                *plane = W::NONE;
            }
            if self.one_of > 1 {
                self.draw_window(key, turn, trials, ladder);
            }
            queue[kept] = Drawer { trials: rejected, key: stream, at };
            kept += usize::from(rejected.any());
        }
        let mut skipped = 0;
        while kept > 0 {
            skipped += digits as u32;
            for index in 0..std::mem::take(&mut kept) {
                let Drawer { trials, key, at } = queue[index];
                let too_high = Coins::after(key, skipped).attempt(self.k, Some(trials), &mut drawn[at..][..digits]);
                queue[kept] = Drawer { trials: trials & too_high, key, at };
                kept += usize::from((trials & too_high).any());
            }
        }
    }

    /// Draws which window of a ladder a station uses in `trials`.
    #[inline(always)]
    fn draw_window<W: Word>(&self, station: Key, turn: Turn, trials: W, ladder: &mut [W]) {
        let mut going = Coins::new(station.stream(turn, Choice::GoOn(0))).chance(self.go_on, trials);
        for (bit, plane) in ladder.iter_mut().enumerate() {
            *plane = going & W::bit_of(1, bit);
        }
        for passed in 1..self.one_of - 1 {
            if !going.any() {
                break;
            }
            going = Coins::new(station.stream(turn, Choice::GoOn(passed))).chance(self.go_on, going);
            assign(ladder, going, u64::from(passed) + 1);
        }
    }
}

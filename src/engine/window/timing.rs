//! Sums the exact rounds in which the listeners are informed. This is needed only when listening is counted; otherwise
//! only a trial's last reception is timed.
//!
//! Only each station's sum over the trials is kept, so the parts of a time can be added separately. The window's kernel
//! adds the round within the window, `end_window` adds the window's start plus 1, and `start_schedules` adds the whole
//! phases before. For one listener, and a window that starts at round 10 of phase 0:
//!
//! ```text
//! trial             0   1   2   3
//! heard in round    3   0   -   2
//! plane 0           1   0   0   0     1 one,  worth 1
//! plane 1           1   0   0   1     2 ones, worth 2 each
//! ```
//!
//! Counting the ones in the planes gives 5, without unpacking any trial. Three trials heard, so `end_window` adds 3 *
//! (10 + 1). The sum is 38, which is 14 + 11 + 13.

use super::listeners::Listeners;
use super::places::Places;
use crate::bits::Word;
use crate::bits::planes::{raise, total};
use crate::engine::layout::Rank;

pub struct Timing<W> {
    /// For each rank, the sum over its trials of the round after that in which it was informed.
    pub first_rounds: Vec<u128>,
    /// The listeners' open trials when the window began.
    before: Vec<W>,
    /// The latest place at which any listener first heard in this window.
    latest: Vec<W>,
}

impl<W: Word> Timing<W> {
    pub fn new(stations: usize) -> Self {
        Self { first_rounds: vec![0; stations], before: Vec::new(), latest: vec![W::NONE; 64] }
    }

    #[inline(always)]
    pub fn begin_window(&mut self, listeners: &Listeners<W>) {
        self.before.clone_from(&listeners.open);
    }

    /// Adds `start + 1` for each trial in which a listener heard in this window: the rounds of the phase before the
    /// window, and the round of the reception itself.
    #[inline(always)]
    pub fn end_window(&mut self, listeners: &Listeners<W>, start: u64) {
        for (index, (&rank, &open)) in listeners.ranks.iter().zip(&listeners.open).enumerate() {
            self.add(rank, self.before[index] & !open, start + 1);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, rank: Rank, trials: W, rounds: u64) {
        self.first_rounds[rank as usize] += u128::from(trials.count()) * u128::from(rounds);
    }

    /// Adds the rounds of the places in `own`, at which a listener first heard, and clears `own`. The place must be 0
    /// in the trials in which the listener heard nothing.
    #[inline(always)]
    pub fn add_places(&mut self, rank: Rank, own: &mut [W], places: &Places) {
        kernel!(AddPlaces, W, {
            let (round, ladder) = own.split_at(places.round_bits);
            self.first_rounds[rank as usize] += total(round) + u128::from(places.k) * total(ladder);
            raise(&mut self.latest, own, W::ALL);
            own.fill(W::NONE);
        });
    }

    /// Raises `latest` to the latest of the places that were added, in `trials`.
    #[inline(always)]
    pub fn end_places(&mut self, latest: &mut [W], trials: W) {
        raise(latest, &self.latest, trials);
        self.latest[..latest.len()].fill(W::NONE);
    }
}

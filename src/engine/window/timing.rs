//! The exact round in which each listener is informed. Without listening, only a trial's last one is worked out.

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

    /// Adds the rounds of the phase before the window, and the one in which the listener heard.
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

    /// Adds the places at which a listener first heard, which are 0 where it did not, and clears them.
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

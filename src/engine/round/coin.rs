//! The coin that all stations share, which gives each trial a chance of its own to transmit.

use crate::bits::{Coins, Key, Word};
use crate::protocol::SharedCoin;

/// A probability for each trial.
pub struct Chances<W> {
    /// The trials in which it is 1.
    sure: W,
    /// For each binary digit after the point: the trials in which it is 1, and those in which it or a later one is.
    digits: Vec<[W; 2]>,
}

impl<W: Word> Chances<W> {
    pub fn new() -> Self {
        Self { sure: W::NONE, digits: Vec::new() }
    }

    /// Tosses the coin of a round. `chances` has a probability for each number that it can show.
    #[inline(always)]
    pub fn toss(&mut self, coin: &SharedCoin, block: Key, round: u64, chances: &[f64]) {
        self.sure = W::NONE;
        self.digits.clear();
        let mut left = W::ALL;
        for (number, &stop) in (1..).zip(&coin.stops) {
            let trials = Coins::new(block.shared_coin(round, number)).chance(stop, left);
            self.set(trials, chances[number as usize]);
            left &= !trials;
        }
        self.set(left, chances[0]);
    }

    #[inline(always)]
    fn set(&mut self, trials: W, chance: f64) {
        if chance >= 1.0 {
            self.sure |= trials;
            return;
        }
        let mut rest = if trials.any() { chance } else { 0.0 };
        let mut place = 0;
        while rest > 0.0 {
            if place == self.digits.len() {
                self.digits.push([W::NONE; 2]);
            }
            let [ones, goes_on] = &mut self.digits[place];
            *goes_on |= trials;
            rest *= 2.0;
            if rest >= 1.0 {
                *ones |= trials;
                rest -= 1.0;
            }
            place += 1;
        }
    }

    /// As [`Coins::chance`], with each trial's own probability.
    #[inline(always)]
    pub fn happen(&self, mut coins: Coins<W>, trials: W) -> W {
        let mut equal = trials;
        let mut less = trials & self.sure;
        for some in self.digits.chunks(4) {
            if !(equal & some[0][1]).any() {
                break;
            }
            for &[ones, _] in some {
                let coin = coins.toss();
                less |= equal & ones & !coin;
                equal &= !(coin ^ ones);
            }
        }
        less
    }
}

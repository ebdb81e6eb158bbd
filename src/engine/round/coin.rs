//! The coin that all stations share, which gives each trial a chance of its own to transmit.
//!
//! The coin shows a different number in different trials, so the chances are stored as a word for each binary digit. A
//! station's fair coins are the digits of a uniform number, and it transmits where that number is below the chance. The
//! first digit in which the two differ decides that, so most trials are settled after a few digits.
//!
//! ```text
//! trial                0     1     2     3
//! chance               1/2   1/4   3/4   1
//! its first digit      1     0     1     -
//! its second digit     0     1     1     -
//! first fair coin      0     0     1     1
//! second fair coin     1     1     0     0
//! transmits            1     0     1     1
//! ```
//!
//! In trial 1 the coins match all the digits of the chance, so the number is not below it. A chance of 1 has no digits
//! after the point, and is kept in a word of its own.

use crate::bits::{Coins, Key, Word};
use crate::protocol::SharedCoin;

/// A probability for each trial.
pub struct Chances<W> {
    /// The trials in which the probability is 1.
    sure: W,
    /// For each binary digit after the point: the trials in which that digit is 1, and the trials in which that digit
    /// or a later one is 1.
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

    /// Returns those of `trials` in which an event happens. It is [`Coins::chance`] with each trial's own probability.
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

//! The random choices of [`Coins`](super::Coins), for the 64 trials of one lane in plain integers.

use super::key::Key;

#[derive(Clone, Copy)]
pub struct LaneCoins {
    key: Key,
    /// The index, among the stream's outputs, of this lane's next coin. The eight lanes take the outputs in turn.
    next: u64,
}

impl LaneCoins {
    #[inline(always)]
    pub fn new(key: Key, lane: usize) -> Self {
        Self::after(key, lane, 0)
    }

    /// Starts one lane of the stream of `key` after its first `skipped` coins.
    #[inline(always)]
    pub fn after(key: Key, lane: usize, skipped: u32) -> Self {
        Self { key, next: 8 * u64::from(skipped) + lane as u64 }
    }

    #[inline(always)]
    pub fn toss(&mut self) -> u64 {
        self.next += 8;
        self.key.child(self.next - 8).0
    }

    /// Fills `planes`, lowest bit first, with a number that is uniform below `count` in `trials`, by rejection.
    pub fn below(mut self, count: u32, trials: u64, planes: &mut [u64]) {
        let mut rejected = trials;
        while rejected != 0 {
            let mut above = 0;
            for (bit, plane) in planes.iter_mut().enumerate() {
                let coin = self.toss();
                *plane = coin & rejected | *plane & !rejected;
                above = if (count - 1) >> bit & 1 == 1 { above & coin } else { above | coin };
            }
            rejected &= above;
        }
    }

    /// Returns the `trials` in which an event of this probability happens.
    #[inline]
    pub fn chance(mut self, probability: f64, trials: u64) -> u64 {
        if probability >= 1.0 {
            return trials;
        }
        let mut rest = probability;
        let mut equal = trials;
        let mut less = 0;
        while rest > 0.0 && equal != 0 {
            rest *= 2.0;
            let is_one = rest >= 1.0;
            rest -= f64::from(u8::from(is_one));
            let digit = u64::from(is_one).wrapping_neg();
            let coin = self.toss();
            less |= equal & digit & !coin;
            equal &= !(coin ^ digit);
        }
        less
    }
}

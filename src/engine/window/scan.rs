//! Decides a contest under heavy load by counting the rivals in every round, unless a [crowd](super::crowd) makes that
//! too dear.
//!
//! A *contest* is one listener's window, and its *rivals* are the neighbours that transmit in it, once each. A rival's
//! *place* is its round. Where it chooses one of a ladder's `one_of` windows, the number of windows that it `passed` stands
//! above the round's bits. A *single* is a place that exactly one rival holds. `bits/mod.rs` explains words and planes.
//!
//! The scan takes the rounds in order, eight at a time. A rival's high planes say in which trials its place lies among
//! these eight rounds. Its three low planes then split those trials into eight words, one per round, and each word is
//! added to that round's count of 0, 1 or many. For three rivals in a window of 16 rounds:
//!
//! ```text
//! trial                 0      1      2      3
//! place of A            2      4      9      6
//! place of B            2      4     12      6
//! place of C            5     11      3      6
//! single in 0..8        5     none    3     none
//! single in 8..16       .     11      .     none
//! ```
//!
//! A trial is closed at its first single, which is thus its earliest, and the scan ends once no trial is open. Rivals
//! are counted a tile at a time. A pass skips its remaining tiles once every round has a collision in every open trial,
//! because more rivals cannot undo a collision. With very many rivals, a pass covers 64 rounds.

use super::bins::Bins;
use super::crowd;
use super::places::{Places, SCAN_BITS};
use super::rival::{Rival, differ};
use super::scan_space::{TILE, WIDEST_PASS};
use crate::bits::planes::{assign, raise};
use crate::bits::{Count, Word};

impl<W: Word> Bins<'_, W> {
    /// Returns the `trials` in which the listener hears a single, and raises `latest` in the timed ones. It goes
    /// through the rounds in order, and stops early once every trial has had a single.
    ///
    /// A listener is informed by its earliest single. `latest` is the maximum of that place over all listeners.
    #[inline(always)]
    pub fn scan(&mut self, rivals: &[Rival<W>], trials: W) -> W {
        let Places { k, one_of, round_bits, .. } = *self.places;
        // The planes of a large crowd do not stay in the cache, so each pass over them counts more rounds.
        let span = if rivals.len() > 8 * TILE && k as usize >= 2 * WIDEST_PASS { WIDEST_PASS } else { 8 };
        let timed = trials & self.timed;
        let mut open = trials;
        let is_crowd = span == WIDEST_PASS && crowd::bytes(self.places, rivals.len()) > 0;
        let mut rounds_left = u64::from(k) * u64::from(one_of);
        for passed in 0..u64::from(one_of) {
            for round in (0..k as usize).step_by(span) {
                let first_place = passed << round_bits | round as u64;
                let rounds = span.min(k as usize - round);
                let counted = if span == WIDEST_PASS {
                    self.count_rounds::<8>(rivals, open, first_place, rounds)
                } else {
                    self.count_rounds::<1>(rivals, open, first_place, rounds)
                };
                for (eighth, counts) in (0..).zip(&self.scratch.counts[..rounds.div_ceil(8)]) {
                    let before = open;
                    let mut low_planes = [W::NONE; SCAN_BITS];
                    for (offset, count) in (0..).zip(counts) {
                        assign(&mut low_planes, open & count.single(), offset);
                        open &= !count.single();
                    }
                    if timed.any() {
                        // `tried` is scratch space. Here it spells out the place of the single that closed each trial.
                        assign(self.tried, W::ALL, first_place + 8 * eighth);
                        self.tried[..SCAN_BITS].copy_from_slice(&low_planes);
                        raise(self.latest, self.tried, timed & before & !open);
                    }
                }
                if !open.any() {
                    return trials;
                }
                rounds_left -= rounds as u64;
                // Tables take over once the remaining rounds, at the cost of the last pass, would be dearer than they are.
                // They count the whole window again, but an open trial has had no single, so the first that they find is its earliest.
                if is_crowd && counted as u64 * rounds_left > rivals.len() as u64 * crowd::cost(open.count()) {
                    let crowd = &mut self.scratch.crowd;
                    let heard = kernel!(CountCrowd, W, crowd.decide(self.places, self.drawn, rivals, open, self.tried));
                    raise(self.latest, self.tried, timed & heard);
                    return trials & !open | heard;
                }
            }
        }
        trials & !open
    }

    /// Counts the rivals in each of `rounds` places from `first_place`, into `scratch.counts`. `rounds` is at most `8 *
    /// EIGHTS`, and `first_place` is a multiple of `8 * EIGHTS`. Returns about how many rivals were looked at.
    #[inline(always)]
    fn count_rounds<const EIGHTS: usize>(
        &mut self,
        rivals: &[Rival<W>],
        open: W,
        first_place: u64,
        rounds: usize,
    ) -> usize {
        let bits = self.places.bits;
        let low_bits = SCAN_BITS + EIGHTS.ilog2() as usize;
        let high_bits = &mut self.tried[low_bits..];
        assign(high_bits, W::ALL, first_place >> low_bits);
        for (number, tile) in rivals.chunks(TILE).enumerate() {
            for (rival, within) in tile.iter().zip(&mut self.scratch.within) {
                let (low, high) = self.drawn[rival.at..][..bits].split_at(low_bits);
                let here = rival.trials & !differ(high, high_bits);
                if EIGHTS == 1 {
                    within[0] = here;
                } else {
                    *within = by_value(here, &low[SCAN_BITS..]);
                }
            }
            let mut hopeful = W::NONE;
            for (eighth, stored) in self.scratch.counts[..rounds.div_ceil(8)].iter_mut().enumerate() {
                if number == 0 {
                    *stored = [Count::ZERO; 8];
                }
                let tile = (tile, &self.scratch.within[..], eighth);
                if W::IN_REGISTERS > 16 {
                    count_tile::<W, 0, 8>(stored, tile, self.drawn);
                } else {
                    count_tile::<W, 0, 2>(stored, tile, self.drawn);
                    count_tile::<W, 2, 2>(stored, tile, self.drawn);
                    count_tile::<W, 4, 2>(stored, tile, self.drawn);
                    count_tile::<W, 6, 2>(stored, tile, self.drawn);
                }
                for count in stored.iter().take(rounds - 8 * eighth) {
                    hopeful |= !count.many;
                }
            }
            // More rivals cannot undo a collision.
            if !(hopeful & open).any() {
                return (number + 1) * TILE;
            }
        }
        rivals.len()
    }
}

/// Adds a tile's rivals to the counts of `ROUNDS` rounds in a group of eight, starting at round `FIRST` of the group.
/// The caller chooses `ROUNDS` so that these counts fit in the registers.
#[inline(always)]
fn count_tile<W: Word, const FIRST: usize, const ROUNDS: usize>(
    stored: &mut [Count<W>; 8],
    (tile, within, eighth): (&[Rival<W>], &[[W; 8]], usize),
    drawn: &[W],
) {
    let mut counts = [Count::ZERO; ROUNDS];
    counts.copy_from_slice(&stored[FIRST..][..ROUNDS]);
    for (rival, within) in tile.iter().zip(within) {
        let senders = by_value(within[eighth], &drawn[rival.at..][..SCAN_BITS]);
        for (count, &trials) in counts.iter_mut().zip(&senders[FIRST..]) {
            count.add(trials);
        }
    }
    stored[FIRST..][..ROUNDS].copy_from_slice(&counts);
}

/// Splits `trials` into eight words: word v has the trials in which the first three `planes` spell the number v.
#[inline(always)]
fn by_value<W: Word>(trials: W, planes: &[W]) -> [W; 8] {
    let one = planes[0];
    let two = planes[1];
    let low = trials & !planes[2];
    let high = trials & planes[2];
    let [a, b, c, d] = [low & !two, low & two, high & !two, high & two];
    [a & !one, a & one, b & !one, b & one, c & !one, c & one, d & !one, d & one]
}

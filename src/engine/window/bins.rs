//! Decides a contest under the `bins` law: in which trials does some rival have a place to itself?
//!
//! Three searches give the same answer at different costs. Under light load almost any rival is alone, so one is
//! tried. Where the round matters, the earliest is tried. Under heavy load few are alone, so every round is counted,
//! unless a [crowd](super::crowd) makes that too dear.

use super::crowd::{self, Crowd};
use super::places::{Places, SCAN_BITS};
use crate::bits::planes::{assign, raise};
use crate::bits::{Count, Word};

/// The rivals that a scan counts at a time.
const TILE: usize = 16;
/// The most rounds that a scan counts in one pass over the rivals.
const WIDEST_PASS: usize = 64;

/// One participant in a contest.
#[derive(Clone, Copy)]
pub struct Rival<W> {
    /// The trials in which it takes part, and has not been found to collide.
    pub trials: W,
    /// The trials in which it holds the place that is being tried.
    holds: W,
    /// Where the planes of its place begin.
    pub at: usize,
}

impl<W: Word> Rival<W> {
    pub const ABSENT: Self = Self { trials: W::NONE, holds: W::NONE, at: 0 };

    #[inline(always)]
    pub fn set(&mut self, trials: W, at: usize) {
        self.trials = trials;
        self.at = at;
    }
}

/// Room for a scan.
pub struct Scratch<W> {
    /// For each round of a pass.
    counts: [[Count<W>; 8]; WIDEST_PASS / 8],
    /// For each rival of a tile, the trials in which its place is within each eight rounds of the pass.
    within: [[W; WIDEST_PASS / 8]; TILE],
    crowd: Crowd<W>,
}

impl<W: Word> Scratch<W> {
    pub fn new() -> Box<Self> {
        Box::new(Self { counts: [[Count::ZERO; 8]; _], within: [[W::NONE; _]; _], crowd: Crowd::new() })
    }
}

pub struct Bins<'a, W> {
    pub places: &'a Places,
    /// The planes of all senders' places.
    pub drawn: &'a [W],
    /// Room for the place that is being tried.
    pub tried: &'a mut [W],
    pub scratch: &'a mut Scratch<W>,
    /// In the `timed` trials, the latest place at which a listener first heard a single.
    pub latest: &'a mut [W],
    pub timed: W,
}

impl<W: Word> Bins<'_, W> {
    /// Two rivals, both in all of `trials`: either both are alone or neither is.
    #[inline(always)]
    pub fn decide_pair(&self, first: usize, second: usize, trials: W) -> W {
        let bits = self.places.bits;
        trials & differ(&self.drawn[first..][..bits], &self.drawn[second..][..bits])
    }

    /// Those of `trials` in which the listener hears a single.
    #[inline(always)]
    pub fn decide(&mut self, mut rivals: &mut [Rival<W>], mut trials: W) -> W {
        let mut heard = W::NONE;
        // What a scan may cost, in tries. Trying for no longer than that is at most twice as slow as the best choice.
        let mut patience = if self.is_crowded(rivals, trials) { 0 } else { self.places.k >> (SCAN_BITS + 1) };
        while patience > 0 {
            let timed = trials & self.timed;
            let count = if timed.any() { self.try_earliest(rivals) } else { self.try_first(rivals) };
            heard |= count.single();
            if timed.any() {
                raise(self.latest, self.tried, timed & count.single());
            }
            if !count.many.any() {
                return heard;
            }
            // Those that collided are struck out, and the trials in which they did go on with the others.
            let mut kept = 0;
            let mut remaining = W::NONE;
            for index in 0..rivals.len() {
                let rival = rivals[index];
                let left = rival.trials & count.many & !rival.holds;
                rivals[kept] = Rival { trials: left, ..rival };
                kept += usize::from(left.any());
                remaining |= left;
            }
            if kept == 0 {
                return heard;
            }
            patience -= 1;
            rivals = &mut rivals[..kept];
            trials = remaining;
        }
        heard | kernel!(ScanRounds, W, self.scan(rivals, trials))
    }

    /// Whether a trial has more rivals than a third of the rounds, going by the first few.
    #[inline(always)]
    fn is_crowded(&self, rivals: &[Rival<W>], trials: W) -> bool {
        let crowd = 3 * rivals.len() as u64;
        let k = u64::from(self.places.k);
        if crowd <= k {
            return false;
        }
        let sample = &rivals[..rivals.len().min(8)];
        let mut taking_part = W::NONE;
        for rival in sample {
            taking_part = taking_part.lane_add(rival.trials.lane_ones());
        }
        taking_part.lane_sum() * crowd > k * sample.len() as u64 * trials.count()
    }

    /// Counts, in each trial, the rivals that share the place of the first one.
    #[inline(always)]
    fn try_first(&mut self, rivals: &mut [Rival<W>]) -> Count<W> {
        let bits = self.places.bits;
        let mut count = Count::<W>::ZERO;
        for rival in rivals {
            let place = &self.drawn[rival.at..][..bits];
            let first = rival.trials & !count.some;
            let mut differs = W::NONE;
            if !count.some.any() {
                for (tried, &plane) in self.tried.iter_mut().zip(place) {
                    *tried = plane;
                }
            } else if first.any() {
                for (tried, &plane) in self.tried.iter_mut().zip(place) {
                    let apart = *tried ^ plane;
                    *tried ^= first & apart;
                    differs |= apart;
                }
            } else {
                differs = differ(self.tried, place);
            }
            rival.holds = first | rival.trials & !differs;
            count.add(rival.holds);
        }
        count
    }

    /// Counts, in each trial, the rivals that hold the earliest place: from the top plane down, where some
    /// holder has a 0, those with a 1 drop out.
    #[inline(always)]
    fn try_earliest(&mut self, rivals: &mut [Rival<W>]) -> Count<W> {
        let top = self.places.bits - 1;
        let mut some_zero = W::NONE;
        for rival in rivals.iter_mut() {
            rival.holds = rival.trials;
            some_zero |= rival.holds & !self.drawn[rival.at + top];
        }
        for bit in (1..=top).rev() {
            self.tried[bit] = !some_zero;
            let upper = &self.drawn[bit..];
            let lower = &self.drawn[bit - 1..][..upper.len()];
            let mut next_zero = W::NONE;
            for rival in rivals.iter_mut() {
                let (next, plane) = (lower[rival.at], upper[rival.at]);
                rival.holds &= !(some_zero & plane);
                next_zero |= rival.holds & !next;
            }
            some_zero = next_zero;
        }
        self.tried[0] = !some_zero;
        let mut count = Count::<W>::ZERO;
        for rival in rivals {
            rival.holds &= !(some_zero & self.drawn[rival.at]);
            count.add(rival.holds);
        }
        count
    }

    /// Goes through the rounds in order until every trial has had a single.
    #[inline(always)]
    fn scan(&mut self, rivals: &[Rival<W>], trials: W) -> W {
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
                    let mut low_bits = [W::NONE; SCAN_BITS];
                    for (offset, count) in (0..).zip(counts) {
                        assign(&mut low_bits, open & count.single(), offset);
                        open &= !count.single();
                    }
                    if timed.any() {
                        assign(self.tried, W::ALL, first_place + 8 * eighth);
                        self.tried[..SCAN_BITS].copy_from_slice(&low_bits);
                        raise(self.latest, self.tried, timed & before & !open);
                    }
                }
                if !open.any() {
                    return trials;
                }
                rounds_left -= rounds as u64;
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

    /// Counts the rivals in each of `rounds` places, at most `8 * EIGHTS`, from `first_place`, a multiple of that.
    /// Returns how many rivals that took.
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

/// Adds a tile's rivals to the counts of `ROUNDS` of eight rounds, from the `FIRST`. So many must fit in the registers.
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

/// Sorts `trials` by the value of three planes.
#[inline(always)]
fn by_value<W: Word>(trials: W, planes: &[W]) -> [W; 8] {
    let [one, two, four] = [planes[0], planes[1], planes[2]];
    let [low, high] = [trials & !four, trials & four];
    let [a, b, c, d] = [low & !two, low & two, high & !two, high & two];
    [a & !one, a & one, b & !one, b & one, c & !one, c & one, d & !one, d & one]
}

#[inline(always)]
pub fn differ<W: Word>(first: &[W], second: &[W]) -> W {
    let mut differs = W::NONE;
    for (&a, &b) in first.iter().zip(second) {
        differs |= a ^ b;
    }
    differs
}

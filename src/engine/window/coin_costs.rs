//! Counts the transmissions that a station's coins decide. That number is called a window's *cost* here.
//!
//! Under `decay` and `green` a station always transmits in round 0, which is counted elsewhere. Under `aloha` every round
//! has a coin, round 0 included. For `decay`, counting the costs takes most of a run's coins.
//!
//! After round 0, a `decay` window costs the length of its opening run of ones. A `green` window costs 1 if any of its
//! coins is a one, so there a trial *goes on* while its coins are zeros. An `aloha` window costs 1 for each round whose chance comes up.
//!
//! The length of a run needs no adder. Let g1, g2, ... be the trials that are still going after 1, 2, ... coins. A run
//! of length n reaches floor(n / 2^b) multiples of 2^b, and the parity of that number is bit b of n. So each plane of
//! the cost is an XOR:
//!
//! ```text
//! trial                          0      1      2      3
//! coins                        0...   10..   1110   1111
//! g1 g2 g3 g4                  0000   1000   1110   1111
//! bit 0 = g1 ^ g2 ^ g3 ^ g4      0      1      1      0
//! bit 1 = g2 ^ g4                0      0      1      0
//! bit 2 = g4                     0      0      0      1
//! cost so far                    0      1      3      4
//! ```
//!
//! On a full word, each window first gets eight coins. The lanes in which a trial still goes on are packed into fresh
//! words for five more. The rare lane that outlasts those is followed alone.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::bits::planes::{Numbers, add};
use crate::bits::{Chance, Coins, FirstLane, FlatWords, Key, Ones, Word};
use crate::protocol::{Law, Window};

/// The number of windows that are counted together. Their 192 lanes are few enough to be indexed by a byte.
const BATCH: usize = 24;

/// Scratch space for a batch of `decay` or `green` windows. A branch on coins just tossed would stall the processor for
/// longer than the coins take, so each window gets its first coins without a check. About one lane in five then has a
/// trial that still goes on, and those lanes are packed into fresh words.
pub struct Batch<W> {
    keys: [Key; BATCH],
    /// The state of each window after its first coins, one word per window.
    first: Runs,
    packed: Runs,
    /// For each packed lane, its index in `first`.
    origins: [u8; 256],
    word: PhantomData<W>,
}

/// The state of some runs of coins, stored lane by lane: the planes of their cost so far, the counters from which their
/// streams go on, and the trials that are still going.
struct Runs {
    costs: [FlatWords; 4],
    counters: FlatWords,
    going: FlatWords,
}

impl Runs {
    const EMPTY: Self = Self { costs: [FlatWords::EMPTY; _], counters: FlatWords::EMPTY, going: FlatWords::EMPTY };

    /// Tosses `count` coins for the word at `start`. Returns the lanes that go on.
    #[inline(always)]
    fn toss<W: Word, const GREEN: bool>(&mut self, start: usize, mut coins: Coins<W>, count: u32, mut going: W) -> u8 {
        let cost = cost::<W, GREEN>(&mut coins, count, &mut going);
        for (planes, &plane) in self.costs.iter_mut().zip(&cost).take(if GREEN { 1 } else { 4 }) {
            planes.set_word(start, plane);
        }
        self.counters.set_word(start, coins.counters());
        self.going.set_word(start, going);
        going.busy_lanes()
    }
}

impl<W: Word> Batch<W> {
    /// The number of coins that each window gets before any check. It is a power of two, so the lower planes of the
    /// cost are empty in a trial that goes on, and the cost of the packed coins can be ORed into them.
    const FIRST_COINS: u32 = if W::HOLDS_ONE_TRIAL { 4 } else { 8 };
    const PACKED_COINS: u32 = if W::HOLDS_ONE_TRIAL { 3 } else { 5 };

    pub fn new() -> Box<Self> {
        Box::new(Self {
            keys: [Key(0); _],
            first: Runs::EMPTY,
            packed: Runs::EMPTY,
            origins: [0; _],
            word: PhantomData,
        })
    }

    /// Adds, in `trials`, the later transmissions of one window in each turn, unless `stop` is raised.
    #[inline(always)]
    pub fn add_later_transmissions(
        &mut self,
        sum: &mut Numbers<W>,
        window: &Window,
        (turns, stream): (Range<u64>, impl Fn(u64) -> Key),
        trials: W,
        stop: &AtomicBool,
    ) {
        for first in turns.clone().step_by(BATCH) {
            let count = (turns.end - first).min(BATCH as u64) as usize;
            // The keys get a loop of their own, so that they are mixed side by side in vector registers.
            for (index, key) in self.keys[..count].iter_mut().enumerate() {
                *key = stream(first + index as u64);
            }
            self.add_windows(sum, window, count, trials);
            if stop.load(Ordering::Relaxed) {
                return;
            }
        }
    }

    /// Adds to `sum` the cost of the windows of the first `count` keys. It is not inlined, so that all callers share
    /// its kernels.
    fn add_windows(&mut self, sum: &mut Numbers<W>, window: &Window, count: usize, trials: W) {
        match window.law {
            Law::Aloha => kernel!(CostOfAloha, W, add_chances(sum, &window.chances, &self.keys[..count], trials)),
            Law::Green => kernel!(CostOfGreen, W, self.add_runs::<true>(sum, count, window.k - 1, trials)),
            _ => kernel!(CostOfDecay, W, self.add_runs::<false>(sum, count, window.k - 1, trials)),
        }
    }

    /// Adds to `sum` the transmissions after round 0 of the batch's first `windows`, each of which has up to `coins`
    /// coins.
    #[inline(always)]
    fn add_runs<const GREEN: bool>(&mut self, sum: &mut Numbers<W>, windows: usize, coins: u32, trials: W) {
        let first = coins.min(Self::FIRST_COINS);
        let mut busy_lanes = [0; BATCH];
        for (window, busy) in busy_lanes[..windows].iter_mut().enumerate() {
            *busy = self.first.toss::<W, GREEN>(8 * window, Coins::new(self.keys[window]), first, trials);
        }
        if coins > first {
            let lanes = self.pack(busy_lanes);
            let more = (coins - first).min(Self::PACKED_COINS);
            let outlasting = self.toss_packed::<GREEN>(lanes, more);
            self.follow_alone::<GREEN>(sum, outlasting, coins - first - more);
        }
        // Nine planes hold the cost of a whole batch under `decay`, and five under `green`.
        let mut total = [W::NONE; 9];
        let [ones, twos, fours, eights] = &self.first.costs;
        for start in (0..8 * windows).step_by(8) {
            if GREEN {
                add(&mut total[..5], &[ones.word(start)]);
            } else {
                add(&mut total, &[ones.word(start), twos.word(start), fours.word(start), eights.word(start)]);
            }
        }
        let most = if GREEN { 1 } else { coins.min(Self::FIRST_COINS + Self::PACKED_COINS) };
        sum.add(total, windows as u64 * u64::from(most));
    }

    /// Copies the lanes that still go on from `first` into `packed`, without gaps. Returns the number of packed lanes.
    ///
    /// In `first`, window w has the lanes from 8w on, whatever the word. `packed` is cut into words of `W::LANES` lanes.
    #[inline(always)]
    fn pack(&mut self, busy_lanes: [u8; BATCH]) -> u8 {
        let mut len = 0;
        for (group, &busy) in busy_lanes.as_chunks().0.iter().enumerate() {
            for bit in Ones(u64::from_le_bytes(busy)) {
                let origin = (64 * group + bit) as u8;
                self.origins[usize::from(len)] = origin;
                self.packed.counters[len] = self.first.counters[origin];
                self.packed.going[len] = self.first.going[origin];
                len += 1;
            }
        }
        // The last packed word may be partly filled, and must not go on in lanes from an earlier batch.
        self.packed.going.set_word(len.into(), W::NONE);
        len
    }

    /// Tosses more `coins` for the packed lanes, and adds their cost to the windows that they came from. Returns, for
    /// each packed word, the lanes that still go on.
    #[inline(always)]
    fn toss_packed<const GREEN: bool>(&mut self, lanes: u8, coins: u32) -> [u8; BATCH] {
        let Self { first, packed, origins, .. } = self;
        let mut busy_lanes = [0; BATCH];
        for (start, busy) in (0..lanes.into()).step_by(W::LANES).zip(&mut busy_lanes) {
            let stream = Coins::at(packed.counters.word(start));
            *busy = packed.toss::<W, GREEN>(start, stream, coins, packed.going.word(start));
        }
        for lane in 0..lanes {
            let origin = origins[usize::from(lane)];
            for (planes, more) in first.costs.iter_mut().zip(&packed.costs).take(if GREEN { 1 } else { 3 }) {
                planes[origin] |= more[lane];
            }
        }
        busy_lanes
    }

    /// Follows each lane that outlasts the packed coins on its own, for at most `coins` more, and adds its cost to
    /// `sum`.
    #[inline(always)]
    fn follow_alone<const GREEN: bool>(&self, sum: &mut Numbers<W>, busy_lanes: [u8; BATCH], coins: u32) {
        for (group, &busy) in busy_lanes.as_chunks().0.iter().enumerate() {
            for bit in Ones(u64::from_le_bytes(busy)) {
                let word = 8 * group + bit / 8;
                let lane = (word * W::LANES + bit % 8) as u8;
                let own_lane = usize::from(self.origins[usize::from(lane)] % 8);
                let mut alone = Coins::at(FirstLane(self.packed.counters[lane]));
                let mut going = FirstLane(self.packed.going[lane]);
                let mut left = coins;
                while going.any() && left > 0 {
                    sum.increment_lane(own_lane, cost::<FirstLane, GREEN>(&mut alone, 1, &mut going)[0].0);
                    left -= 1;
                }
            }
        }
    }
}

#[inline(always)]
fn add_chances<W: Word>(sum: &mut Numbers<W>, chances: &[f64], streams: &[Key], trials: W) {
    // Most carries end within a few planes, which stay in registers.
    const SMALL: u64 = 7;
    let mut small = [W::NONE; 3];
    let mut added = 0;
    let mut keys = [Key(0); BATCH];
    for (round, &chance) in (0..).zip(chances) {
        let chance = Chance::new::<W>(chance);
        for (key, stream) in keys.iter_mut().zip(streams) {
            *key = stream.child(round);
        }
        for &key in &keys[..streams.len()] {
            add(&mut small, &[Coins::new(key).happens(chance, trials)]);
            added += 1;
            if added == SMALL {
                sum.add(std::mem::replace(&mut small, [W::NONE; 3]), std::mem::take(&mut added));
            }
        }
    }
    sum.add(small, added);
}

/// Returns, as planes, the transmissions from `count` more coins, at most eight. The trials in which the station stops
/// are removed from `going`.
#[inline(always)]
fn cost<W: Word, const GREEN: bool>(coins: &mut Coins<W>, count: u32, going: &mut W) -> [W; 4] {
    let mut cost = [W::NONE; 4];
    if GREEN {
        let before = *going;
        for _ in 0..count {
            *going &= !coins.toss();
        }
        cost[0] = before & !*going;
        return cost;
    }
    // Bit b of the length of a run of ones is the parity of the multiples of 2^b that the run reaches.
    if count >= 4 {
        add_four(&mut cost, coins, going);
    }
    if count >= 8 {
        add_four(&mut cost, coins, going);
        cost[3] = *going;
    }
    for earlier in 0..3 {
        if earlier < count % 4 {
            *going &= coins.toss();
            cost[0] ^= *going;
            cost[1] ^= *going & W::bit_of(0b010, earlier as usize);
        }
    }
    cost
}

#[inline(always)]
fn add_four<W: Word>(cost: &mut [W; 4], coins: &mut Coins<W>, going: &mut W) {
    let one = *going & coins.toss();
    let two = one & coins.toss();
    let three = two & coins.toss();
    *going = three & coins.toss();
    let even = two ^ *going;
    cost[0] ^= one ^ three ^ even;
    cost[1] ^= even;
    cost[2] ^= *going;
}

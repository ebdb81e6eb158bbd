//! Counts what `aloha` windows cost, and `decay` and `green` ones after their round 0. For `decay` this is most of a run's coins.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::bits::coins::counter;
use crate::bits::planes::{Numbers, add};
use crate::bits::{Coins, FirstLane, Key, Ones, Word};
use crate::protocol::{Law, Window};

/// The windows that are counted together.
const BATCH: usize = 24;

/// Room for a batch of `decay` or `green` windows.
///
/// A branch on coins just tossed would stall the processor for longer than they take. So each window gets its first
/// coins unseen. About one lane in five then has a trial that still goes on, and those lanes are packed into fresh words.
pub struct Batch<W> {
    keys: [Key; BATCH],
    costs: [[W; 4]; BATCH],
    going: [W; BATCH],
    /// For each packed lane: 8 times its window plus its lane there, its counter, and its trials.
    origins: [u8; 8 * BATCH],
    packed_counters: [W; BATCH],
    packed_going: [W; BATCH],
}

impl<W: Word> Batch<W> {
    /// A power of two, so the planes below it are empty in a trial that goes on, and can take what follows.
    const FIRST_COINS: u32 = if W::HOLDS_ONE_TRIAL { 4 } else { 8 };
    const PACKED_COINS: u32 = if W::HOLDS_ONE_TRIAL { 3 } else { 5 };

    pub fn new() -> Box<Self> {
        Box::new(Self {
            keys: [Key(0); _],
            costs: [[W::NONE; 4]; _],
            going: [W::NONE; _],
            origins: [0; _],
            packed_counters: [W::NONE; _],
            packed_going: [W::NONE; _],
        })
    }

    /// Adds, in `trials`, the later transmissions of one window for each stream, unless `stop` is raised.
    #[inline(always)]
    pub fn add_later_transmissions(
        &mut self,
        sum: &mut Numbers<W>,
        window: &Window,
        mut streams: impl Iterator<Item = Key>,
        trials: W,
        stop: &AtomicBool,
    ) {
        loop {
            let filled = self.keys.iter_mut().zip(&mut streams).map(|(key, stream)| *key = stream).count();
            self.add_windows(sum, window, filled, trials);
            if filled < BATCH || stop.load(Ordering::Relaxed) {
                return;
            }
        }
    }

    /// Not inlined, so that all callers share its kernels.
    fn add_windows(&mut self, sum: &mut Numbers<W>, window: &Window, count: usize, trials: W) {
        match window.law {
            Law::Aloha => kernel!(CostOfAloha, W, add_chances(sum, &window.chances, &self.keys[..count], trials)),
            Law::Green => kernel!(CostOfGreen, W, self.add_runs::<true>(sum, count, window.k - 1, trials)),
            _ => kernel!(CostOfDecay, W, self.add_runs::<false>(sum, count, window.k - 1, trials)),
        }
    }

    /// For so many `windows`, each of which has `coins`.
    #[inline(always)]
    fn add_runs<const GREEN: bool>(&mut self, sum: &mut Numbers<W>, windows: usize, coins: u32, trials: W) {
        let first = coins.min(Self::FIRST_COINS);
        let mut busy_lanes = [0; BATCH];
        for (window, busy) in busy_lanes[..windows].iter_mut().enumerate() {
            let mut going = trials;
            self.costs[window] = cost::<W, GREEN>(&mut Coins::new(self.keys[window]), first, &mut going);
            self.going[window] = going;
            *busy = going.busy_lanes();
        }
        if coins > first {
            let lanes = self.pack(busy_lanes);
            self.finish_packed::<GREEN>(sum, lanes, coins);
        }
        let mut total = [W::NONE; 9];
        for cost in &self.costs[..windows] {
            if GREEN { add(&mut total[..5], &[cost[0]]) } else { add(&mut total, cost) }
        }
        let most = if GREEN { 1 } else { coins.min(Self::FIRST_COINS + Self::PACKED_COINS) };
        sum.add(total, windows as u64 * u64::from(most));
    }

    /// Returns the number of packed lanes.
    #[inline(always)]
    fn pack(&mut self, busy_lanes: [u8; BATCH]) -> usize {
        let mut len = 0;
        for (group, &busy) in busy_lanes.as_chunks().0.iter().enumerate() {
            for bit in Ones(u64::from_le_bytes(busy)) {
                let origin = 64 * group + bit;
                let (window, lane) = (origin / 8, origin % 8);
                self.origins[len] = origin as u8;
                *self.packed_counters[len / W::LANES].lane_mut(len) =
                    counter(self.keys[window], lane, Self::FIRST_COINS);
                *self.packed_going[len / W::LANES].lane_mut(len) = *self.going[window].lane_mut(lane);
                len += 1;
            }
        }
        len
    }

    /// What the next coins cost goes back to the windows. The odd trial that outlasts them is followed alone, into `sum`.
    #[inline(always)]
    fn finish_packed<const GREEN: bool>(&mut self, sum: &mut Numbers<W>, lanes: usize, coins: u32) {
        let tossed = coins.min(Self::FIRST_COINS + Self::PACKED_COINS);
        for (word, origins) in self.origins[..lanes].chunks(W::LANES).enumerate() {
            let mut going = self.packed_going[word];
            let mut packed = Coins::at(self.packed_counters[word]);
            let mut more = cost::<W, GREEN>(&mut packed, tossed - Self::FIRST_COINS, &mut going);
            for (lane, &origin) in origins.iter().enumerate() {
                let cost = &mut self.costs[usize::from(origin) / 8];
                for (plane, more) in cost.iter_mut().zip(&mut more).take(if GREEN { 1 } else { 3 }) {
                    *plane.lane_mut(origin.into()) |= *more.lane_mut(lane);
                }
            }
            for lane in Ones(u64::from(going.busy_lanes()) & ((1 << origins.len()) - 1)) {
                let origin = usize::from(origins[lane]);
                let mut alone = Coins::at(FirstLane(counter(self.keys[origin / 8], origin % 8, tossed)));
                let mut going = FirstLane(*going.lane_mut(lane));
                let mut left = coins - tossed;
                while going.any() && left > 0 {
                    sum.increment_lane(origin % 8, cost::<FirstLane, GREEN>(&mut alone, 1, &mut going)[0].0);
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
    for (round, &chance) in (0..).zip(chances) {
        for stream in streams {
            add(&mut small, &[Coins::new(stream.child(round)).chance(chance, trials)]);
            added += 1;
            if added == SMALL {
                sum.add(std::mem::replace(&mut small, [W::NONE; 3]), std::mem::take(&mut added));
            }
        }
    }
    sum.add(small, added);
}

/// The transmissions from `count` more coins, at most eight, of a station that is still `going`.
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

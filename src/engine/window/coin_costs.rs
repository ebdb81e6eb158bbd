//! Counts what `aloha` windows cost, and `decay` and `green` ones after their round 0. For `decay` this is most of a run's coins.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::bits::planes::{Numbers, add};
use crate::bits::{Coins, Key, Word};
use crate::protocol::{Law, Window};

/// The coins that are tossed unseen. They decide all 512 trials of a window seven times in eight, and a branch on
/// coins just tossed would stall the processor for longer than they take.
const UNSEEN: u32 = 12;
/// The windows whose unseen coins cost at most 255, a sum that stays in eight registers.
const BATCH: usize = 21;

/// Adds, in `trials`, the later transmissions of one window for each stream, unless `stop` is raised.
#[inline(always)]
pub fn add_later_transmissions<W: Word>(
    sum: &mut Numbers<W>,
    window: &Window,
    mut streams: impl Iterator<Item = Key>,
    trials: W,
    stop: &AtomicBool,
) {
    if window.law == Law::Aloha {
        // Most carries end within a few planes, which stay in registers.
        const SMALL: u64 = 7;
        let mut small = [W::NONE; 3];
        let mut added = 0;
        for stream in streams.take_while(|_| !stop.load(Ordering::Relaxed)) {
            for (round, &chance) in (0..).zip(&window.chances) {
                add(&mut small, &[Coins::new(stream.child(round)).chance(chance, trials)]);
                added += 1;
                if added == SMALL {
                    sum.add(std::mem::replace(&mut small, [W::NONE; 3]), std::mem::take(&mut added));
                }
            }
        }
        return sum.add(small, added);
    }
    let count = window.k - 1;
    let mut keys = [Key(0); BATCH];
    let unseen = count.min(if W::HOLDS_ONE_TRIAL { 3 } else { UNSEEN });
    let mut still_going = [W::NONE; BATCH];
    loop {
        let filled = keys.iter_mut().zip(&mut streams).map(|(key, stream)| *key = stream).count();
        let mut batch = [W::NONE; 8];
        let mut undecided = 0u32;
        for (index, &key) in keys[..filled].iter().enumerate() {
            let mut coins = Coins::new(key);
            let mut going = trials;
            add(&mut batch, &cost(window.law, &mut coins, unseen, &mut going));
            still_going[index] = going;
            undecided |= u32::from(going.any()) << index;
        }
        let most = |coins: u32| u64::from(if window.law == Law::Decay { coins } else { 1 });
        sum.add(batch, filled as u64 * most(unseen));
        while undecided != 0 {
            let index = undecided.trailing_zeros() as usize;
            undecided &= undecided - 1;
            let mut coins = Coins::after(keys[index], unseen);
            let mut going = still_going[index];
            let mut left = count - unseen;
            while left > 0 && going.any() {
                let tossed = left.min(4);
                sum.add(cost(window.law, &mut coins, tossed, &mut going), most(tossed));
                left -= tossed;
            }
        }
        if filled < BATCH {
            return;
        }
    }
}

/// The transmissions from `count` more coins, at most twelve, of a station that is still `going`.
#[inline(always)]
fn cost<W: Word>(law: Law, coins: &mut Coins<W>, count: u32, going: &mut W) -> [W; 4] {
    let mut cost = [W::NONE; 4];
    if law == Law::Green {
        let before = *going;
        for _ in 0..count {
            *going &= !coins.toss();
        }
        cost[0] = before & !*going;
        return cost;
    }
    // Bit b of the length of a run of ones is the parity of the multiples of 2^b that the run reaches.
    for fours in 1..=count / 4 {
        let one = *going & coins.toss();
        let two = one & coins.toss();
        let three = two & coins.toss();
        *going = three & coins.toss();
        cost[0] ^= one ^ two ^ three ^ *going;
        cost[1] ^= two ^ *going;
        cost[2] ^= *going;
        cost[3] |= *going & W::bit_of(fours.into(), 1);
    }
    for reached in 1..=count % 4 {
        *going &= coins.toss();
        cost[0] ^= *going;
        cost[1] ^= *going & W::bit_of((reached == 2).into(), 0);
    }
    cost
}

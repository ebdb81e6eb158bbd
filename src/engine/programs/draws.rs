//! A program's draws, for some trials of one lane that have the same argument.

use crate::bits::{Key, LaneCoins, bits_below};
use crate::engine::choices::{COINS_PER_ATTEMPT, GEOMETRIC_DIGITS, geometric_digits};
use crate::program::Value;
use crate::program::syntax::Law;
use crate::program::value::{OVERFLOW, Worked};

/// Draws a number in each of `trials`, and calls `set` with each binary digit and the trials in which it is 1. The
/// argument must be one that the law takes.
#[inline]
pub fn in_lane(
    law: Law,
    argument: Value,
    key: Key,
    lane: usize,
    trials: u64,
    mut set: impl FnMut(usize, u64),
) -> Worked<()> {
    match law {
        Law::Chance => set(0, LaneCoins::new(key, lane).chance(argument.real()?, trials)),
        Law::Geometric => {
            for (digit, chance) in geometric_digits(argument.real()?).enumerate() {
                let ones = LaneCoins::new(key.child(digit as u64), lane).chance(chance, trials);
                if digit == GEOMETRIC_DIGITS && ones != 0 {
                    return Err(OVERFLOW);
                }
                set(digit, ones);
            }
        }
        Law::Uniform => {
            let highest = u64::from((argument.whole()? as u32).saturating_sub(1));
            let mut digits = [0; COINS_PER_ATTEMPT as usize];
            let digits = &mut digits[..bits_below(highest + 1)];
            let mut undrawn = trials;
            for attempt in 0.. {
                let mut coins = LaneCoins::after(key, lane, attempt * COINS_PER_ATTEMPT);
                let mut too_high = 0;
                for (digit, ones) in digits.iter_mut().enumerate() {
                    *ones = coins.toss();
                    too_high = if highest >> digit & 1 == 1 { too_high & *ones } else { too_high | *ones };
                }
                digits.iter().enumerate().for_each(|(digit, ones)| set(digit, ones & undrawn & !too_high));
                undrawn &= too_high;
                if undrawn == 0 {
                    break;
                }
            }
        }
    }
    Ok(())
}

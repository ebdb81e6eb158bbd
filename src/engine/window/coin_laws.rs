//! Decides contests under `decay`, `green` and `aloha`, a stretch of rounds at a time.
//!
//! Under these laws a sender tosses for each round. It draws a stretch of four or eight rounds as one word per round,
//! which holds the trials in which it transmits. All its listeners share these words, and count 0, 1 or many in each
//! round. Only the contests that are still undecided need another stretch.
//!
//! Under `decay` and `green` every participant transmits in round 0. A `decay` sender then goes on until its first coin
//! of 0. A `green` sender transmits once more, at its first coin of 1. Under `aloha` each round has its own chance.
//! Here is one trial of `decay`:
//!
//! ```text
//! sender   coins       round 0   round 1   round 2   round 3   round 4
//! A        1 1 1 0        x         x         x         x         -
//! B        1 0            x         x         -         -         -
//! C        0              x         -         -         -         -
//! count                 many      many        1         1         0
//! ```
//!
//! The listener first hears a single in round 2. Under `decay` a sender that stops never returns, so an undecided trial
//! needs another stretch only if the last round had a collision.

use super::senders::{SenderRole, Senders, Slot};
use crate::bits::{Chance, Coins, Count, Key, Word};
use crate::engine::choices::{Choice, Turn};
use crate::protocol::Law;

/// The rounds in a short stretch, which decides most contests of two rivals in a few trials. Stretches are kept small
/// so that their counts fit in registers.
pub const SHORT: usize = 4;
/// The rounds in a long stretch, which decides most contests of dozens of rivals.
pub const LONG: usize = 8;
/// The number of words that a sender draws for a stretch: the word at `GOING`, and then, for each round, the trials in
/// which the sender transmits.
pub const WORDS: usize = 1 + LONG;
/// The index of the word that holds the trials in which a sender may still transmit after the stretch.
pub const GOING: usize = 0;

/// Draws a sender's next stretch under `decay` or `green` into `words`, in the trials in which it is still `going`. The
/// window has `rounds_left` more rounds.
#[inline(always)]
pub fn draw<W: Word, const ROUNDS: usize>(
    law: Law,
    mut coins: Coins<W>,
    mut going: W,
    rounds_left: u32,
    words: &mut [W],
) {
    if law == Law::Decay && rounds_left as usize >= ROUNDS {
        for transmits in &mut words[1..=ROUNDS] {
            going &= coins.toss();
            *transmits = going;
        }
        words[GOING] = going;
        return;
    }
    let stops_after_sending = W::bit_of((law == Law::Green).into(), 0);
    for (round, transmits) in (0..).zip(&mut words[1..=ROUNDS]) {
        if round >= rounds_left {
            *transmits = W::NONE;
            going = W::NONE;
            continue;
        }
        *transmits = going & coins.toss();
        going = (going & stops_after_sending) ^ *transmits;
    }
    words[GOING] = going;
}

/// Draws a sender's stretch under `aloha` into `words`, from round `first`, in the trials in which it is `going`.
#[inline(always)]
pub fn draw_aloha<W: Word, const ROUNDS: usize>(stream: Key, chances: &[f64], first: u32, going: W, words: &mut [W]) {
    for (round, transmits) in (first as usize..).zip(&mut words[1..=ROUNDS]) {
        let chance = chances.get(round).copied().unwrap_or(0.0);
        *transmits = Coins::new(stream.child(round as u64)).chance(chance, going);
    }
    words[GOING] = if first as usize + ROUNDS < chances.len() { going } else { W::NONE };
}

/// Chooses the trials in which each sender transmits, in an `aloha` window of one round.
#[inline(always)]
pub fn draw_one_round<W: Word>(senders: &mut Senders<W>, turn: Turn, role: SenderRole, chance: Chance) {
    const BATCH: usize = 16;
    let (slots, in_use) = senders.split();
    for batch in in_use.chunks(BATCH) {
        // The keys get a loop of their own, so that they are mixed side by side in vector registers.
        let mut keys = [Key(0); BATCH];
        for (key, &slot) in keys.iter_mut().zip(batch) {
            *key = slots[slot as usize].key;
        }
        for key in &mut keys {
            *key = key.stream(turn, Choice::Rounds).child(0);
        }
        for (&key, &slot) in keys.iter().zip(batch) {
            let sender = &mut slots[slot as usize];
            sender.choose(Coins::new(key).happens(chance, sender.trials(role)));
        }
    }
}

/// Strikes out of `trials` those in which the listener hears a single in this stretch. Returns the trials in which
/// it may yet hear one, and for each round those in which it has the first single.
#[inline(always)]
pub fn listen<W: Word, const ROUNDS: usize>(
    law: Law,
    rivals: &[Slot],
    drawn: &[[W; WORDS]],
    trials: &mut W,
) -> (W, [W; ROUNDS]) {
    let mut heard = [W::NONE; ROUNDS];
    let mut colliding = W::NONE;
    // A round's count takes two words. If the counts of the stretch do not fit in registers, rounds go two by two.
    let at_once = if W::IN_REGISTERS > 2 * ROUNDS { ROUNDS } else { 2 };
    for first in (0..ROUNDS).step_by(at_once) {
        let counts = &mut [Count::ZERO; ROUNDS][..at_once];
        for &slot in rivals {
            for (count, &transmits) in counts.iter_mut().zip(&drawn[slot as usize][1 + first..][..at_once]) {
                count.add(transmits);
            }
        }
        for (heard, count) in heard[first..].iter_mut().zip(counts) {
            *heard = *trials & count.single();
            *trials ^= *heard;
            colliding = count.many;
        }
    }
    if law == Law::Decay {
        return (colliding, heard);
    }
    let mut going = W::NONE;
    for &slot in rivals {
        going |= drawn[slot as usize][GOING];
    }
    (going, heard)
}

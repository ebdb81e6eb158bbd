//! `decay`, `green` and `aloha` on a real channel. Each round needs coins of its own.
//!
//! Senders draw a stretch of a few rounds at a time, as on a perfect channel. The listeners then go through those rounds in
//! batches, so that the coins of a whole batch are tossed together:
//!
//! ```text
//! list the listeners that may hear, with their links                 links.rs
//! while some listener may still hear:
//!     the senders of those listeners draw the next stretch
//!     for each batch of listeners, and each round of the stretch:
//!         each listener lists the coins that it needs                air.rs
//!         the coins are tossed                                       tosses.rs
//!         each listener finds the trials in which it has heard       air.rs
//!     drop the trials in which none of a listener's senders can transmit again
//! ```

use std::sync::atomic::{AtomicBool, Ordering};

use super::air::Air;
use super::links::Hopeful;
use super::{Occasion, Real};
use crate::bits::planes::Numbers;
use crate::bits::{Coins, Word};
use crate::engine::choices::{Choice, Transmission};
use crate::engine::window::coin_laws::{self, GOING, SHORT};
use crate::engine::window::frontier::Frontier;
use crate::engine::window::senders::Sender;
use crate::protocol::Law;

/// About the most coins that a batch needs in a round, unless one listener needs more. A list of that length fits in the cache.
const BATCH_TOSSES: usize = 1024;

/// From this index on, a sender has a word for each round of a stretch, with the trials in which it transmits.
const SENT: usize = 1;
/// From this index on, a sender has a word for each round of a stretch, with the trials in which it transmits unspoilt.
const UNSPOILT: usize = SENT + SHORT;

/// The rounds of a window that senders draw at once.
#[derive(Clone, Copy)]
struct Stretch {
    first: u32,
    rounds: usize,
}

impl<W: Word> Real<'_, W> {
    #[inline(always)]
    pub fn play_coins(
        &mut self,
        frontier: &mut Frontier<W>,
        occasion: Occasion,
        drawn: &mut [W],
        last_moments: &mut Numbers<W>,
        stop: &AtomicBool,
    ) {
        self.gather(frontier, occasion);
        let may_end = frontier.listeners.may_finish().any();
        // Under `decay` and `green` round 0 needs no coin, and is a stretch of its own.
        let mut stretch = Stretch { first: 0, rounds: if occasion.window.law == Law::Aloha { SHORT } else { 1 } };
        while !self.hopefuls.is_empty() && !stop.load(Ordering::Relaxed) {
            kernel!(DrawStretch, W, self.draw_stretch(&mut frontier.senders.slots, occasion, stretch, drawn));
            let heard_in = kernel!(HearStretch, W, self.hear_stretch(frontier, occasion, stretch, drawn));
            self.drop_the_hopeless(drawn, occasion.stride);
            for (moment, trials) in (occasion.moment + u64::from(stretch.first)..).zip(heard_in) {
                if may_end && trials.any() {
                    last_moments.assign(trials, moment);
                }
            }
            stretch = Stretch { first: stretch.first + stretch.rounds as u32, rounds: SHORT };
        }
    }

    /// Draws a stretch for each sender of the hopeful listeners.
    #[inline(always)]
    fn draw_stretch(&mut self, senders: &mut [Sender<W>], occasion: Occasion, stretch: Stretch, drawn: &mut [W]) {
        let count = self.want(senders, |_| true);
        for &slot in &self.wanted[..count] {
            let sender = &senders[slot as usize];
            let words = &mut drawn[slot as usize * occasion.stride..][..UNSPOILT + SHORT];
            draw(sender, occasion, stretch.first, words);
            if self.channel.sender_loss > 0.0 {
                for (offset, round) in (0..stretch.rounds).zip(stretch.first..) {
                    let coins = Coins::new(sender.key.spoiling(Transmission { turn: occasion.turn, round }));
                    let sent = words[SENT + offset];
                    words[UNSPOILT + offset] = sent & !coins.chance(self.channel.sender_loss, sent);
                }
            }
        }
    }

    /// Lets the listeners hear a stretch. Returns for each of its rounds the trials in which some listener heard.
    #[inline(always)]
    fn hear_stretch(
        &mut self,
        frontier: &mut Frontier<W>,
        occasion: Occasion,
        stretch: Stretch,
        drawn: &[W],
    ) -> [W; SHORT] {
        let Frontier { listeners, timing, delays, .. } = frontier;
        let most_tosses = self.hopefuls.iter().map(|hopeful| hopeful.most_tosses(delays.len())).fold(1, usize::max);
        let unspoilt = if self.channel.sender_loss > 0.0 { UNSPOILT } else { SENT };
        let mut heard_in = [W::NONE; SHORT];
        for batch in self.hopefuls.chunks_mut(BATCH_TOSSES.div_ceil(most_tosses)) {
            for (offset, round) in (0..stretch.rounds).zip(stretch.first..) {
                let air = Air {
                    channel: self.channel,
                    links: &self.links,
                    sent: &drawn[SENT + offset..],
                    unspoilt: &drawn[unspoilt + offset..],
                    occasion,
                    round,
                    delays,
                };
                let tosses = self.toss_space.list(batch.len() * most_tosses);
                let tosses = kernel!(ListCoins, W, air.list_all(batch, tosses));
                let counts = tosses.settle();
                for hopeful in batch.iter_mut() {
                    let heard = air.heard(hopeful, counts);
                    heard_in[offset] |= heard;
                    hopeful.trials &= !heard;
                    listeners.open[hopeful.listener] &= !heard;
                    if let Some(timing) = timing {
                        timing.add(listeners.ranks[hopeful.listener], heard, round.into());
                    }
                }
            }
        }
        heard_in
    }

    /// Drops the trials in which none of a listener's senders can transmit again, and the listeners that have no trial left.
    #[inline(always)]
    fn drop_the_hopeless(&mut self, drawn: &[W], stride: usize) {
        let mut kept = 0;
        for index in 0..self.hopefuls.len() {
            let mut going = W::NONE;
            for link in &self.links[self.hopefuls[index].links.clone()] {
                going |= drawn[link.slot as usize * stride + GOING];
            }
            let trials = self.hopefuls[index].trials & going;
            self.hopefuls[kept] = Hopeful { trials, ..self.hopefuls[index].clone() };
            kept += usize::from(trials.any());
        }
        self.hopefuls.truncate(kept);
    }
}

/// Draws a sender's stretch from round `first` into `words`. On entry `words` must hold the sender's previous stretch,
/// if there was one.
#[inline(always)]
fn draw<W: Word>(sender: &Sender<W>, Occasion { window, turn, role, .. }: Occasion, first: u32, words: &mut [W]) {
    let going = if first == 0 { sender.trials(role) } else { words[GOING] };
    let stream = sender.key.stream(turn, Choice::Rounds);
    match (window.law, first) {
        (Law::Aloha, _) => coin_laws::draw_aloha::<W, SHORT>(stream, &window.chances, first, going, words),
        (_, 0) => words[..2].fill(going),
        (law, _) => {
            coin_laws::draw::<W, SHORT>(
                law,
                Coins::after(stream, first - 1),
                going,
                window.k.saturating_sub(first),
                words,
            );
        }
    }
}

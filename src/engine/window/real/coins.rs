//! `decay`, `green` and `aloha` on a real channel, a few rounds at a time. Each round needs coins of its own.
//!
//! Senders draw their stretches as on a perfect channel. In each round the listener picks a transmission that no other
//! audible one blocks, and hears it if it is intact. Where a lost packet is noise, loss cannot change what is picked,
//! so only the picked transmission needs a coin. Where a lost packet is silent, every transmission needs its coin
//! first. Here is one round under the rule `collision`, with lost packets in brackets:
//!
//! ```text
//! trial                      0      1      2      3
//! A transmits                x     (x)     x      x
//! B transmits                -      -     (x)     x
//! heard, if loss is noise   yes     no     no     no
//! heard, if loss is silent  yes     no    yes     no
//! ```
//!
//! A trial leaves the contest when the listener hears, or when none of its senders can transmit again. A listener with
//! many neighbours may toss one coin per round in place of its links' coins: see `picking.rs`.

use std::sync::atomic::{AtomicBool, Ordering};

use super::picking::OwnCoins;
use super::{Link, Occasion, Real, intact};
use crate::bits::planes::Numbers;
use crate::bits::{Coins, Count, Word};
use crate::channel::Channel;
use crate::engine::choices::{Choice, Transmission, tosses_for_itself};
use crate::engine::window::coin_laws::{self, GOING, SHORT};
use crate::engine::window::contests::Contest;
use crate::engine::window::frontier::Frontier;
use crate::engine::window::senders::Sender;
use crate::protocol::Law;

/// The digits of a link's coin that are tossed before the first check. It is small because a given sender is picked in
/// few trials of any one round.
const DIGITS: u32 = 6;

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
        let Frontier { layout, listeners, senders, awake, timing, block, delays, .. } = frontier;
        self.contests.clear();
        let mut start = 0;
        for (listener, (&rank, &open)) in (0..).zip(listeners.ranks.iter().zip(&listeners.open)) {
            let trials = open & *awake;
            if !trials.any() {
                continue;
            }
            let end = self.gather(layout, senders, (rank, trials), occasion.role, start);
            self.contests.extend((start < end).then_some(Contest { trials, listener, rivals: start..end }));
            start = end;
        }
        let may_end = listeners.may_finish().any();
        let mut first = 0;
        while !self.contests.is_empty() && !stop.load(Ordering::Relaxed) {
            self.forget_draws(senders.slots.len());
            // Under `decay` and `green` round 0 needs no coin, and is a stretch of its own.
            let rounds = if first == 0 && occasion.window.law != Law::Aloha { 1 } else { SHORT };
            let mut heard_in = [W::NONE; SHORT];
            for contest in &mut self.contests {
                let links = &self.links[contest.rivals.clone()];
                let mut going = W::NONE;
                for link in links {
                    let slot = link.slot as usize;
                    let words = &mut drawn[slot * occasion.stride..][..=SHORT];
                    if std::mem::replace(&mut self.stamps[slot], self.stamp) != self.stamp {
                        draw(&senders.slots[slot], occasion, first, words);
                    }
                    going |= words[GOING];
                }
                let listener = contest.listener as usize;
                let station = layout.station(listeners.ranks[listener]);
                let air = Air { channel: self.channel, links, senders: &senders.slots, drawn, occasion, station };
                let neighbours =
                    layout.row(listeners.ranks[listener]).iter().map(|word| word.bits.count_ones() as usize).sum();
                let own_coins = tosses_for_itself(self.channel, occasion.window.law, neighbours).then(
                    #[inline(always)]
                    || OwnCoins::new(block.child(station.into()), links, delays, occasion),
                );
                let before = contest.trials;
                for (offset, heard_in) in heard_in[..rounds].iter_mut().enumerate() {
                    let heard = air.listen(first, offset, contest.trials, own_coins.as_ref(), &mut self.masks);
                    *heard_in |= heard;
                    contest.trials &= !heard;
                    if let Some(timing) = timing {
                        timing.add(listeners.ranks[listener], heard, u64::from(first) + offset as u64);
                    }
                }
                listeners.open[listener] &= contest.trials | !before;
                contest.trials &= going;
            }
            // `retain` would not be inlined, and its test would lose the word's instructions.
            let mut kept = 0;
            for index in 0..self.contests.len() {
                self.contests[kept] = self.contests[index].clone();
                kept += usize::from(self.contests[kept].trials.any());
            }
            self.contests.truncate(kept);
            for (moment, trials) in (occasion.moment + u64::from(first)..).zip(heard_in) {
                if may_end && trials.any() {
                    last_moments.assign(trials, moment);
                }
            }
            first += rounds as u32;
        }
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

/// The transmissions that reach one listener during a stretch of rounds.
struct Air<'a, W> {
    channel: &'a Channel,
    links: &'a [Link],
    senders: &'a [Sender<W>],
    drawn: &'a [W],
    occasion: Occasion<'a>,
    station: u32,
}

impl<W: Word> Air<'_, W> {
    #[inline(always)]
    fn intact(&self, link: &Link, round: u32, trials: W) -> W {
        if !trials.any() {
            return W::NONE;
        }
        let ends = (self.senders[link.slot as usize].key, self.station);
        intact::<W, DIGITS>(self.channel, ends, Transmission { turn: self.occasion.turn, round }, link.intact, trials)
    }

    /// Returns the `trials` in which the listener hears something in round `first + offset`.
    #[inline(always)]
    fn listen(&self, first: u32, offset: usize, trials: W, own_coins: Option<&OwnCoins<W>>, room: &mut [[W; 2]]) -> W {
        let round = first + offset as u32;
        let drops_the_lost = self.channel.drops_the_lost();
        let all_block = self.links[0].blockers as usize == self.links.len();
        let mut all = Count::<W>::ZERO;
        for (link, [audible, _]) in self.links.iter().zip(room.iter_mut()) {
            let sent = trials & self.drawn[link.slot as usize * self.occasion.stride + 1 + offset];
            // Where two packets have collided already, a third needs no coin.
            let may_matter = if all_block { sent & !all.many } else { sent };
            *audible = if drops_the_lost { self.intact(link, round, may_matter) } else { sent };
            all.add(*audible);
        }
        if !(if all_block { all.single() } else { all.some }).any() {
            return W::NONE;
        }
        let is_spoilable = self.channel.sender_loss > 0.0;
        if let Some(coins) = own_coins.filter(|coins| coins.is_even && all_block && !is_spoilable) {
            return coins.intact(round, self.links[0].intact, all.single());
        }
        let (mut blockers, mut counted) = if all_block { (all, self.links.len()) } else { (Count::ZERO, 0) };
        let mut heard = W::NONE;
        for index in 0..self.links.len() {
            let link = &self.links[index];
            while counted < link.blockers as usize {
                blockers.add(room[counted][0]);
                counted += 1;
            }
            // A link is among its own blockers, so it is blocked where they count many.
            let picked = room[index][0] & !blockers.many;
            match own_coins {
                Some(_) if is_spoilable => room[index][1] = self.intact(&Link { intact: 1.0, ..*link }, round, picked),
                Some(_) => room[index][1] = picked,
                None if drops_the_lost => heard |= picked,
                None => heard |= self.intact(link, round, picked),
            }
        }
        let Some(coins) = own_coins else { return heard };
        coins.any_intact(round, self.links, room, all.some)
    }
}

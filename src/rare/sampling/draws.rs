//! What senders do in one window: as the protocol says, or given that one listener hears none of them.
//!
//! A *draw* is a few words. Under `bins` it is the round within the window. Under the other laws it has a bit for each
//! round.

use crate::bits::Ones;
use crate::dice::Dice;
use crate::protocol::{Ladder, Law, Turnout, Window};
use crate::rare::silence::{COIN_ROUNDS, Silence, last_sender};

/// The draws of all senders in one window.
#[derive(Default)]
pub struct Draws {
    words: Vec<u64>,
    width: usize,
    /// The draw of a sender that does not transmit.
    nothing: u64,
    rounds: Vec<u64>,
    /// The work of one draw.
    pub cost: u64,
}

impl Draws {
    /// Prepares for a new window, in which no sender transmits until it has drawn.
    pub fn reset(&mut self, window: &Window, senders: usize) {
        self.width = if window.law == Law::Aloha { window.k.div_ceil(64) as usize } else { 1 };
        self.nothing = if matches!(window.law, Law::Bins(_)) { u64::MAX } else { 0 };
        self.cost = 12 + 4 * window.chances.len() as u64;
        self.words.clear();
        self.words.resize(senders * self.width, self.nothing);
    }

    fn of(&self, sender: u32) -> &[u64] {
        &self.words[sender as usize * self.width..][..self.width]
    }

    pub fn is_silent(&self, sender: u32) -> bool {
        self.of(sender).iter().all(|&word| word == self.nothing)
    }

    pub fn undo(&mut self, sender: u32) {
        self.words[sender as usize * self.width..][..self.width].fill(self.nothing);
    }

    /// Calls `each` with the rounds in which a sender transmits.
    pub fn for_each_round(&self, sender: u32, mut each: impl FnMut(u64)) {
        if self.nothing == u64::MAX {
            return self.round(sender).into_iter().for_each(each);
        }
        for (first, &word) in (0..).step_by(64).zip(self.of(sender)) {
            Ones(word).for_each(|bit| each(first + bit as u64));
        }
    }

    /// Under `bins`, the round of a sender that transmits.
    pub fn round(&self, sender: u32) -> Option<u64> {
        Some(self.words[sender as usize]).filter(|&round| round != self.nothing)
    }

    pub fn set_round(&mut self, sender: u32, round: u64) {
        self.words[sender as usize] = round;
    }

    /// Draws as the protocol says, for a sender that is due.
    pub fn draw(&mut self, window: &Window, sender: u32, dice: &mut Dice) {
        if !dice.chance(turnout(window)) {
            return;
        }
        match window.law {
            Law::Bins(ladder) => {
                let passed = (1..ladder.one_of).take_while(|_| dice.chance(ladder.go_on)).count() as u64;
                self.set_round(sender, passed * u64::from(window.k) + dice.below(window.k as usize) as u64);
            }
            Law::Decay | Law::Green => self.toss(window, sender, dice),
            Law::Aloha => (0..window.chances.len()).for_each(|round| self.try_round(window, sender, round, dice)),
            Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
        }
    }

    fn toss(&mut self, window: &Window, sender: u32, dice: &mut Dice) {
        let coins = dice.coins();
        // After round 0, `green` transmits only at the lowest 1 of the coins, and `decay` throughout the run of 1s that
        // starts at the lowest bit.
        let later =
            if window.law == Law::Green { coins & coins.wrapping_neg() } else { coins & !coins.wrapping_add(1) };
        let within = u64::MAX >> (COIN_ROUNDS - window.k.min(COIN_ROUNDS));
        self.words[sender as usize] = (1 | later << 1) & within;
    }

    fn try_round(&mut self, window: &Window, sender: u32, round: usize, dice: &mut Dice) {
        let word = &mut self.words[sender as usize * self.width + round / 64];
        *word &= !(1 << (round % 64));
        *word |= u64::from(dice.chance(window.chances[round])) << (round % 64);
    }

    /// The first round of the window in which exactly one of these senders transmits.
    pub fn first_single(&mut self, senders: &[u32]) -> Option<u64> {
        if self.nothing == u64::MAX {
            self.rounds.clear();
            self.rounds.extend(senders.iter().map(|&sender| self.words[sender as usize]));
            self.rounds.sort_unstable();
            let single = self.rounds.chunk_by(u64::eq).find(|run| run.len() == 1)?;
            return Some(single[0]).filter(|&round| round != self.nothing);
        }
        (0..self.width).find_map(|word| {
            let sent = senders.iter().map(|&sender| self.of(sender)[word]);
            let (once, twice) = sent.fold((0, 0), |(once, twice), sent| (once | sent, twice | (once & sent)));
            let singles: u64 = once & !twice;
            (singles != 0).then(|| 64 * word as u64 + u64::from(singles.trailing_zeros()))
        })
    }

    /// Draws for senders that are due, from their exact law given that they make no single. It must be possible for
    /// them to make none.
    pub fn draw_no_single(&mut self, window: &Window, silence: &Silence, senders: &mut [u32], dice: &mut Dice) {
        dice.shuffle(senders);
        let taking_part = match silence.turnout.get(senders.len()) {
            Some(chances) => dice.choose(chances.iter().zip(&silence.taking_part).map(|(a, b)| a * b)),
            None => senders.len(),
        };
        let senders = &mut senders[..taking_part];
        match window.law {
            Law::Bins(ladder) => self.share_windows(ladder, window.k, silence, senders, dice),
            // At least one try in ten succeeds.
            Law::Decay | Law::Green => loop {
                senders.iter().for_each(|&sender| self.toss(window, sender, dice));
                if self.first_single(senders).is_none() {
                    return;
                }
            },
            Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
            Law::Aloha if senders.len() == 1 => {}
            Law::Aloha => (0..window.chances.len()).for_each(|round| self.spoil_round(window, senders, round, dice)),
        }
    }

    /// Redraws one `aloha` round until it has no single. With two or more senders, a try succeeds at least half of the
    /// time.
    fn spoil_round(&mut self, window: &Window, senders: &[u32], round: usize, dice: &mut Dice) {
        loop {
            senders.iter().for_each(|&sender| self.try_round(window, sender, round, dice));
            if senders.iter().filter(|&&sender| self.of(sender)[round / 64] >> (round % 64) & 1 == 1).count() != 1 {
                return;
            }
        }
    }

    fn share_windows(&mut self, ladder: Ladder, k: u32, silence: &Silence, mut senders: &mut [u32], dice: &mut Dice) {
        for step in 0..ladder.one_of as usize {
            let count = senders.len();
            if count == 0 {
                return;
            }
            let weight = |later: &[f64], pass: usize| {
                silence.passing[count][pass] * silence.one_window[count - pass] * later[pass]
            };
            let later = silence.from_window.get(step + 1);
            let passing = later.map_or(0, |later| dice.choose((0..=count).map(|pass| weight(later, pass))));
            let (staying, rest) = senders.split_at_mut(count - passing);
            self.share_rounds(step as u64 * u64::from(k), k, silence, staying, dice);
            senders = rest;
        }
    }

    /// Runs the recurrence of [`Silence::shared_rounds`] backwards. The senders are in a random order.
    fn share_rounds(&mut self, start: u64, k: u32, silence: &Silence, senders: &[u32], dice: &mut Dice) {
        let mut used = dice.choose(silence.shared_rounds[senders.len()].iter().copied());
        self.rounds.clear();
        while self.rounds.len() < used {
            let round = start + dice.below(k as usize) as u64;
            if !self.rounds.contains(&round) {
                self.rounds.push(round);
            }
        }
        let mut left = senders.len();
        while left > 0 {
            let terms = last_sender(&silence.shared_rounds, k, left, used);
            if dice.choose(terms.into_iter()) == 0 {
                self.set_round(senders[left - 1], self.rounds[dice.below(used)]);
                left -= 1;
            } else {
                used -= 1;
                left -= 2;
                senders[left..left + 2].iter().for_each(|&sender| self.set_round(sender, self.rounds[used]));
            }
        }
    }
}

fn turnout(window: &Window) -> f64 {
    if let Turnout::Chance(chance) = window.turnout { chance } else { 1.0 }
}

/// The chance that a sender that is due draws this round of a `bins` window.
pub fn chance_of_round(window: &Window, ladder: Ladder, round: u64) -> f64 {
    let step = round / u64::from(window.k);
    let stays = if step + 1 == u64::from(ladder.one_of) { 1.0 } else { 1.0 - ladder.go_on };
    turnout(window) * libm::pow(ladder.go_on, step as f64) * stays / f64::from(window.k)
}

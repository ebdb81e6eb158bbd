//! Tables of *silence*: the chance that a listener hears no single in one window, by the number of its senders that are
//! due in that window. The ceilings and the samplers are built on these tables.
//!
//! Take a `bins` window of four rounds. A lone sender always makes a single, so its silence is 0. Two senders make none
//! if they pick the same round, which has chance 1/4. Three must all pick the same round: 1/16. Four either all share
//! one round (1/64) or form two pairs (9/64), which gives 5/32. So silence does not simply fall or rise with the number
//! of senders, and a bound must take the worst of all possible numbers.
//!
//! Under `bins` the tables grow one sender at a time, by the number of rounds in use. Under `decay` and `green` they
//! are worked out backwards from the last round. Every sum has positive terms, so nothing cancels, and 1e-200 is as
//! exact as 0.1.

use crate::protocol::{Law, Schedule, Turnout, Window};

/// Stands for any probability that is above 0 and too small for a double to hold in full.
pub const TINY: f64 = 1e-300;

/// The rounds for which the coins of `decay` and `green` are followed. A station's coins go on for longer with
/// probability 2^-63, which is far inside the allowance for rounding.
pub const COIN_ROUNDS: u32 = 64;

const MOST_SENDERS: usize = 512;
/// The most steps that building a schedule's tables may take. This limit makes the tables stop short of `MOST_SENDERS`
/// only where a phase has many windows.
const MOST_STEPS: f64 = 2e8;

/// A triangular table, in which row m has an entry for each number from 0 to m.
type Triangle = Vec<Vec<f64>>;

/// One window's silence, with the terms that it is the sum of.
pub struct Silence {
    /// The silence by the number of senders that are due.
    due: Vec<f64>,
    /// The silence by the number of senders that do take part. It differs from `due` only under a turnout by chance.
    pub taking_part: Vec<f64>,
    /// Under a turnout by chance: the chance that j of m due senders take part. Empty under any other turnout.
    pub turnout: Triangle,
    /// Under `bins`: the chance that m senders use j rounds of a window, none of them alone.
    pub shared_rounds: Triangle,
    /// Under `bins`: the silence of m senders in one window of the ladder, which is the sum of row m of
    /// `shared_rounds`.
    pub one_window: Vec<f64>,
    /// In a ladder: the chance that j of m senders pass a window and go on to the next.
    pub passing: Triangle,
    /// For each window of a ladder, the silence from that window on, by the number of senders that got there.
    pub from_window: Vec<Vec<f64>>,
}

impl Silence {
    /// Builds the tables of each window of a schedule, for up to `most_senders` senders or as many as are affordable.
    pub fn of_windows(schedule: &Schedule, most_senders: u32) -> Vec<Self> {
        let steps: u32 = schedule.windows.iter().map(|window| window.one_of().max(COIN_ROUNDS)).sum();
        let affordable = (MOST_STEPS / f64::from(steps)).sqrt() as usize;
        let most = (most_senders as usize).min(MOST_SENDERS).min(affordable);
        schedule.windows.iter().map(|window| Self::new(window, most)).collect()
    }

    fn new(window: &Window, most: usize) -> Self {
        let mut silence = Self {
            due: Vec::new(),
            taking_part: Vec::new(),
            turnout: Vec::new(),
            shared_rounds: Vec::new(),
            one_window: Vec::new(),
            passing: Vec::new(),
            from_window: Vec::new(),
        };
        silence.taking_part = match window.law {
            Law::Bins(ladder) => silence.of_ladder(window.k, ladder.one_of, &binomials(most, ladder.go_on)),
            Law::Decay | Law::Green => of_coins(window, most),
            Law::Aloha => (0..=most).map(|senders| of_aloha(&window.chances, senders)).collect(),
            Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
        };
        for (senders, chance) in silence.taking_part.iter_mut().enumerate() {
            let is_impossible = senders == 1 && window.is_sure();
            *chance = if is_impossible { 0.0 } else { chance.clamp(TINY, 1.0) };
        }
        silence.due = silence.taking_part.clone();
        if let Turnout::Chance(chance) = window.turnout {
            silence.turnout = binomials(most, chance);
            silence.due = mixed(&silence.turnout, |_, taking_part| silence.taking_part[taking_part]);
        }
        silence
    }

    fn of_ladder(&mut self, k: u32, one_of: u32, passing: &Triangle) -> Vec<f64> {
        self.shared_rounds = shared_rounds(k, passing.len() - 1);
        self.one_window = self.shared_rounds.iter().map(|row| row.iter().sum()).collect();
        let mut later = self.one_window.clone();
        self.from_window.push(later.clone());
        for _ in 1..one_of {
            later = mixed(passing, |senders, pass| self.one_window[senders - pass] * later[pass]);
            self.from_window.push(later.clone());
        }
        self.from_window.reverse();
        self.passing.clone_from(passing);
        later
    }

    /// The silence when this many senders are due, or `None` if the tables do not go that far.
    pub fn of(&self, senders: usize) -> Option<f64> {
        self.due.get(senders).copied()
    }

    /// The largest silence for 1 to `most` due senders. Past the tables nothing is known, so the answer there is 1.
    pub fn worst(&self, most: u32) -> f64 {
        self.due.get(1..=most as usize).map_or(1.0, |chances| chances.iter().copied().fold(0.0, f64::max))
    }
}

/// Row m holds the chance that j of m independent tries succeed, if each succeeds with probability `p`.
fn binomials(most: usize, p: f64) -> Triangle {
    let mut rows = vec![vec![1.0]];
    for count in 1..=most {
        let mut row = vec![0.0; count + 1];
        for (successes, chance) in rows[count - 1].iter().enumerate() {
            row[successes] += chance * (1.0 - p);
            row[successes + 1] += chance * p;
        }
        rows.push(row);
    }
    rows
}

/// For each m, the mean of `value(m, j)` when j is drawn with the chances in row m.
fn mixed(chances: &Triangle, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mean = |(m, row): (usize, &Vec<f64>)| row.iter().enumerate().map(|(j, chance)| chance * value(m, j)).sum();
    chances.iter().enumerate().map(mean).collect()
}

fn shared_rounds(k: u32, most: usize) -> Triangle {
    let mut rows = vec![vec![1.0]];
    for senders in 1..=most {
        let row = (0..=senders).map(|used| last_sender(&rows, k, senders, used).iter().sum()).collect();
        rows.push(row);
    }
    rows
}

/// The two terms of an entry of [`Silence::shared_rounds`]: the last sender joins two or more others, or just one.
pub fn last_sender(shared_rounds: &[Vec<f64>], k: u32, senders: usize, used: usize) -> [f64; 2] {
    if used == 0 || 2 * used > senders || used > k as usize {
        return [0.0; 2];
    }
    let k = f64::from(k);
    let unused = k - (used - 1) as f64;
    let joins = shared_rounds[senders - 1][used] * used as f64 / k;
    let pairs = shared_rounds[senders - 2][used - 1] * (senders - 1) as f64 * unused / (k * k);
    [joins, pairs]
}

/// The silence under `decay` or `green`, by the number of senders. It is worked out backwards from the last round, by
/// the number of senders whose coins are still going.
fn of_coins(window: &Window, most: usize) -> Vec<f64> {
    let halves = binomials(most, 0.5);
    let mut later = vec![1.0; most + 1];
    for _ in 1..window.k.min(COIN_ROUNDS) {
        later = mixed(&halves, |going, sending| match (sending, window.law) {
            (1, _) => 0.0,
            (_, Law::Decay) => later[sending],
            _ => later[going - sending],
        });
    }
    later
}

fn of_aloha(chances: &[f64], senders: usize) -> f64 {
    let others = senders.saturating_sub(1) as f64;
    chances.iter().map(|&p| 1.0 - senders as f64 * p * libm::pow(1.0 - p, others)).product()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::no_single;

    #[test]
    fn the_tables_agree_with_the_formulas_for_one_window() {
        let bins = Law::Bins(crate::protocol::Ladder::ONE_WINDOW);
        let formulas = [
            (bins, no_single::bins as fn(u64, u64) -> f64),
            (Law::Decay, no_single::decay),
            (Law::Green, no_single::green),
        ];
        for (law, formula) in formulas {
            for k in [1, 2, 3, 20, 769] {
                let silence = Silence::new(&Window::new(law, k, Turnout::Always), 200);
                for senders in [1, 2, 3, 4, 7, 30, 200] {
                    let expected = formula(senders as u64, k.into()).exp();
                    let found = silence.of(senders).unwrap();
                    assert!((found - expected).abs() <= 1e-8 * expected, "{law:?}, k = {k}, {senders}: {found}");
                }
            }
        }
    }
}

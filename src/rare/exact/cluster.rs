//! The exact joint law of who hears a single in one window, for a *cluster*: a few listeners with senders in common.
//!
//! Senders with the same listeners are one *kind*, and a *group* says how many senders there are of each kind. A table
//! holds a probability for each group of senders that have yet to act and each set of listeners that have heard. One
//! step plays one round: it goes through every part of each group that could transmit, and marks the listeners that are
//! reached by exactly one sender of that part.
//!
//! Under `bins` only the rounds in use get a step, and a binomial coefficient counts the ways to place them in the
//! window. So a long window costs no more steps than there are senders.
//!
//! For example, take two senders and one listener in a `bins` window of four rounds. The senders are of one kind, so
//! the groups have 0, 1 or 2 senders. If one round is in use, both transmit in it and the listener hears nothing. There
//! are 4 choices of that round, so the chance is 4 × (1/4)^2 = 1/4. If two rounds are in use, the listener hears. There
//! are 6 choices of the rounds and 2 orders of the senders, so the chance is 12 × (1/4)^2 = 3/4.

use crate::protocol::{Ladder, Law, Turnout, Window};
use crate::rare::lossy::{Lossy, Reception};
use crate::rare::silence::COIN_ROUNDS;

/// The most entries in a table, and the most ways to split the groups.
const LARGEST: f64 = 4e6;
/// The most senders in a cluster. With more, a count of the ways to choose them could overflow a double.
const MOST_SENDERS: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kind {
    /// A bit for each listener that senders of this kind reach.
    pub listeners: u64,
    pub count: u32,
}

/// Sets of listeners, each with the chance that exactly those hear.
pub type Heard = Vec<(u64, f64)>;

/// The rounds for which a window's coins are followed.
///
/// Under `green`, a sender whose coins outlast them would lack its second transmission. On a lossy channel that can be
/// likelier than losing the transmission, so there the coins are followed until their chance leaves the range of a
/// double.
fn coin_rounds(window: &Window, is_lossy: bool) -> u32 {
    if is_lossy && window.law == Law::Green { 1080 } else { COIN_ROUNDS }
}

/// An estimate of the work that [`law`] would take. It is infinite if the tables would be too large.
pub fn cost(window: &Window, kinds: &[Kind], listeners: usize, is_lossy: bool) -> f64 {
    let counts = || kinds.iter().map(|kind| f64::from(kind.count));
    let senders: f64 = counts().sum();
    let groups: f64 = counts().map(|count| count + 1.0).product();
    let splits: f64 = counts().map(|count| (count + 1.0) * (count + 2.0) / 2.0).product();
    let sets = libm::exp2(listeners as f64);
    if splits.max(groups * sets) > LARGEST || senders > f64::from(MOST_SENDERS) {
        return f64::INFINITY;
    }
    let steps = match window.law {
        Law::Bins(ladder) => f64::from(ladder.one_of) * senders.min(window.k.into()),
        Law::Decay | Law::Green => window.k.min(coin_rounds(window, is_lossy)).into(),
        Law::Aloha | Law::Slots => window.k.into(),
    };
    let a_split = if is_lossy { 10.0 + sets * (1.0 + listeners as f64 / 2.0) } else { sets.sqrt() };
    1000.0 + 10.0 * splits + steps * (100.0 + 2.0 * groups * sets + splits * a_split)
}

/// A lossy channel, and for each kind its arcs to the listeners.
pub type Losses<'a> = (&'a Lossy<'a>, &'a [&'a [Option<Reception>]]);

/// The chance of each set of listeners hearing in the first `rounds` rounds of a window in which all these senders are
/// due.
pub fn law(window: &Window, rounds: u64, kinds: &[Kind], listeners: usize, losses: Option<Losses>) -> Heard {
    let mut cluster = Cluster::new(kinds, listeners);
    if let Some(losses) = losses {
        cluster.hearing = (0..cluster.groups.len()).map(|group| hearing(group, kinds, listeners, losses)).collect();
    }
    let turnout = if let Turnout::Chance(chance) = window.turnout { chance } else { 1.0 };
    let mut table = vec![0.0; cluster.groups.len() * cluster.sets];
    let taking_part = cluster.powers(turnout);
    let absent = cluster.powers(1.0 - turnout);
    let everyone = cluster.groups.len() - 1;
    for &(part, ways) in &cluster.groups[everyone].parts {
        let chance = taking_part[cluster.groups[part].size] * absent[cluster.groups[everyone - part].size];
        table[part * cluster.sets] = ways * chance;
    }
    match window.law {
        Law::Bins(ladder) => table = cluster.ladder(table, ladder, window.k, rounds),
        Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
        Law::Aloha => {
            for &chance in &window.chances[..rounds as usize] {
                table = cluster.step(&table, chance, 1.0 - chance, |group, _| group);
            }
        }
        Law::Decay | Law::Green => {
            table = cluster.step(&table, 1.0, 0.0, |group, _| group);
            let is_decay = window.law == Law::Decay;
            for _ in 1..rounds.min(coin_rounds(window, losses.is_some()).into()) {
                table = cluster.step(&table, 0.5, 0.5, |group, part| if is_decay { part } else { group - part });
            }
        }
    }
    let chance_of = |set: usize| table.iter().skip(set).step_by(cluster.sets).sum();
    (0..cluster.sets).map(|set| (set as u64, chance_of(set))).filter(|&(_, chance)| chance > 0.0).collect()
}

/// For each listener, the chances that it hears and that it does not, in a round in which just this group transmits.
fn hearing(mut group: usize, kinds: &[Kind], listeners: usize, (lossy, arcs): Losses) -> Vec<[f64; 2]> {
    let mut reaching = vec![Vec::new(); listeners];
    for (kind, arcs) in kinds.iter().zip(arcs) {
        let radix = kind.count as usize + 1;
        for (reaching, arc) in reaching.iter_mut().zip(*arcs) {
            reaching.extend(std::iter::repeat_n(*arc, group % radix).flatten());
        }
        group /= radix;
    }
    reaching.iter_mut().map(|arcs| lossy.chances(arcs)).collect()
}

/// Adds `weight` times a `row` of sets to `target`, after each listener that has not heard has had its `chances`.
fn add_heard(target: &mut [f64], row: &[f64], weight: f64, chances: &[[f64; 2]], room: &mut Vec<f64>) {
    room.clear();
    room.extend(row.iter().map(|chance| weight * chance));
    for (listener, &[hears, misses]) in chances.iter().enumerate().filter(|(_, chances)| chances[0] > 0.0) {
        for sets in room.chunks_mut(2 << listener) {
            let (without, with) = sets.split_at_mut(1 << listener);
            for (without, with) in without.iter_mut().zip(with) {
                *with += *without * hears;
                *without *= misses;
            }
        }
    }
    target.iter_mut().zip(room).for_each(|(sum, chance)| *sum += *chance);
}

/// A number of senders of each kind. Groups are numbered in a mixed radix with one digit per kind, so taking a part out
/// of a group is a subtraction of their numbers.
#[derive(Clone)]
struct Group {
    size: usize,
    /// A bit for each listener that at least one sender of the group reaches.
    once: usize,
    /// A bit for each listener that at least two senders of the group reach.
    twice: usize,
    /// The groups contained in this one, each with the number of ways to choose its senders.
    parts: Vec<(usize, f64)>,
}

struct Cluster {
    groups: Vec<Group>,
    /// The number of sets of listeners.
    sets: usize,
    /// On a lossy channel: for each group that transmits, each listener's chances of hearing and of not hearing. Empty
    /// on a perfect channel, where exactly the singles are heard.
    hearing: Vec<Vec<[f64; 2]>>,
}

impl Cluster {
    fn new(kinds: &[Kind], listeners: usize) -> Self {
        let mut groups = vec![Group { size: 0, once: 0, twice: 0, parts: vec![(0, 1.0)] }];
        for kind in kinds {
            let radix = groups.len();
            let reached = kind.listeners as usize;
            for count in 1..=kind.count as usize {
                for without in 0..radix {
                    let Group { size, once, twice, ref parts } = groups[without];
                    let mut wider = Vec::new();
                    let mut ways_to_take = 1.0;
                    for taken in 0..=count {
                        wider.extend(parts.iter().map(|&(part, ways)| (part + taken * radix, ways * ways_to_take)));
                        ways_to_take *= (count - taken) as f64 / (taken + 1) as f64;
                    }
                    let twice = twice | if count > 1 { reached } else { once & reached };
                    groups.push(Group { size: size + count, once: once | reached, twice, parts: wider });
                }
            }
        }
        Self { groups, sets: 1 << listeners, hearing: Vec::new() }
    }

    /// The powers of `base`, with exponents from 0 to the number of senders.
    fn powers(&self, base: f64) -> Vec<f64> {
        let senders = self.groups.last().map_or(0, |everyone| everyone.size);
        std::iter::successors(Some(1.0), |power| Some(power * base)).take(senders + 1).collect()
    }

    /// One round, in which each sender transmits with weight `sends` and does not with weight `rests`.
    /// `next` says who has yet to act, from the group and the part of it that transmitted.
    fn step(&self, table: &[f64], sends: f64, rests: f64, next: impl Fn(usize, usize) -> usize) -> Vec<f64> {
        self.weighted_step(table, &self.powers(sends), &self.powers(rests), next)
    }

    /// Plays one round, in which a part of a group transmits. The part's weight is `sending` at the number of senders
    /// that transmit, times `resting` at the number that do not. `next` gives the group that has yet to act.
    fn weighted_step(
        &self,
        table: &[f64],
        sending: &[f64],
        resting: &[f64],
        next: impl Fn(usize, usize) -> usize,
    ) -> Vec<f64> {
        let mut after = vec![0.0; table.len()];
        let mut room = Vec::new();
        let mut possible: Vec<(usize, f64)> = Vec::new();
        for (number, (group, row)) in self.groups.iter().zip(table.chunks(self.sets)).enumerate() {
            possible.clear();
            possible.extend(row.iter().copied().enumerate().filter(|&(_, chance)| chance > 0.0));
            if possible.is_empty() {
                continue;
            }
            for &(part, ways) in &group.parts {
                let Group { size, once, twice, .. } = self.groups[part];
                let weight = ways * sending[size] * resting[group.size - size];
                let target = &mut after[next(number, part) * self.sets..][..self.sets];
                if let Some(chances) = self.hearing.get(part) {
                    add_heard(target, row, weight, chances, &mut room);
                    continue;
                }
                for &(heard, chance) in &possible {
                    target[heard | (once & !twice)] += weight * chance;
                }
            }
        }
        after
    }

    /// Plays the first `rounds` rounds of a `bins` ladder, window by window. Within a window it takes one step per
    /// round in use. Those rounds can be any of the window's, so the number of steps is bounded however long the window
    /// is.
    fn ladder(&self, mut table: Vec<f64>, ladder: Ladder, k: u32, mut rounds: u64) -> Vec<f64> {
        let resting = self.powers(1.0);
        // The chances that a sender gets to the window, and that it transmits after the rounds that count.
        let mut gets_there = 1.0;
        let mut too_late = 0.0;
        for step in 0..ladder.one_of {
            let stays = if step + 1 == ladder.one_of { 1.0 } else { 1.0 - ladder.go_on };
            let one_round = gets_there * stays / f64::from(k);
            let counted = rounds.min(k.into());
            let mut with_used = table.clone();
            for used in 0..counted.min(resting.len() as u64 - 1) {
                let choices = (counted - used) as f64 / (used + 1) as f64;
                let mut sending: Vec<f64> = self.powers(one_round).iter().map(|power| power * choices).collect();
                sending[0] = 0.0;
                with_used = self.weighted_step(&with_used, &sending, &resting, |group, part| group - part);
                table.iter_mut().zip(&with_used).for_each(|(sum, chance)| *sum += chance);
            }
            too_late += one_round * (u64::from(k) - counted) as f64;
            gets_there *= ladder.go_on;
            rounds -= counted;
        }
        let all_too_late = self.powers(too_late);
        for (group, row) in self.groups.iter().zip(table.chunks_mut(self.sets)) {
            row.iter_mut().for_each(|chance| *chance *= all_too_late[group.size]);
        }
        table
    }
}

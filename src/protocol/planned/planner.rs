//! Packs each round with senders, those above the deepest subtrees first.
//!
//! A sender with j shots left and u children that wait may leave u^(1 - 1/j) of them to a collision, and at most half;
//! with its last shot, none. So every station is reached, and the first sender of a round always informs somebody.

use std::cmp::Reverse;

use super::tree::Tree;
use crate::text::arithmetic::snap;

pub struct Plan {
    /// The number of rounds that the plan takes, and at least 1.
    pub frame: u32,
    /// For each station, the rounds of the frame in which it transmits.
    pub slots: Vec<Vec<u32>>,
}

struct Planner<'a> {
    tree: &'a Tree<'a>,
    shots: u32,
    slots: Vec<Vec<u32>>,
    informed: Vec<bool>,
    /// For each station, its children that are not informed, the highest first.
    waiting: Vec<Vec<u32>>,
    /// For each uninformed station, the number of this round's senders in its range, and the last of those senders.
    noise: Vec<(u32, u32)>,
    reached: Vec<u32>,
    /// For each of this round's senders, how many more of its children it may lose.
    slack: Vec<u32>,
}

pub fn plan(tree: &Tree, shots: u32) -> Plan {
    let size = tree.graph.stations();
    let mut planner = Planner {
        tree,
        shots,
        slots: vec![Vec::new(); size],
        informed: vec![false; size],
        waiting: tree.children.clone(),
        noise: vec![(0, 0); size],
        reached: Vec::new(),
        slack: vec![0; size],
    };
    let mut ready = tree.sources.to_vec();
    ready.iter().for_each(|&source| planner.informed[source as usize] = true);
    let mut round = 0;
    loop {
        planner.keep_the_needed(&mut ready);
        if ready.is_empty() {
            return Plan { frame: round.max(1), slots: planner.slots };
        }
        ready.iter().for_each(|&station| planner.try_to_add(station, round));
        planner.end_round(&mut ready);
        round += 1;
    }
}

impl Planner<'_> {
    /// Keeps in `ready` only the stations that have a waiting child, and puts the most urgent first.
    fn keep_the_needed(&mut self, ready: &mut Vec<u32>) {
        ready.retain(|&station| {
            let waiting = &mut self.waiting[station as usize];
            waiting.retain(|&child| !self.informed[child as usize]);
            !waiting.is_empty()
        });
        ready.sort_by_key(|&station| {
            let waiting = &self.waiting[station as usize];
            Reverse((self.tree.heights[waiting[0] as usize], waiting.len()))
        });
    }

    /// The uninformed stations in a sender's range.
    fn listeners(&self, sender: u32) -> impl Iterator<Item = u32> {
        let graph = self.tree.graph;
        let listens =
            move |&station: &u32| !self.informed[station as usize] && graph.quality(sender, station).is_some();
        graph.neighbours(sender).iter().copied().filter(listens)
    }

    /// Whether a child is its parent's highest waiting child, and has children of its own. No collision may delay such
    /// a child.
    fn is_urgent(&self, child: u32) -> bool {
        self.tree.heights[child as usize] > 0 && self.waiting[self.tree.parents[child as usize] as usize][0] == child
    }

    /// The slack that `sender` would have if it also transmitted in this round. `None` if it would lose too many
    /// children, or an urgent one.
    fn own_slack(&self, sender: u32) -> Option<u32> {
        let waiting = &self.waiting[sender as usize];
        let left = f64::from(self.shots - self.slots[sender as usize].len() as u32);
        let count = waiting.len() as f64;
        let tolerated = if left > 1.0 { snap(libm::pow(count, 1.0 - 1.0 / left)).min(count / 2.0) as u32 } else { 0 };
        let mut lost = waiting.iter().filter(|&&child| self.noise[child as usize].0 > 0);
        lost.try_fold(tolerated, |slack, &child| slack.checked_sub(1).filter(|_| !self.is_urgent(child)))
    }

    /// This round's senders that would lose a child if `sender` also transmitted, listed once per child. `None` if one
    /// of them cannot afford its loss.
    fn losers(&mut self, sender: u32) -> Option<Vec<u32>> {
        let mut losers = Vec::new();
        for listener in self.listeners(sender) {
            let parent = self.tree.parents[listener as usize];
            if self.noise[listener as usize] == (1, parent) {
                if self.is_urgent(listener) || self.slack[parent as usize] == 0 {
                    return None;
                }
                losers.push(parent);
            }
        }
        losers.sort_unstable();
        let can_lose = |same: &[u32]| same.len() as u32 <= self.slack[same[0] as usize];
        losers.chunk_by(u32::eq).all(can_lose).then_some(losers)
    }

    fn try_to_add(&mut self, sender: u32, round: u32) {
        let Some(slack) = self.own_slack(sender) else { return };
        let Some(losers) = self.losers(sender) else { return };
        losers.iter().for_each(|&loser| self.slack[loser as usize] -= 1);
        self.slack[sender as usize] = slack;
        self.slots[sender as usize].push(round);
        for listener in self.listeners(sender).collect::<Vec<u32>>() {
            let (senders, _) = self.noise[listener as usize];
            self.reached.extend((senders == 0).then_some(listener));
            self.noise[listener as usize] = (senders + 1, sender);
        }
    }

    fn end_round(&mut self, ready: &mut Vec<u32>) {
        for listener in self.reached.drain(..) {
            let (senders, sender) = std::mem::take(&mut self.noise[listener as usize]);
            if senders == 1 && self.tree.carries(sender, listener) {
                self.informed[listener as usize] = true;
                ready.push(listener);
            }
        }
    }
}

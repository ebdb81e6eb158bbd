//! The trials of one task, in a run or a sweep: which are still to be handed out, and when they are due to be stored.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::time::{Duration, Instant};

use crate::bits::BLOCK;
use crate::engine::Tally;
use crate::stats::{Rate, StoppingRule};
use crate::store::ranges::{are_halves, first_piece, gaps, is_lower_half, size};
use crate::store::row::{Counts, Row};

/// How long trials are collected before a row is written. Rows are a power of two of blocks long, so a kill loses
/// between one and two times this much work.
const ROW_EVERY: Duration = Duration::from_millis(1500);

/// Trials that are due to be stored as one row.
pub struct Due {
    pub trials: Range<u64>,
    pub tally: Tally,
    /// The trials that the task is known to need.
    planned: u64,
}

impl Due {
    /// The row that stores these trials. `template` gives everything but the range, the planned trials and the counts.
    pub fn row(&self, template: &Row) -> Row {
        let counts = Counts::new(&self.tally, template.counts.meters());
        Row { range: (self.trials.start, self.trials.end), planned: self.planned, counts, ..template.clone() }
    }
}

/// Takes tallies in any order and enters them in the order of the trials. So a stopping rule sees the same counts
/// whatever the threads do, and trials that finish early count no more than slow ones.
pub struct Ledger {
    /// The size of the network, which a threshold such as 1/n needs.
    stations: u64,
    rule: StoppingRule,
    unclaimed: VecDeque<Range<u64>>,
    unentered: VecDeque<Range<u64>>,
    early: BTreeMap<u64, Tally>,
    /// The pieces that have been entered and not yet written. Two halves of one range are joined.
    unwritten: Vec<(Range<u64>, Tally)>,
    written: Option<Instant>,
    /// The sum of all tallies that have been due. It is boxed because a sweep may have 100,000 ledgers without a sum.
    sum: Option<Box<Tally>>,
    /// Maps the first trial of each row that the file already has to the row's end and its number of failures.
    stored: BTreeMap<u64, (u64, u64)>,
    /// The number of trials that are done from trial 0 on without a gap, and the number of failures among them.
    prefix: (u64, u64),
    is_met: bool,
}

/// Takes `piece` off the front of `ranges`.
fn advance(ranges: &mut VecDeque<Range<u64>>, piece: &Range<u64>) {
    ranges[0].start = piece.end;
    if ranges[0].is_empty() {
        ranges.pop_front();
    }
}

impl Ledger {
    pub fn new(stations: u64, rule: StoppingRule, wanted: Range<u64>, stored: &[&Row]) -> Self {
        let missing = VecDeque::from(gaps(stored.iter().map(|row| row.trials()), wanted));
        let stored = stored.iter().map(|row| (row.range.0, (row.range.1, row.counts.failures))).collect();
        let unclaimed = missing.clone();
        let early = BTreeMap::new();
        let unwritten = Vec::new();
        let mut ledger = Self {
            stations,
            rule,
            unclaimed,
            unentered: missing,
            early,
            unwritten,
            written: None,
            sum: None,
            stored,
            prefix: (0, 0),
            is_met: false,
        };
        ledger.look();
        ledger
    }

    /// The trials that may still have to be run.
    pub fn remaining(&self) -> u64 {
        size(&self.unentered)
    }

    pub fn unclaimed(&self) -> u64 {
        size(&self.unclaimed)
    }

    /// The number of trials from 0 on that have been entered or were stored, without a gap.
    pub fn unbroken(&self) -> u64 {
        self.prefix.0
    }

    /// The number of values in all the histograms that the ledger holds.
    pub fn values(&self) -> usize {
        let unwritten = self.unwritten.iter().map(|(_, tally)| tally);
        self.early.values().chain(unwritten).chain(self.sum.as_deref()).map(Tally::values).sum()
    }

    /// Removes and returns the sum of all tallies that have been due.
    pub fn take_sum(&mut self) -> Tally {
        self.sum.take().map(|sum| *sum).unwrap_or_default()
    }

    pub fn first_unclaimed(&self) -> u64 {
        self.unclaimed.front().map_or(0, |gap| gap.start)
    }

    /// Hands out at most `blocks` blocks: fewer towards the end, so that the threads finish together.
    pub fn claim(&mut self, blocks: u64, threads: u64) -> Option<Range<u64>> {
        let share = (self.unclaimed() / BLOCK as u64 / (2 * threads)).max(1);
        self.claim_up_to(blocks.min(share))
    }

    pub fn claim_up_to(&mut self, blocks: u64) -> Option<Range<u64>> {
        let gap = self.unclaimed.front()?;
        let piece = first_piece(&(gap.start..gap.end.min(self.rule.next_look(gap.start + 1))), blocks);
        advance(&mut self.unclaimed, &piece);
        self.written.get_or_insert_with(Instant::now);
        Some(piece)
    }

    /// Takes the tally of a piece, and returns what is due.
    pub fn enter(&mut self, start: u64, tally: Tally) -> Vec<Due> {
        self.early.insert(start, tally);
        let mut due = Vec::new();
        while let Some((start, tally)) = self.unentered.front().and_then(|gap| self.early.remove_entry(&gap.start)) {
            let range = start..start + tally.trials;
            let ends_gap = range.end == self.unentered[0].end;
            advance(&mut self.unentered, &range);
            if self.prefix.0 == start {
                self.prefix = (range.end, self.prefix.1 + tally.failures);
                self.look();
            }
            let (range, tally) = self.joined(range, tally);
            let is_due = !is_lower_half(&range) || self.written.is_some_and(|time| time.elapsed() > ROW_EVERY);
            let is_due = ends_gap || self.is_met || (self.unwritten.is_empty() && is_due);
            self.unwritten.push((range, tally));
            if is_due {
                due.extend(self.flush());
            }
        }
        due
    }

    /// Joins a piece with the unwritten pieces before it, for as long as they are the two halves of a longer range.
    fn joined(&mut self, mut range: Range<u64>, mut tally: Tally) -> (Range<u64>, Tally) {
        while let Some((lower, mut sum)) = self.unwritten.pop_if(|(lower, _)| are_halves(lower, &range)) {
            sum.merge(&tally);
            range = lower.start..range.end;
            tally = sum;
        }
        (range, tally)
    }

    /// If no row has been written for `patience`, returns all pieces that have arrived, without waiting for earlier
    /// ones. Under a stopping rule that looks at the results, pieces behind a gap are still held back.
    pub fn flush_after(&mut self, patience: Duration) -> Vec<Due> {
        if self.written.is_none_or(|time| time.elapsed() < patience) {
            return Vec::new();
        }
        if !self.rule.looks() {
            let early = std::mem::take(&mut self.early);
            let come = || early.iter().map(|(&start, tally)| start..start + tally.trials);
            self.unentered = self.unentered.iter().flat_map(|gap| gaps(come(), gap.clone())).collect();
            for (start, tally) in early {
                let piece = self.joined(start..start + tally.trials, tally);
                self.unwritten.push(piece);
            }
        }
        self.flush()
    }

    /// Returns everything that has been entered and not yet written, for the caller to store.
    pub fn flush(&mut self) -> Vec<Due> {
        // An emptied map keeps its allocation, and a sweep may have 100,000 ledgers.
        if self.early.is_empty() {
            self.early = BTreeMap::new();
        }
        self.written = Some(Instant::now());
        let planned = if self.is_met { self.prefix.0 } else { self.rule.next_look(self.prefix.0 + 1) };
        let unwritten = std::mem::take(&mut self.unwritten);
        for (_, tally) in &unwritten {
            self.sum.get_or_insert_default().merge(tally);
        }
        unwritten.into_iter().map(|(trials, tally)| Due { trials, tally, planned }).collect()
    }

    /// Applies the rule to the prefix, and again after each stored row that extends it.
    fn look(&mut self) {
        loop {
            self.is_met = self.rule.is_met(Rate::of(self.prefix.1, self.prefix.0), self.stations);
            if self.is_met {
                self.unclaimed.clear();
                self.unentered.clear();
                return;
            }
            let Some((end, failures)) = self.stored.remove(&self.prefix.0) else { return };
            self.prefix = (end, self.prefix.1 + failures);
        }
    }
}

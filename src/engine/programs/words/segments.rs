//! Cuts a program's code into segments, each of which becomes one circuit, and lists the places where stations wait.
//!
//! A *region* is a basic block together with the later blocks that can be reached only from within the region. A *segment* is
//! what follows one block of a region, mostly its first. Trials enter a segment at that block alone, so one test tells whether
//! a tile has to run the segment at all.
//!
//! Ways that only sources take do not split a region, because few stations take them. Where such a way enters a region, the
//! sources get a segment of their own. The circuit that all other stations run can then treat the values that it has just
//! assigned as known.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::reach::{reached_by_others, reached_without_message};
use super::storage::Width;
use crate::program::Value;
use crate::program::code::{
    Action, BasicBlock, Code, Duration, Effect, End, LINK, Node, RECEIVED, ROUNDS, SENSED, Term, VALUE,
};
use crate::program::syntax::Doing;
use crate::program::value::Binary;

/// A place at which a station waits for the end of an action. Actions that are alike in all of this share a site.
#[derive(PartialEq, Eq, Hash)]
pub struct Site {
    pub action: Action,
    /// The segment in which the station goes on, or `None` if it only returns.
    pub next: Option<usize>,
    /// Whether the timer is set to one less than the action's rounds. See [`rounds_less_one`].
    pub is_one_short: bool,
    /// Whether the station may lack the message here.
    pub may_be_uninformed: bool,
    /// Whether the station can tell later what it heard here, even if it had the message already.
    pub is_attentive: bool,
    /// Whether the value or the strength of a packet that is received here may be read.
    pub reads_packet: bool,
    /// Whether the station may ask if the channel was busy in its last round here.
    pub reads_busy: bool,
}

pub struct Segments {
    /// The block at which each segment starts, in rising order.
    pub first_blocks: Vec<usize>,
    /// For each block, the first block of its region.
    regions: Vec<usize>,
    pub sites: Vec<Site>,
    /// For a block that ends in an action, the number of its site.
    pub site_of_block: Vec<usize>,
    /// Whether it is sure that every packet carries the message.
    pub always_carries: bool,
    /// An upper bound on the binary digits in the rounds of a packet. It is at least 1.
    pub packet_digits: usize,
}

/// Whether a station that gets to a block does nothing more.
pub fn only_returns(block: &BasicBlock) -> bool {
    block.effects.is_empty() && matches!(block.end, End::Halt)
}

/// If a block ends by waiting for `1 + x` rounds, returns `x`. Backoffs often have that form, and a timer that runs one round
/// past zero saves the gates of the sum.
pub fn rounds_less_one(block: &BasicBlock) -> Option<&Term> {
    let (End::Act(action, _), Some(Effect::Assign(ROUNDS, sum))) = (&block.end, block.effects.last()) else {
        return None;
    };
    let waits = action.duration == Duration::Timed && action.doing != Doing::Transmit;
    let rest = match &sum.operands[..] {
        [one, rest] | [rest, one] if one.as_constant() == Some(Value::Whole(1)) => rest,
        _ => return None,
    };
    (waits && sum.node == Node::Binary(Binary::Add) && sum.is_safe && sum.range.is_whole()).then_some(rest)
}

/// An upper bound on the rounds of the packet that a block sends, if it sends one.
fn packet_rounds(block: &BasicBlock) -> Option<i64> {
    let End::Act(Action { doing: Doing::Transmit, duration, .. }, _) = block.end else { return None };
    Some(match block.effects.iter().rfind(|effect| effect.target() == Some(ROUNDS)) {
        _ if duration == Duration::OneRound => 1,
        Some(Effect::Assign(_, rounds)) => rounds.range.high,
        _ => i64::MAX,
    })
}

/// For each block, the first block of its region.
fn regions(code: &Code) -> Vec<usize> {
    let is_common = reached_by_others(code);
    let mut predecessors = vec![Vec::new(); code.blocks.len()];
    for (number, block) in code.blocks.iter().enumerate() {
        for &next in block.end.successors().iter().filter(|&&next| is_common[number] || !is_common[next]) {
            predecessors[next].push(number);
        }
    }
    let mut regions: Vec<usize> = Vec::new();
    for (block, predecessors) in predecessors.iter().enumerate() {
        let jumps_from = |&from: &usize| regions.get(from).filter(|_| !matches!(code.blocks[from].end, End::Act(..)));
        let first = predecessors.first().and_then(jumps_from);
        let is_shared = block != code.start && predecessors.iter().all(|from| jumps_from(from) == first);
        regions.push(first.copied().filter(|_| is_shared).unwrap_or(block));
    }
    regions
}

impl Segments {
    pub fn new(code: &Code) -> Self {
        let without_message = reached_without_message(code);
        let most_rounds = code.blocks.iter().filter_map(packet_rounds).fold(1, i64::max);
        let mut segments = Self {
            first_blocks: Vec::new(),
            regions: regions(code),
            sites: Vec::new(),
            site_of_block: vec![0; code.blocks.len()],
            always_carries: without_message.is_some(),
            packet_digits: Width::of_number(most_rounds).digits,
        };
        segments.first_blocks = segments.entered_blocks(code);
        let mut sites = IndexSet::<Site, foldhash::fast::FixedState>::default();
        for (number, block) in code.blocks.iter().enumerate() {
            let may_be_uninformed = without_message.as_ref().is_none_or(|is_reached| is_reached[number]);
            if let Some(site) = segments.site(code, block, may_be_uninformed) {
                segments.site_of_block[number] = sites.insert_full(site).0;
            }
        }
        Self { sites: sites.into_iter().collect(), ..segments }
    }

    /// Whether a jump between these blocks stays within the circuit that makes it.
    pub fn continues(&self, from: usize, to: usize) -> bool {
        from < to && self.regions[from] == self.regions[to]
    }

    /// The segment that starts at a block.
    pub fn starting_at(&self, block: usize) -> usize {
        self.first_blocks.binary_search(&block).expect("trials enter this block from outside")
    }

    /// The blocks at which trials start, wake, or arrive from another circuit.
    fn entered_blocks(&self, code: &Code) -> Vec<usize> {
        let mut entered = BTreeSet::from_iter(code.actions().map(|(_, next)| next).chain([code.start]));
        for (number, block) in code.blocks.iter().enumerate() {
            entered.extend(block.end.jumps().iter().filter(|&&next| !self.continues(number, next)));
        }
        entered.into_iter().collect()
    }

    /// The site of the action that a block ends in, if it ends in one.
    fn site(&self, code: &Code, block: &BasicBlock, may_be_uninformed: bool) -> Option<Site> {
        let End::Act(action, next) = block.end else { return None };
        let is_read = |variable: usize| action.doing.listens() && code.blocks[next].live[variable];
        let reads_packet = is_read(VALUE) || is_read(LINK);
        let reads_busy = action.doing == Doing::Sense || is_read(SENSED);
        let is_attentive = reads_packet
            || reads_busy
            || is_read(RECEIVED)
            || action.doing == Doing::Receive
            || action.counter.is_some();
        Some(Site {
            action,
            next: (!only_returns(&code.blocks[next])).then(|| self.starting_at(next)),
            is_one_short: rounds_less_one(block).is_some(),
            may_be_uninformed,
            is_attentive,
            reads_packet,
            reads_busy,
        })
    }
}

//! Cuts a program's code into segments, each of which becomes one circuit, and lists the places where stations wait.
//!
//! A *segment* is a basic block together with the later blocks that can be reached only from within the segment. Trials
//! enter it at its first block, so one test tells whether a tile has to run it at all.

use super::informed::reached_without_message;
use super::storage::Width;
use crate::program::Value;
use crate::program::code::{
    Action, BasicBlock, Code, Duration, Effect, End, LINK, Node, RECEIVED, ROUNDS, SENSED, Term, VALUE,
};
use crate::program::syntax::Doing;
use crate::program::value::Binary;

/// A place in the code at which a station waits for the end of an action.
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
    /// The blocks of each segment, in rising order.
    pub blocks: Vec<Vec<usize>>,
    pub of_block: Vec<usize>,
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

fn packet_digits(code: &Code) -> usize {
    let transmits = |block: &&BasicBlock| matches!(block.end, End::Act(action, _) if action.doing == Doing::Transmit && action.duration == Duration::Timed);
    let most_rounds = |block: &BasicBlock| match block.effects.iter().rfind(|effect| effect.target() == Some(ROUNDS)) {
        Some(Effect::Assign(_, rounds)) => rounds.range.high,
        _ => i64::MAX,
    };
    Width::of_number(code.blocks.iter().filter(transmits).map(most_rounds).fold(1, i64::max)).digits
}

impl Segments {
    pub fn new(code: &Code) -> Self {
        let mut jumps_to = vec![Vec::new(); code.blocks.len()];
        for (number, block) in code.blocks.iter().enumerate() {
            block.end.jumps().iter().for_each(|&next| jumps_to[next].push(number));
        }
        let mut is_woken_at = vec![false; code.blocks.len()];
        code.actions().map(|(_, next)| next).chain([code.start]).for_each(|block| is_woken_at[block] = true);
        let mut blocks: Vec<Vec<usize>> = Vec::new();
        let mut of_block: Vec<usize> = Vec::new();
        for (block, sources) in jumps_to.iter().enumerate() {
            let shared = sources.first().and_then(|&first| of_block.get(first)).copied();
            let is_shared = |segment: &usize| sources.iter().all(|&source| of_block.get(source) == Some(segment));
            let segment = shared.filter(|segment| !is_woken_at[block] && is_shared(segment)).unwrap_or(blocks.len());
            blocks.resize(blocks.len().max(segment + 1), Vec::new());
            blocks[segment].push(block);
            of_block.push(segment);
        }
        let mut sites = Vec::new();
        let mut site_of_block = Vec::new();
        let without_message = reached_without_message(code);
        for (number, block) in code.blocks.iter().enumerate() {
            site_of_block.push(sites.len());
            let End::Act(action, next) = block.end else { continue };
            let is_read = |variable: usize| action.doing.listens() && code.blocks[next].live[variable];
            let reads_packet = is_read(VALUE) || is_read(LINK);
            let reads_busy = action.doing == Doing::Sense || is_read(SENSED);
            let is_attentive = reads_packet
                || reads_busy
                || is_read(RECEIVED)
                || action.doing == Doing::Receive
                || action.counter.is_some();
            sites.push(Site {
                action,
                next: (!only_returns(&code.blocks[next])).then_some(of_block[next]),
                is_one_short: rounds_less_one(block).is_some(),
                may_be_uninformed: without_message.as_ref().is_none_or(|is_reached| is_reached[number]),
                is_attentive,
                reads_packet,
                reads_busy,
            });
        }
        Self {
            blocks,
            of_block,
            sites,
            site_of_block,
            always_carries: without_message.is_some(),
            packet_digits: packet_digits(code),
        }
    }
}

//! Finds the places in a program at which every station has the message.
//!
//! Most protocols wait for a packet before they send one. Every packet then carries the message, so the engine need not
//! store or look up which packets do. And a station that has the message, and does not ask what it hears, need not hear.

use crate::program::Value;
use crate::program::code::{CARRIES, Code, Duration, Effect, End, INFORMED, Input, Node, Term};
use crate::program::syntax::Doing;
use crate::program::value::{Binary, Unary};

/// If every packet carries the message, returns for each block whether a station can get there without it.
///
/// The search follows a station that lacks the message, and stops where that station waits for a packet. If the search
/// finds no transmission, the first packet of a trial carries the message, and by induction so does every later one.
pub fn reached_without_message(code: &Code) -> Option<Vec<bool>> {
    let mut effects = code.blocks.iter().flat_map(|block| &block.effects);
    if effects.any(|effect| matches!(effect, Effect::Assign(CARRIES, term) if !is_informed(term))) {
        return None;
    }
    let mut is_reached = vec![false; code.blocks.len()];
    let mut unexplored = vec![code.start];
    while let Some(block) = unexplored.pop() {
        if std::mem::replace(&mut is_reached[block], true) {
            continue;
        }
        match &code.blocks[block].end {
            End::Act(action, _) if action.doing == Doing::Transmit => return None,
            End::Act(action, _) if action.doing == Doing::Receive && action.duration == Duration::Unlimited => {}
            End::Branch(condition, [yes, no]) => match truth_without_message(condition) {
                Some(truth) => unexplored.push(if truth { *yes } else { *no }),
                None => unexplored.extend([yes, no]),
            },
            end => unexplored.extend(end.successors()),
        }
    }
    Some(is_reached)
}

/// Whether a term just says if the station has the message.
fn is_informed(term: &Term) -> bool {
    match (term.node, &term.operands[..]) {
        (Node::Binary(Binary::And), [wanted, has]) => wanted.as_constant() == Some(Value::Whole(1)) && is_informed(has),
        (node, _) => node == Node::Variable(INFORMED),
    }
}

/// The truth of a condition for a station that lacks the message, if that fact decides it.
fn truth_without_message(condition: &Term) -> Option<bool> {
    match condition.node {
        Node::Variable(INFORMED) | Node::Input(Input::IsSource) => Some(false),
        Node::Unary(Unary::Not) => truth_without_message(&condition.operands[0]).map(|truth| !truth),
        _ => None,
    }
}

//! Finds the blocks of a program that some kinds of station can get to.

use crate::program::Value;
use crate::program::code::{Action, CARRIES, Code, Duration, Effect, End, INFORMED, Input, Node, Term};
use crate::program::syntax::Doing;
use crate::program::value::{Binary, Unary};

const IS_SOURCE: Node = Node::Input(Input::IsSource);

/// For each block, whether a station that is not a source can get there.
pub fn reached_by_others(code: &Code) -> Vec<bool> {
    reached(code, &[IS_SOURCE], |_| true)
}

/// If every packet carries the message, returns for each block whether a station can get there without it.
///
/// Most protocols wait for a packet before they send one. The engine then need not store which packets carry the message,
/// and a station that has the message need not hear unless it asks what it heard.
///
/// The search follows a station that lacks the message, and stops where that station waits for a packet. If the search
/// finds no transmission, the first packet of a trial carries the message, and by induction so does every later one.
pub fn reached_without_message(code: &Code) -> Option<Vec<bool>> {
    let mut effects = code.blocks.iter().flat_map(|block| &block.effects);
    if effects.any(|effect| matches!(effect, Effect::Assign(CARRIES, term) if !is_informed(term))) {
        return None;
    }
    let may_hear_nothing = |action: Action| (action.doing, action.duration) != (Doing::Receive, Duration::Unlimited);
    let is_reached = reached(code, &[Node::Variable(INFORMED), IS_SOURCE], may_hear_nothing);
    let mut blocks = code.blocks.iter().zip(&is_reached);
    (!blocks.any(|(block, &is_reached)| {
        is_reached && matches!(block.end, End::Act(action, _) if action.doing == Doing::Transmit)
    }))
    .then_some(is_reached)
}

/// Whether a term just says if the station has the message.
fn is_informed(term: &Term) -> bool {
    match (term.node, &term.operands[..]) {
        (Node::Binary(Binary::And), [wanted, has]) => wanted.as_constant() == Some(Value::Whole(1)) && is_informed(has),
        (node, _) => node == Node::Variable(INFORMED),
    }
}

/// The blocks that a station can get to if some flags are false for it, and it gets past only some actions.
fn reached(code: &Code, false_flags: &[Node], gets_past: impl Fn(Action) -> bool) -> Vec<bool> {
    let mut is_reached = vec![false; code.blocks.len()];
    let mut unexplored = vec![code.start];
    while let Some(block) = unexplored.pop() {
        if std::mem::replace(&mut is_reached[block], true) {
            continue;
        }
        match &code.blocks[block].end {
            End::Act(action, _) if !gets_past(*action) => {}
            End::Branch(condition, [yes, no]) => match truth(condition, false_flags) {
                Some(truth) => unexplored.push(if truth { *yes } else { *no }),
                None => unexplored.extend([yes, no]),
            },
            end => unexplored.extend(end.successors()),
        }
    }
    is_reached
}

/// The truth of a condition, if the flags that are false decide it.
fn truth(condition: &Term, false_flags: &[Node]) -> Option<bool> {
    match condition.node {
        Node::Unary(Unary::Not) => truth(&condition.operands[0], false_flags).map(|truth| !truth),
        node => false_flags.contains(&node).then_some(false),
    }
}

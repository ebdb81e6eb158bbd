//! Finds how far each variable has to count.
//!
//! A protocol often counts the copies that it hears, and then only asks whether there were two. Such a variable has the
//! *cap* 2: the program cannot tell its numbers apart from there on. The engine may then keep any number from the
//! cap up to the true one, and two planes are enough however many copies arrive.

use crate::program::code::{Code, Effect, End, Node, RADIO_VARIABLES, Term, Var};
use crate::program::value::{Binary, Unary};

/// The cap of a variable whose every number matters.
const EXACT: i64 = i64::MAX;

/// What the place in which a term stands can tell apart.
#[derive(Clone, Copy)]
enum Use {
    /// Only the numbers below this cap.
    Below(i64),
    /// The term is stored in this variable, and so needs that variable's cap.
    StoredIn(Var),
}

struct Search {
    /// For each variable, the highest cap that one of its own readers needs.
    needed: Vec<i64>,
    /// For each variable, the variables that are copied or added into it.
    feeders: Vec<Vec<Var>>,
}

/// The cap of each variable.
pub fn caps(code: &Code) -> Vec<i64> {
    let count = code.variables.len();
    let is_exact = |variable: Var| {
        let range = code.variables[variable].range;
        variable < RADIO_VARIABLES || !range.is_whole() || range.low < 0
    };
    let needed = (0..count).map(|variable| if is_exact(variable) { EXACT } else { 0 }).collect();
    let mut search = Search { needed, feeders: vec![Vec::new(); count] };
    for block in &code.blocks {
        for effect in &block.effects {
            let used = if let Effect::Assign(target, _) = *effect { Use::StoredIn(target) } else { Use::Below(EXACT) };
            effect.terms().iter().for_each(|term| search.read(term, used));
        }
        if let End::Branch(condition, _) = &block.end {
            search.read(condition, Use::Below(1));
        }
    }
    search.pass_to_feeders()
}

impl Search {
    fn read(&mut self, term: &Term, used: Use) {
        let has_counts = term.operands.iter().all(|operand| operand.range.is_whole() && operand.range.low >= 0);
        match (term.node, &term.operands[..], used) {
            (Node::Variable(variable), _, Use::Below(cap)) => {
                self.needed[variable] = self.needed[variable].max(cap);
            }
            (Node::Variable(variable), _, Use::StoredIn(target)) => self.feeders[target].push(variable),
            (Node::Binary(Binary::Add), addends, _) if has_counts && term.is_safe => {
                addends.iter().for_each(|addend| self.read(addend, used));
            }
            (Node::Unary(Unary::Not | Unary::Bool), [tested], _) => self.read(tested, Use::Below(1)),
            (Node::Binary(order), [left, right], _) if order.is_comparison() && has_counts => {
                // `x < 2` and `x >= 2` treat 2 like every higher x, but `x <= 2` and `x == 2` do not.
                let left_margin = i64::from(!matches!(order, Binary::Less | Binary::AtLeast));
                let right_margin = i64::from(!matches!(order, Binary::Greater | Binary::AtMost));
                self.read(left, Use::Below(right.range.high.saturating_add(left_margin)));
                self.read(right, Use::Below(left.range.high.saturating_add(right_margin)));
            }
            (_, operands, _) => operands.iter().for_each(|operand| self.read(operand, Use::Below(EXACT))),
        }
    }

    /// Gives each variable the highest cap of all the variables that its numbers can end up in.
    fn pass_to_feeders(self) -> Vec<i64> {
        let mut caps = vec![None; self.needed.len()];
        let mut highest_last = Vec::from_iter(self.needed.iter().copied().zip(0..));
        highest_last.sort_unstable();
        while let Some((cap, variable)) = highest_last.pop() {
            if caps[variable].is_none() {
                caps[variable] = Some(cap);
                highest_last.extend(self.feeders[variable].iter().map(|&feeder| (cap, feeder)));
            }
        }
        caps.into_iter().flatten().collect()
    }
}

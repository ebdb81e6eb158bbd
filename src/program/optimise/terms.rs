//! Rewrites a term for what is known where it stands: it folds constants, and drops the checks that cannot fail.

use super::knowledge::{Knowledge, State};
use super::{Optimiser, Stop};
use crate::program::code::{Input, Node, Term, Var};
use crate::program::range::Range;
use crate::program::syntax::Position;
use crate::program::value::{LONGEST_LIST, Need, Value};

/// A rewritten term, and what is known of its value.
pub type Rewritten = (Term, Knowledge);

impl Optimiser<'_> {
    pub(super) fn term(&mut self, term: &Term, state: &State) -> Result<Rewritten, Stop> {
        self.spend(1)?;
        let Some((first, others)) = term.operands.split_first() else { return self.leaf(term, state) };
        let (first, known) = self.term(first, state)?;
        let chosen = match (term.node, known.range.truth(), known.range.single()) {
            (Node::Choose, Some(truth), _) => others.get(usize::from(!truth)),
            (Node::Pick, _, Some(Value::Whole(position))) => others.get(position as usize),
            _ => None,
        };
        if let Some(chosen) = chosen.filter(|_| !first.can_fail()) {
            return self.term(chosen, state);
        }
        let mut operands = vec![first];
        let mut varies = known.varies;
        let mut alternatives = Knowledge::default();
        for other in others {
            let (other, own) = self.term(other, state)?;
            operands.push(other);
            varies |= own.varies;
            alternatives = alternatives.joined(own, known.varies);
        }
        let mut result = Knowledge { varies, ..Knowledge::default() };
        let is_safe;
        (result.range, is_safe) = match term.node {
            Node::Choose | Node::Pick => {
                result.is_none_by_chance = alternatives.is_none_by_chance;
                (alternatives.range, true)
            }
            Node::Element(list) => {
                result = self.read(list, state, term.at)?;
                result.varies |= varies;
                (result.range, true)
            }
            Node::Strength => (Range::REAL, true),
            Node::Need(need) => {
                self.check_use(need, known, term.at)?;
                result.is_none_by_chance = known.is_none_by_chance;
                outcome(term.node, &operands)
            }
            _ => outcome(term.node, &operands),
        };
        if is_safe && matches!(term.node, Node::Need(_)) {
            return Ok((operands.remove(0), result));
        }
        Ok(finished(Term { node: term.node, operands, at: term.at, range: result.range, is_safe }, result))
    }

    fn leaf(&self, term: &Term, state: &State) -> Result<Rewritten, Stop> {
        let known = match term.node {
            Node::Constant(value) => Knowledge::fixed(Range::only(value)),
            Node::Variable(variable) => self.read(variable, state, term.at)?,
            Node::Input(Input::Now) => Knowledge::varying((self.inputs)(Input::Now)),
            Node::Input(input) => Knowledge::fixed((self.inputs)(input)),
            _ => Knowledge::default(),
        };
        Ok(finished(Term { range: known.range, ..term.clone() }, known))
    }

    /// Reads a variable or a list, and refuses one that holds what the language does not let it keep.
    fn read(&self, variable: Var, state: &State, at: Position) -> Result<Knowledge, Stop> {
        let known = state.0[variable];
        let Some(name) = self.variables[variable].name.as_ref().filter(|_| at != Position::default()) else {
            return Ok(Knowledge { is_stale: false, ..known });
        };
        if known.is_stale && known.range.has_reals() {
            return Err(Stop::Refused(at.refuse(format!(
                "{name} holds a real number that differs between trials, and is read after an action that takes time; \
                 keep a whole number, such as round(100 * {name}), or work it out after the action"
            ))));
        }
        if known.is_none_by_chance && known.range.has_none {
            return Err(Stop::Refused(at.refuse(format!(
                "{name} is None in some trials and a number in others; let a number such as -1 stand for None"
            ))));
        }
        Ok(Knowledge { is_stale: false, ..known })
    }

    fn check_use(&mut self, need: Need, known: Knowledge, at: Position) -> Result<(), Stop> {
        self.has_real_count |= need.is_whole() && !known.range.has_wholes() && known.range.has_reals();
        match need {
            Need::ListSize if known.varies => Err(Stop::Refused(
                at.refuse("the size of this list differs between trials; take the largest size that it can need"),
            )),
            Need::ListSize if known.range.has_wholes() && known.range.low > LONGEST_LIST => Err(Stop::Refused(
                at.past_limit(format!("a list has at most {LONGEST_LIST} elements; keep its flags as bits of numbers")),
            )),
            _ => Ok(()),
        }
    }
}

/// The range of an operation on rewritten operands, and whether it is safe. Single values are worked out exactly.
fn outcome(node: Node, operands: &[Term]) -> (Range, bool) {
    let range = |index: usize| operands[index].range;
    let (exact, general) = match node {
        Node::Unary(operation) => (range(0).single().map(|value| operation.apply(value)), range(0).unary(operation)),
        Node::Need(need) => (range(0).single().map(|value| need.check(value)), range(0).checked(need)),
        Node::Binary(operation) => {
            let values = range(0).single().zip(range(1).single());
            (values.map(|(left, right)| operation.apply(left, right)), range(0).binary(operation, range(1)))
        }
        _ => unreachable!("the other nodes are no operations"),
    };
    exact.map_or(general, |result| result.map_or((Range::EMPTY, false), |value| (Range::only(value), true)))
}

/// Replaces a term by a constant if it has one value, and by a failure if it has none.
fn finished(term: Term, known: Knowledge) -> Rewritten {
    match term.range.single() {
        Some(value) if !term.can_fail() => (Term::constant(value), Knowledge::fixed(term.range)),
        None if term.range.is_empty() => (Term { range: Range::EMPTY, ..Term::new(Node::Fail, []) }, known),
        _ => (term, known),
    }
}

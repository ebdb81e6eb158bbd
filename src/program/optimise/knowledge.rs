//! What the optimiser knows of each variable at one point of the program.

use crate::program::code::{Node, Term};
use crate::program::range::Range;
use crate::program::value::{Binary, Unary};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Knowledge {
    pub range: Range,
    /// Whether it depends on a draw, on what the station heard, or on the time.
    pub varies: bool,
    /// Whether it is a real number that varies, and was set before an action that takes time.
    pub is_stale: bool,
    /// Whether it is `None` in some trials and a number in others.
    pub is_none_by_chance: bool,
}

impl Knowledge {
    pub fn fixed(range: Range) -> Self {
        Self { range, ..Self::default() }
    }

    pub fn varying(range: Range) -> Self {
        Self { range, varies: true, ..Self::default() }
    }

    /// What is known where two ways meet. `is_forked` says whether it varies which way a station takes.
    pub fn joined(self, other: Self, is_forked: bool) -> Self {
        let is_decided_by_fork = is_forked && !self.range.is_empty() && !other.range.is_empty();
        let range = self.range.union(other.range);
        Self {
            range,
            varies: (self.varies || other.varies || is_decided_by_fork && self.range != other.range)
                && range.single().is_none(),
            is_stale: self.is_stale || other.is_stale,
            is_none_by_chance: self.is_none_by_chance
                || other.is_none_by_chance
                || is_decided_by_fork && self.range.has_none != other.range.has_none,
        }
    }
}

/// The knowledge of every variable. That of a list holds for all its elements.
#[derive(Clone, PartialEq)]
pub struct State(pub Vec<Knowledge>);

impl State {
    pub fn join(&mut self, other: &Self, is_forked: bool) {
        for (own, other) in self.0.iter_mut().zip(&other.0).filter(|(own, other)| **own != **other) {
            *own = own.joined(*other, is_forked);
        }
    }

    /// Joins the state after one more turn of a loop, in such a way that a few turns lead to a state that holds for all.
    pub fn widen(&mut self, next: &Self) {
        for (own, next) in self.0.iter_mut().zip(&next.0).filter(|(own, next)| **own != **next) {
            *own = Knowledge { range: own.range.widened(next.range), ..own.joined(*next, false) };
        }
    }

    /// Narrows the ranges of the variables in a condition, given its truth.
    pub fn assume(&mut self, condition: &Term, truth: bool) {
        match (condition.node, &condition.operands[..]) {
            (Node::Unary(Unary::Not), [negated]) => self.assume(negated, !truth),
            (Node::Unary(Unary::IsNone), &[Term { node: Node::Variable(variable), .. }]) => {
                let range = &mut self.0[variable].range;
                *range = Range { has_none: truth, ..if truth { Range::EMPTY } else { *range } };
            }
            (Node::Variable(_), _) => {
                self.compare(condition, if truth { Binary::Unequal } else { Binary::Equal }, Range::between(0, 0));
            }
            (Node::Binary(comparison), [left, right]) if comparison.is_comparison() => {
                let [holds, mirrored] = orders(comparison, truth);
                self.compare(left, holds, right.range);
                self.compare(right, mirrored, left.range);
            }
            _ => {}
        }
    }

    /// If a term is a whole variable, narrows it to the numbers that can stand in this order to a number of `other`.
    fn compare(&mut self, term: &Term, order: Binary, other: Range) {
        let Node::Variable(variable) = term.node else { return };
        let own = &mut self.0[variable].range;
        if !own.is_whole() || !other.is_whole() {
            return;
        }
        let is_only = |bound: i64| i64::from(other == Range::between(bound, bound));
        let narrowed = match order {
            Binary::Less => own.within(i64::MIN, other.high.saturating_sub(1)),
            Binary::AtMost => own.within(i64::MIN, other.high),
            Binary::Greater => own.within(other.low.saturating_add(1), i64::MAX),
            Binary::AtLeast => own.within(other.low, i64::MAX),
            Binary::Equal => own.within(other.low, other.high),
            _ => own.within(own.low.saturating_add(is_only(own.low)), own.high.saturating_sub(is_only(own.high))),
        };
        if narrowed.has_wholes() {
            *own = narrowed;
        }
    }
}

/// The order that holds between two whole numbers if a comparison has this truth, and the order with the two swapped.
fn orders(comparison: Binary, truth: bool) -> [Binary; 2] {
    match (comparison, truth) {
        (Binary::Less, true) | (Binary::AtLeast, false) => [Binary::Less, Binary::Greater],
        (Binary::AtMost, true) | (Binary::Greater, false) => [Binary::AtMost, Binary::AtLeast],
        (Binary::Greater, true) | (Binary::AtMost, false) => [Binary::Greater, Binary::Less],
        (Binary::AtLeast, true) | (Binary::Less, false) => [Binary::AtLeast, Binary::AtMost],
        (Binary::Equal, true) | (Binary::Unequal, false) => [Binary::Equal; 2],
        _ => [Binary::Unequal; 2],
    }
}

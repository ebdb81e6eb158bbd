//! Translates terms. What has a small circuit becomes gates. The rest, such as real numbers and most divisions, is
//! gathered into formulas, which a routine works out once for each different combination of their inputs.

use super::{Cell, Content, Path, Translator};
use crate::engine::programs::words::circuit::Wire;
use crate::engine::programs::words::instructions::{Formula, Work};
use crate::engine::programs::words::numbers::Number;
use crate::engine::programs::words::storage::Width;
use crate::engine::programs::words::variables::Holder;
use crate::program::Value;
use crate::program::code::{Input, Node, Term, Var};
use crate::program::value::{Binary, Need};

/// The most elements of a tuple from which gates pick one.
const LONGEST_PICK: usize = 16;

/// Whether gates can work out a term from the numbers of its operands.
fn suits_gates(term: &Term) -> bool {
    let has_wholes = term.range.is_whole() && term.operands.iter().all(|operand| operand.range.is_whole());
    match term.node {
        Node::Constant(_) | Node::Fail | Node::Variable(_) | Node::Element(_) => has_wholes,
        // What is the same in all trials is cheaper as one calculation.
        _ if !term.contains(&|part| matches!(part.node, Node::Variable(_) | Node::Element(_))) => false,
        Node::Pick => has_wholes && term.operands.len() <= 1 + LONGEST_PICK,
        _ => has_wholes,
    }
}

impl Translator<'_> {
    fn fail(&mut self, trials: Wire, condition: Wire) {
        let failing = self.circuit.and(trials, condition);
        self.failures = self.circuit.or(self.failures, failing);
    }

    /// A term that stands for a number in a formula.
    pub(super) fn leaf(&mut self, number: Number, is_index: bool) -> Term {
        if let Some(constant) = number.as_constant() {
            return Term::constant(if is_index { self.variables.value_at(constant) } else { Value::Whole(constant) });
        }
        let leaf = (number, is_index);
        let known = self.leaves.iter().position(|known| *known == leaf);
        self.leaves.extend(known.is_none().then_some(leaf));
        Term::variable(known.unwrap_or(self.leaves.len() - 1))
    }

    fn holds_index(&self, variable: Var) -> bool {
        !self.code.variables[variable].range.is_whole()
    }

    pub(super) fn as_term(&mut self, variable: Var, content: Content) -> Term {
        match content {
            Content::Stored(number) => self.leaf(number, self.holds_index(variable)),
            Content::Deferred(term) => term,
        }
    }

    pub(super) fn as_stored(&mut self, variable: Var, content: Content, trials: Wire) -> Number {
        let term = match content {
            Content::Stored(number) => return number,
            Content::Deferred(term) => term,
        };
        match term.as_constant().and_then(|value| self.variables.index_of(value)) {
            Some(index) => Number::constant(index),
            None => self.evaluate(term, Some(Holder::Variable(variable)), trials),
        }
    }

    pub(super) fn element(&mut self, cell: Cell, path: &Path) -> Number {
        let content = self.content(cell, path);
        self.as_stored(cell.0, content, path.trials)
    }

    /// Makes a formula of a deferred term, and returns it with its inputs.
    pub(super) fn formula(&mut self, mut term: Term) -> (Formula, Vec<Number>) {
        fn renumber(term: &mut Term, used: &mut Vec<usize>) {
            if let Node::Variable(leaf) = &mut term.node {
                let known = used.iter().position(|known| known == leaf);
                used.extend(known.is_none().then_some(*leaf));
                *leaf = known.unwrap_or(used.len() - 1);
            }
            term.operands.iter_mut().for_each(|operand| renumber(operand, used));
        }
        let mut used = Vec::new();
        renumber(&mut term, &mut used);
        let (inputs, are_indices) = used.into_iter().map(|leaf| self.leaves[leaf].clone()).unzip();
        let reads_now = term.contains(&|part| part.node == Node::Input(Input::Now));
        let reads_station = term.contains(&|part| {
            matches!(part.node, Node::Strength | Node::Input(_)) && part.node != Node::Input(Input::Now)
        });
        *self.formulas += 1;
        (Formula { term, are_indices, reads_station, reads_now, id: *self.formulas }, inputs)
    }

    /// Works out a deferred term. The result is an index if its holder is a variable, and otherwise a whole number.
    pub(super) fn evaluate(&mut self, term: Term, holder: Option<Holder>, trials: Wire) -> Number {
        let (formula, inputs) = self.formula(term);
        let gives_index = matches!(holder, Some(Holder::Variable(_)));
        self.routine_with_result(Work::Evaluate { formula, holder, gives_index }, trials, &inputs, holder)
    }

    /// A term for a formula, which has the value of `term` in these trials.
    pub(super) fn defer(&mut self, term: &Term, path: &Path, trials: Wire) -> Term {
        match term.node {
            Node::Variable(variable) => {
                let content = self.content((variable, 0), path);
                self.as_term(variable, content)
            }
            Node::Element(list) => {
                let picked = self.picked_element(list, &term.operands[0], path, trials);
                self.leaf(picked, self.holds_index(list))
            }
            _ if suits_gates(term) => {
                let number = self.number(term, path, trials);
                self.leaf(number, false)
            }
            // Gates run whichever way a choice goes, so those in its arms may fail only in the trials that take the arm.
            Node::Choose if term.operands[1..].iter().any(Term::can_fail) => {
                let holds = self.truth(&term.operands[0], path, trials);
                let (yes, no) = (self.circuit.and(trials, holds), self.circuit.and(trials, !holds));
                let condition = self.leaf(Number::truth(holds), false);
                Term::new(
                    Node::Choose,
                    [condition, self.defer(&term.operands[1], path, yes), self.defer(&term.operands[2], path, no)],
                )
            }
            node => {
                Term::new(node, Vec::from_iter(term.operands.iter().map(|operand| self.defer(operand, path, trials))))
            }
        }
    }

    fn picked_element(&mut self, list: Var, position: &Term, path: &Path, trials: Wire) -> Number {
        let position = self.number(position, path, trials);
        let capacity = self.code.capacity(list);
        if let Some(element) =
            position.as_constant().map(|element| element as usize).filter(|&element| element < capacity)
        {
            return self.element((list, element), path);
        }
        let elements = (0..capacity).map(|element| self.element((list, element), path)).collect();
        self.circuit.pick(&position, elements)
    }

    pub(super) fn truth(&mut self, term: &Term, path: &Path, trials: Wire) -> Wire {
        let number = if term.range.is_whole() {
            self.number(term, path, trials)
        } else {
            let test = self.defer(term, path, trials).unary(crate::program::value::Unary::Bool);
            self.evaluate(test, Some(result_of(term)), trials)
        };
        self.circuit.is_true(&number)
    }

    /// The value of a term that is whole. It is right in those of `trials` in which the program does not fail.
    pub(super) fn number(&mut self, term: &Term, path: &Path, trials: Wire) -> Number {
        if self.is_too_large() {
            return Number::constant(0);
        }
        let reads_index = matches!(term.node, Node::Variable(read) | Node::Element(read) if self.holds_index(read));
        let number = if term.node == Node::Input(Input::Now) {
            self.holders.push(Holder::Now);
            self.circuit.load_number(&self.variables.now)
        } else if suits_gates(term) && !reads_index {
            self.by_gates(term, path, trials)
        } else {
            let deferred = self.defer(term, path, trials);
            self.evaluate(deferred, Some(result_of(term)), trials)
        };
        if number.digits.len() > 63 {
            let overflows = self.circuit.is_outside(&number, (i64::MIN, i64::MAX));
            self.fail(trials, if term.is_safe { Wire::FALSE } else { overflows });
        }
        number.known_to_fit(Width::of_range(term.range))
    }

    /// The exponent of a number that is 2 to some power, or is the low digits of such a power.
    pub(super) fn exponent_of(&self, number: &Number) -> Option<Number> {
        let is_prefix = |power: &Number| power.clone().known_to_fit(number.width()) == *number;
        self.powers.iter().find(|(power, _)| is_prefix(power)).map(|(_, exponent)| exponent.clone())
    }

    /// The trials in which a number does not meet a need. For a power of two it is cheaper to test the exponent.
    fn is_unmet(&mut self, need: Need, number: &Number) -> Wire {
        match self.powers.iter().find(|(power, _)| power == number) {
            Some((_, exponent)) => self.circuit.is_outside(exponent, (0, need.bounds().1.ilog2().into())),
            None => self.circuit.is_outside(number, need.bounds()),
        }
    }

    fn by_gates(&mut self, term: &Term, path: &Path, trials: Wire) -> Number {
        let operands = &term.operands;
        match term.node {
            Node::Constant(value) => Number::constant(value.whole().unwrap_or(0)),
            Node::Variable(variable) => self.element((variable, 0), path),
            Node::Element(list) => self.picked_element(list, &operands[0], path, trials),
            Node::Fail => {
                self.fail(trials, Wire::TRUE);
                Number::constant(0)
            }
            Node::Choose => {
                let holds = self.truth(&operands[0], path, trials);
                let (yes, no) = (self.circuit.and(trials, holds), self.circuit.and(trials, !holds));
                let (yes, no) = (self.number(&operands[1], path, yes), self.number(&operands[2], path, no));
                self.circuit.choose(holds, &yes, &no)
            }
            Node::Pick => {
                let mut numbers: Vec<Number> =
                    operands.iter().map(|operand| self.number(operand, path, trials)).collect();
                let position = numbers.remove(0);
                self.circuit.pick(&position, numbers)
            }
            Node::Need(need) => {
                let number = self.number(&operands[0], path, trials);
                let is_unmet = self.is_unmet(need, &number);
                self.fail(trials, is_unmet);
                number
            }
            Node::Unary(operation) => {
                let number = self.number(&operands[0], path, trials);
                self.circuit.unary(operation, number)
            }
            Node::Binary(operation) => {
                let (left, right) = (self.number(&operands[0], path, trials), self.number(&operands[1], path, trials));
                let Some((result, fails)) = self.circuit.binary(operation, &left, &right) else {
                    let deferred = self.leaf(left, false).binary(operation, self.leaf(right, false));
                    return self.evaluate(deferred, Some(result_of(term)), trials);
                };
                self.fail(trials, if term.is_safe { Wire::FALSE } else { fails });
                if matches!((operation, left.as_constant()), (Binary::ShiftLeft, Some(1)) | (Binary::Power, Some(2))) {
                    self.powers.push((result.clone(), right));
                }
                result
            }
            Node::Input(_) | Node::Strength => unreachable!("these do not suit gates"),
        }
    }
}

fn result_of(term: &Term) -> Holder {
    Holder::Result(std::ptr::from_ref(term).addr())
}

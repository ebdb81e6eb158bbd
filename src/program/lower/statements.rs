//! Lowers statements.

use super::{Lowering, Operand};
use crate::error::Result;
use crate::program::code::{Effect, Label, Node, Step, Term, Var, Variable};
use crate::program::syntax::{Expression, Kind, Position, Slot, Statement, StatementKind, Target};
use crate::program::value::{Binary, Need, Unary};

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        statements
            .iter()
            .try_for_each(|Statement { at, kind }| self.nested(*at, |lowering| lowering.statement(kind, *at)))
    }

    /// Lowers something that may not be run, so that what it sets is not surely set after it.
    fn perhaps(&mut self, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let set_before = self.frame().is_surely_set.clone();
        self.frame().branches += 1;
        lower(self)?;
        self.frame().branches -= 1;
        self.frame().is_surely_set = set_before;
        Ok(())
    }

    fn statement(&mut self, statement: &StatementKind, at: Position) -> Result<()> {
        match statement {
            StatementKind::Assign(targets, value) => {
                let mut value = self.operand(value)?;
                if !matches!(targets[..], [Target::Local(_)]) || matches!(value, Operand::Tuple(_)) {
                    value = self.snapshot(value);
                }
                targets.iter().try_for_each(|target| self.store(target, value.clone(), at))
            }
            StatementKind::Update(target, operation, value) => self.update(target, *operation, value, at),
            StatementKind::NewList { list, value, size } => self.new_list(*list, [value, size], at),
            StatementKind::Evaluate(value) => {
                if let Operand::Number(term) = self.operand(value)? {
                    self.emit(Effect::Check(term));
                }
                Ok(())
            }
            StatementKind::If { condition, then, otherwise } => self.block(|lowering, end| {
                lowering.block(|lowering, skip| {
                    lowering.require(condition, true, skip)?;
                    lowering.perhaps(|lowering| lowering.statements(then))?;
                    lowering.exit(end);
                    Ok(())
                })?;
                lowering.perhaps(|lowering| lowering.statements(otherwise))
            }),
            StatementKind::While { condition, body, .. } => {
                self.repeat(None, body, |lowering, end| lowering.require(condition, true, end))
            }
            StatementKind::For { variable, range, body, .. } => self.count_through(*variable, range, body, at),
            StatementKind::Break | StatementKind::Continue => {
                let [end, next_turn] = *self.frame().loops.last().expect("the parser has checked this");
                self.exit(if matches!(statement, StatementKind::Break) { end } else { next_turn });
                Ok(())
            }
            StatementKind::Return(value) => {
                let value = self.operand(value)?;
                self.give_back(value, at)
            }
            StatementKind::Assert { condition, .. } => self.block(|lowering, holds| {
                lowering.require(condition, false, holds)?;
                lowering.emit(Effect::Check(Term::new(Node::Fail, [])));
                lowering.is_reachable = false;
                Ok(())
            }),
        }
    }

    /// Returns a value from the current function.
    pub(super) fn give_back(&mut self, value: Operand, at: Position) -> Result<()> {
        // Nothing reads what `station` returns, so it may have any shape.
        let earlier = self.frame().result.clone().filter(|_| self.frames.len() > 1);
        let result = earlier.map_or_else(|| self.place_for(&value, None, at), Ok)?;
        self.copy(&result, value, at)?;
        self.frame().result = Some(result);
        let end = self.frame().end;
        self.exit(end);
        Ok(())
    }

    /// Copies a value into variables of its own, so that no assignment changes it, as `a, b = b, a` needs.
    fn snapshot(&mut self, value: Operand) -> Operand {
        match value {
            Operand::Number(term) if term.as_constant().is_none() => {
                Operand::Number(Term::variable(self.temporary(term)))
            }
            Operand::Tuple(elements) => {
                Operand::Tuple(elements.into_iter().map(|element| self.snapshot(element)).collect())
            }
            other => other,
        }
    }

    fn store(&mut self, target: &Target, value: Operand, at: Position) -> Result<()> {
        match (target, value) {
            (&Target::Local(slot), value) => {
                let place = self.place_of(slot, &value, at)?;
                self.copy(&place, value, at)?;
                self.note_set(slot);
            }
            (Target::Element(list, index), value) => {
                let (list, position) = self.element(*list, index, at)?;
                self.emit(Effect::SetElement(list, [position, value.number(at)?.checked(Need::Stored)]));
            }
            (Target::Tuple(targets), Operand::Tuple(values)) if targets.len() == values.len() => {
                targets.iter().zip(values).try_for_each(|(target, value)| self.store(target, value, at))?;
            }
            (Target::Tuple(targets), value) => {
                return Err(at.refuse(format!("this needs a tuple of {}, and gets {}", targets.len(), value.kind())));
            }
        }
        Ok(())
    }

    /// The list and the position that an assignment to an element changes.
    fn element(&mut self, list: Slot, index: &Expression, at: Position) -> Result<(Var, Term)> {
        let Operand::List(list) = self.read(list, at)? else {
            return Err(at.refuse("only the elements of a list can be set; make one first, with [0] * size"));
        };
        let index = self.number(index)?;
        Ok((list, index.binary(Binary::Position, self.length(list))))
    }

    fn update(&mut self, target: &Target, operation: Binary, value: &Expression, at: Position) -> Result<()> {
        if let Target::Element(list, index) = target {
            let (list, position) = self.element(*list, index, at)?;
            let position = self.settled(position);
            let old = self.settled(Term { at, ..Term::new(Node::Element(list), [position.clone()]) });
            let new = old.binary(operation, self.number(value)?);
            self.emit(Effect::SetElement(list, [position, new.checked(Need::Stored)]));
            return Ok(());
        }
        let &Target::Local(slot) = target else { unreachable!("the parser refuses a tuple here") };
        let old = self.read(slot, at)?.number(at)?;
        let counts_packets = self.frame().function.locals[slot].counts_packets;
        let new = match (old.node, value.as_listening()) {
            // The packets are counted in the variable itself, which saves the engines a counter and a sum.
            (Node::Variable(counter), Some(call)) if counts_packets => {
                self.listen_into(counter, call, at).map(|()| old)?
            }
            _ => old.binary(operation, self.number(value)?),
        };
        self.store(target, Operand::Number(new), at)
    }

    fn new_list(&mut self, slot: Slot, [value, size]: [&Expression; 2], at: Position) -> Result<()> {
        let frame = self.frame();
        let name = Some(frame.function.locals[slot].name.clone());
        let list = match frame.places[slot] {
            Some(Operand::List(list)) if slot >= frame.function.defaults.len() => list,
            Some(_) => {
                return Err(
                    at.refuse("this name stands for something else already; give the new list a name of its own")
                );
            }
            None => {
                let length = Some(self.declare(Variable::default()));
                self.declare(Variable { name, length, ..Variable::default() })
            }
        };
        let value = self.number(value)?;
        let value = self.settled(value);
        let size = Term { at: size.at, ..self.number(size)?.checked(Need::ListSize) };
        self.assign(self.variables[list].length.expect("a list has a length"), size);
        self.emit(Effect::Fill(list, value.checked(Need::Stored)));
        self.frame().places[slot] = Some(Operand::List(list));
        self.note_set(slot);
        Ok(())
    }

    /// Lowers a loop. `begin_turn` leaves the loop by the label that it is given, or else prepares the next turn.
    fn repeat(
        &mut self,
        most_turns: Option<Term>,
        body: &[Statement],
        begin_turn: impl FnOnce(&mut Self, Label) -> Result<()>,
    ) -> Result<()> {
        let turns = self.declare(Variable { is_per_round: true, ..Variable::default() });
        let turn = |lowering: &mut Self, end: Label| {
            begin_turn(lowering, end)?;
            lowering.assign(turns, Term::variable(turns).binary(Binary::Add, Term::whole(1)).checked(Need::Turns));
            lowering.block(|lowering, next_turn| {
                lowering.frame().loops.push([end, next_turn]);
                lowering.statements(body)?;
                lowering.frame().loops.pop();
                Ok(())
            })
        };
        self.block(|lowering, end| {
            let steps = lowering.apart(|lowering| lowering.perhaps(|lowering| turn(lowering, end)))?.0;
            lowering.steps.push(Step::Loop(steps, most_turns));
            lowering.is_reachable = false;
            Ok(())
        })
    }

    fn count_through(&mut self, slot: Slot, range: &[Expression; 3], body: &[Statement], at: Position) -> Result<()> {
        let bounds = self.numbers(range)?;
        let [next, stop, step] = [0, 1, 2].map(|index| self.temporary(bounds[index].clone().checked(Need::Bound)));
        let of = Term::variable;
        self.emit(Effect::Check(Term::new(Node::Choose, [of(step), Term::whole(0), Term::new(Node::Fail, [])])));
        let rises = of(step).binary(Binary::Greater, Term::whole(0));
        let [below, above] = [Binary::Less, Binary::Greater].map(|order| of(next).binary(order, of(stop)));
        let distance = of(stop).binary(Binary::Subtract, of(next)).unary(Unary::Abs);
        self.repeat(Some(distance), body, |lowering, end| {
            lowering.exit_unless(Term::new(Node::Choose, [rises, below, above]), end);
            lowering.store(&Target::Local(slot), Operand::Number(of(next)), at)?;
            lowering.assign(next, of(next).binary(Binary::Add, of(step)));
            Ok(())
        })
    }

    /// Leaves the block `otherwise` unless the truth of a condition is the `wanted` one.
    pub(super) fn require(&mut self, condition: &Expression, wanted: bool, otherwise: Label) -> Result<()> {
        self.nested(condition.at, |lowering| match (&condition.kind, wanted) {
            (Kind::Unary(Unary::Not, negated), _) => lowering.require(negated, !wanted, otherwise),
            (Kind::And(both), true) | (Kind::Or(both), false) => {
                both.iter().try_for_each(|part| lowering.require(part, wanted, otherwise))
            }
            (Kind::And(either), false) | (Kind::Or(either), true) => lowering.block(|lowering, is_met| {
                lowering.require(&either[0], !wanted, is_met)?;
                lowering.require(&either[1], wanted, otherwise)
            }),
            (Kind::Chain(comparisons, operands), true) => lowering.require_chain(comparisons, operands, otherwise),
            _ => {
                let term = lowering.number(condition)?;
                lowering.exit_unless(if wanted { term } else { term.unary(Unary::Not) }, otherwise);
                Ok(())
            }
        })
    }

    pub(super) fn require_chain(
        &mut self,
        comparisons: &[Binary],
        operands: &[Expression],
        otherwise: Label,
    ) -> Result<()> {
        let first = self.number(&operands[0])?;
        let mut left = self.settled(first);
        for (&comparison, operand) in comparisons.iter().zip(&operands[1..]) {
            let right = self.number(operand)?;
            let right = self.settled(right);
            self.exit_unless(left.binary(comparison, right.clone()), otherwise);
            left = right;
        }
        Ok(())
    }
}

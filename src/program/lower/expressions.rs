//! Lowers expressions. What takes time or needs a jump is emitted as steps, and the rest is returned as a term.

use super::{Lowering, Operand};
use crate::error::Result;
use crate::program::code::{BUSY, INFORMED, Input, LINK, Node, Step, Term, VALUE, Var};
use crate::program::limits::TUPLE;
use crate::program::syntax::{Attribute, Expression, Kind, Position};
use crate::program::value::{Binary, Unary, Value};

fn of_attribute(attribute: Attribute) -> Term {
    let input = |input: Input| Term::new(Node::Input(input), []);
    match attribute {
        Attribute::Informed => Term::variable(INFORMED),
        Attribute::Value => Term::variable(VALUE),
        Attribute::Busy => Term::variable(BUSY),
        Attribute::Strength => Term::new(Node::Strength, [Term::variable(LINK)]),
        Attribute::Now => input(Input::Now),
        Attribute::IsSource => input(Input::IsSource),
        Attribute::Stations => input(Input::Stations),
        Attribute::Eccentricity => input(Input::Eccentricity),
        Attribute::Delta => input(Input::Delta),
        Attribute::Degree => input(Input::Degree),
        Attribute::Id => input(Input::Id),
    }
}

impl Lowering<'_> {
    pub(super) fn number(&mut self, expression: &Expression) -> Result<Term> {
        self.operand(expression)?.number(expression.at)
    }

    pub(super) fn operand(&mut self, expression: &Expression) -> Result<Operand> {
        self.nested(expression.at, |lowering| lowering.by_kind(&expression.kind, expression.at))
    }

    /// Lowers expressions from left to right. A value is worked out at once if a later call could change it.
    pub(super) fn operands(&mut self, expressions: &[Expression]) -> Result<Vec<Operand>> {
        let last_call = expressions.iter().rposition(|expression| expression.has_call).unwrap_or(0);
        let lower = |(index, expression)| match self.operand(expression)? {
            Operand::Number(term) if index < last_call => Ok(Operand::Number(self.settled(term))),
            other => Ok(other),
        };
        expressions.iter().enumerate().map(lower).collect()
    }

    pub(super) fn numbers(&mut self, expressions: &[Expression]) -> Result<Vec<Term>> {
        let operands = self.operands(expressions)?.into_iter();
        operands.zip(expressions).map(|(operand, expression)| operand.number(expression.at)).collect()
    }

    pub(super) fn length(&self, list: Var) -> Term {
        Term::variable(self.variables[list].length.expect("a list has a length"))
    }

    fn by_kind(&mut self, kind: &Kind, at: Position) -> Result<Operand> {
        let term = match kind {
            Kind::Constant(constant) => {
                let operand = Operand::of(constant);
                return self.spend(operand.size(), at).map(|()| operand);
            }
            Kind::Local(slot) => return self.read(*slot, at),
            Kind::Call(call) => return self.call(call, at),
            Kind::Choose(parts) => return self.choose(parts, at),
            Kind::Tuple(elements) => return self.tuple(elements, at),
            Kind::Index(pair) => return self.index(pair, at),
            Kind::Attribute(radio, attribute) => self.check_radio(*radio, at).map(|()| of_attribute(*attribute))?,
            Kind::Unary(operation, operand) => self.number(operand)?.unary(*operation),
            Kind::Binary(operation, pair) => Term::new(Node::Binary(*operation), self.numbers(&pair[..])?),
            Kind::And(pair) | Kind::Or(pair) => self.short_circuit(pair, matches!(kind, Kind::And(_)))?,
            Kind::Chain(comparisons, operands) => {
                let holds = self.temporary(Term::whole(0));
                self.block(|lowering, end| {
                    lowering.require_chain(comparisons, operands, end)?;
                    lowering.assign(holds, Term::whole(1));
                    Ok(())
                })?;
                Term::variable(holds)
            }
            Kind::Length(sequence) => match self.operand(sequence)? {
                Operand::Tuple(elements) => Term::whole(elements.len() as i64),
                Operand::List(list) => self.length(list),
                other => return Err(at.refuse(format!("len needs a tuple or a list, and gets {}", other.kind()))),
            },
            Kind::Fold(operation, sequence) => self.fold(*operation, sequence, at)?,
        };
        Ok(Operand::Number(term))
    }

    /// Lowers `a and b`, or `a or b`. The result is the last operand that was worked out.
    fn short_circuit(&mut self, [first, second]: &[Expression; 2], is_and: bool) -> Result<Term> {
        let first = self.number(first)?;
        let result = self.temporary(first);
        let goes_on = if is_and { Term::variable(result) } else { Term::variable(result).unary(Unary::Not) };
        self.block(|lowering, end| {
            lowering.exit_unless(goes_on, end);
            lowering.number(second).map(|second| lowering.assign(result, second))
        })?;
        Ok(Term::variable(result))
    }

    fn choose(&mut self, [condition, yes, no]: &[Expression; 3], at: Position) -> Result<Operand> {
        let condition = self.number(condition)?;
        let was_reachable = self.is_reachable;
        let mut lower_apart = |part: &Expression| {
            let lowered = self.apart(|lowering| lowering.operand(part));
            self.is_reachable = was_reachable;
            lowered
        };
        let ((yes_steps, yes), (no_steps, no)) = (lower_apart(yes)?, lower_apart(no)?);
        if let (Operand::Number(yes), Operand::Number(no)) = (&yes, &no)
            && yes_steps.is_empty()
            && no_steps.is_empty()
        {
            return Ok(Operand::Number(Term::new(Node::Choose, [condition, yes.clone(), no.clone()])));
        }
        let result = self.place_for(&yes, None, at)?;
        self.block(|lowering, end| {
            lowering.block(|lowering, skip| {
                lowering.exit_unless(condition, skip);
                lowering.steps.extend(yes_steps);
                lowering.copy(&result, yes, at)?;
                lowering.exit(end);
                Ok(())
            })?;
            lowering.steps.extend(no_steps);
            lowering.copy(&result, no, at)
        })?;
        Ok(result)
    }

    fn tuple(&mut self, elements: &[Expression], at: Position) -> Result<Operand> {
        let mut lowered = Vec::new();
        for element in elements {
            lowered.push(match self.operand(element)? {
                Operand::Number(term) => Operand::Number(self.settled(term)),
                Operand::Tuple(inner) if inner.iter().all(|part| matches!(part, Operand::Number(_))) => {
                    Operand::Tuple(inner)
                }
                other => {
                    return Err(element
                        .at
                        .refuse(format!("here a tuple holds numbers or tuples of numbers, and not {}", other.kind())));
                }
            });
        }
        let tuple = Operand::Tuple(lowered);
        if tuple.size() > TUPLE + 1 {
            Err(at.past_limit(format!("a tuple holds at most {TUPLE} values")))
        } else {
            Ok(tuple)
        }
    }

    fn index(&mut self, [sequence, index]: &[Expression; 2], at: Position) -> Result<Operand> {
        let sequence = self.operand(sequence)?;
        let index = self.number(index)?;
        match sequence {
            Operand::List(list) => {
                let position = index.binary(Binary::Position, self.length(list));
                Ok(Operand::Number(Term { at, ..Term::new(Node::Element(list), [position]) }))
            }
            Operand::Tuple(mut elements) => {
                if let Some(Value::Whole(index)) = index.as_constant()
                    && (index as usize) < elements.len()
                {
                    return Ok(elements.swap_remove(index as usize));
                }
                let position = self.settled(index.binary(Binary::Position, Term::whole(elements.len() as i64)));
                self.pick(&position, elements, at)
            }
            other => Err(at.refuse(format!("only a tuple or a list has elements, and this is {}", other.kind()))),
        }
    }

    /// The element of a tuple at a position that is not known yet. From a tuple of tuples, it picks column by column.
    fn pick(&mut self, position: &Term, elements: Vec<Operand>, at: Position) -> Result<Operand> {
        let uneven = || at.refuse("the elements of this tuple differ in shape, so its index must be a plain number");
        let Some(Operand::Tuple(first)) = elements.first() else {
            let numbers = elements.into_iter().map(|element| element.number(at).map_err(|_| uneven()));
            let operands = [Ok(position.clone())].into_iter().chain(numbers).collect::<Result<Vec<_>>>()?;
            return Ok(Operand::Number(Term::new(Node::Pick, operands)));
        };
        let mut columns = vec![Vec::new(); first.len()];
        for element in elements {
            match element {
                Operand::Tuple(row) if row.len() == columns.len() => {
                    columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell))
                }
                _ => return Err(uneven()),
            }
        }
        columns.into_iter().map(|column| self.pick(position, column, at)).collect::<Result<_>>().map(Operand::Tuple)
    }

    /// Lowers the `sum`, `min` or `max` of a sequence.
    fn fold(&mut self, operation: Binary, sequence: &Expression, at: Position) -> Result<Term> {
        let (length, mut element_at) = match self.operand(sequence)? {
            Operand::List(list) => (self.length(list), Term { at, ..Term::new(Node::Element(list), [Term::whole(0)]) }),
            Operand::Tuple(elements) => {
                (Term::whole(elements.len() as i64), self.pick(&Term::whole(0), elements, at)?.number(at)?)
            }
            other => return Err(at.refuse(format!("this needs a tuple or a list, and gets {}", other.kind()))),
        };
        element_at.operands[0] = Term::whole(0).binary(Binary::Position, length.clone());
        let is_sum = operation == Binary::Add;
        let result = self.temporary(if is_sum { Term::whole(0) } else { element_at.clone() });
        let position = self.temporary(Term::whole(if is_sum { 0 } else { 1 }));
        element_at.operands[0] = Term::variable(position);
        self.block(|lowering, end| {
            let turn = |lowering: &mut Self| {
                lowering.exit_unless(Term::variable(position).binary(Binary::Less, length.clone()), end);
                lowering.assign(result, Term::variable(result).binary(operation, element_at));
                lowering.assign(position, Term::variable(position).binary(Binary::Add, Term::whole(1)));
                Ok(())
            };
            let steps = lowering.apart(turn)?.0;
            lowering.steps.push(Step::Loop(steps, Some(length)));
            Ok(())
        })?;
        Ok(Term::variable(result))
    }
}

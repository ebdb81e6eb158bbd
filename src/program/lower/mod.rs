//! Turns the syntax tree into [`Step`]s. A call of a helper becomes a copy of its body, a tuple becomes a variable for
//! each element, and `if`, `and` and `or` become exits from blocks.
//!
//! This pass knows no parameter and no network, so what it refuses is refused for every task. This file has the
//! variables, and the other files the statements, the expressions and the calls.

mod calls;
mod expressions;
mod statements;

use super::code::{Effect, Input, Label, Node, RADIO_VARIABLES, Step, Term, Var, Variable};
use super::limits::{NESTING, OPERATIONS, VARIABLES};
use super::parse::too_deep;
use super::syntax::{Constant, Function, Module, Position, Slot};
use super::value::Need;
use crate::bits::Key;
use crate::error::Result;
use crate::text::words::grouped;

#[derive(Debug)]
pub struct Lowered {
    pub variables: Vec<Variable>,
    pub steps: Vec<Step>,
}

/// What an expression stands for.
#[derive(Clone)]
enum Operand {
    Number(Term),
    Tuple(Vec<Operand>),
    List(Var),
    Radio,
}

/// One call of a function.
struct Frame<'a> {
    function: &'a Function,
    /// Names the calls that led here.
    path: Key,
    /// Where each variable's value is kept, once the variable has been mentioned.
    places: Vec<Option<Operand>>,
    /// Whether each variable has been set on every way to the current statement.
    is_surely_set: Vec<bool>,
    /// For a variable that may be unset somewhere, a flag that says whether it has been set.
    set_flags: Vec<Option<Var>>,
    /// The number of branches and loops around the current statement.
    branches: u32,
    /// The labels for `break` and for `continue`, in each open loop.
    loops: Vec<[Label; 2]>,
    /// The label for `return`.
    end: Label,
    result: Option<Operand>,
}

struct Lowering<'a> {
    module: &'a Module,
    variables: Vec<Variable>,
    /// The steps of the innermost open block.
    steps: Vec<Step>,
    frames: Vec<Frame<'a>>,
    /// For each label, whether some exit that can be reached has it.
    is_exited: Vec<bool>,
    is_reachable: bool,
    operations: usize,
    depth: u32,
}

pub fn lower(module: &Module) -> Result<Lowered> {
    let mut lowering = Lowering {
        module,
        variables: vec![Variable::default(); RADIO_VARIABLES],
        steps: Vec::new(),
        frames: Vec::new(),
        is_exited: Vec::new(),
        is_reachable: true,
        operations: 0,
        depth: 0,
    };
    let station = &module.functions[module.station];
    let parameters = (1..station.defaults.len()).map(|slot| Term::new(Node::Input(Input::Parameter(slot - 1)), []));
    let arguments = [Operand::Radio].into_iter().chain(parameters.map(Operand::Number)).collect();
    lowering.inline(station, Key(0), arguments, station.at)?;
    Ok(Lowered { variables: lowering.variables, steps: lowering.steps })
}

impl Operand {
    fn of(constant: &Constant) -> Self {
        match constant {
            Constant::Value(value) => Self::Number(Term::constant(*value)),
            Constant::Tuple(elements) => Self::Tuple(elements.iter().map(Self::of).collect()),
        }
    }

    fn size(&self) -> usize {
        if let Self::Tuple(elements) = self { 1 + elements.iter().map(Self::size).sum::<usize>() } else { 1 }
    }

    fn kind(&self) -> String {
        match self {
            Self::Number(_) => "a number".to_owned(),
            Self::Tuple(elements) => format!("a tuple of {}", elements.len()),
            Self::List(_) => "a list".to_owned(),
            Self::Radio => "the radio".to_owned(),
        }
    }

    fn number(self, at: Position) -> Result<Term> {
        match self {
            Self::Number(term) => Ok(term),
            Self::Radio => Err(at.refuse("the radio is no number; use one of its attributes, such as radio.now")),
            other => {
                Err(at.refuse(format!("{} is used as a number; take one of its elements, or its len", other.kind())))
            }
        }
    }
}

impl<'a> Lowering<'a> {
    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("statements lie in a function")
    }

    /// Lowers something that lies one level deeper in the program, within the limits on its depth and its size.
    fn nested<T>(&mut self, at: Position, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        if self.depth > NESTING {
            return Err(too_deep(at));
        }
        let lowered = lower(self)?;
        self.depth -= 1;
        self.spend(1, at).map(|()| lowered)
    }

    fn spend(&mut self, operations: usize, at: Position) -> Result<()> {
        self.operations += operations;
        let (limit, what) = match () {
            () if self.operations > OPERATIONS => (OPERATIONS, "operations"),
            () if self.variables.len() > VARIABLES => (VARIABLES, "variables"),
            () => return Ok(()),
        };
        Err(at.past_limit(format!(
            "with each call of a helper written out, the program is past the limit of {} {what}; call the helpers from fewer places",
            grouped(limit as u64)
        )))
    }

    fn declare(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        self.variables.len() - 1
    }

    fn emit(&mut self, effect: Effect) {
        self.steps.push(Step::Do(effect));
    }

    fn assign(&mut self, variable: Var, value: Term) {
        self.emit(Effect::Assign(variable, value));
    }

    /// Puts a value into a new variable that the source does not name.
    fn temporary(&mut self, value: Term) -> Var {
        let variable = self.declare(Variable::default());
        self.assign(variable, value);
        variable
    }

    /// Works a term out now, and returns a term that is cheap to read and keeps that value for this statement.
    fn settled(&mut self, term: Term) -> Term {
        match term.node {
            Node::Constant(_) | Node::Input(Input::Parameter(_)) => term,
            Node::Variable(variable) if variable >= RADIO_VARIABLES => term,
            _ => Term::variable(self.temporary(term)),
        }
    }

    /// Lowers the steps of a block, which are given the label that leaves it.
    fn block(&mut self, lower: impl FnOnce(&mut Self, Label) -> Result<()>) -> Result<()> {
        let label = self.is_exited.len();
        self.is_exited.push(false);
        let inner = self.apart(|lowering| lower(lowering, label))?.0;
        self.steps.push(Step::Block(label, inner));
        self.is_reachable |= self.is_exited[label];
        Ok(())
    }

    /// Lowers something, and returns its steps without emitting them.
    fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Vec<Step>, T)> {
        let outer = std::mem::take(&mut self.steps);
        let lowered = lower(self)?;
        Ok((std::mem::replace(&mut self.steps, outer), lowered))
    }

    fn exit(&mut self, label: Label) {
        self.steps.push(Step::Exit(label));
        self.is_exited[label] |= std::mem::take(&mut self.is_reachable);
    }

    fn exit_unless(&mut self, condition: Term, label: Label) {
        if !condition.as_constant().is_some_and(|value| value.is_true()) {
            self.steps.push(Step::ExitUnless(condition, label));
            self.is_exited[label] |= self.is_reachable;
        }
    }

    /// New variables that can hold something of the same shape as `value`.
    fn place_for(&mut self, value: &Operand, name: Option<&str>, at: Position) -> Result<Operand> {
        match value {
            Operand::Number(_) => {
                let variable = self.declare(Variable { name: name.map(String::from), ..Variable::default() });
                Ok(Operand::Number(Term::variable(variable)))
            }
            Operand::Tuple(elements) => elements
                .iter()
                .map(|element| self.place_for(element, name, at))
                .collect::<Result<_>>()
                .map(Operand::Tuple),
            Operand::List(_) | Operand::Radio => Err(at.refuse(format!(
                "{} keeps its name, and cannot be copied or returned; pass it to a helper as an argument",
                value.kind()
            ))),
        }
    }

    /// Copies a value into the variables of a place. A variable with a name takes only what can be stored.
    fn copy(&mut self, place: &Operand, value: Operand, at: Position) -> Result<()> {
        match (place, value) {
            (&Operand::Number(Term { node: Node::Variable(variable), .. }), Operand::Number(term)) => {
                let is_named = self.variables[variable].name.is_some();
                self.assign(variable, if is_named { term.checked(Need::Stored) } else { term });
                self.spend(1, at)
            }
            (Operand::Tuple(places), Operand::Tuple(values)) if places.len() == values.len() => {
                places.iter().zip(values).try_for_each(|(place, value)| self.copy(place, value, at))
            }
            (_, value) => Err(at.refuse(format!(
                "this gives {} here and {} elsewhere; a variable or a helper's result must keep one shape, so use two",
                value.kind(),
                place.kind()
            ))),
        }
    }

    /// The place of one of the function's variables. If it has none yet, it gets one with the shape of `like`.
    fn place_of(&mut self, slot: Slot, like: &Operand, at: Position) -> Result<Operand> {
        if let Some(place) = &self.frame().places[slot] {
            return Ok(place.clone());
        }
        let function = self.frame().function;
        let place = self.place_for(like, Some(&function.locals[slot].name), at)?;
        self.frame().places[slot] = Some(place.clone());
        Ok(place)
    }

    fn set_flag(&mut self, slot: Slot) -> Var {
        let flag = self.frame().set_flags[slot].unwrap_or_else(|| self.declare(Variable::default()));
        *self.frame().set_flags[slot].insert(flag)
    }

    fn note_set(&mut self, slot: Slot) {
        let frame = self.frame();
        if !std::mem::replace(&mut frame.is_surely_set[slot], true) && frame.branches > 0 {
            let flag = self.set_flag(slot);
            self.assign(flag, Term::whole(1));
        }
    }

    /// Reads one of the function's variables, with a check where it may be unset.
    fn read(&mut self, slot: Slot, at: Position) -> Result<Operand> {
        let place = self.place_of(slot, &Operand::Number(Term::whole(0)), at)?;
        self.spend(place.size(), at)?;
        if !self.frame().is_surely_set[slot] {
            let flag = Term::variable(self.set_flag(slot));
            self.emit(Effect::Check(Term::new(Node::Choose, [flag, Term::whole(0), Term::new(Node::Fail, [])])));
        }
        Ok(match place {
            Operand::Number(term) => Operand::Number(Term { at, ..term }),
            other => other,
        })
    }
}

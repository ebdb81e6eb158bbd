//! A program as it was written, with its names resolved. The reference engine walks this tree.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::value::{Binary, Unary, Value};
use crate::error::Error;

/// A place in the source text. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// The error for something at this place that is outside the language.
    pub fn refuse(self, cause: impl fmt::Display) -> Error {
        Error::input(format!("{self}: {cause}"))
    }

    /// The error for something at this place that is past a limit.
    pub fn past_limit(self, cause: impl fmt::Display) -> Error {
        Error::limit(format!("{self}: {cause}"))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// What a trial must achieve. The numbers enter the identity of a task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// Every live station is informed.
    #[default]
    Informed = 0,
    /// Every live station calls `radio.done()`.
    Done = 1,
    /// Exactly one station calls `radio.lead()`.
    Lead = 2,
}

#[derive(Debug)]
pub struct Module {
    pub functions: Vec<Function>,
    /// The index of the function `station`.
    pub station: usize,
    pub constants: Vec<(String, Constant)>,
    pub goal: Goal,
}

impl Module {
    /// The index of the function with this name.
    pub fn function_named(&self, name: &str) -> Option<usize> {
        self.functions.iter().position(|function| function.name == name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Value(Value),
    Tuple(Arc<[Constant]>),
}

/// The number of a function's variable, in the order of first mention. The arguments come first.
pub type Slot = usize;

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub at: Position,
    /// An entry for each argument: its default, if it has one.
    pub defaults: Vec<Option<Constant>>,
    pub locals: Vec<Local>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub first_mention: Position,
    pub is_assigned: bool,
    /// Whether it is only ever set to a whole constant, or raised by `+= radio.listen(...)`.
    pub counts_packets: bool,
}

#[derive(Debug)]
pub struct Statement {
    pub at: Position,
    pub kind: StatementKind,
}

#[derive(Debug)]
pub enum StatementKind {
    Assign(Vec<Target>, Expression),
    /// An assignment such as `+=`. The target is not a tuple.
    Update(Target, Binary, Expression),
    NewList {
        list: Slot,
        value: Expression,
        size: Expression,
    },
    Evaluate(Expression),
    If {
        condition: Expression,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    While {
        number: u64,
        condition: Expression,
        body: Vec<Statement>,
    },
    /// A loop over a `range`, whose arguments are its start, its stop and its step.
    For {
        number: u64,
        variable: Slot,
        range: Box<[Expression; 3]>,
        body: Vec<Statement>,
    },
    Break,
    Continue,
    Return(Expression),
    Assert {
        condition: Expression,
        message: Option<String>,
    },
}

#[derive(Debug)]
pub enum Target {
    Local(Slot),
    Element(Slot, Expression),
    Tuple(Vec<Target>),
}

#[derive(Debug)]
pub struct Expression {
    pub at: Position,
    pub kind: Kind,
    /// The levels of the tree from here down, which the parser limits.
    pub height: u32,
    /// Whether it calls a helper or the radio, and so may take time or change a list.
    pub has_call: bool,
}

#[derive(Debug)]
pub enum Kind {
    Constant(Constant),
    Local(Slot),
    Attribute(Slot, Attribute),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
    /// A chain such as `a < b <= c`: two or more comparisons, and one operand more.
    Chain(Vec<Binary>, Vec<Expression>),
    And(Box<[Expression; 2]>),
    Or(Box<[Expression; 2]>),
    /// A condition, the value if it holds, and the value if it does not.
    Choose(Box<[Expression; 3]>),
    Tuple(Vec<Expression>),
    Index(Box<[Expression; 2]>),
    Length(Box<Expression>),
    /// The `min`, `max` or `sum` of a tuple or a list.
    Fold(Binary, Box<Expression>),
    Call(Call),
}

#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    /// Tells this call from the function's other calls and loops. It keys the draws that are made within the call.
    pub number: u64,
    /// The arguments in the order in which they are evaluated, and then the defaults of the others.
    pub arguments: Vec<Expression>,
    /// For each argument, its position in the signature.
    pub positions: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Helper(usize),
    Radio(Slot, Method),
}

/// What a program can read from its radio. The numbers enter the identity of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Now = 0,
    Informed = 1,
    IsSource = 2,
    Value = 3,
    Strength = 4,
    Busy = 5,
    Stations = 6,
    Eccentricity = 7,
    Delta = 8,
    Degree = 9,
    Id = 10,
}

pub const ATTRIBUTES: [(&str, Attribute); 11] = [
    ("now", Attribute::Now),
    ("informed", Attribute::Informed),
    ("is_source", Attribute::IsSource),
    ("value", Attribute::Value),
    ("strength", Attribute::Strength),
    ("busy", Attribute::Busy),
    ("n", Attribute::Stations),
    ("D", Attribute::Eccentricity),
    ("delta", Attribute::Delta),
    ("degree", Attribute::Degree),
    ("id", Attribute::Id),
];

/// What a station does for some rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Doing {
    Transmit,
    Sleep,
    Listen,
    Receive,
    Sense,
}

impl Doing {
    #[inline(always)]
    pub fn listens(self) -> bool {
        matches!(self, Self::Listen | Self::Receive | Self::Sense)
    }
}

/// The distribution of a draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Uniform,
    Chance,
    Geometric,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Act(Doing),
    Draw(Law),
    /// `done` or `lead`.
    Mark,
    Count,
}

/// The names of a method's arguments, each with its default if it has one.
pub type Signature = &'static [(&'static str, Option<Value>)];

const ONE: Option<Value> = Some(Value::Whole(1));

/// The radio's methods. A method's row number enters the identity of a task, so new methods go at the end.
pub const METHODS: [(&str, Method, Signature); 11] = [
    ("transmit", Method::Act(Doing::Transmit), &[("value", Some(Value::Whole(0))), ("rounds", ONE), ("message", ONE)]),
    ("listen", Method::Act(Doing::Listen), &[("rounds", ONE)]),
    ("receive", Method::Act(Doing::Receive), &[("rounds", Some(Value::None))]),
    ("sense", Method::Act(Doing::Sense), &[("rounds", Some(Value::None))]),
    ("sleep", Method::Act(Doing::Sleep), &[("rounds", ONE)]),
    ("uniform", Method::Draw(Law::Uniform), &[("count", None)]),
    ("chance", Method::Draw(Law::Chance), &[("p", None)]),
    ("geometric", Method::Draw(Law::Geometric), &[("p", None)]),
    ("done", Method::Mark, &[]),
    ("lead", Method::Mark, &[]),
    ("count", Method::Count, &[("amount", ONE)]),
];

impl Method {
    pub fn name(self) -> &'static str {
        METHODS[self.row()].0
    }

    /// The method's row in [`METHODS`].
    pub fn row(self) -> usize {
        METHODS.iter().position(|&(_, method, _)| method == self).expect("every method has a row")
    }
}

impl Kind {
    /// The expressions directly below this one.
    pub fn operands(&self) -> &[Expression] {
        match self {
            Self::Constant(_) | Self::Local(_) | Self::Attribute(..) => &[],
            Self::Unary(_, operand) | Self::Length(operand) | Self::Fold(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, pair) | Self::And(pair) | Self::Or(pair) | Self::Index(pair) => &pair[..],
            Self::Choose(three) => &three[..],
            Self::Chain(_, all) | Self::Tuple(all) | Self::Call(Call { arguments: all, .. }) => all,
        }
    }
}

impl Expression {
    /// The call, if the expression is nothing but a call of `radio.listen`.
    pub fn as_listening(&self) -> Option<&Call> {
        match &self.kind {
            Kind::Call(call @ Call { callee: Callee::Radio(_, Method::Act(Doing::Listen)), .. }) => Some(call),
            _ => None,
        }
    }
}

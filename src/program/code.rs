//! The compiled form of a program: blocks of simple effects, each of which ends in a jump or in an action of the radio.
//!
//! There are no helpers, tuples or names left in it. Every check that Python or the radio would make is an operation of
//! its own, so an engine only has to notice that an operation failed. The reference engine then says why.

use bitvec::vec::BitVec;

use super::range::Range;
use super::syntax::{Doing, Law, Position};
use super::value::{Binary, Need, Unary, Value, Worked};
use crate::bits::Key;

/// The number of a variable or of a list.
pub type Var = usize;

/// Whether the station has the message. This and the next variables are the same in every program.
pub const INFORMED: Var = 0;
/// The value of the last packet that was received.
pub const VALUE: Var = 1;
/// The link over which that packet came: 1 for the station's first incoming link, and 0 before any packet.
pub const LINK: Var = 2;
/// Whether a packet was received in the round in which a listening action ended. It is set for that waking only.
pub const RECEIVED: Var = 3;
/// Whether the channel was busy in the round in which a listening action ended. It is set for that waking only.
pub const SENSED: Var = 4;
pub const BUSY: Var = 5;
/// The value of the packet that the station transmits.
pub const PAYLOAD: Var = 6;
/// Whether that packet carries the message.
pub const CARRIES: Var = 7;
/// The rounds of the action that begins.
pub const ROUNDS: Var = 8;
pub const RADIO_VARIABLES: usize = 9;
/// The variables that listening can change.
pub const HEARD: [Var; 5] = [INFORMED, VALUE, LINK, RECEIVED, SENSED];

#[derive(Clone, Debug, Default)]
pub struct Variable {
    /// Its name in the source, if the program declares it.
    pub name: Option<String>,
    /// For a list, the variable that holds its length.
    pub length: Option<Var>,
    /// Whether it is 0 again whenever the station wakes.
    pub is_per_round: bool,
    /// All that it can ever hold.
    pub range: Range,
}

/// A number that is the same in all trials of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Now,
    Id,
    Degree,
    IsSource,
    Stations,
    Eccentricity,
    Delta,
    Parameter(usize),
}

/// A calculation that changes nothing and takes no time.
#[derive(Clone, Debug)]
pub struct Term {
    pub node: Node,
    pub operands: Vec<Term>,
    pub at: Position,
    pub range: Range,
    /// Whether this operation has a result for all that its operands can be.
    pub is_safe: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    Constant(Value),
    Variable(Var),
    Input(Input),
    /// The element of this list at a position that has been checked.
    Element(Var),
    /// The strength of the link that a value of [`LINK`] names.
    Strength,
    Unary(Unary),
    Binary(Binary),
    Need(Need),
    /// The second operand if the first is true, and otherwise the third. The other one is not worked out.
    Choose,
    /// The first operand is a position that has been checked, and picks one of the other operands.
    Pick,
    Fail,
}

/// Where a term finds what it reads.
pub trait Memory {
    fn variable(&self, variable: Var) -> Value;
    fn element(&self, list: Var, position: usize) -> Value;
    fn input(&self, input: Input) -> Value;
    fn strength(&self, link: usize) -> f64;
}

impl Term {
    pub fn new(node: Node, operands: impl Into<Vec<Term>>) -> Self {
        let range = if let Node::Constant(value) = node { Range::only(value) } else { Range::ANYTHING };
        let is_safe = matches!(node, Node::Constant(_) | Node::Variable(_) | Node::Input(_));
        Self { node, operands: operands.into(), at: Position::default(), range, is_safe }
    }

    pub fn constant(value: Value) -> Self {
        Self::new(Node::Constant(value), [])
    }

    pub fn whole(number: i64) -> Self {
        Self::constant(Value::Whole(number))
    }

    pub fn variable(variable: Var) -> Self {
        Self::new(Node::Variable(variable), [])
    }

    pub fn unary(self, operation: Unary) -> Self {
        Self::new(Node::Unary(operation), [self])
    }

    pub fn binary(self, operation: Binary, right: Self) -> Self {
        Self::new(Node::Binary(operation), [self, right])
    }

    pub fn checked(self, need: Need) -> Self {
        Self::new(Node::Need(need), [self])
    }

    pub fn as_constant(&self) -> Option<Value> {
        if let Node::Constant(value) = self.node { Some(value) } else { None }
    }

    /// Whether this term or one below it passes a test.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands.iter().any(|operand| operand.contains(test))
    }

    pub fn can_fail(&self) -> bool {
        self.contains(&|term| !term.is_safe)
    }

    pub fn size(&self) -> usize {
        1 + self.operands.iter().map(Self::size).sum::<usize>()
    }

    /// Calls `visit` for each variable and list that the term reads.
    pub fn each_read(&self, visit: &mut impl FnMut(Var)) {
        if let Node::Variable(read) | Node::Element(read) = self.node {
            visit(read);
        }
        self.operands.iter().for_each(|operand| operand.each_read(visit));
    }

    #[inline(always)]
    pub fn evaluate(&self, memory: &impl Memory) -> Worked {
        match self.node {
            Node::Constant(value) => Ok(value),
            Node::Variable(variable) => Ok(memory.variable(variable)),
            _ => self.operate(memory),
        }
    }

    fn operate(&self, memory: &impl Memory) -> Worked {
        let operand = |index: usize| self.operands[index].evaluate(memory);
        match self.node {
            Node::Constant(_) | Node::Variable(_) => self.evaluate(memory),
            Node::Input(input) => Ok(memory.input(input)),
            Node::Element(list) => Ok(memory.element(list, operand(0)?.whole()? as usize)),
            Node::Strength => Ok(Value::Real(memory.strength(operand(0)?.whole()? as usize))),
            Node::Unary(operation) => operation.apply(operand(0)?),
            Node::Binary(operation) => operation.apply(operand(0)?, operand(1)?),
            Node::Need(need) => need.check(operand(0)?),
            Node::Choose => operand(if operand(0)?.is_true() { 1 } else { 2 }),
            Node::Pick => {
                self.operands[1..].get(operand(0)?.whole()? as usize).ok_or("no such element")?.evaluate(memory)
            }
            Node::Fail => Err("the program fails here"),
        }
    }
}

/// Something that a station does in no time.
#[derive(Clone, Debug)]
pub enum Effect {
    Assign(Var, Term),
    /// Sets the element of a list at a position (the first term) to a value (the second).
    SetElement(Var, [Term; 2]),
    /// Sets all elements of a list.
    Fill(Var, Term),
    /// Works out a term only to see whether it fails.
    Check(Term),
    /// The terms are the law's argument, and the number of this round's earlier draws at this place.
    Draw {
        target: Var,
        law: Law,
        place: Key,
        terms: [Term; 2],
    },
    Count(Term),
    /// `done` or `lead`.
    Mark,
}

impl Effect {
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Assign(_, term) | Self::Fill(_, term) | Self::Check(term) | Self::Count(term) => {
                std::slice::from_ref(term)
            }
            Self::SetElement(_, terms) | Self::Draw { terms, .. } => terms,
            Self::Mark => &[],
        }
    }

    /// The variable or the list that it changes.
    pub fn target(&self) -> Option<Var> {
        match *self {
            Self::Assign(target, _)
            | Self::SetElement(target, _)
            | Self::Fill(target, _)
            | Self::Draw { target, .. } => Some(target),
            Self::Check(_) | Self::Count(_) | Self::Mark => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Duration {
    OneRound,
    /// At most [`ROUNDS`] rounds, which is at least 1.
    Timed,
    Unlimited,
}

/// An action that takes time. A packet has the value [`PAYLOAD`], and the message if [`CARRIES`] says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub doing: Doing,
    pub duration: Duration,
    /// The variable that rises by 1 with each packet that is received.
    pub counter: Option<Var>,
}

#[derive(Clone, Debug)]
pub enum End {
    Jump(usize),
    /// Goes to the first block if the term is true, and otherwise to the second.
    Branch(Term, [usize; 2]),
    /// Goes on at the block when the action has ended.
    Act(Action, usize),
    Halt,
}

impl End {
    /// The blocks at which a station can go on within the same round.
    pub fn jumps(&self) -> &[usize] {
        match self {
            Self::Jump(next) => std::slice::from_ref(next),
            Self::Branch(_, both) => both,
            Self::Act(..) | Self::Halt => &[],
        }
    }

    /// The blocks at which a station can go on, in this round or in a later one.
    pub fn successors(&self) -> &[usize] {
        if let Self::Act(_, next) = self { std::slice::from_ref(next) } else { self.jumps() }
    }
}

#[derive(Clone, Debug)]
pub struct BasicBlock {
    pub effects: Vec<Effect>,
    pub end: End,
    /// The variables whose values at the start of the block may still be read.
    pub live: BitVec,
}

#[derive(Clone, Debug)]
pub struct Code {
    pub variables: Vec<Variable>,
    /// Within one round a station goes from a block only to later ones, unless it is in a loop that takes no time.
    pub blocks: Vec<BasicBlock>,
    /// The block at which every station starts. The variables that are live there start at 0.
    pub start: usize,
}

impl Code {
    /// The most elements that a variable has: 1, unless it is a list. It is 0 if the variable is never set.
    pub fn capacity(&self, variable: Var) -> usize {
        let Variable { length, range, .. } = &self.variables[variable];
        let of_list = |length: Var| self.variables[length].range.high.max(0) as usize;
        if range.is_empty() { 0 } else { length.map_or(1, of_list) }
    }

    /// Each action, with the block at which a station goes on after it.
    pub fn actions(&self) -> impl Iterator<Item = (Action, usize)> {
        self.blocks
            .iter()
            .filter_map(|block| if let End::Act(action, next) = block.end { Some((action, next)) } else { None })
    }

    /// Whether a packet can last longer than one round.
    pub fn has_long_packets(&self) -> bool {
        self.actions().any(|(action, _)| action.doing == Doing::Transmit && action.duration != Duration::OneRound)
    }
}

/// The number of a [`Step::Block`].
pub type Label = usize;

/// A statement of the form that a program has between its syntax tree and its [`Code`]. Loops are still whole in this
/// form, so that the optimiser can follow their turns.
#[derive(Clone, Debug)]
pub enum Step {
    Do(Effect),
    Act(Action),
    /// Steps that an exit with this label leaves.
    Block(Label, Vec<Step>),
    /// Steps that are repeated until an exit leaves them. The term, if there is one, is at least the number of turns.
    Loop(Vec<Step>, Option<Term>),
    Exit(Label),
    ExitUnless(Term, Label),
}

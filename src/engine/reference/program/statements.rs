//! Runs the statements of one station, as CPython would.
//!
//! The functions are `async` so that a station can stop in the middle of a statement while its radio acts.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::{Interruption, World};
use crate::bits::Key;
use crate::program::Value;
use crate::program::syntax::{Constant, Expression, Function, Position, Slot, Statement, StatementKind, Target};
use crate::program::value::{Binary, Need, Worked};

pub type Walked<T> = Result<T, Interruption>;
pub type List = Rc<RefCell<Vec<Value>>>;

/// What a variable holds. The compiler has refused every program that uses one kind as another.
#[derive(Clone)]
pub enum Object {
    Number(Value),
    Tuple(Rc<[Object]>),
    List(List),
    Radio,
}

/// One call of a function.
pub struct Frame<'a> {
    pub function: &'a Function,
    /// Names the calls that led here.
    pub path: Key,
    pub locals: Vec<Option<Object>>,
}

/// How a statement ends.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Object),
}

#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub(super) world: &'a World<'a>,
    pub station: u32,
}

impl Object {
    pub fn of(constant: &Constant) -> Self {
        match constant {
            Constant::Value(value) => Self::Number(*value),
            Constant::Tuple(elements) => Self::Tuple(elements.iter().map(Self::of).collect()),
        }
    }

    pub fn number(&self) -> Value {
        if let Self::Number(value) = self { *value } else { Value::None }
    }

    pub fn elements(&self) -> Vec<Self> {
        match self {
            Self::Tuple(elements) => elements.to_vec(),
            Self::List(list) => list.borrow().iter().copied().map(Self::Number).collect(),
            Self::Number(_) | Self::Radio => Vec::new(),
        }
    }
}

impl<'a> Walker<'a> {
    /// Runs the station's program to its end.
    pub async fn run(self) -> Walked<()> {
        let program = self.world.inputs.program;
        let parameters = program.setup.parameters(self.station).iter().copied().map(Object::Number);
        let station = &program.source.module.functions[program.source.module.station];
        self.call(station, Key(0), [Object::Radio].into_iter().chain(parameters).collect(), station.at).await.map(drop)
    }

    pub fn failure(self, cause: impl ToString, at: Position) -> Interruption {
        Interruption::Failed { station: self.station, round: self.world.now.get(), at, cause: cause.to_string() }
    }

    /// The result of an operation on some values, or a failure that lists them.
    pub fn worked<T>(self, result: Worked<T>, values: &[Value], at: Position) -> Walked<T> {
        result.map_err(|cause| {
            let values: Vec<String> = values.iter().map(Value::to_string).collect();
            self.failure(
                if values.is_empty() { cause.to_owned() } else { format!("{cause} (here: {})", values.join(" and ")) },
                at,
            )
        })
    }

    fn check_stored(self, object: &Object, at: Position) -> Walked<()> {
        match object {
            Object::Number(value) => self.worked(Need::Stored.check(*value), &[*value], at).map(drop),
            Object::Tuple(elements) => elements.iter().try_for_each(|element| self.check_stored(element, at)),
            Object::List(_) | Object::Radio => Ok(()),
        }
    }

    pub async fn call(self, function: &'a Function, path: Key, arguments: Vec<Object>, at: Position) -> Walked<Object> {
        arguments.iter().try_for_each(|argument| self.check_stored(argument, at))?;
        let mut frame = Frame { function, path, locals: arguments.into_iter().map(Some).collect() };
        frame.locals.resize(function.locals.len(), None);
        match self.statements(&function.body, &mut frame).await? {
            Flow::Return(result) => Ok(result),
            _ => {
                self.note_return(&frame, function.body.last().map_or(at, |last| last.at));
                Ok(Object::Number(Value::None))
            }
        }
    }

    fn note_return(self, frame: &Frame, at: Position) {
        if frame.path == Key(0) {
            self.note(at, super::Deed::Return);
        }
    }

    async fn statements(self, statements: &'a [Statement], frame: &mut Frame<'a>) -> Walked<Flow> {
        for Statement { at, kind } in statements {
            match Box::pin(self.statement(kind, frame, *at)).await? {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    }

    async fn statement(self, statement: &'a StatementKind, frame: &mut Frame<'a>, at: Position) -> Walked<Flow> {
        match statement {
            StatementKind::Assign(targets, value) => {
                let value = self.object(value, frame).await?;
                for target in targets {
                    self.store(target, value.clone(), frame, at).await?;
                }
            }
            StatementKind::Update(Target::Element(list, index), operation, value) => {
                let (list, position) = self.element(*list, index, frame, at).await?;
                let old = list.borrow()[position];
                let new = self.operate(*operation, old, self.number(value, frame).await?, at)?;
                self.check_stored(&Object::Number(new), at)?;
                list.borrow_mut()[position] = new;
            }
            StatementKind::Update(target, operation, value) => {
                let &Target::Local(slot) = target else { unreachable!("the parser refuses a tuple here") };
                let old = self.local(slot, frame, at)?.number();
                let new = self.operate(*operation, old, self.number(value, frame).await?, at)?;
                self.set(slot, Object::Number(new), frame, at)?;
            }
            StatementKind::NewList { list, value, size } => {
                let (value, size) = (self.number(value, frame).await?, self.number(size, frame).await?);
                self.check_stored(&Object::Number(value), at)?;
                let size = self.worked(Need::ListSize.check(size).and_then(Value::whole), &[size], at)?;
                frame.locals[*list] = Some(Object::List(Rc::new(RefCell::new(vec![value; size as usize]))));
            }
            StatementKind::Evaluate(value) => drop(self.object(value, frame).await?),
            StatementKind::If { condition, then, otherwise } => {
                let holds = self.number(condition, frame).await?.is_true();
                return self.statements(if holds { then } else { otherwise }, frame).await;
            }
            StatementKind::While { number, condition, body } => {
                while self.number(condition, frame).await?.is_true() {
                    if let Some(flow) = self.turn(*number, body, frame, at).await? {
                        return Ok(flow);
                    }
                }
            }
            StatementKind::For { number, variable, range, body } => {
                let [mut next, stop, step] = self.range(range, frame, at).await?;
                while if step > 0 { next < stop } else { next > stop } {
                    self.set(*variable, Object::Number(Value::Whole(next)), frame, at)?;
                    next =
                        self.operate(Binary::Add, Value::Whole(next), Value::Whole(step), at)?.whole().unwrap_or(stop);
                    if let Some(flow) = self.turn(*number, body, frame, at).await? {
                        return Ok(flow);
                    }
                }
            }
            StatementKind::Break => return Ok(Flow::Break),
            StatementKind::Continue => return Ok(Flow::Continue),
            StatementKind::Return(value) => {
                let result = self.object(value, frame).await?;
                self.note_return(frame, at);
                return Ok(Flow::Return(result));
            }
            StatementKind::Assert { condition, message } => {
                if !self.number(condition, frame).await?.is_true() {
                    return Err(self.failure(
                        message.as_ref().map_or(super::FAILED_ASSERTION.to_owned(), |text| {
                            format!("{}: {text}", super::FAILED_ASSERTION)
                        }),
                        at,
                    ));
                }
            }
        }
        Ok(Flow::Next)
    }

    async fn range(self, arguments: &'a [Expression; 3], frame: &mut Frame<'a>, at: Position) -> Walked<[i64; 3]> {
        let mut values = [Value::None; 3];
        for (value, argument) in values.iter_mut().zip(arguments) {
            *value = self.number(argument, frame).await?;
        }
        let [start, stop, step] = values.map(|value| self.worked(value.whole(), &[value], at));
        match [start?, stop?, step?] {
            [_, _, 0] => Err(self.failure("the step of a range must not be 0", at)),
            range => Ok(range),
        }
    }

    /// Runs one turn of a loop. If that ends the loop, returns how the loop's own statement ends.
    async fn turn(
        self,
        number: u64,
        body: &'a [Statement],
        frame: &mut Frame<'a>,
        at: Position,
    ) -> Walked<Option<Flow>> {
        if self.world.stop.load(Ordering::Relaxed) {
            return Err(Interruption::Stopped);
        }
        let turns = 1 + self.visit(frame.path.child(number));
        self.worked(Need::Turns.check(Value::Whole(turns as i64)), &[], at)?;
        Ok(match self.statements(body, frame).await? {
            Flow::Next | Flow::Continue => None,
            Flow::Break => Some(Flow::Next),
            returned => Some(returned),
        })
    }

    pub fn operate(self, operation: Binary, left: Value, right: Value, at: Position) -> Walked<Value> {
        self.worked(operation.apply(left, right), &[left, right], at)
    }

    pub fn local(self, slot: Slot, frame: &Frame, at: Position) -> Walked<Object> {
        let unset =
            || self.failure(format!("the variable {} is read before it is set", frame.function.locals[slot].name), at);
        frame.locals[slot].clone().ok_or_else(unset)
    }

    /// The position that an index names in a sequence of this length.
    pub fn position(self, index: Value, length: usize, at: Position) -> Walked<usize> {
        let position = Binary::Position.apply(index, Value::Whole(length as i64)).and_then(Value::whole);
        position
            .map(|position| position as usize)
            .map_err(|cause| self.failure(format!("{cause} (here: index {index}, length {length})"), at))
    }

    async fn element(
        self,
        list: Slot,
        index: &'a Expression,
        frame: &mut Frame<'a>,
        at: Position,
    ) -> Walked<(List, usize)> {
        let Object::List(list) = self.local(list, frame, at)? else { unreachable!("the compiler has checked this") };
        let index = self.number(index, frame).await?;
        let position = self.position(index, list.borrow().len(), at)?;
        Ok((list, position))
    }

    async fn store(self, target: &'a Target, value: Object, frame: &mut Frame<'a>, at: Position) -> Walked<()> {
        match target {
            Target::Local(slot) => self.set(*slot, value, frame, at)?,
            Target::Element(list, index) => {
                let (list, position) = self.element(*list, index, frame, at).await?;
                self.check_stored(&value, at)?;
                list.borrow_mut()[position] = value.number();
            }
            Target::Tuple(targets) => {
                for (target, element) in targets.iter().zip(value.elements()) {
                    Box::pin(self.store(target, element, frame, at)).await?;
                }
            }
        }
        Ok(())
    }

    fn set(self, slot: Slot, value: Object, frame: &mut Frame, at: Position) -> Walked<()> {
        self.check_stored(&value, at)?;
        frame.locals[slot] = Some(value);
        Ok(())
    }
}

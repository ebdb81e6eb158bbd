//! Lowers calls of helpers and of the radio.

use super::{Frame, Lowering, Operand};
use crate::bits::Key;
use crate::error::Result;
use crate::program::code::{
    Action, BUSY, CARRIES, Duration, Effect, INFORMED, Input, Node, PAYLOAD, RECEIVED, ROUNDS, SENSED, Step, Term, Var,
    Variable,
};
use crate::program::syntax::{Call, Callee, Doing, Function, Law, Method, Position, Slot};
use crate::program::value::{Binary, Need, Unary, Value};

impl Law {
    /// What the argument of a draw must be.
    pub fn need(self) -> Need {
        match self {
            Self::Uniform => Need::Positive,
            Self::Chance => Need::Chance,
            Self::Geometric => Need::Success,
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn check_radio(&mut self, slot: Slot, at: Position) -> Result<()> {
        match self.read(slot, at)? {
            Operand::Radio => Ok(()),
            other => {
                Err(at.refuse(format!("only the radio has members, and this is {}; pass the radio here", other.kind())))
            }
        }
    }

    /// Lowers the arguments of a call, and returns them in the order of the signature.
    fn arguments(&mut self, call: &Call) -> Result<Vec<Operand>> {
        let mut arguments: Vec<_> = call.positions.iter().zip(self.operands(&call.arguments)?).collect();
        arguments.sort_by_key(|&(position, _)| position);
        Ok(arguments.into_iter().map(|(_, argument)| argument).collect())
    }

    pub(super) fn call(&mut self, call: &Call, at: Position) -> Result<Operand> {
        let path = self.frame().path.child(call.number);
        match call.callee {
            Callee::Helper(helper) => {
                let arguments = self.arguments(call)?;
                self.inline(&self.module.functions[helper], path, arguments, at)
            }
            Callee::Radio(radio, method) => {
                self.check_radio(radio, at)?;
                let arguments = self.arguments(call)?.into_iter().map(|argument| argument.number(at));
                self.use_radio(method, path, arguments.collect::<Result<_>>()?).map(Operand::Number)
            }
        }
    }

    /// Lowers a copy of a function's body, and returns the place of its result.
    pub(super) fn inline(
        &mut self,
        function: &'a Function,
        path: Key,
        arguments: Vec<Operand>,
        at: Position,
    ) -> Result<Operand> {
        if self.frames.iter().any(|frame| std::ptr::eq(frame.function, function)) {
            return Err(
                at.refuse(format!("{} calls itself, and a program has no recursion; write a loop", function.name))
            );
        }
        let count = function.locals.len();
        self.spend(count, at)?;
        let mut places = vec![None; count];
        let mut is_surely_set = vec![false; count];
        for (slot, argument) in arguments.into_iter().enumerate() {
            places[slot] = Some(self.pass(argument, function, slot, at)?);
            is_surely_set[slot] = true;
        }
        let set_flags = vec![None; count];
        let first_step = self.steps.len();
        self.block(|lowering, end| {
            let loops = Vec::new();
            lowering.frames.push(Frame {
                function,
                path,
                places,
                is_surely_set,
                set_flags,
                branches: 0,
                loops,
                end,
                result: None,
            });
            lowering.statements(&function.body)?;
            if lowering.is_reachable {
                lowering.give_back(Operand::Number(Term::constant(Value::None)), function.at)
            } else {
                Ok(())
            }
        })?;
        let frame = self.frames.pop().expect("the frame was pushed");
        let unset = frame.set_flags.into_iter().flatten().map(|flag| Step::Do(Effect::Assign(flag, Term::whole(0))));
        self.steps.splice(first_step..first_step, unset);
        Ok(frame.result.unwrap_or(Operand::Number(Term::constant(Value::None))))
    }

    /// The place of an argument within the function that is called. It is the caller's own if neither changes it.
    fn pass(&mut self, argument: Operand, function: &Function, slot: Slot, at: Position) -> Result<Operand> {
        let local = &function.locals[slot];
        if matches!(argument, Operand::List(_) | Operand::Radio) || !local.is_assigned && self.is_stored(&argument) {
            return Ok(argument);
        }
        let place = self.place_for(&argument, Some(&local.name), at)?;
        self.copy(&place, argument, at).map(|()| place)
    }

    /// Whether an operand is known to fit in a variable, and to stay as it is during a call.
    fn is_stored(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Number(term) => match term.node {
                Node::Constant(value) => Need::Stored.check(value).is_ok(),
                Node::Variable(variable) => self.variables[variable].name.is_some(),
                node => matches!(node, Node::Input(Input::Parameter(_))),
            },
            Operand::Tuple(elements) => elements.iter().all(|element| self.is_stored(element)),
            Operand::List(_) | Operand::Radio => false,
        }
    }

    fn use_radio(&mut self, method: Method, place: Key, mut arguments: Vec<Term>) -> Result<Term> {
        let mut next = || arguments.remove(0);
        match method {
            Method::Mark => self.emit(Effect::Mark),
            Method::Count => self.emit(Effect::Count(next().checked(Need::Count))),
            Method::Draw(law) => {
                let target = self.declare(Variable::default());
                let earlier = self.declare(Variable { is_per_round: true, ..Variable::default() });
                self.emit(Effect::Draw {
                    target,
                    law,
                    place,
                    terms: [next().checked(law.need()), Term::variable(earlier)],
                });
                self.assign(earlier, Term::variable(earlier).binary(Binary::Add, Term::whole(1)).checked(Need::Stored));
                return Ok(Term::variable(target));
            }
            Method::Act(Doing::Transmit) => {
                self.assign(PAYLOAD, next().checked(Need::Sent));
                self.assign(ROUNDS, next().checked(Need::Positive));
                self.assign(CARRIES, next().unary(Unary::Bool).binary(Binary::And, Term::variable(INFORMED)));
                self.steps.push(Step::Act(Action { doing: Doing::Transmit, duration: Duration::Timed, counter: None }));
            }
            Method::Act(Doing::Sleep) => self.wait(Doing::Sleep, next(), None)?,
            Method::Act(doing) => {
                let result = self.temporary(Term::whole(0));
                let wait = if doing == Doing::Listen { Self::wait } else { Self::wait_perhaps_for_good };
                wait(self, doing, next(), Some(result))?;
                return Ok(Term::variable(result));
            }
        }
        Ok(Term::constant(Value::None))
    }

    /// Lowers a call of `listen` that adds its packets to `counter`.
    pub(super) fn listen_into(&mut self, counter: Var, call: &Call, at: Position) -> Result<()> {
        if let Callee::Radio(radio, _) = call.callee {
            self.check_radio(radio, at)?;
        }
        let rounds = self.number(&call.arguments[0])?;
        self.wait(Doing::Listen, rounds, Some(counter))
    }

    fn wait_perhaps_for_good(&mut self, doing: Doing, rounds: Term, result: Option<Var>) -> Result<()> {
        let rounds = self.settled(rounds);
        self.block(|lowering, end| {
            lowering.block(|lowering, has_limit| {
                lowering.exit_unless(rounds.clone().unary(Unary::IsNone), has_limit);
                lowering.act(doing, Duration::Unlimited, result);
                lowering.exit(end);
                Ok(())
            })?;
            lowering.wait(doing, rounds, result)
        })
    }

    /// Lowers an action that returns at once if it has 0 rounds.
    fn wait(&mut self, doing: Doing, rounds: Term, result: Option<Var>) -> Result<()> {
        self.assign(ROUNDS, rounds.checked(Need::Count));
        self.block(|lowering, end| {
            lowering.exit_unless(Term::variable(ROUNDS), end);
            lowering.act(doing, Duration::Timed, result);
            Ok(())
        })
    }

    fn act(&mut self, doing: Doing, duration: Duration, result: Option<Var>) {
        self.steps.push(Step::Act(Action { doing, duration, counter: result.filter(|_| doing == Doing::Listen) }));
        if doing.listens() {
            self.assign(BUSY, Term::variable(SENSED));
        }
        match (doing, result) {
            (Doing::Receive, Some(result)) => self.assign(result, Term::variable(RECEIVED)),
            (Doing::Sense, Some(result)) => self.assign(result, Term::variable(SENSED)),
            _ => {}
        }
    }
}

//! Reads what begins with a name: a variable, a constant, an attribute of the radio, or a call.

use super::Parser;
use super::expressions::{binary, literal, node, unary};
use super::names::{Builtin, Meaning, of_math};
use super::tokens::Token;
use crate::error::Result;
use crate::program::syntax::{ATTRIBUTES, Call, Callee, Constant, Expression, Goal, Kind, METHODS, Position, Slot};
use crate::program::value::{Binary, Unary, Value};
use crate::text::words::unknown;

/// An argument as it is written, with its keyword if it has one.
type Argument = (Option<String>, Expression);

impl Parser {
    pub(super) fn named(&mut self) -> Result<Expression> {
        let at = self.cursor.at();
        let name = self.cursor.name()?;
        let is_called = self.cursor.is("(");
        match self.names.read(&name, at) {
            Meaning::Local(slot) if self.cursor.eat(".") => self.of_radio(slot, at),
            Meaning::Local(_) if is_called => {
                Err(at.refuse(format!("{name} is no function that a program has; {}", self.names.advice(&name))))
            }
            Meaning::Local(slot) => node(at, Kind::Local(slot)),
            Meaning::Constant(constant) => node(at, Kind::Constant(constant)),
            Meaning::Helper(helper) if is_called => {
                let header = &self.headers[helper];
                let names = header.arguments.iter().map(|(name, _)| name.clone());
                let signature = names.zip(header.defaults.clone()).collect();
                self.call(&name, Callee::Helper(helper), signature, at)
            }
            Meaning::Builtin(builtin) if is_called => self.builtin(&name, builtin, at),
            Meaning::Math if self.cursor.eat(".") => {
                let name = self.cursor.name()?;
                self.builtin(&name, of_math(&name, at)?, at)
            }
            Meaning::Helper(_) | Meaning::Builtin(_) => {
                Err(at.refuse(format!("{name} is a function, and no value; call it, as in {name}(...)")))
            }
            Meaning::Math | Meaning::Type => {
                Err(at.refuse(format!("{name} is no value; use a number or the radio here")))
            }
        }
    }

    /// Reads the name after `radio.`, and a method's arguments.
    fn of_radio(&mut self, radio: Slot, at: Position) -> Result<Expression> {
        let name_at = self.cursor.at();
        let name = self.cursor.name()?;
        let is_called = self.cursor.is("(");
        if let Some(&(_, attribute)) = ATTRIBUTES.iter().find(|(known, _)| *known == name) {
            if is_called {
                return Err(name_at.refuse(format!("{name} is an attribute; leave the brackets out")));
            }
            return node(at, Kind::Attribute(radio, attribute));
        }
        let Some(&(_, method, signature)) = METHODS.iter().find(|(known, ..)| *known == name) else {
            if ["send", "broadcast"].contains(&name.as_str()) {
                return Err(name_at.refuse(format!("the radio has no {name}; write radio.transmit()")));
            }
            let known = [&METHODS.map(|(known, ..)| known)[..], &ATTRIBUTES.map(|(known, _)| known)].concat();
            return Err(name_at.refuse(format!("only the radio has members; {}", unknown("member", &name, &known))));
        };
        if !is_called {
            return Err(name_at.refuse(format!("{name} is an action; call it, as in radio.{name}()")));
        }
        if let Some((_, goal)) =
            [("done", Goal::Done), ("lead", Goal::Lead)].into_iter().find(|(known, _)| *known == name)
        {
            if ![Goal::Informed, goal].contains(&self.goal) {
                return Err(name_at
                    .refuse("a program has one goal; use either done or lead, and count the rest with radio.count"));
            }
            self.goal = goal;
        }
        let signature = signature.iter().map(|&(name, default)| (name.to_owned(), default.map(Constant::Value)));
        self.call(&name, Callee::Radio(radio, method), signature.collect(), at)
    }

    fn arguments(&mut self) -> Result<Vec<Argument>> {
        let mut arguments: Vec<Argument> = Vec::new();
        self.cursor.expect("(")?;
        while !self.cursor.eat(")") {
            let at = self.cursor.at();
            if self.cursor.is("*") || self.cursor.is("**") {
                return Err(at.refuse("a program cannot unpack arguments; write each of them out"));
            }
            let keyword = (*self.cursor.ahead(1) == Token::Sign("=")).then(|| self.cursor.name()).transpose()?;
            if keyword.is_some() {
                self.cursor.advance();
            } else if arguments.last().is_some_and(|(keyword, _)| keyword.is_some()) {
                return Err(at.refuse("after an argument with a keyword, the others need theirs too"));
            }
            arguments.push((keyword, self.nested(Self::expression)?));
            if !self.cursor.is(")") {
                self.cursor.expect(",")?;
            }
        }
        Ok(arguments)
    }

    fn call(
        &mut self,
        name: &str,
        callee: Callee,
        signature: Vec<(String, Option<Constant>)>,
        at: Position,
    ) -> Result<Expression> {
        let mut call = Call { callee, number: self.next_number(), arguments: Vec::new(), positions: Vec::new() };
        let names: Vec<&str> = signature.iter().map(|(name, _)| name.as_str()).collect();
        let mut is_given = vec![false; names.len()];
        for (index, (keyword, value)) in self.arguments()?.into_iter().enumerate() {
            let position = keyword.map_or(Some(index), |keyword| names.iter().position(|&name| name == keyword));
            let Some(position) = position.filter(|&position| is_given.get(position) == Some(&false)) else {
                return Err(value.at.refuse(format!(
                    "this argument is one too many, or has an unknown keyword; write {name}({})",
                    names.join(", ")
                )));
            };
            is_given[position] = true;
            call.positions.push(position);
            call.arguments.push(value);
        }
        for (position, (argument, default)) in
            signature.into_iter().enumerate().filter(|&(position, _)| !is_given[position])
        {
            let Some(default) = default else { return Err(at.refuse(format!("{name} needs its argument {argument}"))) };
            call.positions.push(position);
            call.arguments.push(node(at, Kind::Constant(default))?);
        }
        node(at, Kind::Call(call))
    }

    fn plain_arguments(&mut self, name: &str) -> Result<Vec<Expression>> {
        let plain = |(keyword, value): Argument| match keyword {
            Some(_) => Err(value.at.refuse(format!("in a program, {name} takes no keywords; leave this argument out"))),
            None => Ok(value),
        };
        self.arguments()?.into_iter().map(plain).collect()
    }

    fn builtin(&mut self, name: &str, builtin: Builtin, at: Position) -> Result<Expression> {
        let mut arguments = self.plain_arguments(name)?.into_iter();
        let Some(first) = arguments.next() else { return Err(at.refuse(format!("{name} needs an argument"))) };
        match (builtin, arguments.len()) {
            (Builtin::Range, _) => Err(at.refuse("range can stand only in a loop, as in `for i in range(5):`")),
            (Builtin::Unary(function), 0) => unary(at, function, first),
            (Builtin::Unary(Unary::Log), 1) => arguments.try_fold(unary(at, Unary::Log, first)?, |logarithm, base| {
                binary(at, Binary::Divide, logarithm, unary(at, Unary::Log, base)?)
            }),
            (Builtin::Length, 0) => node(at, Kind::Length(Box::new(first))),
            (Builtin::Sum, 0) => node(at, Kind::Fold(Binary::Add, Box::new(first))),
            (Builtin::Extreme(extreme), 0) => node(at, Kind::Fold(extreme, Box::new(first))),
            (Builtin::Extreme(extreme), _) => {
                arguments.try_fold(first, |so_far, next| binary(at, extreme, so_far, next))
            }
            _ => Err(at.refuse(format!("in a program, {name} takes one argument; leave the others out"))),
        }
    }

    /// Reads the `range(...)` of a loop. Returns its start, its stop and its step.
    pub(super) fn range(&mut self) -> Result<[Expression; 3]> {
        let at = self.cursor.at();
        let meaning = self.cursor.name().ok().map(|name| self.names.read(&name, at));
        if !matches!(meaning, Some(Meaning::Builtin(Builtin::Range))) {
            return Err(
                at.refuse("a for loop goes over a range; write `for i in range(len(values)):` and use values[i]")
            );
        }
        let mut arguments = self.plain_arguments("range")?;
        if arguments.len() == 1 {
            arguments.insert(0, literal(at, Value::Whole(0)));
        }
        if arguments.len() == 2 {
            arguments.push(literal(at, Value::Whole(1)));
        }
        arguments.try_into().map_err(|_| at.refuse("write range(stop), range(start, stop) or range(start, stop, step)"))
    }
}

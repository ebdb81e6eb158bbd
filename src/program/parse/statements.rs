//! Reads the statements of a function.

use super::Parser;
use super::expressions::{HOW_TO_LIST, OPERATORS, literal};
use super::names::Meaning;
use super::tokens::Token;
use crate::error::Result;
use crate::program::syntax::{Constant, Expression, Kind, Statement, StatementKind, Target};
use crate::program::value::{Binary, Value};

impl Parser {
    /// Reads a colon and the statements that belong to it.
    pub(super) fn suite(&mut self) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        self.cursor.expect(":")?;
        if !self.cursor.eat_token(&Token::EndOfLine) {
            self.simple_statements(&mut statements)?;
            return Ok(statements);
        }
        if !self.cursor.eat_token(&Token::Indent) {
            return Err(self.cursor.at().refuse("expected an indented block; write pass if there is nothing to do"));
        }
        while !self.cursor.eat_token(&Token::Dedent) {
            let at = self.cursor.at();
            let kind = match self.cursor.spelling() {
                "if" => self.nested(Self::branches)?,
                "while" | "for" => self.nested(Self::repetition)?,
                _ => {
                    self.simple_statements(&mut statements)?;
                    continue;
                }
            };
            statements.push(Statement { at, kind });
        }
        Ok(statements)
    }

    /// Reads an `if` or an `elif`, with all the branches after it.
    fn branches(&mut self) -> Result<StatementKind> {
        self.cursor.advance();
        let condition = self.expression()?;
        let then = self.suite()?;
        let at = self.cursor.at();
        let otherwise = match self.cursor.eat("else") {
            true => self.suite()?,
            false if self.cursor.is("elif") => vec![Statement { at, kind: self.nested(Self::branches)? }],
            false => Vec::new(),
        };
        Ok(StatementKind::If { condition, then, otherwise })
    }

    fn repetition(&mut self) -> Result<StatementKind> {
        let number = self.next_number();
        self.open_loops += 1;
        let kind = if self.cursor.eat("while") {
            StatementKind::While { number, condition: self.expression()?, body: self.suite()? }
        } else {
            self.cursor.advance();
            let at = self.cursor.at();
            let variable = self.names.assigned(&self.cursor.name()?, at)?;
            self.names.holds_anything(variable);
            if !self.cursor.eat("in") {
                return Err(self.cursor.at().refuse("a for loop has one variable, as in `for i in range(5):`"));
            }
            StatementKind::For { number, variable, range: Box::new(self.range()?), body: self.suite()? }
        };
        self.open_loops -= 1;
        if self.cursor.is("else") {
            return Err(self
                .cursor
                .at()
                .refuse("a loop cannot have an else; set a variable before its break, and test that"));
        }
        Ok(kind)
    }

    /// Reads the statements of one line.
    fn simple_statements(&mut self, statements: &mut Vec<Statement>) -> Result<()> {
        loop {
            let at = self.cursor.at();
            statements.extend(self.simple_statement()?.map(|kind| Statement { at, kind }));
            if self.cursor.end_statement()? {
                return Ok(());
            }
        }
    }

    /// Returns `None` for a statement that has no effect.
    fn simple_statement(&mut self) -> Result<Option<StatementKind>> {
        let at = self.cursor.at();
        if self.cursor.eat("pass") || self.cursor.eat_docstring() {
            return Ok(None);
        }
        if self.open_loops == 0 && (self.cursor.is("break") || self.cursor.is("continue")) {
            return Err(at.refuse("this statement is outside any loop; return leaves a function"));
        }
        if self.cursor.is("match")
            && self.cursor.assigning_sign() == Some(":")
            && *self.cursor.ahead(1) != Token::Sign(":")
        {
            return Err(at.refuse("a program has no match; write if and elif"));
        }
        let kind = if self.cursor.eat("break") {
            StatementKind::Break
        } else if self.cursor.eat("continue") {
            StatementKind::Continue
        } else if self.cursor.eat("return") {
            let is_bare = self.cursor.is_end_of_statement();
            StatementKind::Return(if is_bare { literal(at, Value::None) } else { self.expression_or_tuple()? })
        } else if self.cursor.eat("assert") {
            StatementKind::Assert { condition: self.expression()?, message: self.message()? }
        } else if let Some(sign) = self.cursor.assigning_sign() {
            return self.assignment(sign);
        } else {
            StatementKind::Evaluate(self.expression_or_tuple()?)
        };
        Ok(Some(kind))
    }

    /// Reads the message of an `assert`, if it has one.
    fn message(&mut self) -> Result<Option<String>> {
        if !self.cursor.eat(",") {
            return Ok(None);
        }
        let mut message = None::<String>;
        let is_bracketed = self.cursor.eat("(");
        while let Token::Text(text) = self.cursor.peek() {
            message.get_or_insert_default().push_str(text);
            self.cursor.advance();
        }
        if message.is_none() || is_bracketed && !self.cursor.eat(")") {
            return Err(self.cursor.unexpected("a message in quotes"));
        }
        Ok(message)
    }

    fn assignment(&mut self, sign: &str) -> Result<Option<StatementKind>> {
        let at = self.cursor.at();
        let mut targets = vec![self.targets()?];
        let is_tuple = matches!(targets[0], Target::Tuple(_));
        if let Some(&(_, operation, _)) =
            OPERATORS.iter().find(|(operator, ..)| sign.strip_suffix('=') == Some(operator))
        {
            if is_tuple {
                return Err(at.refuse(format!("{sign} changes one variable; write a statement for each")));
            }
            self.cursor.expect(sign)?;
            let value = self.expression_or_tuple()?;
            if operation != Binary::Add || value.as_listening().is_none() {
                self.holds_anything(&targets[0]);
            }
            return Ok(Some(StatementKind::Update(targets.remove(0), operation, value)));
        }
        if !is_tuple && self.cursor.eat(":") {
            self.cursor.skip_annotation()?;
            if matches!(targets[0], Target::Local(_)) && self.cursor.is_end_of_statement() {
                return Ok(None);
            }
        }
        self.cursor.expect("=")?;
        while self.cursor.assigning_sign() == Some("=") {
            targets.push(self.targets()?);
            self.cursor.expect("=")?;
        }
        if let ([Target::Local(list)], true) = (&targets[..], self.cursor.is("[")) {
            self.names.holds_anything(*list);
            let (value, size) = self.list()?;
            return Ok(Some(StatementKind::NewList { list: *list, value, size }));
        }
        let value = self.expression_or_tuple()?;
        if !matches!(value.kind, Kind::Constant(Constant::Value(Value::Whole(_)))) {
            targets.iter().for_each(|target| self.holds_anything(target));
        }
        Ok(Some(StatementKind::Assign(targets, value)))
    }

    fn holds_anything(&mut self, target: &Target) {
        match target {
            Target::Local(slot) => self.names.holds_anything(*slot),
            Target::Element(..) => {}
            Target::Tuple(targets) => targets.iter().for_each(|target| self.holds_anything(target)),
        }
    }

    /// Reads `[value] * size`.
    fn list(&mut self) -> Result<(Expression, Expression)> {
        let at = self.cursor.at();
        self.cursor.advance();
        let value = (!self.cursor.is("]")).then(|| self.expression()).transpose()?;
        let Some(value) = value.filter(|_| self.cursor.eat("]") && self.cursor.eat("*")) else {
            return Err(at.refuse(HOW_TO_LIST));
        };
        let size = self.factor()?;
        if !self.cursor.is_end_of_statement() {
            return Err(self
                .cursor
                .at()
                .refuse("nothing may follow the size of a list; put the whole size in brackets"));
        }
        Ok((value, size))
    }

    /// Reads what stands before `=`: one target, or several with commas.
    fn targets(&mut self) -> Result<Target> {
        let first = self.target()?;
        if !self.cursor.is(",") {
            return Ok(first);
        }
        let mut all = vec![first];
        while self.cursor.eat(",") && !self.cursor.is("=") && !self.cursor.is(")") {
            all.push(self.target()?);
        }
        Ok(Target::Tuple(all))
    }

    fn target(&mut self) -> Result<Target> {
        let at = self.cursor.at();
        if self.cursor.eat("(") {
            let inside = self.nested(Self::targets)?;
            return self.cursor.expect(")").map(|()| inside);
        }
        let name = self.cursor.name()?;
        if self.cursor.is(".") {
            return Err(at.refuse("attributes cannot be set; keep the value in a variable"));
        }
        if !self.cursor.is("[") {
            return self.names.assigned(&name, at).map(Target::Local);
        }
        match self.names.read(&name, at) {
            Meaning::Local(list) => Ok(Target::Element(list, self.index()?)),
            _ => Err(at.refuse(format!("{name} cannot be changed; make a list inside the function, with [0] * size"))),
        }
    }
}

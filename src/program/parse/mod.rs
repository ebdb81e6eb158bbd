//! Reads source text into a [`Module`], and refuses whatever is outside the language.
//!
//! The top level of the file is read first, and the bodies of the functions after it, because a function may use what is
//! defined below it. This file has the top level.

mod calls;
mod cursor;
mod expressions;
mod names;
mod statements;
mod tokens;

use super::constants::evaluate;
use super::syntax::{Constant, Expression, Function, Goal, Module, Position};
use crate::error::{Result, refuse};
use cursor::Cursor;
pub(super) use cursor::too_deep;
use names::{Meaning, Names, of_math};
use tokens::Token;

/// A function whose body has not been read yet.
struct Header {
    name: String,
    at: Position,
    arguments: Vec<(String, Position)>,
    defaults: Vec<Option<Constant>>,
    /// The index of the colon before the body, among the tokens.
    colon: usize,
}

struct Parser {
    cursor: Cursor,
    names: Names,
    headers: Vec<Header>,
    constants: Vec<(String, Constant)>,
    goal: Goal,
    /// The number of calls and loops that the current function has had so far.
    numbered: u64,
    open_loops: u32,
}

/// Reads a text whose lines end in `\n`.
pub fn parse(text: &str) -> Result<Module> {
    let mut parser = Parser {
        cursor: Cursor::new(tokens::tokens(text)?),
        names: Names::default(),
        headers: Vec::new(),
        constants: Vec::new(),
        goal: Goal::Informed,
        numbered: 0,
        open_loops: 0,
    };
    while *parser.cursor.peek() != Token::EndOfFile {
        parser.top_level_statement()?;
    }
    let functions = (0..parser.headers.len()).map(|index| parser.function(index)).collect::<Result<Vec<_>>>()?;
    let Some(station) = functions.iter().position(|function| function.name == "station") else {
        refuse!("line 1, column 1: the file has no function station; begin one with `def station(radio):`")
    };
    Ok(Module { functions, station, constants: parser.constants, goal: parser.goal })
}

impl Parser {
    /// Reads something that lies one level deeper in the program.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.cursor.enter()?;
        let inner = read(self)?;
        self.cursor.leave();
        Ok(inner)
    }

    fn next_number(&mut self) -> u64 {
        self.numbered += 1;
        self.numbered - 1
    }

    fn top_level_statement(&mut self) -> Result<()> {
        if self.cursor.eat("def") {
            return self.header();
        }
        if self.cursor.eat("import") {
            self.import_modules()?;
        } else if self.cursor.eat("from") {
            self.import_names()?;
        } else if self.cursor.is_name() && matches!(self.cursor.assigning_sign(), Some("=" | ":")) {
            self.define_constants()?;
        } else if !self.cursor.eat_docstring() && !self.cursor.eat("pass") {
            return Err(match self.cursor.spelling() {
                "class" | "@" | "async" | "try" | "" => self.cursor.unexpected("def, an import or a constant"),
                _ => self
                    .cursor
                    .at()
                    .refuse("the top level has only functions, constants and imports; move this into station"),
            });
        }
        self.cursor.end_statement().map(drop)
    }

    /// Defines an imported name, or the name after its `as`.
    fn import_as(&mut self, name: String, meaning: Meaning, at: Position) -> Result<()> {
        let name = if self.cursor.eat("as") { self.cursor.name()? } else { name };
        self.names.define(&name, meaning, at)
    }

    fn module_name(&mut self) -> Result<String> {
        let at = self.cursor.at();
        let advice = match self.cursor.name() {
            Ok(name) if ["math", "radiocast", "__future__"].contains(&name.as_str()) => return Ok(name),
            Ok(name) if name == "random" => "draw with radio.uniform, radio.chance or radio.geometric",
            _ => "write what it needs as helper functions in this file",
        };
        Err(at.refuse(format!("a program imports only from math, and Radio from radiocast; {advice}")))
    }

    fn import_modules(&mut self) -> Result<()> {
        loop {
            let at = self.cursor.at();
            let module = self.module_name()?;
            let meaning = if module == "math" { Meaning::Math } else { Meaning::Type };
            self.import_as(module, meaning, at)?;
            if !self.cursor.eat(",") {
                return Ok(());
            }
        }
    }

    fn import_names(&mut self) -> Result<()> {
        let module = self.module_name()?;
        self.cursor.expect("import")?;
        let is_bracketed = self.cursor.eat("(");
        loop {
            let at = self.cursor.at();
            let name = self.cursor.name()?;
            let meaning = match (module.as_str(), name.as_str()) {
                ("math", _) => Meaning::Builtin(of_math(&name, at)?),
                ("radiocast", "Radio") | ("__future__", "annotations") => Meaning::Type,
                _ => return Err(at.refuse(format!("a program cannot import {name} from {module}; leave it out"))),
            };
            self.import_as(name, meaning, at)?;
            if !self.cursor.eat(",") || self.cursor.is(")") {
                return if is_bracketed { self.cursor.expect(")") } else { Ok(()) };
            }
        }
    }

    fn constant(&mut self, read: fn(&mut Self) -> Result<Expression>) -> Result<Constant> {
        let expression = read(self)?;
        self.names.end_function(0)?;
        let constant = evaluate(&expression, &[])?;
        constant.check_stored(expression.at).map(|()| constant)
    }

    /// Reads `A = 1`, `A: int = 1` or `A, B = 1, 2`.
    fn define_constants(&mut self) -> Result<()> {
        let at = self.cursor.at();
        let mut names = vec![self.cursor.name()?];
        while self.cursor.eat(",") {
            names.push(self.cursor.name()?);
        }
        if self.cursor.eat(":") {
            self.cursor.skip_annotation()?;
        }
        self.cursor.expect("=")?;
        let values = match self.constant(Self::expression_or_tuple)? {
            only if names.len() == 1 => vec![only],
            Constant::Tuple(values) if values.len() == names.len() => values.to_vec(),
            _ => return Err(at.refuse(format!("these {} names need as many values", names.len()))),
        };
        for (name, value) in names.into_iter().zip(values) {
            self.names.define(&name, Meaning::Constant(value.clone()), at)?;
            self.constants.push((name, value));
        }
        Ok(())
    }

    fn header(&mut self) -> Result<()> {
        let at = self.cursor.at();
        let mut header =
            Header { name: self.cursor.name()?, at, arguments: Vec::new(), defaults: Vec::new(), colon: 0 };
        self.cursor.expect("(")?;
        while !self.cursor.eat(")") {
            self.argument(&mut header)?;
            if !self.cursor.is(")") {
                self.cursor.expect(",")?;
            }
        }
        if self.cursor.eat("->") {
            self.cursor.skip_annotation()?;
        }
        header.colon = self.cursor.next;
        self.names.define(&header.name, Meaning::Helper(self.headers.len()), at)?;
        self.headers.push(header);
        self.skip_body();
        Ok(())
    }

    fn argument(&mut self, header: &mut Header) -> Result<()> {
        let at = self.cursor.at();
        if ["*", "**", "/"].contains(&self.cursor.spelling()) {
            return Err(at.refuse("a function has only plain arguments; leave this sign out, and name each argument"));
        }
        let name = self.cursor.name()?;
        if header.arguments.iter().any(|(earlier, _)| *earlier == name) {
            return Err(at.refuse(format!("the argument {name} is there twice; rename one")));
        }
        if self.cursor.eat(":") {
            self.cursor.skip_annotation()?;
        }
        let default = self.cursor.eat("=").then(|| self.constant(Self::expression)).transpose()?;
        if default.is_none() && header.defaults.last().is_some_and(Option::is_some) {
            return Err(at.refuse(format!("{name} follows an argument with a default, so give it a default too")));
        }
        header.arguments.push((name, at));
        header.defaults.push(default);
        Ok(())
    }

    fn skip_body(&mut self) {
        let mut open = 0;
        loop {
            let token = self.cursor.peek().clone();
            self.cursor.advance();
            open += i32::from(token == Token::Indent) - i32::from(token == Token::Dedent);
            let ends_line = matches!(token, Token::EndOfLine | Token::Dedent);
            if token == Token::EndOfFile || ends_line && open == 0 && *self.cursor.peek() != Token::Indent {
                return;
            }
        }
    }

    fn function(&mut self, index: usize) -> Result<Function> {
        self.cursor.next = self.headers[index].colon;
        self.numbered = 0;
        self.names.begin_function(&self.headers[index].arguments);
        let body = self.suite()?;
        if *self.cursor.peek() == Token::Indent {
            return Err(self.cursor.unexpected("the next function"));
        }
        let Header { name, at, defaults, .. } = &self.headers[index];
        let locals = self.names.end_function(defaults.len())?;
        Ok(Function { name: name.clone(), at: *at, defaults: defaults.clone(), locals, body })
    }
}

//! Steps through the tokens, and says what to write in place of those that the language lacks.

use super::tokens::Token;
use crate::error::{Error, Result};
use crate::program::limits::NESTING;
use crate::program::syntax::Position;
use crate::text::words::quoted;

const KEYWORDS: [&str; 35] = [
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue", "def", "del",
    "elif", "else", "except", "finally", "for", "from", "global", "if", "import", "in", "is", "lambda", "nonlocal",
    "not", "or", "pass", "raise", "return", "try", "while", "with", "yield",
];

/// What to say where Python would go on with one of these words or signs, and a program cannot.
const ADVICE: [(&[&str], &str); 14] = [
    (&["class"], "a program has no classes; use variables and helper functions"),
    (&["def"], "a function cannot be defined here; move it to the top level of the file"),
    (&["lambda"], "a program has no lambda; write a helper function with def"),
    (&["import", "from"], "imports must stand at the top level of the file"),
    (&["global", "nonlocal"], "stations share no variables; pass the value to the helper, and return the new one"),
    (&["try", "except", "finally", "raise"], "a program has no exceptions; test with if, or stop the run with assert"),
    (
        &["with", "async", "await", "yield"],
        "a program just calls the radio, which waits by itself; leave this word out",
    ),
    (&["del"], "a program cannot delete a variable; give it another value"),
    (&["in"], "a program has no test with `in`; write x == a or x == b"),
    (&["for"], "a program has no comprehensions; write a for loop over a range"),
    (&[":="], "a program has no :=; assign the value in a statement of its own"),
    (&["{"], "a program has no sets and dictionaries; use the bits of a number, or a list"),
    (&["@", "@="], "a program has no decorators and no matrices; leave the @ out"),
    (&["..."], "a program has no ellipsis; write pass"),
];

pub struct Cursor {
    tokens: Vec<(Token, Position)>,
    pub next: usize,
    depth: u32,
}

pub fn too_deep(at: Position) -> Error {
    at.past_limit(format!(
        "statements, expressions and calls are nested more than {NESTING} deep here; give some parts a variable of their own"
    ))
}

impl Cursor {
    /// The last token must be the end of the file.
    pub fn new(tokens: Vec<(Token, Position)>) -> Self {
        Self { tokens, next: 0, depth: 0 }
    }

    pub fn ahead(&self, steps: usize) -> &Token {
        &self.tokens[(self.next + steps).min(self.tokens.len() - 1)].0
    }

    pub fn peek(&self) -> &Token {
        self.ahead(0)
    }

    pub fn at(&self) -> Position {
        self.tokens[self.next].1
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    /// The next token's text if it is a word or a sign, and otherwise the empty text.
    pub fn spelling(&self) -> &str {
        match self.peek() {
            Token::Word(word) => word,
            Token::Sign(sign) => sign,
            _ => "",
        }
    }

    pub fn is(&self, spelling: &str) -> bool {
        self.spelling() == spelling
    }

    /// Steps over a word or a sign if it comes next.
    pub fn eat(&mut self, spelling: &str) -> bool {
        let is_next = self.is(spelling);
        self.next += usize::from(is_next);
        is_next
    }

    pub fn eat_token(&mut self, token: &Token) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.unexpected(&quoted(spelling))) }
    }

    pub fn is_name(&self) -> bool {
        matches!(self.peek(), Token::Word(word) if !KEYWORDS.contains(&word.as_str()))
    }

    pub fn name(&mut self) -> Result<String> {
        if !self.is_name() {
            return Err(self.unexpected("a name"));
        }
        let name = self.spelling().to_owned();
        self.advance();
        Ok(name)
    }

    pub fn is_end_of_statement(&self) -> bool {
        self.is(";") || *self.peek() == Token::EndOfLine
    }

    /// Steps over what follows a simple statement. Returns whether the line has ended.
    pub fn end_statement(&mut self) -> Result<bool> {
        if !self.is_end_of_statement() {
            return Err(self.unexpected("the end of the line"));
        }
        self.eat(";");
        Ok(self.eat_token(&Token::EndOfLine))
    }

    /// Steps over a string that is a whole statement, as a docstring is.
    pub fn eat_docstring(&mut self) -> bool {
        let strings = (0..).take_while(|&steps| matches!(self.ahead(steps), Token::Text(_))).count();
        let is_docstring = strings > 0 && matches!(self.ahead(strings), Token::EndOfLine | Token::Sign(";"));
        self.next += if is_docstring { strings } else { 0 };
        is_docstring
    }

    /// The first sign of the rest of this statement that assigns or annotates, outside any brackets.
    pub fn assigning_sign(&self) -> Option<&'static str> {
        let mut open = 0;
        for (token, _) in &self.tokens[self.next..] {
            match *token {
                Token::Sign("(" | "[" | "{") => open += 1,
                Token::Sign(")" | "]" | "}") => open -= 1,
                Token::Sign("==" | "!=" | "<=" | ">=" | ":=") => {}
                Token::Sign(sign) if open == 0 && (sign == ":" || sign.ends_with('=')) => return Some(sign),
                Token::Sign(";") | Token::EndOfLine => break,
                Token::Word(ref word) if word == "lambda" => break,
                _ => {}
            }
        }
        None
    }

    /// Steps over an annotation, which has no effect.
    pub fn skip_annotation(&mut self) -> Result<()> {
        let start = self.next;
        let mut open = 0;
        loop {
            match self.peek() {
                Token::Sign("[") => open += 1,
                Token::Sign("]") if open > 0 => open -= 1,
                Token::Sign("," | "...") if open > 0 => {}
                Token::Sign("." | "|") | Token::Text(_) | Token::Number(_) => {}
                _ if self.is_name() || self.is("None") => {}
                _ if open > 0 || self.next == start => return Err(self.unexpected("a type, such as int")),
                _ => return Ok(()),
            }
            self.advance();
        }
    }

    /// Goes one level deeper into the program. The caller must [`leave`](Self::leave) that level again.
    pub fn enter(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > NESTING { Err(too_deep(self.at())) } else { Ok(()) }
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The error for the next token, where `wanted` should have come.
    pub fn unexpected(&self, wanted: &str) -> Error {
        if let Some((_, advice)) = ADVICE.iter().find(|(spellings, _)| spellings.contains(&self.spelling())) {
            return self.at().refuse(advice);
        }
        let found = match self.peek() {
            Token::Text(_) => "text in quotes: a program has only numbers, so use a named constant".to_owned(),
            Token::Number(number) => format!("the number {number}"),
            Token::EndOfLine => "the end of the line".to_owned(),
            Token::Indent => "a deeper indentation".to_owned(),
            Token::Dedent | Token::EndOfFile => "the end of the block".to_owned(),
            Token::Word(_) | Token::Sign(_) => quoted(self.spelling()),
        };
        self.at().refuse(format!("expected {wanted}, and found {found}"))
    }
}

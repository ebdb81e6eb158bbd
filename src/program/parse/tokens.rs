//! Cuts source text into tokens, as Python does: with a token for the end of each statement, and for each change of
//! indentation.

use unicode_normalization::UnicodeNormalization;

use crate::error::Result;
use crate::program::syntax::Position;
use crate::program::value::Value;
use crate::text::words::quoted;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A name or a keyword.
    Word(String),
    Number(Value),
    /// The text between the quotes of a string, with any backslashes left in.
    Text(String),
    Sign(&'static str),
    EndOfLine,
    Indent,
    Dedent,
    EndOfFile,
}

/// Python's operators and punctuation. A sign comes before any other that it begins with.
const SIGNS: [&str; 47] = [
    "**=", "//=", "<<=", ">>=", "...", "**", "//", "<<", ">>", "<=", ">=", "==", "!=", "+=", "-=", "*=", "/=", "%=",
    "&=", "|=", "^=", "@=", "->", ":=", "+", "-", "*", "/", "%", "&", "|", "^", "~", "<", ">", "=", "(", ")", "[", "]",
    "{", "}", ",", ":", ";", ".", "@",
];

struct Lexer<'a> {
    rest: &'a str,
    at: Position,
    tokens: Vec<(Token, Position)>,
    /// The blanks before the lines of each open block.
    indents: Vec<&'a str>,
    /// The brackets that are open. Lines do not end between brackets.
    brackets: Vec<Position>,
}

/// The tokens of a text whose lines end in `\n`.
pub fn tokens(text: &str) -> Result<Vec<(Token, Position)>> {
    let at = Position { line: 1, column: 1 };
    let mut lexer = Lexer { rest: text, at, tokens: Vec::new(), indents: vec![""], brackets: Vec::new() };
    while !lexer.rest.is_empty() {
        lexer.line()?;
    }
    for _ in 1..lexer.indents.len() {
        lexer.tokens.push((Token::Dedent, lexer.at));
    }
    lexer.tokens.push((Token::EndOfFile, lexer.at));
    Ok(lexer.tokens)
}

fn is_in_word(c: char) -> bool {
    c == '_' || c.is_ascii_digit() || c.is_alphabetic()
}

impl<'a> Lexer<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for c in taken.chars() {
            self.at.line += u32::from(c == '\n');
            self.at.column = if c == '\n' { 1 } else { self.at.column + 1 };
        }
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, is_taken: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !is_taken(c)).unwrap_or(self.rest.len()))
    }

    /// Reads one logical line, which brackets and backslashes can spread over several lines of the file.
    fn line(&mut self) -> Result<()> {
        let blanks = self.take_while(|c| c == ' ' || c == '\t');
        let is_empty = self.rest.is_empty() || self.rest.starts_with(['#', '\n']);
        if !is_empty {
            self.indent(blanks)?;
        }
        loop {
            self.take_while(|c| c == ' ' || c == '\t');
            match self.rest.chars().next() {
                None | Some('\n') if self.brackets.is_empty() => break,
                None => return Err(self.brackets[0].refuse("this bracket is never closed")),
                Some('\n') => _ = self.take(1),
                Some('#') => _ = self.take_while(|c| c != '\n'),
                Some('\\') if self.rest.starts_with("\\\n") && self.at.column as usize > blanks.len() + 1 => {
                    self.take(2);
                }
                Some(first) => {
                    let at = self.at;
                    let token = self.token(first)?;
                    self.tokens.push((token, at));
                }
            }
        }
        if !is_empty {
            self.tokens.push((Token::EndOfLine, self.at));
        }
        self.take(self.rest.len().min(1));
        Ok(())
    }

    fn indent(&mut self, blanks: &'a str) -> Result<()> {
        let innermost = self.indents[self.indents.len() - 1];
        if blanks.len() > innermost.len() && blanks.starts_with(innermost) {
            self.indents.push(blanks);
            self.tokens.push((Token::Indent, self.at));
            return Ok(());
        }
        let Some(block) = self.indents.iter().position(|&open| open == blanks) else {
            return Err(self.at.refuse("this line's indentation matches no block above it; indent with spaces alone"));
        };
        for _ in self.indents.drain(block + 1..) {
            self.tokens.push((Token::Dedent, self.at));
        }
        Ok(())
    }

    fn token(&mut self, first: char) -> Result<Token> {
        let at = self.at;
        if self.rest.strip_prefix('.').unwrap_or(self.rest).starts_with(|c: char| c.is_ascii_digit()) {
            return self.number();
        }
        if first == '"' || first == '\'' {
            return self.text(first);
        }
        if is_in_word(first) {
            let word = self.take_while(is_in_word);
            return match self.rest.chars().next() {
                Some(quote @ ('"' | '\'')) if ["r", "R", "u", "U"].contains(&word) => self.text(quote),
                Some('"' | '\'') => Err(at.refuse("only plain text can stand in quotes; leave the prefix out")),
                // Python reads names in this normal form, in which `µ` and `μ` are one letter.
                _ => Ok(Token::Word(word.nfkc().collect())),
            };
        }
        if first.is_whitespace() {
            return Err(at.refuse("this is a no-break space or the like; write a plain space"));
        }
        let Some(&sign) = SIGNS.iter().find(|&sign| self.rest.starts_with(sign)) else {
            return Err(at.refuse(format!("Python has no use for {} here; delete it", quoted(&first.to_string()))));
        };
        match first {
            '(' | '[' | '{' => self.brackets.push(at),
            ')' | ']' | '}' => drop(self.brackets.pop()),
            _ => {}
        }
        self.take(sign.len());
        Ok(Token::Sign(sign))
    }

    fn text(&mut self, quote: char) -> Result<Token> {
        let at = self.at;
        let triple = quote.to_string().repeat(3);
        let closing = if self.rest.starts_with(&triple) { &triple } else { &triple[..1] };
        self.take(closing.len());
        let mut characters = self.rest.char_indices();
        while let Some((offset, c)) = characters.next() {
            if self.rest[offset..].starts_with(closing) {
                let text = self.take(offset).to_owned();
                self.take(closing.len());
                return Ok(Token::Text(text));
            }
            match c {
                '\\' => drop(characters.next()),
                '\n' if closing.len() == 1 => break,
                _ => {}
            }
        }
        Err(at.refuse("these quotes are never closed"))
    }

    fn number(&mut self) -> Result<Token> {
        let at = self.at;
        let mut written = self.take_while(|c| is_in_word(c) || c == '.').to_ascii_lowercase();
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| written.starts_with(prefix));
        if radix.is_none() && written.ends_with('e') && self.rest.starts_with(['+', '-']) {
            written += self.take(1);
            written += self.take_while(is_in_word);
        }
        let malformed =
            || at.refuse(format!("{} is no number; write one like 12, 1_000, 0.5, 1e-3 or 0xFF", quoted(&written)));
        let (digits, radix) = radix.map_or((&written[..], 10), |(_, radix)| (&written[2..], radix));
        let digits = digits.strip_prefix('_').unwrap_or(digits);
        let is_digit = |c: char| c.is_digit(radix);
        let is_between_digits =
            |(offset, _)| digits[..offset].ends_with(is_digit) && digits[offset + 1..].starts_with(is_digit);
        if !digits.match_indices('_').all(is_between_digits) {
            return Err(malformed());
        }
        let digits = digits.replace('_', "");
        if radix == 10 && digits.contains(['.', 'e']) {
            let real = digits.parse().ok().filter(|real: &f64| real.is_finite());
            return real.map(|real| Token::Number(Value::Real(real))).ok_or_else(malformed);
        }
        let has_leading_zero = radix == 10 && digits.starts_with('0') && digits.contains(|c| c != '0');
        if digits.is_empty() || has_leading_zero || !digits.chars().all(is_digit) {
            return Err(malformed());
        }
        let whole =
            i64::from_str_radix(&digits, radix).map_err(|_| at.refuse("this number does not fit in 64 bits"))?;
        Ok(Token::Number(Value::Whole(whole)))
    }
}

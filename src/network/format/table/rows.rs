//! Splits text into rows of cells.
//!
//! The `csv` crate does not fit here: it cannot split at runs of blanks, misses a quote that follows a space, and
//! reads to the end of the file without complaint after a quote that is never closed.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::limits;

pub const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!"];

const KEPT_COMMENTS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    Byte(u8),
}

/// A row of a table. Its cells are trimmed, and empty cells at its end are left out.
#[derive(Clone, Debug, Default)]
pub struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The cell in a column, or an empty text if the row ends before that column.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).on_line(self.line)
    }
}

#[derive(Clone)]
pub struct Rows<'a> {
    rest: &'a str,
    /// Rows that come ready made, as the records of JSON do, in place of a text.
    ready: &'a [Row<'a>],
    line: usize,
    pub separator: Separator,
    /// Whether labels may begin with `#`, so that a line such as `#1,#2` is a row and not a comment.
    pub hash_labels: bool,
    /// The comments above the first row, without their marks. Of very many, the first ones and the last are kept.
    pub preamble: Vec<&'a str>,
    /// Later comments that could be rows, such as `#rust,#python`: the line of the first, and how many there are.
    pub doubtful_comments: Option<(usize, u64)>,
    started: bool,
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Whether a round bracket closes soon on this line, and the cell ends right after it.
fn closes_tuple(rest: &[u8], separates: impl Fn(u8) -> bool) -> bool {
    let close = rest.iter().take(200).position(|&byte| byte == b')' || byte == b'\n').filter(|&at| rest[at] == b')');
    close.is_some_and(|at| rest.get(at + 1).is_none_or(|&byte| byte == b'\n' || separates(byte)))
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let preamble = Vec::new();
        Self {
            rest: text,
            ready: &[],
            line: 0,
            separator,
            hash_labels: false,
            preamble,
            doubtful_comments: None,
            started: false,
        }
    }

    pub fn ready_made(rows: &'a [Row<'a>]) -> Self {
        Self { ready: rows, ..Self::new("", Separator::Byte(b',')) }
    }

    /// Goes past the comments at the top, so that those who look ahead need not.
    pub fn past_preamble(mut self) -> Self {
        while self.is_at_comment() || self.rest.starts_with('\n') {
            self.line += 1;
            if self.is_at_comment() { self.skip_comment() } else { self.rest = &self.rest[1..] }
        }
        self
    }

    /// Skips the next `offset` bytes, which must reach up to the end of a line.
    pub fn skip_to(&mut self, offset: usize) {
        let (skipped, rest) = self.rest.split_at(offset);
        self.line += skipped.matches('\n').count();
        self.rest = rest;
    }

    /// The text that has not been read.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    fn is_at_comment(&self) -> bool {
        let start = self.rest.trim_start_matches([' ', '\t']);
        let Some(comment) = start.strip_prefix(['#', '%']) else { return false };
        let is_label = || start.starts_with('#') && self.could_be_row(comment.split('\n').next().unwrap_or(""));
        let is_error = || {
            comment.starts_with(['N', 'R', 'V', 'D']) && SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error))
        };
        !(is_error() || (self.hash_labels && is_label()))
    }

    /// Whether a comment could be a row: no blank follows its `#` or `%`, and it splits into cells.
    fn could_be_row(&self, comment: &str) -> bool {
        let has_cells = || match self.separator {
            Separator::Blanks => comment.split_whitespace().count() == 2,
            Separator::Byte(byte) => comment.as_bytes().contains(&byte),
        };
        !comment.starts_with([' ', '\t']) && has_cells()
    }

    /// Reads the next row that is neither empty nor a comment. Returns false at the end of the text.
    pub fn read(&mut self, row: &mut Row<'a>) -> Result<bool> {
        row.cells.clear();
        if let Some(next) = self.ready.split_off_first() {
            row.line = next.line;
            row.cells.extend(next.cells.iter().map(|cell| Cow::Borrowed(cell.as_ref())));
            return Ok(true);
        }
        while row.cells.is_empty() && !self.rest.is_empty() {
            self.line += 1;
            row.line = self.line;
            if self.is_at_comment() {
                self.skip_comment();
                continue;
            }
            while self.read_cell(row)? {
                // Only quotes can carry a row over many lines.
                if row.cells.len() as u64 > limits::LINE {
                    return Err(row.error("this row never ends: a quote is wrong"));
                }
            }
            while row.cells.last().is_some_and(|cell| cell.is_empty()) {
                row.cells.pop();
            }
            // A line that is ruled under a header, such as `---- ----`, is skipped.
            let is_rule = |cell: &Cow<str>| cell.len() != 1 && cell.bytes().all(|byte| b"-=:+".contains(&byte));
            if row.cells.iter().all(is_rule) {
                row.cells.clear();
            }
        }
        self.started = true;
        Ok(!row.cells.is_empty())
    }

    /// Looks at up to `most` of the next rows without consuming them. It stops at a row that cannot be read.
    pub fn peek(&self, most: usize) -> Vec<Row<'a>> {
        self.ahead().take(most).collect()
    }

    /// Iterates over the remaining rows without consuming them. It stops at a row that cannot be read.
    pub fn ahead(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let mut rows = Self { preamble: Vec::new(), ..*self };
        let next = move || {
            let mut row = Row::default();
            rows.read(&mut row).is_ok_and(|found| found).then_some(row)
        };
        std::iter::from_fn(next)
    }

    pub fn skip(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.read(&mut Row::default()).map(drop))
    }

    fn skip_comment(&mut self) {
        let comment = self.take_line().trim().trim_start_matches(['#', '%']);
        if !self.started {
            self.preamble.truncate(KEPT_COMMENTS);
            self.preamble.push(comment.trim());
        } else if self.could_be_row(comment) {
            self.doubtful_comments.get_or_insert((self.line, 0)).1 += 1;
        }
    }

    fn take_line(&mut self) -> &'a str {
        let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.rest = rest;
        line
    }

    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.bytes().position(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// Reads a cell and what ends it. Returns false at the end of the row.
    fn read_cell(&mut self, row: &mut Row<'a>) -> Result<bool> {
        let separator = self.separator;
        let separates =
            |byte: u8| separator == Separator::Byte(byte) || (separator == Separator::Blanks && is_blank(byte));
        self.take_until(|byte| !is_blank(byte) || separator == Separator::Byte(byte));
        match self.rest.as_bytes() {
            [b'"', ..] => {
                row.cells.push(self.take_quoted(row)?);
                if !self.take_until(|byte| byte == b'\n' || separates(byte)).trim().is_empty() {
                    return Err(row.error("there is text after a closing quote; inside quotes, write a quote twice"));
                }
            }
            // networkx writes a tuple, such as a grid's (0, 1), without quotes.
            [b'(', rest @ ..] if closes_tuple(rest, separates) => {
                let (tuple, rest) = self.rest.split_at(self.rest.find(')').map_or(0, |close| close + 1));
                row.cells.push(tuple.into());
                self.rest = rest;
            }
            // A comment may follow the cells, and networkx ends a line with a dictionary.
            [mark @ (b'#' | b'%' | b'{'), ..] if separator == Separator::Blanks && row.cells.len() >= 2 => {
                let is_data = *mark == b'{';
                let rest = self.take_line().trim();
                row.cells.extend((is_data && rest != "{}").then_some(rest.into()));
                return Ok(false);
            }
            _ => row.cells.push(self.take_until(|byte| byte == b'\n' || separates(byte)).trim().into()),
        }
        let end = self.rest.bytes().next();
        self.rest = self.rest.get(1..).unwrap_or("");
        Ok(end.is_some_and(|byte| byte != b'\n'))
    }

    fn take_quoted(&mut self, row: &Row) -> Result<Cow<'a, str>> {
        let mut end = 1;
        loop {
            let Some(quote) = self.rest[end..].find('"') else { return Err(row.error("a quote is never closed")) };
            end += quote + 1;
            if !self.rest[end..].starts_with('"') {
                break;
            }
            end += 1;
        }
        let cell = &self.rest[1..end - 1];
        self.line += cell.matches('\n').count();
        self.rest = &self.rest[end..];
        Ok(if cell.contains('"') { cell.trim().replace("\"\"", "\"").into() } else { cell.trim().into() })
    }
}

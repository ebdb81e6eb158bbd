//! A table that is no network: rows of cells under a header with known names.

use super::rows::{Row, Rows, Separator};
use super::{TITLE_ROWS, is_totals, is_units, separator};
use crate::error::{Result, refuse};
use crate::network::{Notes, numbers};
use crate::text::words::{counted, quoted, without_unit};

pub struct Records {
    pub header_line: usize,
    /// The names of the columns, in lower case.
    pub names: Vec<String>,
    /// The line number and the cells of each row. A row may lack its last cells.
    pub rows: Vec<(usize, Vec<String>)>,
    pub notes: Notes,
    decimal_comma: bool,
}

/// The name in a cell of the header. A unit after it is dropped, unless it is `%`, which would change the values.
fn name_in(cell: &str) -> String {
    if cell.contains('%') { cell } else { without_unit(cell) }.to_lowercase()
}

/// Whether a row holds units. Besides the usual such row, a row with neither a label nor a number counts.
fn is_row_of_units(row: &Row) -> bool {
    let has_no_values = !row.cells.iter().any(|cell| numbers::is_number(cell) || cell.contains('%'));
    has_no_values && (row.cell(0).is_empty() || (is_units(row) && !row.cells[1..].iter().all(|cell| cell.is_empty())))
}

impl Records {
    /// Reads a table, with the separator and the header row that give the most of the `known` names.
    pub fn read(text: &str, known: &[&str]) -> Result<Self> {
        let score = |row: &Row| row.cells.iter().filter(|cell| known.contains(&name_in(cell).as_str())).count();
        let mut best = (0, 0, separator::rows_of(text, None)?);
        for separator in separator::BYTES.map(Separator::Byte).into_iter().chain([Separator::Blanks]) {
            let mut rows = Rows::new(text, separator);
            rows.skip(separator::declared_for_excel(text).is_some().into())?;
            for (titles, row) in rows.peek(TITLE_ROWS).iter().enumerate() {
                if row.cells.len() >= 2 && score(row) > best.0 {
                    best = (score(row), titles, rows.clone());
                }
            }
        }
        let (_, titles, mut body) = best;
        let mut notes = Notes::new();
        notes.extend((titles > 0).then(|| format!("skipped {} above the table", counted(titles as u64, "row"))));
        body.skip(titles)?;
        let mut header = Row::default();
        if !body.read(&mut header)? {
            refuse!("there is nothing but comments");
        }
        // Spreadsheets may leave the first columns empty.
        let margin = header.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin =
            if body.ahead().all(|row| (0..margin).all(|column| row.cell(column).is_empty())) { margin } else { 0 };
        let mut rows = Vec::new();
        let mut row = Row::default();
        while body.read(&mut row)? {
            let without_margin = Row { line: row.line, cells: row.cells.iter().skip(margin).cloned().collect() };
            if rows.is_empty() && is_row_of_units(&without_margin) {
                notes.push(format!("skipped line {}, a row of units", row.line));
                continue;
            }
            if !rows.is_empty() && is_totals(&without_margin) && body.peek(1).is_empty() {
                notes.push(format!("skipped line {}, a row of totals", row.line));
                continue;
            }
            let is_short = body.separator == Separator::Blanks && row.cells.len() < header.cells.len();
            if row.cells.len() > header.cells.len() || is_short {
                let cells = counted(row.cells.len() as u64, "cell");
                return Err(row.error(format!("{cells} under a header of {}", header.cells.len())));
            }
            if row.cells != header.cells {
                rows.push((row.line, row.cells.iter().skip(margin).map(ToString::to_string).collect()));
            }
        }
        if let Some((line, _)) = body.doubtful_comments {
            notes.push(format!("took line {line} for a comment; quote a label that begins with {}", quoted("#")));
        }
        let names = header.cells[margin..].iter().map(|cell| name_in(cell)).collect();
        Ok(Self {
            header_line: header.line,
            names,
            rows,
            notes,
            decimal_comma: body.separator == Separator::Byte(b';'),
        })
    }

    /// Whether a column has numbers, and nothing else.
    pub fn holds_numbers(&self, column: usize) -> bool {
        let cells = || self.rows.iter().filter_map(|(_, cells)| cells.get(column)).filter(|cell| !cell.is_empty());
        cells().next().is_some() && cells().all(|cell| self.value(cell).parse::<f64>().is_ok())
    }

    /// A cell as a spec would have it: a number with a decimal point, `none`, or else the text.
    pub fn value(&self, cell: &str) -> String {
        let number = |cell: &str| {
            let is_plain = crate::network::labels::value(cell);
            is_plain.or(numbers::read(cell, self.decimal_comma)).or(numbers::either(cell))
        };
        let share = cell.strip_suffix('%').and_then(|percent| Some(number(percent.trim_end())? / 100.0));
        match share.or(number(cell)) {
            Some(number) => number.to_string(),
            None if ["none", "inf", "∞"].contains(&cell.to_lowercase().as_str()) => "none".to_owned(),
            None => cell.to_owned(),
        }
    }
}

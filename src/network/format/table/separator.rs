//! Finds what separates a table's cells.

use foldhash::HashSet;

use super::rows::{Row, Rows, Separator};
use super::{Format, SAMPLE, TITLE_ROWS, alike, header_in_comment, is_known_header};
use crate::error::Result;
use crate::limits;
use crate::network::format::data_lines;
use crate::network::numbers::is_number;

/// The separators to try. If two split the rows equally well the earlier wins: commas between semicolons are decimal.
pub const BYTES: [u8; 4] = [b'\t', b';', b',', b'|'];

pub fn rows_of(text: &str, format: Option<Format>) -> Result<Rows<'_>> {
    let top = Rows::new(text, Separator::Blanks).past_preamble();
    // A cell may be one byte, and a few samples of rows are held at once.
    let sampled: usize = data_lines(top.rest()).take(SAMPLE).map(|(_, line)| line.len()).sum();
    limits::memory(64.0 * sampled as f64, "reading rows this long")?;
    let declared = declared_for_excel(text).map(Separator::Byte);
    let separator = declared.unwrap_or_else(|| detect(&top, format));
    let mut rows = Rows::new(text, separator);
    rows.skip(declared.is_some().into())?;
    rows.hash_labels = true;
    rows.hash_labels = has_hash_labels(&rows.peek(SAMPLE), separator);
    Ok(if rows.hash_labels || declared.is_some() { rows.past_preamble() } else { split_at(&top, separator) })
}

fn split_at<'a>(rows: &Rows<'a>, separator: Separator) -> Rows<'a> {
    let mut rows = rows.clone();
    rows.separator = separator;
    rows
}

/// Whether the lines that begin with `#` are rows, and not links that someone has turned into comments.
fn has_hash_labels(rows: &[Row], separator: Separator) -> bool {
    let (hashed, plain): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.cell(0).starts_with('#'));
    let is_second_end = |label: &str| rows.iter().any(|row| row.cell(1) == label);
    let is_like_others = |label: &str| plain.iter().any(|row| alike(label, row.cell(0)) || alike(label, row.cell(1)));
    let is_below_header = |row: &Row| {
        separator != Separator::Blanks
            && plain
                .first()
                .is_some_and(|top| top.line < row.line && top.cells.len() == row.cells.len() && is_known_header(top))
    };
    hashed.iter().any(|row| {
        let label = &row.cell(0)[1..];
        let is_one_word = label.starts_with(char::is_alphanumeric) && !label.contains(' ') && !is_known_header(row);
        is_one_word
            && (is_second_end(row.cell(0))
                || (is_below_header(row) && !is_like_others(label) && !row.cell(1).contains(' ')))
    })
}

/// The separator that a first line such as `sep=;` declares for Excel.
pub fn declared_for_excel(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte] => Some(*byte).filter(u8::is_ascii),
        _ => None,
    }
}

fn detect(top: &Rows, format: Option<Format>) -> Separator {
    let sample = |separator| split_at(top, separator).peek(SAMPLE);
    let by_blanks = sample(Separator::Blanks);
    let has_header = header_in_comment(top, &by_blanks).is_some();
    if has_header || needs_no_other(&by_blanks) {
        return Separator::Blanks;
    }
    let mut best = (0, Separator::Blanks);
    for separator in BYTES.map(Separator::Byte) {
        let rows = sample(separator);
        if rows.iter().take(TITLE_ROWS).any(is_known_header) {
            return separator;
        }
        let split = rows.iter().filter(|row| row.cells.len() >= 2).count();
        if split > best.0 && 2 * split >= rows.len() {
            best = (split, separator);
        }
    }
    let may_be_blanks = best.1 != Separator::Blanks && format != Some(Format::Csv);
    if may_be_blanks && blanks_fit_better(&by_blanks, &sample(best.1), format) { Separator::Blanks } else { best.1 }
}

/// Whether the separator that was found stands inside labels, or in place of only some of the blanks.
fn blanks_fit_better(by_blanks: &[Row], by_other: &[Row], format: Option<Format>) -> bool {
    const MARKS: [char; 3] = [',', ';', '|'];
    let is_regular = |rows: &[Row]| rows.iter().all(|row| row.cells.len() == rows[0].cells.len());
    let is_whole = |cell: &str| !cell.is_empty() && !cell.starts_with(MARKS) && !cell.ends_with(MARKS);
    let has_ends = |row: &Row| is_whole(row.cell(0)) && is_whole(row.cell(1));
    if by_blanks.len() < by_other.len() || !by_blanks.iter().all(has_ends) {
        return false;
    }
    let leaves_rows_whole = by_other.iter().skip(1).any(|row| row.cells.len() < 2);
    let is_asked_for = format == Some(Format::EdgeList) && !is_regular(by_other);
    (is_regular(by_blanks) && (leaves_rows_whole || is_asked_for))
        || (recurring(by_other) == 0 && recurring(by_blanks) > 0)
}

/// The number of rows whose second cell is the first of some other row, as the ends of links mostly are.
fn recurring(rows: &[Row]) -> usize {
    let firsts: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
    rows.iter().filter(|row| row.cell(0) != row.cell(1) && firsts.contains(row.cell(1))).count()
}

/// Whether blanks alone make a regular table, in which any comma is decimal or inside a networkx dictionary.
fn needs_no_other(rows: &[Row]) -> bool {
    let width = rows.first().map_or(0, |row| row.cells.len());
    let plain = |cell: &str| is_number(cell) || !cell.contains([',', ';', '|']);
    let regular = |row: &Row| row.cells.len() == width;
    let numbers = rows.iter().all(|row| regular(row) && row.cells.iter().all(|cell| is_number(cell)));
    let decimal_commas = width >= 3
        && rows.iter().all(|row| regular(row) && row.cells.iter().all(|cell| plain(cell)))
        && rows.iter().any(|row| row.cells.iter().any(|cell| cell.contains(',')));
    let dictionaries = rows.iter().any(|row| row.cell(2).starts_with('{') && plain(row.cell(0)) && plain(row.cell(1)));
    let tuples = rows
        .iter()
        .all(|row| (0..2).all(|column| row.cell(column).starts_with('(') && row.cell(column).ends_with(')')));
    (width >= 2 && (numbers || tuples)) || decimal_commas || dictionaries
}

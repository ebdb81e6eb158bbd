//! Finds a table's header, and the rows that are no data: titles, units and totals.

use super::rows::{Row, Rows, Separator};
use super::{Hints, TITLE_ROWS, alike, names};
use crate::error::Result;
use crate::network::numbers::{self, is_number};

/// Puts each name of a header over its column, and says so where that took a guess.
pub fn align(header: &mut Row, sample: &[Row], separator: Separator, hints: &Hints) -> Result<Option<String>> {
    let widest = sample.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if separator == Separator::Blanks && header.cells.len() > widest {
        let joined = names::rejoined(header);
        if joined.len() != widest && !hints.columns.iter().any(|column| is_number(column)) && sample.len() > 1 {
            let advice = "put names of several words in quotes, or pass ‹columns› by number";
            return Err(header
                .error(format!("the header has {} words over rows of {widest} cells: {advice}", header.cells.len())));
        }
        header.cells = joined.into_iter().map(Into::into).collect();
    }
    let spaced = matches!(separator, Separator::Blanks | Separator::Byte(b'\t'));
    if spaced && lacks_index_name(header, sample) {
        header.cells.insert(0, "".into());
        return Ok(Some("took the first column, which has no name, for the numbers of the rows".into()));
    }
    Ok(None)
}

/// Whether the first column counts the rows, from 0 or from 1.
pub fn is_indexed(rows: &[Row]) -> bool {
    [0, 1].into_iter().any(|first: u32| rows.iter().zip(first..).all(|(row, number)| row.cell(0).parse() == Ok(number)))
}

/// Whether the header has no name for a column of row numbers, as in R and pandas. Final fractions are weights.
fn lacks_index_name(header: &Row, below: &[Row]) -> bool {
    let width = header.cells.len() + 1;
    let ends_in_weight =
        width == 3 && below.iter().any(|row| numbers::either(row.cell(2)).is_some_and(|last| last.fract() != 0.0));
    below.iter().all(|row| row.cells.len() == width) && is_indexed(below) && !ends_in_weight
}

pub fn is_known_header(row: &Row) -> bool {
    !row.cells.iter().any(|cell| is_number(cell))
        && (names::ends(row).or(names::child_and_parent(row)).is_some() || names::axes(row).is_some())
}

/// The number of title rows, and whether a header follows them.
pub fn find_header(top: &[Row], hints: &Hints) -> (usize, bool) {
    if hints.header == Some(false) {
        return (0, false);
    }
    let has = |row: &Row, name: &String| row.cells.iter().any(|cell| cell.to_lowercase() == name.trim().to_lowercase());
    let by_name: Vec<&String> = hints.columns.iter().filter(|name| !is_number(name) && *name != "_").collect();
    let asked_for = |row: &Row| !by_name.is_empty() && by_name.iter().all(|name| has(row, name));
    let width = top.last().map_or(0, |row| row.cells.len());
    // Above a header, a row as wide as the body is data, unless it is wordy. `x y` may well be a link.
    let is_title = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count() != width;
    let is_header = |(index, row): &(usize, &Row)| {
        let could_be_link =
            hints.range.is_none() && names::ends(row).is_none() && !numbers_below(row, &top[index + 1..]);
        let all_links_above = *index > 2 && !top[..*index].iter().any(is_title);
        asked_for(row) || (is_known_header(row) && !could_be_link && !all_links_above)
    };
    if let Some((index, _)) = top.iter().enumerate().take(TITLE_ROWS).find(is_header) {
        return (index, true);
    }
    // pandas numbers its columns if they have no names.
    if top[0].cell(0).is_empty() && top.len() > 1 && is_indexed(&top[1..]) {
        return (0, true);
    }
    if hints.header == Some(true) {
        return (top.iter().position(|row| row.cells.len() >= width).unwrap_or(0), true);
    }
    // Otherwise the text rows above a body of numbers are titles, and the last is a header if it is as wide.
    let ends_are_numbers = |row: &Row| is_number(row.cell(0)) && is_number(row.cell(1));
    let text_rows = top.iter().take_while(|row| !is_number(row.cell(0)) && !ends_are_numbers(row)).count();
    let (above, below) = top.split_at(text_rows.min(TITLE_ROWS));
    let wordy = |row: &Row| row.cells.len() != width || !is_number(row.cell(1));
    if let (Some(last), false) = (above.last(), below.is_empty())
        && below.iter().all(|row| is_number(row.cell(0)) && (row.cells.len() < 2 || is_number(row.cell(1))))
        && above.iter().all(wordy)
    {
        let is_header = last.cells.len() == width || (names::paired(last).is_some() && lacks_index_name(last, below));
        return (above.len() - usize::from(is_header), is_header);
    }
    let unlike_labels =
        |column: usize| !top[1..].iter().flat_map(|row| &row.cells).any(|cell| alike(cell, top[0].cell(column)));
    let is_paired = top.len() > 1 && names::paired(&top[0]).is_some_and(|ends| ends.into_iter().all(unlike_labels));
    let is_paired = is_paired && !top[0].cells.iter().any(|cell| is_number(cell));
    (0, is_paired || numbers_below(&top[0], &top[1..]))
}

/// Whether `row` has no number, though one of its columns has only numbers below it.
fn numbers_below(row: &Row, below: &[Row]) -> bool {
    let numeric = |column: usize| !row.cell(column).is_empty() && below.iter().all(|row| is_number(row.cell(column)));
    !below.is_empty() && !row.cells.iter().any(|cell| is_number(cell)) && (0..row.cells.len()).any(numeric)
}

/// The header in the last comment above the rows, where NumPy and SNAP put it, if it fits those rows.
pub fn header_in_comment<'a>(started: &Rows<'a>, sample: &[Row]) -> Option<Row<'a>> {
    let header = Rows::new(started.preamble.last()?, started.separator).peek(1).pop()?;
    let fits = !sample.is_empty() && sample.iter().all(|row| row.cells.len() == header.cells.len());
    (fits && is_known_header(&header)).then_some(header)
}

pub fn is_units(row: &Row) -> bool {
    let bracketed =
        |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) && !cell.contains(char::is_numeric);
    let unit = |cell: &str| ["", "-", "m", "cm", "mm", "km", "ft", "deg", "°"].contains(&cell) || bracketed(cell);
    let (units, others): (Vec<&str>, Vec<&str>) = row.cells.iter().map(AsRef::as_ref).partition(|cell| unit(cell));
    units.len() >= 2 && !others.iter().any(|cell| is_number(cell)) && others.len() < units.len()
}

pub fn is_totals(row: &Row) -> bool {
    names::is_total(row.cell(0)) && row.cells[1..].iter().all(|cell| cell.is_empty() || is_number(cell))
}

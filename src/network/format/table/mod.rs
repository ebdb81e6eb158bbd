//! The formats that are rows of cells: edge lists and edge tables, adjacency matrices, and coordinates.

mod coordinates;
mod declared;
mod edges;
mod matrix;
mod names;
mod rows;
mod separator;

use super::{Format, Hints};
use crate::error::{Error, Result, refuse};
use crate::network::numbers::{self, is_number};
use crate::network::{Draft, Notes};
use crate::text::words::{counted, quoted, unknown};
use rows::{Row, Rows, Separator};

/// The rows that decide the separator and the header.
const SAMPLE: usize = 200;
/// How far down a header may stand.
const TITLE_ROWS: usize = 30;

/// A table whose titles and header have been taken off.
struct Table<'a> {
    header: Option<Row<'a>>,
    /// The first rows of the body.
    sample: Vec<Row<'a>>,
    body: Rows<'a>,
    comments: Vec<&'a str>,
    notes: Notes,
}

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    let rows = separator::rows_of(text)?;
    match (hints.format, hints.range) {
        (None | Some(Format::Coordinates | Format::Csv), Some(range)) => {
            coordinates::read(Table::new(rows, hints)?, hints, range)
        }
        (Some(Format::Coordinates), None) => {
            refuse!("coordinates need --range, the distance within which stations are linked")
        }
        (Some(_), Some(_)) => refuse!("--range is for coordinates, and --format names something else"),
        (Some(Format::Matrix), None) => match matrix::find(&rows, true)? {
            Some(shape) => matrix::read(rows, &shape),
            None => refuse!("there is no row of a matrix"),
        },
        (format, None) => {
            let may_be_matrix = format != Some(Format::EdgeList) && hints.columns.is_empty();
            match if may_be_matrix { matrix::find(&rows, false)? } else { None } {
                Some(shape) => matrix::read(rows, &shape),
                None => edges::read(Table::new(rows, hints)?, hints),
            }
        }
    }
}

impl<'a> Table<'a> {
    fn new(mut rows: Rows<'a>, hints: &Hints) -> Result<Self> {
        let mut start = rows.clone();
        if !start.read(&mut Row::default())? {
            refuse!("there is nothing but comments");
        }
        let top = rows.peek(SAMPLE);
        let commented = header_in_comment(&start, &top).filter(|comment| {
            let repeated = is_known_header(&top[0]) && names::ends(comment).is_some() == names::ends(&top[0]).is_some();
            hints.header.is_none() && !repeated
        });
        let (titles, has_header) = if commented.is_some() { (0, false) } else { find_header(&top, hints) };
        let mut notes = Notes::new();
        if titles > 0 {
            let first = quoted(&top[0].cells.join(" "));
            notes.push(format!("skipped {} above the table, from {first}", counted(titles as u64, "row")));
        }
        let mut skipped = titles + usize::from(has_header);
        if let Some(units) = top.get(skipped).filter(|row| has_header && is_units(row)) {
            notes.push(format!("skipped line {}, a row of units", units.line));
            skipped += 1;
        }
        rows.skip(skipped)?;
        let sample = top[skipped..].to_vec();
        let mut header = has_header.then(|| top[titles].clone());
        if let Some(header) = header.as_mut().filter(|_| !sample.is_empty()) {
            notes.extend(align(header, &sample, rows.separator, hints)?);
        }
        Ok(Self { header: header.or(commented), sample, body: rows, comments: start.preamble, notes })
    }

    /// A column from `--columns`: its name in the header, or its number from 1.
    fn column(&self, name: &str) -> Result<usize> {
        let names: Vec<&str> = self.header.iter().flat_map(|header| header.cells.iter().map(AsRef::as_ref)).collect();
        let named = names.iter().position(|known| known.to_lowercase() == name.trim().to_lowercase());
        let numbered = name.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        named.or(numbered).ok_or_else(|| match names[..] {
            [] => {
                Error::input(format!("no header has the column {}; --columns also takes numbers, from 1", quoted(name)))
            }
            _ => Error::input(unknown("column", name, &names)),
        })
    }

    /// Calls `each` for every row of the body, except for a repeated header and a row of totals.
    fn for_each_row(&mut self, mut each: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        let mut repeats = 0;
        while self.body.read(&mut row)? {
            if let Some(header) = &self.header {
                if header.cells == row.cells {
                    repeats += 1;
                    continue;
                }
                if is_totals(&row) && self.body.peek(1).is_empty() {
                    self.notes.push(format!("skipped line {}, a row of totals", row.line));
                    continue;
                }
                if row.cells.len() > header.cells.len() && self.body.separator != Separator::Blanks {
                    let cells = row.cells.len();
                    let names = header.cells.len();
                    return Err(row.error(format!(
                        "{cells} cells under a header of {names}: quote a cell that holds the separator"
                    )));
                }
            }
            each(&row)?;
        }
        if repeats > 0 {
            self.notes.push(format!("skipped {} of the header", counted(repeats, "repetition")));
        }
        if let Some((first, count)) = self.body.doubtful_comments {
            let lines = counted(count, "line");
            self.notes
                .push(format!("took {lines} from line {first} for comments; quote a label that begins with # or %"));
        }
        Ok(())
    }
}

/// Puts each name of a header over its column, and says so where that took a guess.
fn align(header: &mut Row, sample: &[Row], separator: Separator, hints: &Hints) -> Result<Option<String>> {
    let widest = sample.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if separator == Separator::Blanks && header.cells.len() > widest {
        let joined = names::rejoined(header);
        if joined.len() != widest && !hints.columns.iter().any(|column| is_number(column)) && sample.len() > 1 {
            let advice = "put names of several words in quotes, or pass --columns by number";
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
fn is_indexed(rows: &[Row]) -> bool {
    [0, 1].into_iter().any(|first: u32| rows.iter().zip(first..).all(|(row, number)| row.cell(0).parse() == Ok(number)))
}

/// R and pandas print no name above their row numbers. An unnamed last column of fractions is a weight instead.
fn lacks_index_name(header: &Row, below: &[Row]) -> bool {
    let width = header.cells.len() + 1;
    let ends_in_weight =
        width == 3 && below.iter().any(|row| numbers::either(row.cell(2)).is_some_and(|last| last.fract() != 0.0));
    below.iter().all(|row| row.cells.len() == width) && is_indexed(below) && !ends_in_weight
}

fn is_known_header(row: &Row) -> bool {
    !row.cells.iter().any(|cell| is_number(cell)) && (names::ends(row).is_some() || names::axes(row).is_some())
}

/// The number of title rows, and whether a header follows them.
fn find_header(top: &[Row], hints: &Hints) -> (usize, bool) {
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

/// Labels such as `a` or `n07` are made to a pattern that other labels share; names and headers are not.
fn alike(a: &str, b: &str) -> bool {
    let is_letter = |label: &str| label.chars().count() == 1 && !is_number(label);
    a.chars().filter(|c| !c.is_numeric()).eq(b.chars().filter(|c| !c.is_numeric())) || (is_letter(a) && is_letter(b))
}

/// Whether `row` has no number, though one of its columns has nothing else below it.
fn numbers_below(row: &Row, below: &[Row]) -> bool {
    let numeric = |column: usize| !row.cell(column).is_empty() && below.iter().all(|row| is_number(row.cell(column)));
    !below.is_empty() && !row.cells.iter().any(|cell| is_number(cell)) && (0..row.cells.len()).any(numeric)
}

/// NumPy and SNAP put the header in the last comment.
fn header_in_comment<'a>(started: &Rows<'a>, sample: &[Row]) -> Option<Row<'a>> {
    let header = Rows::new(started.preamble.last()?, started.separator).peek(1).pop()?;
    let fits = !sample.is_empty() && sample.iter().all(|row| row.cells.len() == header.cells.len());
    (fits && is_known_header(&header)).then_some(header)
}

fn is_units(row: &Row) -> bool {
    let bracketed =
        |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) && !cell.contains(char::is_numeric);
    let unit = |cell: &str| ["", "-", "m", "cm", "mm", "km", "ft", "deg", "°"].contains(&cell) || bracketed(cell);
    let (units, others): (Vec<&str>, Vec<&str>) = row.cells.iter().map(AsRef::as_ref).partition(|cell| unit(cell));
    units.len() >= 2 && !others.iter().any(|cell| is_number(cell)) && others.len() < units.len()
}

fn is_totals(row: &Row) -> bool {
    let is_total = ["total", "totals", "sum", "grand total", "average", "mean"]
        .iter()
        .any(|word| row.cell(0).eq_ignore_ascii_case(word));
    is_total && row.cells[1..].iter().all(|cell| cell.is_empty() || is_number(cell))
}

//! The formats that are rows of cells: edge lists and edge tables, adjacency lists and matrices, and
//! coordinates. A reading is taken on evidence for it, and refused where there is evidence against.

mod adjacency;
mod arrows;
mod coordinates;
mod declared;
mod doubts;
mod edges;
mod ends;
mod header;
mod k7;
mod matrix;
mod names;
mod records;
mod rows;
mod separator;
mod valued_lists;

use super::{Format, Hints};
use crate::error::{Error, Result, refuse};
use crate::network::numbers::is_number;
use crate::network::{Draft, Notes};
use crate::text::words::{counted, quoted, unknown};
use header::{align, find_header, header_in_comment, is_known_header, is_totals, is_units};
pub use k7::read as read_k7;
pub use records::Records;
pub use rows::Row;
use rows::{Rows, Separator};

/// The number of rows that are read to decide the separator and the header.
const SAMPLE: usize = 200;
/// The number of rows at the top of a table among which a header is looked for.
const TITLE_ROWS: usize = 30;

/// A table whose titles and header have been taken off.
struct Table<'a> {
    header: Option<Row<'a>>,
    /// The first rows of the body.
    sample: Vec<Row<'a>>,
    body: Rows<'a>,
    comments: Vec<&'a str>,
    titles: Vec<Row<'a>>,
    notes: Notes,
}

/// Reads a table of any kind. `named_adjlist` is whether the file's extension says that it is an adjacency list.
pub fn read(text: &str, hints: &Hints, named_adjlist: bool) -> Result<Draft> {
    let rows = separator::rows_of(text, hints.format)?;
    match (hints.format, hints.range) {
        (None | Some(Format::Coordinates | Format::Csv), Some(_)) => coordinates::read(Table::new(rows, hints)?, hints),
        (Some(Format::Coordinates), None) => {
            refuse!("coordinates need ‹range›, the distance within which stations are linked")
        }
        (Some(_), Some(_)) => refuse!("‹range› is for coordinates, and ‹format› names something else"),
        _ if hints.degrees.is_some() => refuse!("‹degrees› is for coordinates, which need ‹range› in metres"),
        (Some(Format::Matrix), None) => match matrix::find(&rows, true)? {
            Some(shape) => matrix::read(rows, &shape, &hints.links),
            None => refuse!("there is no row of a matrix"),
        },
        (_, None) => read_links(text, rows, hints, named_adjlist),
    }
}

/// Whether a header has the columns that `hints` ask for: those of `--columns`, or else coordinates or two ends.
pub fn has_wanted_columns(header: &Row, hints: &Hints) -> bool {
    let has = |name: &String| {
        name == "_" || header.cells.iter().any(|cell| cell.to_lowercase() == name.trim().to_lowercase())
    };
    match (&hints.columns[..], hints.range) {
        ([], Some(_)) => names::axes(header).is_some(),
        ([], None) => names::ends(header).or(names::child_and_parent(header)).or(names::paired(header)).is_some(),
        (columns, _) => columns.iter().all(has),
    }
}

pub fn names_both_ends(header: &Row) -> bool {
    names::ends(header).is_some()
}

/// Reads rows whose cells and header are known for certain, as those of JSON are.
pub fn read_records(header: &Row, rows: &[Row], hints: &Hints) -> Result<Draft> {
    let body = Rows::ready_made(rows);
    let header = Some(header.clone());
    let table = Table {
        header,
        sample: body.peek(SAMPLE),
        body,
        comments: Vec::new(),
        titles: Vec::new(),
        notes: Notes::new(),
    };
    if hints.range.is_some() { coordinates::read(table, hints) } else { edges::read(table, hints) }
}

/// Tries the readings from the one that needs the most evidence to the one that needs the least.
fn read_links(text: &str, rows: Rows, hints: &Hints, named_adjlist: bool) -> Result<Draft> {
    if !hints.columns.is_empty() && hints.format != Some(Format::AdjacencyList) {
        return edges::read(Table::new(rows, hints)?, hints);
    }
    if matches!(hints.format, None | Some(Format::AdjacencyList))
        && let Some(draft) = valued_lists::read(text, &hints.links)?
    {
        return Ok(draft);
    }
    if matches!(hints.format, None | Some(Format::Csv))
        && let Some(shape) = matrix::find(&rows, false)?
    {
        return matrix::read(rows, &shape, &hints.links);
    }
    let top = rows.peek(SAMPLE);
    let has_header = top.first().is_some_and(is_known_header) || header_in_comment(&rows, &top).is_some();
    drop(top);
    if !has_header && let Some(draft) = arrows::read(text, hints)? {
        if hints.links.has_values() {
            refuse!("deliveries and strengths are not read beside arrows; write a table with a link in each row");
        }
        return Ok(draft);
    }
    if hints.format != Some(Format::EdgeList)
        && !hints.links.has_values()
        && let Some(draft) = adjacency::read(&rows, hints, named_adjlist)?
    {
        return Ok(draft);
    }
    edges::read(Table::new(rows, hints)?, hints)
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
        Ok(Self {
            header: header.or(commented),
            sample,
            body: rows,
            comments: start.preamble,
            titles: top[..titles].to_vec(),
            notes,
        })
    }

    /// A column from `--columns`: its name in the header, or its number from 1.
    fn column(&self, name: &str) -> Result<usize> {
        let names: Vec<&str> = self.header.iter().flat_map(|header| header.cells.iter().map(AsRef::as_ref)).collect();
        let named = names.iter().position(|known| known.to_lowercase() == name.trim().to_lowercase());
        let numbered = name.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        named.or(numbered).ok_or_else(|| match names[..] {
            [] => Error::input(format!(
                "no header has the column {}; a column may also be given by its number, from 1",
                quoted(name)
            )),
            _ => Error::input(unknown("column", name, &names)),
        })
    }

    /// What a report calls a column: its name, or its number from 1.
    fn name_of(&self, column: usize) -> String {
        let name = self.header.as_ref().map(|header| header.cell(column)).filter(|name| !name.is_empty());
        name.map_or_else(|| (column + 1).to_string(), str::to_owned)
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

/// Whether two labels share a pattern: both are single letters, or they differ only in digits, as `n07` and `n12` do.
fn alike(a: &str, b: &str) -> bool {
    let is_letter = |label: &str| label.chars().count() == 1 && !is_number(label);
    a.chars().filter(|c| !c.is_numeric()).eq(b.chars().filter(|c| !c.is_numeric())) || (is_letter(a) && is_letter(b))
}

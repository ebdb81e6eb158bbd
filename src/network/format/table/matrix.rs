//! Adjacency matrices, with or without labels above and to the left. An entry that is not zero or missing is a link.

use foldhash::HashSet;

use super::header::is_totals;
use super::rows::{Row, Rows};
use super::{SAMPLE, TITLE_ROWS, is_known_header, names};
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::format::{IGNORED_WEIGHTS, miscount};
use crate::network::gauge::Gauges;
use crate::network::numbers::{self, is_measured, is_number};
use crate::network::wanted::{STRENGTH, Wanted};
use crate::text::words::{counted, quoted};

/// Where a matrix stands in its table.
pub struct Shape {
    /// The number of rows above the matrix's first row of entries, header included.
    above: usize,
    header: Option<Vec<String>>,
    row_labels: bool,
    size: usize,
    half: Option<Half>,
    /// Whether a last column holds sums.
    has_totals: bool,
}

/// The part of a matrix whose rows end at the diagonal, or begin there.
#[derive(Clone, Copy, PartialEq)]
enum Half {
    Lower,
    Upper,
}

impl Shape {
    fn new(above: usize, header: Option<Vec<String>>, row_labels: bool, size: usize) -> Self {
        Self { above, header, row_labels, size, half: None, has_totals: false }
    }

    fn entries<'r>(&self, row: &'r Row) -> impl ExactSizeIterator<Item = &'r str> + use<'r> {
        let most = if self.has_totals { self.size } else { usize::MAX };
        row.cells.iter().skip(self.row_labels.into()).take(most).map(AsRef::as_ref)
    }
}

fn entry(cell: &str) -> Option<f64> {
    match cell {
        "0" | "" => Some(0.0),
        _ if cell.eq_ignore_ascii_case("true") => Some(1.0),
        _ if cell.eq_ignore_ascii_case("false") || numbers::is_missing(cell) => Some(0.0),
        _ => numbers::either(cell.strip_suffix('%').unwrap_or(cell)),
    }
}

/// Whether a row's cells after the first are mostly numbers. A slip in one cell is then reported as a bad entry.
fn is_data(row: &Row) -> bool {
    let numbers = row.cells.iter().skip(1).filter(|cell| !cell.is_empty() && entry(cell).is_some()).count();
    let words = row.cells.iter().skip(1).filter(|cell| entry(cell).is_none()).count();
    numbers > words
}

/// Finds the shape of a matrix in the rows. Unless `certain` is set, the rows must show that they are not links.
pub fn find(rows: &Rows, certain: bool) -> Result<Option<Shape>> {
    let top = rows.peek(SAMPLE);
    let first_data = top.iter().take(TITLE_ROWS).position(is_data).unwrap_or(0);
    // A header of numbers looks like data.
    let labelled = (0..=first_data).find_map(|header| with_all_labels(&top, header));
    if let Some(shape) = labelled.or_else(|| triangle(rows, &top)) {
        return Ok(Some(shape));
    }
    let Some(first) = top.get(first_data) else { return Ok(None) };
    let row_labels =
        top[first_data..].iter().all(|row| entry(row.cell(0)).is_none()) || has_numbered_rows(&top[first_data..]);
    let size = first.cells.len() - usize::from(row_labels);
    // A header of whole numbers makes one row too many, and pushes the zeros of the diagonal down by one.
    let below = &top[first_data + 1..];
    let numbered = size > 2
        && !row_labels
        && below.len() == size.min(SAMPLE - first_data - 1)
        && first.cells.iter().filter_map(|cell| cell.parse::<u64>().ok()).collect::<HashSet<_>>().len() == size
        && ((6..SAMPLE / 2).contains(&size)
            || below.iter().enumerate().all(|(index, row)| entry(row.cell(index)) == Some(0.0)));
    let above = first_data + usize::from(numbered);
    let header = above.checked_sub(1).map(|index| &top[index]).filter(|row| row.cells.len() == size && !row_labels);
    let shape =
        Shape::new(above, header.map(|row| row.cells.iter().map(ToString::to_string).collect()), row_labels, size);
    if certain {
        return Ok(Some(shape));
    }
    let values =
        |row: &Row| row.cells[usize::from(row_labels)..].iter().map(|cell| entry(cell).unwrap_or(f64::NAN)).collect();
    let body: Vec<Vec<f64>> = top[above..].iter().map(values).collect();
    let slips = body.iter().flatten().filter(|value| value.is_nan()).count();
    if size < 3 || body.len() < 2 || slips > 1 || top[..above].iter().any(is_known_header) {
        return Ok(None);
    }
    let binary = body.iter().flatten().all(|&value| value == 0.0 || value == 1.0 || value.is_nan());
    let square = body.len() == size && body.iter().all(|row| row.len() == size);
    let hollow = body.iter().enumerate().all(|(index, row)| row.get(index).is_none_or(|&value| value == 0.0));
    let symmetric = square && (0..size).all(|a| (0..a).all(|b| (body[a][b] == 0.0) == (body[b][a] == 0.0)));
    let wide = size >= 6 && (square || (hollow && body.len() <= size) || (size >= SAMPLE / 2 && header.is_none()));
    let mirrored = square && (0..size).all(|a| (0..a).all(|b| body[a][b] == body[b][a]));
    let is_no_link = |row: &Row| row.cell(0) == row.cell(1) || (0..2).any(|column| is_measured(row.cell(column)));
    let has_odd_ends = !row_labels && top[above..].iter().any(is_no_link);
    if binary || wide || (hollow && symmetric) || (mirrored && (size > 3 || has_odd_ends)) {
        return Ok(Some(shape));
    }
    if square && (hollow || (size > 3 && has_odd_ends)) {
        refuse!(
            "these {size} rows may be an adjacency matrix or a list of links; pass ‹format=matrix› or ‹format=edgelist›"
        );
    }
    Ok(None)
}

/// Whether there is one column too many, which numbers the rows and pushes the zeros of the diagonal to the right.
fn has_numbered_rows(rows: &[Row]) -> bool {
    let size = rows[0].cells.len() - 1;
    let value = |row: usize, column: usize| entry(rows[row].cell(column + 1));
    let is_diagonal_even = (0..rows.len()).all(|index| value(index, index) == value(0, 0));
    let is_mirrored = || (0..rows.len()).all(|a| (0..a).all(|b| value(a, b) == value(b, a)));
    size > 2
        && rows.len() == size.min(SAMPLE)
        && rows.iter().filter_map(|row| numbers::whole(row.cell(0))).collect::<HashSet<_>>().len() == rows.len()
        && is_diagonal_even
        && (is_mirrored() || (size > 3 && value(0, 0) == Some(0.0)))
}

/// The shape of half a matrix: rows that grow or shrink by one, with the zeros of the diagonal at their ragged end.
fn triangle(rows: &Rows, top: &[Row]) -> Option<Shape> {
    let row_labels = top.iter().all(|row| entry(row.cell(0)).is_none());
    let skipped = usize::from(row_labels);
    let length = |row: &Row| row.cells.len() - skipped;
    let is_zero = |row: &Row, column: usize| {
        !row.cell(skipped + column).is_empty() && entry(row.cell(skipped + column)) == Some(0.0)
    };
    let longest = length(top.first().filter(|_| top.len() > 2)?);
    let all = |test: &dyn Fn(usize, &Row) -> bool| top.iter().enumerate().all(|(index, row)| test(index, row));
    let (half, size) = if all(&|index, row| length(row) == index + 1 && is_zero(row, index)) {
        (Half::Lower, rows.ahead().count())
    } else if all(&|index, row| length(row) + index == longest && is_zero(row, 0)) {
        (Half::Upper, longest)
    } else {
        return None;
    };
    Some(Shape { half: Some(half), ..Shape::new(0, None, row_labels, size) })
}

/// The shape of a matrix whose labels stand in the row `header`, and come again down the first column.
fn with_all_labels(top: &[Row], header: usize) -> Option<Shape> {
    let head = top.get(header)?;
    let mut body = top.get(header + 1..).filter(|body| !body.is_empty())?;
    if let [rest @ .., last] = body
        && !rest.is_empty()
        && is_totals(last)
    {
        body = rest;
    }
    // R writes no cell in the corner above the rows' labels.
    let has_corner = body.iter().all(|row| row.cells.len() <= head.cells.len());
    let is_ragged = body.iter().any(|row| row.cells.len() != body[0].cells.len());
    if !has_corner && is_ragged && is_number(head.cell(0)) {
        return None;
    }
    let mut labels: Vec<&str> = head.cells[usize::from(has_corner)..].iter().map(AsRef::as_ref).collect();
    let has_totals = labels.pop_if(|label| names::is_total(label)).is_some();
    // R puts a letter before the numbers of columns, and not before those of rows.
    let unlettered: Option<Vec<&str>> =
        labels.iter().map(|label| label.strip_prefix(['V', 'X']).filter(|rest| is_number(rest))).collect();
    if let Some(numbers) = unlettered
        .filter(|numbers| numbers.len() > 2 && numbers.len() >= body.len() && numbers.contains(&body[0].cell(0)))
    {
        labels = numbers;
    }
    let mut unused: HashSet<&str> = labels.iter().copied().collect();
    let fitting =
        body.iter().filter(|row| unused.remove(row.cell(0)) && (row.cells.len() == 1 || is_data(row))).count();
    let is_binary =
        |row: &Row| row.cells[1..].iter().all(|cell| entry(cell).is_some_and(|value| value == 0.0 || value == 1.0));
    let is_binary_below = fitting > 2 && fitting == labels.len().min(SAMPLE - header - 1) && body.iter().all(is_binary);
    let corner_is_data = has_corner && is_number(head.cell(0)) && !is_binary_below;
    (!corner_is_data && fitting >= 2 && fitting + usize::from(fitting > 2) >= body.len()).then(|| Shape {
        has_totals,
        ..Shape::new(header + 1, Some(labels.iter().map(ToString::to_string).collect()), true, labels.len())
    })
}

/// Whether -1 stands for no link: off the diagonal there is nothing else but entries above 0.
fn minus_one_is_none(rows: &Rows, shape: &Shape) -> bool {
    let mut has_minus_one = false;
    let mut has_links = false;
    for row in rows.ahead() {
        let values = || shape.entries(&row).filter_map(entry);
        if values().filter(|&value| value == 0.0).count() > 1 || values().any(|value| value < 0.0 && value != -1.0) {
            return false;
        }
        has_minus_one |= values().any(|value| value == -1.0);
        has_links |= values().any(|value| value > 0.0);
    }
    // The rows of a Laplacian add up to 0.
    let is_balanced = |row: Row| shape.entries(&row).filter_map(entry).sum::<f64>() == 0.0;
    has_minus_one && has_links && !rows.ahead().all(is_balanced)
}

/// Checks the size of the matrix against a line above it that has only one or two numbers.
fn check_size(titles: &[Row], size: usize) -> Result<()> {
    let counts = titles.iter().filter(|title| title.cells.len() <= 2 && title.cells.iter().all(|cell| is_number(cell)));
    match counts.filter_map(|title| Some((title, title.cell(0).parse::<u64>().ok()?))).next() {
        Some((title, declared)) if declared != size as u64 => {
            Err(miscount(declared, "station", size as u64).on_line(title.line))
        }
        _ => Ok(()),
    }
}

pub fn read(mut rows: Rows, shape: &Shape, wanted: &Wanted) -> Result<Draft> {
    let titles = shape.above - usize::from(shape.header.is_some());
    check_size(&rows.peek(titles), shape.size)?;
    rows.skip(shape.above)?;
    let none = if wanted.names[STRENGTH].is_none() && minus_one_is_none(&rows, shape) { -1.0 } else { 0.0 };
    let mut draft = if shape.header.is_some() || shape.row_labels {
        Draft::default()
    } else {
        Draft::numbered(0, shape.size as u64)?
    };
    let gauges = Gauges::of_entries(wanted)?;
    draft.measures.read_by(&gauges);
    draft.reading.default_format(super::Format::Matrix);
    for label in shape.header.iter().flatten() {
        draft.new_station(label).map_err(|error| error.at("the header"))?;
    }
    draft.matrix = true;
    draft.directed = shape.half.is_none();
    let mut row = Row::default();
    let mut found = vec![false; shape.size];
    let mut weighted = false;
    let mut has_halves = [false; 2];
    for index in 0.. {
        if !rows.read(&mut row)? {
            break;
        }
        if shape.row_labels && index as usize == shape.size && is_totals(&row) {
            draft.notes.push(format!("skipped line {}, a row of totals", row.line));
            continue;
        }
        let cells = shape.entries(&row);
        let (first, length) = match shape.half {
            None => (0, shape.size),
            Some(Half::Lower) => (0, index as usize + 1),
            Some(Half::Upper) => (index, shape.size.saturating_sub(index as usize)),
        };
        // Under a header, a spreadsheet may leave the zeros blank.
        if cells.len() > length || (cells.len() < length && shape.header.is_none()) {
            return Err(row.error(format!(
                "{} in a row of a matrix of {}",
                counted(cells.len() as u64, "value"),
                counted(shape.size as u64, "column")
            )));
        }
        let station =
            if shape.row_labels { draft.named(row.cell(0)).map_err(|error| error.on_line(row.line))? } else { index };
        if found.get_mut(station as usize).is_none_or(|seen| std::mem::replace(seen, true)) {
            return Err(row.error(format!(
                "this row belongs to none of the {} columns, or repeats one; for links, pass ‹format=edgelist›",
                shape.size
            )));
        }
        for (column, cell) in (first..).zip(cells) {
            let value =
                entry(cell).ok_or_else(|| row.error(format!("{} in a matrix is not a number", quoted(cell))))?;
            if value != 0.0 && value != none {
                weighted |= value != 1.0 && !wanted.has_values();
                if wanted.has_values() {
                    let values = gauges.read(|_| cell).map_err(|error| error.on_line(row.line))?;
                    draft.measures.add([station, column], values, row.line)?;
                }
                has_halves[usize::from(station < column)] |= station != column;
                draft.link(station, column)?;
            }
        }
    }
    if found.contains(&false) {
        return Err(miscount(shape.size as u64, "matrix row", found.iter().filter(|&&seen| seen).count() as u64));
    }
    draft.two_way = shape.half.is_some() || (has_halves != [true; 2] && wanted.directed.is_none());
    draft.notes.extend((none != 0.0).then(|| "took -1 for no link".to_owned()));
    let is_complete = shape.size > 2 && draft.entries() - draft.self_loops() == (shape.size * (shape.size - 1)) as u64;
    let doubt = "the matrix links every pair: for no link, write 0 or nan, or leave the cell empty";
    draft.notes.extend((weighted && is_complete).then(|| doubt.to_owned()));
    draft.notes.extend((titles > 0).then(|| format!("skipped {} above the matrix", counted(titles as u64, "row"))));
    draft.notes.extend(weighted.then(|| format!("{IGNORED_WEIGHTS}: any entry of the matrix but 0 is a link")));
    Ok(draft)
}

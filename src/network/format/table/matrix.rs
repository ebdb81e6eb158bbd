//! Adjacency matrices, with or without labels above and to the left. An entry that is not zero is a link.

use foldhash::HashSet;

use super::rows::{Row, Rows};
use super::{SAMPLE, TITLE_ROWS, is_known_header};
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::format::{IGNORED_WEIGHTS, miscount};
use crate::network::numbers::{self, is_number};
use crate::text::words::{counted, quoted};

/// Where a matrix stands in its table.
pub struct Shape {
    /// The rows above its first row of entries, header included.
    above: usize,
    header: Option<Vec<String>>,
    row_labels: bool,
    size: usize,
}

fn entry(cell: &str) -> Option<f64> {
    match cell {
        "0" | "" => Some(0.0),
        _ if cell.eq_ignore_ascii_case("true") => Some(1.0),
        _ if cell.eq_ignore_ascii_case("false") => Some(0.0),
        _ => numbers::either(cell),
    }
}

/// Mostly numbers, so that a slip in one cell is reported as that.
fn is_data(row: &Row) -> bool {
    let numbers = row.cells.iter().skip(1).filter(|cell| !cell.is_empty() && entry(cell).is_some()).count();
    let words = row.cells.iter().skip(1).filter(|cell| entry(cell).is_none()).count();
    numbers > words
}

/// The shape of the matrix that the rows hold, if they do. Unless `certain`, it must not pass for a list of links.
pub fn find(rows: &Rows, certain: bool) -> Result<Option<Shape>> {
    let top = rows.peek(SAMPLE);
    let first_data = top.iter().take(TITLE_ROWS).position(is_data).unwrap_or(0);
    // A header of numbers looks like data.
    if let Some(shape) =
        [first_data.saturating_sub(1), first_data].into_iter().find_map(|header| with_all_labels(&top, header))
    {
        return Ok(Some(shape));
    }
    let Some(first) = top.get(first_data) else { return Ok(None) };
    let row_labels = top[first_data..].iter().all(|row| entry(row.cell(0)).is_none());
    let size = first.cells.len() - usize::from(row_labels);
    // A header of whole numbers makes one row too many, and pushes the zeros of the diagonal down by one.
    let below = &top[first_data + 1..];
    let numbered = size > 2
        && below.len() == size.min(SAMPLE - first_data - 1)
        && first.cells.iter().filter_map(|cell| cell.parse::<u64>().ok()).collect::<HashSet<_>>().len() == size
        && ((6..SAMPLE / 2).contains(&size)
            || below.iter().enumerate().all(|(index, row)| entry(row.cell(index)) == Some(0.0)));
    let above = first_data + usize::from(numbered);
    let header = above.checked_sub(1).map(|index| &top[index]).filter(|row| row.cells.len() == size && !row_labels);
    let shape = Shape {
        above,
        header: header.map(|row| row.cells.iter().map(ToString::to_string).collect()),
        row_labels,
        size,
    };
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
    if binary || wide || (hollow && symmetric) {
        return Ok(Some(shape));
    }
    if square && hollow {
        refuse!(
            "these {size} rows may be an adjacency matrix or a list of links; pass --format matrix or --format edgelist"
        );
    }
    Ok(None)
}

/// A header whose labels come again down the first column.
fn with_all_labels(top: &[Row], header: usize) -> Option<Shape> {
    let head = top.get(header)?;
    let body = top.get(header + 1..).filter(|body| !body.is_empty())?;
    // R leaves the corner out.
    let has_corner = body.iter().all(|row| row.cells.len() <= head.cells.len());
    let mut labels: Vec<&str> = head.cells[usize::from(has_corner)..].iter().map(AsRef::as_ref).collect();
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
    let corner_is_data = has_corner && is_number(head.cell(0));
    (!corner_is_data && fitting >= 2 && fitting + usize::from(fitting > 2) >= body.len()).then(|| Shape {
        above: header + 1,
        header: Some(labels.iter().map(ToString::to_string).collect()),
        row_labels: true,
        size: labels.len(),
    })
}

pub fn read(mut rows: Rows, shape: &Shape) -> Result<Draft> {
    rows.skip(shape.above)?;
    let mut draft = if shape.header.is_some() || shape.row_labels {
        Draft::default()
    } else {
        Draft::numbered(0, shape.size as u64)?
    };
    for label in shape.header.iter().flatten() {
        draft.new_station(label).map_err(|error| error.at("the header"))?;
    }
    draft.matrix = true;
    draft.directed = true;
    let mut row = Row::default();
    let mut found = vec![false; shape.size];
    let mut weighted = false;
    for index in 0.. {
        if !rows.read(&mut row)? {
            break;
        }
        let cells = &row.cells[usize::from(shape.row_labels)..];
        // Under a header, a spreadsheet may leave the zeros blank.
        if cells.len() > shape.size || (cells.len() < shape.size && shape.header.is_none()) {
            return Err(row.error(format!(
                "{} in a row of a matrix of {}",
                counted(cells.len() as u64, "value"),
                counted(shape.size as u64, "column")
            )));
        }
        let station = if shape.row_labels { draft.station(row.cell(0)) } else { index };
        if found.get_mut(station as usize).is_none_or(|seen| std::mem::replace(seen, true)) {
            return Err(row.error(format!(
                "this row belongs to none of the {} columns, or repeats one; for links, pass --format edgelist",
                shape.size
            )));
        }
        for (column, cell) in (0..).zip(cells) {
            let value =
                entry(cell).ok_or_else(|| row.error(format!("{} in a matrix is not a number", quoted(cell))))?;
            weighted |= value != 0.0 && value != 1.0;
            if value != 0.0 {
                draft.link(station, column)?;
            }
        }
    }
    if found.contains(&false) {
        return Err(miscount(shape.size as u64, "matrix row", found.iter().filter(|&&seen| seen).count() as u64));
    }
    let titles = shape.above - usize::from(shape.header.is_some());
    draft.notes.extend((titles > 0).then(|| format!("skipped {} above the matrix", counted(titles as u64, "row"))));
    draft.notes.extend(weighted.then(|| format!("{IGNORED_WEIGHTS}: any entry of the matrix but 0 is a link")));
    Ok(draft)
}

//! Coordinates: a station in each row. Those within range of each other are linked.

use std::collections::BTreeSet;

use super::names::{self, Axes};
use super::rows::{Row, Separator};
use super::{Format, Hints, Table};
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::format::{Degrees, sites};
use crate::network::numbers::{self, is_number};
use crate::network::site_log::{Site, leave_out_sites_without_a_fix, place};
use crate::network::{Draft, Point};
use crate::text::words::{quoted, some_quoted};

pub fn read(mut table: Table, hints: &Hints) -> Result<Draft> {
    let mut rows = Vec::new();
    table.for_each_row(|row| {
        if rows.len() == rows.capacity() {
            let row_bytes = size_of::<Row>() + size_of_val(&row.cells[..]);
            limits::memory(2.0 * (rows.len() * row_bytes) as f64, "reading this file")?;
        }
        rows.push(row.clone());
        Ok(())
    })?;
    if rows.is_empty() {
        refuse!("there is a header, and no station below it");
    }
    let axes = find_axes(&table, &rows, hints)?;
    let cells = rows.iter().flat_map(|row| axes.columns.iter().map(|&column| row.cell(column)));
    let semicolons = table.body.separator == Separator::Byte(b';');
    let decimal_comma = hints.decimal_comma.map_or_else(|| numbers::have_decimal_commas(cells, semicolons), Ok)?;

    let degrees = hints.degrees.unwrap_or(if axes.degrees { Degrees::LonLat } else { Degrees::No });

    let mut sites = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        let label = axes.label.map_or_else(|| number.to_string(), |column| row.cell(column).to_owned());
        if label.is_empty() {
            return Err(row.error("this station has no label"));
        }
        sites.push(Site { label, line: row.line, position: position(row, &axes, decimal_comma, degrees)? });
    }
    let mut draft = Draft::default();
    draft.notes = std::mem::take(&mut table.notes);
    if degrees != Degrees::No {
        leave_out_sites_without_a_fix(&mut sites, &mut draft);
    }
    place(&sites, &mut draft)?;
    draft.reading.default_format(Format::Coordinates);
    draft.reading.coordinates = Some(axes.columns.iter().map(|&column| table.name_of(column)).collect());
    draft
        .notes
        .extend(axes.label.is_none().then(|| "there are no labels: the stations are numbered by row, from 0".into()));
    draft.notes.extend(note_on_columns(&table, &axes, hints));
    sites::link(draft, hints, axes.degrees)
}

/// Reads the position in a row. Returns `None` if the row has no coordinate at all.
fn position(row: &Row, axes: &Axes, decimal_comma: bool, degrees: Degrees) -> Result<Option<Point>> {
    let is_blank = |&column: &usize| row.cell(column).is_empty() || numbers::is_missing(row.cell(column));
    if axes.columns.iter().all(is_blank) {
        return Ok(None);
    }
    let hemispheres: &[[char; 2]] = match degrees {
        Degrees::LonLat => &[['E', 'W'], ['N', 'S']],
        Degrees::LatLon => &[['N', 'S'], ['E', 'W']],
        Degrees::No => &[],
    };
    let mut point = [0.0; 3];
    for (axis, (x, &column)) in point.iter_mut().zip(&axes.columns).enumerate() {
        let angle = || numbers::degrees(row.cell(column), *hemispheres.get(axis)?);
        *x = numbers::read(row.cell(column), decimal_comma).or_else(angle).filter(|x| x.abs() < 1e100).ok_or_else(
            || {
                let mark = if decimal_comma { "comma" } else { "point" };
                let mark = if is_number(row.cell(column)) { format!(" with a decimal {mark}") } else { String::new() };
                row.error(format!(
                    "column {} should be a coordinate{mark}, not {}",
                    column + 1,
                    quoted(row.cell(column))
                ))
            },
        )?;
    }
    Ok(Some(point))
}

fn find_axes(table: &Table, rows: &[Row], hints: &Hints) -> Result<Axes> {
    let mut named = table.header.as_ref().and_then(names::axes);
    // `--degrees` speaks of the columns in their order, whatever their names.
    if let Some(axes) = named.as_mut().filter(|axes| axes.degrees && hints.degrees.is_some()) {
        axes.columns.sort_unstable();
        axes.degrees = false;
    }
    if !hints.columns.is_empty() {
        return given_axes(table, &hints.columns, named);
    }
    if let Some(header) = table.header.as_ref().filter(|_| named.is_none()) {
        let names = quoted(&header.cells.join(", "));
        return Err(header.error(match names::ends(header) {
            Some(_) => format!("the header {names} names links, and ‹range› is for coordinates"),
            None => format!("the header {names} has no x and y; pass ‹columns LABEL,X,Y› or LABEL,X,Y,Z"),
        }));
    }
    named.map_or_else(|| unnamed_axes(rows), Ok)
}

fn given_axes(table: &Table, names: &[String], named: Option<Axes>) -> Result<Axes> {
    let columns = |names: &[String]| names.iter().map(|name| table.column(name)).collect::<Result<Vec<_>>>();
    let are_named_axes =
        |columns: &[usize]| named.as_ref().is_some_and(|axes| columns.iter().all(|c| axes.columns.contains(c)));
    let (label, columns) = match names {
        [_, _] => (named.as_ref().and_then(|axes| axes.label), columns(names)?),
        [label, axes @ ..] if label == "_" && (2..=3).contains(&axes.len()) => (None, columns(axes)?),
        [_, _, _] if are_named_axes(&columns(names)?) => (named.as_ref().and_then(|axes| axes.label), columns(names)?),
        [label, axes @ ..] if (2..=3).contains(&axes.len()) => (Some(table.column(label)?), columns(axes)?),
        _ => refuse!("for coordinates, ‹columns› takes X,Y or LABEL,X,Y or LABEL,X,Y,Z, with _ for no label"),
    };
    Ok(match named.as_ref().filter(|axes| axes.degrees && are_named_axes(&columns)) {
        Some(axes) => Axes { label, ..axes.clone() },
        None => Axes { label, columns, degrees: false },
    })
}

/// Guesses the columns of a table without a header: `x y`, `label x y`, `x y label`, `x y z` or `label x y z`.
fn unnamed_axes(rows: &[Row]) -> Result<Axes> {
    let width = rows[0].cells.len();
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width) {
        return Err(row.error(format!("{} cells, where line {} has {width}", row.cells.len(), rows[0].line)));
    }
    let values = |column: usize| rows.iter().filter_map(move |row| numbers::either(row.cell(column)));
    let has_fractions = |column: usize| values(column).any(|x| x.fract() != 0.0);
    let is_text = |column: usize| 2 * values(column).count() < rows.len();
    let distinct = rows.iter().map(|row| row.cell(0)).collect::<BTreeSet<_>>().len() == rows.len();
    let span = values(0).fold(f64::MIN, f64::max) - values(0).fold(f64::MAX, f64::min);
    let numbers_stations = || distinct && (span < 2.0 * rows.len() as f64 || (1..width).any(has_fractions));
    let (label, columns) = match width {
        2 => (None, 0..2),
        3 if is_text(2) => (Some(2), 0..2),
        3 if has_fractions(0) && !is_text(0) => (None, 0..3),
        3 if is_text(0) || numbers_stations() => (Some(0), 1..3),
        3 => refuse!("the rows may be \"label x y\" or \"x y z\"; pass ‹columns=1,2,3› or ‹columns=_,1,2,3›"),
        4 if is_text(0) || !has_fractions(0) => (Some(0), 1..if is_text(3) { 3 } else { 4 }),
        _ => refuse!("there is no header, and the rows have {width} cells; pass ‹columns LABEL,X,Y› or LABEL,X,Y,Z"),
    };
    Ok(Axes { label, columns: columns.collect(), degrees: false })
}

fn note_on_columns(table: &Table, axes: &Axes, hints: &Hints) -> Option<String> {
    let is_used = |column: &usize| axes.columns.contains(column) || axes.label == Some(*column);
    let names = table.header.iter().flat_map(|header| header.cells.iter().enumerate());
    let ignored = some_quoted(names.filter(|(column, _)| !is_used(column)).map(|(_, name)| name.as_ref()));
    let is_plain = table.header.is_some() && ignored.is_empty();
    let ignored = if ignored.is_empty() { ignored } else { format!(", and ignored {ignored}") };
    let labels = axes.label.map_or("no labels".to_owned(), |column| format!("the labels from column {}", column + 1));
    (!is_plain && hints.columns.is_empty()).then(|| format!("took {labels}{ignored} (‹columns› chooses others)"))
}

//! An Excel workbook. A sheet is written out with tabs, and read as any other table.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};

use super::{Format, Hints, read_text};
use crate::error::{Error, ErrorKind, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::file::composed;
use crate::text::words::{quoted, unknown};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The text of each cell that is not empty, by row and column.
type Cells = BTreeMap<(u32, u32), String>;

/// The most that Excel allows.
const ROWS: u32 = 1 << 20;
const COLUMNS: u32 = 1 << 14;

fn damaged(cause: impl std::fmt::Display) -> Error {
    let advice = "unpack it, or save the sheet as .xlsx or CSV";
    Error::input(format!("this zip archive is no .xlsx workbook, or a damaged one ({cause}): {advice}"))
}

pub fn read(bytes: &[u8], hints: &Hints) -> Result<Draft> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name("content.xml").is_some() {
        refuse!(
            "this is an OpenDocument file such as an .ods workbook, which is not read: save the sheet as .xlsx or CSV"
        );
    }
    let unpacked = archive.decompressed_size();
    limits::memory(4.0 * unpacked.unwrap_or(0) as f64, "reading this workbook")?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let hints = Hints { format: hints.format.filter(|&format| format != Format::Xlsx), ..hints.clone() };
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(wanted) = &hints.sheet {
        let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
        let name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let name = name.ok_or_else(|| Error::input(unknown("sheet", wanted, &names)))?;
        return read_sheet(&mut workbook, name, &hints)
            .unwrap_or_else(|| refuse!("the sheet {} is empty", quoted(name)));
    }
    let shown =
        sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let filled = shown.filter_map(|sheet| Some((quoted(&sheet.name), read_sheet(&mut workbook, &sheet.name, &hints)?)));
    the_only_network(filled.collect())
}

fn the_only_network(mut sheets: Vec<(String, Result<Draft>)>) -> Result<Draft> {
    let names = sheets.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    if sheets.len() <= 1 {
        return sheets.pop().map_or_else(|| refuse!("the workbook is empty"), |(_, draft)| draft);
    }
    // A sheet that is too large may be the one that is meant.
    sheets.retain(|(_, draft)| !draft.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input));
    match (sheets.pop(), sheets.is_empty()) {
        (Some((name, Ok(mut draft))), true) => {
            draft
                .notes
                .insert(0, format!("of the sheets {names}, only {name} reads as a network (‹sheet› names another)"));
            Ok(draft)
        }
        _ => refuse!("the workbook has the sheets {names}; pass ‹sheet NAME›"),
    }
}

/// Reads one sheet as a network. `None` if the sheet is empty.
fn read_sheet(workbook: &mut Workbook, name: &str, hints: &Hints) -> Option<Result<Draft>> {
    let mut read = || {
        let (cells, percent_columns) = cells_of(workbook, name)?;
        let Some(margin) = cells.keys().map(|&(_, column)| column).min() else { return Ok(None) };
        let mut hints = hints.clone();
        hints.links.columns_of_shares = percent_columns.iter().map(|column| (column - margin) as usize).collect();
        let mut draft = read_text(&composed(as_text(cells, margin)?), hints.format, &hints, false)?;
        draft.reading.format = Format::Xlsx.to_string();
        draft.reading.sheet = Some(name.to_owned());
        Ok(Some(draft))
    };
    read().map_err(|error: Error| error.at(format_args!("sheet {}", quoted(name)))).transpose()
}

/// The cells of a sheet, and the columns in which a number is shown as a percentage.
fn cells_of(workbook: &mut Workbook, name: &str) -> Result<(Cells, BTreeSet<u32>)> {
    let merged = workbook.merge_cells_by_sheet_name(name).map_err(damaged)?;
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut cells = Cells::new();
    let mut percent_columns = BTreeSet::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if row >= ROWS || column >= COLUMNS {
            return Err(damaged("a cell lies outside the sheet"));
        }
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        // A percent sign in quotes or after a backslash is only printed, and does not scale the number.
        let scales = |code: &str| code.contains('%') && !code.contains("%\"") && !code.contains("\\%");
        let is_number = matches!(cell.get_value(), DataRef::Float(_) | DataRef::Int(_));
        percent_columns
            .extend((is_number && format.is_some_and(|format| scales(&format.format_code))).then_some(column));
        cells.extend(written(cell.get_value()).map(|text| ((row, column), text)));
    }
    fill_merged_rows(&mut cells, &merged)?;
    Ok((cells, percent_columns))
}

/// Gives every row of a merged cell its text. A cell of the first row of the table may span a row of units, and stays.
fn fill_merged_rows(cells: &mut Cells, merged: &[Dimensions]) -> Result<()> {
    let rows: BTreeSet<u32> = cells.keys().map(|&(row, _)| row).collect();
    let first_of_table = cells.keys().zip(cells.keys().skip(1)).find(|(a, b)| a.0 == b.0).map_or(0, |(a, _)| a.0);
    let mut bytes = 0.0;
    for &Dimensions { start, end } in
        merged.iter().filter(|area| area.start.0 > first_of_table && area.end.0 > area.start.0)
    {
        let Some(text) = cells.get(&start).cloned() else { continue };
        bytes += f64::from(end.0 - start.0).min(rows.len() as f64) * (100 + text.len()) as f64;
        limits::memory(bytes, "reading this sheet")?;
        cells.extend(rows.range(start.0..=end.0).map(|&row| ((row, start.1), text.clone())));
    }
    Ok(())
}

/// Writes the cells with tabs, from the column `margin` on. A row of the sheet has the number of its line.
fn as_text(cells: Cells, margin: u32) -> Result<String> {
    let cells: Vec<(u32, u32, String)> = cells.into_iter().map(|((row, column), text)| (row, column, text)).collect();
    let rows = || cells.chunk_by(|a, b| a.0 == b.0);
    let tabs: f64 = rows().map(|row| f64::from(row[row.len() - 1].1 - margin)).sum();
    limits::memory(4.0 * tabs, "reading this sheet")?;
    let mut text = String::new();
    let mut line = 0;
    for row in rows() {
        text.extend((line..row[0].0).map(|_| '\n'));
        line = row[0].0;
        let mut at = margin;
        for (_, column, cell) in row {
            text.extend((at..*column).map(|_| '\t'));
            at = *column;
            _ = write!(text, "{cell}");
        }
    }
    Ok(text)
}

fn written(value: &DataRef) -> Option<String> {
    let text = match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => return Some(number.to_string()),
        DataRef::Float(number) => return Some(number.to_string()),
        DataRef::Bool(yes) => return Some(yes.to_string()),
        DataRef::Error(error) => return Some(error.to_string()),
        DataRef::DateTime(time) => return Some(time.to_string()),
        DataRef::SharedString(text) => *text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
    };
    (!text.trim().is_empty()).then(|| format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " ")))
}

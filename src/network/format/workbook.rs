//! An Excel workbook. A sheet is written out with tabs, and read as any other table.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{Format, Hints, read_text};
use crate::error::{Error, ErrorKind, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::file::composed;
use crate::text::words::{quoted, unknown};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The most that Excel allows.
const ROWS: u32 = 1 << 20;
const COLUMNS: u32 = 1 << 14;

/// Whether it is a zip archive, as a workbook is.
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let advice = "unpack it, or save the sheet as .xlsx or CSV";
    Error::input(format!("this zip archive is no .xlsx workbook, or a damaged one ({cause}): {advice}"))
}

pub fn read(bytes: &[u8], hints: &Hints) -> Result<Draft> {
    let unpacked = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?.decompressed_size();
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
                .insert(0, format!("of the sheets {names}, only {name} reads as a network (--sheet names another)"));
            Ok(draft)
        }
        _ => refuse!("the workbook has the sheets {names}; pass --sheet NAME"),
    }
}

/// `None` if it is empty.
fn read_sheet(workbook: &mut Workbook, name: &str, hints: &Hints) -> Option<Result<Draft>> {
    let text = as_text(workbook, name).map(|text| (!text.trim().is_empty()).then(|| composed(text))).transpose()?;
    let draft = text.and_then(|text| read_text(&text, hints.format, hints, false));
    Some(draft.map_err(|error| error.at(format_args!("sheet {}", quoted(name)))))
}

/// A row of the sheet has the number of its line. Empty columns on the left are left out.
fn as_text(workbook: &mut Workbook, name: &str) -> Result<String> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut cells = Vec::new();
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if row >= ROWS || column >= COLUMNS {
            return Err(damaged("a cell lies outside the sheet"));
        }
        cells.extend(written(cell.get_value()).map(|text| (row, column, text)));
    }
    cells.sort_by_key(|&(row, column, _)| (row, column));
    let margin = cells.iter().map(|&(_, column, _)| column).min().unwrap_or(0);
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

//! Network files: a file for each format, and what they share.

mod cooja;
mod declarations;
mod dimacs;
mod foreign;
mod gml;
mod graph6;
mod graphml;
mod json;
mod kinds;
mod lists;
mod matrix_market;
mod metis;
mod ns2;
mod opening;
mod recognise;
mod sites;
mod table;
mod tossim;
#[cfg(feature = "xlsx")]
mod workbook;
mod write;
mod xml;

use std::path::Path;

use super::wanted::{STRENGTH, Wanted};
use super::{Draft, Network, Notes};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::file;
use crate::text::words::{counted, grouped};
pub use kinds::Format;
pub use sites::Degrees;
pub use table::Records;

/// What the user has said about a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    pub format: Option<Format>,
    pub range: Option<f64>,
    pub columns: Vec<String>,
    pub header: Option<bool>,
    pub decimal_comma: Option<bool>,
    pub degrees: Option<Degrees>,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub links: Wanted,
    pub has_min_strength: bool,
}

impl Hints {
    /// Whether a flag speaks of rows and columns.
    fn describe_a_table(&self) -> bool {
        !self.columns.is_empty() || self.header.is_some()
    }
}

pub fn read_file(path: &Path, hints: &Hints) -> Result<Network> {
    read_bytes(path, file::bytes_of(path)?, hints)
}

pub fn read_bytes(path: &Path, bytes: Vec<u8>, hints: &Hints) -> Result<Network> {
    if let Some(range) = hints.range.filter(|range| !(range.is_finite() && *range > 0.0)) {
        refuse!("‹range› must be above 0, not {range}");
    }
    // A workbook is a zip archive.
    if bytes.starts_with(b"PK\x03\x04") {
        #[cfg(not(feature = "xlsx"))]
        refuse!("this may be a workbook, and this build has no feature \"xlsx\": save the sheet as CSV");
        #[cfg(feature = "xlsx")]
        return finish(workbook::read(&bytes, hints)?, hints);
    }
    let mut notes = Notes::new();
    let text = file::composed(file::decode(bytes, hints.encoding.as_deref(), &mut notes)?);
    let hints = &mut Hints { links: write::as_it_was_written(&text, &hints.links), ..hints.clone() };
    let format = if hints.format.is_some() { hints.format } else { recognise::format(path, &text, hints)? };
    if hints.sheet.is_some() && format != Some(Format::NodeLink) {
        refuse!("‹sheet› is for an .xlsx workbook or for JSON, and this is neither");
    }
    if format == Some(Format::Tossim) && (hints.links.directed == Some(true) || hints.has_min_strength) {
        hints.links.names[STRENGTH].get_or_insert_with(|| "gain".to_owned());
    }
    let mut draft = read_text(&text, format, hints, recognise::extension(path) == "adjlist")?;
    drop(text);
    match format {
        // The readers of tables say what kind of table they found.
        None | Some(Format::EdgeList | Format::Csv) => draft.reading.default_format(Format::EdgeList),
        Some(format) => draft.reading.format = format.to_string(),
    }
    draft.notes.splice(..0, notes);
    finish(draft, hints)
}

fn finish(draft: Draft, hints: &Hints) -> Result<Network> {
    match draft.reach {
        // The links get their values from their lengths, later.
        Some(reach) if reach.medium.is_some() => draft.finish(&Wanted::default()),
        Some(_) if hints.links.has_values() => {
            refuse!(
                "coordinates have no links to read values of; a strength follows from the length, and ‹fading› gives deliveries"
            )
        }
        _ => draft.finish(&hints.links),
    }
}

fn read_text(text: &str, format: Option<Format>, hints: &Hints, named_adjlist: bool) -> Result<Draft> {
    use Format::*;
    if !matches!(format, Some(GraphMl | Gml | NodeLink | Graph6 | Sparse6 | Cooja | GeoJson)) {
        check_lines(text)?;
    }
    let has_positions = matches!(format, Some(Cooja | Ns2 | GeoJson));
    match format {
        None | Some(EdgeList | Csv | Matrix | Coordinates | AdjacencyList) => table::read(text, hints, named_adjlist),
        Some(K7) => table::read_k7(text, hints),
        Some(NodeLink) => json::links::read(text, hints),
        Some(Xlsx) => refuse!("this is text, and no .xlsx workbook"),
        Some(format) if hints.describe_a_table() => {
            refuse!("this is {format}, and ‹columns› and ‹header› are for tables")
        }
        Some(_) if !has_positions && (hints.range.is_some() || hints.degrees.is_some()) => {
            refuse!("this file lists its own links, and ‹range› and ‹degrees› are for coordinates")
        }
        Some(format @ (Dimacs | Graph6 | Sparse6 | Metis)) if hints.links.has_values() => {
            refuse!("deliveries and strengths are not read from {format}; write a table with a link in each row")
        }
        Some(MatrixMarket) => matrix_market::read(text, &hints.links),
        Some(Dimacs) => dimacs::read(text),
        Some(GraphMl) => graphml::read(text, &hints.links),
        Some(Gml) => gml::read(text, &hints.links),
        Some(Graph6 | Sparse6) => graph6::read(text),
        Some(Metis) => metis::read(text),
        Some(Tossim) => tossim::read(text, hints),
        Some(Cooja) => cooja::read(text, hints),
        Some(Ns2) => ns2::read(text, hints),
        Some(GeoJson) => json::geojson::read(text, hints),
    }
}

/// Refuses a line that is too long. It jumps ahead by the limit and searches back for a newline, so it reads little.
fn check_lines(text: &str) -> Result<()> {
    let mut start = 0;
    while let Some(stretch) = text.as_bytes().get(start..=start + limits::LINE as usize) {
        match stretch.iter().rposition(|&byte| byte == b'\n') {
            Some(end) => start += end + 1,
            None => {
                let length = text[start..].find('\n').unwrap_or(text.len() - start);
                let refusal = limits::at_most(limits::LINE, length as f64, "bytes in a line");
                return refusal.map_err(|error| error.on_line(file::line_at(text, start)));
            }
        }
    }
    Ok(())
}

/// The lines that are not blank, trimmed, with their line numbers.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// The lines that are neither blank nor comments, trimmed, with their line numbers.
fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    numbered_lines(text).filter(|(_, line)| !line.starts_with(['#', '%']) && !line.starts_with("//"))
}

/// Reads a station's number, which the file counts from 1, and returns its index from 0.
fn station_from_one(word: Option<&str>, stations: u64) -> Result<u32> {
    let word = word.ok_or_else(|| Error::input("a link needs two stations"))?;
    match word.parse::<u64>() {
        Ok(number) if (1..=stations).contains(&number) => Ok((number - 1) as u32),
        _ => refuse!("{} is not a station from 1 to {}", crate::text::words::quoted(word), grouped(stations)),
    }
}

/// The error for a file whose body does not hold as many items as its header declares.
fn miscount(declared: u64, noun: &str, found: u64) -> Error {
    let cause = if found < declared { "cut off" } else { "damaged" };
    let declared = counted(declared, noun);
    let found = grouped(found);
    Error::input(format!("the file declares {declared} and holds {found}: it is {cause}, or that count is wrong"))
}

pub const IGNORED_WEIGHTS: &str = "ignored the weights of the links (‹delivery› and ‹strength› read such values)";

fn further_graphs(count: u64) -> Option<String> {
    (count > 0).then(|| format!("read the first graph, and ignored {}", counted(count, "further graph")))
}

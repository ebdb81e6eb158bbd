//! Network files: a file for each format, and what they share.

mod declarations;
mod dimacs;
mod gml;
mod graph6;
mod graphml;
mod matrix_market;
mod node_link;
mod recognise;
mod table;
mod write;

use std::path::Path;
use std::str::FromStr;

use super::{Network, Notes};
use crate::error::{Error, Result, refuse};
use crate::text::file;
use crate::text::words::{counted, grouped};

/// A kind of network file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A link on each line, as SNAP, KONECT and networkx write it.
    EdgeList,
    /// A table of links with commas, semicolons or tabs.
    Csv,
    /// An adjacency matrix, with or without labels.
    Matrix,
    /// A station and its coordinates on each line.
    Coordinates,
    /// Matrix Market.
    MatrixMarket,
    /// DIMACS.
    Dimacs,
    /// GraphML.
    GraphMl,
    /// GML.
    Gml,
    /// Node-link JSON of networkx, d3 or NetJSON.
    NodeLink,
    /// graph6.
    Graph6,
    /// sparse6.
    Sparse6,
}

const NAMES: [(&str, Format); 14] = [
    ("edgelist", Format::EdgeList),
    ("csv", Format::Csv),
    ("tsv", Format::Csv),
    ("matrix", Format::Matrix),
    ("coordinates", Format::Coordinates),
    ("mtx", Format::MatrixMarket),
    ("dimacs", Format::Dimacs),
    ("graphml", Format::GraphMl),
    ("gml", Format::Gml),
    ("json", Format::NodeLink),
    ("node-link", Format::NodeLink),
    ("netjson", Format::NodeLink),
    ("graph6", Format::Graph6),
    ("sparse6", Format::Sparse6),
];

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("format", name, &NAMES)
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(NAMES.iter().find(|(_, format)| format == self).map_or("", |(name, _)| name))
    }
}

/// What the user has said about a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    pub format: Option<Format>,
    pub range: Option<f64>,
    pub columns: Vec<String>,
    pub header: Option<bool>,
    pub decimal_comma: Option<bool>,
    pub encoding: Option<String>,
}

pub fn read_file(path: &Path, hints: &Hints) -> Result<Network> {
    read_bytes(path, file::bytes_of(path)?, hints)
}

pub fn read_bytes(path: &Path, bytes: Vec<u8>, hints: &Hints) -> Result<Network> {
    if let Some(range) = hints.range.filter(|range| !(range.is_finite() && *range > 0.0)) {
        refuse!("--range must be above 0, not {range}");
    }
    let mut notes = Notes::new();
    let text = file::decode(bytes, hints.encoding.as_deref(), &mut notes)?;
    let format = if hints.format.is_some() { hints.format } else { recognise::format(path, &text)? };
    let reader = match format {
        None | Some(Format::EdgeList | Format::Csv | Format::Matrix | Format::Coordinates) => None,
        Some(Format::MatrixMarket) => Some(matrix_market::read as fn(&str) -> _),
        Some(Format::Dimacs) => Some(dimacs::read as _),
        Some(Format::GraphMl) => Some(graphml::read as _),
        Some(Format::Gml) => Some(gml::read as _),
        Some(Format::NodeLink) => Some(node_link::read as _),
        Some(Format::Graph6 | Format::Sparse6) => Some(graph6::read as _),
    };
    let mut draft = match reader {
        None => table::read(&text, hints)?,
        Some(_) if hints.range.is_some() || !hints.columns.is_empty() || hints.header.is_some() => {
            refuse!("this file lists its own links, and --range, --columns and --header are for tables")
        }
        Some(reader) => reader(&text)?,
    };
    drop(text);
    draft.notes.splice(..0, notes);
    draft.finish()
}

/// The lines that hold something, trimmed, with their numbers.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// The station that a word numbers from 1.
fn station_from_one(word: Option<&str>, stations: u64) -> Result<u32> {
    let word = word.ok_or_else(|| Error::input("a link needs two stations"))?;
    match word.parse::<u64>() {
        Ok(number) if (1..=stations).contains(&number) => Ok((number - 1) as u32),
        _ => refuse!("{} is not a station from 1 to {}", crate::text::words::quoted(word), grouped(stations)),
    }
}

/// The body does not hold what the head of the file counts.
fn miscount(declared: u64, noun: &str, found: u64) -> Error {
    let cause = if found < declared { "cut off" } else { "damaged" };
    let declared = counted(declared, noun);
    let found = grouped(found);
    Error::input(format!("the file declares {declared} and holds {found}: it is {cause}, or that count is wrong"))
}

pub const IGNORED_WEIGHTS: &str = "ignored the weights of the links";

fn further_graphs(count: u64) -> Option<String> {
    (count > 0).then(|| format!("read the first graph, and ignored {}", counted(count, "further graph")))
}

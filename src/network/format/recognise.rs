//! Tells the format from the content. An extension only decides where the content could be what it says.

use std::path::Path;

use super::opening::Opening;
use super::{Format, Hints, data_lines, foreign, graph6, metis, ns2, numbered_lines, tossim, xml};
use crate::error::Result;

/// Recognises the format of a file. Returns `None` for a table, because the reader of tables finds out its kind.
pub fn format(path: &Path, text: &str, hints: &Hints) -> Result<Option<Format>> {
    let opening = Opening::of(text);
    let extension = extension(path);
    if let Some(format) = by_marks(text, &opening)? {
        return Ok(Some(format));
    }
    if !hints.describe_a_table() {
        foreign::refuse_known(text, &opening)?;
        if let Some(format) = by_rows(&opening, &extension, hints) {
            return Ok(Some(format));
        }
    }
    Ok(match by_extension(&extension) {
        Some(format) => could_be(format, &opening).then_some(format),
        // Almost any short word is some graph in graph6, so that comes last.
        None => graph6::is_one(text).then_some(Format::Graph6),
    })
}

/// The extension of a file's name, in lower case. A final `.gz` is passed over.
pub fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension.to_owned()).unwrap_or_default()
}

pub fn by_extension(extension: &str) -> Option<Format> {
    match extension {
        "mtx" => Some(Format::MatrixMarket),
        "dimacs" | "clq" | "col" => Some(Format::Dimacs),
        "graphml" | "xml" => Some(Format::GraphMl),
        "gml" => Some(Format::Gml),
        "json" => Some(Format::NodeLink),
        "g6" | "graph6" => Some(Format::Graph6),
        "s6" | "sparse6" => Some(Format::Sparse6),
        _ => None,
    }
}

fn could_be(format: Format, opening: &Opening) -> bool {
    let first = opening.line(0);
    match format {
        Format::MatrixMarket => matches!(opening.counts(0)[..], [rows, columns, _] if rows == columns && rows > 1),
        Format::Dimacs => numbered_lines(opening.body).any(|(_, line)| line.starts_with(['p', 'P'])),
        Format::GraphMl => first.starts_with('<'),
        Format::Gml => {
            opening.body.contains('[') || ["graph", "creator", "comment"].iter().any(|key| first.starts_with(key))
        }
        Format::NodeLink => first.starts_with(['{', '[', '/']),
        _ => !first.contains([' ', '\t', ',', ';']),
    }
}

/// Recognises the formats whose first characters or lines could not be those of a table.
fn by_marks(text: &str, opening: &Opening) -> Result<Option<Format>> {
    let banner = text.trim_start().strip_prefix('%').and_then(|rest| rest.trim_start_matches(['%', ' ']).get(..12));
    let squeezed: String = opening.lines.iter().take(4).flat_map(|line| line.split_whitespace()).collect();
    let starts = |marks: &[&str]| marks.iter().any(|mark| squeezed.starts_with(mark));
    Ok(if banner.is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket")) {
        Some(Format::MatrixMarket)
    } else if starts(&["<?xml", "<graphml", "<!", "<simconf", "<gexf", "<kml", "<gxl", "<html"]) {
        let root = xml::root(opening.body);
        foreign::refuse_xml(&root)?;
        Some(if root == "simconf" { Format::Cooja } else { Format::GraphMl })
    } else if starts(&["{\"", "{}", "[{", "[["]) && !graph6::is_one(text) {
        Some(kind_of_json(opening))
    } else if starts(&["graph[", "creator\"", "comment\""]) && squeezed.contains("graph[") {
        Some(Format::Gml)
    } else {
        has_problem_line(opening.body).then_some(Format::Dimacs)
    })
}

fn kind_of_json(opening: &Opening) -> Format {
    let is_table_below = !opening.line(1).starts_with(['{', '[', '"']) && opening.line(1).contains(',');
    let has = |word: &str| opening.body.contains(word);
    if is_table_below && opening.body.lines().next().is_some_and(|line| line.trim_end().ends_with('}')) {
        Format::K7
    } else if has("\"coordinates\"") && (has("\"FeatureCollection\"") || has("\"MultiPoint\"")) && !has("\"links\"") {
        Format::GeoJson
    } else {
        Format::NodeLink
    }
}

fn has_problem_line(body: &str) -> bool {
    let is_comment = |line: &str| line.starts_with(['c', 'C']) && !line[1..].starts_with(char::is_alphanumeric);
    let line = data_lines(body).map(|(_, line)| line).find(|line| !is_comment(line));
    let is_count = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    match line.unwrap_or("").split_whitespace().take(4).collect::<Vec<_>>()[..] {
        ["p" | "P", kind, stations, links] => {
            kind.starts_with(char::is_alphabetic) && is_count(stations) && is_count(links)
        }
        _ => false,
    }
}

/// Recognises ns-2, TOSSIM and METIS, whose rows would otherwise pass for a table.
fn by_rows(opening: &Opening, extension: &str, hints: &Hints) -> Option<Format> {
    if ns2::is_one(opening.body) {
        Some(Format::Ns2)
    } else if tossim::is_one(opening) {
        Some(Format::Tossim)
    } else {
        (hints.range.is_none() && metis::is_one(opening, ["graph", "metis"].contains(&extension)))
            .then_some(Format::Metis)
    }
}

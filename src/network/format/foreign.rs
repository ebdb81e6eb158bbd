//! Well-known formats that are not read. Many would pass for a table, so each is refused by its name.

use foldhash::HashSet;

use super::opening::Opening;
use super::{data_lines, numbered_lines};
use crate::error::{Result, refuse};

const BY_GEPHI: &str = "Gephi opens it, and exports GraphML";

fn refusal(name: &str, advice: &str) -> Result<()> {
    refuse!("this is {name}, which radiocast does not read: {advice}")
}

/// Refuses a well-known XML format that is not read, which the name of its root element gives away.
pub fn refuse_xml(root: &str) -> Result<()> {
    match root {
        "gexf" => refusal("GEXF", &format!("networkx.read_gexf reads it; or {BY_GEPHI}")),
        "gxl" => refusal("GXL", "Graphviz's gxl2gv and gv2gml convert it to GML"),
        "kml" => refusal("KML", "GDAL's ogr2ogr converts it to GeoJSON"),
        "html" => refusal("a web page", "if it shows a file, download the raw file"),
        _ => Ok(()),
    }
}

pub fn refuse_known(text: &str, opening: &Opening) -> Result<()> {
    let is_key = |key: &str| {
        let follows = |rest: &str| rest.is_empty() || rest.trim_start().starts_with([':', '=']);
        opening.lines.iter().any(|line| line.strip_prefix(key).is_some_and(follows))
    };
    let words: Vec<&str> = opening.lines.iter().flat_map(|line| line.split([' ', '\t', ',', '='])).collect();
    let words: Vec<&str> = words.into_iter().filter(|word| !word.is_empty()).collect();
    match words[..] {
        ["*vertices" | "*network" | "*nodes" | "*arcs" | "*edges", ..] => {
            refusal("a Pajek file", &format!("networkx.read_pajek reads it; or {BY_GEPHI}"))
        }
        ["*node", "data" | "properties", ..] | ["*tie", "data", ..] => refusal("a NetDraw VNA file", BY_GEPHI),
        ["dl", ..] if is_key("data") || words.get(1) == Some(&"n") => refusal("a UCINET DL file", BY_GEPHI),
        ["leda.graph", ..] => {
            refusal("a LEDA file", "networkx.read_leda reads it, and networkx.write_graphml converts it")
        }
        ["(tlp", ..] => refusal("a Tulip file", BY_GEPHI),
        [first, ..] if first.starts_with("nodedef>") => refusal("a GDF file", BY_GEPHI),
        ["topology:", "(", ..] => refusal("a BRITE file", "keep the rows below \"Edges:\", and pass ‹columns=2,3›"),
        ["33d32945", ..] => refusal("a SteinLib file", "keep only the rows that begin with E"),
        _ if is_graphviz(opening) => refusal("a Graphviz DOT file", "Graphviz's gv2gml converts it to GML"),
        _ if is_key("dimension") && ["name", "type", "edge_weight_type"].into_iter().any(is_key) => {
            refusal("a TSPLIB file", "keep only the rows between NODE_COORD_SECTION and EOF, and pass ‹range›")
        }
        _ if is_yaml(opening) => refusal("YAML", "yq -o json converts it to JSON, which needs \"nodes\" and \"links\""),
        _ if is_trivial_graph_format(opening.body) => {
            refusal("a Trivial Graph Format file", "keep only the rows below the line with #")
        }
        _ => first_link_of_inet(text, opening).map_or(Ok(()), |line| {
            let advice = format!("its links begin in line {line}, so tail -n +{line} makes it an edge list");
            refusal("an Inet file, with positions above links", &advice)
        }),
    }
}

fn is_graphviz(opening: &Opening) -> bool {
    let start = opening.lines.join(" ");
    let start =
        start.strip_prefix("/*").and_then(|comment| comment.split_once("*/")).map_or(&start[..], |(_, rest)| rest);
    let Some((head, _)) = start.split_once('{') else { return false };
    matches!(head.split_whitespace().next(), Some("graph" | "digraph" | "strict"))
        && opening.body.trim_end().ends_with('}')
}

/// Whether the text has YAML's marker of a document, a list's items below a key, or the keys of node-link data.
fn is_yaml(opening: &Opening) -> bool {
    let opens_list = |pair: &[String]| pair[0].ends_with(':') && pair[1].starts_with("- ");
    let is_section = |line: &String| ["nodes:", "links:", "edges:"].iter().any(|key| line.starts_with(key));
    let is_nested = |pair: &[String]| {
        is_section(&pair[0]) && (pair[0].contains('[') || (pair[0].ends_with(':') && pair[1].contains(':')))
    };
    let first = opening.line(0);
    first.starts_with("!!python")
        || (first.starts_with("--- ") || first == "---" || first.starts_with("- ")) && opening.line(1).contains(": ")
        || opening.lines.windows(2).any(|pair| opens_list(pair) || is_nested(pair))
}

/// Whether the text has stations with names, then a line with only `#`, and then links between those stations.
fn is_trivial_graph_format(body: &str) -> bool {
    let Some((stations, links)) = body.split_once("\n#\n") else { return false };
    let mut ids = HashSet::default();
    let mut has_names = false;
    for (_, line) in numbered_lines(stations) {
        let (id, name) = line.split_once([' ', '\t']).unwrap_or((line, "?"));
        has_names |= !name.trim_start().starts_with(|c: char| c.is_ascii_digit());
        if !ids.insert(id) {
            return false;
        }
    }
    let mut ends = numbered_lines(links).flat_map(|(_, line)| line.split_whitespace().take(2)).peekable();
    has_names && ends.peek().is_some() && ends.all(|end| ids.contains(end))
}

/// The line of the first link, if this is an Inet file: two counts, the stations in order with positions, then links.
fn first_link_of_inet(text: &str, opening: &Opening) -> Option<usize> {
    let [stations @ 2..=1_000_000_000, links @ 1..=1_000_000_000] = opening.counts(0)[..] else { return None };
    let leading = |line: &str| line.split_whitespace().next()?.parse::<u64>().ok();
    let first = leading(opening.line(1)).filter(|&first| first <= 1)?;
    let mut rows = data_lines(text).skip(1);
    let in_order = (first..first + stations).all(|number| {
        rows.next().is_some_and(|(_, line)| leading(line) == Some(number) && line.split_whitespace().count() > 2)
    });
    let (line, _) = rows.next().filter(|_| in_order)?;
    (rows.count() as u64 + 1 == links).then_some(line)
}

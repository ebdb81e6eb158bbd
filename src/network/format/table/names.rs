//! What the names in a header mean.

use super::rows::Row;
use crate::text::words::{without_unit, words_of_name};

const FROM: &[&str] = &["source", "src", "from", "sender", "tx", "transmitter", "origin", "start"];
const TO: &[&str] = &["target", "dst", "to", "dest", "destination", "tgt", "receiver", "rx", "recipient", "end"];
/// Words for a station, in the order in which a column of that name is taken for the labels.
const STATION: &[&str] =
    &["id", "label", "name", "node", "station", "mote", "sensor", "vertex", "device", "mac", "site"];
const FILLER: &[&str] =
    &["pos", "position", "coord", "coordinate", "loc", "gps", "location", "m", "cm", "mm", "km", "ft", "deg"];
const LINK_PROPERTIES: &str = "weight w value cost length distance dist capacity count type time timestamp date rssi lqi \
    pdr prr delivery loss sent received etx snr quality delay score index key";

/// The lower-case words of a name, without a unit in brackets: `FromNode_1 (m)` has `from`, `node` and `1`.
fn words(name: &str) -> Vec<String> {
    words_of_name(without_unit(name))
}

/// A name's words joined, without those that only say that it is a station or a position.
fn core(name: &str) -> String {
    let joined: String = words(name).into_iter().filter(|word| !FILLER.contains(&word.as_str())).collect();
    let mut core = joined.as_str();
    while let Some(rest) = STATION.iter().find_map(|word| core.strip_suffix(word).or(core.strip_prefix(word))) {
        core = rest;
    }
    core.to_owned()
}

/// The names of a header that blanks have cut up: `Source Node` and `X (m)` are one each.
pub fn rejoined(header: &Row) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in &header.cells {
        match names.last_mut() {
            Some(name) if core(cell).is_empty() || ["1", "2"].contains(&cell.as_ref()) => *name += &format!(" {cell}"),
            _ => names.push(cell.to_string()),
        }
    }
    names
}

/// The column whose name is among `names`. If there are several, the one that is earliest in `names` wins.
fn find(header: &Row, names: &[&str]) -> Option<usize> {
    let cores: Vec<String> = header.cells.iter().map(|cell| core(cell)).collect();
    names.iter().find_map(|name| cores.iter().position(|core| core == name))
}

/// The columns named like `source` and `target`.
pub fn ends(header: &Row) -> Option<[usize; 2]> {
    Some([find(header, FROM)?, find(header, TO)?])
}

/// Whether the names of two columns say that the first sends and the second receives: `tx_radio`, or `came from`.
pub fn are_sender_and_receiver(first: &str, second: &str) -> bool {
    let has = |name: &str, marks: &[&str]| words(name).iter().any(|word| marks.contains(&word.as_str()));
    (has(first, FROM) && !has(second, FROM)) || (has(second, TO) && !has(first, TO))
}

/// The columns of a tree that gives each station's parent. The root has none.
pub fn child_and_parent(header: &Row) -> Option<[usize; 2]> {
    let parent = find(header, &["parent", "nexthop", "preferredparent"])?;
    Some([find(header, &["child"]).or_else(|| station(header))?, parent])
}

/// The column that is named for a station and nothing else.
pub fn station(header: &Row) -> Option<usize> {
    let rank = |cell: &str| {
        STATION.iter().position(|word| words(cell).concat().ends_with(word)).filter(|_| core(cell).is_empty())
    };
    let named = header.cells.iter().enumerate().filter_map(|(column, cell)| Some((rank(cell)?, column)));
    named.min().map(|(_, column)| column)
}

/// Whether a column of this name lists neighbours: `neighbours`, or `neighbor 2`.
pub fn lists_neighbours(name: &str) -> bool {
    const PLURAL: &str =
        "neighbors neighbours neighborlist neighbourlist adjacent adjacency adjacencylist peers children";
    let name = core(name);
    let numbered = name.strip_prefix("neighbor").or(name.strip_prefix("neighbour"));
    PLURAL.split(' ').any(|plural| plural == name)
        || numbered.is_some_and(|rest| rest == "ids" || rest.parse::<u32>().is_ok())
}

fn is_link_property(word: &str) -> bool {
    LINK_PROPERTIES.split(' ').any(|known| known == word)
}

pub fn is_total(name: &str) -> bool {
    ["total", "totals", "sum", "grand total", "average", "mean"].iter().any(|word| name.eq_ignore_ascii_case(word))
}

/// Whether a header such as `target,weight` has lost the other end.
pub fn names_one_end(header: &Row) -> bool {
    find(header, FROM).or(find(header, TO)).is_some() && header.cells.iter().any(|cell| is_link_property(&core(cell)))
}

/// The two columns of a row that is known to be a header, where its names hint at them: `u` and `v`,
/// `from_town` and `to_town`, `gene1` and `gene2`, or all that is left beside weights and the like.
pub fn likely_ends(header: &Row) -> Option<[usize; 2]> {
    let is_property = |name: &str| words(name).last().is_none_or(|word| is_link_property(word));
    let others: Vec<usize> = (0..header.cells.len()).filter(|&column| !is_property(header.cell(column))).collect();
    paired(header).or(others.try_into().ok())
}

/// Two columns whose names differ only in a word such as `from` and `to`, `1` and `2`, or `u` and `v`.
pub fn paired(header: &Row) -> Option<[usize; 2]> {
    const WIDEST: usize = 200;
    let named: Vec<(usize, Vec<String>)> =
        header.cells.iter().take(WIDEST).map(|cell| words(cell)).enumerate().collect();
    let differ_in = |firsts: &[&str], seconds: &[&str]| {
        let without = |words: &[String], marks: &[&str]| {
            let rest: Vec<String> = words.iter().filter(|word| !marks.contains(&word.as_str())).cloned().collect();
            (rest.len() + 1 == words.len()).then_some(rest)
        };
        named.iter().find_map(|(first, words)| {
            let stem = without(words, firsts)?;
            named
                .iter()
                .find(|(_, words)| without(words, seconds).as_ref() == Some(&stem))
                .map(|(second, _)| [*first, *second])
        })
    };
    let pairs: [(&[&str], &[&str]); 5] =
        [(FROM, TO), (&["1"], &["2"]), (&["a"], &["b"]), (&["u"], &["v"]), (&["i"], &["j"])];
    pairs.into_iter().find_map(|(firsts, seconds)| differ_in(firsts, seconds))
}

/// The columns of a table of positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axes {
    pub label: Option<usize>,
    /// The columns of x, y and perhaps z, or those of longitude and latitude.
    pub columns: Vec<usize>,
    pub degrees: bool,
}

pub fn axes(header: &Row) -> Option<Axes> {
    let pair = |first: &[&str], second: &[&str]| Some(vec![find(header, first)?, find(header, second)?]);
    let (columns, degrees) = match pair(&["x", "easting"], &["y", "northing"]) {
        Some(plane) => (plane.into_iter().chain(find(header, &["z"])).collect(), false),
        None => (pair(&["lon", "lng", "long", "longitude"], &["lat", "latitude"])?, true),
    };
    let spare: Vec<usize> = (0..header.cells.len()).filter(|column| !columns.contains(column)).collect();
    let first_or_only = spare.first().copied().filter(|&column| column == 0);
    Some(Axes { label: station(header).or(first_or_only), columns, degrees })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(names: &str) -> Row<'_> {
        Row { line: 1, cells: names.split(',').map(Into::into).collect() }
    }

    #[test]
    fn finds_the_ends_of_a_link() {
        assert_eq!(ends(&row("Weight,TARGET,Source")), Some([2, 1]));
        assert_eq!(ends(&row("FromNodeId,ToNodeId")), Some([0, 1]));
        assert_eq!(ends(&row("start,end,src_id,dst_id")), Some([2, 3]));
        assert_eq!(ends(&row("node1,node2")), None);
        assert_eq!(likely_ends(&row("score,protein1,protein2,note")), Some([1, 2]));
        assert_eq!(likely_ends(&row("year,from_town,to_town")), Some([1, 2]));
        assert_eq!(likely_ends(&row("author,paper,weight")), Some([0, 1]));
        assert_eq!(likely_ends(&row("author,paper,journal")), None);
    }

    #[test]
    fn finds_the_axes() {
        let found = |names| axes(&row(names)).map(|axes| (axes.label, axes.columns, axes.degrees));
        assert_eq!(found("mac,x,y,z"), Some((Some(0), vec![1, 2, 3], false)));
        assert_eq!(found("Y (m),pos_x,note,Node ID"), Some((Some(3), vec![1, 0], false)));
        assert_eq!(found("Latitude,Longitude"), Some((None, vec![1, 0], true)));
        assert_eq!(found("source,target"), None);
    }
}

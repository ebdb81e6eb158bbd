//! The formats and their names.

use std::str::FromStr;

use crate::error::{Error, Result};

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
    /// Node-link JSON of networkx, d3, NetJSON or meshviewer.
    NodeLink,
    /// graph6, nauty's format for dense graphs.
    Graph6,
    /// sparse6, nauty's format for sparse graphs.
    Sparse6,
    /// A station and all its neighbours on each line.
    AdjacencyList,
    /// METIS.
    Metis,
    /// The `gain` and `noise` lines of TOSSIM.
    Tossim,
    /// A k7 connectivity trace.
    K7,
    /// A simulation of Cooja, `.csc`.
    Cooja,
    /// The positions in an ns-2 scenario.
    Ns2,
    /// The points of GeoJSON.
    GeoJson,
    /// A sheet of an Excel workbook, which holds any kind of table.
    Xlsx,
}

const NAMES: [(&str, Format); 24] = [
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
    ("adjacency", Format::AdjacencyList),
    ("adjlist", Format::AdjacencyList),
    ("metis", Format::Metis),
    ("tossim", Format::Tossim),
    ("k7", Format::K7),
    ("cooja", Format::Cooja),
    ("ns2", Format::Ns2),
    ("geojson", Format::GeoJson),
    ("meshviewer", Format::NodeLink),
    ("xlsx", Format::Xlsx),
];

impl Format {
    /// Every name, for a shell to offer.
    pub(crate) const WORDS: [&str; NAMES.len()] = {
        let mut words = [""; NAMES.len()];
        let mut index = 0;
        while index < words.len() {
            words[index] = NAMES[index].0;
            index += 1;
        }
        words
    };
}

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

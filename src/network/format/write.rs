//! Writes a network as an edge list or as GraphML, which read back as the same network.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use foldhash::HashSet;

use super::{Format, recognise};
use crate::network::Network;
use crate::text::words::escaped;

/// XML 1.0 has no way to write these, not even by number.
fn is_unfit_for_xml(c: char) -> bool {
    (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

impl Format {
    /// The format in which a file of this name is written: GraphML for `.graphml` and `.xml`, and otherwise an edge
    /// list. `None` if the extension promises a format that cannot be written.
    pub fn to_write(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match recognise::by_extension(&extension) {
            Some(Self::GraphMl) => Some(Self::GraphMl),
            None if !["csv", "tsv", "gz"].contains(&extension.as_str()) => Some(Self::EdgeList),
            _ => None,
        }
    }
}

impl Network {
    /// Writes [`Format::EdgeList`] or [`Format::GraphMl`]; any other format is an error. In GraphML, a control
    /// character that XML forbids is spelt out, as in `\u{1b}`.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        match format {
            Format::EdgeList => self.write_edge_list(&mut out),
            Format::GraphMl => self.write_graphml(&mut out),
            _ => Err(io::Error::new(io::ErrorKind::Unsupported, "only edge lists and GraphML can be written")),
        }
    }

    fn write_edge_list(&self, out: &mut impl Write) -> io::Result<()> {
        let cell = |station: u32| {
            let label = self.label(station);
            let plain = !label.contains(|c: char| c.is_whitespace() || "\",;|#%{".contains(c));
            if plain { label } else { Cow::Owned(format!("\"{}\"", label.replace('"', "\"\""))) }
        };
        let isolated: Vec<u32> =
            (0..self.stations() as u32).filter(|&station| self.graph.neighbours(station).is_empty()).collect();
        if !isolated.is_empty() {
            writeln!(out, "# An isolated station is listed with itself.")?;
        }
        writeln!(out, "# Nodes: {} Edges: {}\n# source target", self.stations(), self.links() + isolated.len() as u64)?;
        let mut rows = self.graph.each_link().chain(isolated.into_iter().map(|station| (station, station)));
        rows.try_for_each(|(a, b)| writeln!(out, "{} {}", cell(a), cell(b)))
    }

    fn write_graphml(&self, out: &mut impl Write) -> io::Result<()> {
        let id = |station: u32| -> String {
            let escape = |c: char| {
                if c.is_control() || "<>&\"'".contains(c) { format!("&#{};", u32::from(c)) } else { c.to_string() }
            };
            escaped(&self.label(station), is_unfit_for_xml).chars().map(escape).collect()
        };
        let stations = 0..self.stations() as u32;
        if stations.clone().any(|station| self.label(station).contains(is_unfit_for_xml))
            && stations.clone().map(id).collect::<HashSet<_>>().len() < stations.len()
        {
            return Err(io::Error::other(
                "two labels differ only in how a control character is spelt: write an edge list",
            ));
        }
        let axes = &["x", "y", "z"][..self.dimensions()];
        writeln!(
            out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
        )?;
        for axis in axes {
            writeln!(out, "  <key id=\"{axis}\" for=\"node\" attr.name=\"{axis}\" attr.type=\"double\"/>")?;
        }
        writeln!(out, "  <graph edgedefault=\"undirected\">")?;
        for station in 0..self.stations() as u32 {
            write!(out, "    <node id=\"{}\">", id(station))?;
            for (axis, value) in axes.iter().zip(self.positions.get(station as usize).into_iter().flatten()) {
                write!(out, "<data key=\"{axis}\">{value}</data>")?;
            }
            writeln!(out, "</node>")?;
        }
        self.graph
            .each_link()
            .try_for_each(|(a, b)| writeln!(out, "    <edge source=\"{}\" target=\"{}\"/>", id(a), id(b)))?;
        writeln!(out, "  </graph>\n</graphml>")
    }
}

//! Writes a network as an edge list or as GraphML, which read back as the same network.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use foldhash::HashSet;

use super::{Format, recognise};
use crate::network::wanted::Wanted;
use crate::network::{DirectedLink, Network, Quality};
use crate::text::words::escaped;

/// Begins a comment that says what the links of a written file have, so that it reads back with no flag.
const MARK: &str = "radiocast links:";
const VALUES: [&str; 2] = ["delivery", "strength"];

/// Completes `wanted` from the `MARK` comment of a file that radiocast wrote. Flags that were given take precedence.
pub fn as_it_was_written(text: &str, wanted: &Wanted) -> Wanted {
    let mut wanted = wanted.clone();
    let marked =
        |line: &'_ str| Some(line.trim_start_matches(['#', '<', '!', '-', ' ']).strip_prefix(MARK)?.to_owned());
    let Some(words) = text.lines().take(2).find_map(marked) else { return wanted };
    wanted.directed.get_or_insert(words.contains("one-way"));
    wanted.keeps_zeros = true;
    for (name, usual) in wanted.names.iter_mut().zip(VALUES).filter(|(_, usual)| words.contains(usual)) {
        name.get_or_insert_with(|| usual.to_owned());
    }
    wanted
}

/// Whether XML 1.0 has no way to write this character, not even by its number.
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

    /// The names of the values that the network's links have, each with its index in `VALUES`.
    fn value_names(&self) -> Vec<(&'static str, usize)> {
        let has = [self.mean_delivery().is_some(), self.graph.has_strengths()];
        VALUES.into_iter().zip(0..).filter(|&(_, side)| has[side]).collect()
    }

    fn mark(&self) -> Option<String> {
        let names: String = self.value_names().iter().map(|(name, _)| format!(" {name}")).collect();
        (!self.graph.is_plain())
            .then(|| format!("{MARK} {}{names}", if self.is_directed() { "one-way" } else { "two-way" }))
    }

    fn write_edge_list(&self, out: &mut impl Write) -> io::Result<()> {
        let cell = |station: u32| {
            let label = self.label(station);
            let plain = !label.contains(|c: char| c.is_whitespace() || "\",;|#%{".contains(c));
            if plain { label } else { Cow::Owned(format!("\"{}\"", label.replace('"', "\"\""))) }
        };
        let isolated: Vec<u32> =
            (0..self.stations() as u32).filter(|&station| self.graph.neighbours(station).is_empty()).collect();
        self.mark().map_or(Ok(()), |mark| writeln!(out, "# {mark}"))?;
        if !isolated.is_empty() {
            writeln!(out, "# An isolated station is listed with itself.")?;
        }
        let values = self.value_names();
        let names: String = values.iter().map(|(name, _)| format!(" {name}")).collect();
        writeln!(
            out,
            "# Nodes: {} Edges: {}\n# source target{names}",
            self.stations(),
            self.links() + isolated.len() as u64
        )?;
        let quality = Quality { delivery: 1.0, strength: 0.0 };
        let loops = isolated.into_iter().map(|station| DirectedLink { from: station, to: station, quality });
        self.graph.each_arc().chain(loops).try_for_each(|DirectedLink { from, to, quality }| {
            write!(out, "{} {}", cell(from), cell(to))?;
            values.iter().try_for_each(|&(_, side)| write!(out, " {}", [quality.delivery, quality.strength][side]))?;
            writeln!(out)
        })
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
        let values = self.value_names();
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
        self.mark().map_or(Ok(()), |mark| writeln!(out, "<!-- {mark} -->"))?;
        writeln!(out, "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
        for (name, _) in &values {
            writeln!(out, "  <key id=\"{name}\" for=\"edge\" attr.name=\"{name}\" attr.type=\"double\"/>")?;
        }
        for axis in axes {
            writeln!(out, "  <key id=\"{axis}\" for=\"node\" attr.name=\"{axis}\" attr.type=\"double\"/>")?;
        }
        writeln!(out, "  <graph edgedefault=\"{}\">", if self.is_directed() { "directed" } else { "undirected" })?;
        for station in 0..self.stations() as u32 {
            write!(out, "    <node id=\"{}\">", id(station))?;
            for (axis, value) in axes.iter().zip(self.positions.get(station as usize).into_iter().flatten()) {
                write!(out, "<data key=\"{axis}\">{value}</data>")?;
            }
            writeln!(out, "</node>")?;
        }
        for DirectedLink { from, to, quality } in self.graph.each_arc() {
            let datum = |&(name, side): &(&str, usize)| {
                format!("<data key=\"{name}\">{}</data>", [quality.delivery, quality.strength][side])
            };
            let data: String = values.iter().map(datum).collect();
            let end = if data.is_empty() { "/>".to_owned() } else { format!(">{data}</edge>") };
            writeln!(out, "    <edge source=\"{}\" target=\"{}\"{end}", id(from), id(to))?;
        }
        writeln!(out, "  </graph>\n</graphml>")
    }
}

//! Networks: the graph with its labels and source, a file for each family, and a file for each format.
//! It may use `text`.

mod arcs;
mod attributes;
mod builder;
mod cases;
mod content;
mod diameter;
mod draft;
mod family;
mod format;
mod gauge;
mod geometry;
mod graph;
mod index;
mod labels;
mod listed_options;
mod map_base;
mod meaning;
mod measures;
mod medium;
mod numbers;
mod options;
mod propagation;
mod random_family;
mod reading;
mod relays;
mod selection;
mod site_log;
mod wanted;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result, refuse};
use crate::text::Notes;
use crate::text::mention::{HasNotes, SpeltNotes};
use crate::text::words::{counted, nearest, quoted};
pub(crate) use arcs::{DirectedLink, Quality};
pub use builder::NetworkBuilder;
pub(crate) use cases::{Case, Variation};
pub(crate) use content::name_as_read;
use draft::Draft;
pub(crate) use format::Records;
pub use format::{Degrees, Format};
pub(crate) use geometry::Point;
pub(crate) use graph::Graph;
pub(crate) use labels::Labels;
pub(crate) use listed_options::{ListedOptions, OptionKey, titled};
pub(crate) use map_base::MapBase;
pub use options::NetworkOptions;
pub(crate) use propagation::Reach;
pub(crate) use random_family::{RandomFamily, SAMPLES};
pub(crate) use reading::Reading;
pub use selection::Component;

/// Labelled stations, the links between them, and the sources of the message.
///
/// Stations are ordered by label, as numbers if all labels are, so the order of a file's rows changes no result.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) name: String,
    pub(crate) family: Option<String>,
    /// Whether a program built the network, so that no command can name it.
    pub(crate) in_memory: bool,
    /// The options that the network was loaded with.
    pub(crate) options: NetworkOptions,
    /// The digest of the network as its file or its program gave it, before any option was applied. A family has none.
    pub(crate) digest: Option<String>,
    pub(crate) graph: Graph,
    pub(crate) labels: Labels,
    /// The position of each station. The list is empty if the stations have no coordinates.
    pub(crate) positions: Vec<Point>,
    pub(crate) reach: Option<Reach>,
    /// How the network's file was read, if it came from a file.
    pub(crate) reading: Option<Reading>,
    /// The source stations, in rising order.
    pub(crate) sources: Vec<u32>,
    /// The labels of the stations that `--without` or `--component` took away.
    pub(crate) left_out: labels::Strings,
    pub(crate) notes: SpeltNotes,
    pub(crate) variation: Variation,
}

impl HasNotes for Network {
    fn marked_notes(&self) -> Vec<String> {
        self.notes.marked().to_vec()
    }
}

impl Network {
    /// Builds a family's member, such as `grid:rows=32,cols=32`, or reads a file. [`NetworkOptions`] has the choices.
    pub fn load(spec_or_path: impl AsRef<std::path::Path>) -> Result<Self> {
        NetworkOptions::new().load(spec_or_path)
    }

    /// The network with these links. [`NetworkOptions::build`] also takes stations without links, and a source.
    ///
    /// ```
    /// let network = radiocast::Network::from_links([("a", "b"), ("b", "c")])?;
    /// assert_eq!((network.stations(), network.links()), (3, 2));
    /// # Ok::<(), radiocast::Error>(())
    /// ```
    pub fn from_links<L: ToString>(links: impl IntoIterator<Item = (L, L)>) -> Result<Self> {
        NetworkOptions::new().build([], links)
    }

    fn new(graph: Graph, labels: Labels, positions: Vec<Point>, notes: Notes) -> Self {
        Self {
            name: "network".to_owned(),
            family: None,
            in_memory: false,
            options: NetworkOptions::new(),
            digest: None,
            graph,
            labels,
            positions,
            reach: None,
            reading: None,
            sources: vec![0],
            left_out: labels::Strings::default(),
            notes: notes.into_iter().collect(),
            variation: Variation::default(),
        }
    }

    /// Renames the network. Results then give no command to measure it again, because no command can name it.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), family: None, in_memory: true, ..self }
    }

    /// The spec or the path that the network came from, or `network` if it was built from links.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of stations.
    pub fn stations(&self) -> u64 {
        self.graph.stations() as u64
    }

    /// The number of links. In a [directed](Self::is_directed) network, each direction counts.
    pub fn links(&self) -> u64 {
        self.graph.counted_links() as u64
    }

    /// Whether the links were taken as one-way.
    pub fn is_directed(&self) -> bool {
        self.graph.is_directed()
    }

    /// The chance that a transmission arrives, averaged over the links. It is `None` if no link loses anything.
    pub fn mean_delivery(&self) -> Option<f64> {
        self.graph.mean_delivery()
    }

    /// The label of the source; of several, the lowest.
    pub fn source(&self) -> Cow<'_, str> {
        self.label(self.sources[0])
    }

    /// The labels of all sources.
    pub fn sources(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.sources.iter().map(|&source| self.label(source))
    }

    /// What was dropped, merged or assumed on the way from the input to this network, a line for each.
    pub fn notes(&self) -> &[String] {
        self.notes.with_flags()
    }

    /// One line on how the network's file was read: the format, the columns, the direction and the scales. It is `None`
    /// if the network came from no file.
    pub fn reading(&self) -> Option<String> {
        self.reading.as_ref().map(Reading::to_string)
    }

    /// The network's name, with its options.
    pub(crate) fn title(&self) -> String {
        titled(&self.name, &self.options.listed())
    }

    pub(crate) fn family(&self) -> Option<&str> {
        self.family.as_deref()
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        self.in_memory
    }

    /// The position of each station. The slice is empty if the stations have no coordinates.
    pub(crate) fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// The number of coordinates per station: 0, 2 or 3.
    pub(crate) fn dimensions(&self) -> usize {
        match self.positions[..] {
            [] => 0,
            _ if self.positions.iter().all(|point| point[2] == 0.0) => 2,
            _ => 3,
        }
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(crate) fn source_stations(&self) -> &[u32] {
        &self.sources
    }

    pub(crate) fn label(&self, station: u32) -> Cow<'_, str> {
        self.labels.get(station)
    }

    /// The station with this label. `role` is what an error calls it.
    pub(crate) fn find(&self, role: &str, label: &str) -> Result<u32> {
        let as_in_files: String = label.trim().nfc().collect();
        let mut stations = 0..self.graph.stations() as u32;
        let (first, last) = (self.label(0), self.label(stations.end - 1));
        let exact = stations.clone().find(|&station| self.label(station) == label);
        exact.or_else(|| stations.find(|&station| self.label(station) == as_in_files)).ok_or_else(|| {
            let hint = match &self.labels {
                Labels::Listed(known) if labels::value(label).is_none() => nearest(label, known.iter().take(100_000)),
                _ => None,
            };
            let hint = hint.map(|known| format!("; did you mean {}?", quoted(known))).unwrap_or_default();
            let label = quoted(label);
            let first = quoted(&first);
            let last = quoted(&last);
            Error::input(format!("unknown {role} {label}: the labels go from {first} to {last}{hint}"))
        })
    }

    /// The number of stations at each distance from the sources, which must reach all that are not known to be cut off.
    pub(crate) fn layers(&self) -> Result<Vec<u64>> {
        const LISTED: usize = 5;
        let search = self.graph.reach(&self.sources);
        if search.order.len() as u64 + self.variation.cut_off == self.stations() {
            return Ok(search.layers);
        }
        let components = self.graph.components();
        if !self.graph.is_perfect() || self.sources.len() > 1 {
            let mut reached = search.order;
            reached.sort_unstable();
            let first = (0..)
                .zip(&reached)
                .find(|(station, found)| station != *found)
                .map_or(reached.len() as u32, |(gap, _)| gap);
            refuse!(
                "{}: no source can reach {} along the links, the first being {}, so every trial would fail; \
                 pass ‹component=source›, or another ‹source›",
                self.name,
                counted(self.stations() - reached.len() as u64, "station"),
                quoted(&self.label(first)),
            );
        }
        let is_in_degrees = self.reach.as_ref().is_some_and(|reach| matches!(reach.space, geometry::Space::Earth));
        let unit = if is_in_degrees { "; the coordinates are degrees, so the range is in metres" } else { "" };
        if self.graph.links() == 0 && !self.positions.is_empty() {
            refuse!(
                "{} is not connected: no two stations are within the range, so pass a longer range{unit}",
                self.name
            );
        }
        let sizes: Vec<_> = components.iter().take(LISTED).map(|&(size, _)| size.to_string()).collect();
        refuse!(
            "{} is not connected, so every trial would fail: it has {}, of {}{} stations; \
             pass ‹component=largest› or ‹component=source›{}{unit}",
            self.name,
            counted(components.len() as u64, "component"),
            sizes.join(", "),
            if components.len() > LISTED { ", ..." } else { "" },
            if self.positions.is_empty() { "" } else { ", or a longer range" },
        )
    }
}

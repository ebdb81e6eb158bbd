//! A network from another program's memory, whose links name their stations by index.

use super::{Draft, Network, NetworkOptions};
use crate::error::{Result, refuse};
use crate::limits;

/// Builds a [`Network`] from links between numbered stations.
///
/// ```
/// use radiocast::{NetworkBuilder, NetworkOptions};
///
/// let builder = NetworkBuilder::labelled("site", ["hall", "lab", "roof"])?.links([(0, 1), (1, 2)])?;
/// assert_eq!(builder.build(&NetworkOptions::new().source("lab"))?.links(), 2);
/// # Ok::<(), radiocast::Error>(())
/// ```
#[must_use]
pub struct NetworkBuilder {
    name: String,
    draft: Draft,
    /// Whether some link has a delivery, and whether some link has a strength.
    has_values: [bool; 2],
}

impl NetworkBuilder {
    /// Starts a network of `stations` stations, each labelled by its index. Results call the network `name`.
    pub fn numbered(name: &str, stations: u64) -> Result<Self> {
        Ok(Self { name: name.to_owned(), draft: Draft::numbered(0, stations)?, has_values: [false; 2] })
    }

    /// Starts a network with one station per label. The labels must all differ, and are kept as they are spelt.
    pub fn labelled<L: AsRef<str>>(name: &str, labels: impl IntoIterator<Item = L>) -> Result<Self> {
        let mut draft = Draft::default();
        draft.verbatim = true;
        for label in labels {
            draft.new_station(label.as_ref()).map_err(|error| error.at(name))?;
        }
        Ok(Self { name: name.to_owned(), draft, has_values: [false; 2] })
    }

    /// Refuses a size that is past the limits or the free memory, so that its links need not be gathered first.
    pub fn check_size(stations: u64, links: u64) -> Result<()> {
        limits::network(stations as f64, links as f64)
    }

    /// Adds links, each as the indices of its ends.
    pub fn links(mut self, links: impl IntoIterator<Item = (u32, u32)>) -> Result<Self> {
        links.into_iter().try_for_each(|(a, b)| self.link(a, b))?;
        Ok(self)
    }

    /// Adds links, each as the indices of its ends, a delivery and a strength in decibels. They are treated as the rows
    /// of a file are. Measured links cannot be mixed with those of [`links`](Self::links).
    pub fn measured_links(
        mut self,
        links: impl IntoIterator<Item = (u32, u32, Option<f64>, Option<f64>)>,
    ) -> Result<Self> {
        for (a, b, delivery, strength) in links {
            self.link(a, b)?;
            let values = [delivery, strength].map(|value| value.filter(|value| value.is_finite()).unwrap_or(f64::NAN));
            self.has_values = [0, 1].map(|side| self.has_values[side] || !values[side].is_nan());
            self.draft.measures.add([a, b], values, 0)?;
        }
        Ok(self)
    }

    fn link(&mut self, a: u32, b: u32) -> Result<()> {
        if a.max(b) as usize >= self.draft.stations() {
            refuse!("{}: the link from {a} to {b} ends at a station that does not exist", self.name);
        }
        self.draft.link(a, b)
    }

    /// Declares that the links are arcs, each from its first end to its second. An arc without its reverse is still
    /// made two-way, with a note, unless the links are measured or the options say
    /// [`directed`](NetworkOptions::directed).
    pub fn arcs(mut self) -> Self {
        self.draft.directed = true;
        self
    }

    /// Declares that the links are the entries of a matrix. They are then arcs, but a link that is listed both ways
    /// gets no note, because that is usual in a matrix.
    pub fn matrix(mut self) -> Self {
        self.draft.matrix = true;
        self.arcs()
    }

    /// Adds a line to the network's [notes](Network::notes).
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.draft.notes.push(note.into());
        self
    }

    /// Builds the network. Its stations are ordered by label, as those of a file are.
    pub fn build(self, options: &NetworkOptions) -> Result<Network> {
        let mut wanted = options.wanted();
        for (side, usual) in ["delivery", "strength"].into_iter().enumerate().filter(|&(side, _)| self.has_values[side])
        {
            wanted.names[side].get_or_insert_with(|| usual.to_owned());
        }
        if wanted.has_values() && self.draft.measures.len() as u64 != self.draft.entries() {
            refuse!("{}: either all links are measured, or none is", self.name);
        }
        let network = options.check_not_for_a_file("in memory").and_then(|()| self.draft.finish(&wanted));
        Ok(options.finish(network, &self.name)?.with_name(self.name))
    }
}

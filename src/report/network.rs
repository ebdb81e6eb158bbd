//! The facts of a network, as text and as JSON.

use std::fmt::{self, Formatter};

use serde_json::json;

use super::digits::fixed;
use super::links::LinkCounts;
use super::text::entry;
use crate::network::Network;
use crate::stats::{Counter, Histogram};
use crate::text::words::{counted, grouped, printable};

/// The links that the searches for a diameter may follow: a few seconds' worth.
const DIAMETER_BUDGET: u64 = 1_000_000_000;

/// The size, components, degrees and diameter of a network. It prints as text for people.
#[derive(Clone, Debug)]
pub struct NetworkReport<'a> {
    network: &'a Network,
    /// The number of stations in each component, largest first.
    components: Vec<u64>,
    degrees: Histogram,
    /// The greatest distance from the sources to a station that they can reach.
    eccentricity: u64,
    reached: u64,
    diameter: Option<(u64, u64)>,
}

impl<'a> NetworkReport<'a> {
    /// Gives bounds on the diameter where its exact value would take more than a few seconds.
    pub fn new(network: &'a Network) -> Self {
        Self::within(network, DIAMETER_BUDGET)
    }

    /// Finds the exact diameter, however long that takes.
    pub fn exact(network: &'a Network) -> Self {
        Self::within(network, u64::MAX)
    }

    fn within(network: &'a Network, budget: u64) -> Self {
        let graph = network.graph();
        let mut degrees = Counter::default();
        (0..graph.stations() as u32).for_each(|station| degrees.add(graph.neighbours(station).len() as u64, 1));
        let components: Vec<u64> = graph.components().into_iter().map(|(size, _)| size as u64).collect();
        let search = graph.reach(network.source_stations());
        let diameter = (components.len() == 1).then(|| graph.diameter_bounds(budget)).flatten();
        let eccentricity = search.depth();
        let reached = search.order.len() as u64;
        Self { network, components, degrees: degrees.histogram(), eccentricity, reached, diameter }
    }

    fn reaches_all(&self) -> bool {
        self.reached == self.network.stations()
    }

    fn link_counts(&self) -> LinkCounts {
        let network = self.network;
        LinkCounts::new(network.links(), network.graph().interfering_links() as u64, network.mean_delivery())
    }

    /// Everything in the report, as one JSON object.
    pub fn to_json(&self) -> String {
        let links = self.link_counts();
        let object = json!({
            "name": self.network.name(),
            "stations": self.network.stations(),
            "links": self.network.links(),
            "directed": self.network.is_directed(),
            "mean_delivery": self.network.mean_delivery(),
            "delivering_links": links.delivering,
            "interfering_links": links.interfering,
            "mean_delivery_of_delivering_links": links.mean_delivery,
            "reading": self.network.reading,
            "components": self.components.len(),
            "component_sizes": self.components,
            "min_degree": self.degrees.min(),
            "mean_degree": self.degrees.mean(),
            "max_degree": self.degrees.max(),
            "degree_histogram": self.degrees.counts(),
            "source": self.network.source(),
            "sources": self.network.sources().collect::<Vec<_>>(),
            "eccentricity": self.reaches_all().then_some(self.eccentricity),
            "diameter": self.diameter.and_then(|(low, high)| (low == high).then_some(low)),
            "diameter_bounds": self.diameter,
            "warnings": self.network.notes(),
        });
        object.to_string()
    }
}

impl fmt::Display for NetworkReport<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        const LISTED: usize = 5;
        entry(f, "network", printable(self.network.name()))?;
        self.network.reading().map_or(Ok(()), |reading| entry(f, "read as", printable(&reading)))?;
        entry(f, "stations", grouped(self.network.stations()))?;
        let direction = if self.network.is_directed() { " one-way" } else { "" };
        let counts = self.link_counts();
        let delivery = counts.delivery_phrase().map(|phrase| format!(", {phrase}")).unwrap_or_default();
        let strengths = if self.network.graph().has_strengths() { ", with strengths" } else { "" };
        let links = grouped(counts.delivering);
        entry(f, "links", format_args!("{links}{direction}{delivery}{strengths}{}", counts.interference_phrase()))?;
        let sizes: Vec<String> = self.components.iter().take(LISTED).map(u64::to_string).collect();
        let count = grouped(self.components.len() as u64);
        let more = if self.components.len() > LISTED { ", ..." } else { "" };
        let isolated = self.network.stations() - self.degrees.above(0);
        match self.components.len() {
            1 => entry(f, "components", 1)?,
            _ => entry(
                f,
                "components",
                format_args!("{count}, of {}{more} stations; {} isolated", sizes.join(", "), grouped(isolated)),
            )?,
        }
        let [min, max] = [self.degrees.min(), self.degrees.max()].map(|degree| grouped(degree.unwrap_or(0)));
        entry(f, "degrees", format_args!("{min} to {max}, mean {}", fixed(self.degrees.mean().unwrap_or(0.0), 2)))?;
        let within = if self.reaches_all() {
            String::new()
        } else if self.network.is_directed() || self.network.sources().count() > 1 {
            format!(" among the {} within reach", counted(self.reached, "station"))
        } else {
            format!(" within its component of {}", counted(self.reached, "station"))
        };
        entry(
            f,
            "source",
            format_args!(
                "{}, eccentricity {}{within}",
                printable(&self.network.sources().collect::<Vec<_>>().join(", ")),
                grouped(self.eccentricity)
            ),
        )?;
        let diameter = match self.diameter {
            None if self.components.len() == 1 => "none, as not every station can reach every other".to_owned(),
            None => "none, as the network is not connected".to_owned(),
            Some((low, high)) if low == high => grouped(low),
            Some((low, high)) => {
                format!("between {} and {} (bounds; --exact settles it, slowly)", grouped(low), grouped(high))
            }
        };
        entry(f, "diameter", diameter)
    }
}

//! A network from another program's memory, whose links name their stations by index.

use super::format::IGNORED_WEIGHTS;
use super::{Draft, Network, NetworkOptions};
use crate::error::{Result, refuse};
use crate::limits;

/// Stations, and the links between them.
#[derive(Debug)]
pub struct Indexed<'a> {
    /// What results call it.
    pub name: &'a str,
    /// How many stations there are.
    pub stations: u64,
    /// One for each station, all different. If there are none, a station's label is its index.
    pub labels: Option<Vec<String>>,
    /// The two ends of each link, as little-endian 32-bit indices.
    pub links: &'a [u8],
    /// Whether they are arcs, which may lack their reverse.
    pub directed: bool,
    /// Whether they are the entries of a matrix, which has each link both ways.
    pub matrix: bool,
    /// Whether they had weights.
    pub weighted: bool,
    /// What the program assumed in listing them.
    pub notes: Vec<String>,
}

/// The links in their bytes, each checked against the number of stations.
pub fn links_in(bytes: &[u8], stations: u64) -> Result<impl Iterator<Item = (u32, u32)>> {
    limits::network(stations as f64, (bytes.len() / 8) as f64)?;
    let (links, rest) = bytes.as_chunks::<8>();
    let links = links.iter().map(|link| u64::from_le_bytes(*link)).map(|ends| (ends as u32, (ends >> 32) as u32));
    if !rest.is_empty() || links.clone().any(|(a, b)| u64::from(a.max(b)) >= stations) {
        refuse!("a link is cut short, or ends at a station that does not exist");
    }
    Ok(links)
}

impl Indexed<'_> {
    /// The network, with its stations ordered by label as those of a file are.
    pub fn build(&self, options: &NetworkOptions) -> Result<Network> {
        let network = options.check_not_for_a_file("in memory").and_then(|()| self.draft()?.finish());
        Ok(options.finish(network, self.name)?.with_name(self.name))
    }

    fn draft(&self) -> Result<Draft> {
        let stations = self.labels.as_ref().map_or(self.stations, |labels| labels.len() as u64);
        let mut links = links_in(self.links, stations)?;
        let mut draft = if self.labels.is_some() { Draft::default() } else { Draft::numbered(0, stations)? };
        self.labels.iter().flatten().try_for_each(|label| draft.new_station(label).map(drop))?;
        links.try_for_each(|(a, b)| draft.link(a, b))?;
        (draft.directed, draft.matrix) = (self.directed, self.matrix);
        draft.verbatim = true;
        draft.notes.extend(self.weighted.then(|| IGNORED_WEIGHTS.to_owned()));
        draft.notes.extend_from_slice(&self.notes);
        Ok(draft)
    }
}

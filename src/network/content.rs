//! A digest of a network as it was read. It tells the versions of an edited file apart, and ignores the order of its rows.

use super::options::LISTED;
use super::{ListedOptions, Network, OptionKey, titled};
use crate::text::digest::digest;

/// The options that change a network after it has been read, so that all their values share one digest.
const APPLIED_AFTER_READING: [&str; 7] =
    ["source", "without", "add", "component", "min-delivery", "fading", "exponent"];

impl Network {
    /// The digest of the labels, the positions and the links. Links that a range gave are left out, as they are not the file's.
    pub(super) fn digest_as_read(&self, has_range: bool) -> String {
        let label = |station: u32| {
            let label = self.label(station).into_owned().into_bytes();
            [label.len() as u64].into_iter().chain(label.into_iter().map(u64::from))
        };
        let labels = (0..self.stations() as u32).flat_map(label);
        let positions = self.positions.iter().flatten().map(|coordinate| coordinate.to_bits());
        let pairs = self.graph.each_link().map(|(a, b)| u64::from(a) << 32 | u64::from(b));
        let ranges = self.reach.iter().flat_map(|reach| reach.medium).flat_map(|(end, range)| [end, range]);
        let ranges = ranges.chain(self.reach.iter().flat_map(|reach| reach.falloff.content()));
        let qualities = self.graph.delivery_content().chain(self.graph.strength_content());
        let links = pairs.chain(qualities).chain(ranges.map(f64::to_bits)).take_while(|_| !has_range);
        digest([self.stations(), self.positions.len() as u64].into_iter().chain(labels).chain(positions).chain(links))
    }
}

/// Names a file and the way that it was read. Two digests under one such name show that the file was edited.
pub fn name_as_read(name: &str, options: &ListedOptions) -> String {
    let affects_reading = |(key, value): &(&OptionKey, &String)| match key.setting.as_str() {
        "range" => false,
        "interference" => *value == LISTED,
        setting => !APPLIED_AFTER_READING.contains(&setting),
    };
    let kind = if options.contains_key(&OptionKey::of("range")) { " as coordinates" } else { "" };
    titled(name, options.iter().filter(affects_reading)) + kind
}

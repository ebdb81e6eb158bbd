//! Finds many stations by their labels.

use std::borrow::Cow;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::{Network, numbers};
use crate::error::Result;

pub struct Index<'a> {
    network: &'a Network,
    /// The station with each label, or `None` for a station that was left out.
    stations: HashMap<Cow<'a, str>, Option<u32>>,
}

impl Network {
    pub(crate) fn index(&self) -> Index<'_> {
        let left_out = self.left_out.iter().map(|label| (label.into(), None));
        let kept = (0..self.stations() as u32).map(|station| (self.label(station), Some(station)));
        Index { network: self, stations: left_out.chain(kept).collect() }
    }
}

impl Index<'_> {
    /// The station with this label, or `None` if `--without` or `--component` left it out.
    ///
    /// A spreadsheet may have made `12` into `12.0`, and a label such as `+a` is exported as `'+a` to keep it text.
    pub fn find(&self, label: &str) -> Result<Option<u32>> {
        let lookup = |label: &str| self.stations.get(label).copied();
        let found = lookup(label)
            .or_else(|| lookup(&label.nfc().collect::<String>()))
            .or_else(|| lookup(label.strip_prefix('\'')?))
            .or_else(|| lookup(&numbers::whole(label)?.to_string()));
        found.map_or_else(|| self.network.find("station", label).map(Some), Ok)
    }
}

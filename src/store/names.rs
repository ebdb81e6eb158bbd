//! A network that a program built is known only by its name, so a name must stand for one network.

use std::collections::BTreeMap;

use super::Results;
use super::row::Row;
use crate::error::{Result, refuse};
use crate::text::words::quoted;

/// Refuses a name that two such networks have, and a new name for a task whose rows would keep the old one.
pub fn check<'a>(rows: impl IntoIterator<Item = &'a Row>, stored: &Results) -> Result<()> {
    let mut known = BTreeMap::new();
    for network in stored.networks().filter(|network| network.is_in_memory()) {
        known.entry(network.title()).or_insert_with(Vec::new).push(&network.fingerprint);
    }
    for row in rows.into_iter().filter(|row| row.network.is_in_memory()) {
        let network = &row.network;
        let title = network.title();
        let earlier = stored.chosen(&row.series()).first().map(|row| &row.network);
        if let Some(earlier) = earlier.filter(|earlier| earlier.is_in_memory() && earlier.name != network.name) {
            let new = quoted(&network.name);
            let old = quoted(&earlier.name);
            refuse!("the result file has the network {new} under the name {old}; use that name, or another file");
        }
        if !known.entry(title).or_insert_with(|| vec![&network.fingerprint]).contains(&&network.fingerprint) {
            let name = quoted(&network.name);
            refuse!("another network of this sweep or its result file is named {name}; give each a name of its own");
        }
    }
    Ok(())
}

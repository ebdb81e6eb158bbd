//! The points of GeoJSON, longitude first. Stations go by an id or a name if each has its own, and otherwise by order.

use foldhash::HashSet;
use serde_json::value::RawValue;

use super::{Document, Object, scalar};
use crate::error::{Error, Result, refuse};
use crate::network::format::{Hints, sites};
use crate::network::{Draft, Point};
use crate::text::loose_json::strict;
use crate::text::words::counted;

/// The properties that may label a point, after the feature's own `id`.
const LABELS: [&str; 5] = ["id", "node_id", "label", "name", "title"];

struct Site {
    position: Point,
    labels: [Option<String>; 1 + LABELS.len()],
}

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    let strict = strict(text)?;
    let document = Document(&strict);
    let root = document.root()?;
    let top = document.object(root, "GeoJSON")?;
    let features = top.get("features").map_or(Ok(vec![root]), |features| document.list(features, "features"))?;
    let mut sites = Vec::new();
    let mut others = 0;
    for feature in features {
        let before = sites.len();
        document.add_sites(feature, &mut sites)?;
        others += u64::from(sites.len() == before);
    }
    if sites.is_empty() {
        refuse!("this GeoJSON has no Point");
    }
    let is_own = |&key: &usize| {
        let labels: HashSet<&String> = sites.iter().filter_map(|site| site.labels[key].as_ref()).collect();
        labels.len() == sites.len()
    };
    let key = (0..=LABELS.len()).find(is_own);
    let mut draft = Draft::default();
    for (number, site) in sites.into_iter().enumerate() {
        draft.new_station(&key.and_then(|key| site.labels[key].clone()).unwrap_or_else(|| number.to_string()))?;
        draft.positions.push(site.position);
    }
    draft
        .notes
        .extend(key.is_none().then(|| "not every point has its own id or name: they are numbered from 0".into()));
    draft.notes.extend((others > 0).then(|| format!("ignored {} without a point", counted(others, "feature"))));
    sites::link(draft, hints, true)
}

impl<'a> Document<'a> {
    fn add_sites(self, feature: &'a RawValue, sites: &mut Vec<Site>) -> Result<()> {
        let feature = self.object(feature, "a feature")?;
        let inner = |key: &str| feature.get(key).and_then(|value| self.object(value, key).ok());
        let geometry: Object = inner("geometry").unwrap_or_else(|| feature.clone());
        let properties = inner("properties").unwrap_or_default();
        let kind = geometry.get("type").and_then(|kind| scalar(kind));
        let points = match (kind.as_deref(), geometry.get("coordinates")) {
            (Some("Point"), Some(&point)) => vec![point],
            (Some("MultiPoint"), Some(points)) => self.list(points, "coordinates")?,
            _ => Vec::new(),
        };
        let label = |key: usize| {
            let value = if key == 0 { feature.get("id") } else { properties.get(LABELS[key - 1]) };
            value.and_then(|value| scalar(value)).filter(|label| !label.is_empty())
        };
        for point in points {
            let complaint = || "the coordinates of a point must be a list of two or three numbers".to_owned();
            let [x, y, ..] = self.parse::<Vec<f64>>(point, 16.0, complaint)?[..] else {
                return Err(self.error(point, Error::input(complaint())));
            };
            sites.push(Site { position: [x, y, 0.0], labels: std::array::from_fn(label) });
        }
        Ok(())
    }
}

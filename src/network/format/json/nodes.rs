//! The `nodes` that stand beside a list of links. They declare the stations, so a station may have no link.

use foldhash::HashMap;
use serde_json::value::RawValue;

use super::{Document, scalar};
use crate::error::{Error, Result};
use crate::network::Draft;
use crate::network::format::declarations::{Attributes, Declarations};
use crate::network::format::table::Row;
use crate::text::words::quoted;

struct Node<'a> {
    id: Option<String>,
    attributes: Attributes,
    value: &'a RawValue,
}

impl<'a> Document<'a> {
    /// Puts the `links`, which were read from `rows`, between the declared stations.
    ///
    /// An end of a link is a node's id or, if no node has an id, its name. In older files it is a position in the list.
    /// Outside node-link JSON, nodes that fit none of these ways are ignored.
    pub(super) fn with_nodes(
        self,
        nodes: &'a RawValue,
        mut links: Draft,
        rows: &[Row],
        is_node_link: bool,
    ) -> Result<Draft> {
        let nodes = self.nodes(nodes)?;
        let has_ids = nodes.iter().any(|node| node.id.is_some());
        let own_label = |node: &Node| if has_ids { node.id.clone() } else { node.attributes.name().map(str::to_owned) };
        let labels: Vec<Option<String>> = nodes.iter().map(own_label).collect();
        let by_label: HashMap<&str, u32> =
            (0..).zip(&labels).filter_map(|(index, label)| Some((label.as_deref()?, index))).collect();
        let position = |end: &str| end.parse::<u32>().ok().filter(|&index| (index as usize) < nodes.len());
        let labelled = links
            .labels()
            .iter()
            .map(|end| by_label.get(end).copied().ok_or(end))
            .collect::<std::result::Result<Vec<u32>, _>>();
        let positions =
            links.labels().iter().map(position).collect::<Option<Vec<u32>>>().filter(|_| !has_ids || labelled.is_err());
        let is_by_position = positions.is_some();
        let stations = match positions.map_or(labelled, Ok) {
            Ok(stations) => stations,
            Err(end) if is_node_link && !by_label.is_empty() => {
                let line = rows.iter().find(|row| row.cells.iter().any(|cell| cell == end)).map_or(1, |row| row.line);
                return Err(Error::input(format!("a link names the station {}, which is not declared", quoted(end)))
                    .on_line(line));
            }
            Err(_) => {
                links.notes.push("ignored the nodes, whose ids are not the ends of the links".to_owned());
                return Ok(links);
            }
        };
        let mut declared = Declarations::default();
        let count = nodes.len();
        for (index, (node, label)) in nodes.into_iter().zip(labels.clone()).enumerate() {
            let id = if is_by_position && !has_ids { Some(index.to_string()) } else { label };
            let added = id
                .ok_or_else(|| Error::input("a node has no id"))
                .and_then(|id| declared.station(&id, node.attributes));
            added.map_err(|error| self.error(node.value, error))?;
        }
        declared.draft.take_links(links, &stations)?;
        let note = format!("the ends of the links are not ids: took them for positions among the {count} nodes");
        declared.draft.notes.extend((is_by_position && has_ids).then_some(note));
        declared.finish(self.0, !has_ids)
    }

    /// Reads the nodes, which are either a list or an object with each node under its id.
    fn nodes(self, nodes: &'a RawValue) -> Result<Vec<Node<'a>>> {
        if nodes.get().starts_with('{') {
            let keyed = |(id, value): (String, &'a RawValue)| Ok(Node { id: Some(id), ..self.node(value)? });
            return self.cased_object(nodes, "nodes")?.into_iter().map(keyed).collect();
        }
        self.list(nodes, "nodes")?.into_iter().map(|node| self.node(node)).collect()
    }

    fn node(self, value: &'a RawValue) -> Result<Node<'a>> {
        let mut attributes = Attributes::default();
        if let Some(id) = scalar(value) {
            return Ok(Node { id: Some(id), attributes, value });
        }
        let object = self.object(value, "a node")?;
        let location = object.get("location").and_then(|location| self.object(location, "").ok()).unwrap_or_default();
        location
            .iter()
            .filter(|(key, _)| key.ends_with("itude"))
            .chain(&object)
            .filter_map(|(key, value)| Some((key, scalar(value)?)))
            .for_each(|(key, value)| attributes.set(key, &value));
        let in_data = || self.object(object.get("data")?, "").ok()?.remove("id");
        let id = ["id", "node_id", "ieeeaddr"].iter().find_map(|&key| object.get(key).copied());
        let id = id.or_else(in_data).and_then(scalar);
        Ok(Node { id, attributes, value })
    }
}

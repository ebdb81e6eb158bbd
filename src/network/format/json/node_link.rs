//! Node-link JSON, as networkx, d3, NetJSON and meshviewer write it: a list of `nodes`, and one of `links` or `edges`.
//! An object that maps each station to its neighbours will do too.

use foldhash::HashSet;
use serde_json::value::RawValue;

use super::{Document, Object, scalar, strict};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::format::declarations::{Attributes, Declarations, clean};
use crate::network::format::further_graphs;
use crate::network::format::lists::Lists;
use crate::network::measures::{NO_VALUES, Values, Wanted};
use crate::text::words::counted;

struct Link {
    ends: [String; 2],
    values: Values,
    /// meshviewer has one entry for both directions.
    way_back: Option<Values>,
}

impl Link {
    fn measure(&self, [from, to]: [u32; 2], declared: &mut Declarations) -> Result<()> {
        if let Some(values) = self.way_back.filter(|_| declared.wanted.has_values()) {
            declared.draft.directed = true;
            declared.measure([to, from], values)?;
        }
        declared.draft.two_way |= self.way_back.is_some() && !declared.wanted.has_values();
        declared.measure([from, to], self.values)
    }
}

pub fn read(text: &str, wanted: &Wanted) -> Result<Draft> {
    let strict = strict(text)?;
    let document = Document(&strict);
    let root = document.root()?;
    let mut graph = document.object(root, "node-link JSON")?;
    if let Some(inner) = graph.get("batadv") {
        graph = document.object(inner, "batadv")?;
    }
    let is_node_link = ["nodes", "links", "edges", "collection"].iter().any(|key| graph.contains_key(*key));
    if !is_node_link && let Some(draft) = document.neighbour_lists(root)? {
        return Ok(draft);
    }
    let mut further = 0;
    if let Some(collection) = graph.get("collection") {
        let members = document
            .list(collection, "the collection")?
            .into_iter()
            .map(|member| document.object(member, "a member of the collection"));
        let graphs: Vec<Object> = members
            .filter(|member| member.as_ref().map_or(true, |found| found.contains_key("links")))
            .collect::<Result<_>>()?;
        further = graphs.len().saturating_sub(1) as u64;
        graph = graphs.into_iter().next().unwrap_or_default();
    }
    let mut draft = document.graph(&graph, wanted)?;
    draft.notes.extend(further_graphs(further));
    Ok(draft)
}

impl<'a> Document<'a> {
    /// `None` unless every value is a list of labels, and some of those are keys.
    fn neighbour_lists(self, root: &'a RawValue) -> Result<Option<Draft>> {
        let object = self.cased_object(root, "the document")?;
        let mut lists = Lists::default();
        let mut recurs = object.len() == 1;
        for (station, list) in &object {
            if !list.get().starts_with('[') || station.trim().is_empty() {
                return Ok(None);
            }
            let label =
                |value: &RawValue| scalar(value).filter(|label| !label.is_empty() && !value.get().starts_with('['));
            let neighbours: Option<Vec<String>> = self.list(list, "neighbours")?.into_iter().map(label).collect();
            let Some(neighbours) = neighbours else { return Ok(None) };
            recurs |= neighbours.iter().any(|neighbour| object.contains_key(neighbour));
            lists.add(&clean(station), neighbours).map_err(|error| self.error(list, error))?;
        }
        Ok(recurs.then(|| lists.finish()))
    }

    fn graph(self, graph: &Object<'a>, wanted: &Wanted) -> Result<Draft> {
        let links = match (graph.get("links"), graph.get("edges")) {
            (Some(links), None) | (None, Some(links)) => self.list(links, "links")?,
            (Some(_), Some(_)) => refuse!("there are both \"links\" and \"edges\": delete one"),
            (None, None) => refuse!("there is no \"links\" or \"edges\", so this is not node-link JSON"),
        };
        let mut declared = Declarations::new(wanted);
        declared.draft.directed = graph.get("directed").is_some_and(|directed| directed.get() == "true");
        declared.draft.two_way = graph.get("directed").is_some_and(|directed| directed.get() == "false");
        let mut wired = 0;
        let links: Vec<_> = links
            .into_iter()
            .map(|link| Ok((self.link(link, &mut declared, &mut wired)?, link)))
            .collect::<Result<_>>()?;
        let wired = (wired > 0).then(|| format!("kept {} of another type than wifi", counted(wired, "link")));
        declared.draft.notes.extend(wired);
        let ends = || links.iter().flat_map(|(link, _)| &link.ends).map(String::as_str);
        let Some(nodes) = graph.get("nodes") else {
            for (link, _) in &links {
                let from = declared.draft.named(&link.ends[0])?;
                let to = declared.draft.named(&link.ends[1])?;
                declared.draft.link(from, to)?;
                link.measure([from, to], &mut declared)?;
            }
            return declared.finish(self.0, false);
        };
        let nodes: Vec<_> =
            self.list(nodes, "nodes")?.into_iter().map(|node| Ok((self.node(node)?, node))).collect::<Result<_>>()?;

        // Ends are ids; in older files they are positions in the list, and a node may have only a name.
        let has_ids = nodes.iter().any(|((id, _), _)| id.is_some());
        let own = |id: &Option<String>, attributes: &Attributes| {
            if has_ids { id.clone() } else { attributes.name().map(str::to_owned) }
        };
        let ids: Vec<Option<String>> = nodes.iter().map(|((id, attributes), _)| own(id, attributes)).collect();
        let known: HashSet<&str> = ids.iter().flatten().map(String::as_str).collect();
        let position = |end: &str| end.parse::<usize>().ok().filter(|&index| index < nodes.len());
        let by_position =
            ends().all(|end| position(end).is_some()) && !(has_ids && ends().all(|end| known.contains(end)));
        let size = nodes.len();
        for (index, (((_, attributes), node), id)) in nodes.into_iter().zip(&ids).enumerate() {
            let id = if by_position && !has_ids { Some(index.to_string()) } else { id.clone() };
            let added =
                id.ok_or_else(|| Error::input("a node has no id")).and_then(|id| declared.station(&id, attributes));
            added.map_err(|error| self.error(node, error))?;
        }
        for (link, value) in &links {
            let [a, b] = &link.ends;
            let linked = match (a.parse::<u32>(), b.parse::<u32>()) {
                (Ok(a), Ok(b)) if by_position => declared.draft.link(a, b).map(|()| [a, b]),
                _ => declared.link([a, b], self.offset(value)),
            };
            linked.and_then(|ends| link.measure(ends, &mut declared)).map_err(|error| self.error(value, error))?;
        }
        if by_position && has_ids {
            declared
                .draft
                .notes
                .push(format!("the ends of the links are not ids: took them for positions among the {size} nodes"));
        }
        declared.finish(self.0, !has_ids)
    }

    fn node(self, node: &'a RawValue) -> Result<(Option<String>, Attributes)> {
        let mut attributes = Attributes::default();
        if let Some(id) = scalar(node) {
            return Ok((Some(id), attributes));
        }
        let object = self.object(node, "a node")?;
        let location = object.get("location").and_then(|location| self.object(location, "").ok()).unwrap_or_default();
        location
            .iter()
            .filter(|(key, _)| key.ends_with("itude"))
            .chain(&object)
            .filter_map(|(key, value)| Some((key, scalar(value)?)))
            .for_each(|(key, value)| attributes.set(key, &value));
        Ok((object.get("id").or(object.get("node_id")).and_then(|id| scalar(id)), attributes))
    }

    /// `wired` counts the links of meshviewer that are tunnels or cables.
    fn link(self, link: &'a RawValue, declared: &mut Declarations, wired: &mut u64) -> Result<Link> {
        let mut values = NO_VALUES;
        let mut way_back = None;
        let ends = if link.get().starts_with('[') {
            let list = self.list(link, "a link")?;
            declared.weighted |= list.len() > 2;
            [list.first().copied(), list.get(1).copied()]
        } else {
            let object = self.object(link, "a link")?;
            let inner = ["properties", "data"].iter().find_map(|key| self.object(object.get(*key)?, "").ok());
            let mut describe = |key: &str, value: &RawValue, values: &mut Values| {
                declared
                    .describe_link(key, value.get().trim_matches('"'), values)
                    .map_err(|error| self.error(link, error))
            };
            for (key, value) in object.iter().chain(inner.iter().flatten()) {
                match key.as_str() {
                    "source_tq" => describe("tq", value, &mut values)?,
                    "target_tq" => describe("tq", value, way_back.insert(NO_VALUES))?,
                    _ => describe(key, value, &mut values)?,
                }
            }
            let is_wired = object.get("type").is_some_and(|kind| kind.get() != "\"wifi\"");
            *wired += u64::from(is_wired && object.contains_key("source_tq"));
            [["source", "from"], ["target", "to"]].map(|keys| keys.iter().find_map(|key| object.get(*key).copied()))
        };
        // After a simulation, d3 has replaced each end with its node.
        let name = |end: &'a RawValue| {
            scalar(end).or_else(|| {
                self.object(end, "")
                    .ok()
                    .and_then(|node| ["id", "index", "name"].iter().find_map(|key| scalar(node.get(*key)?)))
            })
        };
        match ends.map(|end| end.and_then(name).filter(|name| !name.is_empty())) {
            [Some(source), Some(target)] => Ok(Link { ends: [source, target], values, way_back }),
            _ => Err(self.error(link, Error::input("a link needs a source and a target"))),
        }
    }
}

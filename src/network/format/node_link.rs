//! Node-link JSON, as networkx, d3 and NetJSON write it: a list of `nodes`, and one of `links` or `edges`.

use std::collections::BTreeMap;

use foldhash::HashSet;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::declarations::{Attributes, Declarations, clean};
use super::further_graphs;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::file::line_at;

const DEEPEST: u64 = 200;

/// An object with its keys in lower case and its values unparsed.
type Object<'a> = BTreeMap<String, &'a RawValue>;

/// The text, so that a value can say on which line it stands.
#[derive(Clone, Copy)]
struct Document<'a>(&'a str);

pub fn read(text: &str) -> Result<Draft> {
    let strict = strict(text)?;
    let root = serde_json::from_str(&strict)
        .map_err(|error| Error::input(format!("the JSON is damaged or cut off: {error}")))?;
    let document = Document(&strict);
    let mut graph = document.object(root, "node-link JSON")?;
    let mut further = 0;
    if let Some(collection) = graph.get("collection") {
        let members =
            document.list(collection)?.into_iter().map(|member| document.object(member, "a member of the collection"));
        let graphs: Vec<Object> = members
            .filter(|member| member.as_ref().map_or(true, |found| found.contains_key("links")))
            .collect::<Result<_>>()?;
        further = graphs.len().saturating_sub(1) as u64;
        graph = graphs.into_iter().next().unwrap_or_default();
    }
    let mut draft = document.graph(&graph)?;
    draft.notes.extend(further_graphs(further));
    Ok(draft)
}

/// Undoes what Python and people add to JSON: `NaN`, `Infinity`, `//` comments and trailing commas.
fn strict(text: &str) -> Result<String> {
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    let mut depth = 0u64;
    while let Some(at) = rest.find(['"', '/', 'N', 'I', '[', '{', ']', '}']) {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        let mut length = 1;
        let mut replacement = None;
        match rest.as_bytes() {
            [b'"', string @ ..] => {
                let mut escaped = false;
                let closes = |&byte: &u8| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = byte == b'\\';
                        byte == b'"'
                    }
                };
                length = string.iter().position(closes).map_or(rest.len(), |end| end + 2);
            }
            [b'/', b'/', ..] => (length, replacement) = (rest.find('\n').unwrap_or(rest.len()), Some("")),
            [b'[' | b'{', ..] => {
                depth += 1;
                limits::at_most(DEEPEST, depth as f64, "levels of nesting")?;
            }
            [b']' | b'}', ..] => {
                depth = depth.saturating_sub(1);
                if let Some(comma) = out.trim_end().strip_suffix(',').map(str::len) {
                    out.replace_range(comma..=comma, " ");
                }
            }
            _ => {
                if let Some(word) = ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word)) {
                    out.truncate(out.strip_suffix('-').map_or(out.len(), str::len));
                    length = word.len();
                    replacement = Some("null");
                }
            }
        }
        out.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    Ok(out + rest)
}

/// A string, or a number in its plainest spelling. Anything else names no station.
fn scalar(value: &RawValue) -> Option<String> {
    let text = value.get();
    match text.as_bytes().first()? {
        b'"' => serde_json::from_str::<String>(text).ok().map(|string| clean(&string)),
        b'-' | b'0'..=b'9' => Some(text.strip_suffix(".0").unwrap_or(text).to_owned()),
        // networkx writes a tuple, such as a grid's (0, 1), as a list.
        b'[' => serde_json::from_str::<serde_json::Value>(text).ok().map(|list| list.to_string()),
        _ => None,
    }
}

impl<'a> Document<'a> {
    fn offset(self, value: &RawValue) -> usize {
        value.get().as_ptr().addr() - self.0.as_ptr().addr()
    }

    fn error(self, value: &RawValue, error: Error) -> Error {
        error.on_line(line_at(self.0, self.offset(value)))
    }

    fn parse<T: Deserialize<'a>>(self, value: &'a RawValue, complaint: impl FnOnce() -> String) -> Result<T> {
        serde_json::from_str(value.get()).map_err(|_| self.error(value, Error::input(complaint())))
    }

    fn object(self, value: &'a RawValue, what: &str) -> Result<Object<'a>> {
        let object: Object = self.parse(value, || format!("{what} must be an object, in braces"))?;
        Ok(object.into_iter().map(|(key, value)| (key.to_lowercase(), value)).collect())
    }

    fn list(self, value: &'a RawValue) -> Result<Vec<&'a RawValue>> {
        self.parse(value, || "nodes and links must be lists, in brackets".to_owned())
    }

    fn graph(self, graph: &Object<'a>) -> Result<Draft> {
        let links = match (graph.get("links"), graph.get("edges")) {
            (Some(links), None) | (None, Some(links)) => self.list(links)?,
            (Some(_), Some(_)) => refuse!("there are both \"links\" and \"edges\": delete one"),
            (None, None) => refuse!("there is no \"links\" or \"edges\", so this is not node-link JSON"),
        };
        let mut declared = Declarations::default();
        declared.draft.directed = graph.get("directed").is_some_and(|directed| directed.get() == "true");
        let links: Vec<_> = links
            .into_iter()
            .map(|link| Ok((self.ends(link, &mut declared.weighted)?, link)))
            .collect::<Result<_>>()?;
        let ends = || links.iter().flat_map(|(ends, _)| ends).map(String::as_str);
        let Some(nodes) = graph.get("nodes") else {
            links.iter().try_for_each(|([a, b], _)| declared.draft.link_labels(a, b))?;
            return declared.finish(self.0, false);
        };
        let nodes: Vec<_> =
            self.list(nodes)?.into_iter().map(|node| Ok((self.node(node)?, node))).collect::<Result<_>>()?;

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
        for ([a, b], link) in &links {
            let linked = match (a.parse::<u32>(), b.parse::<u32>()) {
                (Ok(a), Ok(b)) if by_position => declared.draft.link(a, b),
                _ => declared.link([a, b], self.offset(link)),
            };
            linked.map_err(|error| self.error(link, error))?;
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
        object
            .iter()
            .filter_map(|(key, value)| Some((key, scalar(value)?)))
            .for_each(|(key, value)| attributes.set(key, &value));
        Ok((object.get("id").and_then(|id| scalar(id)), attributes))
    }

    fn ends(self, link: &'a RawValue, weighted: &mut bool) -> Result<[String; 2]> {
        let ends = if link.get().starts_with('[') {
            let list = self.list(link)?;
            *weighted |= list.len() > 2;
            [list.first().copied(), list.get(1).copied()]
        } else {
            let object = self.object(link, "a link")?;
            *weighted |= ["weight", "value", "cost"].iter().any(|key| object.contains_key(*key));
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
            [Some(source), Some(target)] => Ok([source, target]),
            _ => Err(self.error(link, Error::input("a link needs a source and a target"))),
        }
    }
}

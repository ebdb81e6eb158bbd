//! GraphML. Stations go by their ids, unless those are just `n0`, `n1`, ... and each has a name.

use std::borrow::Cow;

use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::declarations::{Attributes, Declarations};
use super::{further_graphs, miscount};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::file::line_at;
use crate::text::words::quoted;

const DEEPEST: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Root,
    Graph,
    Node(u32),
    Edge,
    /// One of a node's attributes.
    Data(u32),
    Other,
}

#[derive(Default)]
struct Parser {
    declared: Declarations,
    open: Vec<Element>,
    /// The attribute that each key stands for, in lower case.
    keys: HashMap<String, String>,
    /// The attribute that is being read, and its text so far.
    data: (String, String),
    graphs: u64,
    nested: bool,
    /// What `parse.nodes` and `parse.edges` declare.
    counts: [Option<u64>; 2],
}

pub fn read(text: &str) -> Result<Draft> {
    let mut reader = Reader::from_str(text);
    let mut parser = Parser::default();
    reader.config_mut().expand_empty_elements = true;
    loop {
        let offset = reader.buffer_position() as usize;
        let handled = match reader.read_event() {
            Ok(Event::Eof) => break,
            Ok(event) => parser.handle(event, offset),
            Err(error) => Err(damaged(error)),
        };
        handled.map_err(|error| error.on_line(line_at(text, offset)))?;
    }
    if !parser.open.is_empty() {
        refuse!("the file ends before its last tags are closed: it is cut off");
    }
    parser.finish(text)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the XML is damaged or cut off: {}", cause.to_string().chars().take(160).collect::<String>()))
}

fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Result<Option<Cow<'a, str>>> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if attribute.key.as_ref().eq_ignore_ascii_case(name) {
            return attribute.normalized_value(XmlVersion::Implicit1_0).map(Some).map_err(damaged);
        }
    }
    Ok(None)
}

fn required<'a>(tag: &'a BytesStart, name: &str) -> Result<Cow<'a, str>> {
    attribute(tag, name)?.ok_or_else(|| Error::input(format!("<{}> has no {name}", tag.local_name().as_ref())))
}

impl Parser {
    fn handle(&mut self, event: Event, offset: usize) -> Result<()> {
        let in_data = matches!(self.open.last(), Some(Element::Data(_)));
        match event {
            Event::Start(tag) => {
                limits::at_most(DEEPEST as u64, self.open.len() as f64, "levels of nesting")?;
                let element = self.start(&tag, offset)?;
                self.open.push(element);
            }
            Event::End(_) => {
                if let Some(Element::Data(station)) = self.open.pop()
                    && let Some(attributes) = self.declared.attributes(station)
                {
                    attributes.set(&self.data.0, &self.data.1);
                }
            }
            Event::Text(text) if in_data => self.data.1.push_str(&text.xml10_content()),
            Event::CData(text) if in_data => self.data.1.push_str(&text.xml10_content()),
            Event::GeneralRef(name) if in_data => {
                let escaped = format!("&{};", name.xml10_content());
                self.data.1.push_str(&quick_xml::escape::unescape(&escaped).unwrap_or(Cow::Borrowed(&escaped)));
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: &BytesStart, offset: usize) -> Result<Element> {
        let says = |name: &str, value: &str| {
            Ok::<_, Error>(attribute(tag, name)?.is_some_and(|found| found.eq_ignore_ascii_case(value)))
        };
        let parent = self.open.last().copied();
        let name = tag.local_name().as_ref().to_ascii_lowercase();
        Ok(match (parent, name.as_str()) {
            (None, "graphml") => Element::Root,
            (None, _) => refuse!("this XML begins with {}, and is not GraphML", quoted(&format!("<{name}>"))),
            (Some(Element::Root), "key") => {
                let id = required(tag, "id")?;
                let name = attribute(tag, "attr.name")?.unwrap_or(id.clone());
                self.keys.insert(id.into_owned(), name.to_lowercase());
                Element::Other
            }
            (Some(Element::Root), "graph") if self.graphs > 0 => {
                self.graphs += 1;
                Element::Other
            }
            (Some(Element::Root | Element::Node(_) | Element::Edge), "graph") => {
                self.declared.draft.directed |= says("edgedefault", "directed")?;
                if std::mem::replace(&mut self.graphs, 1) > 0 {
                    self.nested = true;
                } else {
                    let count = |name: &str| Ok::<_, Error>(attribute(tag, name)?.and_then(|count| count.parse().ok()));
                    self.counts = [count("parse.nodes")?, count("parse.edges")?];
                }
                Element::Graph
            }
            (Some(Element::Graph), "node") => {
                Element::Node(self.declared.station(&required(tag, "id")?, Attributes::default())?)
            }
            (Some(Element::Graph), "edge") => {
                self.declared.draft.directed |= says("directed", "true")?;
                self.declared.weighted |= attribute(tag, "weight")?.is_some();
                self.declared.link([&required(tag, "source")?, &required(tag, "target")?], offset)?;
                Element::Edge
            }
            (Some(Element::Graph), "hyperedge") => refuse!("a hyperedge is no radio link: replace it with edges"),
            (Some(Element::Node(_) | Element::Edge), "data") => {
                let key = attribute(tag, "key")?.unwrap_or_default();
                self.data = (self.keys.get(key.as_ref()).cloned().unwrap_or_else(|| key.to_lowercase()), String::new());
                self.declared.weighted |= parent == Some(Element::Edge) && self.data.0 == "weight";
                if let Some(Element::Node(station)) = parent { Element::Data(station) } else { Element::Other }
            }
            (Some(Element::Root | Element::Node(_) | Element::Edge), "node" | "edge") => {
                refuse!("<{name}> stands outside a <graph>")
            }
            _ => Element::Other,
        })
    }

    fn finish(self, text: &str) -> Result<Draft> {
        let found = [(self.declared.stations(), "station"), (self.declared.draft.entries(), "link")];
        for (declared, (found, noun)) in self.counts.into_iter().zip(found) {
            if let Some(declared) = declared.filter(|&declared| declared != found && !self.nested) {
                return Err(miscount(declared, noun, found));
            }
        }
        let is_generated = |id: &str| id.strip_prefix('n').is_some_and(|number| number.parse::<u64>().is_ok());
        let generated = self.declared.draft.labels().iter().all(is_generated);
        let mut draft = self.declared.finish(text, generated)?;
        draft.notes.extend(further_graphs(self.graphs.saturating_sub(1)));
        draft.notes.extend(self.nested.then(|| "flattened the nested graphs: each group is a station too".to_owned()));
        Ok(draft)
    }
}

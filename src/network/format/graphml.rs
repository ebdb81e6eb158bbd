//! GraphML. Stations go by their ids, unless those are just `n0`, `n1`, ... and each has a name.

use foldhash::HashMap;
use quick_xml::events::BytesStart;

use super::declarations::{Attributes, Declarations};
use super::xml::{self, Step, attribute, required};
use super::{further_graphs, miscount};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::wanted::Wanted;
use crate::text::words::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Root,
    Key,
    /// The value of a key wherever an element gives none.
    Default,
    /// A graph, with the default direction that holds again once it has closed.
    Graph(Option<bool>),
    Node(u32),
    Edge,
    /// An attribute of the node with this number, or of an edge if there is no number.
    Data(Option<u32>),
    Other,
}

struct Edge {
    ends: [u32; 2],
    offset: usize,
    attributes: Vec<(String, String)>,
    is_two_way: bool,
}

#[derive(Default)]
struct Parser {
    declared: Declarations,
    open: Vec<Element>,
    /// The attribute that each key stands for, in lower case.
    keys: HashMap<String, String>,
    /// Whether the open key applies to edges.
    is_key_of_edges: bool,
    edge_defaults: Vec<(String, String)>,
    /// The attribute that is being read, and its text so far.
    data: (String, String),
    /// The `<edge>` elements that have been opened and not yet closed.
    edges: Vec<Edge>,
    /// Whether edges are one-way unless they say otherwise, if the graph says.
    is_directed: Option<bool>,
    /// The two-way edges of a graph that has one-way ones too.
    two_way: Vec<Edge>,
    graphs: u64,
    nested: bool,
    /// The numbers of stations and of links that the graph's `parse.nodes` and `parse.edges` declare.
    counts: [Option<u64>; 2],
}

pub fn read(text: &str, wanted: &Wanted) -> Result<Draft> {
    let mut parser = Parser { declared: Declarations::new(wanted), ..Parser::default() };
    xml::walk(text, |step| parser.handle(step))?;
    parser.finish(text)
}

impl Parser {
    fn handle(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Open(tag, offset) => {
                let element = self.start(tag, offset)?;
                self.open.push(element);
            }
            Step::Text(text) if matches!(self.open.last(), Some(Element::Data(_) | Element::Default)) => {
                self.data.1.push_str(text)
            }
            Step::Text(_) => {}
            Step::Close => match self.open.pop() {
                Some(Element::Data(Some(station))) => {
                    if let Some(attributes) = self.declared.attributes(station) {
                        attributes.set(&self.data.0, &self.data.1);
                    }
                }
                Some(Element::Graph(outer)) => self.is_directed = outer,
                Some(Element::Default) => self.edge_defaults.push(std::mem::take(&mut self.data)),
                Some(Element::Data(None)) => {
                    if let Some(edge) = self.edges.last_mut() {
                        edge.attributes.retain(|(name, _)| *name != self.data.0);
                        edge.attributes.push(std::mem::take(&mut self.data));
                    }
                }
                Some(Element::Edge) => {
                    let Some(edge) = self.edges.pop() else { return Ok(()) };
                    self.declared.links.add(edge.ends, edge.offset, &edge.attributes)?;
                    let wanted = &self.declared.links.wanted;
                    let may_be_directed = wanted.directed.unwrap_or(wanted.has_values());
                    self.two_way.extend((edge.is_two_way && may_be_directed).then_some(edge));
                }
                _ => {}
            },
        }
        Ok(())
    }

    fn start(&mut self, tag: &BytesStart, offset: usize) -> Result<Element> {
        let says = |name: &str, value: &str| {
            Ok::<_, Error>(attribute(tag, name)?.is_some_and(|found| found.eq_ignore_ascii_case(value)))
        };
        let parent = self.open.last().copied();
        let name = xml::name(tag);
        Ok(match (parent, name.as_str()) {
            (None, "graphml") => Element::Root,
            (None, _) => refuse!("this XML begins with {}, and is not GraphML", quoted(&format!("<{name}>"))),
            (Some(Element::Root), "key") => {
                let id = required(tag, "id")?;
                let name = attribute(tag, "attr.name")?.unwrap_or(id.clone());
                self.data = (name.to_lowercase(), String::new());
                self.is_key_of_edges = attribute(tag, "for")?.is_none_or(|kind| ["edge", "all"].contains(&&*kind));
                self.keys.insert(id.into_owned(), self.data.0.clone());
                Element::Key
            }
            (Some(Element::Key), "default") if self.is_key_of_edges => Element::Default,
            (Some(Element::Root), "graph") if self.graphs > 0 => {
                self.graphs += 1;
                Element::Other
            }
            (Some(Element::Root | Element::Node(_) | Element::Edge), "graph") => {
                self.declared.draft.directed |= says("edgedefault", "directed")?;
                let own = attribute(tag, "edgedefault")?.map(|kind| kind.eq_ignore_ascii_case("directed"));
                let outer = std::mem::replace(&mut self.is_directed, own);
                if std::mem::replace(&mut self.graphs, 1) > 0 {
                    self.nested = true;
                } else {
                    let count = |name: &str| Ok::<_, Error>(attribute(tag, name)?.and_then(|count| count.parse().ok()));
                    self.counts = [count("parse.nodes")?, count("parse.edges")?];
                }
                Element::Graph(if parent == Some(Element::Root) { own } else { outer })
            }
            (Some(Element::Graph(_)), "node") => {
                Element::Node(self.declared.station(&required(tag, "id")?, Attributes::default())?)
            }
            (Some(Element::Graph(_)), "edge") => {
                let is_one_way = says("directed", "true")? || says("directed", "1")?;
                self.declared.draft.directed |= is_one_way;
                self.declared.links.has_weights |= attribute(tag, "weight")?.is_some();
                let ends = self.declared.link([&required(tag, "source")?, &required(tag, "target")?], offset)?;
                let is_two_way = says("directed", "false")?
                    || says("directed", "0")?
                    || (self.is_directed == Some(false) && !is_one_way);
                self.edges.push(Edge { ends, offset, attributes: self.edge_defaults.clone(), is_two_way });
                Element::Edge
            }
            (Some(Element::Graph(_)), "hyperedge") => refuse!("a hyperedge is no radio link: replace it with edges"),
            (Some(Element::Node(_) | Element::Edge), "data") => {
                let key = attribute(tag, "key")?.unwrap_or_default();
                self.data = (self.keys.get(key.as_ref()).cloned().unwrap_or_else(|| key.to_lowercase()), String::new());
                Element::Data(if let Some(Element::Node(station)) = parent { Some(station) } else { None })
            }
            (Some(Element::Root | Element::Node(_) | Element::Edge), "node" | "edge") => {
                refuse!("<{name}> stands outside a <graph>")
            }
            _ => Element::Other,
        })
    }

    fn finish(mut self, text: &str) -> Result<Draft> {
        let found = [(self.declared.stations(), "station"), (self.declared.draft.entries(), "link")];
        for (declared, (found, noun)) in self.counts.into_iter().zip(found) {
            if let Some(declared) = declared.filter(|&declared| declared != found && !self.nested) {
                return Err(miscount(declared, noun, found));
            }
        }
        self.declared.draft.two_way = self.is_directed == Some(false) && !self.declared.draft.directed;
        self.declared.draft.direction_is_guessed = self.is_directed.is_none() && !self.declared.draft.directed;
        for Edge { ends: [from, to], offset, attributes, .. } in std::mem::take(&mut self.two_way) {
            if !self.declared.draft.two_way {
                self.declared.draft.link(to, from)?;
                self.declared.links.add([to, from], offset, &attributes)?;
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

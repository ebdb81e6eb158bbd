//! GML: nested lists of keys and values. Stations go by their labels if each has its own, and otherwise by id.

use std::borrow::Cow;

use super::declarations::{Attributes, Declarations};
use super::further_graphs;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::network::wanted::Wanted;
use crate::text::file::line_at;
use crate::text::words::quoted;

const DEEPEST: usize = 200;
const MOST_KEYS: u64 = 100_000;

enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

#[derive(Clone, Copy, PartialEq)]
enum List {
    Graph,
    Node,
    Edge,
    /// A node's `graphics`, which hold its position.
    Graphics,
    Other,
}

#[derive(Default)]
struct Parser<'a> {
    text: &'a str,
    offset: usize,
    declared: Declarations,
    open: Vec<List>,
    graphs: u64,
    /// The keys and values of the node or edge that is being read.
    pairs: Vec<(&'a str, Cow<'a, str>)>,
}

pub fn read(text: &str, wanted: &Wanted) -> Result<Draft> {
    let mut parser = Parser { text, declared: Declarations::new(wanted), ..Parser::default() };
    parser.parse().map_err(|error| error.on_line(line_at(text, parser.offset)))?;
    if parser.graphs == 0 {
        refuse!("there is no graph [ ... ], so this is not GML");
    }
    let mut draft = parser.declared.finish(text, true)?;
    draft.two_way = !draft.directed;
    draft.notes.extend(further_graphs(parser.graphs - 1));
    Ok(draft)
}

impl<'a> Parser<'a> {
    fn parse(&mut self) -> Result<()> {
        const CUT_OFF: &str = "the file ends before its last lists are closed: it is cut off";
        loop {
            let key = match self.token()? {
                None if self.open.is_empty() => return Ok(()),
                None => refuse!("{CUT_OFF}"),
                Some(Token::Close) => {
                    self.close()?;
                    continue;
                }
                Some(Token::Word(key)) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
                Some(Token::Word(text) | Token::Quoted(text)) => {
                    refuse!("{} stands where GML needs a key", quoted(text))
                }
                Some(Token::Open) => refuse!("a list has no key"),
            };
            match self.token()? {
                Some(Token::Open) => self.open(&key.to_lowercase())?,
                Some(Token::Word(value)) => self.set(key, value.into())?,
                Some(Token::Quoted(value)) => self.set(key, html_escape::decode_html_entities(value))?,
                Some(Token::Close) => refuse!("the key {} has no value", quoted(key)),
                None => refuse!("{CUT_OFF}"),
            }
        }
    }

    fn token(&mut self) -> Result<Option<Token<'a>>> {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
        }
        self.offset = self.text.len() - rest.len();
        let (token, length) = match rest.as_bytes() {
            [] => return Ok(None),
            [b'[', ..] => (Token::Open, 1),
            [b']', ..] => (Token::Close, 1),
            [b'"', ..] => {
                let length = rest[1..].find('"').ok_or_else(|| Error::input("a quote is never closed"))?;
                (Token::Quoted(&rest[1..=length]), length + 2)
            }
            _ => {
                let length = rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
        };
        self.offset += length;
        Ok(Some(token))
    }

    fn open(&mut self, key: &str) -> Result<()> {
        limits::at_most(DEEPEST as u64, self.open.len() as f64, "levels of nesting")?;
        self.graphs += u64::from(self.open.is_empty() && key == "graph");
        self.open.push(match (self.open.last(), key) {
            (None, "graph") if self.graphs == 1 => List::Graph,
            (Some(List::Graph), "node") => List::Node,
            (Some(List::Graph), "edge") => List::Edge,
            (Some(List::Node), "graphics") => List::Graphics,
            (None | Some(List::Node | List::Edge), "node" | "edge") => {
                refuse!("this {key} is not directly inside the graph: a bracket is wrong")
            }
            _ => List::Other,
        });
        Ok(())
    }

    fn set(&mut self, key: &'a str, value: Cow<'a, str>) -> Result<()> {
        match self.open.last() {
            Some(List::Graph) => self.declared.draft.directed |= key.eq_ignore_ascii_case("directed") && value == "1",
            Some(List::Node | List::Edge) => self.pairs.push((key, value)),
            Some(List::Graphics) if key.len() == 1 => self.pairs.push((key, value)),
            _ => {}
        }
        limits::at_most(MOST_KEYS, self.pairs.len() as f64, "keys in a node or an edge")
    }

    /// The value of one of GML's own keys. Another letter case, such as `ID`, counts if the exact key is absent.
    fn value(&self, key: &str) -> Result<Option<Cow<'a, str>>> {
        let is_exact = self.pairs.iter().any(|(found, _)| *found == key);
        let fits = |found: &str| if is_exact { found == key } else { found.eq_ignore_ascii_case(key) };
        let mut values = self.pairs.iter().filter(|(found, _)| fits(found)).map(|(_, value)| value.clone());
        let value = values.next();
        if values.next().is_some() {
            refuse!("{key} is given twice");
        }
        Ok(value)
    }

    fn close(&mut self) -> Result<()> {
        match self.open.pop() {
            None => refuse!("a bracket closes nothing"),
            Some(List::Node) => {
                let id = self.value("id")?.ok_or_else(|| Error::input("a node has no id"))?;
                let mut attributes = Attributes::default();
                // If a node has both `Label` and `label`, the key in lower case is set last, and so wins.
                self.pairs.sort_by_key(|(key, _)| !key.contains(char::is_uppercase));
                self.pairs.drain(..).for_each(|(key, value)| attributes.set(&key.to_lowercase(), &value));
                self.declared.station(&id, attributes).map(drop)
            }
            Some(List::Edge) => {
                let (Some(source), Some(target)) = (self.value("source")?, self.value("target")?) else {
                    refuse!("an edge needs a source and a target")
                };
                let ends = self.declared.link([&source, &target], self.offset)?;
                let attributes: Vec<_> = self.pairs.drain(..).map(|(key, value)| (Cow::from(key), value)).collect();
                self.declared.links.add(ends, self.offset, &attributes)
            }
            Some(_) => Ok(()),
        }
    }
}

//! GML: nested lists of keys and values. Stations go by their labels if each has its own, and otherwise by id.

use std::borrow::Cow;

use super::declarations::{Attributes, Declarations};
use super::further_graphs;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::file::line_at;
use crate::text::words::quoted;

const DEEPEST: usize = 200;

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
    /// Of the node or edge that is being read: its id, source and target.
    ids: [Option<Cow<'a, str>>; 3],
    attributes: Attributes,
}

pub fn read(text: &str) -> Result<Draft> {
    let mut parser = Parser { text, ..Parser::default() };
    parser.parse().map_err(|error| error.on_line(line_at(text, parser.offset)))?;
    if parser.graphs == 0 {
        refuse!("there is no graph [ ... ], so this is not GML");
    }
    let mut draft = parser.declared.finish(text, true)?;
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
                Some(Token::Word(key)) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                    key.to_lowercase()
                }
                Some(Token::Word(text) | Token::Quoted(text)) => {
                    refuse!("{} stands where GML needs a key", quoted(text))
                }
                Some(Token::Open) => refuse!("a list has no key"),
            };
            match self.token()? {
                Some(Token::Open) => self.open(&key)?,
                Some(Token::Word(value)) => self.set(&key, value.into())?,
                Some(Token::Quoted(value)) => {
                    self.set(&key, quick_xml::escape::unescape(value).unwrap_or(value.into()))?
                }
                Some(Token::Close) => refuse!("the key {} has no value", quoted(&key)),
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

    fn set(&mut self, key: &str, value: Cow<'a, str>) -> Result<()> {
        let id = match (self.open.last(), key) {
            (Some(List::Node), "id") => 0,
            (Some(List::Edge), "source") => 1,
            (Some(List::Edge), "target") => 2,
            (list, _) => {
                self.declared.draft.directed |= list == Some(&List::Graph) && key == "directed" && value == "1";
                self.declared.weighted |= list == Some(&List::Edge) && ["weight", "value"].contains(&key);
                if list == Some(&List::Node) || (list == Some(&List::Graphics) && key.len() == 1) {
                    self.attributes.set(key, &value);
                }
                return Ok(());
            }
        };
        if self.ids[id].replace(value).is_some() {
            refuse!("{key} is given twice");
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        match self.open.pop() {
            None => refuse!("a bracket closes nothing"),
            Some(List::Node) => {
                let id = self.ids[0].take().ok_or_else(|| Error::input("a node has no id"))?;
                self.declared.station(&id, std::mem::take(&mut self.attributes)).map(drop)
            }
            Some(List::Edge) => match std::mem::take(&mut self.ids) {
                [_, Some(source), Some(target)] => self.declared.link([&source, &target], self.offset),
                _ => refuse!("an edge needs a source and a target"),
            },
            Some(_) => Ok(()),
        }
    }
}

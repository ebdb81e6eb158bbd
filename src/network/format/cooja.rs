//! A simulation of Cooja: motes with ids and positions, and a radio medium that lists its arcs or has a range.

use super::declarations::{Attributes, Declarations};
use super::xml::{self, Step, attribute};
use super::{Hints, sites};
use crate::error::{Error, Result, refuse};
use crate::network::{Draft, labels};
use crate::text::words::quoted;

#[derive(Default)]
struct Mote {
    id: Option<String>,
    position: [Option<f64>; 3],
}

/// One arc of the `DirectedGraphMedium`.
#[derive(Default)]
struct Edge {
    ends: [Option<String>; 2],
    qualities: Vec<(String, String)>,
    offset: usize,
}

#[derive(Default)]
struct Parser {
    /// The names of the open elements, and the text of each so far.
    open: Vec<(String, String)>,
    motes: Vec<Mote>,
    edges: Vec<Edge>,
    /// The name of its class, without the package.
    medium: String,
    /// What the medium says of itself, such as `transmitting_range`.
    settings: Vec<(String, f64)>,
}

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    let mut parser = Parser::default();
    xml::walk(text, |step| parser.handle(step))?;
    if parser.motes.is_empty() {
        refuse!("there is no <mote> in a <simulation>, so this is not a simulation of Cooja");
    }
    let mut declared = Declarations::default();
    for (number, mote) in (1u64..).zip(&parser.motes) {
        declared.station(&mote.id.clone().unwrap_or_else(|| number.to_string()), Attributes::default())?;
    }
    if parser.medium == "DirectedGraphMedium" && hints.range.is_none() {
        parser.listed(declared, text)
    } else {
        parser.by_range(declared.finish(text, false)?, hints)
    }
}

fn number(name: &str, text: &str) -> Result<f64> {
    labels::value(text).ok_or_else(|| Error::input(format!("{name} should be a number, not {}", quoted(text))))
}

impl Parser {
    /// Whether the open elements end in these, within the simulation: its plugins have motes too.
    fn is_in(&self, path: &[&str]) -> bool {
        let names = self.open.iter().map(|(name, _)| name.as_str());
        names.clone().nth(1) == Some("simulation") && names.rev().take(path.len()).eq(path.iter().rev().copied())
    }

    fn handle(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Open(tag, offset) => {
                self.open.push((xml::name(tag), String::new()));
                if self.is_in(&["simulation", "mote"]) || self.is_in(&["motetype", "mote"]) {
                    self.motes.push(Mote::default());
                } else if self.is_in(&["radiomedium", "edge"]) {
                    self.edges.push(Edge { offset, ..Edge::default() });
                } else if self.is_in(&["mote", "interface_config", "pos"]) {
                    for axis in ["x", "y", "z"] {
                        attribute(tag, axis)?.map_or(Ok(()), |value| self.describe_mote(axis, &value))?;
                    }
                }
            }
            Step::Text(text) => self.open.last_mut().into_iter().for_each(|(_, so_far)| so_far.push_str(text)),
            Step::Close => {
                let (name, text) = self.open.pop().unwrap_or_default();
                self.close(name, text.trim())?;
            }
        }
        Ok(())
    }

    fn close(&mut self, name: String, text: &str) -> Result<()> {
        if self.is_in(&["mote", "interface_config"]) {
            self.describe_mote(&name, text)?;
        } else if self.is_in(&["simulation"]) && name == "radiomedium" {
            self.medium = text.rsplit('.').next().unwrap_or("").to_owned();
        } else if self.is_in(&["radiomedium"]) {
            self.settings.extend(labels::value(text).map(|value| (name, value)));
        } else if (self.is_in(&["radiomedium", "edge"]) || self.is_in(&["radiomedium", "edge", "dest"]))
            && let Some(edge) = self.edges.last_mut()
        {
            match name.as_str() {
                "source" => edge.ends[0] = Some(text.to_owned()),
                "radio" => edge.ends[1] = Some(text.to_owned()),
                _ => edge.qualities.push((name, text.to_owned())),
            }
        }
        Ok(())
    }

    fn describe_mote(&mut self, name: &str, text: &str) -> Result<()> {
        let Some(mote) = self.motes.last_mut() else { return Ok(()) };
        if let Some(axis) = ["x", "y", "z"].iter().position(|&axis| axis == name) {
            mote.position[axis] = Some(number(name, text)?);
        } else if name == "id" {
            mote.id = Some(text.to_owned());
        }
        Ok(())
    }

    fn listed(&self, mut declared: Declarations, text: &str) -> Result<Draft> {
        declared.draft.directed = true;
        for edge in &self.edges {
            let [Some(from), Some(to)] = &edge.ends else {
                let line = crate::text::file::line_at(text, edge.offset);
                return Err(Error::input("an <edge> needs a <source>, and a <radio> in its <dest>").on_line(line));
            };
            declared.link([from, to], edge.offset)?;
            edge.qualities.iter().for_each(|(name, value)| declared.describe_link(name, value));
        }
        declared.finish(text, false)
    }

    fn setting(&self, name: &str) -> Option<f64> {
        self.settings.iter().find(|(known, _)| known == name).map(|&(_, value)| value)
    }

    fn by_range(&self, mut draft: Draft, hints: &Hints) -> Result<Draft> {
        for (station, mote) in (0..).zip(&self.motes) {
            let [Some(x), Some(y), z] = mote.position else {
                refuse!("the mote {} has no position", quoted(draft.labels().get(station)))
            };
            draft.positions.push([x, y, z.unwrap_or(0.0)]);
        }
        let own_range = self.setting("transmitting_range").filter(|&range| range > 0.0 && range < 1e100);
        let Some(range) = hints.range.or(own_range) else {
            refuse!("the radio medium {} has no range: pass --range R to link the motes within R", quoted(&self.medium))
        };
        if hints.range.is_none() {
            draft.notes.push(format!(
                "linked the motes within the transmitting range of {range}, and ignored the rest of the medium"
            ));
        }
        sites::link(draft, &Hints { range: Some(range), ..hints.clone() }, false)
    }
}

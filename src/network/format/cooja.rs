//! A simulation of Cooja: motes with ids and positions, and a radio medium that lists its arcs or has a range.

use super::declarations::{Attributes, Declarations};
use super::xml::{self, Step, attribute};
use super::{Hints, sites};
use crate::error::{Error, Result, refuse};
use crate::network::measures::{DELIVERY, NO_VALUES};
use crate::network::{Draft, labels};
use crate::text::file::line_at;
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
    let mut declared = Declarations::new(&hints.links);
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
                let line = line_at(text, edge.offset);
                return Err(Error::input("an <edge> needs a <source>, and a <radio> in its <dest>").on_line(line));
            };
            let mut enter = || {
                let ends = declared.link([from, to], edge.offset)?;
                let mut values = NO_VALUES;
                edge.qualities.iter().try_for_each(|(name, value)| declared.describe_link(name, value, &mut values))?;
                declared.measure(ends, values)
            };
            enter().map_err(|error| error.on_line(line_at(text, edge.offset)))?;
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
        let medium = hints.links.name(DELIVERY).map(|name| self.losses(name, &mut draft)).transpose()?;
        if hints.range.is_none() && medium.is_none() {
            let rest = "--delivery ratio takes the medium's losses and interference too";
            draft.notes.push(format!("linked the motes within the transmitting range of {range} ({rest})"));
        }
        let mut draft = sites::link(draft, &Hints { range: Some(range), ..hints.clone() }, false)?;
        draft.reach.iter_mut().for_each(|reach| reach.medium = medium);
        Ok(draft)
    }

    /// The delivery at the end of the range, and the range of interference.
    fn losses(&self, name: &str, draft: &mut Draft) -> Result<(f64, f64)> {
        if self.medium != "UDGM" || !["ratio", "success_ratio_rx"].contains(&name) {
            refuse!("only the media UDGM and DirectedGraphMedium have deliveries, under the name ratio");
        }
        let ratio = |name: &str| match self.setting(name).unwrap_or(1.0) {
            ratio @ 0.0..=1.0 => Ok(ratio),
            ratio => refuse!("{name} is {ratio}, which is outside 0 to 1"),
        };
        let sent = ratio("success_ratio_tx")?;
        let advice = format!("success_ratio_tx is {sent}: for that, give --channel a sender_loss of {:.6}", 1.0 - sent);
        draft.notes.extend((sent < 1.0).then_some(advice));
        Ok((ratio("success_ratio_rx")?, self.setting("interference_range").unwrap_or(0.0)))
    }
}

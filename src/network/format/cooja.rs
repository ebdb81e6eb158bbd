//! A simulation of Cooja: motes with ids and positions, and a radio medium that lists its arcs or has a range.

use std::collections::BTreeSet;

use super::declarations::{Attributes, Declarations};
use super::xml::{self, Step, attribute};
use super::{Hints, sites};
use crate::error::{Error, Result, refuse};
use crate::network::medium::Medium;
use crate::network::wanted::{DELIVERY, Wanted};
use crate::network::{Draft, labels};
use crate::text::file::line_at;
use crate::text::words::quoted;

/// The values that Cooja gives an edge for the attributes that the edge leaves out.
const EDGE_DEFAULTS: [(&str, &str); 3] = [("ratio", "1"), ("signal", "-10"), ("lqi", "105")];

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

impl Edge {
    /// The radio channel, unless the edge is on all of them.
    fn channel(&self) -> Option<u64> {
        self.qualities.iter().rfind(|(name, _)| name == "channel")?.1.parse().ok()
    }
}

#[derive(Default)]
struct Parser {
    /// The names of the open elements, and the text of each so far.
    open: Vec<(String, String)>,
    motes: Vec<Mote>,
    edges: Vec<Edge>,
    medium: Medium,
}

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    let mut parser = Parser::default();
    xml::walk(text, |step| parser.handle(step))?;
    if parser.motes.is_empty() {
        refuse!("there is no <mote> in a <simulation>, so this is not a simulation of Cooja");
    }
    let is_listed = parser.medium.name == "DirectedGraphMedium" && hints.range.is_none();
    let (wanted, channel) = if is_listed { without_channel(&hints.links) } else { Default::default() };
    let mut declared = Declarations::new(&wanted);
    for (number, mote) in (1u64..).zip(&parser.motes) {
        declared.station(&mote.id.clone().unwrap_or_else(|| number.to_string()), Attributes::default())?;
    }
    if is_listed {
        parser.listed(declared, channel, text)
    } else {
        parser.by_range(declared.finish(text, false)?, hints)
    }
}

/// Takes the number of a radio channel off a name such as `ratio.26`.
fn without_channel(wanted: &Wanted) -> (Wanted, Option<u64>) {
    let mut wanted = wanted.clone();
    let mut channel = None;
    for name in wanted.names.iter_mut().flatten() {
        let parts = name.split_once('.').filter(|(attribute, _)| ["ratio", "signal"].contains(attribute));
        if let Some((attribute, Ok(number))) = parts.map(|(attribute, number)| (attribute.to_owned(), number.parse())) {
            channel = Some(number);
            *name = attribute;
        }
    }
    (wanted, channel)
}

fn number(name: &str, text: &str) -> Result<f64> {
    labels::value(text).ok_or_else(|| Error::input(format!("{name} should be a number, not {}", quoted(text))))
}

impl Parser {
    /// Whether the open elements end in `path` and lie within `<simulation>`. Cooja's plugins have motes too.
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
            self.medium.name = text.rsplit('.').next().unwrap_or("").to_owned();
        } else if self.is_in(&["radiomedium"]) {
            let name = if name == "success_ratio" { "success_ratio_tx".to_owned() } else { name };
            self.medium
                .settings
                .extend(labels::value(text).or((text == "true").then_some(1.0)).map(|value| (name, value)));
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

    /// A radio hears only the edges on its own channel, so one channel is read: by default the highest, as in Contiki.
    fn choose_channel(&self, asked: Option<u64>, draft: &mut Draft) -> Result<Option<u64>> {
        let channels: BTreeSet<u64> = self.edges.iter().filter_map(Edge::channel).collect();
        let listed = channels.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
        match (asked, channels.first(), channels.last()) {
            (Some(asked), Some(_), _) if !channels.contains(&asked) => {
                refuse!("no edge is on channel {asked}; the channels are {listed}")
            }
            (None, Some(lowest), Some(highest)) if lowest != highest => draft.notes.push(format!(
                "the edges are on the channels {listed}: read channel {highest} (‹delivery=ratio.{lowest}› reads channel {lowest})"
            )),
            _ => {}
        }
        Ok(asked.or(channels.last().copied()))
    }

    fn listed(&self, mut declared: Declarations, channel: Option<u64>, text: &str) -> Result<Draft> {
        declared.draft.directed = true;
        let channel = self.choose_channel(channel, &mut declared.draft)?;
        for edge in self.edges.iter().filter(|edge| edge.channel().is_none() || edge.channel() == channel) {
            let on_its_line = |error: Error| error.on_line(line_at(text, edge.offset));
            let [Some(from), Some(to)] = &edge.ends else {
                return Err(on_its_line(Error::input("an <edge> needs a <source>, and a <radio> in its <dest>")));
            };
            let ends = declared.link([from, to], edge.offset).map_err(on_its_line)?;
            let given = edge.qualities.iter().map(|(name, value)| (name.as_str(), value.as_str()));
            declared.links.add(ends, edge.offset, &EDGE_DEFAULTS.into_iter().chain(given).collect::<Vec<_>>())?;
        }
        declared.finish(text, false)
    }

    fn by_range(&self, mut draft: Draft, hints: &Hints) -> Result<Draft> {
        for (station, mote) in (0..).zip(&self.motes) {
            let [Some(x), Some(y), z] = mote.position else {
                refuse!("the mote {} has no position", quoted(draft.labels().get(station)))
            };
            draft.positions.push([x, y, z.unwrap_or(0.0)]);
        }
        let reach = self.medium.reach(hints.range, hints.links.name(DELIVERY), &mut draft)?;
        sites::link_by(draft, reach, hints, false)
    }
}

//! A program's parameters, and what it assumes beyond the paper's model.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use crate::program::Program;
use crate::program::syntax::Attribute;
use crate::report::text::entry;
use crate::store::ProtocolFacts;

/// Something that a program can assume: its key in JSON, its description, and the test for it.
type Assumption = (&'static str, &'static str, fn(&Program) -> bool);

const ASSUMPTIONS: [Assumption; 9] = [
    ("collision_detection", "collision detection or carrier sense (radio.busy, radio.sense)", |program| {
        program.source.senses()
    }),
    ("ids", "a unique id for each station (radio.id)", |program| program.source.reads(Attribute::Id)),
    ("n", "knowledge of the number of stations (radio.n)", |program| program.source.reads(Attribute::Stations)),
    ("D", "knowledge of the source's eccentricity (radio.D)", |program| program.source.reads(Attribute::Eccentricity)),
    ("delta", "knowledge of the largest degree (radio.delta)", |program| program.source.reads(Attribute::Delta)),
    ("degree", "knowledge of a station's own degree (radio.degree)", |program| program.source.reads(Attribute::Degree)),
    ("strength", "the strength of a received packet (radio.strength)", |program| {
        program.source.reads(Attribute::Strength)
    }),
    ("clock", "a clock that all stations share (radio.now)", |program| program.source.reads(Attribute::Now)),
    ("long_packets", "packets that last several rounds", |program| program.code.has_long_packets()),
];

#[derive(Clone, Debug)]
pub struct ProgramReport(pub Program);

impl ProgramReport {
    fn assumptions(&self) -> impl Iterator<Item = Assumption> {
        ASSUMPTIONS.into_iter().filter(|(_, _, is_made)| is_made(&self.0))
    }

    pub fn object(&self, facts: &ProtocolFacts) -> Value {
        let default =
            |value: crate::program::Value| value.whole().map_or_else(|_| json!(value.real().ok()), Value::from);
        let parameters =
            self.0.source.parameters().iter().map(|parameter| (parameter.key.clone(), default(parameter.default)));
        json!({
            "protocol": facts,
            "defaults": parameters.collect::<serde_json::Map<_, _>>(),
            "assumes": self.assumptions().map(|(key, ..)| key).collect::<Vec<_>>(),
        })
    }
}

impl fmt::Display for ProgramReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let parameters = self
            .0
            .source
            .parameters()
            .iter()
            .map(|parameter| format!("{}, by default {}", parameter.key, parameter.default));
        list(f, "parameters", parameters.collect(), "none")?;
        let assumptions = self.assumptions().map(|(_, description, _)| description.to_owned());
        list(
            f,
            "assumes",
            assumptions.collect(),
            "no collision detection, no ids, no knowledge of the network, and no long packets",
        )
    }
}

fn list(f: &mut Formatter, subject: &str, items: Vec<String>, if_empty: &str) -> fmt::Result {
    entry(f, subject, items.first().map_or(if_empty, String::as_str))?;
    items.iter().skip(1).try_for_each(|item| entry(f, "", item))
}

//! What a protocol compiles to.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use super::digits::{aligned, probability};
use super::text::{describe_protocol, entry};
use crate::error::{Result, refuse};
use crate::limits;
use crate::protocol::{Compiled, Law, Protocol, Turnout, Window};
use crate::store::ProtocolFacts;
use crate::text::words::{counted, grouped};

/// A protocol's windows, lifetime and most energy for one size of network. It prints as text for people.
#[derive(Clone, Debug)]
pub struct ProtocolReport {
    facts: ProtocolFacts,
    compiled: Compiled,
}

impl ProtocolReport {
    /// Refuses parameters that do not fit this many stations.
    pub fn new(protocol: &Protocol, stations: u64) -> Result<Self> {
        if stations == 0 {
            refuse!("a network has at least 1 station");
        }
        let compiled = protocol.compile(stations)?;
        let lifetime = f64::from(compiled.schedule.repeats) * compiled.schedule.phase_rounds() as f64;
        limits::at_most(i64::MAX as u64, lifetime, "rounds in a station's lifetime")?;
        Ok(Self { facts: ProtocolFacts::new(protocol, &compiled), compiled })
    }

    /// What a [`Task`](crate::Task) would warn of.
    pub fn warnings(&self) -> &[String] {
        &self.compiled.warnings
    }

    /// Everything in the text, as one JSON object.
    pub fn to_json(&self) -> String {
        let object = |window: &Window| {
            let when = match window.turnout {
                Turnout::Chance(chance) => json!({"chance": chance}),
                Turnout::AtIndex(index) => json!({"index": index}),
                Turnout::Always => json!("always"),
                Turnout::FirstPhase => json!("first-phase"),
                Turnout::FirstPhaseInsideEpoch => json!("first-phase-inside-epoch"),
                Turnout::OnceAnEpoch => json!("once-an-epoch"),
            };
            json!({
                "law": law(window), "rounds": window.k, "when": when, "one_of": window.one_of(), "go_on": go_on(window),
                "probabilities": (window.law == Law::Aloha).then_some(&window.chances),
            })
        };
        let object = json!({
            "protocol": self.facts,
            "windows": self.compiled.schedule.windows.iter().map(object).collect::<Vec<Value>>(),
            "lifetime": self.facts.repeats * self.facts.phase_rounds,
            "most_energy": self.compiled.schedule.most_energy(),
            "warnings": self.warnings(),
        });
        object.to_string()
    }
}

fn law(window: &Window) -> &'static str {
    match window.law {
        Law::Bins(_) => "bins",
        Law::Decay => "decay",
        Law::Green => "green",
        Law::Aloha => "aloha",
    }
}

fn go_on(window: &Window) -> Option<f64> {
    if let Law::Bins(ladder) = window.law { (ladder.one_of > 1).then_some(ladder.go_on) } else { None }
}

/// What a station does in it.
fn conduct(window: &Window) -> String {
    const LISTED: usize = 5;
    let mut words = match window.turnout {
        Turnout::Always => "always".to_owned(),
        Turnout::Chance(chance) => format!("with chance {}", probability(chance)),
        Turnout::FirstPhase => "in its first phase".to_owned(),
        Turnout::FirstPhaseInsideEpoch => "in its first phase, unless that begins an epoch".to_owned(),
        Turnout::AtIndex(index) => format!("at index {index} of each epoch"),
        Turnout::OnceAnEpoch => "once an epoch, at random".to_owned(),
    };
    words.extend(
        go_on(window).map(|chance| format!("; in one of them, passing each with chance {}", probability(chance))),
    );
    if let Some(first) = window.chances.first() {
        let listed = if window.chances.iter().all(|chance| chance == first) { 1 } else { LISTED };
        let chances: Vec<String> = window.chances.iter().take(listed).map(|&chance| probability(chance)).collect();
        let more = if listed > 1 && window.chances.len() > listed { ", ..." } else { "" };
        words += &format!("; sends with chance {}{more}", chances.join(", "));
    }
    words
}

impl fmt::Display for ProtocolReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let schedule = &self.compiled.schedule;
        describe_protocol(f, &self.facts)?;
        entry(f, "lifetime", counted(self.facts.repeats * self.facts.phase_rounds, "round"))?;
        entry(f, "most energy", counted(schedule.most_energy(), "transmission"))?;
        let mut rows = vec![["window", "law", "rounds", "a station takes part"].map(String::from).to_vec()];
        let mut last = 0;
        for window in &schedule.windows {
            let first = last + 1;
            last += window.one_of();
            let numbers = if first == last { first.to_string() } else { format!("{first} to {last}") };
            rows.push(vec![numbers, law(window).to_owned(), grouped(window.k.into()), conduct(window)]);
        }
        write!(f, "\n{}", aligned(&rows, 4))
    }
}

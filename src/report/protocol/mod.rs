//! What a protocol is, apart from any trial.

mod program;
mod schedule;

use std::fmt::{self, Formatter};

use super::text::describe_protocol;
use crate::error::{Result, refuse};
use crate::network::Network;
use crate::protocol::{Behaviour, Protocol, Resolved, Surroundings};
use crate::store::ProtocolFacts;
use program::ProgramReport;
use schedule::{NO_SLOTS, ScheduleReport};

/// A schedule's windows, lifetime and most energy for one size of network, or a program's parameters and what it
/// assumes. It prints as text for people.
#[derive(Clone, Debug)]
pub struct ProtocolReport {
    facts: ProtocolFacts,
    warnings: Vec<String>,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Schedule(ScheduleReport),
    Program(ProgramReport),
}

impl ProtocolReport {
    /// The report for a network of this many stations. Refuses parameters that do not fit that size.
    pub fn new(protocol: &Protocol, stations: u64) -> Result<Self> {
        if stations == 0 {
            refuse!("a network has at least 1 station");
        }
        Self::within(protocol, Some(stations.into()))
    }

    /// The report for one particular network. A protocol needs that if it uses `D`, `delta`, `degree` or a table of
    /// settings.
    pub fn on(protocol: &Protocol, network: &Network) -> Result<Self> {
        network.check_single()?;
        Self::within(protocol, Some(Surroundings::of(network, network.layers()?.len() as u64 - 1)))
    }

    /// The report on a program, for networks of any size. Refuses a schedule, because that depends on the size.
    pub fn of_program(protocol: &Protocol) -> Result<Self> {
        Self::within(protocol, None)
    }

    fn within(protocol: &Protocol, surroundings: Option<Surroundings>) -> Result<Self> {
        let resolved = protocol.resolve_if_known(surroundings)?;
        let facts = ProtocolFacts::new(protocol, &resolved);
        let Resolved { behaviour, warnings, .. } = resolved;
        let kind = match behaviour {
            Behaviour::Schedule(schedule) => {
                Kind::Schedule(ScheduleReport::new(schedule, surroundings.and_then(|known| known.network))?)
            }
            Behaviour::Program(program) => Kind::Program(ProgramReport(program)),
        };
        Ok(Self { facts, warnings, kind })
    }

    /// What a [`Task`](crate::Task) would warn of.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The slot plan as CSV: a row for each station, with the rounds of the frame and its slots in it.
    /// `planned:settings=FILE.csv` runs such a table. Refuses a protocol whose stations have no fixed slots.
    pub fn slots_csv(&self) -> Result<String> {
        let Kind::Schedule(schedule) = &self.kind else { refuse!("{NO_SLOTS}") };
        schedule.slots_csv()
    }

    /// The text of a program, or of a schedule's file. Refuses a built-in schedule, which has none.
    pub fn code(&self) -> Result<&str> {
        let Some(text) = &self.facts.text else {
            refuse!("{} is a built-in schedule, and only programs and files have code to print", self.facts.name)
        };
        Ok(text)
    }

    /// Everything in the text, as one JSON object.
    pub fn to_json(&self) -> String {
        let mut object = match &self.kind {
            Kind::Schedule(schedule) => schedule.object(&self.facts),
            Kind::Program(program) => program.object(&self.facts),
        };
        object["warnings"] = self.warnings().into();
        object.to_string()
    }
}

impl fmt::Display for ProtocolReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        describe_protocol(f, &self.facts)?;
        match &self.kind {
            Kind::Schedule(schedule) => schedule.fmt(f),
            Kind::Program(program) => program.fmt(f),
        }
    }
}

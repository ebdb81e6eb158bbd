//! A trace as text, as JSON and as a timeline.

mod program;
mod schedule;
mod timeline;

use std::borrow::Cow;
use std::fmt::{self, Formatter};
use std::io::{self, Write};

use serde_json::json;

use super::text::{describe, entry};
use crate::program::Goal;
use crate::study::Trace;
use crate::text::words::{counted, grouped, printable};

impl Trace<'_> {
    /// The trial's figures and every round in which something happened, as one JSON object.
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        self.write_json(&mut bytes).expect("memory takes every write");
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }

    /// Writes the JSON object of `to_json` round by round, so that a long trace is never held in memory.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let description = self.task().description();
        let mut head = json!({
            "network": description.network,
            "channel": description.channel,
            "protocol": description.protocol,
            "seed": self.seed,
            "trial": self.trial,
            "failed": self.time().is_none(),
            "time": self.time(),
            "termination": self.termination(),
            "energy": self.energy(),
            "never_reached": self.labels(&self.outcome.never_reached),
            "dead": self.labels(&self.outcome.dead),
        });
        if description.protocol.program.is_some() {
            let figures = self.outcome.of_program;
            head["last"] = figures.map(|figures| figures.last).into();
            head["packets"] = figures.map(|figures| figures.packets).into();
            head["count"] = figures.map(|figures| figures.count).into();
            head["cut_off"] = figures.map(|figures| figures.is_cut_off).into();
            head["leaders"] = json!(self.labels(&self.outcome.leaders));
            head["error"] = self.error().map(ToString::to_string).into();
        }
        let mut head = head.to_string();
        head.pop();
        write!(out, "{head},\"rounds\":[")?;
        let mut comma = "";
        self.each_round(|round| write!(out, "{}{}", std::mem::replace(&mut comma, ","), self.round_object(round)))?;
        self.each_kept_event(|round, events| {
            write!(out, "{}{}", std::mem::replace(&mut comma, ","), self.events_object(round, &events))
        })?;
        out.write_all(b"]}")
    }

    fn labels(&self, stations: &[u32]) -> Vec<Cow<'_, str>> {
        stations.iter().map(|&station| self.task().network().label(station)).collect()
    }

    /// Lists the labels of stations. A label that holds a comma, a semicolon or a space is put in quotes.
    fn list(&self, stations: impl IntoIterator<Item = u32>) -> String {
        let shown = |station: u32| {
            let label = printable(&self.task().network().label(station)).into_owned();
            if label.contains([',', ';', ' ']) { format!("\"{label}\"") } else { label }
        };
        stations.into_iter().map(shown).collect::<Vec<_>>().join(", ")
    }

    fn outcome(&self, f: &mut Formatter) -> fmt::Result {
        if self.error().is_some() {
            return entry(f, "outcome", format_args!("the program FAILED in round {}", grouped(self.termination())));
        }
        let time = self.time().map_or("FAILED".to_owned(), |time| format!("time {}", grouped(time)));
        let termination = grouped(self.termination());
        let energy = grouped(self.energy());
        entry(f, "outcome", format_args!("{time}, termination {termination}, energy {energy}"))?;
        if let Some(figures) = self.outcome.of_program {
            let cut_off = if figures.is_cut_off { "; the horizon cut the trial off" } else { "" };
            entry(
                f,
                "",
                format_args!("{}, count {}{cut_off}", counted(figures.packets, "packet"), grouped(figures.count)),
            )?;
        }
        let unmet =
            if self.task().description().protocol.goal() == Goal::Done { "never done" } else { "never reached" };
        let outcome = &self.outcome;
        for (what, stations) in
            [("dead", &outcome.dead), (unmet, &outcome.never_reached), ("leaders", &outcome.leaders)]
        {
            if !stations.is_empty() {
                let count = counted(stations.len() as u64, "station");
                writeln!(f, "{what} ({count}): {}", self.list(stations.iter().copied()))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Trace<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        describe(f, self.task().description())?;
        entry(f, "trial", format_args!("{} with seed {}", self.trial, self.seed))?;
        self.write_rounds(f)?;
        self.write_events(f)?;
        writeln!(f)?;
        self.outcome(f)
    }
}

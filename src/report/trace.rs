//! A trace as text and as JSON.

use std::borrow::Cow;
use std::fmt::{self, Formatter};
use std::io::{self, Write};

use serde_json::{Value, json};

use super::text::{describe, entry};
use crate::study::{BusyRound, Trace};
use crate::text::words::{counted, grouped, printable};

impl Trace<'_> {
    /// The trial's figures and every round in which somebody transmitted, as one JSON object.
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        self.write_json(&mut bytes).expect("memory takes every write");
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }

    /// Writes the JSON object of `to_json` round by round, so that a long trace is never held in memory.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let description = self.task().description();
        let head = json!({
            "network": description.network,
            "channel": description.channel,
            "protocol": description.protocol,
            "seed": self.seed,
            "trial": self.trial,
            "failed": self.time().is_none(),
            "time": self.time(),
            "termination": self.termination(),
            "energy": self.energy(),
            "never_reached": self.labels(&self.never_reached),
            "dead": self.labels(&self.dead),
        });
        let mut head = head.to_string();
        head.pop();
        write!(out, "{head},\"rounds\":[")?;
        let mut comma = "";
        self.each_round(|round| write!(out, "{}{}", std::mem::replace(&mut comma, ","), self.round_object(round)))?;
        out.write_all(b"]}")
    }

    fn labels(&self, stations: &[u32]) -> Vec<Cow<'_, str>> {
        stations.iter().map(|&station| self.task().network().label(station)).collect()
    }

    fn round_object(&self, round: &BusyRound) -> Value {
        let label = |station: u32| self.task().network().label(station);
        let heard = |&(to, by): &(u32, u32)| json!({"station": label(to), "by": label(by)});
        let event = |(at, senders): &(u32, Vec<u32>)| json!({"station": label(*at), "senders": self.labels(senders)});
        let capture = |(at, senders): &(u32, Vec<u32>)| json!({"station": label(*at), "by": label(senders[0]), "over": self.labels(&senders[1..])});
        let (phase, window) = self.task().schedule().locate(round.number).unzip();
        json!({
            "round": round.number,
            "phase": phase,
            "window": window,
            "senders": self.labels(&round.senders),
            "suppressed": self.labels(&round.suppressed),
            "informed": round.informed.iter().map(heard).collect::<Value>(),
            "copies": round.copies.iter().map(heard).collect::<Value>(),
            "collisions": round.collisions.iter().map(event).collect::<Value>(),
            "losses": round.losses.iter().map(event).collect::<Value>(),
            "captures": round.captures.iter().map(capture).collect::<Value>(),
        })
    }

    /// Lists the labels of stations. A label that holds a comma, a semicolon or a space is put in quotes.
    fn list(&self, stations: impl IntoIterator<Item = u32>) -> String {
        let shown = |station: u32| {
            let label = printable(&self.task().network().label(station)).into_owned();
            if label.contains([',', ';', ' ']) { format!("\"{label}\"") } else { label }
        };
        stations.into_iter().map(shown).collect::<Vec<_>>().join(", ")
    }

    fn write_round(&self, f: &mut Formatter, round: &BusyRound) -> fmt::Result {
        let verb = if round.senders.len() > 1 { "transmit" } else { "transmits" };
        let senders =
            if round.senders.is_empty() { "nobody".to_owned() } else { self.list(round.senders.iter().copied()) };
        writeln!(f, "  round {}: {senders} {verb}", round.number)?;
        if !round.suppressed.is_empty() {
            writeln!(f, "      suppressed by copies: {}", self.list(round.suppressed.iter().copied()))?;
        }
        for (heard, verb) in [(&round.informed, "informs"), (&round.copies, "gives a copy to")] {
            let mut heard = heard.clone();
            heard.sort_by_key(|&(_, sender)| sender);
            for group in heard.chunk_by(|a, b| a.1 == b.1) {
                let listeners = self.list(group.iter().map(|&(listener, _)| listener));
                writeln!(f, "      {} {verb} {listeners}", self.list([group[0].1]))?;
            }
        }
        for (listener, senders) in &round.collisions {
            writeln!(
                f,
                "      collision at {} between {}",
                self.list([*listener]),
                self.list(senders.iter().copied())
            )?;
        }
        for (listener, senders) in &round.captures {
            let strongest = self.list([senders[0]]);
            let weaker = self.list(senders[1..].iter().copied());
            writeln!(f, "      at {}, {strongest} is stronger than {weaker}", self.list([*listener]))?;
        }
        round.losses.iter().try_for_each(|(listener, senders)| {
            writeln!(f, "      loss at {} from {}", self.list([*listener]), self.list(senders.iter().copied()))
        })
    }

    fn outcome(&self, f: &mut Formatter) -> fmt::Result {
        let time = self.time().map_or("FAILED".to_owned(), |time| format!("time {}", grouped(time)));
        let termination = grouped(self.termination());
        let energy = grouped(self.energy());
        entry(f, "outcome", format_args!("{time}, termination {termination}, energy {energy}"))?;
        for (what, stations) in [("dead", &self.dead), ("never reached", &self.never_reached)] {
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
        let mut heading = None;
        self.each_round(|round| {
            if let Some((phase, window)) = self.task().schedule().locate(round.number)
                && heading.replace((phase, window)) != Some((phase, window))
            {
                writeln!(f, "\nphase {phase}, window {window}")?;
            }
            self.write_round(f, round)
        })?;
        writeln!(f)?;
        self.outcome(f)
    }
}

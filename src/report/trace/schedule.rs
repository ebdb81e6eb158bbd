//! The rounds of a schedule's trace, as text and as JSON.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use crate::study::{BusyRound, Trace};

impl Trace<'_> {
    /// The phase of a round and its window within that phase, if stations share their phases.
    fn locate(&self, round: u64) -> Option<(u64, u64)> {
        self.task().behaviour().schedule()?.locate(round)
    }

    pub(super) fn round_object(&self, round: &BusyRound) -> Value {
        let label = |station: u32| self.task().network().label(station);
        let heard = |&(to, by): &(u32, u32)| json!({"station": label(to), "by": label(by)});
        let event = |(at, senders): &(u32, Vec<u32>)| json!({"station": label(*at), "senders": self.labels(senders)});
        let capture = |(at, senders): &(u32, Vec<u32>)| json!({"station": label(*at), "by": label(senders[0]), "over": self.labels(&senders[1..])});
        let (phase, window) = self.locate(round.number).unzip();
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

    pub(super) fn write_rounds(&self, f: &mut Formatter) -> fmt::Result {
        let mut heading = None;
        self.each_round(|round| {
            if let Some((phase, window)) = self.locate(round.number)
                && heading.replace((phase, window)) != Some((phase, window))
            {
                writeln!(f, "\nphase {phase}, window {window}")?;
            }
            self.write_round(f, round)
        })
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
}

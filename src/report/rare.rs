//! A small probability, as text and as JSON.

use std::fmt::{self, Formatter};

use serde_json::json;

use super::digits::{self, probability};
use super::rare_rate::exact;
use super::text::{describe, entry};
use crate::engine::STREAMS_VERSION;
use crate::rare::{Guarantee, LevelFacts, Obstacle, Probability, Source};
use crate::study::RareEstimate;
use crate::text::columns::aligned;
use crate::text::words::{counted, grouped, printable};

impl RareEstimate {
    /// Everything in the text, as one JSON object.
    pub fn to_json(&self) -> String {
        let tail = self.answer.tail.map(|(time, beyond)| {
            let mut tail = json!(beyond);
            tail["time"] = json!(time);
            tail["levels"] = json!(self.answer.levels.phases);
            tail
        });
        let object = json!({
            "network": self.description.network,
            "channel": self.description.channel,
            "protocol": self.description.protocol,
            "seed": self.seed,
            "streams": STREAMS_VERSION,
            "confidence": self.confidence.level(),
            "failure_rate": self.answer.failure,
            "obstacle": self.obstacle(),
            "tail": tail,
            "levels": self.answer.levels.waits,
            "stations": self.stations.iter().map(|(station, share)| json!({"station": station, "share": share})).collect::<Vec<_>>(),
            "replications": self.answer.levels.replications,
            "effort": self.answer.effort,
            "partial": self.partial,
            "warnings": self.description.warnings,
            "execution": {"seconds": self.seconds},
        });
        object.to_string()
    }

    /// Why the solver alone did not give the failure rate exactly.
    fn obstacle(&self) -> Option<Obstacle> {
        let rate = self.answer.failure;
        let is_open = rate.method == Source::Exact && rate.guarantee != Guarantee::Exact && !rate.is_nil();
        is_open.then_some(self.answer.obstacles[0])
    }

    /// Writes what is proved about a probability, and then, on a line of its own, what is only estimated.
    fn state(
        &self,
        f: &mut Formatter,
        name: &str,
        prefix: &str,
        found: Probability,
        obstacle: Obstacle,
    ) -> fmt::Result {
        let [estimate, low, high] = digits::interval(found.interval());
        let how = if found.guarantee == Guarantee::Confidence {
            format!("proved at {} confidence", self.confidence)
        } else {
            "proved".to_owned()
        };
        let proved = match (found.guarantee, found.low, found.high) {
            (Guarantee::Exact, _, 0.0) => "0, exact: it cannot happen".to_owned(),
            (Guarantee::Exact, ..) => format!("{}, exact", exact(found)),
            (_, 0.0, 1.0) => "unknown: nothing is proved".to_owned(),
            (_, 0.0, _) => format!("at most {high} ({how})"),
            _ => format!("{low} to {high} ({how})"),
        };
        entry(f, name, format_args!("{prefix}{proved}"))?;
        let estimated = match (found.standard_error, found.method) {
            _ if found.guarantee == Guarantee::Exact || found.is_nil() => return Ok(()),
            (Some(error), _) if found.resolved => {
                format!(
                    "estimate {estimate} ± {}. Only the bounds above are guaranteed.",
                    share(error / found.estimate)
                )
            }
            (_, Source::Exact) => advice(obstacle).to_owned(),
            _ if found.resolved => return Ok(()),
            _ => "no estimate: too little was found; raise the budget".to_owned(),
        };
        entry(f, "", estimated)
    }

    fn work_done(&self) -> String {
        let methods =
            [Some(self.answer.failure), self.answer.tail.map(|(_, tail)| tail)].map(|found| Some(found?.method));
        let sampled = format!(
            "{} of splitting with seed {}",
            counted(self.answer.levels.replications as u64, "replication"),
            self.seed
        );
        let done = match methods {
            [Some(Source::Splitting), _] => sampled,
            _ if methods.contains(&Some(Source::Both)) => format!("the solver and {sampled}"),
            _ => "the solver".to_owned(),
        };
        let partial = if self.partial { " (PARTIAL)" } else { "" };
        format!("{done}{partial}, in {:.1} s, an effort of {:.1}", self.seconds, self.answer.effort)
    }
}

fn advice(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Budget => "the solver was cut short; a larger budget may narrow this",
        Obstacle::Memory => {
            "the solver ran out of memory, of which it takes at most 2 GB; the method auto also samples, and needs less"
        }
        Obstacle::Width => {
            "too many stations act in one phase for the solver, whatever its budget; the method auto also samples, and can narrow this"
        }
    }
}

fn share(part: f64) -> String {
    if part < 0.001 { "under 0.1%".to_owned() } else { format!("{:.1}%", 100.0 * part) }
}

/// A table of the last thirty of `levels`, or of all if there are fewer.
fn table(header: [&str; 2], levels: &[LevelFacts]) -> String {
    const LISTED: usize = 30;
    let mut rows =
        vec![[header[0], header[1], "given the level before", "trials that got there", ""].map(String::from).to_vec()];
    for level in &levels[levels.len().saturating_sub(LISTED)..] {
        let figures = [level.mass, level.conditional]
            .map(|value| if value >= 1.0 { digits::fixed(value, 2) } else { probability(value) });
        let note = if level.resolved { "" } else { "too few hits" };
        rows.push(
            [grouped(level.level as u64)]
                .into_iter()
                .chain(figures)
                .chain([grouped(level.hits), note.to_owned()])
                .collect(),
        );
    }
    aligned(&rows, 0)
}

impl fmt::Display for RareEstimate {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        const LISTED: usize = 8;
        describe(f, &self.description)?;
        entry(f, "method", format_args!("{}\n", self.work_done()))?;
        self.state(f, "failure rate", "", self.answer.failure, self.answer.obstacles[0])?;
        if let Some((time, beyond)) = self.answer.tail {
            self.state(f, "tail", &format!("P(time > {}): ", grouped(time)), beyond, self.answer.obstacles[1])?;
        }
        if self.answer.failure.resolved && !self.stations.is_empty() {
            let named = self
                .stations
                .iter()
                .take(LISTED)
                .map(|(station, part)| format!("{} ({})", printable(station), share(*part)));
            let rest = self
                .stations
                .len()
                .checked_sub(LISTED)
                .filter(|&rest| rest > 0)
                .map(|rest| format!("{} more", grouped(rest as u64)));
            entry(f, "fails at", named.chain(rest).collect::<Vec<_>>().join(", "))?;
        }
        // Levels beyond the failures that matter would only distract.
        let matter = self
            .answer
            .levels
            .waits
            .iter()
            .take_while(|level| !self.answer.failure.resolved || level.mass > self.answer.failure.estimate / 100.0)
            .count();
        if matter > 0 {
            write!(f, "\n{}", table(["phases waited", "stations a trial"], &self.answer.levels.waits[..matter]))?;
        }
        let thinning: Vec<LevelFacts> =
            self.answer.levels.phases.iter().filter(|level| level.mass < 0.9 && level.mass > 0.0).copied().collect();
        if !thinning.is_empty() {
            write!(f, "\n{}", table(["phases over", "P(still going)"], &thinning))?;
        }
        Ok(())
    }
}

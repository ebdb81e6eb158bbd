//! What the networks that were drawn from a family showed, apart from the family's mean.

use serde_json::{Value, json};

use super::digits::probability;
use super::{Report, commands};
use crate::stats::{Confidence, Interval};
use crate::study::Measurement;
use crate::text::words::{counted, grouped, printable};

pub const UNEVEN: &str = "The networks of a pool have unequal numbers of trials. Each network still weighs the same in every rate, mean and quantile, so those differ from what the counts alone would give.";

pub struct Drawn<'a> {
    pub interval: Interval,
    /// The share of failed trials on each network, in rising order.
    shares: Vec<f64>,
    worst: Option<&'a Measurement>,
    replay: Option<String>,
    confidence: Confidence,
}

impl Report<'_> {
    pub(super) fn drawn(&self) -> Option<Drawn<'_>> {
        let measured = self.measurement;
        let interval = measured.drawn_failure_rate(self.confidence)?;
        let mut shares: Vec<f64> = measured.samples().iter().map(Measurement::failure_share).collect();
        shares.sort_by(f64::total_cmp);
        let worst = measured.worst_sample();
        // A small family can give one network twice, and only the first has trials that a command can name.
        let is_twin = |member: &&Measurement| worst.is_some_and(|worst| worst.id == member.id) && member.failures() > 0;
        let replay = measured.samples().iter().filter(is_twin).find_map(commands::replay);
        Some(Drawn { interval, shares, worst, replay, confidence: self.confidence })
    }
}

impl Drawn<'_> {
    /// The lowest, the median and the highest of the networks' failure rates.
    pub fn spread(&self) -> [f64; 3] {
        let last = self.shares.len() - 1;
        [self.shares[0], self.shares[last / 2].midpoint(self.shares[last.div_ceil(2)]), self.shares[last]]
    }

    /// The `drawn` object of the JSON. The worst network was chosen for its failures, so its interval is one that holds
    /// for all the networks at once.
    pub fn object(&self) -> Value {
        let Interval { estimate, low, high } = self.interval;
        let [min, median, max] = self.spread();
        let worst = self.worst.map(|worst| {
            json!({
                "network": worst.network(),
                "trials": worst.trials(),
                "failures": worst.failures(),
                "failure_rate": worst.failure_rate(self.confidence.for_all(self.shares.len())),
                "failed_trials": worst.failed_trials(),
                "replay": self.replay,
            })
        });
        json!({"estimate": estimate, "low": low, "high": high, "min": min, "median": median, "max": max, "worst": worst})
    }

    /// Lines of text on the spread between the networks and on the worst one. There are none if no trial failed.
    pub fn lines(&self) -> Vec<String> {
        let Some(worst) = self.worst else { return Vec::new() };
        let [min, median, max] = self.spread().map(probability);
        let networks = counted(self.shares.len() as u64, "network");
        let failures = format!("{} in {}", counted(worst.failures(), "failure"), grouped(worst.trials()));
        let lines = [
            Some(format!("the {networks} failed at rates from {min} to {max}, with the median {median}")),
            Some(format!("the worst is {}, with {failures}", worst.network())),
            self.replay.as_ref().map(|command| format!("to replay one: {command}")),
        ];
        lines.into_iter().flatten().map(|line| printable(&line).into_owned()).collect()
    }
}

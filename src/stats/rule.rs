//! When a task of a sweep has had enough trials.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Confidence, Rate, Verdict};
use crate::bits::BLOCK;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{number, positive, trial_count};
use crate::text::words::{counted, grouped, quoted};

/// A failure rate to decide against: a number such as `1e-4` or `0.1%`, or a multiple of 1/n such as `1/n` or `2/n`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Threshold {
    value: f64,
    over_n: bool,
}

impl Threshold {
    /// The rate for a network of this size.
    pub fn for_stations(self, stations: u64) -> f64 {
        if self.over_n { self.value / stations as f64 } else { self.value }
    }

    pub(crate) fn depends_on_size(self) -> bool {
        self.over_n
    }
}

impl Default for Threshold {
    /// 1/n.
    fn default() -> Self {
        Self { value: 1.0, over_n: true }
    }
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numerator = text.trim().strip_suffix("/n");
        let number = match text.trim().strip_suffix('%') {
            Some(percent) => {
                percent.trim().parse::<f64>().map(|percent| format!("{percent}e-2").parse().unwrap_or(0.0))
            }
            None => numerator.unwrap_or(text).trim().parse::<f64>(),
        };
        match number {
            Ok(value) if value > 0.0 && value.is_finite() && (numerator.is_some() || value < 1.0) => {
                Ok(Self { value, over_n: numerator.is_some() })
            }
            _ => refuse!("{} is no failure rate: write it like 1/n, 2/n, 1e-4 or 0.1%", quoted(text)),
        }
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.over_n { write!(f, "{}/n", self.value) } else { write!(f, "{:e}", self.value) }
    }
}

impl TryFrom<String> for Threshold {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Threshold> for String {
    fn from(threshold: Threshold) -> Self {
        threshold.to_string()
    }
}

/// A task stops at the first of the conditions that are set.
///
/// If no other condition is set, a task runs a fixed number of trials, 100,000 by default. With any other condition the
/// number of trials is a cap, 100,000,000 by default. All the task's intervals are then confidence sequences, which
/// hold however often they were looked at.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct StoppingRule {
    trials: Option<u64>,
    failures: Option<u64>,
    width: Option<f64>,
    threshold: Option<Threshold>,
    confidence: Option<f64>,
}

impl Settings for StoppingRule {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("trials" "N", trial_count => Self::trials,
                "After this many trials [default: 1e5, or 1e8 beside another rule]"),
            setting!("failures" "N", positive => Self::failures, "After this many failures"),
            setting!("width" "SHARE", number => Self::width,
                "When the failure rate's interval is at most this share of the estimate wide, such as 0.2"),
            setting!("threshold" "RATE", Threshold::from_str => Self::threshold,
                "Stop once the failure rate is known to be below or above this: 1/n, 2/n, 1e-4, ..."),
            setting!("confidence" "LEVEL", Confidence::from_str => Self::confidence,
                "The level of the intervals [default: 0.95]"),
        ]
    }
}

impl StoppingRule {
    /// A rule that stops after 100,000 trials.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops after this many trials.
    pub fn trials(mut self, trials: u64) -> Self {
        self.trials = Some(trials);
        self
    }

    /// Stops at the first look with at least this many failures.
    pub fn failures(mut self, failures: u64) -> Self {
        self.failures = Some(failures);
        self
    }

    /// Stops when the failure rate's interval is at most this wide, relative to the estimate.
    pub fn width(mut self, width: f64) -> Self {
        self.width = Some(width);
        self
    }

    /// Stops when the failure rate's interval is wholly on one side of this.
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// The level of the interval that `width` and `threshold` look at. The default is 0.95.
    pub fn confidence(mut self, confidence: Confidence) -> Self {
        self.confidence = Some(confidence.level());
        self
    }

    /// The level that is set, or the default.
    pub fn level(&self) -> Confidence {
        self.confidence.and_then(|level| Confidence::new(level).ok()).unwrap_or_default()
    }

    /// The threshold, if one is set.
    pub fn given_threshold(&self) -> Option<Threshold> {
        self.threshold
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.failures == Some(0) {
            refuse!("the number of failures must be at least 1");
        }
        if let Some(width) = self.width.filter(|width| !(*width > 0.0 && width.is_finite())) {
            refuse!("the relative width must be above 0, not {width}");
        }
        limits::trials(self.most_trials())
    }

    /// Whether the stopping point depends on the results.
    pub(crate) fn looks(&self) -> bool {
        self.failures.is_some() || self.width.is_some() || self.threshold.is_some()
    }

    /// The trials after which a task stops in any case.
    pub fn most_trials(&self) -> u64 {
        self.trials.unwrap_or(if self.looks() { 100_000_000 } else { 100_000 })
    }

    /// The first look at or after this many trials. Looks come after 1, 2, ..., 8, 10, 12, 14, 16, 20, ... blocks,
    /// whatever the threads, so a task overshoots by a quarter at most.
    pub(crate) fn next_look(&self, trials: u64) -> u64 {
        let blocks = trials.div_ceil(BLOCK as u64).max(1);
        let look = blocks.next_multiple_of(1 << blocks.ilog2().saturating_sub(2)) * BLOCK as u64;
        if self.looks() { look.min(self.most_trials()) } else { self.most_trials() }
    }

    /// Whether a task stops with these failures among its first trials.
    pub(crate) fn is_met(&self, rate: Rate, stations: u64) -> bool {
        if !self.looks() || self.next_look(rate.trials()) != rate.trials() {
            return false;
        }
        let interval = rate.anytime_interval(self.level());
        self.failures.is_some_and(|failures| rate.events() >= failures)
            || self.width.is_some_and(|width| interval.high - interval.low <= width * interval.estimate)
            || self
                .threshold
                .is_some_and(|threshold| interval.against(threshold.for_stations(stations)) != Verdict::Undecided)
    }

    /// The flags of `radiocast sweep` that give this rule.
    pub(crate) fn flags(&self) -> Vec<(&'static str, String)> {
        let flags = [
            ("trials", Some(self.most_trials().to_string())),
            ("failures", self.failures.map(|failures| failures.to_string())),
            ("width", self.width.map(|width| width.to_string())),
            ("threshold", self.threshold.map(String::from)),
            ("confidence", self.confidence.map(|level| level.to_string())),
        ];
        flags.into_iter().filter_map(|(flag, value)| Some((flag, value?))).collect()
    }
}

impl fmt::Display for StoppingRule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let conditions = [
            self.failures.map(|failures| counted(failures, "failure")),
            self.width.map(|width| format!("a relative width of {width}")),
            self.threshold.map(|threshold| format!("a verdict against {threshold}")),
        ];
        match conditions.into_iter().flatten().collect::<Vec<_>>().join(" or ").as_str() {
            "" => f.write_str(&counted(self.most_trials(), "trial")),
            conditions => write!(f, "trials until {conditions}, {} at most", grouped(self.most_trials())),
        }
    }
}

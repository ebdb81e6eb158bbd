//! How often something happened, and the exact interval for its probability.

use std::fmt;

use super::binomial::p_with_upper_tail;
use crate::error::{Result, refuse};

/// The confidence level of a two-sided interval. The default is 0.95.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confidence(f64);

impl Confidence {
    /// A level above 0 and below 1.
    pub fn new(level: f64) -> Result<Self> {
        if !(0.0 < level && level < 1.0) {
            refuse!("the confidence must be above 0 and below 1, such as 0.99, not {level}");
        }
        Ok(Self(level))
    }

    /// The level, between 0 and 1.
    pub fn level(self) -> f64 {
        self.0
    }

    /// The level that each of `intervals` intervals needs, so that all hold together at this level (Bonferroni).
    pub(crate) fn for_all(self, intervals: usize) -> Self {
        if intervals < 2 { self } else { Self::new(1.0 - (1.0 - self.0) / intervals as f64).unwrap_or(self) }
    }

    /// The chance of missing on one given side.
    pub(crate) fn tail(self) -> f64 {
        (1.0 - self.0) / 2.0
    }
}

impl std::str::FromStr for Confidence {
    type Err = crate::error::Error;

    /// Takes `0.99` or `99%`.
    fn from_str(text: &str) -> Result<Self> {
        let level = text.strip_suffix('%').map_or_else(|| text.parse(), |percent| format!("{percent}e-2").parse());
        level.map_or_else(|_| refuse!("write a level like 0.99 or 99%"), Self::new)
    }
}

impl Default for Confidence {
    fn default() -> Self {
        Self(0.95)
    }
}

impl fmt::Display for Confidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", format!("{:.10}", 100.0 * self.0).trim_end_matches('0').trim_end_matches('.'))
    }
}

/// A probability, with the bounds of its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The point estimate.
    pub estimate: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
}

/// How an interval stands against a threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The whole interval is below the threshold.
    Below,
    /// The whole interval is above the threshold.
    Above,
    /// The interval contains the threshold.
    Undecided,
}

impl Interval {
    /// How this interval stands against `threshold`.
    pub fn against(self, threshold: f64) -> Verdict {
        match (self.high < threshold, self.low > threshold) {
            (true, _) => Verdict::Below,
            (_, true) => Verdict::Above,
            _ => Verdict::Undecided,
        }
    }
}

/// A number of events in a number of independent trials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    events: u64,
    trials: u64,
}

impl Rate {
    /// Makes a rate from its counts. There cannot be more events than trials.
    pub fn new(events: u64, trials: u64) -> Result<Self> {
        if events > trials {
            refuse!("{events} events cannot happen in {trials} trials");
        }
        crate::limits::at_most(crate::limits::TRIALS, trials as f64, "trials")?;
        Ok(Self::of(events, trials))
    }

    pub(crate) fn of(events: u64, trials: u64) -> Self {
        debug_assert!(events <= trials);
        Self { events, trials }
    }

    /// The number of trials in which the event happened.
    pub fn events(self) -> u64 {
        self.events
    }

    /// The total number of trials.
    pub fn trials(self) -> u64 {
        self.trials
    }

    /// The share of the trials in which the event happened, or 0 if there are no trials.
    pub(crate) fn share(self) -> f64 {
        self.events as f64 / self.trials.max(1) as f64
    }

    /// The Clopper-Pearson interval. With no trials it is 0 to 1, and the estimate is not a number.
    ///
    /// ```
    /// let interval = radiocast::Rate::new(0, 1_000_000)?.interval(Default::default());
    /// assert!((interval.high - 3.689e-6).abs() < 1e-9);
    /// # Ok::<(), radiocast::Error>(())
    /// ```
    pub fn interval(self, confidence: Confidence) -> Interval {
        let Self { events, trials } = self;
        let bound = |count: u64| (count > 0).then(|| p_with_upper_tail(count, trials, confidence.tail()));
        Interval {
            estimate: events as f64 / trials as f64,
            low: bound(events).map_or(0.0, |odds| odds.p),
            high: bound(trials - events).map_or(1.0, |odds| odds.q),
        }
    }

    /// About how many trials in all would put the interval on one side of `threshold`, if the events went on at
    /// this rate. `None` if a million million would not.
    pub fn trials_to_decide(self, threshold: f64, confidence: Confidence) -> Option<u64> {
        let rate = self.events as f64 / self.trials.max(1) as f64;
        let decides = |&trials: &u64| {
            let events = (rate * trials as f64).round() as u64;
            Self::of(events, trials).interval(confidence).against(threshold) != Verdict::Undecided
        };
        // Numbers with two significant digits, since the answer is a rough one.
        let round_numbers =
            (1..10).chain((0..11).flat_map(|zeros| (10..100).map(move |digits| digits * 10u64.pow(zeros))));
        let candidates: Vec<u64> = round_numbers.filter(|&trials| trials > self.trials).collect();
        candidates.get(candidates.partition_point(|trials| !decides(trials))).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_have_their_defining_tails() {
        let choose = |n: u64, x: u64| (0..x).map(|i| (n - i) as f64 / (i + 1) as f64).product::<f64>();
        let probability = |x: u64, n: u64, p: f64| choose(n, x) * p.powi(x as i32) * (1.0 - p).powi((n - x) as i32);
        for level in [0.01, 0.5, 0.95, 0.9999] {
            for (x, n) in (1..60).flat_map(|n| (0..=n).map(move |x| (x, n))) {
                let Interval { low, high, .. } = Rate::of(x, n).interval(Confidence(level));
                let at_least: f64 = (x..=n).map(|hits| probability(hits, n, low)).sum();
                let at_most: f64 = (0..=x).map(|hits| probability(hits, n, high)).sum();
                assert!(x == 0 || (at_least / ((1.0 - level) / 2.0) - 1.0).abs() < 1e-9, "{x} of {n}");
                assert!(x == n || (at_most / ((1.0 - level) / 2.0) - 1.0).abs() < 1e-9, "{x} of {n}");
            }
        }
    }

    #[test]
    fn trials_to_decide_follow_the_closed_forms() {
        let needed = |events, trials| Rate::of(events, trials).trials_to_decide(1e-3, Confidence::default());
        // With no event, (1 - 0.001)^N = 0.025 at N = 3,687.
        assert_eq!(needed(0, 100), Some(3700));
        // By the normal approximation, 1.96^2 * 0.001 / 0.0001^2 = 384,000.
        assert!((370_000..420_000).contains(&needed(11, 10_000).unwrap()));
        assert_eq!(needed(10, 10_000), None);
    }
}

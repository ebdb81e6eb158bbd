//! The order of a summary's tasks.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::study::Measurement;
use crate::text::words::named;

/// Gives the figure by which a task is sorted, and a second value that breaks ties.
type Key = fn(&Measurement) -> Option<(f64, f64)>;

#[derive(Clone, Copy, Debug)]
pub struct Order {
    key: Key,
    is_rising: bool,
}

pub const WORDS: [&str; 12] = [
    "failure",
    "missed",
    "time",
    "p99",
    "energy",
    "listening",
    "stations",
    "last",
    "packets",
    "count",
    "awake",
    "delivered",
];

const KEYS: [Key; 12] = [
    |task| Some((task.failure_estimate(), task.missed().and_then(|missed| missed.mean()).unwrap_or(0.0))),
    |task| Some((task.missed()?.mean()?, 0.0)),
    // Where every trial failed, the time is endless.
    |task| Some((task.time().mean().unwrap_or(f64::INFINITY), 0.0)),
    |task| Some((task.time().quantile(0.99)? as f64, task.time().mean()?)),
    |task| Some((task.energy()?.mean()?, task.mean_energy()?)),
    |task| Some((task.mean_listening()?, 0.0)),
    |task| Some((task.description.network.stations as f64, 0.0)),
    |task| Some((task.last()?.mean()?, 0.0)),
    |task| Some((task.packets()?.mean()?, 0.0)),
    |task| Some((task.count()?.mean()?, 0.0)),
    |task| Some((task.awake()?.mean()?, task.mean_awake()?)),
    |task| Some((task.share_delivered()?, 0.0)),
];

impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.replace('_', "-");
        let rising = text.strip_prefix("lowest-");
        // The names of the CSV's columns, such as `failure_rate` and `time_mean`, are accepted too.
        let word = rising.unwrap_or(&text).trim_end_matches("-rate").trim_end_matches("-mean");
        let key = named("order", word, &Vec::from_iter(WORDS.into_iter().zip(KEYS)))?;
        Ok(Self { key, is_rising: rising.is_some() })
    }
}

impl Order {
    /// Sorts the tasks. Those that lack the figure come last.
    pub fn sort(self, tasks: &mut Vec<&Measurement>) {
        let sign = if self.is_rising { 1.0 } else { -1.0 };
        let place = |task| (self.key)(task).map_or((f64::INFINITY, f64::INFINITY), |(a, b)| (sign * a, sign * b));
        let mut placed: Vec<_> = tasks.iter().map(|&task| (place(task), task)).collect();
        placed.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        *tasks = placed.into_iter().map(|(_, task)| task).collect();
    }
}

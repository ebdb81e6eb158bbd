//! A failure rate as a point, whose mark says what kind of number it is.

use std::collections::BTreeSet;

use super::chart::{Chart, Mark, Point};
use crate::rare::Guarantee;
use crate::report::digits::percent;
use crate::stats::{Confidence, Interval};
use crate::study::Measurement;

impl Point {
    /// A point at `x` for a task's failure rate. The rate is that from [`Rare`](crate::Rare) if the task has one, and
    /// otherwise that of its trials.
    pub fn failure_rate(x: f64, task: &Measurement, confidence: Confidence) -> Self {
        let by_trials = task.interval_as_drawn(Measurement::failures, confidence);
        let with_bar = |rate: Interval, mark| Point { x, y: rate.estimate, bar: Some((rate.low, rate.high)), mark };
        // A logarithmic axis has no place for a rate of 0.
        let rare = task.rare.map(|rare| rare.failure_rate).filter(|rate| !rate.is_nil());
        match rare.filter(|rate| rate.resolved) {
            Some(rate) if rate.guarantee == Guarantee::Exact => {
                Point { x, y: rate.estimate, bar: None, mark: Mark::Dotted }
            }
            Some(rate) if rate.is_guaranteed() => with_bar(rate.interval(), Mark::Hollow),
            Some(rate) => Point { x, y: rate.estimate, bar: None, mark: Mark::Cross },
            None if task.failures() > 0 => with_bar(by_trials, Mark::Solid),
            None => {
                let is_as_sure = task.rare.is_some_and(|rare| rare.holds_at(confidence));
                let high = rare.filter(|rate| rate.is_guaranteed() && is_as_sure).map_or(1.0, |rate| rate.high);
                Point { x, y: high.min(by_trials.high), bar: None, mark: Mark::UpperBound }
            }
        }
    }
}

impl Chart {
    /// Explains the marks of these tasks' [failure rates](Point::failure_rate).
    pub fn failure_legend(self, tasks: &[&Measurement]) -> Self {
        Self { meanings: meanings(tasks), ..self }
    }
}

pub fn meanings(tasks: &[&Measurement]) -> Vec<(Mark, String)> {
    let rates = tasks.iter().filter_map(|task| task.rare).filter(|rare| rare.failure_rate.is_guaranteed());
    let levels: BTreeSet<String> = rates.map(|rare| percent(rare.confidence)).collect();
    let bound = if levels.is_empty() { "upper bound: none seen" } else { "upper bound only" };
    vec![
        (Mark::UpperBound, bound.to_owned()),
        (Mark::Dotted, "exact".to_owned()),
        (Mark::Hollow, format!("estimate, with bounds proved at {}", Vec::from_iter(levels).join(" or "))),
        (Mark::Cross, "estimate with no guaranteed bound".to_owned()),
    ]
}

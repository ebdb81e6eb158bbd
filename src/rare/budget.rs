//! How much work a method may do.

use std::time::{Duration, Instant};

/// The units of work in one unit of effort. Each is about a nanosecond of one core.
pub const WORK_IN_AN_EFFORT: f64 = 1e9;

pub struct Budget<'a> {
    /// The work to plan for.
    pub work: f64,
    /// The start and the length of a budget that is given as a time. If this is set, the clock ends the work.
    pub clock: Option<(Instant, Duration)>,
    /// A callback that is told the share of the budget that is spent, and answers whether to stop at once.
    pub watch: &'a (dyn Fn(f64) -> bool + Sync),
}

impl Budget<'_> {
    /// The share of the budget that is spent after `work` units of work. It is infinite once `watch` says to stop.
    pub fn spent(&self, work: u64) -> f64 {
        let share = match self.clock {
            Some((start, length)) => start.elapsed().as_secs_f64() / length.as_secs_f64().max(1e-9),
            None => work as f64 / self.work.max(1.0),
        };
        if (self.watch)(share) { f64::INFINITY } else { share }
    }
}

//! What is left of the budget, as one method after another takes its share.

use std::time::{Duration, Instant};

use super::{Budget, WORK_IN_AN_EFFORT};
use crate::threads::Control;

#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Effort(f64),
    Seconds(f64),
}

pub struct Spending<'a> {
    amount: Amount,
    started: Instant,
    control: &'a Control,
    work: u64,
}

impl<'a> Spending<'a> {
    pub fn new(amount: Amount, started: Instant, control: &'a Control) -> Self {
        Self { amount, started, control, work: 0 }
    }

    pub fn effort_spent(&self) -> f64 {
        self.work as f64 / WORK_IN_AN_EFFORT
    }

    pub fn is_stopped_before_any_work(&self) -> bool {
        self.work == 0 && self.control.is_stopped()
    }

    /// Runs `method` with a share of what is left of the budget, and returns its result. The method also reports the
    /// work that it did, which is added to the total. `threads` is the number of threads that it will use.
    pub fn spend<T>(&mut self, share: f64, threads: usize, method: impl FnOnce(&Budget) -> (T, u64)) -> T {
        const STEPS: f64 = 1000.0;
        let (all, spent) = match self.amount {
            Amount::Effort(effort) => (effort, self.effort_spent()),
            Amount::Seconds(seconds) => (seconds, self.started.elapsed().as_secs_f64()),
        };
        let given = share * (all - spent).max(0.0);
        let control = self.control;
        let watch = |share_spent: f64| {
            let done = (STEPS * (spent + share_spent.min(1.0) * given) / all) as u64;
            if done > control.progress().0 {
                control.set_progress(done, STEPS as u64);
            }
            control.is_stopped()
        };
        let (cores, clock) = match self.amount {
            Amount::Effort(_) => (1, None),
            Amount::Seconds(_) => (threads, Some((Instant::now(), Duration::from_secs_f64(given)))),
        };
        let (result, work) = method(&Budget { work: given * cores as f64 * WORK_IN_AN_EFFORT, clock, watch: &watch });
        self.work += work;
        result
    }
}

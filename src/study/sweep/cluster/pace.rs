//! How long an order should last, and how fast the tasks have been.

use std::collections::HashMap;
use std::time::Duration;

use super::super::jobs::Job;

/// The seconds that an order should last. A parcel costs the scheduler and the client some milliseconds, so it must
/// last far longer than that.
const SECONDS: f64 = 0.5;
/// With many threads, orders are made longer, so that only about this many parcels come back per second.
const PARCELS_A_SECOND: f64 = 25.0;

#[derive(Debug, Default)]
pub struct Pace {
    /// The number of threads in the whole cluster.
    pub threads: u64,
    /// For each protocol's spec, the seconds per unit of weight in the last reply with that protocol.
    by_protocol: HashMap<String, f64>,
    seconds: f64,
    weight: f64,
}

impl Pace {
    /// Records how long a reply's trials took, and returns the seconds per trial.
    pub fn note(&mut self, job: &Job, trials: u64, seconds: f64) -> f64 {
        let cost = seconds / trials.max(1) as f64;
        self.by_protocol.insert(job.template.protocol.spec.clone(), cost / job.weight());
        self.seconds += seconds;
        self.weight += job.weight() * trials as f64;
        cost
    }

    /// Estimates the seconds per trial of a job from the last reply with the same protocol.
    pub fn guess(&self, job: &Job) -> Option<f64> {
        self.by_protocol.get(&job.template.protocol.spec).map(|unit| unit * job.weight())
    }

    /// The seconds that the next order should last. Orders shrink as the remaining `weight` runs out, so that the
    /// workers finish together.
    pub fn order_seconds(&self, weight: f64) -> f64 {
        let share = weight * self.seconds / self.weight / (3 * self.threads) as f64;
        share.min(self.longest()).max(self.shortest())
    }

    /// The seconds of the shortest order, which is used where the end is near or a stopping rule may soon be met.
    pub fn shortest(&self) -> f64 {
        (SECONDS / 10.0).max(self.threads as f64 / PARCELS_A_SECOND / 4.0)
    }

    fn longest(&self) -> f64 {
        SECONDS.max(self.threads as f64 / PARCELS_A_SECOND)
    }

    /// How long a task may write no row before it is taken to be waiting for a worker that hangs.
    pub fn patience(&self) -> Duration {
        Duration::from_secs_f64(3.0 + 4.0 * self.longest())
    }
}

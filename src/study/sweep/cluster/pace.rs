//! How long an order should last, and how fast the tasks have been.

use std::collections::HashMap;
use std::time::Duration;

use super::super::jobs::Job;

/// A parcel costs the scheduler and the client some milliseconds, so it should last far longer than that...
const SECONDS: f64 = 0.5;
/// ...and with many threads longer still, so that about this many come back in a second.
const PARCELS_A_SECOND: f64 = 25.0;

#[derive(Debug, Default)]
pub struct Pace {
    /// Of the whole cluster.
    pub threads: u64,
    /// Seconds for a unit of weight, in the last reply with each protocol.
    by_protocol: HashMap<String, f64>,
    seconds: f64,
    weight: f64,
}

impl Pace {
    /// Takes the time of a reply, and returns that of one trial.
    pub fn note(&mut self, job: &Job, trials: u64, seconds: f64) -> f64 {
        let cost = seconds / trials.max(1) as f64;
        self.by_protocol.insert(job.template.protocol.spec.clone(), cost / job.weight());
        self.seconds += seconds;
        self.weight += job.weight() * trials as f64;
        cost
    }

    /// The seconds of a trial, going by the other tasks with this protocol.
    pub fn guess(&self, job: &Job) -> Option<f64> {
        self.by_protocol.get(&job.template.protocol.spec).map(|unit| unit * job.weight())
    }

    /// Orders shrink as the `weight` that is left runs out, so that the workers finish together.
    pub fn order_seconds(&self, weight: f64) -> f64 {
        let share = weight * self.seconds / self.weight / (3 * self.threads) as f64;
        share.min(self.longest()).max(self.shortest())
    }

    /// Where the end is near, or a stopping rule may soon be met.
    pub fn shortest(&self) -> f64 {
        (SECONDS / 10.0).max(self.threads as f64 / PARCELS_A_SECOND / 4.0)
    }

    fn longest(&self) -> f64 {
        SECONDS.max(self.threads as f64 / PARCELS_A_SECOND)
    }

    /// A task that has written nothing for this long is waiting for a worker that hangs.
    pub fn patience(&self) -> Duration {
        Duration::from_secs_f64(3.0 + 4.0 * self.longest())
    }
}

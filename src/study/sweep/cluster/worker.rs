//! The worker's side of a sweep on a cluster: it carries out the orders.

use std::sync::Arc;
use std::time::Instant;

use super::{Order, Reply, Work, decode, encode};
use crate::bits::Key;
use crate::error::{Error, Result};
use crate::network::Network;
use crate::stats::Meters;
use crate::store::row::Counts;
use crate::study::engines::Needs;
use crate::study::faults::Stream;
use crate::study::task::PreparedNetwork;
use crate::study::{Execution, Task};

/// One network on a worker, laid out once for all its orders and threads.
#[derive(Debug)]
pub struct Worker(Arc<PreparedNetwork>);

impl Worker {
    /// Makes a worker from the bytes of [`Issued::packed`](super::Issued::packed).
    pub fn new(packed: &[u8]) -> Result<Self> {
        PreparedNetwork::new(Arc::new(Network::unpack(packed)?)).map(Self)
    }

    /// Carries out an order on the calling thread, and returns the reply.
    pub fn carry_out(&self, order: &[u8], execution: Execution) -> Result<Vec<u8>> {
        let Order { details, work } = decode(order)?;
        let execution = execution.threads(1);
        let task = Task::at(self.0.clone(), details)?;
        let meters = if let Work::Trials { meters, .. } = work { meters } else { Meters::NONE };
        execution.plan(Needs::of(&task, meters), 1).map_err(|error| error.at(task.network().name()))?;
        let reply = match work {
            Work::Estimate(wanted) => wanted.estimate(&task, &execution)?.map(Reply::Estimate),
            Work::Trials { seed, key, pieces, .. } => {
                let mut runner = execution.runner(&task, meters);
                let begun = Instant::now();
                let counts = pieces.into_iter().map(|piece| Some(Counts::new(&runner.tally(Key(key), piece)?, meters)));
                let counts: Option<Vec<Counts>> = counts.collect();
                task.check_runner(&mut runner, Stream { seed, key: Key(key) }, execution.control.stop_flag())?;
                counts.map(|counts| Reply::Trials { counts, seconds: begun.elapsed().as_secs_f64() })
            }
        };
        reply.as_ref().map(encode).ok_or_else(|| Error::system("the worker was stopped"))
    }
}

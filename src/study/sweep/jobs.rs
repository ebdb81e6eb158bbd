//! The tasks of a sweep, which are built when their turn comes.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

use crate::bits::Key;
use crate::error::{Result, refuse};
use crate::network::{Case, NetworkOptions};
use crate::protocol::Protocol;
use crate::store::row::{Row, Series};
use crate::study::Task;
use crate::study::engines::Needs;
use crate::study::faults::Stream;
use crate::study::strengths::Strengths;
use crate::study::task::PreparedNetwork;
use crate::threads::lock;

/// How a network is built again.
#[derive(Debug)]
pub struct Origin {
    pub name: PathBuf,
    pub options: NetworkOptions,
    /// The case, if the network is one of several cases. It is then built from the case and not from its name.
    pub case: Option<Case>,
    pub can_be_built_again: bool,
}

/// A network that is built again when it is needed, unless it was small enough to keep.
#[derive(Debug)]
pub struct Source {
    pub origin: Origin,
    /// The most that any task on the network depends on the strengths of its links.
    pub strengths: Strengths,
    pub _kept: Option<Arc<PreparedNetwork>>,
    pub built: Mutex<Weak<PreparedNetwork>>,
}

/// One task of a sweep.
#[derive(Debug)]
pub struct Job {
    pub source: Arc<Source>,
    pub protocol: Protocol,
    pub task: Mutex<Weak<Task>>,
    pub key: Key,
    pub needs: Needs,
    /// Whether the bounds of `rare` hold on the task.
    pub suits_rare: bool,
    /// The template of the job's rows, which lacks only their ranges and counts.
    pub template: Arc<Row>,
}

/// Returns the value in `slot` if it is still in use elsewhere, and otherwise builds a new one and remembers it there.
fn shared<T>(slot: &Mutex<Weak<T>>, build: impl FnOnce() -> Result<Arc<T>>) -> Result<Arc<T>> {
    let mut slot = lock(slot);
    let value = slot.upgrade().map_or_else(build, Ok)?;
    *slot = Arc::downgrade(&value);
    Ok(value)
}

impl Job {
    pub fn task(&self) -> Result<Arc<Task>> {
        shared(&self.task, || {
            let Source { origin: Origin { name, options, case, .. }, strengths, built, .. } = &*self.source;
            let network = || case.as_ref().map_or_else(|| options.load(name), Case::build).map(Arc::new);
            let prepared = shared(built, || PreparedNetwork::new(strengths.fit(network()?)?))?;
            let task = Task::on_prepared(prepared, &self.template.channel, &self.protocol)?;
            if task.id() != self.template.task {
                refuse!("{} has changed since the sweep began; run it again", name.display());
            }
            Ok(Arc::new(task))
        })
    }

    pub fn shares_network_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    pub fn row(&self) -> &Row {
        &self.template
    }

    pub fn stream(&self) -> Stream {
        Stream { seed: self.template.seed, key: self.key }
    }

    pub fn series(&self) -> Series {
        self.template.series()
    }

    /// What a trial costs, roughly, relative to other tasks.
    pub fn weight(&self) -> f64 {
        (self.template.network.stations + self.template.network.links) as f64
    }
}

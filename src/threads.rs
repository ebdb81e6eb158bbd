//! Work on several threads, and watching and stopping it from another.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// A handle on running work. Its clones refer to the same work.
#[derive(Clone, Debug, Default)]
pub struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stop: Arc<AtomicBool>,
    done: AtomicU64,
    planned: AtomicU64,
}

impl Control {
    /// A handle that is not yet given to any work.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the work return soon, with what it has measured so far.
    pub fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }

    /// Whether [`stop`](Self::stop) has been called.
    pub fn is_stopped(&self) -> bool {
        self.0.stop.load(Ordering::Relaxed)
    }

    /// How much of the work is done, and how much there is in all. For a run, the unit is a trial.
    pub fn progress(&self) -> (u64, u64) {
        (self.0.done.load(Ordering::Relaxed), self.0.planned.load(Ordering::Relaxed))
    }

    pub(crate) fn set_progress(&self, done: u64, planned: u64) {
        self.0.planned.store(planned, Ordering::Relaxed);
        self.0.done.store(done, Ordering::Relaxed);
    }

    /// A handle for one part of the work. It shares this handle's stop flag, but counts its own progress.
    pub(crate) fn for_a_part(&self) -> Self {
        Self(Arc::new(Shared { stop: self.0.stop.clone(), ..Shared::default() }))
    }

    pub(crate) fn stop_flag(&self) -> &Arc<AtomicBool> {
        &self.0.stop
    }
}

/// Runs `work` once on each of `threads` threads.
pub(crate) fn on_threads(threads: usize, work: impl Fn() + Sync) -> Result<()> {
    if threads == 1 {
        work();
        return Ok(());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::system(format!("cannot start {threads} threads: {error}")))?.broadcast(|_| work());
    Ok(())
}

/// Locks a mutex even if it is poisoned. The panic that poisoned it is already on its way to the caller, and need not
/// cause a second panic here.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

//! The two ends of a sweep on a cluster.

use std::path::PathBuf;

use pyo3::prelude::*;
use radiocast::cluster;

use crate::settings::Settings;
use crate::sweep::{self, Sweep};
use crate::tasks::{Tasks, View};
use crate::{Failure, Outcome};

/// An order for Python: its ticket, its network's number, the packed network if it is new, and the encoded order.
type Issued = (u64, u64, Option<Vec<u8>>, Vec<u8>);

#[pyclass(module = "radiocast._native")]
pub struct Dispatch {
    /// The dispatch, until `finish` takes it. That frees the result file even while a traceback keeps this object
    /// alive.
    open: Option<cluster::Dispatch>,
    view: View,
    notes: Vec<String>,
}

#[pymethods]
impl Dispatch {
    #[new]
    fn new(py: Python, sweep: &Sweep, out: Option<PathBuf>) -> Outcome<Self> {
        py.detach(|| {
            let (file, notes) = sweep::open(out)?;
            let open = Some(cluster::Dispatch::new(sweep.take()?, file)?);
            Ok(Self { open, view: sweep.view.clone(), notes })
        })
    }

    fn next(&mut self, py: Python, threads: u64) -> Outcome<Vec<Issued>> {
        let open = self.open.as_mut().ok_or_else(finished)?;
        let parcel = py.detach(|| open.next_parcel(threads))?;
        Ok(parcel.into_iter().map(|it| (it.ticket, it.network, it.packed, it.order)).collect())
    }

    fn is_waiting(&self) -> bool {
        self.open.as_ref().is_some_and(cluster::Dispatch::is_waiting)
    }

    fn networks_in_use(&self) -> Vec<u64> {
        self.open.iter().flat_map(cluster::Dispatch::networks_in_use).collect()
    }

    fn enter(&mut self, py: Python, ticket: u64, reply: &[u8]) -> Outcome<()> {
        let open = self.open.as_mut().ok_or_else(finished)?;
        Ok(py.detach(|| open.enter(ticket, reply))?)
    }

    fn finish(&mut self, py: Python) -> Outcome<(Tasks, Vec<String>)> {
        let open = self.open.take().ok_or_else(finished)?;
        py.detach(|| Ok((Tasks::new(open.finish()?.results().measurements(), self.view.clone()), self.notes.clone())))
    }
}

fn finished() -> Failure {
    Failure::Input("this sweep is finished".to_owned())
}

#[pyclass(frozen, module = "radiocast._native")]
pub struct Worker(cluster::Worker);

#[pymethods]
impl Worker {
    #[new]
    fn new(py: Python, packed: &[u8]) -> Outcome<Self> {
        py.detach(|| Ok(Self(cluster::Worker::new(packed)?)))
    }

    fn carry_out(&self, py: Python, order: &[u8], settings: Settings) -> Outcome<Vec<u8>> {
        py.detach(|| Ok(self.0.carry_out(order, settings.execution(&radiocast::Control::new())?)?))
    }
}

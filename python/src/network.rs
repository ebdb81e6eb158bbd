//! Networks, from a name or from arrays.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use radiocast::internals::Indexed;

use crate::Outcome;
use crate::settings::Settings;
use radiocast::NetworkOptions;

#[pyclass(frozen, module = "radiocast._native")]
pub struct Network(pub Arc<radiocast::Network>);

/// The fields of the Python class `Links`.
#[derive(FromPyObject)]
struct Links {
    stations: u64,
    labels: Option<Vec<String>>,
    ends: pyo3::pybacked::PyBackedBytes,
    directed: bool,
    matrix: bool,
    weighted: bool,
    notes: Vec<String>,
}

#[pymethods]
impl Network {
    #[staticmethod]
    fn load(py: Python, name: PathBuf, options: Settings) -> Outcome<Self> {
        py.detach(|| Ok(Self(Arc::new(options.apply(NetworkOptions::new())?.load(name)?))))
    }

    #[staticmethod]
    fn build(py: Python, name: &str, links: Links, options: Settings) -> Outcome<Self> {
        let Links { stations, labels, ends, directed, matrix, weighted, notes } = links;
        let indexed = Indexed { name, stations, labels, links: &ends, directed, matrix, weighted, notes };
        py.detach(|| Ok(Self(Arc::new(indexed.build(&options.apply(NetworkOptions::new())?)?))))
    }

    #[staticmethod]
    fn unpack(py: Python, packed: &[u8]) -> Outcome<Self> {
        py.detach(|| Ok(Self(Arc::new(radiocast::Network::unpack(packed)?))))
    }

    fn with_name(&self, py: Python, name: &str) -> Self {
        py.detach(|| Self(Arc::new(radiocast::Network::clone(&self.0).with_name(name))))
    }

    fn pack(&self, py: Python) -> Vec<u8> {
        py.detach(|| self.0.pack())
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn stations(&self) -> u64 {
        self.0.stations()
    }

    #[getter]
    fn links(&self) -> u64 {
        self.0.links()
    }

    #[getter]
    fn source(&self) -> String {
        self.0.source().into_owned()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }
}

#[pyfunction]
pub fn check_size(stations: f64, links: f64) -> Outcome<()> {
    Ok(radiocast::internals::check_size(stations, links)?)
}

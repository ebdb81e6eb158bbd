//! Networks, from a name or from arrays.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use radiocast::{Format, NetworkBuilder, NetworkOptions, NetworkReport};

use crate::settings::Settings;
use crate::{Failure, Outcome};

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
    notes: Vec<String>,
    values: Option<pyo3::pybacked::PyBackedBytes>,
}

#[pymethods]
impl Network {
    #[staticmethod]
    fn load(py: Python, name: PathBuf, options: Settings) -> Outcome<Self> {
        py.detach(|| Ok(Self(Arc::new(options.apply(NetworkOptions::new())?.load(name)?))))
    }

    #[staticmethod]
    fn build(py: Python, name: &str, links: Links, options: Settings) -> Outcome<Self> {
        let Links { stations, labels, ends, directed, matrix, notes, values } = links;
        py.detach(|| {
            let mut builder = match labels {
                Some(labels) => NetworkBuilder::labelled(name, labels)?,
                None => NetworkBuilder::numbered(name, stations)?,
            };
            let pairs = ends.as_chunks::<8>().0.iter().map(|&link| u64::from_le_bytes(link));
            let pairs = pairs.map(|ends| (ends as u32, (ends >> 32) as u32));
            builder = match values {
                None => builder.links(pairs)?,
                Some(values) => {
                    let number = |bytes: [u8; 8]| Some(f64::from_le_bytes(bytes));
                    let values = values.as_chunks::<8>().0.as_chunks::<2>().0;
                    let links = pairs.zip(values);
                    builder.measured_links(
                        links.map(|((a, b), &[delivery, strength])| (a, b, number(delivery), number(strength))),
                    )?
                }
            };
            if matrix {
                builder = builder.matrix();
            } else if directed {
                builder = builder.arcs();
            }
            builder = notes.into_iter().fold(builder, NetworkBuilder::note);
            Ok(Self(Arc::new(builder.build(&options.apply(NetworkOptions::new())?)?)))
        })
    }

    /// Reads a network from a table, which is given as the text of a CSV file.
    #[staticmethod]
    fn read(py: Python, name: &str, table: &str, options: Settings) -> Outcome<Self> {
        py.detach(|| {
            let network = options.apply(NetworkOptions::new())?.read(name, table.as_bytes())?;
            Ok(Self(Arc::new(network.with_name(name))))
        })
    }

    /// The report on the network, as JSON and as text.
    fn describe(&self, py: Python, exact: bool) -> Outcome<(String, String)> {
        self.0.check_single()?;
        let report = py.detach(|| if exact { NetworkReport::exact(&self.0) } else { NetworkReport::new(&self.0) });
        Ok((report.to_json(), report.to_string()))
    }

    /// The bytes of the network in the file format that the extension of `name` stands for.
    fn written(&self, py: Python, name: &str) -> Outcome<Vec<u8>> {
        self.0.check_single()?;
        let unfit = || {
            Failure::Input(format!("cannot write {name}: a network goes into .graphml, or an edge list such as .edges"))
        };
        let format = Format::to_write(name).ok_or_else(unfit)?;
        let mut bytes = Vec::new();
        py.detach(|| self.0.write(format, &mut bytes))?;
        Ok(bytes)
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
    fn sources(&self) -> Vec<String> {
        self.0.sources().map(String::from).collect()
    }

    #[getter]
    fn directed(&self) -> bool {
        self.0.is_directed()
    }

    #[getter]
    fn reading(&self) -> Option<String> {
        self.0.reading()
    }

    #[getter]
    fn mean_delivery(&self) -> Option<f64> {
        self.0.mean_delivery()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }
}

#[pyfunction]
pub fn check_size(stations: u64, links: u64) -> Outcome<()> {
    Ok(NetworkBuilder::check_size(stations, links)?)
}

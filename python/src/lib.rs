//! The native module of the Python package: it reads arguments, calls the library without the GIL, and hands back
//! text and bytes. `python/radiocast/_native.pyi` has its types.

mod cluster;
mod network;
mod settings;
mod study;
mod sweep;
mod tasks;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use radiocast::ErrorKind;

type Outcome<T> = Result<T, Failure>;

/// An error on its way to being an exception.
pub enum Failure {
    Input(String),
    System(String),
}

impl From<radiocast::Error> for Failure {
    fn from(error: radiocast::Error) -> Self {
        match error.kind() {
            ErrorKind::Input | ErrorKind::Limit => Self::Input(error.to_string()),
            _ => Self::System(error.to_string()),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Input(message) => PyValueError::new_err(message),
            Failure::System(message) => PyOSError::new_err(message),
        }
    }
}

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        cluster::{Dispatch, Worker},
        network::{Network, check_size},
        settings::Control,
        study::{Task, tune, window},
        sweep::Sweep,
        tasks::{Tasks, image, png},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn release() -> String {
        radiocast::cluster::release()
    }

    #[pyfunction]
    fn main(py: Python, words: Vec<OsString>) -> u8 {
        py.detach(|| radiocast::cli::main(words))
    }
}

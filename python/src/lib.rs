//! The native module of the Python package: it reads arguments, calls the library without the GIL, and hands back
//! text and bytes. `python/radiocast/_native.pyi` has its types.

mod cluster;
mod network;
mod picture;
mod protocol;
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
            ErrorKind::Input | ErrorKind::Limit => Self::Input(settings::message_of(&error)),
            _ => Self::System(error.to_string()),
        }
    }
}

/// This module writes only to memory, so an I/O error must come from what was asked for, and counts as bad input.
impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Input(error.to_string())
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
        picture::{image, notes_on_glyphs, pdf, png, styled},
        protocol::describe_protocol,
        settings::{Control, check_limits},
        study::{Search, Task, window},
        sweep::Sweep,
        tasks::{Tasks, merge},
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

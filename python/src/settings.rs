//! Keyword arguments. They come as text, and are read as the command line reads its flags.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use pyo3::prelude::*;
use radiocast::cli::{parse_confidence, parse_positive, parse_size, set};
use radiocast::{Confidence, Execution, NetworkOptions, parse_count};

use crate::{Failure, Outcome};

/// Stops work from another thread.
#[pyclass(frozen, module = "radiocast._native")]
pub struct Control(pub radiocast::Control);

#[pymethods]
impl Control {
    #[new]
    fn new() -> Self {
        Self(radiocast::Control::new())
    }

    fn stop(&self) {
        self.0.stop();
    }

    fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }
}

#[derive(Clone, Default, FromPyObject)]
pub struct Settings(pub BTreeMap<String, String>);

pub fn read<T, E: Display>(name: &str, text: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Outcome<T> {
    parse(text).map_err(|cause| Failure::Input(format!("invalid value {text:?} for {name}: {cause}")))
}

impl Settings {
    fn read<T, E: Display>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Outcome<Option<T>> {
        self.0.get(name).map(|text| read(name, text, parse)).transpose()
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Outcome<Option<T>> {
        self.read(name, str::parse)
    }

    pub fn count(&self, name: &str) -> Outcome<Option<u64>> {
        self.read(name, parse_count)
    }

    pub fn positive(&self, name: &str) -> Outcome<Option<u64>> {
        self.read(name, parse_positive)
    }

    pub fn confidence(&self) -> Outcome<Option<Confidence>> {
        self.read("confidence", parse_confidence)
    }

    pub fn execution(&self, control: &radiocast::Control) -> Outcome<Execution> {
        let execution = set(Execution::new().control(control), self.get("engine")?, Execution::engine);
        let threads = self.positive("threads")?.map(|threads| usize::try_from(threads).unwrap_or(usize::MAX));
        let execution = set(set(execution, self.get("simd")?, Execution::simd), threads, Execution::threads);
        Ok(set(execution, self.read("memory", parse_size)?, Execution::memory))
    }

    /// Here every setting must be an option of a network.
    pub fn network_options(&self) -> Outcome<NetworkOptions> {
        Ok(self.0.iter().try_fold(NetworkOptions::new(), |options, (option, value)| options.set(option, value))?)
    }
}

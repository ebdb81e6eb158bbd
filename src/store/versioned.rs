//! JSON with a version around it, for what the Python package pickles.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::error::{Error, Result, refuse};

/// The version of the pickled formats. Version 1 has no channel, no qualities of links, and only one source.
/// Version 2 has no programs.
const VERSION: u64 = 3;

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    version: u64,
    content: T,
}

pub fn write(content: &impl Serialize) -> String {
    serde_json::to_string(&Envelope { version: VERSION, content }).expect("plain data is JSON")
}

/// Reads the content, and refuses an unknown version. `what` names the content in error messages.
pub fn read<T: DeserializeOwned>(what: &str, bytes: &[u8]) -> Result<T> {
    let damaged = |error: serde_json::Error| Error::input(format!("this stored {what} is damaged: {error}"));
    let Envelope::<&RawValue> { version, content } = serde_json::from_slice(bytes).map_err(damaged)?;
    if !(1..=VERSION).contains(&version) {
        refuse!(
            "this {what} has format version {version}, and this release knows only those up to {VERSION}: upgrade radiocast"
        );
    }
    serde_json::from_str(content.get()).map_err(damaged)
}

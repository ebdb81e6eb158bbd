//! The formats in JSON, and a document whose values are parsed on demand and know their line.

pub mod geojson;
pub mod links;
mod nodes;
mod records;

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::declarations::clean;
use crate::error::{Error, Result};
use crate::limits;
use crate::text::file::line_at;

/// An object with its keys in lower case and its values unparsed.
type Object<'a> = BTreeMap<String, &'a RawValue>;

/// The whole text of a JSON document, which is kept so that an error can name the line of a value.
#[derive(Clone, Copy)]
struct Document<'a>(&'a str);

/// The text of a string, of a number in its plainest spelling, or of a short list. No other value names a station.
fn scalar(value: &RawValue) -> Option<String> {
    let text = value.get();
    match text.as_bytes().first()? {
        b'"' => serde_json::from_str::<String>(text).ok().map(|string| clean(&string)),
        b'-' | b'0'..=b'9' => Some(text.strip_suffix(".0").unwrap_or(text).to_owned()),
        // networkx writes a tuple, such as a grid's (0, 1), as a list.
        b'[' if text.len() as u64 <= limits::LABEL => {
            serde_json::from_str::<serde_json::Value>(text).ok().map(|list| list.to_string())
        }
        _ => None,
    }
}

impl<'a> Document<'a> {
    fn root(self) -> Result<&'a RawValue> {
        serde_json::from_str(self.0).map_err(|error| Error::input(format!("the JSON is damaged or cut off: {error}")))
    }

    fn offset(self, value: &RawValue) -> usize {
        value.get().as_ptr().addr() - self.0.as_ptr().addr()
    }

    fn error(self, value: &RawValue, error: Error) -> Error {
        error.on_line(line_at(self.0, self.offset(value)))
    }

    /// Parses a value. For a large value, it first checks that there is memory for `bytes` per member.
    fn parse<T: Deserialize<'a>>(
        self,
        value: &'a RawValue,
        bytes: f64,
        complaint: impl FnOnce() -> String,
    ) -> Result<T> {
        const LARGE: usize = 100_000;
        if value.get().len() > LARGE {
            limits::memory(bytes * members(value) as f64, "reading this file")?;
        }
        serde_json::from_str(value.get()).map_err(|_| self.error(value, Error::input(complaint())))
    }

    /// Parses an object, and keeps its keys in the letter case in which they are written.
    fn cased_object(self, value: &'a RawValue, what: &str) -> Result<Object<'a>> {
        self.parse(value, 300.0, || format!("{what} must be an object, in braces"))
    }

    /// Parses an object, and puts its keys in lower case. Of `ID` and `id`, the value of `id` is kept: it sorts later.
    fn object(self, value: &'a RawValue, what: &str) -> Result<Object<'a>> {
        Ok(self.cased_object(value, what)?.into_iter().map(|(key, value)| (key.to_lowercase(), value)).collect())
    }

    /// Parses a list. The memory that is checked for also covers what the readers later make of each member.
    fn list(self, value: &'a RawValue, what: &str) -> Result<Vec<&'a RawValue>> {
        self.parse(value, 400.0, || format!("{what} must be a list, in brackets"))
    }
}

/// About the number of members of a list or an object. Brackets inside strings can only mislead an estimate.
fn members(value: &RawValue) -> usize {
    let mut depth = 0i64;
    let mut commas = 0;
    for byte in value.get().bytes() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b',' if depth <= 1 => commas += 1,
            _ => {}
        }
    }
    commas + 1
}

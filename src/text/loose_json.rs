//! Turns JSON as Python and people write it into plain JSON, in which a table is a list of records.

use serde_json::{Map, Value};

use crate::error::Result;
use crate::limits;

const DEEPEST: u64 = 200;

/// Undoes what Python and people add to JSON: `NaN`, `Infinity`, `//` comments and trailing commas.
pub fn strict(text: &str) -> Result<String> {
    limits::memory(text.len() as f64, "reading this file")?;
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    let mut depth = 0u64;
    while let Some(at) = rest.find(['"', '/', 'N', 'I', '[', '{', ']', '}']) {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        let mut length = 1;
        let mut replacement = None;
        match rest.as_bytes() {
            [b'"', string @ ..] => {
                let mut escaped = false;
                let closes = |&byte: &u8| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = byte == b'\\';
                        byte == b'"'
                    }
                };
                length = string.iter().position(closes).map_or(rest.len(), |end| end + 2);
            }
            [b'/', b'/', ..] => (length, replacement) = (rest.find('\n').unwrap_or(rest.len()), Some("")),
            [b'[' | b'{', ..] => {
                depth += 1;
                limits::at_most(DEEPEST, depth as f64, "levels of nesting")?;
            }
            [b']' | b'}', ..] => {
                depth = depth.saturating_sub(1);
                if let Some(comma) = out.trim_end().strip_suffix(',').map(str::len) {
                    out.replace_range(comma..=comma, " ");
                }
            }
            _ => {
                if let Some(word) = ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word)) {
                    out.truncate(out.strip_suffix('-').map_or(out.len(), str::len));
                    length = word.len();
                    replacement = Some("null");
                }
            }
        }
        out.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    Ok(out + rest)
}

/// Rewrites a table that is stored by columns, as pandas stores it by default, as a list of records.
///
/// Returns `None` if the document is something else, or if `are_wanted` refuses the names of the columns. Without that
/// test, an object of records could not be told from an object of columns.
pub fn columns_as_records(text: &str, are_wanted: impl Fn(&[&str]) -> bool) -> Result<Option<String>> {
    type Outline<'a> = std::collections::BTreeMap<String, &'a serde_json::value::RawValue>;
    let Ok(outline) = serde_json::from_str::<Outline>(text) else { return Ok(None) };
    let is_split = outline.contains_key("columns") && outline.contains_key("data");
    if !is_split && !are_wanted(&Vec::from_iter(outline.keys().map(String::as_str))) {
        return Ok(None);
    }
    limits::memory(60.0 * text.len() as f64, "reading this file")?;
    let document: Map<String, Value> = serde_json::from_str(text).unwrap_or_default();
    let records = if is_split { split_table(&document) } else { joined_columns(&document) };
    Ok(records.map(|records| Value::from(records).to_string()))
}

/// The records of `{"columns": [names], "data": [rows]}`.
fn split_table(document: &Map<String, Value>) -> Option<Vec<Map<String, Value>>> {
    let names = document["columns"].as_array()?.iter().map(|name| name.as_str().map(String::from));
    let names: Vec<String> = names.collect::<Option<_>>()?;
    let record = |row: &Value| Some(names.iter().cloned().zip(row.as_array()?.iter().cloned()).collect());
    document["data"].as_array()?.iter().map(record).collect()
}

/// The records of `{name: column}`, where a column is a list or has each cell under the name of its row.
fn joined_columns(document: &Map<String, Value>) -> Option<Vec<Map<String, Value>>> {
    let mut records = indexmap::IndexMap::<String, Map<String, Value>>::new();
    for (name, column) in document {
        let cells: Vec<(String, &Value)> = match column {
            Value::Array(cells) => cells.iter().enumerate().map(|(row, cell)| (row.to_string(), cell)).collect(),
            Value::Object(cells) => cells.iter().map(|(row, cell)| (row.clone(), cell)).collect(),
            _ => return None,
        };
        for (row, cell) in cells {
            if cell.is_array() || cell.is_object() {
                return None;
            }
            records.entry(row).or_default().insert(name.clone(), cell.clone());
        }
    }
    let has_labels = records.keys().any(|row| row.parse::<u64>().is_err()) && !document.contains_key("id");
    for (row, record) in records.iter_mut().filter(|_| has_labels) {
        record.insert("id".to_owned(), row.as_str().into());
    }
    Some(records.into_values().collect())
}

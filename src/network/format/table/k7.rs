//! A k7 trace: a line of JSON, and below it a table with a row for each link, channel and time.

use super::rows::{Rows, Separator};
use super::{Hints, Table, edges};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::text::words::{counted, grouped};

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    #[derive(serde::Deserialize)]
    struct Head {
        node_count: Option<u64>,
    }
    if hints.range.is_some() {
        refuse!("a k7 trace lists its own links, and --range is for coordinates");
    }
    let start = text.len() - text.trim_start().len();
    let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let head: Head = serde_json::from_str(&text[start..end])
        .map_err(|error| Error::input(format!("a k7 trace begins with a line of JSON: {error}")))?;
    let mut rows = Rows::new(text, Separator::Byte(b','));
    rows.skip_to(end);
    let mut draft = edges::read(Table::new(rows, hints)?, hints)?;
    draft.directed = true;
    if let Some(declared) = head.node_count.filter(|&declared| declared != draft.stations() as u64) {
        let found = grouped(draft.stations() as u64);
        draft.notes.push(format!("the first line counts {}, and the rows name {found}", counted(declared, "station")));
    }
    Ok(draft)
}

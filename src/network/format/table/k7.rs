//! A k7 trace: a line of JSON, and below it a table with a row for each link, channel and time.

use foldhash::{HashMap, HashSet};

use super::rows::{Rows, Separator};
use super::{Hints, Table, edges};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::wanted::DELIVERY;
use crate::text::words::{counted, grouped};

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    #[derive(serde::Deserialize)]
    struct Head {
        node_count: Option<u64>,
        channels: Option<serde_json::Value>,
    }
    if hints.range.is_some() {
        refuse!("a k7 trace lists its own links, and ‹range› is for coordinates");
    }
    let start = text.len() - text.trim_start().len();
    let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let head: Head = serde_json::from_str(&text[start..end])
        .map_err(|error| Error::input(format!("a k7 trace begins with a line of JSON: {error}")))?;
    let mut rows = Rows::new(text, Separator::Byte(b','));
    rows.skip_to(end);
    let table = Table::new(rows, hints)?;
    let channels = head.channels.as_ref().and_then(serde_json::Value::as_array).map_or(0, Vec::len);
    let silent = hints.links.names[DELIVERY].as_ref().and_then(|_| note_on_silent_channels(&table, channels));
    let mut draft = edges::read(table, hints)?;
    draft.directed = true;
    draft.direction_is_guessed = false;
    draft.notes.extend(silent);
    if let Some(declared) = head.node_count.filter(|&declared| declared != draft.stations() as u64) {
        let found = grouped(draft.stations() as u64);
        draft.notes.push(format!("the first line counts {}, and the rows name {found}", counted(declared, "station")));
    }
    Ok(draft)
}

/// A note on links that lack some channels. A burst of which nothing arrived leaves no row, so means may be too high.
fn note_on_silent_channels(table: &Table, channels: usize) -> Option<String> {
    let [from, to, channel] = [table.column("src").ok()?, table.column("dst").ok()?, table.column("channel").ok()?];
    let mut heard_on: HashMap<[String; 2], HashSet<String>> = HashMap::default();
    for row in table.body.ahead().filter(|row| !row.cell(channel).is_empty()) {
        let link = [from, to].map(|column| row.cell(column).to_owned());
        heard_on.entry(link).or_default().insert(row.cell(channel).to_owned());
    }
    let incomplete = heard_on.values().filter(|heard_on| heard_on.len() < channels).count() as u64;
    let links = counted(incomplete, "link");
    (incomplete > 0).then(|| {
        format!(
            "for {links}, some of the {channels} channels have no row, perhaps because nothing arrived there; \
             the means leave those channels out, and may be too high"
        )
    })
}

//! Which columns are the ends of a link, where no header or flag says so.

use super::Table;
use super::header::is_indexed;
use super::rows::Row;
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::numbers::{is_measured, is_number};
use crate::text::words::quoted;

const FIRST_TWO: [usize; 2] = [0, 1];
const LINK_WORDS: [&str; 5] = ["e", "edge", "link", "arc", "gain"];
const MIDDLE_WORDS: [&str; 6] = ["to", "with", "and", "hears", "link", "pp"];
const STATION_WORDS: [&str; 5] = ["v", "node", "vertex", "mote", "station"];
/// The most rows that are looked at to choose the ends. `COLUMNS` limits the columns.
const ROWS: usize = 1_000_000;
const COLUMNS: usize = 6;

/// What two columns would make as a network.
pub struct Candidate {
    pub ends: [usize; 2],
    rows: u64,
    /// The number of different labels in each column. `shared` counts the labels that are in both.
    pub labels: [usize; 2],
    pub shared: usize,
    self_loops: u64,
    has_repeats: bool,
    is_connected: bool,
    /// For each column, whether most of its cells are fractions or below 0.
    pub measured: [bool; 2],
}

impl Candidate {
    pub fn of<'a>(rows: impl Iterator<Item = Row<'a>>, ends: [usize; 2]) -> Result<Self> {
        let mut draft = Draft::default();
        let mut seen: Vec<[bool; 2]> = Vec::new();
        let mut measured = [0, 0];
        for row in rows.take(ROWS) {
            let mut stations = [0, 0];
            for side in 0..2 {
                stations[side] = draft.station(row.cell(ends[side]));
                seen.resize(draft.stations(), [false; 2]);
                seen[stations[side] as usize][side] = true;
                measured[side] += u64::from(is_measured(row.cell(ends[side])));
            }
            draft.link(stations[0], stations[1])?;
        }
        Ok(Self {
            ends,
            rows: draft.entries(),
            labels: [0, 1].map(|side| seen.iter().filter(|sides| sides[side]).count()),
            shared: seen.iter().filter(|sides| sides[0] && sides[1]).count(),
            self_loops: draft.self_loops(),
            has_repeats: (draft.arcs() as u64) < draft.entries() - draft.self_loops(),
            is_connected: draft.graph().components().len() == 1,
            measured: measured.map(|count| 2 * count > draft.entries()),
        })
    }

    /// The side, 0 or 1, whose column has only one or two values in many rows, if there is such a side.
    fn narrow_side(&self) -> Option<usize> {
        (0..2).find(|&side| self.labels[side] <= 2 && self.rows as usize >= 2 * self.labels[side])
    }

    /// Whether the labels of each column come again in the other, as those of stations do.
    fn is_plausible(&self) -> bool {
        let fewer = self.labels[0].min(self.labels[1]);
        let more = self.labels[0].max(self.labels[1]);
        let overlaps = 2 * self.shared >= fewer && 5 * self.shared >= more && fewer > 1;
        overlaps
            && self.measured == [false; 2]
            && 20 * self.self_loops < self.rows
            && (self.is_connected || self.rows >= 20)
    }
}

/// Chooses the columns of the links' ends: the first two, unless one of them is plainly something else.
pub fn choose(table: &Table) -> Result<[usize; 2]> {
    let sample = &table.sample;
    let width = sample.iter().map(|row| row.cells.len()).min().unwrap_or(0).min(COLUMNS);
    if width < 3 {
        return Ok(FIRST_TWO);
    }
    if let Some(ends) = beside_keywords(table, width) {
        return Ok(ends);
    }
    let is_counted = is_indexed(sample);
    let is_doubtful = |reading: &Candidate| {
        let has_faults = reading.self_loops > 0 || !reading.is_connected;
        reading.narrow_side().is_some() || reading.shared == 0 || (is_counted && has_faults)
    };
    // A sorted list may begin with a hub, so the sample can only clear the first two columns.
    if !is_doubtful(&Candidate::of(sample.iter().cloned(), FIRST_TWO)?) {
        return Ok(FIRST_TWO);
    }
    let first = Candidate::of(table.body.ahead(), FIRST_TWO)?;
    if !is_doubtful(&first) {
        return Ok(FIRST_TWO);
    }
    let word_side = first
        .narrow_side()
        .filter(|&side| !sample.iter().any(|row| row.cell(side).is_empty() || is_number(row.cell(side))));
    for ends in (2..width).flat_map(|second| (0..second).rev().map(move |first| [first, second])) {
        let rival = Candidate::of(table.body.ahead(), ends)?;
        let is_possible = word_side.is_some() && rival.is_connected && rival.self_loops == 0 && rival.shared > 0;
        if !(rival.is_plausible() || is_possible) || first.narrow_side().is_some_and(|side| ends.contains(&side)) {
            continue;
        }
        // Two words in the first column are two kinds of row, and not all of them are links.
        if rival.is_plausible() && word_side.is_some_and(|side| side == 1 || first.labels[0] == 1) {
            return Ok(rival.ends);
        }
        let is_faultless = first.is_connected && !first.has_repeats && first.self_loops == 0;
        let is_worse = rival.has_repeats || rival.self_loops > 0 || (first.narrow_side().is_none() && first.rows < 20);
        if (first.rows >= 4 || is_possible) && !(is_faultless && is_worse) {
            let [from, to] = rival.ends.map(|column| column + 1);
            refuse!(
                "the links may be in columns {from} and {to}, whose labels recur, or in columns 1 and 2; \
                 pass ‹columns={from},{to}› or ‹columns=1,2›, or put labels with blanks in quotes"
            );
        }
    }
    let tag = sample[0].cell(0);
    let is_tag = first.labels[0] == 2 || STATION_WORDS.iter().any(|word| tag.eq_ignore_ascii_case(word));
    if word_side == Some(0) && is_tag && sample.iter().all(|row| is_number(row.cell(1))) {
        refuse!(
            "{} in column 1 seems to name a kind of row, not a station; keep only the links and pass ‹columns›, \
             or pass ‹columns=1,2›",
            quoted(tag)
        );
    }
    Ok(FIRST_TWO)
}

/// The columns of the ends in rows with a keyword or a sign, such as `edge 1 2`, `Room 1 Room 2` or `a => b`.
fn beside_keywords(table: &Table, width: usize) -> Option<[usize; 2]> {
    let first = &table.sample[0];
    let is_constant = |column: usize| table.body.ahead().take(ROWS).all(|row| row.cell(column) == first.cell(column));
    let is_sign = |cell: &str| !cell.is_empty() && !cell.contains(char::is_alphanumeric);
    let is_middle_word = MIDDLE_WORDS.contains(&first.cell(1)) && is_constant(1);
    let are_of_a_kind = |[from, to]: [usize; 2]| {
        table
            .sample
            .iter()
            .all(|row| is_number(row.cell(from)) == is_number(row.cell(to)) && !is_measured(row.cell(to)))
    };
    let ends = if is_middle_word || table.sample.iter().all(|row| is_sign(row.cell(1))) {
        [0, 2]
    } else if width > 3
        && !is_number(first.cell(0))
        && first.cell(0) == first.cell(2)
        && is_constant(0)
        && is_constant(2)
    {
        [1, 3]
    } else if LINK_WORDS.iter().any(|word| first.cell(0).eq_ignore_ascii_case(word)) && is_constant(0) {
        [1, 2]
    } else {
        return None;
    };
    are_of_a_kind(ends).then_some(ends)
}

//! Evidence against reading a table as links.

use foldhash::HashSet;

use super::ends::Candidate;
use super::rows::{Row, Separator};
use super::{Table, alike, names};
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::format::miscount;
use crate::network::numbers::{self, is_number};
use crate::text::words::quoted;

const TO_INSIST: &str = "if they are links, pass ‹format=edgelist›";

/// What the rows of a table, taken together, show about whether they are links.
pub struct Evidence {
    pub narrowest: usize,
    pub widest: usize,
    /// The first two lines at which the width of the rows changes, each with the number of links above it.
    changes: Vec<(usize, u64)>,
    last_width: Option<usize>,
    /// For each station, whether it has stood in the first column. This is `None` once any has stood there twice.
    first_column: Option<Vec<bool>>,
    /// The number of rows before some station stood in the first column for a second time.
    new_first_ends: u64,
    first_row_recurs: bool,
}

impl Evidence {
    pub fn new() -> Self {
        Self {
            narrowest: usize::MAX,
            widest: 0,
            changes: Vec::new(),
            last_width: None,
            first_column: Some(Vec::new()),
            new_first_ends: 0,
            first_row_recurs: false,
        }
    }

    pub fn add(&mut self, row: &Row, a: u32, b: u32, draft: &Draft) {
        let width = row.cells.len();
        self.narrowest = self.narrowest.min(width);
        self.widest = self.widest.max(width);
        if self.last_width.replace(width).is_some_and(|last| last != width) && self.changes.len() < 2 {
            self.changes.push((row.line, draft.entries()));
        }
        self.first_row_recurs |= draft.entries() > 0 && a.min(b) < 2;
        self.first_column.take_if(|seen| {
            seen.resize(draft.stations(), false);
            std::mem::replace(&mut seen[a as usize], true)
        });
        self.new_first_ends += u64::from(self.first_column.is_some());
    }
}

/// Refuses a reading that no flag has asked for, if the rows look like something else.
pub fn look_at_reading(table: &Table, ends: [usize; 2], evidence: &Evidence, draft: &mut Draft) -> Result<()> {
    let are_ends_named = table.header.as_ref().and_then(names::ends).is_some();
    let is_binary = draft.labels().iter().all(|label| ["0", "1"].contains(&label));
    if draft.entries() > 2 && evidence.narrowest > 2 && is_binary && !are_ends_named {
        refuse!(
            "the rows look like an adjacency matrix whose labels or sizes do not fit; see why with ‹format=matrix›, or pass ‹format=edgelist›"
        );
    }
    if table.header.is_none() {
        look_at_labels(draft)?;
        look_for_sections(evidence, draft)?;
        look_at_further_cells(table, ends, evidence, draft)?;
        if ends == [0, 1] {
            look_for_coordinates(table, draft, evidence.first_column.is_some())?;
        }
    }
    if !are_ends_named {
        look_for_measurements(table, ends)?;
    }
    Ok(())
}

/// Refuses a label that is left over from another syntax: an unmatched bracket, a lone sign, or a list of stations.
fn look_at_labels(draft: &Draft) -> Result<()> {
    let is_unbalanced = |label: &str| {
        [('(', ')'), ('[', ']'), ('{', '}')]
            .iter()
            .any(|&(open, close)| label.matches(open).count() != label.matches(close).count())
    };
    let is_sign = |label: &str| label.bytes().all(|byte| b"=<>-:{}[]".contains(&byte));
    let unusual = || draft.labels().iter().filter(|label| !label.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    if let Some(label) = unusual().find(|label| is_unbalanced(label) || is_sign(label)) {
        refuse!(
            "{} is hardly a station, so this is some other kind of text than rows of links; {TO_INSIST}",
            quoted(label)
        );
    }
    let mut compounds = unusual().filter(|label| label.contains([' ', ',', ';', '|']) && !is_number(label)).peekable();
    let labels: HashSet<&str> =
        if compounds.peek().is_some() { draft.labels().iter().collect() } else { HashSet::default() };
    let is_list = |label: &&str| label.split([' ', ',', ';', '|']).all(|part| is_number(part) && labels.contains(part));
    if let Some(label) = compounds.find(is_list) {
        refuse!("{} seems to be several stations: the separator changes within the rows; {TO_INSIST}", quoted(label));
    }
    Ok(())
}

/// Refuses a table that has a row for each station and, below those, links in rows of another width.
fn look_for_sections(evidence: &Evidence, draft: &Draft) -> Result<()> {
    if let [(line, above)] = evidence.changes[..]
        && above >= 3
        && draft.entries() - above >= 2
        && evidence.new_first_ends == above
    {
        refuse!(
            "the rows above line {line} seem to list stations, and those from there links: keep only the links; {TO_INSIST}"
        );
    }
    Ok(())
}

/// Refuses rows of different lengths whose further cells seem to be neighbours, or parts of labels with blanks.
fn look_at_further_cells(table: &Table, ends: [usize; 2], evidence: &Evidence, draft: &Draft) -> Result<()> {
    let rows = &table.sample;
    if evidence.narrowest == evidence.widest {
        return Ok(());
    }
    let stations: HashSet<&str> = rows.iter().flat_map(|row| ends.map(|column| row.cell(column))).collect();
    let further = || rows.iter().flat_map(|row| row.cells.iter().skip(ends[1] + 1).take(10)).map(AsRef::as_ref);
    let widths: HashSet<usize> = rows.iter().map(|row| row.cells.len()).collect();
    let is_ragged =
        widths.len() > 2 || (evidence.widest > evidence.narrowest.max(3) && evidence.first_column.is_some());
    let are_stations = 2 * further().filter(|cell| stations.contains(cell)).count() > further().count();
    let are_numbered = widths.len() > 2 && further().all(|cell: &str| cell.parse::<u64>().is_ok());
    if is_ragged && (are_stations || are_numbered) {
        refuse!(
            "the rows look like lists of neighbours; if each begins with its station pass ‹format=adjacency›, and {TO_INSIST}"
        );
    }
    let mut words = further().filter(|cell: &&str| !is_number(cell) && !cell.starts_with('{')).peekable();
    let has_words = table.body.separator == Separator::Blanks && words.peek().is_some();
    if has_words && (words.any(|word| stations.contains(word)) || draft.graph().components().len() > 1) {
        refuse!(
            "the rows have {} to {} words, so this is prose, or labels have blanks: put those in quotes; {TO_INSIST}",
            evidence.narrowest,
            evidence.widest
        );
    }
    Ok(())
}

/// Refuses rows like `id x y`. They look like weighted links, but name too many stations to connect them.
fn look_for_coordinates(table: &Table, draft: &mut Draft, first_ends_are_new: bool) -> Result<()> {
    let rows = &table.sample;
    let width = rows[0].cells.len();
    let numeric = |row: &Row| row.cells.len() == width && row.cells[1..].iter().all(|cell| is_number(cell));
    if rows.len() < 2 || width > 4 || !rows.iter().all(numeric) {
        return Ok(());
    }
    let has_fraction =
        |row: &Row| (0..2).any(|column| numbers::either(row.cell(column)).is_some_and(|x| x.fract() != 0.0));
    let fractions = rows.iter().any(has_fraction);
    let labelled = width > 2 && first_ends_are_new;
    let spare_stations = (draft.stations() as u64).saturating_sub(draft.entries() + 1);
    if (fractions && spare_stations > 0) || (labelled && spare_stations > 1) {
        refuse!(
            "the rows look like coordinates, not links (line {}: {}); pass ‹range R› to link the stations within R, \
             or ‹format=edgelist›",
            rows[0].line,
            quoted(&rows[0].cells.join(" "))
        );
    }
    if labelled && rows.len() > 3 || fractions {
        draft.notes.push("read the rows as links; if they are coordinates, pass ‹range›".into());
    }
    Ok(())
}

/// Refuses a table in which one end of the supposed links is a station, and the other a value measured there.
fn look_for_measurements(table: &Table, ends: [usize; 2]) -> Result<()> {
    let reading = Candidate::of(table.sample.iter().cloned(), ends)?;
    let is_values = |&side: &usize| reading.measured[side] && !reading.measured[1 - side] && reading.labels[side] > 1;
    if let Some(side) = (0..2).find(is_values).filter(|_| reading.shared == 0) {
        let example = quoted(table.sample[0].cell(ends[side]));
        refuse!("column {} holds measurements such as {example}, not stations; pass ‹columns A,B›", ends[side] + 1);
    }
    Ok(())
}

/// Takes off a first row that counts the stations and the links below it.
pub fn look_for_counts(table: &mut Table, is_guided: bool) -> Result<()> {
    let [first, second, ..] = &table.sample[..] else { return Ok(()) };
    let counts: Option<Vec<u64>> = first.cells.iter().map(|cell| cell.parse().ok()).collect();
    let (stations, links) = match counts.as_deref() {
        Some(&[stations, links]) => (stations, links),
        Some(&[stations, columns, links]) if stations == columns => (stations, links),
        _ => return Ok(()),
    };
    if stations < 3
        || links < 2
        || table.body.ahead().take(links.saturating_add(2) as usize).count() as u64 - 1 != links
    {
        return Ok(());
    }
    let mut rest = Draft::default();
    table.body.ahead().skip(1).try_for_each(|row| rest.link_labels(row.cell(0), row.cell(1)))?;
    let named = rest.stations() as u64;
    let repeats_a_link = table.body.ahead().skip(1).any(|row| {
        [[0, 1], [1, 0]].iter().any(|&[from, to]| row.cell(from) == first.cell(0) && row.cell(to) == first.cell(1))
    });
    let is_no_link =
        first.cells.len() != second.cells.len() || !rest.labels().iter().any(|label| label == first.cell(1));
    let place = format!("line {} ({})", first.line, first.cells.join(" "));
    if named == stations && (is_no_link || repeats_a_link) {
        table.notes.push(format!("took {place} for the counts of the stations and links; ‹header=no› makes it a link"));
        table.sample.remove(0);
        return table.body.skip(1);
    }
    if !is_guided && (named == stations || (named < stations && is_no_link)) {
        refuse!("{place} may be a link, or count the stations and links; pass ‹header=no› or ‹header=yes›");
    }
    if named <= stations {
        table.notes.push(format!("{place} was read as a link; if it counts the stations and links, pass ‹header=yes›"));
    }
    Ok(())
}

/// Refuses or notes a first row that was read as a link but may be a header, although nothing marks it as one.
pub fn look_for_header(table: &Table, [from, to]: [usize; 2], evidence: &Evidence, draft: &mut Draft) -> Result<()> {
    let [first, rest @ ..] = &table.sample[..] else { return Ok(()) };
    let a = first.cell(from);
    let b = first.cell(to);
    if a.parse::<u64>().is_ok() && b.parse::<u64>().is_ok() {
        let numbers_columns = first.cells.iter().zip(0u32..).all(|(cell, column)| cell.parse() == Ok(column));
        let recurs = rest.iter().any(|row| [[a, b], [b, a]].contains(&[row.cell(from), row.cell(to)]));
        if numbers_columns && table.body.separator != Separator::Blanks && !rest.is_empty() && !recurs {
            let doubt = "read as a link; if it numbers the columns, as pandas does, pass ‹header=yes›";
            draft.notes.push(format!("line {} ({}) was {doubt}", first.line, first.cells.join(",")));
        }
        return Ok(());
    }
    if rest.is_empty()
        && first.cells.len() > 2
        && !first.cells.iter().any(|cell| is_number(cell) || cell.starts_with('{'))
    {
        return Err(first.error(
            "the only row has just words, like a header with nothing below it; if it is a link, pass ‹header=no›",
        ));
    }
    let like_others = |label: &str| rest.iter().any(|row| alike(label, row.cell(from)) || alike(label, row.cell(to)));
    if rest.is_empty() || evidence.first_row_recurs || (like_others(a) && like_others(b)) {
        return Ok(());
    }
    Err(first.error(format!(
        "{} and {} occur nowhere else, so this may be a header or a link that is not connected to the rest; \
         pass ‹header=yes› or ‹header=no›",
        quoted(a),
        quoted(b)
    )))
}

/// Checks the number of links against a count in the skipped title rows, as in `7 edges` or `links: 7`.
pub fn check_titles(titles: &[Row], draft: &Draft) -> Result<()> {
    for title in titles {
        let text = title.cells.join(" ").to_lowercase();
        let words: Vec<&str> = text.split([' ', ':', '=', ',']).filter(|word| !word.is_empty()).collect();
        let Some(at) = words.iter().position(|word| ["edges", "links", "arcs"].contains(word)) else { continue };
        let beside = [at.wrapping_sub(1), at + 1].map(|at| words.get(at).and_then(|word| word.parse::<u64>().ok()));
        // A longer title is a sentence, whose numbers may be years.
        if let Some(declared) =
            beside[1].or(beside[0]).filter(|&count| words.len() <= 4 && !(1900..2100).contains(&count))
            && !beside.into_iter().flatten().any(|count| draft.has_links(count))
        {
            return Err(miscount(declared, "link", draft.entries()).on_line(title.line));
        }
    }
    Ok(())
}

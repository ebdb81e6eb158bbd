//! Edge lists and edge tables: a link in each row.

use super::declared::Declared;
use super::rows::{Row, SPREADSHEET_ERRORS};
use super::{Format, Hints, Table, alike, names};
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::numbers::{self, is_number};
use crate::text::words::quoted;

/// What data frames put where a number is missing.
const NO_NUMBER: [&str; 7] = ["nan", "na", "n/a", "<na>", "null", "none", "inf"];

/// What the rows show of themselves, to tell a list of links from what resembles one.
struct Evidence {
    narrowest: usize,
    widest: usize,
    /// Whether each station has stood in the first column, for as long as none has done so twice.
    first_column: Option<Vec<bool>>,
    first_row_recurs: bool,
}

impl Evidence {
    fn add(&mut self, row: &Row, a: u32, b: u32, draft: &Draft) {
        self.narrowest = self.narrowest.min(row.cells.len());
        self.widest = self.widest.max(row.cells.len());
        self.first_row_recurs |= draft.entries() > 0 && a.min(b) < 2;
        self.first_column.take_if(|seen| {
            seen.resize(draft.stations(), false);
            std::mem::replace(&mut seen[a as usize], true)
        });
    }
}

pub fn read(mut table: Table, hints: &Hints) -> Result<Draft> {
    let ends = end_columns(&table, hints)?;
    let declared = Declared::new(&table.comments)?;
    let type_column =
        table.header.as_ref().and_then(|header| header.cells.iter().position(|cell| cell.eq_ignore_ascii_case("type")));
    let is_no_number = |cell: &str| NO_NUMBER.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let sampled = || table.sample.iter().flat_map(|row| ends.map(|column| row.cell(column)));
    let numeric = sampled().any(is_number) && sampled().all(|cell| is_number(cell) || is_no_number(cell));
    let is_missing =
        |cell: &str| cell.is_empty() || SPREADSHEET_ERRORS.contains(&cell) || (numeric && is_no_number(cell));

    let mut draft = Draft::default();
    draft.directed = declared.directed;
    let mut evidence =
        Evidence { narrowest: usize::MAX, widest: 0, first_column: Some(Vec::new()), first_row_recurs: false };
    table.for_each_row(|row| {
        if let Some(column) = ends.into_iter().find(|&column| is_missing(row.cell(column))) {
            let text = quoted(row.cells.join(" ").trim());
            return Err(row.error(format!("a link needs two stations, and {text} has none in column {}", column + 1)));
        }
        let [a, b] = ends.map(|column| row.cell(column));
        let (a, b) = if declared.bipartite {
            (draft.station(&format!("L{a}")), draft.station(&format!("R{b}")))
        } else {
            (draft.station(a), draft.station(b))
        };
        evidence.add(row, a, b, &draft);
        draft.directed |= type_column.is_some_and(|column| row.cell(column).eq_ignore_ascii_case("directed"));
        draft.link(a, b)
    })?;
    if draft.entries() == 0 {
        refuse!("there is a header, and no link below it");
    }
    let unguided = hints.columns.is_empty() && hints.format != Some(Format::EdgeList);
    if unguided
        && draft.entries() > 2
        && evidence.narrowest > 2
        && draft.labels().iter().all(|label| ["0", "1"].contains(&label))
    {
        refuse!(
            "the rows look like an adjacency matrix whose labels or sizes do not fit; see why with --format matrix, or pass --format edgelist"
        );
    }
    if table.header.is_none() && unguided {
        look_for_adjacency_list(&table.sample, &evidence)?;
        look_for_coordinates(&table, &mut draft, evidence.first_column.is_some())?;
    }
    if table.header.is_none() && hints.header.is_none() {
        look_for_header(&table.sample, ends, &mut draft, evidence.first_row_recurs)?;
    }
    declared.check(&mut draft)?;
    draft.notes.splice(..0, table.notes.drain(..));
    draft.notes.extend(note_on_columns(&table, ends, &evidence));
    Ok(draft)
}

fn end_columns(table: &Table, hints: &Hints) -> Result<[usize; 2]> {
    let header = match (&hints.columns[..], &table.header) {
        ([from, to], _) if table.column(from)? != table.column(to)? => {
            return Ok([table.column(from)?, table.column(to)?]);
        }
        ([_, ..], _) => {
            refuse!("--columns takes the two ends of a link, as in --columns source,target; coordinates need --range")
        }
        ([], None) => return Ok([0, 1]),
        ([], Some(header)) => header,
    };
    if let Some(ends) = names::ends(header) {
        return Ok(ends);
    }
    if names::axes(header).is_some() && hints.format != Some(Format::EdgeList) {
        return Err(header.error("the header names coordinates: pass --range, or --columns for the two ends of a link"));
    }
    let only_two = (header.cells.len() == 2 && !names::names_one_end(header)).then_some([0, 1]);
    only_two.or_else(|| names::likely_ends(header)).ok_or_else(|| {
        let names = quoted(&header.cells.join(", "));
        header
            .error(format!("the header {names} does not say which columns are the ends of a link; pass --columns A,B"))
    })
}

/// Rows of a station and all its neighbours differ in length, and their further cells are stations too.
fn look_for_adjacency_list(rows: &[Row], evidence: &Evidence) -> Result<()> {
    let is_station = |cell: &str| rows.iter().any(|row| row.cell(0) == cell || row.cell(1) == cell);
    let further = || rows.iter().flat_map(|row| row.cells.iter().skip(2).take(10));
    let is_ragged = evidence.widest > evidence.narrowest.max(3) && evidence.first_column.is_some();
    if is_ragged && 2 * further().filter(|cell| is_station(cell)).count() > further().count() {
        refuse!(
            "the rows look like an adjacency list, which radiocast does not read: write a link on each line, or pass --format edgelist"
        );
    }
    Ok(())
}

/// `id x y` looks like a weighted link, but names too many stations for its rows to connect them.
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
            "the rows look like coordinates, not links (line {}: {}); pass --range R to link the stations within R, \
             or --format edgelist",
            rows[0].line,
            quoted(&rows[0].cells.join(" "))
        );
    }
    if labelled && rows.len() > 3 || fractions {
        draft.notes.push("read the rows as links; if they are coordinates, pass --range".into());
    }
    Ok(())
}

/// A first row that nothing marks as a header may still be one.
fn look_for_header(rows: &[Row], [from, to]: [usize; 2], draft: &mut Draft, first_row_recurs: bool) -> Result<()> {
    let [first, rest @ ..] = rows else { return Ok(()) };
    let (a, b) = (first.cell(from), first.cell(to));
    if let (Ok(stations), Ok(links)) = (a.parse::<usize>(), b.parse::<u64>()) {
        if links + 1 == draft.entries() && links > 2 && (0..=2).contains(&draft.stations().wrapping_sub(stations)) {
            let doubt = "read as a link; if it counts the stations and links, pass --header yes";
            draft.notes.push(format!("line {} ({a} {b}) was {doubt}", first.line));
        }
        return Ok(());
    }
    let like_others = |label: &str| rest.iter().any(|row| alike(label, row.cell(from)) || alike(label, row.cell(to)));
    if rest.is_empty() || first_row_recurs || (like_others(a) && like_others(b)) {
        return Ok(());
    }
    Err(first.error(format!(
        "{} and {} occur nowhere else, so this may be a header or a link that is not connected to the rest; \
         pass --header yes or --header no",
        quoted(a),
        quoted(b)
    )))
}

fn note_on_columns(table: &Table, ends: [usize; 2], &Evidence { narrowest, widest, .. }: &Evidence) -> Option<String> {
    if let Some(header) = &table.header {
        let others =
            header.cells.iter().enumerate().filter(|(column, name)| !ends.contains(column) && !name.is_empty());
        let others: Vec<String> = others.map(|(_, name)| quoted(name)).collect();
        let [from, to] = ends.map(|column| quoted(header.cell(column)));
        if !others.is_empty() {
            return Some(format!("links are {from} to {to}; ignored {} (links have no weights)", others.join(", ")));
        }
        if names::ends(header).is_none() && widest == 2 {
            return Some(format!("took line {} ({from}, {to}) for a header; --header no makes it a link", header.line));
        }
    }
    let [from, to] = ends.map(|column| column + 1);
    let ragged = format!(
        "; rows have {narrowest} to {widest} cells, so check that this is no adjacency list and that no label holds a separator"
    );
    let ragged = if narrowest < widest { ragged.as_str() } else { "" };
    (widest > 2).then(|| format!("ignored weights and all else outside columns {from} and {to}{ragged}"))
}

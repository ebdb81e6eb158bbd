//! Adjacency lists as a table: a station in each row, with its neighbours in the further cells or packed into one.

use foldhash::HashSet;

use super::rows::{Row, Rows};
use super::{Format, Hints, SAMPLE, TITLE_ROWS, is_known_header, is_units, names};
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::format::lists::Lists;
use crate::network::numbers::{is_measured, is_missing, is_number};
use crate::text::words::{counted, quoted};

const BRACKETS: [char; 6] = ['[', ']', '{', '}', '(', ')'];
const PACKING: [char; 3] = [',', ';', '|'];

/// Where the rows have their labels.
struct Columns {
    station: usize,
    neighbours: Vec<usize>,
    /// Every cell from this column on is a neighbour too.
    rest: usize,
}

impl Columns {
    const PLAIN: Self = Self { station: 0, neighbours: Vec::new(), rest: 1 };

    fn named(header: &Row) -> Option<Self> {
        let width = header.cells.len();
        let neighbours: Vec<usize> =
            (0..width).filter(|&column| names::lists_neighbours(header.cell(column))).collect();
        let rest = if *neighbours.last()? == width - 1 { width } else { usize::MAX };
        let station = names::station(header).or((0..width).find(|column| !neighbours.contains(column)))?;
        Some(Self { station, neighbours, rest })
    }

    fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> + use<'r> {
        let columns = self.neighbours.clone().into_iter().chain(self.rest..row.cells.len());
        columns.map(|column| row.cell(column)).filter(|cell| !cell.is_empty())
    }
}

fn names_both(header: &Row) -> bool {
    names::station(header).is_some() && !header.cells.iter().any(|cell| is_number(cell))
}

/// The labels in a cell such as `1,3`, `['a', 'b']` or `1 3`. Blanks separate labels only if `at_blanks` is set.
fn unpacked(cell: &str, at_blanks: bool) -> impl Iterator<Item = &str> {
    let parts = cell.trim_matches(BRACKETS).split(move |c: char| PACKING.contains(&c) || (at_blanks && c == ' '));
    parts.map(|part| part.trim_matches([' ', '\'', '"'])).filter(|part| !part.is_empty() && !is_missing(part))
}

/// Reads the rows as adjacency lists. Returns `None` if they are better read as links.
pub fn read(rows: &Rows, hints: &Hints, named_adjlist: bool) -> Result<Option<Draft>> {
    let top = rows.peek(SAMPLE);
    let Some(first) = top.first() else { return Ok(None) };
    let find_header =
        |(index, row): (usize, &Row)| Some((index, Columns::named(row).filter(|_| names::ends(row).is_none())?));
    let looked_at = if hints.header == Some(false) { 0 } else { TITLE_ROWS };
    // Below the first row a name such as `neighbour1` may be a label, unless a name for the station stands beside it.
    let mut candidates = top.iter().enumerate().take(looked_at).filter(|(index, row)| *index == 0 || names_both(row));
    let (titles, named) = candidates.find_map(find_header).unzip();
    let is_wordy = !first.cells.iter().any(|cell| is_number(cell)) && top[1..].iter().all(|row| is_number(row.cell(0)));
    let has_header = hints.header.unwrap_or(named.is_some() || is_known_header(first) || (is_wordy && top.len() > 1));
    let mut above = titles.unwrap_or(0) + usize::from(has_header);
    above += usize::from(has_header && top.get(above).is_some_and(is_units));
    let sample = &top[above..];
    let mut body = rows.clone();
    body.skip(above)?;

    let is_asked_for = hints.format == Some(Format::AdjacencyList);
    if is_asked_for && !hints.columns.is_empty() {
        refuse!("‹columns› is for links and coordinates; an adjacency list has its station first");
    }
    let is_packed = has_packed_cells(sample);
    if named.is_some() || is_packed || is_asked_for {
        let columns = named.unwrap_or(Columns::PLAIN);
        let at_blanks = !sample.iter().any(|row| row.cell(columns.station).contains(' '));
        let has_tuples = sample.iter().any(|row| row.cell(columns.station).contains(PACKING));
        let unpacked_cells =
            || sample.iter().flat_map(|row| columns.cells(row)).flat_map(|cell| unpacked(cell, at_blanks));
        let is_numbered = !is_asked_for && unpacked_cells().count() > 2 && unpacked_cells().all(is_number);
        let mut lists = Lists::default();
        let mut row = Row::default();
        while body.read(&mut row)? {
            let cells = columns.cells(&row);
            let neighbours: Vec<&str> =
                if has_tuples { cells.collect() } else { cells.flat_map(|cell| unpacked(cell, at_blanks)).collect() };
            if row.cell(columns.station).is_empty() || (is_numbered && !is_number(row.cell(columns.station))) {
                let station = quoted(row.cell(columns.station));
                return Err(row.error(format!(
                    "{station} is not like the stations in the lists; if it is one, pass ‹format=adjacency›"
                )));
            }
            lists.add(row.cell(columns.station), neighbours).map_err(|error| error.on_line(row.line))?;
        }
        let skipped = (above > 1).then(|| format!("skipped {} around the header", counted(above as u64 - 1, "row")));
        lists.draft.notes.extend(skipped);
        return Ok(Some(lists.finish()));
    }
    // networkx writes the time, in GMT, above its lists.
    let is_announced = named_adjlist || rows.preamble.iter().any(|comment| comment.starts_with("GMT "));
    let has_further_cells = sample.iter().any(|row| row.cells.len() > 2);
    if has_header || !(has_further_cells || is_announced) {
        return Ok(None);
    }
    on_evidence(&body, sample, is_announced)
}

/// Whether some row's second cell is not a station itself, but a list of stations.
fn has_packed_cells(rows: &[Row]) -> bool {
    let stations: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
    let holds_several = |cell: &str| {
        let is_list = unpacked(cell, true).count() > 1 || cell.starts_with('[');
        is_list && !stations.contains(cell) && unpacked(cell, true).all(|part| stations.contains(part))
    };
    stations.len() == rows.len()
        && rows.iter().all(|row| row.cells.len() <= 2)
        && rows.iter().any(|row| holds_several(row.cell(1)))
}

/// Reads rows without a header as lists if their further cells are stations, and too regular to be weights.
fn on_evidence(body: &Rows, sample: &[Row], is_announced: bool) -> Result<Option<Draft>> {
    let counts_its_cells = |row: &Row| row.cell(1).parse() == Ok(row.cells.len().wrapping_sub(2));
    if sample.len() > 2
        && sample.iter().all(counts_its_cells)
        && sample.iter().any(|row| row.cells.len() != sample[0].cells.len())
    {
        refuse!("the rows look like an adjacency list with a count after each station: delete that column");
    }
    let mut lists = Lists::default();
    let mut body = body.clone();
    let mut row = Row::default();
    let mut notes = Vec::new();
    if sample.first().is_some_and(|first| first.cells.len() == 1 && counts_the_rest(first, &body)) {
        notes.push(format!("took line {} for the number of stations", sample[0].line));
        body.skip(1)?;
    }
    while body.read(&mut row)? {
        let is_label =
            |cell: &str| is_number(cell) == is_number(row.cell(0)) && is_measured(cell) == is_measured(row.cell(0));
        let neighbours = || Columns::PLAIN.cells(&row);
        if row.cell(0).is_empty()
            || lists.is_repeated
            || !neighbours().all(|cell| (is_announced || is_label(cell)) && !cell.starts_with('{'))
        {
            return Ok(None);
        }
        lists.add(row.cell(0), neighbours()).map_err(|error| error.on_line(row.line))?;
    }
    let is_ragged = lists.longest() > lists.shortest().max(2) || (lists.shortest() == 0 && lists.longest() > 1);
    if lists.is_complete() && (is_announced || is_ragged || lists.draft.is_symmetric()) {
        lists.draft.notes = notes;
        lists.draft.notes.extend((!is_announced).then(|| "read each row as a station and its neighbours".to_owned()));
        return Ok(Some(lists.finish()));
    }
    if lists.is_tidy()
        && lists.longest() > 1
        && (is_announced || is_ragged || (lists.is_complete() && lists.longest() > 2))
    {
        refuse!(
            "the rows may be an adjacency list, or links with further cells; pass ‹format=adjacency› or ‹format=edgelist›, \
             or put labels with blanks in quotes"
        );
    }
    Ok(None)
}

/// Whether a lone number in the first row counts the rows below it, and so is not a station without neighbours.
fn counts_the_rest(first: &Row, rows: &Rows) -> bool {
    first.cell(0).parse() == Ok(rows.ahead().count() - 1)
}

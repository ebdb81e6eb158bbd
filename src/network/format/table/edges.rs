//! Edge lists and edge tables: a link in each row.

use super::declared::Declared;
use super::doubts::{self, Evidence};
use super::rows::{Row, SPREADSHEET_ERRORS, Separator};
use super::{Format, Hints, Table, ends, is_known_header, names};
use crate::error::{Result, refuse};
use crate::network::attributes::{LinkAttributes, RowQualities, Zeros};
use crate::network::gauge::{Columns, Gauges};
use crate::network::meaning::Meaning;
use crate::network::numbers::{self, is_number};
use crate::network::wanted::{DELIVERY, Wanted};
use crate::network::{Draft, labels};
use crate::text::words::{counted, quoted, some_quoted};

pub fn read(mut table: Table, hints: &Hints) -> Result<Draft> {
    let is_guided = !hints.columns.is_empty() || hints.format == Some(Format::EdgeList);
    if table.header.is_none() && hints.header.is_none() {
        doubts::look_for_counts(&mut table, is_guided)?;
    }
    let ends = end_columns(&table, hints)?;
    let declared = Declared::new(&table.comments)?;
    let is_tree = table.header.as_ref().and_then(names::child_and_parent) == Some(ends);
    let wanted = &hints.links;
    let mut qualities = find_qualities(&table, ends, wanted)?;
    let quality = quality_column(&table, ends).filter(|_| wanted.names[DELIVERY].is_none());
    let sampled = || table.sample.iter().flat_map(|row| ends.map(|column| row.cell(column)));
    let numeric = sampled().any(is_number) && sampled().all(|cell| is_number(cell) || numbers::is_missing(cell));
    let is_missing =
        |cell: &str| cell.is_empty() || SPREADSHEET_ERRORS.contains(&cell) || (numeric && numbers::is_missing(cell));
    let may_be_a_log = table.header.is_some() && hints.format != Some(Format::EdgeList);
    let may_be_one_way = wanted.directed.unwrap_or(wanted.has_values());

    // Gephi says of each row whether it is Directed or Undirected.
    let type_column =
        table.header.as_ref().and_then(|header| header.cells.iter().position(|cell| cell.eq_ignore_ascii_case("type")));
    let has_type =
        |row: &Row, kind: &str| type_column.is_some_and(|column| row.cell(column).eq_ignore_ascii_case(kind));
    let some_row_is = |kind: &str| type_column.is_some() && table.body.ahead().any(|row| has_type(&row, kind));
    let has_one_way_rows = some_row_is("directed");
    let has_two_way_rows = some_row_is("undirected");

    let mut draft = Draft::default();
    draft.directed = declared.directed || has_one_way_rows || (wanted.has_values() && !has_two_way_rows);
    draft.direction_is_guessed = !(declared.directed || has_one_way_rows || has_two_way_rows);
    let mut evidence = Evidence::new();
    let mut zeros = Zeros::default();
    let mut broadcasts = (0, String::new());
    table.for_each_row(|row| {
        let [a, b] = ends.map(|column| row.cell(column));
        let on_line = |error: crate::error::Error| error.on_line(row.line);
        if is_tree && !is_missing(a) && (b.is_empty() || b == "-1" || numbers::is_missing(b)) {
            return draft.named(a).map(drop).map_err(on_line);
        }
        if let Some(column) = ends.into_iter().find(|&column| is_missing(row.cell(column))) {
            let text = quoted(row.cells.join(" ").trim());
            return Err(row.error(format!("a link needs two stations, and {text} has none in column {}", column + 1)));
        }
        let from = if declared.bipartite { draft.named(&format!("L{a}")) } else { draft.named(a) }.map_err(on_line)?;
        if may_be_a_log && labels::is_broadcast_address(b) {
            broadcasts = (broadcasts.0 + 1, quoted(b));
            return Ok(());
        }
        let to = if declared.bipartite { draft.named(&format!("R{b}")) } else { draft.named(b) }.map_err(on_line)?;
        evidence.add(row, from, to, &draft);
        if let Some((column, name)) = &quality
            && from != to
            && numbers::either(row.cell(*column).trim_end_matches('%')) == Some(0.0)
        {
            zeros.add(name);
        }
        if may_be_one_way && has_one_way_rows && has_type(row, "undirected") {
            qualities.add([to, from], row.line, &row.cells, &mut draft)?;
        }
        qualities.add([from, to], row.line, &row.cells, &mut draft)
    })?;
    if let (rows @ 1.., address) = broadcasts {
        let rows = counted(rows, "row");
        let overruling = "‹format=edgelist› takes it for a station";
        draft
            .notes
            .push(format!("{address} is a broadcast address, so made no link of {rows} sent to it ({overruling})"));
    } else if draft.entries() == 0 {
        refuse!("there is a header, and no link below it");
    }
    if !is_guided {
        doubts::look_at_reading(&table, ends, &evidence, &mut draft)?;
    }
    if table.header.is_none() && hints.header.is_none() {
        doubts::look_for_header(&table, ends, &evidence, &mut draft)?;
    }
    doubts::check_titles(&table.titles, &draft)?;
    declared.check(&mut draft)?;
    qualities.finish(&mut draft)?;
    draft.notes.splice(..0, table.notes.drain(..));
    draft.notes.extend(note_on_columns(&table, ends, &evidence).filter(|_| !wanted.has_values()));
    draft.notes.extend(note_on_sender(&table, ends).filter(|_| may_be_one_way && hints.columns.is_empty()));
    draft.notes.extend(zeros.note());
    draft.reading.ends = Some(ends.map(|column| table.name_of(column)));
    draft.reading.default_format(if table.body.separator == Separator::Blanks {
        Format::EdgeList
    } else {
        Format::Csv
    });
    Ok(draft)
}

fn find_qualities(table: &Table, ends: [usize; 2], wanted: &Wanted) -> Result<RowQualities> {
    if !wanted.has_values() {
        return Ok(RowQualities::NotWanted);
    }
    if table.header.is_none() && table.sample.iter().any(|row| row.cell(2).starts_with('{')) {
        return Ok(RowQualities::InDictionaries(LinkAttributes::new(wanted)));
    }
    let names = table.header.iter().flat_map(|header| &header.cells).map(AsRef::as_ref).collect();
    let sample = |column: usize| table.sample.iter().map(|row| row.cell(column)).collect();
    let gauges = Gauges::new(wanted, &Columns { names, are_numbered: true, sample: &sample })?;
    gauges.check_apart_from(ends).map(|()| RowQualities::InColumns(gauges))
}

/// Says which end was taken for the sender, where the header leaves that open.
fn note_on_sender(table: &Table, ends: [usize; 2]) -> Option<String> {
    let header = table.header.as_ref().filter(|header| names::ends(header).is_none())?;
    let [from, to] = ends.map(|column| table.name_of(column));
    let is_paired = names::paired(header) == Some(ends) && names::are_sender_and_receiver(&from, &to);
    (!is_paired).then(|| {
        format!(
            "took {} for the sender and {} for the receiver (‹columns={to},{from}› turns the links round)",
            quoted(&from),
            quoted(&to)
        )
    })
}

/// The column that seems to say how many packets arrive, and what `--delivery` would call it.
fn quality_column(table: &Table, ends: [usize; 2]) -> Option<(usize, String)> {
    let next = ends[0].max(ends[1]) + 1;
    let holds_shares = |column: usize| {
        let is_share =
            |cell: &str| cell.is_empty() || numbers::either(cell).is_some_and(|value| (0.0..=1.0).contains(&value));
        let cells = || table.sample.iter().map(|row| row.cell(column));
        cells().all(is_share) && cells().any(|cell| !cell.is_empty())
    };
    let Some(header) = &table.header else { return holds_shares(next).then(|| (next, (next + 1).to_string())) };
    let others = || (0..header.cells.len()).filter(|column| !ends.contains(column));
    let is_weight = |&column: &usize| header.cell(column).eq_ignore_ascii_case("weight") && holds_shares(column);
    let column = others()
        .find(|&column| Meaning::of(header.cell(column)) == Meaning::Delivery)
        .or_else(|| others().find(is_weight))?;
    Some((column, header.cell(column).to_owned()))
}

fn end_columns(table: &Table, hints: &Hints) -> Result<[usize; 2]> {
    let header = match (&hints.columns[..], &table.header) {
        ([from, to], _) if table.column(from)? != table.column(to)? => {
            return Ok([table.column(from)?, table.column(to)?]);
        }
        ([_, ..], _) => {
            refuse!("‹columns› takes the two ends of a link, as in ‹columns=source,target›; coordinates need ‹range›")
        }
        ([], None) if hints.format == Some(Format::EdgeList) => return Ok([0, 1]),
        ([], None) => return ends::choose(table),
        ([], Some(header)) => header,
    };
    if let Some(ends) = names::ends(header) {
        return Ok(ends);
    }
    if names::axes(header).is_some() && hints.format != Some(Format::EdgeList) {
        return Err(header.error("the header names coordinates: pass ‹range›, or ‹columns› for the two ends of a link"));
    }
    if let Some(ends) = names::child_and_parent(header) {
        return Ok(ends);
    }
    let only_two = (header.cells.len() == 2 && !names::names_one_end(header)).then_some([0, 1]);
    let sender_first = |[a, b]: [usize; 2]| {
        if names::are_sender_and_receiver(header.cell(b), header.cell(a)) { [b, a] } else { [a, b] }
    };
    only_two.or_else(|| names::likely_ends(header)).map(sender_first).ok_or_else(|| {
        let names = quoted(&header.cells.join(", "));
        header
            .error(format!("the header {names} does not say which columns are the ends of a link; pass ‹columns A,B›"))
    })
}

fn note_on_columns(table: &Table, ends: [usize; 2], &Evidence { narrowest, widest, .. }: &Evidence) -> Option<String> {
    if let Some(header) = &table.header {
        let others =
            header.cells.iter().enumerate().filter(|(column, name)| !ends.contains(column) && !name.is_empty());
        let others = some_quoted(others.map(|(_, name)| name.as_ref()));
        let [from, to] = ends.map(|column| quoted(header.cell(column)));
        if !others.is_empty() {
            return Some(format!("ignored {others} (‹delivery› and ‹strength› read such columns)"));
        }
        if !is_known_header(header) && widest == 2 {
            return Some(format!("took line {} ({from}, {to}) for a header; ‹header=no› makes it a link", header.line));
        }
    }
    let [from, to] = ends.map(|column| column + 1);
    let ragged = format!(
        "; rows have {narrowest} to {widest} cells, so check that this is no adjacency list and that no label holds a separator"
    );
    let ragged = if narrowest < widest { ragged.as_str() } else { "" };
    (widest > 2).then(|| format!("ignored weights and all else outside columns {from} and {to}{ragged}"))
}

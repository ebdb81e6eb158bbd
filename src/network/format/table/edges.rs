//! Edge lists and edge tables: a link in each row.

use super::declared::Declared;
use super::doubts::{self, Evidence};
use super::rows::SPREADSHEET_ERRORS;
use super::{Format, Hints, Table, ends, is_known_header, names, values};
use crate::error::{Result, refuse};
use crate::network::Draft;
use crate::network::format::qualities::{Zeros, names_a_delivery};
use crate::network::measures::DELIVERY;
use crate::network::numbers::{self, is_number};
use crate::text::words::quoted;

pub fn read(mut table: Table, hints: &Hints) -> Result<Draft> {
    let is_guided = !hints.columns.is_empty() || hints.format == Some(Format::EdgeList);
    if table.header.is_none() && hints.header.is_none() {
        doubts::look_for_counts(&mut table, is_guided)?;
    }
    let ends = end_columns(&table, hints)?;
    let declared = Declared::new(&table.comments)?;
    let type_column =
        table.header.as_ref().and_then(|header| header.cells.iter().position(|cell| cell.eq_ignore_ascii_case("type")));
    let is_tree = table.header.as_ref().and_then(names::child_and_parent) == Some(ends);
    let wanted = &hints.links;
    let values = values::Columns::new(&table, ends, wanted)?;
    let quality = quality_column(&table, ends).filter(|_| wanted.names[DELIVERY].is_none());
    let sampled = || table.sample.iter().flat_map(|row| ends.map(|column| row.cell(column)));
    let numeric = sampled().any(is_number) && sampled().all(|cell| is_number(cell) || numbers::is_missing(cell));
    let is_missing =
        |cell: &str| cell.is_empty() || SPREADSHEET_ERRORS.contains(&cell) || (numeric && numbers::is_missing(cell));

    let mut draft = Draft::default();
    draft.directed = declared.directed || wanted.has_values();
    let mut evidence = Evidence::new();
    let mut zeros = Zeros::default();
    table.for_each_row(|row| {
        let [a, b] = ends.map(|column| row.cell(column));
        let on_line = |error: crate::Error| error.on_line(row.line);
        if is_tree && !is_missing(a) && (b.is_empty() || b == "-1" || numbers::is_missing(b)) {
            return draft.named(a).map(drop).map_err(on_line);
        }
        if let Some(column) = ends.into_iter().find(|&column| is_missing(row.cell(column))) {
            let text = quoted(row.cells.join(" ").trim());
            return Err(row.error(format!("a link needs two stations, and {text} has none in column {}", column + 1)));
        }
        let from = if declared.bipartite { draft.named(&format!("L{a}")) } else { draft.named(a) }.map_err(on_line)?;
        let to = if declared.bipartite { draft.named(&format!("R{b}")) } else { draft.named(b) }.map_err(on_line)?;
        evidence.add(row, from, to, &draft);
        draft.directed |= type_column.is_some_and(|column| row.cell(column).eq_ignore_ascii_case("directed"));
        if let Some((column, name)) = &quality
            && from != to
            && numbers::either(row.cell(*column).trim_end_matches('%')) == Some(0.0)
        {
            zeros.add(name);
        }
        if wanted.has_values() {
            draft.measures.add([from, to], values.of(row).map_err(on_line)?, row.line)?;
        }
        draft.link(from, to)
    })?;
    if draft.entries() == 0 {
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
    draft.notes.splice(..0, table.notes.drain(..));
    draft.notes.extend(note_on_columns(&table, ends, &evidence).filter(|_| !wanted.has_values()));
    draft.notes.extend(zeros.note());
    Ok(draft)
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
    let column = others().find(|&column| names_a_delivery(header.cell(column))).or_else(|| others().find(is_weight))?;
    Some((column, header.cell(column).to_owned()))
}

fn end_columns(table: &Table, hints: &Hints) -> Result<[usize; 2]> {
    let header = match (&hints.columns[..], &table.header) {
        ([from, to], _) if table.column(from)? != table.column(to)? => {
            return Ok([table.column(from)?, table.column(to)?]);
        }
        ([_, ..], _) => {
            refuse!("--columns takes the two ends of a link, as in --columns source,target; coordinates need --range")
        }
        ([], None) if hints.format == Some(Format::EdgeList) => return Ok([0, 1]),
        ([], None) => return ends::choose(table),
        ([], Some(header)) => header,
    };
    if let Some(ends) = names::ends(header) {
        return Ok(ends);
    }
    if names::axes(header).is_some() && hints.format != Some(Format::EdgeList) {
        return Err(header.error("the header names coordinates: pass --range, or --columns for the two ends of a link"));
    }
    if let Some(ends) = names::child_and_parent(header) {
        return Ok(ends);
    }
    let only_two = (header.cells.len() == 2 && !names::names_one_end(header)).then_some([0, 1]);
    only_two.or_else(|| names::likely_ends(header)).ok_or_else(|| {
        let names = quoted(&header.cells.join(", "));
        header
            .error(format!("the header {names} does not say which columns are the ends of a link; pass --columns A,B"))
    })
}

fn note_on_columns(table: &Table, ends: [usize; 2], &Evidence { narrowest, widest, .. }: &Evidence) -> Option<String> {
    if let Some(header) = &table.header {
        let others =
            header.cells.iter().enumerate().filter(|(column, name)| !ends.contains(column) && !name.is_empty());
        let others: Vec<String> = others.map(|(_, name)| quoted(name)).collect();
        let [from, to] = ends.map(|column| quoted(header.cell(column)));
        if !others.is_empty() {
            return Some(format!(
                "links are {from} to {to}; ignored {} (--delivery and --strength read such columns)",
                others.join(", ")
            ));
        }
        if !is_known_header(header) && widest == 2 {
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

//! Links or positions in JSON. A list of records is read as a table, wherever it stands and whatever it is called.
//! That covers node-link JSON, as networkx, d3, NetJSON and meshviewer write it. An object that maps each station to
//! its neighbours will do too.

use serde_json::value::RawValue;

use super::records::{Cells, List, RecordTable};
use super::{Document, Object, scalar};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::format::declarations::clean;
use crate::network::format::lists::Lists;
use crate::network::format::{Hints, further_graphs, table};
use crate::text::loose_json::{columns_as_records, strict};
use crate::text::words::{counted, quoted, some_quoted, unknown};

/// The number of records that are read to decide whether a list has the columns that are wanted.
const SAMPLE: usize = 20;

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    if hints.header.is_some() || (hints.degrees.is_some() && hints.range.is_none()) {
        refuse!("JSON has no header row for ‹header›, and ‹degrees› needs ‹range›");
    }
    let strict = strict(text)?;
    let are_wanted = |names: &[&str]| {
        let header = table::Row { line: 1, cells: names.iter().map(|&name| name.into()).collect() };
        // Keys such as `a` and `b`, or `n1` and `n2`, are more likely stations than the two ends of a link.
        let may_be_stations = hints.columns.is_empty() && hints.range.is_none() && !table::names_both_ends(&header);
        table::has_wanted_columns(&header, hints) && !may_be_stations
    };
    let plain = columns_as_records(&strict, are_wanted)?.unwrap_or(strict);
    let document = Document(&plain);
    let lists = match document.lines_of_records() {
        Some(records) => vec![List { path: String::new(), owner: Object::new(), records }],
        None => {
            let root = document.root()?;
            if let Some(draft) = document.neighbour_lists(root, hints)? {
                return Ok(draft);
            }
            document.lists(root, hints.range.is_some())?
        }
    };
    let (list, further) = document.choose(&lists, hints)?;
    let records = document.table(list, usize::MAX, hints)?;
    let mut draft = if records.rows.is_empty() {
        Draft::default()
    } else {
        table::read_records(&records.header(), &records.rows, hints)?
    };
    draft.notes.retain(|note| !note.contains("‹header=no›"));
    draft.reading.sheet = (!list.path.is_empty()).then(|| list.path.clone());
    draft.notes.extend(further_graphs(further));
    if hints.range.is_some() {
        let has_links = lists.iter().any(|list| list.is_named_links() && !list.records.is_empty());
        draft.notes.extend(has_links.then(|| "ignored the file's own links, since ‹range› was given".to_owned()));
        return Ok(draft);
    }
    settle_direction(list, &records, hints, &mut draft);
    match list.owner.get("nodes") {
        Some(nodes) => document.with_nodes(nodes, draft, &records.rows, list.is_named_links()),
        None => Ok(draft),
    }
}

/// Unless it says otherwise, node-link JSON lists a two-way link once. Other records are one-way, as a table's rows are.
fn settle_direction(list: &List, records: &RecordTable, hints: &Hints, draft: &mut Draft) {
    let header = records.header();
    let column = |name: &str| header.cells.iter().position(|known| known == name);
    let declared = list.owner.get("directed").and_then(|directed| directed.get().parse::<bool>().ok());
    let is_meshviewer = column("target_tq").is_some();
    if let Some(directed) = declared.or(is_meshviewer.then(|| hints.links.has_values())) {
        draft.directed = directed || (is_meshviewer && hints.links.has_values());
        draft.two_way = !draft.directed;
        draft.direction_is_guessed = false;
    } else if list.is_named_links() && draft.direction_is_guessed && hints.links.has_values() {
        draft.directed = draft.lists_a_link_both_ways();
    }
    if let Some(kind) = column("type").filter(|_| is_meshviewer) {
        let wired = records.rows.iter().filter(|row| !["", "wifi"].contains(&row.cell(kind))).count() as u64;
        draft.notes.extend((wired > 0).then(|| format!("kept {} of another type than wifi", counted(wired, "link"))));
    }
}

/// meshviewer has one record for both directions of a link. This gives each its own row, with its quality as `tq`.
fn split_directions(mut cells: Cells) -> Vec<Cells> {
    let value = |name: &str| Some(cells.iter().find(|(known, _)| known == name)?.1.clone());
    let [Some(source), Some(target), Some(forth), Some(back)] =
        ["source", "target", "source_tq", "target_tq"].map(value)
    else {
        return vec![cells];
    };
    let as_tq = |quality: String| ["tq", "source_tq", "target_tq"].map(|name| (name.to_owned(), quality.clone()));
    cells.extend(as_tq(forth));
    let way_back = [("source".to_owned(), target), ("target".to_owned(), source)].into_iter().chain(as_tq(back));
    vec![cells, way_back.collect()]
}

impl<'a> Document<'a> {
    /// The records of JSON Lines. `None` if the text is something else.
    fn lines_of_records(self) -> Option<Vec<(Option<String>, &'a RawValue)>> {
        let values = serde_json::Deserializer::from_str(self.0).into_iter::<&RawValue>();
        let record = |value: serde_json::Result<&'a RawValue>| value.ok().filter(|value| value.get().starts_with('{'));
        let records: Vec<_> = values.map(|value| Some((None, record(value)?))).collect::<Option<_>>()?;
        (records.len() > 1).then_some(records)
    }

    /// Makes a table of the first `most` records of a list.
    fn table(self, list: &List<'a>, most: usize, hints: &Hints) -> Result<RecordTable> {
        let mut table = RecordTable::default();
        let line_ends: Vec<usize> =
            if most > SAMPLE { self.0.match_indices('\n').map(|(at, _)| at).collect() } else { Vec::new() };
        for (key, record) in list.records.iter().take(most) {
            let line = 1 + line_ends.partition_point(|&end| end < self.offset(record));
            let rows = self.rows_of(key.as_ref(), record, hints)?.into_iter();
            rows.flat_map(|cells| if hints.links.has_values() { split_directions(cells) } else { vec![cells] })
                .try_for_each(|cells| table.add(line, cells))?;
        }
        Ok(table)
    }

    /// The list to read, and the number of further graphs in the document.
    fn choose<'l>(self, lists: &'l [List<'a>], hints: &Hints) -> Result<(&'l List<'a>, u64)> {
        let paths = || lists.iter().map(|list| list.path.as_str());
        if let Some(asked) = &hints.sheet {
            let list = lists.iter().find(|list| list.path.to_lowercase() == asked.to_lowercase());
            return list
                .map(|list| (list, 0))
                .ok_or_else(|| Error::input(unknown("list", asked, &Vec::from_iter(paths()))));
        }
        let mut fitting = Vec::new();
        for list in lists {
            let is_empty_graph = list.records.is_empty() && hints.range.is_none();
            let sample = self.table(list, SAMPLE, hints)?;
            // The keys inside an object of records may be the numbers of rows, which look like `node 1` and `node 2`.
            let is_numbered = sample.header().cells.iter().any(|name| name.parse::<u64>().is_ok());
            let fits = is_empty_graph || (table::has_wanted_columns(&sample.header(), hints) && !is_numbered);
            fitting.extend(fits.then_some(list));
        }
        let graphs: Vec<&List> = fitting.iter().copied().filter(|list| list.is_named_links()).collect();
        match (&graphs[..], &fitting[..]) {
            ([first, ..], _)
                if first.owner.contains_key("links") && first.owner.contains_key("edges") && graphs.len() > 1 =>
            {
                refuse!("there are both \"links\" and \"edges\": pass ‹sheet› with the one to read")
            }
            ([first, others @ ..], _) => Ok((first, others.len() as u64)),
            ([], [only]) => Ok((only, 0)),
            ([], []) => Err(self.nothing_fits(lists, hints)?),
            _ => refuse!(
                "the lists {} all fit; pass ‹sheet› with one",
                some_quoted(fitting.iter().map(|list| list.path.as_str()))
            ),
        }
    }

    fn nothing_fits(self, lists: &[List<'a>], hints: &Hints) -> Result<Error> {
        let Some(likeliest) =
            lists.iter().max_by_key(|list| (list.is_named_links() && hints.range.is_none(), list.records.len()))
        else {
            refuse!("there is no \"links\" or \"edges\" and no other list of records, so this is not node-link JSON")
        };
        let sample = self.table(likeliest, SAMPLE, hints)?;
        let names = some_quoted(sample.header().cells.iter().map(AsRef::as_ref));
        let advice = match hints.range {
            Some(_) => "coordinates; pass ‹columns LABEL,X,Y›, or no ‹range› for links",
            None => "a source and a target; pass ‹columns FROM,TO›, or ‹range› for coordinates",
        };
        let place =
            if likeliest.path.is_empty() { String::new() } else { format!(" under {}", quoted(&likeliest.path)) };
        Ok(Error::input(format!("the records{place} have {names}, and need {advice}")))
    }

    /// Reads an object of neighbour lists. Returns `None` unless every value lists labels, and some of those are keys.
    fn neighbour_lists(self, root: &'a RawValue, hints: &Hints) -> Result<Option<Draft>> {
        if hints.range.is_some() || !hints.columns.is_empty() || !root.get().starts_with('{') {
            return Ok(None);
        }
        let object = self.cased_object(root, "the document")?;
        let mut lists = Lists::default();
        let mut recurs = object.len() == 1;
        for (station, list) in &object {
            if !list.get().starts_with('[')
                || station.trim().is_empty()
                || ["nodes", "links", "edges"].contains(&&*station.to_lowercase())
            {
                return Ok(None);
            }
            let label =
                |value: &RawValue| scalar(value).filter(|label| !label.is_empty() && !value.get().starts_with('['));
            let neighbours: Option<Vec<String>> = self.list(list, "neighbours")?.into_iter().map(label).collect();
            let Some(neighbours) = neighbours else { return Ok(None) };
            recurs |= neighbours.iter().any(|neighbour| object.contains_key(neighbour));
            lists.add(&clean(station), neighbours).map_err(|error| self.error(list, error))?;
        }
        Ok(recurs.then(|| lists.finish()))
    }
}

//! Finds the lists of records in a document, and makes a table of one. A nested value gets a name such as `a.b`.

use indexmap::IndexMap;
use serde_json::value::RawValue;

use super::{Document, Object, scalar};
use crate::error::Result;
use crate::limits;
use crate::network::format::Hints;
use crate::network::format::table::Row;

/// The names and values of one row.
pub type Cells = Vec<(String, String)>;

pub struct List<'a> {
    /// The keys that lead to the list, joined by dots.
    pub path: String,
    /// The object that holds the list, with its keys in lower case.
    pub owner: Object<'a>,
    /// The records. If the list is really an object, each record comes with its key.
    pub records: Vec<(Option<String>, &'a RawValue)>,
}

impl List<'_> {
    /// Whether the list is called `links` or `edges`, as the links of node-link JSON are.
    pub fn is_named_links(&self) -> bool {
        is_links(self.path.rsplit('.').next().unwrap_or(""))
    }
}

fn is_links(key: &str) -> bool {
    key.eq_ignore_ascii_case("links") || key.eq_ignore_ascii_case("edges")
}

fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

fn is_list(value: &RawValue) -> bool {
    value.get().starts_with('[')
}

fn joined(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

impl<'a> Document<'a> {
    /// Every list of records, the outer ones first. With `of_positions`, an object of lists such as `[x, y]` is one too.
    pub(super) fn lists(self, root: &'a RawValue, of_positions: bool) -> Result<Vec<List<'a>>> {
        let mut lists = Vec::new();
        let mut waiting = std::collections::VecDeque::from([(String::new(), root, Object::new())]);
        while let Some((path, value, owner)) = waiting.pop_front() {
            let mut list = List { path: path.clone(), owner, records: Vec::new() };
            if is_list(value) {
                self.gather(value, list.is_named_links(), &mut list.records)?;
                let is_graph = |record: &&'a RawValue| {
                    self.object(record, "")
                        .is_ok_and(|keys| keys.contains_key("nodes") && keys.keys().any(|key| is_links(key)))
                };
                let graphs = list.records.iter().take(1000).map(|&(_, record)| record).filter(is_graph);
                waiting.extend(graphs.map(|graph| (path.clone(), graph, Object::new())));
            } else {
                let members = self.cased_object(value, "the document")?;
                let is_record = |member: &&RawValue| is_object(member) || (of_positions && is_list(member));
                if members.len() > 1 && members.values().all(is_record) {
                    list.records = members.iter().map(|(key, &record)| (Some(key.clone()), record)).collect();
                }
                // The members of a large object are records, and too many to search.
                if members.len() <= 100 {
                    let owner = self.object(value, "the document")?;
                    let inner = members.iter().filter(|(_, member)| is_object(member) || is_list(member));
                    waiting.extend(inner.map(|(key, &member)| (joined(&path, key), member, owner.clone())));
                }
            }
            limits::memory(20_000.0 * waiting.len() as f64, "reading this file")?;
            lists.extend((!list.records.is_empty() || (list.is_named_links() && is_list(value))).then_some(list));
        }
        Ok(lists)
    }

    /// Gathers the records of a list and of the lists in it. With `takes_pairs`, a list such as `[a, b]` is a record.
    fn gather(
        self,
        list: &'a RawValue,
        takes_pairs: bool,
        records: &mut Vec<(Option<String>, &'a RawValue)>,
    ) -> Result<()> {
        for member in self.list(list, "a list")? {
            let inside = member.get().get(1..).unwrap_or("").trim_start();
            if is_list(member) && (inside.starts_with('{') || !takes_pairs) {
                self.gather(member, false, records)?;
            } else if takes_pairs || (is_object(member) && !inside.starts_with('}')) {
                records.push((None, member));
            }
        }
        Ok(())
    }

    /// The rows that a record gives. That is one, unless a flag names a value in an inner list, as `neighbours.id` does.
    pub(super) fn rows_of(self, key: Option<&String>, record: &'a RawValue, hints: &Hints) -> Result<Vec<Cells>> {
        let mut cells = Cells::from_iter(key.map(|key| ("id".to_owned(), key.clone())));
        let mut inner_lists = Vec::new();
        if is_list(record) {
            let names: &[&str] = if hints.range.is_some() { &["x", "y", "z"] } else { &["source", "target", "weight"] };
            for (name, member) in names.iter().zip(self.list(record, "a record")?) {
                let has_attributes = *name == "weight" && is_object(member);
                self.flatten(if has_attributes { "" } else { name }, member, &mut cells, &mut inner_lists)?;
            }
        } else {
            self.flatten("", record, &mut cells, &mut inner_lists)?;
        }
        let flags = || hints.columns.iter().chain(hints.links.names.iter().flatten());
        let is_named =
            |name: &str| flags().any(|flag| flag.to_lowercase().contains(&format!("{}.", name.to_lowercase())));
        let Some((name, list)) = inner_lists.into_iter().find(|(name, _)| is_named(name)) else {
            return Ok(vec![cells]);
        };
        let row = |member: &'a RawValue| {
            let mut row = cells.clone();
            self.flatten(&name, member, &mut row, &mut Vec::new()).map(|()| row)
        };
        self.list(list, &name)?.into_iter().map(row).collect()
    }

    fn flatten(
        self,
        name: &str,
        value: &'a RawValue,
        cells: &mut Cells,
        lists: &mut Vec<(String, &'a RawValue)>,
    ) -> Result<()> {
        let inside = value.get().get(1..).unwrap_or("").trim_start();
        if is_object(value) {
            let members = self.cased_object(value, name)?;
            // After a simulation, d3 has replaced each end of a link with its node.
            let own_label = ["id", "index", "name"].iter().find_map(|key| scalar(members.get(*key)?));
            cells.extend(own_label.filter(|_| !name.is_empty()).map(|label| (name.to_owned(), label)));
            members.iter().try_for_each(|(key, member)| self.flatten(&joined(name, key), member, cells, lists))?;
        } else if is_list(value) && inside.starts_with(['{', ']']) {
            lists.push((name.to_owned(), value));
        } else {
            let truth =
                ["true", "false"].iter().position(|word| value.get() == *word).map(|index| (1 - index).to_string());
            cells.push((name.to_owned(), scalar(value).or(truth).unwrap_or_default()));
            let members = if is_list(value) { self.list(value, name)? } else { Vec::new() };
            let coordinates =
                (1..=3).zip(members).filter_map(|(number, member)| Some((format!("{name}.{number}"), scalar(member)?)));
            cells.extend(coordinates);
        }
        Ok(())
    }
}

/// The rows of records, under every name that any of them has. Letter case does not tell names apart.
#[derive(Default)]
pub struct RecordTable {
    names: IndexMap<String, String, foldhash::fast::FixedState>,
    pub rows: Vec<Row<'static>>,
    cells_held: usize,
}

impl RecordTable {
    pub fn add(&mut self, line: usize, cells: Cells) -> Result<()> {
        let mut row = Row { line, cells: Vec::new() };
        for (name, value) in cells {
            let entry = self.names.entry(name.to_lowercase());
            let column = entry.index();
            entry.or_insert(name);
            row.cells.resize(row.cells.len().max(column + 1), "".into());
            row.cells[column] = value.into();
        }
        let held_before = self.cells_held;
        self.cells_held += row.cells.len() + 1;
        if self.cells_held.ilog2() > held_before.max(1).ilog2() {
            limits::memory(120.0 * self.cells_held as f64, "reading this file")?;
        }
        self.rows.push(row);
        Ok(())
    }

    pub fn header(&self) -> Row<'_> {
        Row { line: self.rows.first().map_or(1, |row| row.line), cells: self.names.values().map(Into::into).collect() }
    }
}

//! The attributes of links, whatever format they came from, on their way to becoming deliveries and strengths.

use indexmap::IndexSet;

use super::format::IGNORED_WEIGHTS;
use crate::error::{Error, Result};
use crate::limits;
use crate::network::gauge::{Columns, Gauges};
use crate::network::meaning::{Meaning, counts_packets_sent, name_in_formulas};
use crate::network::wanted::{DELIVERY, Wanted};
use crate::network::{Draft, labels};
use crate::text::words::counted;

/// Counts the rows that were made links although nothing arrives on them.
#[derive(Default)]
pub struct Zeros {
    count: u64,
    column: String,
}

impl Zeros {
    pub fn add(&mut self, column: &str) {
        if self.count == 0 {
            self.column = column.to_owned();
        }
        self.count += 1;
    }

    pub fn note(&self) -> Option<String> {
        let column = &self.column;
        let rows = counted(self.count, "row");
        (self.count > 0)
            .then(|| format!("made links of {rows} with a quality of 0; ‹delivery={column}› leaves such rows out"))
    }
}

struct Link {
    ends: [u32; 2],
    place: usize,
    /// The attributes that may be needed, each with the number of its name.
    cells: Vec<(usize, String)>,
}

/// The attributes of links, gathered into a table. A file need not name its attributes before it uses them.
#[derive(Default)]
pub struct LinkAttributes {
    pub wanted: Wanted,
    pub has_weights: bool,
    names: IndexSet<String, foldhash::fast::FixedState>,
    /// For each name, its meaning, and whether a quality may be read from it.
    roles: Vec<(Meaning, bool)>,
    links: Vec<Link>,
    zeros: Zeros,
}

impl LinkAttributes {
    pub fn new(wanted: &Wanted) -> Self {
        Self { wanted: wanted.clone(), ..Self::default() }
    }

    /// Adds a link with its attributes. Of two attributes with one name, the later counts.
    pub fn add<S: AsRef<str>>(&mut self, ends: [u32; 2], place: usize, attributes: &[(S, S)]) -> Result<()> {
        let mut cells = Vec::new();
        for (name, value) in attributes {
            let name = name.as_ref().to_lowercase();
            let column = self.column(&name);
            let (meaning, is_needed) = self.roles[column];
            let is_unread_delivery = meaning == Meaning::Delivery && self.wanted.names[DELIVERY].is_none();
            self.has_weights |= meaning != Meaning::Unknown || ["weight", "value"].contains(&name.as_str());
            if is_unread_delivery && labels::value(value.as_ref().trim()) == Some(0.0) {
                self.zeros.add(&name);
            }
            cells.extend(is_needed.then(|| (column, value.as_ref().to_owned())));
        }
        if self.wanted.has_values() {
            if self.links.len() == self.links.capacity() {
                limits::memory(400.0 * self.links.len() as f64, "reading this file")?;
            }
            self.links.push(Link { ends, place, cells });
        }
        Ok(())
    }

    fn column(&mut self, name: &str) -> usize {
        self.names.get_index_of(name).unwrap_or_else(|| {
            let spelt = name_in_formulas(name);
            let last_word = spelt.rsplit(['.', '_']).next().unwrap_or("");
            let is_named = self.wanted.names.iter().flatten().any(|text| text.to_lowercase().contains(last_word));
            self.roles.push((Meaning::of(name), is_named || counts_packets_sent(name)));
            self.names.insert_full(name.to_owned()).0
        })
    }

    /// Gives the links of a draft their qualities. `line_of` finds the line of a link's place, for an error.
    pub fn finish(self, draft: &mut Draft, line_of: impl Fn(usize) -> usize) -> Result<()> {
        draft.notes.extend((self.has_weights && !self.wanted.has_values()).then(|| IGNORED_WEIGHTS.to_owned()));
        draft.notes.extend(self.zeros.note());
        let sample = |column: usize| self.links.iter().take(200).map(|link| link.cell(column)).collect();
        let names = self.names.iter().map(String::as_str).collect();
        let gauges = Gauges::new(&self.wanted, &Columns { names, are_numbered: false, sample: &sample })?;
        draft.measures.read_by(&gauges);
        self.links.iter().try_for_each(|link| {
            let values = gauges.read(|column| link.cell(column));
            draft.measures.add(link.ends, values.map_err(|error: Error| error.on_line(line_of(link.place)))?, 0)
        })
    }
}

impl Link {
    fn cell(&self, column: usize) -> &str {
        self.cells.iter().rfind(|(known, _)| *known == column).map_or("", |(_, cell)| cell)
    }
}

/// Where the rows of a table have their deliveries and strengths.
pub enum RowQualities {
    NotWanted,
    InColumns(Gauges),
    /// networkx ends each row with a dictionary.
    InDictionaries(LinkAttributes),
}

impl RowQualities {
    /// Adds the link of a row to a draft, with the qualities in the row's `cells`.
    pub fn add(&mut self, ends: [u32; 2], line: usize, cells: &[impl AsRef<str>], draft: &mut Draft) -> Result<()> {
        let cell = |column: usize| cells.get(column).map_or("", AsRef::as_ref);
        match self {
            Self::NotWanted => {}
            Self::InColumns(gauges) => {
                let values = gauges.read(cell).map_err(|error| error.on_line(line))?;
                draft.measures.add(ends, values, line)?;
            }
            Self::InDictionaries(attributes) => {
                let items = cell(2).trim_matches(['{', '}']).split(',').filter_map(|item| item.split_once(':'));
                let items: Vec<_> = items.map(|(key, value)| (key.trim_matches([' ', '\'', '"']), value)).collect();
                attributes.add(ends, line, &items)?;
            }
        }
        draft.link(ends[0], ends[1])
    }

    pub fn finish(self, draft: &mut Draft) -> Result<()> {
        match self {
            Self::NotWanted => {}
            Self::InColumns(gauges) => draft.measures.read_by(&gauges),
            Self::InDictionaries(attributes) => attributes.finish(draft, |line| line)?,
        }
        Ok(())
    }
}

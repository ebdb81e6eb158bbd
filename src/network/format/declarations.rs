//! What GraphML, GML, JSON and Cooja share: stations that are declared with an id and attributes, and links between ids.

use foldhash::HashSet;
use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::attributes::LinkAttributes;
use crate::network::labels::{self, Strings};
use crate::network::wanted::Wanted;
use crate::network::{Draft, Point};
use crate::text::file::line_at;
use crate::text::words::quoted;

/// The attributes of a station that matter here.
#[derive(Default)]
pub struct Attributes {
    label: Option<String>,
    name: Option<String>,
    position: [Option<f64>; 2],
}

impl Attributes {
    /// Records an attribute if it is a label, a name or a coordinate. `key` must be in lower case.
    pub fn set(&mut self, key: &str, value: &str) {
        match key {
            "label" => self.label = Some(clean(value)),
            "name" => self.name = Some(clean(value)),
            "x" | "longitude" | "lon" => self.position[0] = labels::value(value.trim()),
            "y" | "latitude" | "lat" => self.position[1] = labels::value(value.trim()),
            _ => {}
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref().or(self.label.as_deref()).filter(|name| !name.is_empty())
    }
}

/// Trims a label and composes its accents. The file's text is composed already, but escapes can spell new accents.
pub fn clean(label: &str) -> String {
    if label.is_ascii() || label.len() as u64 > limits::LABEL {
        label.trim().to_owned()
    } else {
        label.trim().nfc().collect()
    }
}

#[derive(Default)]
pub struct Declarations {
    /// The network so far, whose labels are the stations' ids.
    pub draft: Draft,
    /// The attributes of the links. The place that is kept for each link is its offset in the text.
    pub links: LinkAttributes,
    /// For each id, its attributes. An id that is not yet declared has the offset of the first link that named it.
    entries: Vec<std::result::Result<Attributes, usize>>,
    count: u64,
}

impl Declarations {
    pub fn new(wanted: &Wanted) -> Self {
        Self { links: LinkAttributes::new(wanted), ..Self::default() }
    }

    /// Declares a station, and returns its number.
    pub fn station(&mut self, id: &str, attributes: Attributes) -> Result<u32> {
        let station = self.mention(id, 0)?;
        if std::mem::replace(&mut self.entries[station as usize], Ok(attributes)).is_ok() {
            refuse!("the station {} is declared twice", quoted(id));
        }
        self.count += 1;
        Ok(station)
    }

    pub fn stations(&self) -> u64 {
        self.count
    }

    pub fn attributes(&mut self, station: u32) -> Option<&mut Attributes> {
        self.entries[station as usize].as_mut().ok()
    }

    /// Adds a link between two ids, which may be declared later. `offset` is the link's place in the text.
    pub fn link(&mut self, ends: [&str; 2], offset: usize) -> Result<[u32; 2]> {
        let from = self.mention(ends[0], offset)?;
        let to = self.mention(ends[1], offset)?;
        self.draft.link(from, to).map(|()| [from, to])
    }

    fn mention(&mut self, id: &str, offset: usize) -> Result<u32> {
        if id.trim().is_empty() {
            refuse!("a station has an empty id");
        }
        let station = if id.is_ascii() { self.draft.named(id.trim()) } else { self.draft.named(&clean(id)) }?;
        if station as usize == self.entries.len() {
            if self.entries.len() == self.entries.capacity() {
                limits::memory(4.0 * size_of_val(&self.entries[..]) as f64, "reading this file")?;
            }
            self.entries.push(Err(offset));
        }
        Ok(station)
    }

    /// Completes the draft. With `by_name`, names replace the ids if every station has a name of its own.
    pub fn finish(mut self, text: &str, by_name: bool) -> Result<Draft> {
        let mut stations = Vec::new();
        for (station, entry) in (0..).zip(self.entries) {
            stations.push(entry.map_err(|offset| {
                let id = quoted(self.draft.labels().get(station));
                Error::input(format!("a link names the station {id}, which is not declared"))
                    .on_line(line_at(text, offset))
            })?);
        }
        let position =
            |station: &Attributes| -> Option<Point> { Some([station.position[0]?, station.position[1]?, 0.0]) };
        self.draft.positions = stations.iter().map(position).collect::<Option<_>>().unwrap_or_default();
        self.links.finish(&mut self.draft, |offset| line_at(text, offset))?;
        // GML's own key is `label`, and a `name` beside it is just an attribute.
        let names: Vec<&str> = stations
            .iter()
            .filter_map(|station| station.label.as_deref().or(station.name()))
            .filter(|name| !name.is_empty())
            .collect();
        if by_name && !names.is_empty() {
            if names.iter().collect::<HashSet<_>>().len() == stations.len() {
                let longest = names.iter().map(|name| name.len()).max().unwrap_or(0);
                limits::at_most(limits::LABEL, longest as f64, "bytes in a label")?;
                self.draft.relabel(names.into_iter().collect::<Strings>());
            } else {
                self.draft.notes.push("some names are missing or repeated, so the stations go by their ids".into());
            }
        }
        Ok(self.draft)
    }
}

//! A network as a file lists it, and how that becomes a simple graph with ordered stations.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::geometry::Point;
use super::graph::Graph;
use super::labels::{self, Labels, Strings};
use super::measures::Measures;
use super::reading::Reading;
use super::wanted::Wanted;
use super::{DirectedLink, Network, Notes, Quality, Reach, numbers};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::words::{counted, quoted};

#[derive(Default)]
pub struct Draft {
    /// The labels, in order of first appearance. Until `finish`, a station is an index into this list.
    labels: Strings,
    by_hash: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
    /// For each label that is a small whole number, its station plus 1, or 0 if the label has not been seen. Most large
    /// files have no other labels, and this table is faster than hashing.
    by_number: Vec<u32>,
    /// The first label and the number of stations, if the labels are consecutive numbers. `labels`, `by_hash` and
    /// `by_number` then have no entries for them.
    numbered: Option<(u64, usize)>,
    links: Vec<(u32, u32)>,
    self_loops: u64,
    /// Whether the file lists arcs, so that one without its reverse is worth a note.
    pub directed: bool,
    /// Whether the file says that its links are two-way. No flag can then make them one-way.
    pub two_way: bool,
    /// Whether the file does not say if its links are one-way, so that `directed` is a guess.
    pub direction_is_guessed: bool,
    /// Whether the links come from a matrix. Listing a link both ways is then usual, and gets no note.
    pub matrix: bool,
    /// Whether the labels came from a program, and so are never respelt: `1.0` and `1` may then be two stations.
    pub verbatim: bool,
    pub positions: Vec<Point>,
    pub reach: Option<Reach>,
    /// A second list of the links, with their deliveries and strengths. It is filled only if those are wanted.
    pub measures: Measures,
    pub notes: Notes,
    /// How the file was read. Its `format` is empty unless the draft comes from a file.
    pub reading: Reading,
}

impl Draft {
    /// A draft whose stations are `0..count`, labelled from `first`.
    pub fn numbered(first: u64, count: u64) -> Result<Self> {
        limits::network(count as f64, 0.0)?;
        Ok(Self { numbered: Some((first, count as usize)), ..Self::default() })
    }

    pub fn stations(&self) -> usize {
        self.numbered.map_or(self.labels.len(), |(_, count)| count)
    }

    pub fn labels(&self) -> &Strings {
        &self.labels
    }

    /// Gives the stations other labels, all different. No station can be added after that.
    pub fn relabel(&mut self, labels: Strings) {
        self.labels = labels;
    }

    /// The station with this label, which is added if it is new.
    pub fn station(&mut self, label: &str) -> u32 {
        let labels = &self.labels;
        let next = self.labels.len() as u32;
        let station = if let Some(number) = small_number(label) {
            if self.by_number.len() <= number {
                self.by_number.resize(number + 1, 0);
            }
            if self.by_number[number] == 0 {
                self.by_number[number] = next + 1;
            }
            self.by_number[number] - 1
        } else {
            let rehash = |&station: &u32| self.hasher.hash_one(labels.get(station));
            match self.by_hash.entry(self.hasher.hash_one(label), |&station| labels.get(station) == label, rehash) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(next).get(),
            }
        };
        if station == next {
            self.labels.push(label);
        }
        station
    }

    /// The station with a label from a file, which is added if it is new. Unlike `station`, this checks the length of
    /// the label and the size of the network against the limits.
    pub fn named(&mut self, label: &str) -> Result<u32> {
        if label.len() as u64 > limits::LABEL && !self.verbatim {
            limits::at_most(limits::LABEL, label.len() as f64, "bytes in a label")?;
        }
        let next = self.labels.len() as u32;
        let station = self.station(label);
        if station == next && next.is_power_of_two() {
            limits::network(2.0 * f64::from(next.min(limits::STATIONS as u32 / 2)), 0.0)?;
        }
        Ok(station)
    }

    /// Adds a station that must not have been named before.
    pub fn new_station(&mut self, label: &str) -> Result<u32> {
        let next = self.labels.len() as u32;
        let station = self.named(label)?;
        if station != next {
            refuse!("the station {} is listed twice", quoted(label));
        }
        Ok(station)
    }

    pub fn link(&mut self, a: u32, b: u32) -> Result<()> {
        if a == b {
            self.self_loops += 1;
            return Ok(());
        }
        if self.links.len() == self.links.capacity() {
            limits::network(self.stations() as f64, self.links.len() as f64 + 1.0)?;
        }
        self.links.push((a, b));
        Ok(())
    }

    pub fn link_labels(&mut self, a: &str, b: &str) -> Result<()> {
        let a = self.named(a)?;
        let b = self.named(b)?;
        self.link(a, b)
    }

    /// Takes over the links of `other`, and all that it says of them. Its station `i` becomes `stations[i]` here.
    pub fn take_links(&mut self, other: Self, stations: &[u32]) -> Result<()> {
        other.links.iter().try_for_each(|&(a, b)| self.link(stations[a as usize], stations[b as usize]))?;
        self.self_loops += other.self_loops;
        self.measures = other.measures;
        self.measures.renumber(stations);
        self.notes.extend(other.notes);
        self.reading = other.reading;
        self.directed = other.directed;
        self.two_way = other.two_way;
        self.direction_is_guessed = other.direction_is_guessed;
        self.matrix = other.matrix;
        Ok(())
    }

    /// The number of entries so far that join a station to itself.
    pub fn self_loops(&self) -> u64 {
        self.self_loops
    }

    /// The entries so far as a graph, on the stations in their order of appearance.
    pub fn graph(&self) -> Graph {
        Graph::new(self.stations(), &self.links)
    }

    /// The number of different arcs so far.
    pub fn arcs(&self) -> usize {
        let mut arcs = self.links.clone();
        arcs.sort_unstable();
        arcs.dedup();
        arcs.len()
    }

    /// Whether some entry so far is also listed the other way round.
    pub fn lists_a_link_both_ways(&self) -> bool {
        self.arcs() > self.graph().links()
    }

    /// Whether every entry so far is also listed the other way round.
    pub fn is_symmetric(&self) -> bool {
        self.arcs() == 2 * self.graph().links()
    }

    /// The number of links listed so far, self-loops and repeats included.
    pub fn entries(&self) -> u64 {
        self.links.len() as u64 + self.self_loops
    }

    /// Whether the number of links that a file declares is right. The file may count either its entries or the
    /// different links that they describe.
    pub fn has_links(&self, declared: u64) -> bool {
        let distinct = || self.graph().links() as u64;
        declared == self.entries() || declared.checked_sub(distinct()).is_some_and(|rest| rest <= self.self_loops)
    }

    pub fn finish(mut self, wanted: &Wanted) -> Result<Network> {
        if self.stations() == 0 {
            refuse!("there are no stations");
        }
        limits::network(self.stations() as f64, self.links.len() as f64)?;
        if self.numbered.is_none() && !self.verbatim {
            self.respell_whole_numbers()?;
        }
        let stations = self.stations();
        let labels = self.numbered.map_or_else(|| self.sort_stations(), |(first, _)| Labels::From(first));
        self.notes.extend((self.self_loops > 0).then(|| format!("dropped {}", counted(self.self_loops, "self-loop"))));
        let directed = !self.two_way && wanted.directed.unwrap_or(wanted.has_values() && self.directed);
        if wanted.directed == Some(true) && self.two_way {
            self.notes.push("the links are two-way by their nature, so ‹directed=yes› changed nothing".to_owned());
        }
        self.reading.one_way = directed;
        let graph = if wanted.has_values() {
            let measures = std::mem::take(&mut self.measures);
            let arcs = measures.into_arcs(wanted, directed, &labels, &mut self.notes, &mut self.reading)?;
            let is_from_losses = self.reading.delivery.as_ref().is_some_and(|source| source.column.starts_with("1-"));
            if self.matrix && is_from_losses {
                self.notes.push("an entry of 0 in a matrix is no link, and not a link without loss".to_owned());
            }
            if self.direction_is_guessed && wanted.directed.is_none() {
                self.notes.extend(self.note_on_direction(directed));
            }
            Graph::of_arcs(stations, &arcs, directed)
        } else if directed {
            self.one_way_graph(stations)
        } else {
            let graph = Graph::new(stations, &self.links);
            self.note_what_was_merged(graph.links());
            graph
        };
        let reading = (!self.reading.format.is_empty()).then_some(self.reading);
        Ok(Network { reach: self.reach, reading, ..Network::new(graph, labels, self.positions, self.notes) })
    }

    /// A note that says what the guess about the links' direction did. There is no note if every link is listed both
    /// ways, because nothing was then in doubt.
    fn note_on_direction(&self, directed: bool) -> Option<String> {
        let links = self.graph().links();
        let listed_once = 2 * links - self.arcs();
        let note = match (directed, listed_once) {
            (_, 0) => return None,
            (false, _) => {
                "each link is listed once, and was taken as two-way (‹directed=yes› makes it one-way)".to_owned()
            }
            (true, _) if listed_once == links => {
                "no link is listed both ways, and all were taken as one-way (‹directed=no› makes them two-way)".into()
            }
            (true, _) => format!(
                "each row was taken as one direction, which leaves {} without a way back (‹directed=no› makes all two-way)",
                counted(listed_once as u64, "link")
            ),
        };
        Some(note)
    }

    fn one_way_graph(&mut self, stations: usize) -> Graph {
        let entries = self.links.len();
        self.links.sort_unstable();
        self.links.dedup();
        let repeated = (entries - self.links.len()) as u64;
        self.notes.extend((repeated > 0).then(|| format!("merged {}", counted(repeated, "repeated link"))));
        let arcs: Vec<DirectedLink> =
            self.links.iter().map(|&(from, to)| DirectedLink { from, to, quality: Quality::PERFECT }).collect();
        Graph::of_arcs(stations, &arcs, true)
    }

    /// Respells the labels as plain digits if all are whole numbers. NumPy, R and spreadsheets write whole numbers as
    /// `12.0`, `1e+05` or `1,200`, in some columns or in all.
    fn respell_whole_numbers(&mut self) -> Result<()> {
        // Labels such as `007` or `1e5` are left alone, because they are more likely identifiers.
        let is_respelt = |label: &str| label.contains(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        let Some(example) = self.labels.iter().find(|label| is_respelt(label)) else { return Ok(()) };
        if !self.labels.iter().all(|label| numbers::whole(label).is_some()) {
            return Ok(());
        }
        let number = numbers::whole(example).unwrap_or(0);
        self.notes.push(format!("all labels are whole numbers: wrote those like {} as {number}", quoted(example)));
        let mut plain = Self { reach: self.reach, ..Self::default() };
        let mut stations = Vec::new();
        for label in self.labels.iter() {
            let respelt = numbers::whole(label).filter(|_| is_respelt(label)).map(|number| number.to_string());
            let label = respelt.as_deref().unwrap_or(label);
            stations.push(if self.positions.is_empty() { plain.station(label) } else { plain.new_station(label)? });
        }
        plain.positions = std::mem::take(&mut self.positions);
        let as_written = std::mem::replace(self, plain);
        self.take_links(as_written, &stations)
    }

    fn sort_stations(&mut self) -> Labels {
        self.by_hash = HashTable::new();
        self.by_number = Vec::new();
        let order = labels::order(&self.labels);
        let mut renumbered = vec![0; order.len()];
        for (new, &old) in (0..).zip(&order) {
            renumbered[old as usize] = new;
        }
        for (a, b) in &mut self.links {
            (*a, *b) = (renumbered[*a as usize], renumbered[*b as usize]);
        }
        self.measures.renumber(&renumbered);
        if !self.positions.is_empty() {
            self.positions = order.iter().map(|&old| self.positions[old as usize]).collect();
        }
        let sorted: Strings = order.iter().map(|&old| self.labels.get(old)).collect();
        self.notes.extend(labels::likely_slip(&sorted));
        Labels::Listed(sorted)
    }

    fn note_what_was_merged(&mut self, links: usize) {
        let entries = self.links.len();
        if self.directed {
            self.links.sort_unstable();
            self.links.dedup();
        }
        let (repeated, one_way) = if self.directed {
            (entries - self.links.len(), 2 * links - self.links.len())
        } else {
            (entries - links, 0)
        };
        if repeated > 0 {
            let either_way = if self.directed { "" } else { " (listed again, either way round)" };
            self.notes.push(format!("merged {}{either_way}", counted(repeated as u64, "repeated link")));
        }
        if self.directed && !self.matrix && links > one_way {
            self.notes.push(format!("merged {} listed both ways", counted((links - one_way) as u64, "link")));
        }
        if one_way > 0 {
            self.notes.push(format!(
                "made {} two-way (‹directed=yes› keeps their direction)",
                counted(one_way as u64, "one-way arc")
            ));
        }
    }
}

/// The value of a label of at most seven digits that has no leading zero.
fn small_number(label: &str) -> Option<usize> {
    let plain = matches!(label.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) && label.len() <= 7;
    plain.then(|| label.parse().ok()).flatten()
}

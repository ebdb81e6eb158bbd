//! The choices that go with a network, and how a name becomes one.

use std::path::Path;
use std::str::FromStr;

use super::format::{self, Degrees, Format, Hints};
use super::propagation::Propagation;
use super::relays::Places;
use super::selection::Selection;
use super::wanted::{DELIVERY, STRENGTH, Wanted};
use super::{Component, Draft, Network, family, random_family};
use crate::error::{Result, refuse};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::spec::Spec;
use crate::text::values::{is_second, number, verbatim, yes_or_no};
use crate::text::words::quoted;

/// How to load a [`Network`].
///
/// ```
/// let network = radiocast::NetworkOptions::new().source("4").load("grid:rows=3,cols=3")?;
/// assert_eq!(network.source(), "4");
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct NetworkOptions {
    pub(super) selection: Selection,
    pub(super) hints: Hints,
    pub(super) propagation: Propagation,
    /// The places of relays, as they were written.
    pub(super) added: Vec<String>,
}

impl Settings for NetworkOptions {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("source" "LABEL", verbatim => Self::also_source,
                "A station that starts with the message; may be repeated. sweep and tune take each, or each:A,B [default: the lowest label]").repeatable(),
            setting!("without" "LABEL", verbatim => Self::without, 
                "Leave this station out; may be repeated. sweep and tune take each, or each:A,B").repeatable(),
            setting!("add" "X,Y", place => Self::relays_at,
                "Add a relay here; may be repeated. sweep and tune take a lattice: each, or 0:40:5,0:30:5").repeatable(),
            setting!("range" "R", number => Self::range,
                "The file holds coordinates: link the stations that are at most this far apart"),
            setting!("component" "WHICH", Component::from_str => Self::component,
                "Keep one component of a network that is not connected: largest or source").words(&["largest", "source"]),
            setting!("directed" "yes|no", yes_or_no => Self::directed,
                "Links are one-way, as they are listed [default: only with --delivery or --strength]").switch("directed", "yes"),
            setting!("delivery" "COLUMN", verbatim => Self::delivery,
                "The share of the packets that a link delivers: a column or attribute, or a formula such as 1/etx or received/sent"),
            setting!("strength" "COLUMN", verbatim => Self::strength, "A link's strength in dB, which capture needs: a column or attribute, or a formula"),
            setting!("min-delivery" "P", number => Self::min_delivery, "Leave out the links with a lower delivery"),
            setting!("min-strength" "DB", number => Self::min_strength, "Leave out the links with a lower strength"),
            setting!("fading" "S", number => Self::fading,
                "From coordinates: a link's delivery falls with its length, under shadowing of S dB"),
            setting!("exponent" "E", number => Self::exponent, "From coordinates: the exponent of the path loss [default: 3]"),
            setting!("interference" "R|listed", range_or_listed => |options: Self, range: Option<f64>| match range {
                    Some(range) => options.interference(range),
                    None => options.listed_interference(),
                },
                "Links that only disturb: between stations within R, or the listed links with a delivery of 0").words(&[LISTED]),
            setting!("format" "NAME", Format::from_str => Self::format,
                "edgelist, csv, adjacency, matrix, coordinates, graphml, json or another [default: recognised]")
            .words(&Format::WORDS),
            setting!("columns" "LIST", verbatim => |options: Self, list: &str| options.columns(list.split(',')),
                "A table's columns, by name or number from 1: FROM,TO for links; X,Y or LABEL,X,Y[,Z] for coordinates"),
            setting!("header" "yes|no", yes_or_no => Self::header,
                "Whether a table's first row is a header [default: recognised]").words(&["yes", "no"]),
            setting!("decimal" "point|comma", is_comma => Self::decimal_comma,
                "The decimal mark of a table's numbers [default: recognised]").words(&DECIMAL_MARKS),
            setting!("degrees" "ORDER", Degrees::from_str => Self::degrees,
                "The coordinates are degrees, lat,lon or lon,lat, and the range is in metres; or no [default: recognised]")
            .words(&["lat,lon", "lon,lat", "no"]),
            setting!("sheet" "NAME", verbatim => Self::sheet, "The sheet of a workbook, or the list in JSON [default: the one with a network]"),
            setting!("encoding" "NAME", verbatim => Self::encoding,
                "The encoding of a file that is not Unicode, such as windows-1251 or shift_jis"),
        ]
    }
}

const DECIMAL_MARKS: [&str; 2] = ["point", "comma"];

pub(super) const LISTED: &str = "listed";

/// Reads the value of `interference`: a range, or `None` for the word `listed`.
fn range_or_listed(text: &str) -> Result<Option<f64>> {
    if text.trim().eq_ignore_ascii_case(LISTED) {
        return Ok(None);
    }
    number(text).map(Some).or_else(|_| refuse!("{} is neither a range nor the word {LISTED}", quoted(text)))
}

fn place(text: &str) -> Result<&str> {
    Places::parse(text).map(|_| text)
}

fn is_comma(text: &str) -> Result<bool> {
    is_second(text, DECIMAL_MARKS)
}

impl NetworkOptions {
    /// The defaults: the format is recognised, all stations are kept, and the lowest label is the source.
    pub fn new() -> Self {
        Self::default()
    }

    /// The label of the station that holds the message at first. Unless a station has that label, `each` makes a
    /// [`Sweep`](crate::Sweep) or a [`Tune`](crate::Tune) try every station, and `each:a,b` those two.
    pub fn source(mut self, label: impl Into<String>) -> Self {
        self.selection.sources = vec![label.into()];
        self
    }

    /// A further station that holds the message at first.
    pub fn also_source(mut self, label: impl Into<String>) -> Self {
        self.selection.sources.push(label.into());
        self
    }

    /// Leaves a station and its links out. It takes `each` as [`source`](Self::source) does.
    pub fn without(mut self, label: impl Into<String>) -> Self {
        self.selection.without.push(label.into());
        self
    }

    /// For coordinates: adds a station at `12,30`. For a [`Sweep`](crate::Sweep) it may be a lattice of places to try
    /// in turn, such as `0:40:5,0:30:5` or `each`.
    pub fn relays_at(mut self, places: impl Into<String>) -> Self {
        self.added.push(places.into());
        self
    }

    /// Whether links are one-way, as they are listed. By default they are only if a delivery or a strength is read.
    pub fn directed(mut self, directed: bool) -> Self {
        self.hints.links.directed = Some(directed);
        self
    }

    /// The column or attribute with the chance that a transmission arrives, or a formula over columns such as `1/etx`.
    /// A name with `%` after it is in percent.
    pub fn delivery(mut self, name: impl Into<String>) -> Self {
        self.hints.links.names[DELIVERY] = Some(name.into());
        self
    }

    /// The column or attribute with a link's strength in decibels, or a formula over columns.
    pub fn strength(mut self, name: impl Into<String>) -> Self {
        self.hints.links.names[STRENGTH] = Some(name.into());
        self
    }

    /// Leaves out the links with a lower delivery.
    pub fn min_delivery(mut self, delivery: f64) -> Self {
        self.propagation.min_delivery = Some(delivery);
        self
    }

    /// Leaves out the links with a lower strength, in decibels.
    pub fn min_strength(mut self, decibels: f64) -> Self {
        self.propagation.min_strength = Some(decibels);
        self
    }

    /// For coordinates: a link's delivery is the chance that shadowing of so many decibels leaves its strength above 0.
    pub fn fading(mut self, decibels: f64) -> Self {
        self.propagation.fading = Some(decibels);
        self
    }

    /// For coordinates: the power of the length by which a signal falls. It is 3 unless set.
    pub fn exponent(mut self, exponent: f64) -> Self {
        self.propagation.exponent = Some(exponent);
        self
    }

    /// For coordinates: stations this close that have no link get one of delivery 0.
    pub fn interference(mut self, range: f64) -> Self {
        self.propagation.interference = Some(range);
        self.propagation.listed_interference = false;
        self
    }

    /// Keeps the listed links whose delivery is 0. They carry no message, and still disturb.
    pub fn listed_interference(mut self) -> Self {
        self.propagation.interference = None;
        self.propagation.listed_interference = true;
        self
    }

    /// Keeps only one component of a network that is not connected.
    pub fn component(mut self, component: Component) -> Self {
        self.selection.component = Some(component);
        self
    }

    /// The file holds coordinates, and stations at most this far apart are linked.
    pub fn range(mut self, range: f64) -> Self {
        self.hints.range = Some(range);
        self
    }

    /// Sets the file's format, which is otherwise recognised automatically.
    pub fn format(mut self, format: Format) -> Self {
        self.hints.format = Some(format);
        self
    }

    /// A table's columns, by name or by number from 1: the two ends of a link, or `x,y`, `label,x,y` or
    /// `label,x,y,z`, with `_` for no label.
    pub fn columns<S: Into<String>>(mut self, columns: impl IntoIterator<Item = S>) -> Self {
        self.hints.columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Whether a table's first row is a header.
    pub fn header(mut self, header: bool) -> Self {
        self.hints.header = Some(header);
        self
    }

    /// Whether a table's numbers have a decimal comma, and not a decimal point.
    pub fn decimal_comma(mut self, comma: bool) -> Self {
        self.hints.decimal_comma = Some(comma);
        self
    }

    /// Whether the first two coordinates are degrees, and in which order. The range is then in metres.
    pub fn degrees(mut self, degrees: Degrees) -> Self {
        self.hints.degrees = Some(degrees);
        self
    }

    /// The sheet of a workbook, or the path of a list of records in JSON.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.hints.sheet = Some(name.into());
        self
    }

    /// The file's encoding, such as `windows-1251` or `shift_jis`, where it is not Unicode.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.hints.encoding = Some(name.into());
        self
    }

    /// Sets an option from text, as the command line's flag of that name does. A second `source` replaces the first,
    /// as with [`source`](Self::source).
    pub fn set(self, option: &str, value: &str) -> Result<Self> {
        if option == "source" { Ok(self.source(value)) } else { Settings::set(self, option, value) }
    }

    /// Whether these options might give a network several [cases](Network::cases). It can be told without loading one.
    pub(crate) fn may_give_cases(&self) -> bool {
        let Selection { sources, without, .. } = &self.selection;
        !self.added.is_empty() || sources.iter().chain(without).any(|label| label.starts_with("each"))
    }

    /// Whether text that names no file is a family's spec. A misspelt family is an error.
    pub(crate) fn names_family(text: &str) -> Result<bool> {
        family::is_spec(text, false)
    }

    pub(crate) fn check_random_family(name: &str) -> Result<()> {
        family::check_random(name)
    }

    /// Builds a family's member, or reads a file; `-` is standard input. An existing file goes before a family.
    pub fn load(&self, spec_or_path: impl AsRef<Path>) -> Result<Network> {
        let path = spec_or_path.as_ref();
        let name = path.to_string_lossy();
        let is_file = name == "-" || (path.exists() && !path.is_dir());
        let network = if !is_file && family::is_spec(&name, path.is_dir())? {
            self.draw(&name)
        } else {
            format::read_file(path, &self.hints_for_readers())
        };
        let name = if name == "-" { "standard input" } else { &name };
        self.finish(network, name)
    }

    /// Reads a file's content. The name is for messages, and its extension helps to recognise the format.
    pub fn read(&self, name: &str, content: &[u8]) -> Result<Network> {
        self.finish(format::read_bytes(Path::new(name), content.to_vec(), &self.hints_for_readers()), name)
    }

    /// The network with these stations, and these links, whose ends need not be listed among the stations.
    pub fn build<L: ToString>(
        &self,
        stations: impl IntoIterator<Item = L>,
        links: impl IntoIterator<Item = (L, L)>,
    ) -> Result<Network> {
        let mut draft = Draft::default();
        for station in stations {
            draft.station(&station.to_string());
        }
        for (a, b) in links {
            let a = draft.station(&a.to_string());
            let b = draft.station(&b.to_string());
            draft.link(a, b)?;
        }
        Ok(self.finish(draft.finish(&self.hints.links), "network")?.with_name("network"))
    }

    fn first_flag(hints: Hints) -> String {
        Self { hints, ..Self::default() }.given().into_iter().next().map(|(key, _)| key.setting).unwrap_or_default()
    }

    /// Refuses the options that only files take. `what` says what the network is instead, such as `a family`.
    pub(super) fn check_not_for_a_file(&self, what: &str) -> Result<()> {
        if self.hints != (Hints { links: self.hints.links.clone(), ..Hints::default() }) {
            let flag = Self::first_flag(Hints { links: Wanted::default(), ..self.hints.clone() });
            refuse!("this is {what}, and ‹{flag}› and the like are for files");
        }
        Ok(())
    }

    fn draw(&self, spec: &str) -> Result<Network> {
        self.check_not_for_a_file("a family")?;
        if self.hints.links != Wanted::default() {
            let flag = Self::first_flag(self.hints.clone());
            refuse!(
                "this is a family, whose links are two-way and have no columns, so it takes no ‹{flag}›; ‹channel› can make them lose packets"
            );
        }
        let spec = Spec::parse(spec)?;
        let of_each = random_family::family_of_each(&spec)?;
        let mut network = family::draw(of_each.as_ref().unwrap_or(&spec), self.selection.component.is_none())?;
        if let Some(family) = of_each {
            network.variation.drawn_from = Some(family.to_string());
            network.notes.retain(|note| !note.starts_with(family::REDRAWN));
        }
        Ok(network)
    }

    pub(super) fn wanted(&self) -> Wanted {
        Wanted { keeps_zeros: self.propagation.listed_interference, ..self.hints.links.clone() }
    }

    fn hints_for_readers(&self) -> Hints {
        Hints { links: self.wanted(), has_min_strength: self.propagation.min_strength.is_some(), ..self.hints.clone() }
    }

    pub(super) fn finish(&self, network: Result<Network>, name: &str) -> Result<Network> {
        let mut network = network.map_err(|error| error.at(name))?;
        if network.family.is_none() && network.digest.is_none() {
            network.digest = Some(network.digest_as_read(self.hints.range.is_some()));
        }
        network.name = name.to_owned();
        network.options = self.clone();
        network.variation.is_open = !network.open_slots().is_empty();
        if !network.variation.is_open {
            self.apply(&mut network).map_err(|error| error.at(name))?;
        } else if network.variation.drawn_from.is_some() {
            refuse!("{name}: samples=each has other stations in every trial, so they cannot be tried in turn");
        }
        Ok(network)
    }

    fn apply(&self, network: &mut Network) -> Result<()> {
        let mut relays = Vec::new();
        for text in &self.added {
            if let Places::One(place) = Places::parse(text)? {
                relays.push(place);
            }
        }
        network.add_relays(&relays)?;
        self.propagation.apply(network)?;
        network.check_relays(&self.added)?;
        self.selection.apply(network)
    }
}

//! The choices that go with a network, and how a name becomes one.

use std::path::Path;
use std::str::FromStr;

use super::format::{self, Degrees, Format, Hints};
use super::{Draft, Network, family};
use crate::error::{Error, Result, refuse};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{is_second, number, verbatim, yes_or_no};
use crate::text::words::quoted;

/// Which part of a network that is not connected to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// The one with the most stations; of equal ones, that with the source or else with the lowest label.
    Largest,
    /// The one with the source.
    Source,
}

impl FromStr for Component {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("component", name, &[("largest", Self::Largest), ("source", Self::Source)])
    }
}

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
    source: Option<String>,
    component: Option<Component>,
    hints: Hints,
}

impl Settings for NetworkOptions {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("source" "LABEL", verbatim => Self::source,
                "The station that starts with the message [default: the lowest label]"),
            setting!("range" "R", number => Self::range,
                "The file holds coordinates: link the stations that are at most this far apart"),
            setting!("component" "WHICH", Component::from_str => Self::component,
                "Keep one component of a network that is not connected: largest or source").words(&["largest", "source"]),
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
            setting!("sheet" "NAME", verbatim => Self::sheet, "The sheet of a workbook [default: the one with a network]"),
            setting!("encoding" "NAME", verbatim => Self::encoding,
                "The encoding of a file that is not Unicode, such as windows-1251 or shift_jis"),
        ]
    }
}

const DECIMAL_MARKS: [&str; 2] = ["point", "comma"];

fn is_comma(text: &str) -> Result<bool> {
    is_second(text, DECIMAL_MARKS)
}

impl NetworkOptions {
    /// The defaults: the format is recognised, all stations are kept, and the lowest label is the source.
    pub fn new() -> Self {
        Self::default()
    }

    /// The label of the station that holds the message at first.
    pub fn source(mut self, label: impl Into<String>) -> Self {
        self.source = Some(label.into());
        self
    }

    /// Keeps one component.
    pub fn component(mut self, component: Component) -> Self {
        self.component = Some(component);
        self
    }

    /// The file holds coordinates, and stations at most this far apart are linked.
    pub fn range(mut self, range: f64) -> Self {
        self.hints.range = Some(range);
        self
    }

    /// The file's format, where it should not be recognised.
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

    /// The sheet of a workbook.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.hints.sheet = Some(name.into());
        self
    }

    /// The file's encoding, such as `windows-1251` or `shift_jis`, where it is not Unicode.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.hints.encoding = Some(name.into());
        self
    }

    /// Sets an option from text, as the command line's flag of that name does.
    pub fn set(self, option: &str, value: &str) -> Result<Self> {
        Settings::set(self, option, value)
    }

    /// The options that are set, as [`set`](Self::set) takes them.
    pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
        let Hints { format, range, columns, header, decimal_comma, degrees, sheet, encoding } = &self.hints;
        let either =
            |choice: &Option<bool>, yes: &str, no: &str| choice.map(|choice| if choice { yes } else { no }.to_owned());
        let options = [
            ("source", self.source.clone()),
            ("component", either(&self.component.map(|which| which == Component::Largest), "largest", "source")),
            ("range", range.map(|range| range.to_string())),
            ("format", format.map(|format| format.to_string())),
            ("columns", (!columns.is_empty()).then(|| columns.join(","))),
            ("header", either(header, "yes", "no")),
            ("decimal", either(decimal_comma, "comma", "point")),
            ("degrees", degrees.map(|degrees| degrees.to_string())),
            ("sheet", sheet.clone()),
            ("encoding", encoding.clone()),
        ];
        options.into_iter().filter_map(|(option, value)| Some((option, value?))).collect()
    }

    /// Whether text that names no file is a family's spec. A misspelt family is an error.
    pub(crate) fn names_family(text: &str) -> Result<bool> {
        family::is_spec(text, false)
    }

    pub(crate) fn is_random_family(name: &str) -> bool {
        family::is_random(name)
    }

    /// Builds a family's member, or reads a file; `-` is standard input. An existing file goes before a family.
    pub fn load(&self, spec_or_path: impl AsRef<Path>) -> Result<Network> {
        let path = spec_or_path.as_ref();
        let name = path.to_string_lossy();
        let is_file = name == "-" || (path.exists() && !path.is_dir());
        let network = if !is_file && family::is_spec(&name, path.is_dir())? {
            self.draw(&name)
        } else {
            format::read_file(path, &self.hints)
        };
        let name = if name == "-" { "standard input" } else { &name };
        self.finish(network, name)
    }

    /// Reads a file's content. The name is for messages, and its extension helps to recognise the format.
    pub fn read(&self, name: &str, content: &[u8]) -> Result<Network> {
        self.finish(format::read_bytes(Path::new(name), content.to_vec(), &self.hints), name)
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
        Ok(self.finish(draft.finish(), "network")?.with_name("network"))
    }

    /// Refuses the options of files for something else, which is `what`.
    pub(super) fn check_not_for_a_file(&self, what: &str) -> Result<()> {
        if self.hints != Hints::default() {
            refuse!("this is {what}, and --range, --format, --columns, --header and the like are for files");
        }
        Ok(())
    }

    fn draw(&self, spec: &str) -> Result<Network> {
        self.check_not_for_a_file("a family")?;
        family::draw(spec, self.component.is_none())
    }

    pub(super) fn finish(&self, network: Result<Network>, name: &str) -> Result<Network> {
        let mut network = network.and_then(|network| self.choose_source(network)).map_err(|error| error.at(name))?;
        network.name = name.to_owned();
        network.options = self.given().into_iter().map(|(option, value)| (option.to_owned(), value)).collect();
        Ok(network)
    }

    fn choose_source(&self, mut network: Network) -> Result<Network> {
        if let Some(label) = &self.source {
            network.source = network.find("source", label)?;
        }
        match self.component {
            None => {}
            Some(Component::Source) => network.keep_component_of(network.source),
            Some(Component::Largest) => {
                let (size, lowest) = network.graph.components()[0];
                let has_source = network.graph.search_from(network.source).order.len() == size;
                if let (Some(label), false) = (&self.source, has_source) {
                    refuse!("the source {} is not in the largest component; pass --component source", quoted(label));
                }
                network.keep_component_of(if has_source { network.source } else { lowest });
            }
        }
        Ok(network)
    }
}

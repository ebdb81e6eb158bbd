//! Tidy CSV for pandas and R: a row for each observation, and an empty cell for what does not exist.

use std::io::{self, Write};

use serde_json::Value;

use super::{Report, Summary, parameters, units};
use crate::stats::Figure;
use crate::store::Input;
use crate::study::Measurement;
use crate::text::words::escaped;

/// Escapes a user's text for a cell. A spreadsheet would run `=1+1`, but takes a leading apostrophe to mean text.
pub fn text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite);
    // Quotes keep a tab or a line's end in its cell. Other control characters would steer a terminal.
    let cell = escaped(cell, |c| c.is_control() && c != '\t' && c != '\n');
    if is_formula && !is_number { format!("'{cell}") } else { cell.into_owned() }
}

/// The `csv` crate's writer, whose errors keep their kind, so that a closed pipe is known for one.
pub struct Writer<W: Write>(csv::Writer<W>);

impl<W: Write> Writer<W> {
    pub fn new(out: W) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn write_record<T: AsRef<[u8]>>(&mut self, cells: impl IntoIterator<Item = T>) -> io::Result<()> {
        self.0.write_record(cells).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
            _ => error.into(),
        })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A value as a cell: a number in its shortest exact form, text escaped, and null as an empty cell.
pub fn number(value: impl Into<Value>) -> String {
    match value.into() {
        Value::Null => String::new(),
        Value::String(cell) => text(&cell),
        other => other.to_string(),
    }
}

/// A number as a JSON value, in which a whole number has no decimal point.
fn plain(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e18 { (value as i64).into() } else { value.into() }
}

/// The columns that tell the versions of an edited file apart, and their places in the `run` object.
const VERSION_COLUMNS: [(&str, &str); 3] = [
    ("network_version", "/versions/network/number"),
    ("protocol_version", "/versions/protocol/number"),
    ("newest", "/newest"),
];

fn versions(task: &Measurement) -> [String; 3] {
    let [network, protocol] =
        Input::ALL.map(|input| number(task.versions.get(input).and_then(|version| version.number)));
    [network, protocol, task.is_newest().to_string()]
}

fn names(task: &Measurement) -> Vec<String> {
    [task.id.as_deref().unwrap_or(""), &task.description.network.title(), task.protocol()].map(text).to_vec()
}

impl Summary<'_> {
    /// A row for each task, with a column for each parameter.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut writer = Writer::new(out);
        let (header, rows) = self.tidy();
        writer.write_record(header.iter().map(|name| text(name)))?;
        rows.into_iter().try_for_each(|row| writer.write_record(row.into_iter().map(number)))?;
        writer.flush()
    }

    /// The table that `write_csv` writes, as a JSON pair: the names of the columns, and the rows.
    pub fn to_table_json(&self) -> String {
        serde_json::json!(self.tidy()).to_string()
    }

    fn tidy(&self) -> (Vec<String>, Vec<Vec<Value>>) {
        let mut given: Vec<String> = Vec::new();
        for (name, _) in self.tasks.iter().flat_map(|task| parameters::numbers(task)) {
            if !given.contains(&name) && name != "stations" && !name.starts_with(parameters::CHANNEL) {
                given.push(name);
            }
        }
        let mut columns: Vec<(String, String)> = Vec::new();
        let mut add = |name: &str, pointer: &str| columns.push((name.to_owned(), pointer.to_owned()));
        [("family", "/network/family"), ("protocol_name", "/protocol/name"), ("source", "/network/source")]
            .iter()
            .for_each(|(name, at)| add(name, at));
        ["seed", "trials", "partial", "failures", "confidence"].iter().for_each(|key| add(key, &format!("/{key}")));
        add("failure_rate", "/failure_rate/estimate");
        ["low", "high", "method", "threshold", "verdict"]
            .iter()
            .for_each(|key| add(&format!("failure_{key}"), &format!("/failure_rate/{key}")));
        ["estimate", "low", "high", "resolved", "guarantee", "method", "standard_error"]
            .iter()
            .for_each(|key| add(&format!("rare_{key}"), &format!("/rare/failure_rate/{key}")));
        add("rare_confidence", "/rare/confidence");
        let basic = Figure::all().filter(|figure| figure.definition().is_basic);
        for figure in basic.clone() {
            for key in ["mean", "standard_error", "min", "median", "p99", "p999", "max"] {
                add(&format!("{figure}_{key}"), &format!("/{figure}/{key}"));
            }
        }
        add("energy_mean_per_station", "/energy/mean_per_station");
        for (index, time) in self.tails.iter().enumerate() {
            ["estimate", "low", "high"]
                .iter()
                .for_each(|key| add(&format!("tail_{time}_{key}"), &format!("/tails/{index}/{key}")));
        }
        add("channel", "/channel/spec");
        for key in ["name", "margin", "loss", "sender_loss", "lost", "dead"] {
            add(&format!("channel_{key}"), &format!("/channel/{key}"));
        }
        for key in ["mean", "standard_error", "max"] {
            add(&format!("missed_{key}"), &format!("/missed/{key}"));
        }
        if self.tasks.iter().any(|task| task.channel().sense.is_some()) {
            add("channel_sense", "/channel/sense");
        }
        if self.tasks.iter().any(|task| task.meters().program) {
            add("cut_off_trials", "/cut_off");
        }
        if self.tasks.iter().any(|task| task.share_delivered().is_some()) {
            add("share_delivered", "/count/share_delivered");
        }
        add("share_reached", "/missed/share_reached");
        for key in ["estimate", "low", "high"].into_iter().filter(|_| self.coverage.is_some()) {
            add(&format!("coverage_{key}"), &format!("/coverage/{key}"));
        }
        let is_shown = |figure: Figure| self.tasks.iter().any(|task| task.figures().any(|(own, _)| own == figure));
        let further: Vec<Figure> =
            Figure::all().filter(|&figure| !figure.definition().is_basic && is_shown(figure)).collect();
        for figure in &further {
            let per_station = figure.definition().sum_key.map(|_| "mean_per_station");
            for key in ["mean", "standard_error", "median", "p99", "p999", "max"].into_iter().chain(per_station) {
                add(&format!("{figure}_{key}"), &format!("/{figure}/{key}"));
            }
        }
        // A column is there if any task has a value for it.
        let any_units = self.units.or_round(self.reports().find_map(|report| report.units.round));
        for figure in basic.chain(further) {
            for unit in units::of(figure, any_units).map(|unit| unit.name) {
                for key in ["mean", "standard_error", "median", "p99", "p999", "max"] {
                    add(&format!("{figure}_{unit}_{key}"), &format!("/{figure}/{unit}/{key}"));
                }
            }
        }
        for key in ["transmitting", "listening", "total"].into_iter().filter(|_| any_units.joules().is_some()) {
            add(&format!("joules_per_station_{key}"), &format!("/joules_per_station/{key}"));
        }

        if self.tasks.iter().any(|task| !task.samples().is_empty()) {
            for key in ["estimate", "low", "high", "min", "median", "max"] {
                add(&format!("drawn_{key}"), &format!("/drawn/{key}"));
            }
            add("drawn_worst", "/drawn/worst/network");
        }
        let is_used = |option: &&str| self.tasks.iter().any(|task| parameters::label(task, option).is_some());
        let labelled: Vec<&str> = ["without", "add"].into_iter().filter(is_used).collect();
        if labelled.contains(&"without") || self.tasks.iter().any(|task| task.description.network.cut_off > 0) {
            add("cut_off", "/network/cut_off");
        }
        for figure in ["failure_rate", "time", "energy"].into_iter().filter(|_| self.baseline.is_some()) {
            add(&format!("{figure}_ratio"), &format!("/versus/{figure}/estimate"));
            for end in ["low", "high"] {
                add(&format!("{figure}_ratio_{end}"), &format!("/versus/{figure}/{end}"));
            }
        }
        if self.tasks.iter().any(|task| task.description.protocol.tuned.is_some()) {
            for key in ["from", "target"] {
                add(&format!("tuned_{key}"), &format!("/protocol/tuned/{key}"));
            }
        }
        if self.has_versions() {
            for (column, pointer) in VERSION_COLUMNS {
                add(column, pointer);
            }
        }

        let row = |report: Report| {
            let task = report.measurement;
            let mut object = report.outline();
            object["network"]["cut_off"] = task.description.network.cut_off.into();
            let numbers = parameters::numbers(task);
            let parameter = |name: &str| {
                numbers.iter().find(|(known, _)| known == name).map_or(Value::Null, |&(_, value)| plain(value))
            };
            let names = [task.id.clone().into(), task.description.network.title().into(), task.protocol().into()];
            let parameters = ["stations"].into_iter().chain(given.iter().map(String::as_str)).map(parameter);
            let figures = columns.iter().map(|(_, pointer)| object.pointer(pointer).cloned().unwrap_or_default());
            let labels = labelled.iter().map(|option| parameters::label(task, option).into());
            names.into_iter().chain(parameters).chain(figures).chain(labels).collect()
        };
        let rows = self.reports().map(row).collect();
        let header = ["task", "network", "protocol", "stations"].into_iter().map(String::from);
        let further = columns.into_iter().map(|(name, _)| name).chain(labelled.into_iter().map(String::from));
        (header.chain(given).chain(further).collect(), rows)
    }

    /// A row for each task, figure and value: its count, P(figure <= value), and P(figure > value) with its interval.
    /// All are shares of all trials, with a failed one counted as an endless time.
    pub fn write_histograms(&self, out: impl Write) -> io::Result<()> {
        let mut writer = Writer::new(out);
        let header = "task network protocol figure value count cdf tail tail_low tail_high channel".split(' ');
        let has_versions = self.has_versions();
        writer.write_record(
            header.chain(VERSION_COLUMNS.map(|(column, _)| column).into_iter().filter(|_| has_versions)),
        )?;
        for task in &self.tasks {
            let names = names(task);
            let mut last_cells = vec![task.channel().to_string()];
            last_cells.extend(versions(task).into_iter().filter(|_| has_versions));
            for (figure, histogram) in task.exported_figures() {
                for (value, count, so_far) in histogram.cumulative() {
                    let tail = task.interval_as_drawn(|measured| measured.beyond(figure, value), self.confidence);
                    let shares =
                        [(so_far / task.trials() as f64).min(1.0), tail.estimate, tail.low, tail.high].map(number);
                    let counts = [figure.name().to_owned(), value.to_string(), count.to_string()];
                    writer.write_record(names.iter().chain(&counts).chain(&shares).chain(&last_cells))?;
                }
            }
        }
        writer.flush()
    }
}

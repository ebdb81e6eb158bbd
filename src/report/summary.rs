//! Many measurements side by side.

use std::fmt::{self, Formatter};
use std::str::FromStr;

use super::digits::{self, aligned};
use super::{COVERAGE_HELP, Report, parameters};
use crate::channel::Channel;
use crate::error::{Error, Result, refuse};
use crate::stats::{Confidence, Threshold, Verdict};
use crate::store::Results;
use crate::study::{Figure, Measurement, Sweep};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::units::{HasUnits, Units};
use crate::text::values::{count, share};
use crate::text::words::{counted, grouped, printable, quoted, unknown};

type Column = (&'static str, fn(&Report) -> Option<f64>);

/// The tasks of a sweep. It prints as a table, and gives JSON, CSV, histograms, plots and an HTML page.
#[derive(Clone, Debug)]
#[must_use]
pub struct Summary<'a> {
    pub(super) tasks: Vec<&'a Measurement>,
    pub(super) confidence: Confidence,
    pub(super) tails: Vec<u64>,
    threshold: Option<Threshold>,
    pub(super) coverage: Option<f64>,
    pub(super) units: Units,
}

impl HasUnits for Summary<'_> {
    fn units(&mut self) -> &mut Units {
        &mut self.units
    }
}

impl Settings for Summary<'_> {
    fn settings() -> Vec<Setting<Self>> {
        let own = [
            setting!("confidence" "LEVEL", Confidence::from_str => Self::confidence,
                "The level of the intervals [default: 0.95]"),
            setting!("tail" "T", count => Self::tail,
                "Also give P(time > T), counting a failed trial as endless; may be repeated")
            .repeatable(),
            setting!("coverage" "SHARE", share => Self::coverage, COVERAGE_HELP),
            setting!("threshold" "RATE", Threshold::from_str => Self::threshold,
                "What the verdicts are against: 2/n, 1e-4, ... [default: 1/n, or that of the stopping rule]"),
        ];
        own.into_iter().chain(Self::unit_settings()).collect()
    }
}

impl<'a> Summary<'a> {
    /// With 95% intervals.
    pub fn new(measurements: impl IntoIterator<Item = &'a Measurement>) -> Self {
        Self {
            tasks: measurements.into_iter().collect(),
            confidence: Confidence::default(),
            tails: Vec::new(),
            threshold: None,
            coverage: None,
            units: Units::default(),
        }
    }

    /// The level of all intervals.
    pub fn confidence(mut self, confidence: Confidence) -> Self {
        self.confidence = confidence;
        self
    }

    /// Adds P(time > `time`).
    pub fn tail(mut self, time: u64) -> Self {
        self.tails.push(time);
        self
    }

    /// Adds the chance of reaching less than this share of the stations.
    pub fn coverage(mut self, share: f64) -> Self {
        self.coverage = Some(share);
        self
    }

    /// Adds seconds, for rounds of so many.
    pub fn round(self, seconds: f64) -> Self {
        self.with_units(|units| units.round = Some(seconds))
    }

    /// With the length of a [round](Self::round), adds joules, for a radio that takes so many watts.
    pub fn power(self, transmitting: f64, listening: f64) -> Self {
        self.with_units(|units| units.power = Some([transmitting, listening]))
    }

    /// What the verdicts hold the failure rates against, in place of 1/n or a task's own stopping rule.
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Keeps the tasks that meet a condition: `protocol=bb`, `network=grid`, `channel=capture`, or a parameter such as `k=20`.
    pub fn only(mut self, condition: &str) -> Result<Self> {
        let Some((key, wanted)) = condition.split_once('=') else {
            refuse!("{} should be KEY=VALUE, as in k=20", quoted(condition))
        };
        let key = key.trim();
        let wanted = wanted.trim();
        if !["network", "channel", "protocol"].contains(&key) {
            self.check_parameter(key)?;
        }
        self.tasks.retain(|task| match key {
            "network" => [task.network(), &parameters::network(task).name].contains(&wanted),
            "channel" => task.channel().name() == wanted || wanted.parse().as_ref() == Ok(task.channel()),
            "protocol" => [task.protocol(), &parameters::protocol(task).name].contains(&wanted),
            _ if wanted == "none" => parameters::number(task, key).is_none(),
            _ => parameters::number(task, key).is_some_and(|value| wanted.replace('_', "").parse() == Ok(value)),
        });
        if self.tasks.is_empty() {
            refuse!("no task that is left has {condition}");
        }
        Ok(self)
    }

    pub(super) fn check_parameter(&self, name: &str) -> Result<()> {
        if self.tasks.iter().any(|task| parameters::number(task, name).is_some()) {
            return Ok(());
        }
        let known: std::collections::BTreeSet<String> =
            self.tasks.iter().flat_map(|task| parameters::numbers(task)).map(|(name, _)| name).collect();
        Err(Error::input(unknown("parameter", name, &known.iter().map(String::as_str).collect::<Vec<_>>())))
    }

    /// The tasks, in the order of the table.
    pub fn tasks(&self) -> &[&'a Measurement] {
        &self.tasks
    }

    /// An array with the `run` object of each task.
    pub fn to_json(&self) -> String {
        format!("[{}]", self.reports().map(|report| report.to_json()).collect::<Vec<_>>().join(","))
    }

    /// The report of each task.
    pub fn reports(&self) -> impl Iterator<Item = Report<'a>> {
        self.tasks.iter().map(|task| Report {
            measurement: task,
            confidence: self.confidence,
            tails: self.tails.clone(),
            threshold: self.threshold,
            coverage: self.coverage,
            units: self.units,
        })
    }

    /// The header and a row for each task.
    pub(super) fn table(&self) -> Vec<Vec<String>> {
        let rate = format!("failure rate ({})", self.confidence);
        let header =
            ["network", "protocol", "stations", "trials", "failures", &rate, "verdict", "mean time", "p99", "energy"];
        let mut rows: Vec<Vec<String>> = vec![
            header
                .map(String::from)
                .into_iter()
                .chain(self.tails.iter().map(|time| format!("P(time > {})", grouped(*time))))
                .collect(),
        ];
        rows[0].extend(self.coverage.map(|share| format!("P(reached < {})", digits::percent(share))));
        let further = self.further_columns();
        rows[0].extend(further.iter().map(|&(name, _)| name.to_owned()));
        let any_rare = self.tasks.iter().any(|task| task.rare.is_some());
        if any_rare {
            rows[0].push("failure rate by rare".to_owned());
        }
        let mut titles = std::collections::BTreeMap::<_, u32>::new();
        self.tasks.iter().for_each(|task| *titles.entry((parameters::title(task), task.meters())).or_default() += 1);
        for report in self.reports() {
            let task = report.measurement;
            let failure = report.failure_rate();
            let mean = |figure: Figure| task.histogram(figure).and_then(|histogram| histogram.mean());
            let against = report.threshold();
            let verdict = match failure.verdict {
                Verdict::Below => format!("below {against}"),
                Verdict::Above => format!("above {against}"),
                Verdict::Undecided => "undecided".to_owned(),
            };
            let figures = [
                mean(Figure::Time).map(|mean| digits::mean(mean, task.standard_error(Figure::Time))),
                task.time().quantile(0.99).map(grouped),
                mean(Figure::Energy).map(|mean| digits::fixed(mean, 2)),
            ];
            let mut row: Vec<String> =
                parameters::title(task)[..2].iter().map(|name| printable(name).into_owned()).collect();
            // A file that was edited between sweeps is two networks with one name.
            if titles[&(parameters::title(task), task.meters())] > 1 {
                row[0] +=
                    &format!(" #{}", printable(task.id.as_deref().unwrap_or("")).chars().take(6).collect::<String>());
            }
            row.extend([task.description.network.stations, task.trials(), task.failures()].map(grouped));
            row.extend([digits::range(failure.interval), verdict]);
            row.extend(figures.map(|figure| figure.unwrap_or_else(|| "-".to_owned())));
            row.extend(self.tails.iter().map(|&time| digits::range(task.tail(time, self.confidence))));
            let short =
                report.short_of_coverage().map_or_else(|| "-".to_owned(), |(_, interval)| digits::range(interval));
            row.extend(self.coverage.map(|_| short));
            row.extend(further.iter().map(|(_, value)| value(&report).map_or_else(|| "-".to_owned(), digits::measure)));
            let rare = task.rare.map(super::rare::cell);
            row.extend(any_rare.then(|| rare.unwrap_or_else(|| "-".to_owned())));
            rows.push(row);
        }
        with_channels(rows, self.tasks.iter().map(|task| task.channel()))
    }

    /// Those for listening, seconds and joules in which some task has a value.
    fn further_columns(&self) -> Vec<Column> {
        let all: [Column; 5] = [
            ("mean seconds", |report| Some(report.measurement.time().mean()? * report.units.round?)),
            ("p99 seconds", |report| Some(report.measurement.time().quantile(0.99)? as f64 * report.units.round?)),
            ("listening a station", |report| report.measurement.mean_listening()),
            ("joules a station, transmitting", |report| report.joules()?[0]),
            ("in all", |report| report.joules()?[2]),
        ];
        all.into_iter().filter(|(_, value)| self.reports().any(|report| value(&report).is_some())).collect()
    }

    /// How many of the table's first columns are names.
    pub(super) fn name_columns(&self) -> usize {
        name_columns(self.tasks.iter().map(|task| task.channel()))
    }

    /// Which trials are missing from which task, a line for each task.
    pub fn missing(&self) -> Vec<String> {
        const LISTED: usize = 4;
        let line = |task: &&Measurement| {
            let gaps = task.missing.iter().take(LISTED).map(|gap| {
                let sample = gap.sample.map(|index| format!(" of sample {index}")).unwrap_or_default();
                let seed = if task.seed().is_none() { format!(" with seed {}", gap.seed) } else { String::new() };
                format!("{} to {}{sample}{seed}", gap.trials.start, gap.trials.end - 1)
            });
            let count = counted(task.requested - task.trials(), "trial");
            let more = if task.missing.len() > LISTED { ", ..." } else { "" };
            printable(&format!(
                "{}: {count} missing ({}{more})",
                parameters::title(task).join(" with "),
                gaps.collect::<Vec<_>>().join(", ")
            ))
            .into_owned()
        };
        self.tasks.iter().filter(|task| !task.missing.is_empty()).map(line).collect()
    }

    /// How to read the table.
    pub(super) fn footnotes(&self) -> Vec<&'static str> {
        let any = |method: &str| self.tasks.iter().any(|task| task.method() == method);
        let rates = || self.tasks.iter().filter_map(|task| Some(task.rare?.failure_rate));
        let notes = [
            (
                any("confidence-sequence"),
                "Where a stopping rule looked at the results, the interval is a confidence sequence.",
            ),
            (any("korn-graubard"), "With samples, intervals and errors allow for the trials that share a network."),
            (
                rates().any(|rate| rate.is_guaranteed() && rate.standard_error.is_some()),
                "By rare, ~ marks an estimate. The bounds beside it are proved, for certain or at that confidence.",
            ),
            (
                rates().any(|rate| !rate.is_guaranteed()),
                "An estimate with no guaranteed bound is an earlier release's, and may be far too low. Run its sweep again to replace it.",
            ),
            (self.tasks.iter().any(|task| task.failures() > 0), "Time is that of the successful trials."),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }
}

fn name_columns<'a>(mut channels: impl Iterator<Item = &'a Channel>) -> usize {
    if channels.all(Channel::is_default) { 2 } else { 3 }
}

/// Puts a column of channels after that of the protocols, unless all are the paper's.
fn with_channels<'a>(
    mut rows: Vec<Vec<String>>,
    channels: impl Iterator<Item = &'a Channel> + Clone,
) -> Vec<Vec<String>> {
    if name_columns(channels.clone()) == 3 {
        let cells = ["channel".to_owned()].into_iter().chain(channels.map(Channel::to_string));
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.insert(2, cell));
    }
    rows
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}", aligned(&self.table(), self.name_columns()))?;
        let footnotes = self.footnotes();
        let missing = self.missing();
        if !footnotes.is_empty() || !missing.is_empty() {
            writeln!(f)?;
        }
        footnotes.iter().try_for_each(|note| writeln!(f, "{note}"))?;
        missing.iter().try_for_each(|line| writeln!(f, "PARTIAL: {line}"))
    }
}

impl Sweep {
    /// A table of the tasks, each with the most trials that `stored` leaves to be run.
    pub fn list(&self, stored: &Results) -> String {
        let tasks = self.tasks(stored);
        let mut rows = vec![
            ["network", "protocol", "stations", "links", "k", "windows", "repeats", "trials to run"]
                .map(String::from)
                .to_vec(),
        ];
        for (row, left) in &tasks {
            let network = &row.network;
            let protocol = &row.protocol;
            let names = [network.title(), protocol.spec.clone()].map(|name| printable(&name).into_owned());
            let numbers =
                [network.stations, network.links, protocol.k, protocol.windows, protocol.repeats, *left].map(grouped);
            rows.push(names.into_iter().chain(numbers).collect());
        }
        let channels = tasks.iter().map(|(row, _)| &row.channel);
        let table = aligned(&with_channels(rows, channels.clone()), name_columns(channels));
        format!("{table}\n{}, each of {}\n", counted(tasks.len() as u64, "task"), self.rule())
    }
}

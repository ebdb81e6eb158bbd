//! Many measurements side by side.

use std::fmt::{self, Formatter};
use std::str::FromStr;

use super::cells::Table;
use super::order::{self, Order};
use super::text::entry;
use super::{COVERAGE_HELP, Report, parameters, table, versions};
use crate::error::{Error, Result, refuse};
use crate::stats::{Confidence, Threshold};
use crate::study::Measurement;
use crate::text::columns::aligned;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::units::{HasUnits, Units};
use crate::text::values::{count, share, verbatim};
use crate::text::words::{counted, printable, quoted, unknown};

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
    /// The keys of the table's columns; empty for all.
    pub(super) shown: Vec<&'static str>,
    /// The spec of the protocol to which the other tasks' ratios are given.
    pub(super) baseline: Option<String>,
    /// The key of the column that fills a table with a row for each network and a column for each protocol.
    pub(super) pivot: Option<&'static str>,
    /// The renamings in the table, each as `OLD=NEW`.
    pub(super) renamings: Vec<String>,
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
            setting!("sort" "FIGURE", Order::from_str => Self::in_order,
                "Highest first, by failure, missed, time, p99, energy, listening, stations, last, packets, count or awake; or lowest-failure and so on")
            .words(&order::WORDS),
            setting!("show" "LIST", table::keys => |summary: Self, shown| Self { shown, ..summary },
                "Only these columns of the table, as in protocol,rate,time,energy"),
            setting!("baseline" "SPEC", verbatim => Self::baseline,
                "Give each other task's failure rate, time and energy as ratios to this protocol's"),
            setting!("pivot" "COLUMN", table::key => |summary: Self, key| Self { pivot: Some(key), ..summary },
                "Turn the table: a row for each size, a column for each protocol, and this figure in the cells")
            .not_with("show"),
            setting!("name" "OLD=NEW", verbatim => Self::renaming,
                "Call a protocol, a network or a channel otherwise in the table, as in bb:phi=2=Ours; may be repeated")
            .repeatable(),
        ];
        own.into_iter().chain(Self::unit_settings()).collect()
    }
}

impl<'a> Summary<'a> {
    /// A summary of these measurements, with 95% intervals.
    pub fn new(measurements: impl IntoIterator<Item = &'a Measurement>) -> Self {
        Self {
            tasks: measurements.into_iter().collect(),
            confidence: Confidence::default(),
            tails: Vec::new(),
            threshold: None,
            coverage: None,
            units: Units::default(),
            shown: Vec::new(),
            baseline: None,
            pivot: None,
            renamings: Vec::new(),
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

    /// Adds times in seconds to the summary, given the length of one round in seconds.
    pub fn round(self, seconds: f64) -> Self {
        self.with_units(|units| units.round = Some(seconds))
    }

    /// Adds energy in joules to the summary, given the radio's power in watts while it transmits and while it listens.
    /// The length of a [round](Self::round) must be set too.
    pub fn power(self, transmitting: f64, listening: f64) -> Self {
        self.with_units(|units| units.power = Some([transmitting, listening]))
    }

    /// What the verdicts hold the failure rates against, in place of 1/n or a task's own stopping rule.
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Gives each other task's ratios to this protocol on the same network and channel. A part of a spec is enough if
    /// only one protocol has it. [`check`](Self::check) refuses a baseline that does not fit the tasks.
    pub fn baseline(self, spec: &str) -> Self {
        Self { baseline: Some(spec.trim().to_owned()), ..self }
    }

    /// Turns the table, so that it has a row for each size of network and a column for each protocol. The cells hold one
    /// column of the usual table, such as `time`, `rate` or `time-ratio`.
    pub fn pivot(self, column: &str) -> Result<Self> {
        Ok(Self { pivot: Some(table::key(column)?), ..self })
    }

    /// Renames a protocol, a network or a channel in the table. [`check`](Self::check) refuses a name that it lacks.
    pub fn name(self, old: &str, new: &str) -> Self {
        self.renaming(&format!("{old}={new}"))
    }

    fn renaming(mut self, both: &str) -> Self {
        self.renamings.push(both.to_owned());
        self
    }

    /// Refuses a baseline, a pivot or a new name that does not fit the tasks. Call it once the tasks have been chosen.
    pub fn check(&self) -> Result<()> {
        self.check_baseline()?;
        self.check_table()
    }

    /// Puts the tasks with the highest `failure`, `missed`, `time`, `p99`, `energy`, `listening`, `stations`, `last`,
    /// `packets`, `count` or `awake` first.
    /// `lowest-failure` and the like go the other way.
    pub fn sort(self, figure: &str) -> Result<Self> {
        Ok(self.in_order(figure.parse()?))
    }

    fn in_order(mut self, order: Order) -> Self {
        order.sort(&mut self.tasks);
        self
    }

    /// Keeps the tasks that meet a condition: `protocol=bb`, `network=grid`, `channel=capture`, `source=a`,
    /// `version=newest`, or a parameter such as `k=20`.
    pub fn only(self, condition: &str) -> Result<Self> {
        self.matching([condition])
    }

    /// Keeps the tasks that meet several conditions, such as `protocol=bb` and `k=20`. Where conditions have the same
    /// key, a task need meet only one of them.
    pub fn matching<S: AsRef<str>>(mut self, conditions: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut wanted = indexmap::IndexMap::<String, Vec<String>>::new();
        for condition in conditions {
            let Some((key, value)) = condition.as_ref().split_once('=') else {
                refuse!("{} should be KEY=VALUE, as in k=20", quoted(condition.as_ref()))
            };
            wanted.entry(key.trim().to_owned()).or_default().push(value.trim().to_owned());
        }
        for (key, values) in &wanted {
            let is_version = key == versions::VERSION && self.check_parameter(key).is_err();
            if !parameters::is_label(key) && !is_version {
                self.check_parameter(key)?;
            }
            let meets = |task: &Measurement, value: &str| {
                if is_version { versions::has_version(task, value) } else { parameters::has(task, key, value) }
            };
            // A file that was never edited has only version 1.
            let exists = |task: &Measurement, value: &str| {
                !is_version || !task.versions.is_empty() || ["1", versions::NEWEST].contains(&value)
            };
            let is_unmet = |value: &&String| !self.tasks.iter().any(|task| meets(task, value) && exists(task, value));
            if let Some(value) = values.iter().find(is_unmet) {
                refuse!("no task that is left has {key}={value}");
            }
            self.tasks.retain(|task| values.iter().any(|value| meets(task, value)));
        }
        Ok(self)
    }

    pub(super) fn check_parameter(&self, name: &str) -> Result<()> {
        if self.tasks.iter().any(|task| parameters::number(task, name).is_some()) {
            return Ok(());
        }
        let known: std::collections::BTreeSet<String> =
            self.tasks.iter().flat_map(|task| parameters::numbers(task)).map(|(name, _)| name).collect();
        let labels = ["network", "protocol", "channel"].into_iter().chain(parameters::LABELLED_OPTIONS);
        let known: Vec<&str> = known.iter().map(String::as_str).chain(labels.filter(|label| *label != name)).collect();
        Err(Error::input(unknown("parameter", name, &known)))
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
        let baselines = self.baselines();
        self.tasks.iter().map(move |task| Report { baseline: baselines.of(task), ..self.report(task) })
    }

    pub(super) fn report<'m>(&self, measurement: &'m Measurement) -> Report<'m> {
        let Self { confidence, threshold, coverage, units, .. } = *self;
        let units = units.or_round(measurement.description.protocol.round_seconds());
        Report { measurement, confidence, tails: self.tails.clone(), threshold, coverage, units, baseline: None }
    }

    /// The units that hold for all tasks: those that were given, or the length of a round on which all tasks agree.
    pub(super) fn shared_units(&self) -> Units {
        let mut rounds = self.tasks.iter().map(|task| task.description.protocol.round_seconds());
        let first = rounds.next().flatten();
        self.units.or_round(first.filter(|_| rounds.all(|round| round == first)))
    }

    /// A summary of other tasks, with this summary's settings except for its baseline.
    pub(super) fn of(&self, tasks: Vec<&'a Measurement>) -> Self {
        Self {
            tasks,
            tails: self.tails.clone(),
            shown: self.shown.clone(),
            baseline: None,
            renamings: self.renamings.clone(),
            ..*self
        }
    }

    /// For each pool of samples that has failures: its name, the spread between its networks, and the worst.
    pub(super) fn spreads(&self) -> Vec<Vec<String>> {
        let lines = |report: Report| {
            let lines = report.drawn()?.lines();
            let name = printable(&parameters::title(report.measurement).join(" with ")).into_owned();
            (!lines.is_empty()).then(|| [vec![name], lines].concat())
        };
        self.reports().filter_map(lines).collect()
    }

    /// Which trials are missing from which task, a line for each task.
    pub fn missing(&self) -> Vec<String> {
        const LISTED: usize = 4;
        let line = |task: &&Measurement| {
            let gaps = task.request.missing.iter().take(LISTED).map(|gap| {
                let sample = gap.sample.map(|index| format!(" of sample {index}")).unwrap_or_default();
                let seed = if task.seed().is_none() { format!(" with seed {}", gap.seed) } else { String::new() };
                format!("{} to {}{sample}{seed}", gap.trials.start, gap.trials.end - 1)
            });
            let count = counted(task.request.trials - task.trials(), "trial");
            let more = if task.request.missing.len() > LISTED { ", ..." } else { "" };
            printable(&format!(
                "{}: {count} missing ({}{more})",
                parameters::title(task).join(" with "),
                gaps.collect::<Vec<_>>().join(", ")
            ))
            .into_owned()
        };
        self.tasks.iter().filter(|task| !task.request.missing.is_empty()).map(line).collect()
    }

    /// How to read the table.
    pub(super) fn footnotes(&self, table: &Table) -> Vec<String> {
        let any = |method: &str| self.tasks.iter().any(|task| task.method() == method);
        let rates = || self.tasks.iter().filter_map(|task| Some(task.rare?.failure_rate));
        let notes = [
            (
                any("confidence-sequence"),
                "Where a stopping rule looked at the results, the interval is a confidence sequence.",
            ),
            (
                any("betting"),
                "With samples, the failure rate is the family's mean. Its bounds allow for networks that were not drawn, so only more samples narrow them; samples=each gives an exact interval.",
            ),
            (self.tasks.iter().any(|task| !task.is_even()), super::samples::UNEVEN),
            (
                self.tasks.iter().filter_map(|task| task.rare).any(|rare| !rare.holds_at(self.confidence)),
                "Some bounds by rare were stored at a lower confidence, which stands beside them. Run their sweep again with --rare and this --confidence to replace them.",
            ),
            (
                !self.varied_options().is_empty(),
                "Each interval is for its own row. The highest and the lowest of many rows are partly so by chance.",
            ),
            (
                rates().any(|rate| rate.is_guaranteed() && rate.standard_error.is_some()),
                "By rare, ~ marks an estimate. The bounds beside it are proved, for certain or at that confidence.",
            ),
            (
                rates().any(|rate| !rate.is_guaranteed()),
                "An estimate with no guaranteed bound is an earlier release's, and may be far off. Run its sweep again to replace it.",
            ),
            (
                self.shown.iter().any(|&key| table.columns.iter().all(|column| column.key != key)),
                "Some of the chosen columns are left out, as no task has a value for them.",
            ),
            (
                self.shared_units().round.is_none() && self.reports().any(|report| report.units.round.is_some()),
                "The rounds of these protocols differ in length, so compare their seconds and not their rounds.",
            ),
            (
                self.units.power.is_some() && self.reports().all(|report| report.units.round.is_none()),
                "A power was given without the length of a round, so there are no joules.",
            ),
            (self.tasks.iter().any(|task| task.failures() > 0), "Time is that of the successful trials."),
        ];
        let notes = notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned());
        self.ratio_footnotes().into_iter().chain(notes).chain(self.edited_files()).collect()
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let table = self.table();
        table.shared.iter().try_for_each(|(subject, value)| entry(f, subject, value))?;
        if !table.shared.is_empty() {
            writeln!(f)?;
        }
        write!(f, "{}", aligned(&table.rows(), table.name_columns()))?;
        self.spreads().iter().try_for_each(|lines| writeln!(f, "\n{}", lines.join("\n  ")))?;
        let footnotes = self.footnotes(&table);
        let missing = self.missing();
        if !footnotes.is_empty() || !missing.is_empty() {
            writeln!(f)?;
        }
        footnotes.iter().try_for_each(|note| writeln!(f, "{note}"))?;
        missing.iter().try_for_each(|line| writeln!(f, "PARTIAL: {line}"))
    }
}

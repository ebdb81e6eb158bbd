//! A summary's table, whatever it is then written as.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::{Column, Table};
use super::digits;
use super::renaming::rename;
use super::versions::with_version;
use super::{Report, Summary, parameters, versus};
use crate::error::{Result, refuse};
use crate::stats::Figure;
use crate::stats::{Interval, Verdict};
use crate::store::Input;
use crate::study::Measurement;
use crate::text::words::{grouped, named, printable};

const KEYS: &str = "network source without add protocol channel stations cut trials failures drawn rate verdict time p99 \
    energy tail coverage seconds listening joules rare horizon reached delivered last packets count awake \
    rate-ratio drawn-ratio time-ratio energy-ratio";

/// Reads a list of the columns' keys.
pub fn keys(list: &str) -> Result<Vec<&'static str>> {
    list.split(',').map(key).collect()
}

pub fn key(word: &str) -> Result<&'static str> {
    named("column", word.trim(), &Vec::from_iter(column_keys().map(|key| (key, key))))
}

pub fn column_keys() -> impl Iterator<Item = &'static str> {
    KEYS.split(' ')
}

type Cell<'c> = &'c dyn Fn(&Report) -> Option<String>;

impl Summary<'_> {
    pub(super) fn table(&self) -> Table {
        self.table_of(!self.varied_options().is_empty())
    }

    /// Builds the table. A compact table drops some columns that are the same in every row, unless the columns were
    /// chosen with `--show`.
    pub(super) fn table_of(&self, is_compact: bool) -> Table {
        let mut table = self.table_before_renaming(is_compact);
        // A name that the table lacks was refused by `check`, if the caller wanted that.
        _ = rename(table.names(self.pivot.is_some()), &self.renamings);
        table
    }

    /// Refuses a pivot on a column that no task has a value for, and the renaming of a name that the table lacks.
    pub(super) fn check_table(&self) -> Result<()> {
        if let Some(key) = self.pivot.filter(|&key| self.all_columns().iter().all(|column| column.key != key)) {
            let advice = if key.ends_with("ratio") { "; pass ‹baseline›" } else { "" };
            refuse!("no task has a value for the column {key}{advice}");
        }
        if self.renamings.is_empty() {
            return Ok(());
        }
        rename(self.table_before_renaming(true).names(self.pivot.is_some()), &self.renamings)
    }

    fn all_columns(&self) -> Vec<Column> {
        [self.names(), self.rates(), self.figures(), self.ratios()].into_iter().flatten().collect()
    }

    fn table_before_renaming(&self, is_compact: bool) -> Table {
        let mut columns = self.all_columns();
        if let Some(index) = columns.iter().position(|column| Some(column.key) == self.pivot) {
            return self.turned(columns.swap_remove(index));
        }
        let place = |column: &Column| self.shown.iter().position(|&key| key == column.key);
        if columns.iter().any(|column| place(column).is_some()) {
            columns.retain(|column| place(column).is_some());
            columns.sort_by_key(place);
            return Table { shared: Vec::new(), columns };
        }
        // Ratios are wide, and take the place of the details.
        columns.retain(|column| {
            self.baseline.is_none()
                || column.is_name
                || column.key.ends_with("ratio")
                || ["stations", "time"].contains(&column.key)
        });
        let table = Table { shared: Vec::new(), columns };
        if is_compact { table.compact() } else { table }
    }

    /// The options that differ between the cases of some task's network, such as `source` after `--source each`.
    pub(super) fn varied_options(&self) -> Vec<&'static str> {
        let varies = |option: &&str| {
            self.tasks.iter().any(|task| task.description.network.case().any(|(varied, _)| varied == *option))
        };
        parameters::LABELLED_OPTIONS.into_iter().filter(varies).collect()
    }

    /// A column, or `None` if no task has a value for it.
    fn optional(&self, key: &'static str, heading: &str, cell: Cell) -> Option<Column> {
        self.reports().any(|report| cell(&report).is_some()).then(|| self.column(key, heading, cell))
    }

    fn column(&self, key: &'static str, heading: &str, cell: Cell) -> Column {
        let cells = self.reports().map(|report| cell(&report).unwrap_or_else(|| "-".to_owned())).collect();
        Column { key, heading: heading.to_owned(), cells, is_name: false }
    }

    fn names(&self) -> Vec<Column> {
        let mut namesakes = BTreeMap::<_, BTreeSet<_>>::new();
        // A run that was not stored has no id, and goes by its place.
        let id = |task: &Measurement| {
            let place = || self.tasks.iter().position(|&other| std::ptr::eq(other, task)).unwrap_or(0).to_string();
            task.id.as_ref().map_or_else(place, |id| id.chars().take(6).collect())
        };
        for task in &self.tasks {
            namesakes.entry((parameters::title(task), task.meters())).or_default().insert(id(task));
        }
        let network = |task: &Measurement| {
            let name = with_version(task.description.network.title_of_all_cases(), task, Input::Network);
            let is_taken = namesakes[&(parameters::title(task), task.meters())].len() > 1;
            if is_taken { format!("{name} #{}", id(task)) } else { name }
        };
        let named = |key: &'static str, name: &dyn Fn(&Measurement) -> Option<String>| {
            let cell = |report: &Report| Some(printable(&name(report.measurement)?).into_owned());
            Column { is_name: true, ..self.column(key, key, &cell) }
        };
        let mut columns = vec![named("network", &|task| Some(network(task)))];
        let cases = self.varied_options().into_iter();
        columns.extend(cases.map(|option| named(option, &|task| parameters::label(task, option))));
        columns.push(named("protocol", &|task| parameters::label(task, "protocol")));
        let has_channels = self.tasks.iter().any(|task| !task.channel().is_default());
        columns.extend(has_channels.then(|| named("channel", &|task| Some(task.channel().to_string()))));
        columns
    }

    fn rates(&self) -> Vec<Column> {
        let count = |key: &'static str, count: fn(&Measurement) -> u64| {
            Some(self.column(key, key, &|report| Some(grouped(count(report.measurement)))))
        };
        let cut_off = |report: &Report| Some(report.measurement.description.network.cut_off).filter(|&cut| cut > 0);
        // An interval takes a search, so each is worked out once for both columns.
        let judged = |report: Report| {
            let (interval, verdict) = report.judged_rate();
            let verdict = match verdict {
                Verdict::Below => format!("below {}", report.against()),
                Verdict::Above => format!("above {}", report.against()),
                Verdict::Undecided => report.verdict_by_rare().unwrap_or_else(|| "undecided".to_owned()),
            };
            (interval.to_string(), verdict)
        };
        let (rates, verdicts) = self.reports().map(judged).unzip();
        let columns = [
            count("stations", |task| task.description.network.stations),
            self.optional("cut", "cut off", &|report| cut_off(report).map(grouped)),
            count("trials", Measurement::trials),
            count("failures", Measurement::failures),
            self.optional("horizon", "at the horizon", &|report| {
                Some(report.measurement.cut_off_trials()).filter(|&trials| trials > 0).map(grouped)
            }),
            self.optional("drawn", "on the drawn networks", &|report| Some(report.drawn()?.interval.to_string())),
            Some(Column {
                key: "rate",
                heading: format!("failure rate ({})", self.confidence),
                cells: rates,
                is_name: false,
            }),
            Some(Column { key: "verdict", heading: "verdict".to_owned(), cells: verdicts, is_name: false }),
        ];
        columns.into_iter().flatten().collect()
    }

    fn ratios(&self) -> Vec<Column> {
        if self.baseline.is_none() {
            return Vec::new();
        }
        let baselines = self.baselines();
        let column = |key: &'static str, heading: &str, ratio: &dyn Fn(&Report) -> Option<Interval>| {
            self.column(key, heading, &|report| {
                if baselines.includes(report.measurement) {
                    Some("baseline".to_owned())
                } else {
                    versus::cell(ratio(report)?)
                }
            })
        };
        let has_samples = self.tasks.iter().any(|task| !task.samples().is_empty());
        let columns = [
            Some(column("time-ratio", "time ratio", &|report| report.ratio(Figure::Time))),
            Some(column("energy-ratio", "energy ratio", &|report| report.ratio(Figure::Energy))),
            Some(column("rate-ratio", "failure ratio", &|report| report.failure_ratio())),
            has_samples.then(|| column("drawn-ratio", "on the drawn networks", &|report| report.drawn_failure_ratio())),
        ];
        columns.into_iter().flatten().collect()
    }

    fn figures(&self) -> Vec<Column> {
        let time = |task: &Measurement| Some(digits::mean(task.time().mean()?, task.standard_error(Figure::Time)));
        let mut columns = vec![
            self.column("time", "mean time", &|report| time(report.measurement)),
            self.column("p99", "p99", &|report| report.measurement.time().quantile(0.99).map(grouped)),
            self.column("energy", "energy", &|report| Some(digits::fixed(report.measurement.energy()?.mean()?, 2))),
        ];
        columns.extend(self.tails.iter().map(|&time| {
            let cell = |report: &Report| Some(report.measurement.tail(time, self.confidence).to_string());
            self.column("tail", &format!("P(time > {})", grouped(time)), &cell)
        }));
        columns.extend(self.coverage.map(|share| {
            let cell = |report: &Report| Some(report.short_of_coverage()?.1.to_string());
            self.column("coverage", &format!("P(reached < {})", digits::percent(share)), &cell)
        }));
        let measure = |key: &'static str, heading: &str, value: fn(&Report) -> Option<f64>| {
            self.optional(key, heading, &|report| value(report).map(digits::measure))
        };
        let is_asked = |key: &str| self.shown.contains(&key);
        let has_programs = self.tasks.iter().any(|task| task.meters().program);
        let further = [
            self.optional("reached", "reached", &|report| {
                let is_shown = is_asked("reached") || has_programs && self.tasks.iter().any(|task| task.failures() > 0);
                report.measurement.share_reached().filter(|_| is_shown).map(digits::rounded_percent)
            }),
            self.optional("delivered", "delivered", &|report| {
                report.measurement.share_delivered().map(digits::rounded_percent)
            }),
            measure("last", "mean last", |report| report.measurement.last()?.mean()).filter(|_| is_asked("last")),
            measure("packets", "packets", |report| report.measurement.packets()?.mean()),
            measure("count", "count", |report| report.measurement.count()?.mean().filter(|&mean| mean > 0.0))
                .filter(|_| is_asked("count") || self.tasks.iter().all(|task| task.share_delivered().is_none())),
            measure("awake", "awake", |report| report.measurement.awake()?.mean()),
            measure("seconds", "mean seconds", |report| Some(report.measurement.time().mean()? * report.units.round?)),
            measure("seconds", "p99 seconds", |report| {
                Some(report.measurement.time().quantile(0.99)? as f64 * report.units.round?)
            }),
            measure("listening", "listening per station", |report| report.measurement.mean_listening()),
            measure("joules", "joules a station, transmitting", |report| report.joules()?[0]),
            measure("joules", "in all", |report| report.joules()?[2]),
            self.optional("rare", "failure rate by rare", &|report| {
                report.measurement.rare.map(super::rare_rate::cell)
            }),
        ];
        columns.extend(further.into_iter().flatten());
        columns
    }
}

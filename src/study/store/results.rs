//! The rows of result files, pooled into a measurement for each task.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::ranges;
use super::row::{RareRate, RareRow, Row, Series, Shards};
use crate::error::{Result, refuse};
use crate::network::read_text_bytes;
use crate::spec::Spec;
use crate::study::measurement::Gap;
use crate::study::tally::Tally;
use crate::study::task::NetworkFacts;
use crate::study::{Measurement, StoppingRule};
use crate::words::counted;

/// The series of one task, by the index of their sample if they have one.
type Members<'a> = BTreeMap<Option<u64>, Vec<&'a Series>>;

/// The content of any number of result files. No trial is in it twice.
#[derive(Clone, Debug, Default)]
pub struct Results {
    /// In the order in which they were read or written, overlaps included.
    rows: BTreeMap<Series, Vec<Row>>,
    pub(super) rare: Vec<RareRow>,
    pub(super) notes: Vec<String>,
}

impl Results {
    /// Reads result files, which may be gzipped, and may be being written.
    pub fn load<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Result<Self> {
        let mut results = Self::default();
        for path in paths {
            let name = path.as_ref().display();
            let content = read_text_bytes(path.as_ref()).and_then(|bytes| super::lines::parse(&bytes));
            let content = content.map_err(|error| error.at(&name))?;
            results.notes.extend(content.notes.iter().map(|note| format!("{name}: {note}")));
            results.rare.extend(content.rare);
            results.extend(content.rows).map_err(|error| error.at(&name))?;
        }
        Ok(results)
    }

    /// What was torn or had to be left out, a line for each.
    pub fn notes(&self) -> Vec<String> {
        let dropped = |(series, rows): (&Series, &Vec<Row>)| {
            let kept: Vec<_> = self.chosen(series).into_iter().map(Row::trials).collect();
            let is_lost = |row: &&Row| !ranges::gaps(kept.iter().cloned(), row.trials()).is_empty();
            let lost = rows.iter().filter(is_lost).count() as u64;
            let (network, protocol) = (&rows[0].network.name, &rows[0].protocol.spec);
            (lost > 0).then(|| {
                format!("{network} with {protocol}: left out {} that partly overlap others", counted(lost, "row"))
            })
        };
        let absent = self.shards().into_iter().filter_map(|(count, seen)| {
            let first = (1..=count).find(|index| !seen.contains(index))?;
            let absent = counted(count - seen.len() as u64, "shard");
            Some(format!(
                "no row comes from {absent} of {count}, the first being {first}/{count}: whole tasks may be missing"
            ))
        });
        self.notes.iter().cloned().chain(self.rows.iter().filter_map(dropped)).chain(absent).collect()
    }

    /// For each number of shards, those that wrote a row.
    pub(super) fn shards(&self) -> BTreeMap<u64, BTreeSet<u64>> {
        let mut seen: BTreeMap<u64, BTreeSet<u64>> = BTreeMap::new();
        for Shards { of, parts } in self.rows.values().flatten().filter_map(|row| row.shards.as_ref()) {
            seen.entry(*of).or_default().extend(parts.iter().filter(|part| (1..=*of).contains(part)));
        }
        seen
    }

    /// A measurement for each task, by network and then protocol. Seeds are pooled, and so are a family's samples.
    pub fn measurements(&self) -> Vec<Measurement> {
        let mut tasks: BTreeMap<(&str, bool), Members> = BTreeMap::new();
        for series in self.rows.keys() {
            let (id, index) =
                series.sample.as_ref().map_or((&series.task, None), |(group, index)| (group, Some(*index)));
            tasks.entry((id, series.energy)).or_default().entry(index).or_default().push(series);
        }
        let measure = |((id, _), members): ((&str, bool), Members)| {
            let all: Vec<&Series> = members.values().flatten().copied().collect();
            let mut measured = self.pool(&all);
            if !members.contains_key(&None) {
                measured.members = members.values().map(|series| self.pool(series)).collect();
                self.describe_family(&mut measured, &all);
            }
            measured.rare = self.best_estimate(id);
            measured.id = Some(id.to_owned());
            measured
        };
        let mut measurements: Vec<Measurement> = tasks.into_iter().map(measure).collect();
        measurements.sort_by(|a, b| {
            natord::compare(&a.description.network.title(), &b.description.network.title())
                .then_with(|| natord::compare(a.protocol(), b.protocol()))
        });
        measurements
    }

    pub(super) fn extend(&mut self, rows: Vec<Row>) -> Result<()> {
        let touched: BTreeSet<Series> = rows.iter().map(Row::series).collect();
        rows.into_iter().for_each(|row| self.push(row));
        for series in &touched {
            let mut seen = BTreeMap::new();
            if let Some(row) =
                self.rows[series].iter().find(|row| *seen.entry(row.range).or_insert(&row.counts) != &row.counts)
            {
                let ((start, end), network, protocol) = (row.range, &row.network.name, &row.protocol.spec);
                refuse!(
                    "two rows have different counts for the trials {start} to {end} of {network} with {protocol}: one was edited or damaged"
                );
            }
        }
        Ok(())
    }

    pub(crate) fn networks(&self) -> impl Iterator<Item = &NetworkFacts> {
        self.rows.values().map(|rows| &rows[0].network)
    }

    pub(crate) fn estimates(&self, task: &str) -> impl Iterator<Item = &RareRow> {
        self.rare.iter().filter(move |row| row.task == task)
    }

    /// One with guaranteed bounds before any without; then that with the most effort, and then the lowest seed.
    pub(crate) fn best_estimate(&self, task: &str) -> Option<RareRate> {
        let rank =
            |row: &&RareRow| (row.rare.failure_rate.is_guaranteed(), row.rare.effort.to_bits(), Reverse(row.seed));
        self.estimates(task).max_by_key(rank).map(|row| row.rare)
    }

    pub(super) fn push(&mut self, row: Row) {
        self.rows.entry(row.series()).or_default().push(row);
    }

    pub(super) fn series(&self) -> impl Iterator<Item = (&Series, &[Row])> {
        self.rows.iter().map(|(series, rows)| (series, &rows[..]))
    }

    pub(super) fn all_rows(&self, series: &Series) -> &[Row] {
        self.rows.get(series).map_or(&[], Vec::as_slice)
    }

    /// The rows that count, in the order of their trials.
    pub(crate) fn chosen(&self, series: &Series) -> Vec<&Row> {
        let rows = self.all_rows(series);
        ranges::choose(&rows.iter().map(Row::trials).collect::<Vec<_>>())
            .into_iter()
            .map(|index| &rows[index])
            .collect()
    }

    fn pool(&self, all: &[&Series]) -> Measurement {
        let (mut tally, mut missing, mut seeds) = (Tally::default(), Vec::new(), BTreeMap::new());
        for &series in all {
            let chosen = self.chosen(series);
            chosen.iter().for_each(|row| tally.merge(&row.tally()));
            let planned = self.rows[series].iter().map(|row| row.planned.max(row.range.1)).max().unwrap_or(0);
            let rule = self.rows[series].iter().rev().find_map(|row| row.rule.clone());
            seeds.entry(series.seed).or_insert(rule.unwrap_or(StoppingRule::new().trials(planned)));
            let (seed, sample) = (series.seed, series.sample.as_ref().map(|(_, index)| *index));
            missing.extend(
                ranges::gaps(chosen.into_iter().map(Row::trials), 0..planned).into_iter().map(|trials| Gap {
                    seed,
                    sample,
                    trials,
                }),
            );
        }
        if all.len() > 1 || all[0].sample.is_some() {
            // An index alone would not say which trial it is.
            (tally.first_failures, tally.slowest) = (Vec::new(), None);
        }
        let mut measured =
            Measurement::new(self.rows[all[0]][0].description(), Vec::from_iter(seeds), &tally, all[0].energy);
        measured.requested += missing.iter().map(|gap| gap.trials.end - gap.trials.start).sum::<u64>();
        measured.missing = missing;
        measured.rule =
            all.iter().flat_map(|series| &self.rows[*series]).filter_map(|row| row.rule.clone()).next_back();
        measured
    }

    /// Gives pooled samples the family's name and mean size, and counts the samples with no row as missing.
    fn describe_family(&self, measured: &mut Measurement, all: &[&Series]) {
        let rows = || all.iter().flat_map(|series| &self.rows[*series]);
        let Some((row, sample)) = rows()
            .filter_map(|row| Some((row, row.sample.as_ref()?)))
            .max_by_key(|(row, sample)| (sample.of, row.planned))
        else {
            return;
        };
        let present: BTreeSet<u64> = rows().filter_map(|row| Some(row.sample.as_ref()?.index)).collect();
        for index in (0..sample.of).filter(|index| !present.contains(index)) {
            measured.missing.push(Gap { seed: row.seed, sample: Some(index), trials: 0..row.planned });
            measured.requested = measured.requested.saturating_add(row.planned);
        }
        let members = || measured.members.iter().map(|member| &member.description);
        let mean = |fact: fn(&NetworkFacts) -> u64| {
            (members().map(|member| fact(&member.network) as f64).sum::<f64>() / measured.members.len() as f64).round()
                as u64
        };
        let sizes = (mean(|facts| facts.stations), mean(|facts| facts.links), mean(|facts| facts.eccentricity));
        let shared =
            measured.description.warnings.iter().filter(|note| members().all(|member| member.warnings.contains(note)));
        measured.description.warnings = shared.cloned().collect();
        let network = &mut measured.description.network;
        (network.stations, network.links, network.eccentricity) = sizes;
        network.name = Spec::parse(&sample.family)
            .map_or_else(|_| sample.family.clone(), |spec| spec.with("samples", sample.of).to_string());
    }
}

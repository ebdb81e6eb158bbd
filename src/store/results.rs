//! The rows of any number of result files, and which of them count.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::row::{RareRate, RareRow, Row, Series, Shards};
use super::{Description, NetworkFacts, ranges};
use crate::error::{Result, refuse};
use crate::rare::Guarantee;
use crate::text::file::read_text_bytes;
use crate::text::words::counted;

/// The content of any number of result files. No trial is in it twice.
#[derive(Clone, Debug, Default)]
pub struct Results {
    /// The rows of each series, in the order in which they were read or written. Rows that overlap are included.
    rows: BTreeMap<Series, Vec<Row>>,
    pub(super) row_count: usize,
    pub(super) rare: Vec<RareRow>,
    pub(super) notes: Vec<String>,
}

impl Results {
    /// Reads result files, which may be gzipped, and may be being written. A `*` in a path matches any part of a name.
    pub fn load<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Result<Self> {
        let mut results = Self::default();
        for path in super::files_named(paths)? {
            let name = path.display();
            let content = read_text_bytes(&path).and_then(|bytes| super::lines::parse(&bytes));
            let content = content.map_err(|error| error.at(&name))?;
            results.notes.extend(content.notes.iter().map(|note| format!("{name}: {note}")));
            results.rare.extend(content.rare);
            results.extend(content.rows).map_err(|error| error.at(&name))?;
        }
        Ok(results)
    }

    /// Notes on the rows that were torn or had to be left out, and on missing shards, one line for each.
    pub fn notes(&self) -> Vec<String> {
        let dropped = |(series, rows): (&Series, &Vec<Row>)| {
            let kept: Vec<_> = self.chosen(series).into_iter().map(Row::trials).collect();
            let is_lost = |row: &&Row| !ranges::gaps(kept.iter().cloned(), row.trials()).is_empty();
            let lost = rows.iter().filter(is_lost).count() as u64;
            let network = &rows[0].network.name;
            let protocol = &rows[0].protocol.spec;
            (lost > 0).then(|| {
                format!("{network} with {protocol}: left out {} that partly overlap others", counted(lost, "row"))
            })
        };
        let absent = self.shards().into_iter().filter_map(|(count, seen)| {
            let marks =
                self.rows.values().flatten().filter_map(|row| row.shards.as_ref()).filter(|shards| shards.of == count);
            let busy = marks.map(|shards| shards.busy.unwrap_or(count)).max()?;
            let absent = counted(busy.checked_sub(seen.len() as u64).filter(|&absent| absent > 0)?, "shard");
            let first = (1..=count).find(|index| !seen.contains(index))?;
            let which = if busy < count {
                " that should have run trials".to_owned()
            } else {
                format!(", the first being {first}/{count}")
            };
            Some(format!("no row comes from {absent} of {count}{which}: whole tasks may be missing"))
        });
        self.notes.iter().cloned().chain(self.rows.iter().filter_map(dropped)).chain(absent).collect()
    }

    /// For each number of shards that a sweep was split into, the shards that wrote a row.
    pub(crate) fn shards(&self) -> BTreeMap<u64, BTreeSet<u64>> {
        let mut seen: BTreeMap<u64, BTreeSet<u64>> = BTreeMap::new();
        for Shards { of, parts, .. } in self.rows.values().flatten().filter_map(|row| row.shards.as_ref()) {
            seen.entry(*of).or_default().extend(parts.iter().filter(|part| (1..=*of).contains(part)));
        }
        seen
    }

    pub(super) fn extend(&mut self, rows: Vec<Row>) -> Result<()> {
        let touched: BTreeSet<Series> = rows.iter().map(Row::series).collect();
        rows.into_iter().for_each(|row| self.push(row));
        for series in &touched {
            let mut seen = BTreeMap::new();
            if let Some(row) = self.rows[series]
                .iter()
                .find(|row| !seen.entry(row.range).or_insert(&row.counts).agrees_with(&row.counts))
            {
                let (start, end) = row.range;
                let network = &row.network.name;
                let protocol = &row.protocol.spec;
                refuse!(
                    "two rows have different counts for the trials {start} to {end} of {network} with {protocol}: one was edited or damaged"
                );
            }
        }
        Ok(())
    }

    pub(crate) fn networks(&self) -> impl Iterator<Item = &NetworkFacts> {
        self.rows.values().map(|rows| &*rows[0].network)
    }

    /// The stored rates from `rare` for a task, each with its seed.
    pub(crate) fn estimates(&self, task: &str, description: &Description) -> impl Iterator<Item = (u64, RareRate)> {
        self.rare.iter().filter(move |row| row.task == task).map(|row| (row.seed, row.rare.checked(description)))
    }

    /// The best stored rate from `rare` for a task. Rates are ranked first by whether their bounds are guaranteed, then
    /// by whether they are exact, and then by highest confidence, most effort and lowest seed.
    pub(crate) fn best_estimate(&self, task: &str, description: &Description) -> Option<RareRate> {
        let rank = |(seed, rare): &(u64, RareRate)| {
            let is_exact = rare.failure_rate.guarantee == Guarantee::Exact;
            (
                rare.failure_rate.is_guaranteed(),
                is_exact,
                rare.confidence.to_bits(),
                rare.effort.to_bits(),
                Reverse(*seed),
            )
        };
        self.estimates(task, description).max_by_key(rank).map(|(_, rare)| rare)
    }

    pub(super) fn push(&mut self, mut row: Row) {
        row.position = self.row_count;
        self.row_count += 1;
        // Most tasks of a large sweep have one row, and a vector would make room for four.
        self.rows.entry(row.series()).or_insert_with(|| Vec::with_capacity(1)).push(row);
    }

    /// Every row, in the order in which they were read or written.
    pub(super) fn in_order(&self) -> Vec<&Row> {
        let mut rows: Vec<&Row> = self.rows.values().flatten().collect();
        rows.sort_unstable_by_key(|row| row.position);
        rows
    }

    pub(crate) fn series(&self) -> impl Iterator<Item = (&Series, &[Row])> {
        self.rows.iter().map(|(series, rows)| (series, &rows[..]))
    }

    pub(crate) fn all_rows(&self, series: &Series) -> &[Row] {
        self.rows.get(series).map_or(&[], Vec::as_slice)
    }

    /// The number of different values in the histograms of a series.
    pub(crate) fn values(&self, series: &Series) -> usize {
        let mut sum = crate::engine::Tally::default();
        self.chosen(series).into_iter().for_each(|row| sum.absorb(row.tally()));
        sum.values()
    }

    /// The rows that count, in the order of their trials.
    pub(crate) fn chosen(&self, series: &Series) -> Vec<&Row> {
        let rows = self.all_rows(series);
        ranges::choose(&rows.iter().map(Row::trials).collect::<Vec<_>>())
            .into_iter()
            .map(|index| &rows[index])
            .collect()
    }
}

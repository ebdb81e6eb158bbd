//! HdrHistogram exports. They keep five significant digits, so they are exact up to 262,143 and close above that.

use std::io::{self, Write};
use std::time::{Duration, UNIX_EPOCH};

use hdrhistogram::serialization::V2DeflateSerializer;
use hdrhistogram::serialization::interval_log::{IntervalLogWriterBuilder, Tag};

use super::{Report, Summary, parameters};
use crate::error::refuse;
use crate::stats::Figure;
use crate::stats::Histogram;
use crate::text::mention::with_flags;
use crate::text::words::{counted, printable};

fn convert(exact: &Histogram) -> io::Result<hdrhistogram::Histogram<u64>> {
    let mut histogram =
        hdrhistogram::Histogram::new_with_max(exact.max().unwrap_or(0).max(2), 5).map_err(io::Error::other)?;
    // The format has only whole counts. Rounding the running sum of the weights keeps every quantile in its place.
    let mut recorded = 0;
    for (value, _, so_far) in exact.cumulative() {
        let count = so_far.round() as u64 - recorded;
        recorded += count;
        if count > 0 {
            histogram.record_n(value, count).map_err(io::Error::other)?;
        }
    }
    Ok(histogram)
}

impl Report<'_> {
    /// Writes one figure's percentile distribution, as the `.hgrm` plotters read it. Without trials it has no rows.
    /// A figure that was not counted is an error.
    pub fn write_hgrm(&self, figure: Figure, mut out: impl Write) -> io::Result<()> {
        let uncounted = || {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                with_flags(&format!("this task {}", figure.definition().why_absent)),
            )
        };
        let histogram = convert(self.measurement.histogram(figure).ok_or_else(uncounted)?)?;
        writeln!(out, "{:>12} {:>14} {:>10} {:>14}\n", "Value", "Percentile", "TotalCount", "1/(1-Percentile)")?;
        let mut so_far = 0;
        for step in histogram.iter_quantiles(5).take_while(|_| !histogram.is_empty()) {
            so_far += step.count_since_last_iteration();
            let value = step.value_iterated_to() as f64;
            let level = step.quantile_iterated_to();
            let rarity = if level < 1.0 { format!(" {:14.2}", 1.0 / (1.0 - level)) } else { String::new() };
            writeln!(out, "{value:12.3} {level:2.12} {so_far:10}{rarity}")?;
        }
        writeln!(out, "#[Mean    = {:12.3}, StdDeviation   = {:12.3}]", histogram.mean(), histogram.stdev())?;
        writeln!(out, "#[Max     = {:12.3}, Total count    = {:12}]", histogram.max() as f64, histogram.len())?;
        let sub_buckets = 2 * histogram.distinct_values() / (usize::from(histogram.buckets()) + 1);
        writeln!(out, "#[Buckets = {:12}, SubBuckets     = {sub_buckets:12}]", histogram.buckets())
    }
}

impl Summary<'_> {
    /// Refuses a figure that no task has, and gives a note for each figure that only some have.
    pub fn check_counted(&self, figures: &[Figure]) -> crate::error::Result<Vec<String>> {
        let mut notes = Vec::new();
        for &figure in figures {
            let lacking = self.tasks.iter().filter(|task| task.histogram(figure).is_none()).count();
            if lacking > 0 && lacking == self.tasks.len() {
                refuse!("there is no {figure} to write, because each task {}", figure.definition().why_absent);
            }
            let tasks = counted(lacking as u64, "task");
            notes.extend(
                (lacking > 0).then(|| {
                    format!("left out the {figure} of {tasks}, because each {}", figure.definition().why_absent)
                }),
            );
        }
        Ok(notes.iter().map(|note| with_flags(note)).collect())
    }

    /// Writes an interval log with one interval for each task and each of `figures`, tagged `TASK.FIGURE`, where
    /// the tasks count from 1. Comments say which task is which.
    pub fn write_interval_log(&self, figures: &[Figure], mut out: impl Write) -> io::Result<()> {
        let mut builder = IntervalLogWriterBuilder::new();
        let mut serializer = V2DeflateSerializer::new();
        builder
            .add_comment("[Histogram log format version 1.3]")
            .with_start_time(UNIX_EPOCH)
            .with_base_time(UNIX_EPOCH);
        for (number, task) in (1..).zip(&self.tasks) {
            builder.add_comment(&printable(&format!("Task {number}: {}", parameters::title(task).join(" with "))));
        }
        let mut log = builder.begin_log_with(&mut out, &mut serializer)?;
        for (second, task) in (0..).zip(&self.tasks) {
            for (figure, histogram) in task
                .figures()
                .chain(task.missed().map(|missed| (Figure::Missed, missed)))
                .filter(|(figure, _)| figures.contains(figure))
            {
                let tag = format!("{}.{}", second + 1, figure.name());
                let start = Duration::from_secs(second);
                let written = log.write_histogram(&convert(histogram)?, start, Duration::from_secs(1), Tag::new(&tag));
                written.map_err(|error| io::Error::other(error.to_string()))?;
            }
        }
        Ok(())
    }
}

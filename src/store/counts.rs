//! The exact counts in a row of a result file: a histogram under the name of each figure, and the sums that go with them.

use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::pairs::Pairs;
use crate::engine::Tally;
use crate::error::{Result, refuse};
use crate::stats::{ByFigure, Figure, Meters, Trials};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counts {
    pub failures: u64,
    /// The trials that a program's horizon cut off.
    cut_off: u64,
    failed_trials: Vec<u64>,
    slowest_trial: Option<u64>,
    histograms: ByFigure<Option<Pairs>>,
    /// For a figure that is the most by one station, the sum over all stations and trials.
    sums: ByFigure<u128>,
}

impl Counts {
    pub fn new(tally: &Tally, meters: Meters) -> Self {
        Self {
            failures: tally.failures,
            cut_off: tally.cut_off,
            failed_trials: tally.first_failures.clone(),
            slowest_trial: tally.slowest.map(|(_, index)| index),
            histograms: ByFigure::from_fn(|figure| Some(Pairs::new(tally.histogram(figure, meters)?.counts()))),
            sums: ByFigure::from_fn(|figure| if meters.count(figure) { tally.sums[figure] } else { 0 }),
        }
    }

    /// Whether `self` and `other` can be the counts of the same trials. A row of the first release lacks `missed`, so
    /// that histogram is compared only if both have it.
    pub fn agrees_with(&self, other: &Self) -> bool {
        if self.histograms[Figure::Missed].is_some() == other.histograms[Figure::Missed].is_some() {
            return self == other;
        }
        let without_missed = |counts: &Self| {
            let mut counts = counts.clone();
            counts.histograms[Figure::Missed] = None;
            counts
        };
        without_missed(self) == without_missed(other)
    }

    /// Whether the counts say how many stations the failed trials missed. The first release did not count that.
    pub fn is_complete(&self) -> bool {
        self.histograms[Figure::Missed].is_some() || self.failures == 0
    }

    pub fn meters(&self) -> Meters {
        Meters::of(|figure| self.histograms[figure].is_some())
    }

    fn pairs(&self, figure: Figure) -> impl Iterator<Item = (u64, u64)> {
        self.histograms[figure].iter().flat_map(Pairs::iter)
    }

    pub fn tally(&self, trials: u64) -> Tally {
        let mut tally = Tally {
            trials,
            failures: self.failures,
            cut_off: self.cut_off,
            sums: self.sums.clone(),
            first_failures: self.failed_trials.clone(),
            slowest: self.pairs(Figure::Time).last().map(|(time, _)| time).zip(self.slowest_trial),
            ..Tally::default()
        };
        Figure::all().for_each(|figure| tally.restore(figure, self.pairs(figure)));
        tally
    }

    /// Whether the sums leave room to add up all the rows of a file.
    pub fn has_sane_sums(&self) -> bool {
        self.sums.iter().all(|(_, sum)| sum >> 112 == 0)
    }

    /// Refuses counts that cannot be those of so many trials.
    pub fn check(&self, trials: u64) -> Result<()> {
        if self.cut_off > trials {
            refuse!("more trials were cut off than were run");
        }
        for figure in Figure::all().filter(|&figure| self.histograms[figure].is_some()) {
            let trials_from = |least: u64| {
                let counts = self.pairs(figure).filter(|&(value, _)| value >= least);
                counts.fold(0u64, |total, (_, count)| total.saturating_add(count))
            };
            let counted_in = figure.definition().trials;
            // An election that the horizon cut off has failed, even if it had exactly one leader.
            let missing_a_station = self.failures.saturating_sub(self.cut_off)..=self.failures;
            if counted_in == Trials::Failed && !missing_a_station.contains(&trials_from(1)) {
                refuse!("the trials that missed a station do not add up to the failures");
            }
            let without_a_value = if counted_in == Trials::Successful { self.failures } else { 0 };
            let is_in_order = self.pairs(figure).is_sorted_by(|a, b| a.0 < b.0)
                && self.pairs(figure).all(|(value, count)| count > 0 && value >> 63 == 0);
            if trials_from(0).saturating_add(without_a_value) != trials || !is_in_order {
                refuse!("the counts of {figure} are out of order or do not add up to the {trials} trials of the range");
            }
        }
        Ok(())
    }
}

impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("failures", &self.failures)?;
        if self.meters().program {
            object.serialize_entry("cut_off", &self.cut_off)?;
        }
        object.serialize_entry("failed_trials", &self.failed_trials)?;
        object.serialize_entry("slowest_trial", &self.slowest_trial)?;
        let written = Figure::all().filter(|&figure| self.histograms[figure].is_some() || figure.definition().is_basic);
        for figure in written.clone() {
            figure.definition().sum_key.map_or(Ok(()), |key| object.serialize_entry(key, &self.sums[figure]))?;
        }
        for figure in written {
            object.serialize_entry(figure.name(), &self.histograms[figure])?;
        }
        object.end()
    }
}

impl<'de> Deserialize<'de> for Counts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(CountsVisitor)
    }
}

struct CountsVisitor;

impl<'de> Visitor<'de> for CountsVisitor {
    type Value = Counts;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object of counts")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> std::result::Result<Counts, A::Error> {
        let mut counts = Counts::default();
        let mut keys = std::collections::BTreeSet::new();
        while let Some(key) = object.next_key::<String>()? {
            let of_histogram = Figure::all().find(|figure| figure.name() == key);
            let of_sum = Figure::all().find(|figure| figure.definition().sum_key == Some(&key));
            match (key.as_str(), of_histogram, of_sum) {
                ("failures", ..) => counts.failures = object.next_value()?,
                ("cut_off", ..) => counts.cut_off = object.next_value()?,
                ("failed_trials", ..) => counts.failed_trials = object.next_value()?,
                ("slowest_trial", ..) => counts.slowest_trial = object.next_value()?,
                (_, Some(figure), _) => counts.histograms[figure] = object.next_value()?,
                (_, _, Some(figure)) => counts.sums[figure] = object.next_value()?,
                _ => _ = object.next_value::<IgnoredAny>()?,
            }
            if let Some(repeated) = keys.replace(key) {
                return Err(de::Error::custom(format!("the counts have {repeated} twice")));
            }
        }
        if let Some(key) = ["failures", "failed_trials"].into_iter().find(|&key| !keys.contains(key)) {
            return Err(de::Error::missing_field(key));
        }
        for (figure, histogram) in counts.histograms.iter() {
            let definition = figure.definition();
            if histogram.is_none() && definition.is_basic && Meters::NONE.count(figure) {
                return Err(de::Error::missing_field(definition.name));
            }
            let needs_sum = histogram.is_some() || definition.is_basic;
            if let Some(key) = definition.sum_key.filter(|&key| keys.contains(key) != needs_sum) {
                return Err(de::Error::custom(format!("{figure} and {key} go together")));
            }
        }
        Ok(counts)
    }
}

//! Exact counts of whole numbers.

use foldhash::HashMap;

use crate::error::{Result, refuse};

/// How many trials had each value. There are no buckets: times cluster, and buckets would blur their tails.
///
/// A pool of samples may have more trials on some networks than on others. The counts are then still those of the
/// trials, while the mean and the quantiles give every network the same weight.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Histogram {
    /// Values in rising order, none with a count of zero.
    counts: Vec<(u64, u64)>,
    /// For each run of `STRIDE` entries of `counts`, the number of trials up to the end of that run.
    so_far: Vec<u64>,
    weights: Option<Box<Weights>>,
}

/// The weights of a histogram whose trials do not all count alike.
#[derive(Clone, Debug, PartialEq)]
struct Weights {
    /// For each value, the sum of the weights of its trials.
    of_values: Vec<f64>,
    /// The largest weight of one trial.
    heaviest: f64,
}

// A weight is never NaN.
impl Eq for Weights {}

const STRIDE: usize = 32;
/// The trials that a quantile needs on each side of it.
const SUPPORT: u64 = 10;

impl Histogram {
    /// The `(value, count)` pairs, in rising order.
    pub fn counts(&self) -> &[(u64, u64)] {
        &self.counts
    }

    /// The number of trials.
    pub fn total(&self) -> u64 {
        self.so_far.last().copied().unwrap_or(0)
    }

    /// The number of trials with a value above `value`.
    pub fn above(&self, value: u64) -> u64 {
        let at_most = self.counts.partition_point(|&(other, _)| other <= value);
        let strides = at_most / STRIDE;
        let rest: u64 = self.counts[strides * STRIDE..at_most].iter().map(|&(_, count)| count).sum();
        self.total() - rest - strides.checked_sub(1).map_or(0, |last| self.so_far[last])
    }

    /// The lowest value.
    pub fn min(&self) -> Option<u64> {
        self.counts.first().map(|&(value, _)| value)
    }

    /// The highest value.
    pub fn max(&self) -> Option<u64> {
        self.counts.last().map(|&(value, _)| value)
    }

    /// The mean.
    pub fn mean(&self) -> Option<f64> {
        Some(self.min()? as f64 + self.mean_above_min()?)
    }

    /// The standard error of the mean, or `None` with fewer than two trials.
    pub fn standard_error(&self) -> Option<f64> {
        let min = self.min()?;
        let mean = self.mean_above_min()?;
        let heaviest = self.weights.as_ref().map_or(1.0, |weights| weights.heaviest);
        let total = self.total_weight() / heaviest;
        let squares = self.weighted().map(|(value, weight)| weight / heaviest * ((value - min) as f64 - mean).powi(2));
        (total > 1.0).then(|| (squares.sum::<f64>() / (total - 1.0) / total).sqrt())
    }

    fn mean_above_min(&self) -> Option<f64> {
        let min = self.min()?;
        if self.weights.is_some() {
            let sum: f64 = self.weighted().map(|(value, weight)| (value - min) as f64 * weight).sum();
            return Some(sum / self.total_weight());
        }
        let sum: u128 = self.counts.iter().map(|&(value, count)| u128::from(value - min) * u128::from(count)).sum();
        Some(sum as f64 / self.total() as f64)
    }

    /// The least value that a share `q` of the trials does not exceed.
    ///
    /// `None` unless at least ten trials fall on each side of that rank: a median takes 20 trials, p99 takes
    /// 1,000 and p99.9 takes 10,000. With fewer, the figure would be little more than the maximum.
    pub fn quantile(&self, q: f64) -> Option<u64> {
        const PARTS: u128 = 1_000_000_000_000;
        if let Some(weights) = &self.weights {
            return self.weighted_quantile(q, weights.heaviest);
        }
        // The rank is worked out in integers, so that a product that floating point rounds up cannot raise it by one.
        let rank =
            ((q.clamp(0.0, 1.0) * PARTS as f64).round() as u128 * u128::from(self.total())).div_ceil(PARTS) as u64;
        if rank.min(self.total() - rank) < SUPPORT {
            return None;
        }
        let mut so_far = 0;
        self.counts.iter().find_map(|&(value, count)| {
            so_far += count;
            (so_far >= rank).then_some(value)
        })
    }

    /// The quantile of weighted trials. `None` unless each side of the rank weighs as much as ten of the heaviest
    /// trials.
    fn weighted_quantile(&self, q: f64, heaviest: f64) -> Option<u64> {
        const ROUNDING: f64 = 1e-12;
        let total = self.total_weight();
        if q.min(1.0 - q) * total < SUPPORT as f64 * heaviest * (1.0 - ROUNDING) {
            return None;
        }
        self.cumulative().find(|&(_, _, so_far)| so_far >= q * total * (1.0 - ROUNDING)).map(|(value, _, _)| value)
    }

    /// Gives each trial the weight of its part. The parts must add up to this histogram.
    pub(crate) fn weigh<'a>(&mut self, parts: impl Iterator<Item = (&'a Self, f64)>) {
        let mut weights = Weights { of_values: vec![0.0; self.counts.len()], heaviest: 0.0 };
        for (part, weight) in parts {
            weights.heaviest = weights.heaviest.max(weight);
            for &(value, count) in &part.counts {
                if let Ok(position) = self.counts.binary_search_by_key(&value, |&(value, _)| value) {
                    weights.of_values[position] += weight * count as f64;
                }
            }
        }
        self.weights = Some(Box::new(weights));
    }

    /// Each value with the weight of its trials, which is their count unless they were [weighed](Self::weigh).
    pub(crate) fn weighted(&self) -> impl Iterator<Item = (u64, f64)> {
        let weight =
            |position: usize, count: u64| self.weights.as_ref().map_or(count as f64, |all| all.of_values[position]);
        self.counts.iter().enumerate().map(move |(position, &(value, count))| (value, weight(position, count)))
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.weights.as_ref().map_or(self.total() as f64, |weights| weights.of_values.iter().sum())
    }

    /// Each value, its count, and the weight of all values up to it.
    pub(crate) fn cumulative(&self) -> impl Iterator<Item = (u64, u64, f64)> {
        self.counts.iter().zip(self.weighted()).scan(0.0, |so_far, (&(value, count), (_, weight))| {
            *so_far += weight;
            Some((value, count, *so_far))
        })
    }
}

/// Refuses a share that is no quantile.
pub fn check_quantile(q: f64) -> Result<()> {
    if !(0.0 < q && q < 1.0) {
        refuse!("a quantile is above 0 and below 1, such as 0.99, not {q}");
    }
    Ok(())
}

/// A histogram that is being filled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counter(HashMap<u64, u64>);

impl Counter {
    pub fn add(&mut self, value: u64, count: u64) {
        if count > 0 {
            *self.0.entry(value).or_default() += count;
        }
    }

    /// The number of different values.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&value, &count)| self.add(value, count));
    }

    pub fn histogram(&self) -> Histogram {
        let mut counts: Vec<(u64, u64)> = self.0.iter().map(|(&value, &count)| (value, count)).collect();
        counts.sort_unstable();
        let running = counts.chunks(STRIDE).scan(0, |so_far, stride| {
            *so_far += stride.iter().map(|&(_, count)| count).sum::<u64>();
            Some(*so_far)
        });
        Histogram { so_far: running.collect(), counts, weights: None }
    }
}

/// A small cache in front of a [`Counter`]. Each slot counts one value, and a value's low bits choose its slot. On a
/// small network, hashing every trial's figures would take longer than the trials.
pub struct RecentCounts(Vec<(u64, u64)>);

impl RecentCounts {
    /// Makes a cache of `slots` slots, rounded up to a power of two and at most 2,048.
    pub fn new(slots: u64) -> Self {
        Self(vec![(0, 0); slots.min(2048).next_power_of_two() as usize])
    }

    pub fn add_each(&mut self, values: &[u64], counter: &mut Counter) {
        let (groups, rest) = values.as_chunks::<8>();
        for group in groups {
            // Eight equal values are added in one step. Added one by one, each would have to wait for the count that
            // the one before has written.
            if group.iter().fold(0, |differs, value| differs | value ^ group[0]) == 0 {
                self.add(group[0], 8, counter);
            } else {
                group.iter().for_each(|&value| self.add(value, 1, counter));
            }
        }
        rest.iter().for_each(|&value| self.add(value, 1, counter));
    }

    #[inline(always)]
    fn add(&mut self, value: u64, times: u64, counter: &mut Counter) {
        let last = self.0.len() - 1;
        let (kept, count) = &mut self.0[value as usize & last];
        if *kept != value {
            counter.add(std::mem::replace(kept, value), std::mem::take(count));
        }
        *count += times;
    }

    pub fn flush(&self, counter: &mut Counter) {
        self.0.iter().for_each(|&(value, count)| counter.add(value, count));
    }
}

impl FromIterator<(u64, u64)> for Counter {
    /// Collects `(value, count)` pairs, in which no value may occur twice.
    fn from_iter<I: IntoIterator<Item = (u64, u64)>>(counts: I) -> Self {
        Self(counts.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(values: impl IntoIterator<Item = u64>) -> Histogram {
        let mut counter = Counter::default();
        let mut recent = RecentCounts::new(16);
        recent.add_each(&values.into_iter().collect::<Vec<_>>(), &mut counter);
        recent.flush(&mut counter);
        counter.histogram()
    }

    #[test]
    fn the_trials_above_a_value_are_counted_across_strides() {
        let histogram = of((1..=96).flat_map(|value| [value; 2]));
        (0..100).for_each(|value| assert_eq!(histogram.above(value), 2 * 96u64.saturating_sub(value)));
    }

    #[test]
    fn runs_of_equal_values_count_in_full() {
        let histogram =
            of([(3, 19), (19, 8), (3, 5), (4, 1), (3, 12)].into_iter().flat_map(|(value, run)| vec![value; run]));
        assert_eq!([0, 3, 4, 19].map(|value| histogram.above(value)), [45, 9, 8, 0]);
    }

    #[test]
    fn values_that_share_a_slot_keep_their_counts() {
        assert_eq!(of([2048, 0, 0, 4096, 2048, 5, 0]).counts(), [(0, 3), (5, 1), (2048, 2), (4096, 1)]);
    }

    #[test]
    fn moments_do_not_suffer_from_a_large_offset() {
        let offset = 1 << 50;
        let histogram = of([2, 4, 4, 4, 5, 5, 7, 9].map(|value| offset + value));
        assert_eq!(histogram.mean(), Some((offset + 5) as f64));
        assert_eq!(histogram.standard_error(), Some((32.0f64 / 7.0 / 8.0).sqrt()));
        assert_eq!(histogram.above(offset + 4), 4);
        assert_eq!((of([]).mean(), of([3]).standard_error()), (None, None));
    }

    #[test]
    fn a_quantile_needs_ten_trials_beyond_it() {
        assert_eq!([19, 20, 21].map(|n| of(1..=n).quantile(0.5)), [None, Some(10), Some(11)]);
        assert_eq!([999, 1000].map(|n| of(1..=n).quantile(0.99)), [None, Some(990)]);
        assert_eq!([9999, 10_000].map(|n| of(1..=n).quantile(0.999)), [None, Some(9990)]);
    }
}

//! The plots of one figure's distribution: histograms and tails.

use super::chart::{Curve, Mark, Point};
use crate::stats::Figure;
use crate::stats::{Confidence, Histogram};
use crate::study::Measurement;

/// An outline of the share of all trials in each bin. The bins are whole numbers of `lattice`, so that none holds
/// more possible values than its neighbour.
pub fn histogram(task: &Measurement, histogram: &Histogram, width: u64) -> Curve {
    let (Some(min), Some(max)) = (histogram.min(), histogram.max()) else { return Curve::default() };
    let mut shares = vec![0.0; ((max - min) / width + 1) as usize];
    for (value, weight) in histogram.weighted() {
        shares[((value - min) / width) as usize] += weight / task.trials() as f64;
    }
    let start = min as f64 - lattice(histogram).min(width) as f64 / 2.0;
    let edges = |(bin, &share): (usize, &f64)| [0, 1].map(|side| (start + ((bin + side) as u64 * width) as f64, share));
    let top: Vec<(f64, f64)> = shares.iter().enumerate().flat_map(edges).collect();
    let band = top.iter().map(|&(x, share)| (x, 0.0, share)).collect();
    let margin = if min == max { 2.0 } else { 0.0 };
    let end = start + (shares.len() as u64 * width) as f64;
    Curve {
        line: [vec![(start - margin, 0.0), (start, 0.0)], top, vec![(end, 0.0), (end + margin, 0.0)]].concat(),
        band,
        ..Curve::default()
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The greatest common divisor of the distances between a histogram's values. It can be above 1 because termination,
/// for example, moves in whole phases.
fn lattice(histogram: &Histogram) -> u64 {
    histogram.counts().windows(2).fold(0, |common, pair| gcd(pair[1].0 - pair[0].0, common)).max(1)
}

/// One round bin width for all the tasks. It cuts the widest distribution into at most 60 bins, or fewer if there are
/// few trials. The width is a multiple of every task's `lattice`, unless that would leave hardly any bins.
pub fn bin_width(tasks: &[&Measurement], figure: Figure) -> u64 {
    let histograms = || tasks.iter().filter_map(|task| task.histogram(figure)).filter(|found| found.total() > 0);
    let span = histograms().filter_map(|found| Some(found.max()? - found.min()?)).max().unwrap_or(0);
    let bins = histograms().map(Histogram::total).min().unwrap_or(0).isqrt().clamp(10, 60);
    let common = histograms().map(lattice).try_fold(1u64, |common, step| common.checked_mul(step / gcd(common, step)));
    let step = common.filter(|&common| common <= span / 8).or_else(|| histograms().map(lattice).max()).unwrap_or(1);
    crate::report::digits::round_numbers()
        .map(|multiple| multiple.saturating_mul(step))
        .find(|width| span / width < bins)
        .unwrap_or(u64::MAX)
}

/// P(figure > value) as steps, with its interval as a band. Where no trial is left, only the band goes on.
/// Failures leave a level that never falls, which is drawn as far as `widest`.
pub fn tail(task: &Measurement, figure: Figure, histogram: &Histogram, confidence: Confidence, widest: u64) -> Curve {
    let interval = |value: u64| task.interval_as_drawn(|measured| measured.beyond(figure, value), confidence);
    let (Some(min), Some(max)) = (histogram.min(), histogram.max()) else {
        // Every trial failed, so every time is exceeded.
        let all = interval(0);
        let end = widest.max(task.termination().max().unwrap_or(0)) as f64 + 1.0;
        let start = end / 8.0;
        return Curve {
            line: vec![(start, 1.0), (end, 1.0)],
            band: vec![(start, all.low, 1.0), (end, all.low, 1.0)],
            ..Curve::default()
        };
    };
    // Steps too small to see are left out, as each interval takes a search.
    let mut values = Vec::new();
    let mut drawn = task.trials() as f64;
    for (value, _, so_far) in histogram.cumulative() {
        let left = task.trials() as f64 - so_far;
        if left < 0.99 * drawn || value == max {
            values.push(value);
            drawn = left;
        }
    }
    let beyond = ((max - min) as f64 / 25.0).max(1.0);
    let first = (min as f64 - beyond.min(min as f64 / 2.0), task.interval_as_drawn(Measurement::trials, confidence));
    let steps: Vec<_> =
        [first].into_iter().chain(values.into_iter().map(|value| (value as f64, interval(value)))).collect();
    let ends = steps
        .iter()
        .skip(1)
        .map(|&(x, _)| x)
        .chain([if task.beyond(figure, max) > 0 { widest } else { max } as f64 + beyond]);
    let mut curve = Curve::default();
    for (&(from, level), to) in steps.iter().zip(ends) {
        curve.band.extend([from, to].map(|x| (x, level.low, level.high)));
        if level.estimate > 0.0 {
            curve.line.extend([from, to].map(|x| (x, level.estimate)));
        } else {
            curve.points.push(Point { x: to, y: level.high, bar: None, mark: Mark::UpperBound });
        }
    }
    curve
}

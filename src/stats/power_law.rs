//! Fits y = c x^e to measured points.

use super::ratio::standard_errors;
use super::{Confidence, Interval};
use crate::error::{Result, refuse};

/// The straight line through some points on logarithmic axes, by least squares with all points at the same weight. So the
/// exponent says how the points grow over their whole range, even where they do not lie on a power law.
///
/// ```
/// let points = [(100.0, 20.0, 0.0), (400.0, 40.0, 0.0), (1600.0, 80.0, 0.0)];
/// let law = radiocast::PowerLaw::fit(&points, Default::default())?;
/// assert!((law.exponent.estimate - 0.5).abs() < 1e-12 && law.is_straight);
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PowerLaw {
    /// The exponent e. Its interval is the wider of two: that from the points' own errors, and that from their scatter
    /// about the line.
    pub exponent: Interval,
    /// The larger of the exponent's standard errors from those two sources.
    pub standard_error: f64,
    /// The factor c.
    pub factor: f64,
    /// The exponent between the two largest x alone.
    pub last_step: f64,
    /// How far the farthest point lies from the line, as a share of its y.
    pub largest_gap: f64,
    /// Whether every point is within 1% of the line, beyond what four of its standard errors explain.
    pub is_straight: bool,
}

impl PowerLaw {
    /// The fewest different x that a fit needs.
    pub(crate) const FEWEST: usize = 3;

    /// Fits independent points, each given as x, y and the standard error of y. Refuses an x or a y that is not above 0, and
    /// fewer than three different x.
    pub fn fit(points: &[(f64, f64, f64)], confidence: Confidence) -> Result<Self> {
        if let Some((x, y, _)) =
            points.iter().find(|&&(x, y, error)| !(x > 0.0 && y > 0.0 && (x + y + error).is_finite()))
        {
            refuse!("a power law has only finite values above 0, and one point is ({x}, {y})");
        }
        let mut logs: Vec<Logged> =
            points.iter().map(|&(x, y, error)| Logged { x: x.ln(), y: y.ln(), error: error / y }).collect();
        logs.sort_by(|a, b| a.x.total_cmp(&b.x));
        let at_each_x: Vec<(f64, f64)> =
            logs.chunk_by(|a, b| a.x == b.x).map(|same| (same[0].x, mean(same, |point| point.y))).collect();
        let [_, .., before, last] = at_each_x[..] else {
            refuse!("a fit needs {} different values of x", Self::FEWEST)
        };

        let (mean_x, mean_y) = (mean(&logs, |point| point.x), mean(&logs, |point| point.y));
        let sum = |term: &dyn Fn(&Logged) -> f64| logs.iter().map(term).sum::<f64>();
        let spread = sum(&|point| (point.x - mean_x).powi(2));
        let slope = sum(&|point| (point.x - mean_x) * (point.y - mean_y)) / spread;
        let gap = |point: &Logged| point.y - mean_y - slope * (point.x - mean_x);

        let spare_points = logs.len() as u64 - 2;
        let by_errors = sum(&|point| ((point.x - mean_x) * point.error).powi(2)).sqrt() / spread;
        let by_scatter = (sum(&|point| gap(point).powi(2)) / spare_points as f64 / spread).sqrt();
        let margin = (by_errors * standard_errors(confidence, u64::MAX))
            .max(by_scatter * standard_errors(confidence, spare_points));
        // Every point's error moves the line, so the largest one is allowed for at all points.
        let allowed_gap = 0.01 + 4.0 * logs.iter().map(|point| point.error).fold(0.0, f64::max);
        let largest_gap = logs.iter().map(|point| gap(point).abs()).fold(0.0, f64::max);
        Ok(Self {
            exponent: Interval { estimate: slope, low: slope - margin, high: slope + margin },
            standard_error: by_errors.max(by_scatter),
            factor: (mean_y - slope * mean_x).exp(),
            last_step: (last.1 - before.1) / (last.0 - before.0),
            largest_gap: largest_gap.exp_m1(),
            is_straight: largest_gap <= allowed_gap,
        })
    }
}

/// The logarithms of a point's x and y, and the standard error of the second.
struct Logged {
    x: f64,
    y: f64,
    error: f64,
}

fn mean(points: &[Logged], value: fn(&Logged) -> f64) -> f64 {
    points.iter().map(value).sum::<f64>() / points.len() as f64
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// An interval that covers 95% of the time misses more than 130 of 2,000 times with a chance of 0.001.
    #[test]
    fn the_interval_covers_the_exponent_of_noisy_points_with_unequal_errors() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut fit = || {
            let points = [(10.0f64, 0.05), (30.0, 0.001), (100.0, 0.002), (1000.0, 0.02)].map(|(x, error)| {
                let normal = (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
                let y = 3.0 * x.powf(1.25);
                (x, y * (1.0 + error * normal), y * error)
            });
            PowerLaw::fit(&points, Confidence::default()).unwrap()
        };
        let laws = Vec::from_iter((0..2000).map(|_| fit()));
        let misses = laws.iter().filter(|law| !(law.exponent.low..=law.exponent.high).contains(&1.25)).count();
        assert!(misses < 130 && laws.iter().all(|law| law.is_straight), "{misses}");
        let excludes_a_wrong_one = laws.iter().filter(|law| law.exponent.high < 4.0 / 3.0).count();
        assert!(excludes_a_wrong_one > 1600, "{excludes_a_wrong_one}");
    }

    #[test]
    fn a_logarithm_is_no_power_law() {
        let law =
            PowerLaw::fit(&[4.0f64, 16.0, 256.0, 1024.0].map(|x| (x, x.log2(), 0.001)), Confidence::default()).unwrap();
        assert!(!law.is_straight && (law.last_step - (10.0f64 / 8.0).ln() / 4f64.ln()).abs() < 1e-12);
        assert!(PowerLaw::fit(&[(1.0, 1.0, 0.0), (2.0, 2.0, 0.0), (2.0, 3.0, 0.0)], Confidence::default()).is_err());
    }
}

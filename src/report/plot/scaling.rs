//! What a plot can do to its values: give them as ratios to a baseline, divide them by a formula, and set a slope
//! beside them.

use super::chart::{Chart, Curve, Mark, Point};
use super::fits::power_line;
use super::{Plot, PlotKind};
use crate::error::{Result, refuse};
use crate::report::parameters;
use crate::study::Measurement;
use crate::text::formula::Formula;

impl Plot<'_> {
    /// Whether the plot shows ratios to the summary's baseline.
    pub(super) fn shows_ratios(&self) -> bool {
        self.summary.baseline.is_some() && matches!(self.kind, PlotKind::Time | PlotKind::Failure)
    }

    pub(super) fn check_scaling(&self) -> Result<()> {
        if self.shows_ratios() {
            self.summary.check_baseline()?;
        }
        if self.shows_ratios() && self.quantile.is_some() && self.kind == PlotKind::Time {
            refuse!("the ratios to a ‹baseline› are those of means, so leave ‹quantile› out");
        }
        if self.divisor.is_some() && !matches!(self.kind, PlotKind::Time | PlotKind::Failure) {
            refuse!("‹divide› is for the plots time and failure");
        }
        self.slope.map_or(Ok(()), |_| self.numeric_x("‹slope›").map(drop))?;
        self.summary.tasks.iter().try_for_each(|task| self.divisor_for(task).map(drop))
    }

    /// The point at `x` for a task's ratio to its baseline. A ratio with no upper bound has no place in a plot.
    pub(super) fn ratio_point(&self, task: &Measurement, baseline: &Measurement, x: f64) -> Option<Point> {
        let confidence = self.summary.confidence;
        let ratio = match self.kind {
            PlotKind::Failure => task
                .drawn_failure_ratio(baseline, confidence)
                .unwrap_or_else(|| task.failure_ratio(baseline, confidence)),
            _ => task.ratio(baseline, self.shown(), confidence)?,
        };
        let point = match ratio.estimate {
            0.0 => Point::new(x, ratio.high).mark(Mark::UpperBound),
            estimate if self.kind == PlotKind::Failure => Point::new(x, estimate).bar(ratio.low, ratio.high),
            estimate => Point::new(x, estimate).bar(ratio.low, ratio.high).mark(self.mark_of(task)),
        };
        ratio.high.is_finite().then_some(point)
    }

    /// The value of the plot's formula for a task, or 1 if the plot has none.
    fn divisor_for(&self, task: &Measurement) -> Result<f64> {
        let Some(text) = &self.divisor else { return Ok(1.0) };
        let network = &task.description.network;
        let sizes =
            [("n", network.stations), ("D", network.eccentricity)].map(|(name, size)| (name.to_owned(), size as f64));
        let numbers: Vec<(String, f64)> = sizes.into_iter().chain(parameters::numbers(task)).collect();
        let names: Vec<&str> = numbers.iter().map(|(name, _)| name.rsplit('.').next().unwrap_or(name)).collect();
        let values: Vec<f64> = numbers.iter().map(|&(_, value)| value).collect();
        let value = Formula::new("‹divide›", text).parse(&names)?.value(&values);
        if !(value.is_finite() && value > 0.0) {
            refuse!("‹divide›: {text} must be above 0, and is {value} for {}", parameters::title(task).join(" with "));
        }
        Ok(value)
    }

    pub(super) fn divided(&self, point: Point, task: &Measurement) -> Option<Point> {
        let divisor = self.divisor_for(task).ok()?;
        Some(Point { y: point.y / divisor, bar: point.bar.map(|(low, high)| (low / divisor, high / divisor)), ..point })
    }

    /// Says on the y axis what was done to the values, which are then no longer rounds or probabilities.
    pub(super) fn label_scaling(&self, chart: &mut Chart) {
        let baseline = self.summary.baseline.as_ref().filter(|_| self.shows_ratios());
        if baseline.is_none() && self.divisor.is_none() {
            return;
        }
        let mut quantity = chart.labels[1].split(" (").next().unwrap_or_default().to_owned();
        quantity.extend(baseline.map(|baseline| format!(", as a ratio to {baseline}")));
        quantity.extend(self.divisor.as_ref().map(|formula| format!(" / ({formula})")));
        chart.labels[1] = quantity;
        chart.second_scales[1] = None;
        chart.probabilities = false;
        chart.guide_name = baseline.map(|_| "as the baseline".to_owned());
    }

    /// Adds a line with the plot's slope, which begins a little below the lowest point at the least x.
    pub(super) fn add_slope(&self, chart: &mut Chart) {
        let points =
            || chart.curves.iter().flat_map(|curve| &curve.points).filter(|point| point.x > 0.0 && point.y > 0.0);
        let first = points().min_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let (Some(slope), Some(first)) = (self.slope, first) else { return };
        let line = power_line((first.x, 0.7 * first.y), slope, points().map(|point| point.x).fold(0.0, f64::max));
        let label = format!("slope {}", format!("{slope:.3}").trim_end_matches('0').trim_end_matches('.'));
        chart.curves.push(Curve::new(label).line(line));
    }
}

//! The exponent of each curve of a plot.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use super::chart::{Chart, Curve, Mark, Point};
use super::{Plot, PlotKind};
use crate::error::{Result, refuse};
use crate::report::cells::{Column, Table};
use crate::report::text::entry;
use crate::report::{digits, parameters};
use crate::stats::ratio::standard_errors;
use crate::stats::{Confidence, Interval, PowerLaw};
use crate::text::columns::aligned;
use crate::text::words::{counted, printable, quoted};

/// The power laws that fit the curves of a plot, from [`Plot::fits`]. It prints as a table.
#[derive(Clone, Debug)]
pub struct Fits {
    /// What is fitted, such as `mean time (rounds)`, and what it is a function of.
    quantity: String,
    x: String,
    confidence: Confidence,
    /// The names that all curves share.
    shared: Vec<String>,
    curves: Vec<FittedCurve>,
}

#[derive(Clone, Debug)]
struct FittedCurve {
    label: String,
    /// The network, the protocol and the channel, without what goes with x.
    names: [String; 3],
    /// Each point's x, its y, and the standard error of its y.
    points: Vec<(f64, f64, f64)>,
    /// The law, unless the points are too few.
    law: Option<PowerLaw>,
    /// The tasks that were left out because they have no value above 0, and because another has their x.
    without_value: usize,
    repeated: usize,
}

impl Plot<'_> {
    /// Fits a power law to each curve. Refuses a plot that has no numbers along x, and one in which no curve has three
    /// different values of x. Other curves with too few are left out, with a [note](Fits::notes).
    pub fn fits(&self) -> Result<Fits> {
        self.check()?;
        let x = self.numeric_x("a fit")?;
        let (groups, shared) = self.groups(Some(&x));
        let mut chart = self.empty_chart(&x);
        self.fill(&mut chart, &groups, Some(&x));
        let fit = |((label, tasks), curve): (&super::curves::Group, &Curve)| {
            let mut points: Vec<_> = curve.points.iter().filter_map(|point| self.with_error(point)).collect();
            let without_value = tasks.len() - points.len();
            // Tasks at one x often share their trials, and would count twice. The most precise one is kept.
            points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.2.total_cmp(&b.2)));
            points.dedup_by_key(|point| point.0);
            let repeated = tasks.len() - without_value - points.len();
            let law = PowerLaw::fit(&points, self.summary.confidence).ok();
            FittedCurve {
                label: label.clone(),
                names: parameters::without(tasks[0], Some(&x)),
                points,
                law,
                without_value,
                repeated,
            }
        };
        let curves: Vec<FittedCurve> = groups.iter().zip(&chart.curves).map(fit).collect();
        if curves.iter().all(|curve| curve.law.is_none()) {
            let have = Vec::from_iter(curves.iter().take(10).map(FittedCurve::has)).join("; ");
            refuse!(
                "a fit needs a curve with a value above 0 at {} or more values of {x}, and {have}",
                PowerLaw::FEWEST
            );
        }
        Ok(Fits { quantity: chart.labels[1].clone(), x, confidence: self.summary.confidence, shared, curves })
    }

    /// The parameter along x, if the plot has one with numbers. `what` needs it.
    pub(super) fn numeric_x(&self, what: &str) -> Result<String> {
        match self.checked_x()?.filter(|_| matches!(self.kind, PlotKind::Time | PlotKind::Failure)) {
            Some(x) if !parameters::is_label(&x) => Ok(x),
            _ => refuse!("{what} needs a plot of the kind time or failure, with a number such as stations as its ‹x›"),
        }
    }

    /// A point's x and y, and the standard error that its bar stands for. A bound, and a value of 0, cannot be fitted.
    fn with_error(&self, point: &Point) -> Option<(f64, f64, f64)> {
        let has_plain_bars = self.kind == PlotKind::Time && self.quantile.is_none() && self.summary.baseline.is_none();
        let errors = if has_plain_bars { 2.0 } else { standard_errors(self.summary.confidence, u64::MAX) };
        let error = point.bar.map_or(0.0, |(low, high)| (high - low) / (2.0 * errors));
        (point.mark != Mark::UpperBound && point.x > 0.0 && point.y > 0.0 && error.is_finite())
            .then_some((point.x, point.y, error))
    }
}

impl FittedCurve {
    /// The number of points, and their least and greatest x. There must be a point.
    fn range(&self) -> String {
        let ends = [self.points[0].0, self.points[self.points.len() - 1].0];
        let [first, last] = ends.map(|x| if x.fract() == 0.0 { digits::fixed(x, 0) } else { digits::measure(x) });
        format!("{} from {first} to {last}", counted(self.points.len() as u64, "point"))
    }

    fn has(&self) -> String {
        let mut values: Vec<String> = self.points.iter().map(|(x, ..)| x.to_string()).collect();
        values.dedup();
        format!(
            "{} has {}",
            quoted(&self.label),
            if values.is_empty() { "none".to_owned() } else { format!("only {}", values.join(" and ")) }
        )
    }
}

/// The power law through (x, y) with this exponent, from that x to `last_x`. It has enough points for linear axes too.
pub fn power_line((x, y): (f64, f64), exponent: f64, last_x: f64) -> impl Iterator<Item = (f64, f64)> {
    const STEPS: u32 = 24;
    let factors = (0..=STEPS).map(move |step| (last_x / x).powf(f64::from(step) / f64::from(STEPS)));
    factors.map(move |factor| (x * factor, y * factor.powf(exponent)))
}

impl Fits {
    /// The label and the law of each curve that has one.
    pub fn laws(&self) -> impl Iterator<Item = (&str, PowerLaw)> {
        self.fitted().map(|(curve, law)| (curve.label.as_str(), law))
    }

    fn fitted(&self) -> impl Iterator<Item = (&FittedCurve, PowerLaw)> {
        self.curves.iter().filter_map(|curve| Some((curve, curve.law?)))
    }

    /// Notes on the curves that have too few points for a fit, and on the tasks that a fit leaves out.
    pub fn notes(&self) -> Vec<String> {
        let x = &self.x;
        let of_curve = |curve: &FittedCurve| {
            if curve.law.is_none() {
                return vec![format!("a fit needs {} values of {x}, and {}", PowerLaw::FEWEST, curve.has())];
            }
            let reasons = [
                (curve.without_value, "with no measured value above 0, which may contradict it".to_owned()),
                (curve.repeated, format!("at a value of {x} where it has a more precise one")),
            ];
            let note = |(tasks, reason): (usize, String)| {
                format!("the fit of {} leaves out {} {reason}", quoted(&curve.label), counted(tasks as u64, "task"))
            };
            reasons.into_iter().filter(|&(tasks, _)| tasks > 0).map(note).collect()
        };
        self.curves.iter().flat_map(of_curve).collect()
    }

    /// An array with an object for each curve that has a law.
    pub fn to_json(&self) -> String {
        let object = |(curve, law): (&FittedCurve, PowerLaw)| {
            let points = curve.points.iter().map(|(x, y, error)| json!({"x": x, "y": y, "standard_error": error}));
            let [network, protocol, channel] = &curve.names;
            let mut object = json!({"curve": curve.label, "network": network, "protocol": protocol, "channel": channel, "x": self.x, "y": self.quantity});
            json!(law).as_object().into_iter().flatten().for_each(|(key, value)| object[key] = value.clone());
            object["points"] = points.collect();
            object
        };
        self.fitted().map(object).collect::<Value>().to_string()
    }

    /// Puts each law in the place of the line that joins its points, and writes the exponent at its end.
    pub(super) fn draw(&self, chart: &mut Chart) {
        for (drawn, curve) in chart.curves.iter_mut().zip(&self.curves) {
            let (Some(law), Some(first), Some(last)) = (curve.law, curve.points.first(), curve.points.last()) else {
                continue;
            };
            let Interval { estimate, high, .. } = law.exponent;
            drawn.line = power_line((first.0, law.factor * first.0.powf(estimate)), estimate, last.0).collect();
            let margin = ((high - estimate) * 100.0).ceil().max(1.0) / 100.0;
            let remark = if law.is_straight { "" } else { ", bent" };
            drawn.notes.push((last.0, last.1, format!("{estimate:.2} ± {margin:.2}{remark}")));
        }
    }
}

impl Fits {
    fn table(&self) -> Table {
        let column = |heading: &str, is_name: bool, cell: &dyn Fn(&FittedCurve, PowerLaw) -> String| Column {
            key: "fit",
            heading: heading.to_owned(),
            cells: self.fitted().map(|(curve, law)| cell(curve, law)).collect(),
            is_name,
        };
        let columns = vec![
            column("curve", true, &|curve, _| printable(&curve.label).into_owned()),
            column(&self.x, false, &|curve, _| curve.range()),
            column(&format!("exponent ({})", self.confidence), false, &|_, law| digits::narrow_range(law.exponent)),
            column("last step", false, &|_, law| format!("{:.3}", law.last_step)),
            column("power law", false, &|_, law| match law.is_straight {
                true => "not ruled out".to_owned(),
                false => format!("no: up to {:.1}% off", 100.0 * law.largest_gap),
            }),
        ];
        Table { shared: Vec::new(), columns }
    }

    fn caption(&self) -> String {
        let fitted = format!("{} as a power of {}", self.quantity, self.x);
        printable(&[&[fitted][..], &self.shared].concat().join("; ")).into_owned()
    }

    /// The exponents as a LaTeX `tabular` that needs no package.
    pub fn to_latex(&self) -> String {
        self.table().latex(&[self.caption()], false)
    }

    /// The exponents as a table of GitHub's Markdown.
    pub fn to_markdown(&self) -> String {
        self.table().markdown(&[self.caption()])
    }
}

impl fmt::Display for Fits {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        entry(f, "fitted", self.caption())?;
        write!(f, "\n{}", aligned(&self.table().rows(), 1))?;
        if self.fitted().any(|(_, law)| !law.is_straight) {
            writeln!(
                f,
                "\nWhere the points do not lie on a power law, the exponent is only their mean slope, and may not hold beyond them."
            )?;
        }
        Ok(())
    }
}

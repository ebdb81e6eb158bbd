//! Plots of your own figures, in the style of a [`Plot`](crate::Plot).
//!
//! ```
//! use radiocast::chart::{Chart, Curve, Point};
//!
//! let measured = Curve::new("measured").points([Point::new(10.0, 0.12).bar(0.1, 0.14), Point::new(40.0, 0.02)]);
//! let formula = Curve::new("1/k").line([(10.0, 0.1), (40.0, 0.025)]);
//! let chart = Chart::new("Two senders", "k", "P(no single)").log(true, true).curves([measured, formula]);
//! assert!(chart.draw().svg().contains("Two senders"));
//! ```

use serde::{Deserialize, Serialize};

pub use super::pens::Mark;
use super::pens::Pen;

/// A value that is drawn as a mark, with or without an error bar.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[must_use]
pub struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) bar: Option<(f64, f64)>,
    pub(crate) mark: Mark,
}

impl Point {
    /// A point with a solid mark and no error bar.
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, bar: None, mark: Mark::Solid }
    }

    /// Gives the point an error bar from `low` to `high` on the y axis.
    pub fn bar(self, low: f64, high: f64) -> Self {
        Self { bar: Some((low, high)), ..self }
    }

    /// Sets the kind of mark with which the point is drawn.
    pub fn mark(self, mark: Mark) -> Self {
        Self { mark, ..self }
    }
}

/// A line and points of one colour.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[must_use]
pub struct Curve {
    pub(crate) label: String,
    pub(crate) line: Vec<(f64, f64)>,
    /// A shaded band, given at each place as x, the lower y and the upper y.
    pub(crate) band: Vec<(f64, f64, f64)>,
    pub(crate) points: Vec<Point>,
    /// Texts to write on the chart, each after the x and y of the place beside which it goes.
    pub(crate) notes: Vec<(f64, f64, String)>,
    pub(crate) protocol: Option<String>,
    /// The curve's colour, dashes and shape of mark. The pen is chosen when the chart is drawn.
    pub(crate) pen: Pen,
}

impl Curve {
    /// An empty curve that the legend calls `label`. A curve with an empty label has no entry in the legend.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// Gives the curve the colour that the protocol of this name has in every plot.
    pub fn protocol(self, name: &str) -> Self {
        Self { protocol: Some(name.to_owned()), ..self }
    }

    /// Sets the line.
    pub fn line(self, line: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { line: line.into_iter().collect(), ..self }
    }

    /// Sets the points.
    pub fn points(self, points: impl IntoIterator<Item = Point>) -> Self {
        Self { points: points.into_iter().collect(), ..self }
    }

    /// Writes text beside a place, in the curve's colour.
    pub fn note(mut self, x: f64, y: f64, text: impl Into<String>) -> Self {
        self.notes.push((x, y, text.into()));
        self
    }

    /// Sets the line to go through the points, except for upper bounds.
    pub fn joined(self) -> Self {
        let values = self.points.iter().filter(|point| point.mark != Mark::UpperBound);
        Self { line: values.map(|point| (point.x, point.y)).collect(), ..self }
    }
}

/// Curves on two axes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[must_use]
pub struct Chart {
    pub(crate) title: String,
    pub(crate) subtitle: String,
    /// The labels of the x axis and of the y axis.
    pub(crate) labels: [String; 2],
    pub(crate) log: [bool; 2],
    /// An optional second scale beside each axis: the name of its unit, and the factor from the axis's values to that
    /// unit.
    pub(crate) second_scales: [Option<(String, f64)>; 2],
    pub(crate) probabilities: bool,
    pub(crate) curves: Vec<Curve>,
    /// The names along the x axis, if it has names in place of numbers. The first name stands at x = 0, the next at 1,
    /// and so on.
    pub(crate) categories: Vec<String>,
    pub(crate) guides: Vec<Vec<(f64, f64)>>,
    /// What the legend calls the grey guide lines. The name is 1/n unless it is set.
    pub(crate) guide_name: Option<String>,
    pub(crate) meanings: Vec<(Mark, String)>,
}

impl Chart {
    /// An empty chart with a title and the labels of its two axes. Both axes are linear.
    pub fn new(title: &str, x: &str, y: &str) -> Self {
        Self { title: title.into(), labels: [x.into(), y.into()], ..Self::default() }
    }

    /// Sets the line of grey text under the title.
    pub fn subtitle(self, subtitle: &str) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }

    /// Chooses which axes are logarithmic.
    pub fn log(self, x: bool, y: bool) -> Self {
        Self { log: [x, y], ..self }
    }

    /// Declares that the y values are probabilities. A logarithmic y axis then spans at least a decade, and goes no
    /// higher than just above 1.
    pub fn probabilities(self) -> Self {
        Self { probabilities: true, ..self }
    }

    /// Adds curves.
    pub fn curves(mut self, curves: impl IntoIterator<Item = Curve>) -> Self {
        self.curves.extend(curves);
        self
    }

    /// Adds a grey line that the legend calls 1/n. If all its points have the same height, the line spans the plot.
    pub fn one_over_n(mut self, line: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.guides.push(line.into_iter().collect());
        self
    }

    /// Sets what the legend says of a mark. The entry is shown only if some point has that mark.
    pub fn meaning(mut self, mark: Mark, meaning: &str) -> Self {
        self.meanings.retain(|(other, _)| *other != mark);
        self.meanings.push((mark, meaning.to_owned()));
        self
    }
}

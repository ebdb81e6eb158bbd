//! Plots of a summary, and all that draws a picture.

mod axis;
mod canvas;
mod cases;
pub mod chart;
mod curves;
mod distributions;
mod drawing;
mod effects;
mod failure;
mod fits;
mod frame;
mod front;
mod labels;
mod legend;
pub(super) mod map;
#[cfg(feature = "figures")]
mod pdf;
mod pen_choice;
mod pens;
mod picture;
#[cfg_attr(not(feature = "figures"), path = "no_rendering.rs")]
mod rendering;
mod scaling;
mod style;
pub(super) mod timeline;
mod wording;

use std::str::FromStr;

use super::{Summary, parameters};
use crate::error::{Error, Result, refuse};
use crate::stats::Figure;
use crate::stats::check_quantile;
use crate::text::formula::Formula;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{is_second, number, verbatim, yes_or_no};
pub(super) use canvas::{Page, escape};
pub use fits::Fits;
use pens::MOST_CURVES;
pub use picture::Picture;
pub use style::Style;
use wording::capitalised;

/// What a [`Plot`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlotKind {
    /// The distribution of a figure.
    Histogram,
    /// P(figure > x) on a logarithmic axis, with its confidence band.
    Tail,
    /// The failure rate against a parameter, beside 1/n.
    Failure,
    /// Time, or another figure, against a parameter.
    Time,
    /// Time against energy.
    Tradeoff,
    /// The failure rate, or a figure, at each source, left-out station or added relay of a sweep.
    Map,
}

impl PlotKind {
    pub(crate) const NAMES: [(&str, Self); 6] = [
        ("histogram", Self::Histogram),
        ("tail", Self::Tail),
        ("failure", Self::Failure),
        ("time", Self::Time),
        ("tradeoff", Self::Tradeoff),
        ("map", Self::Map),
    ];
}

impl FromStr for PlotKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("plot", name, &Self::NAMES)
    }
}

/// A plot that is being set up. [`Summary::plot`] starts one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot<'a> {
    summary: &'a Summary<'a>,
    kind: PlotKind,
    x: Option<String>,
    figure: Option<Figure>,
    quantile: Option<f64>,
    title: Option<String>,
    log: [Option<bool>; 2],
    is_fitted: bool,
    /// The formula by which the values are divided.
    divisor: Option<String>,
    slope: Option<f64>,
}

impl Summary<'_> {
    /// A plot of these tasks.
    pub fn plot(&self, kind: PlotKind) -> Plot<'_> {
        Plot {
            summary: self,
            kind,
            x: None,
            figure: None,
            quantile: None,
            title: None,
            log: [None; 2],
            is_fitted: false,
            divisor: None,
            slope: None,
        }
    }
}

impl Settings for Plot<'_> {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("x" "PARAMETER", verbatim => Self::x,
                "What is along x: stations, k, repeats, phi, loss, ..., or network, protocol, channel, source or without [default: what varies most]"),
            setting!("figure" "NAME", Figure::from_str => Self::figure, "time, termination, energy, missed or listening; for a program also last, packets, count or awake [default: time]")
                .words(&Figure::NAMES),
            setting!("quantile" "Q", number => Self::quantile,
                "Show this quantile, such as 0.99, in place of the mean"),
            setting!("title" "TEXT", verbatim => Self::title, "A title in place of the usual one; '' for no heading at all"),
            setting!("x-scale" "SCALE", is_log => Self::log_x, "linear or log [default: by the range of the values]")
                .words(&SCALES),
            setting!("y-scale" "SCALE", is_log => Self::log_y, "The same for the y axis").words(&SCALES),
            setting!("fit" "yes|no", yes_or_no => Self::fit, "Fit a power law to each curve, and write its exponent beside it").switch("fit", "yes"),
            setting!("divide" "FORMULA", verbatim => Self::divide, "Divide the values by a formula in n, D and the task's parameters, such as D*log(n)"),
            setting!("slope" "EXPONENT", slope => Self::slope, "Draw a line with this exponent for reference, such as 1.5 or 4/3"),
        ]
    }
}

const SCALES: [&str; 2] = ["linear", "log"];

fn slope(text: &str) -> Result<f64> {
    match Formula::new("the slope", text).parse(&[])?.value(&[]) {
        slope @ -20.0..=20.0 => Ok(slope),
        _ => refuse!("a slope must be from -20 to 20"),
    }
}

fn is_log(text: &str) -> Result<bool> {
    is_second(text, SCALES)
}

impl Plot<'_> {
    /// The parameter along which tasks form a curve, such as `stations`, `k` or `phi`; or a label, such as `network`,
    /// `protocol` or `source`, whose values become categories. By default it is the one that varies most.
    pub fn x(mut self, parameter: &str) -> Self {
        self.x = Some(parameter.to_owned());
        self
    }

    /// The figure to show in place of time.
    pub fn figure(mut self, figure: Figure) -> Self {
        self.figure = Some(figure);
        self
    }

    /// A quantile, such as 0.99, to show in place of the mean.
    pub fn quantile(mut self, q: f64) -> Self {
        self.quantile = Some(q);
        self
    }

    /// A title in place of the usual one.
    pub fn title(mut self, title: &str) -> Self {
        self.title = Some(title.to_owned());
        self
    }

    /// Whether the x axis is logarithmic. By default it is if the values span a wide range.
    pub fn log_x(mut self, log: bool) -> Self {
        self.log[0] = Some(log);
        self
    }

    /// Whether the y axis is logarithmic, in place of the plot's own choice.
    pub fn log_y(mut self, log: bool) -> Self {
        self.log[1] = Some(log);
        self
    }

    /// Whether to draw each curve's [power law](Self::fits) in place of the line that joins its points.
    pub fn fit(self, is_fitted: bool) -> Self {
        Self { is_fitted, ..self }
    }

    /// Divides the values by a formula in `n`, `D` and the task's other numbers, such as `D*log(n)`.
    pub fn divide(self, formula: &str) -> Self {
        Self { divisor: Some(formula.to_owned()), ..self }
    }

    /// Adds a line with this exponent, for reference.
    pub fn slope(self, exponent: f64) -> Self {
        Self { slope: Some(exponent), ..self }
    }

    /// Draws the plot to fit a column of a paper. Refuses an unknown parameter, and more curves than can be told apart.
    pub fn draw(&self) -> Result<Picture> {
        self.check()?;
        let fits = self.is_fitted.then(|| self.fits()).transpose()?;
        let picture = if self.kind == PlotKind::Map { self.map()? } else { self.chart(fits)? };
        if self.title.as_deref() == Some("") { picture.styled(&Style::new().title("")) } else { Ok(picture) }
    }

    fn chart(&self, fits: Option<Fits>) -> Result<Picture> {
        let x = self.checked_x()?;
        let x = x.as_deref();
        let (groups, shared) = self.groups(x);
        if groups.len() > MOST_CURVES {
            refuse!(
                "this plot would have {} curves, and {MOST_CURVES} can be told apart; choose tasks with ‹where›",
                groups.len()
            );
        }
        let mut chart = self.empty_chart(x.unwrap_or("stations"));
        self.fill(&mut chart, &groups, x);
        let shown: usize =
            chart.curves.iter().map(|curve| if curve.band.is_empty() { curve.points.len() } else { 1 }).sum();
        chart.subtitle = self.subtitle(shared, self.tasks_to_show().len() - shown);
        fits.iter().for_each(|fits| fits.draw(&mut chart));
        self.add_slope(&mut chart);
        // A power law is a straight line only on logarithmic axes.
        if self.is_fitted || self.slope.is_some() {
            chart.log = [true; 2];
        }
        for axis in 0..2 {
            let wide = if x.is_some() { 8.0 } else { 50.0 };
            chart.log[axis] = self.log[axis].unwrap_or(chart.log[axis] || chart.is_wide(axis, wide));
        }
        chart.log[0] &= chart.categories.is_empty();
        Ok(chart.draw_on(Page::COLUMN))
    }

    /// The number of curves that the plot would have.
    pub(super) fn curve_count(&self) -> usize {
        self.checked_x().map_or(0, |x| self.groups(x.as_deref()).0.len())
    }

    fn shown(&self) -> Figure {
        self.figure.unwrap_or_default()
    }

    /// The figure along each axis that has one.
    fn figures_on_axes(&self) -> [Option<Figure>; 2] {
        match self.kind {
            PlotKind::Histogram | PlotKind::Tail => [Some(self.shown()), None],
            PlotKind::Failure | PlotKind::Map => [None, None],
            PlotKind::Time => [None, Some(self.shown())],
            PlotKind::Tradeoff => [Some(Figure::Energy), Some(self.shown())],
        }
    }

    fn check(&self) -> Result<()> {
        let tasks = &self.summary.tasks;
        if tasks.is_empty() {
            refuse!("there is no task to plot");
        }
        let needed = [Some(self.shown()), (self.kind == PlotKind::Tradeoff).then_some(Figure::Energy)];
        let is_switched_off = |figure: &Figure| tasks.iter().all(|task| !task.meters().count(*figure));
        if let Some(figure) = needed.into_iter().flatten().find(is_switched_off) {
            refuse!("this plot needs {figure}, and each task {}", figure.definition().why_absent);
        }
        self.check_scaling()?;
        self.quantile.map_or(Ok(()), check_quantile)
    }

    fn checked_x(&self) -> Result<Option<String>> {
        let tasks = &self.summary.tasks;
        match (self.kind, &self.x) {
            (PlotKind::Histogram | PlotKind::Tail, Some(_)) => {
                refuse!("‹x› is for the plots failure, time, tradeoff and map")
            }
            (PlotKind::Histogram | PlotKind::Tail, None) => Ok(None),
            (_, Some(x))
                if tasks.iter().any(|task| parameters::is_label(x) && parameters::label(task, x).is_some()) =>
            {
                Ok(Some(x.clone()))
            }
            (_, Some(x)) => self.summary.check_parameter(x).map(|()| Some(x.clone())),
            (PlotKind::Tradeoff, None) => {
                Ok(parameters::varying(tasks).into_iter().next().or(Some("stations".to_owned())))
            }
            (_, None) => Ok(Some(parameters::axes(tasks).swap_remove(0))),
        }
    }
}

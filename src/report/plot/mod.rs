//! Plots of a summary: what each kind shows, and which tasks form a curve.

mod axis;
pub mod chart;
mod distributions;
mod drawing;
mod failure;
mod front;
mod labels;
pub(super) mod map;
mod picture;

use std::str::FromStr;

use super::{Summary, parameters, units};
use crate::error::{Error, Result, refuse};
use crate::stats::{Verdict, check_quantile};
use crate::study::{Figure, Measurement};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::spec::Spec;
use crate::text::values::{is_second, number, verbatim};
use crate::text::words::counted;
use chart::{Chart, Curve, Mark, Point};
use drawing::MOST_CURVES;
pub use picture::Picture;
pub(super) use picture::escape;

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
}

impl FromStr for PlotKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named(
            "plot",
            name,
            &[
                ("histogram", Self::Histogram),
                ("tail", Self::Tail),
                ("failure", Self::Failure),
                ("time", Self::Time),
                ("tradeoff", Self::Tradeoff),
            ],
        )
    }
}

/// A plot that is being set up. [`Summary::plot`] starts one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot<'a> {
    summary: &'a Summary<'a>,
    kind: PlotKind,
    x: Option<String>,
    figure: Figure,
    quantile: Option<f64>,
    title: Option<String>,
    log: [Option<bool>; 2],
}

impl Summary<'_> {
    /// A plot of these tasks.
    pub fn plot(&self, kind: PlotKind) -> Plot<'_> {
        Plot { summary: self, kind, x: None, figure: Figure::Time, quantile: None, title: None, log: [None; 2] }
    }
}

impl Settings for Plot<'_> {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("x" "PARAMETER", verbatim => Self::x,
                "The parameter along a curve: n, eccentricity, k, repeats, phi, loss, ... [default: what varies most]"),
            setting!("figure" "NAME", Figure::from_str => Self::figure, "time, termination, energy, missed or listening [default: time]")
                .words(&Figure::NAMES),
            setting!("quantile" "Q", number => Self::quantile,
                "Show this quantile, such as 0.99, in place of the mean"),
            setting!("title" "TEXT", verbatim => Self::title, "A title in place of the usual one"),
            setting!("x-scale" "SCALE", is_log => Self::log_x, "linear or log [default: by the range of the values]")
                .words(&SCALES),
            setting!("y-scale" "SCALE", is_log => Self::log_y, "The same for the y axis").words(&SCALES),
        ]
    }
}

const SCALES: [&str; 2] = ["linear", "log"];

fn is_log(text: &str) -> Result<bool> {
    is_second(text, SCALES)
}

impl Plot<'_> {
    /// The parameter along which tasks form a curve, such as `n`, `k` or `phi`. By default it is the one that varies most.
    pub fn x(mut self, parameter: &str) -> Self {
        self.x = Some(parameter.to_owned());
        self
    }

    /// The figure to show in place of time.
    pub fn figure(mut self, figure: Figure) -> Self {
        self.figure = figure;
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

    /// The same for the y axis.
    pub fn log_y(mut self, log: bool) -> Self {
        self.log[1] = Some(log);
        self
    }

    /// Draws it. Refuses an unknown parameter, and more curves than can be told apart.
    pub fn draw(&self) -> Result<Picture> {
        let x = self.checked_x()?;
        let (groups, shared) = self.groups(x.as_deref());
        if groups.len() > MOST_CURVES {
            refuse!(
                "this plot would have {} curves, and {MOST_CURVES} can be told apart; choose tasks with --where",
                groups.len()
            );
        }
        let mut chart = self.empty_chart(x.as_deref().unwrap_or("n"));
        for (label, tasks) in &groups {
            chart.curves.push(Curve { label: label.clone(), ..self.curve(tasks, x.as_deref()) });
            if self.kind == PlotKind::Failure {
                let guide = |task: &&Measurement| {
                    Some((parameters::number(task, x.as_deref()?)?, 1.0 / task.description.network.stations as f64))
                };
                let guide: Vec<(f64, f64)> = tasks.iter().filter_map(guide).collect();
                chart.guides.extend((!chart.guides.contains(&guide)).then_some(guide));
            }
        }
        if self.kind == PlotKind::Failure && x.as_deref().is_some_and(|x| ["n", "stations"].contains(&x)) {
            chart.guides = vec![chart.guides.concat()];
            chart.guides[0].sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let shown: usize =
            chart.curves.iter().map(|curve| if curve.band.is_empty() { curve.points.len() } else { 1 }).sum();
        chart.subtitle = self.subtitle(shared, self.summary.tasks.len() - shown);
        for axis in 0..2 {
            let wide = if x.is_some() { 8.0 } else { 50.0 };
            chart.log[axis] = self.log[axis].unwrap_or(chart.log[axis] || chart.is_wide(axis, wide));
        }
        Ok(chart.draw())
    }

    fn checked_x(&self) -> Result<Option<String>> {
        let tasks = &self.summary.tasks;
        if tasks.is_empty() {
            refuse!("there is no task to plot");
        }
        self.quantile.map_or(Ok(()), check_quantile)?;
        if (self.kind == PlotKind::Tradeoff || self.figure == Figure::Energy)
            && tasks.iter().all(|task| task.energy().is_none())
        {
            refuse!("this plot needs energy, and the tasks were run with --no-energy");
        }
        if self.figure == Figure::Listening && tasks.iter().all(|task| task.listening().is_none()) {
            refuse!("this plot needs listening, and the tasks were run without --listening");
        }
        match (self.kind, &self.x) {
            (PlotKind::Histogram | PlotKind::Tail, Some(_)) => {
                refuse!("--x is for the plots failure, time and tradeoff")
            }
            (PlotKind::Histogram | PlotKind::Tail, None) => Ok(None),
            (_, Some(x)) => self.summary.check_parameter(x).map(|()| Some(x.clone())),
            (_, None) => Ok(Some(parameters::varying(tasks).into_iter().next().unwrap_or_else(|| "n".to_owned()))),
        }
    }

    /// The tasks of each curve in the order of x, under its label; and what the labels leave out as common to all.
    fn groups(&self, x: Option<&str>) -> (Vec<(String, Vec<&Measurement>)>, Vec<String>) {
        let place = |task: &Measurement| x.and_then(|x| parameters::number(task, x));
        let mut groups: Vec<([Spec; 3], Vec<&Measurement>)> = Vec::new();
        for &task in self
            .summary
            .tasks
            .iter()
            .filter(|task| x.is_none() || self.kind == PlotKind::Tradeoff || place(task).is_some())
        {
            let key = parameters::without(task, x);
            match groups.iter_mut().find(|group| x.is_some() && group.0 == key) {
                Some(group) => group.1.push(task),
                None => groups.push((key, vec![task])),
            }
        }
        let is_shared = |side: usize| groups.iter().all(|group| group.0[side] == groups[0].0[side]);
        let (mut shared, mut differing): (Vec<usize>, Vec<usize>) = (0..3).partition(|&side| is_shared(side));
        if differing.is_empty() {
            // A lone curve goes by its protocol.
            differing.push(shared.remove(1));
        }
        let common =
            groups.iter().take(1).flat_map(|group| shared.iter().map(|&side| (side, group.0[side].to_string())));
        let common: Vec<String> =
            common.filter(|(side, spec)| *side < 2 || spec != "collision").map(|(_, spec)| spec).collect();
        let labelled = groups.into_iter().map(|(key, mut tasks)| {
            tasks.sort_by(|a, b| place(a).unwrap_or(0.0).total_cmp(&place(b).unwrap_or(0.0)));
            let parts: Vec<String> = differing.iter().map(|&side| key[side].to_string()).collect();
            (parts.join("; "), tasks)
        });
        (labelled.collect(), common)
    }

    fn subtitle(&self, mut parts: Vec<String>, left_out: usize) -> String {
        let tasks = &self.summary.tasks;
        let trials = || tasks.iter().map(|task| task.trials());
        let (fewest, most) = (trials().min().unwrap_or(0), trials().max().unwrap_or(0));
        let from = if fewest < most { format!("{} to ", crate::text::words::grouped(fewest)) } else { String::new() };
        parts.push(format!("{from}{}{}", counted(most, "trial"), if tasks.len() > 1 { " a task" } else { "" }));
        parts.extend(
            [PlotKind::Tail, PlotKind::Failure]
                .contains(&self.kind)
                .then(|| format!("{} intervals", self.summary.confidence)),
        );
        parts.extend(
            (left_out > 0 && tasks.len() > 1).then(|| format!("no value for {}", counted(left_out as u64, "task"))),
        );
        parts.extend(tasks.iter().any(|task| task.is_partial()).then(|| "partial".to_owned()));
        parts.join("; ")
    }

    fn empty_chart(&self, x: &str) -> Chart {
        let name = self.figure.name();
        let with_unit = |figure: Figure| {
            let unit = ["rounds", "rounds", "transmissions", "stations", "most rounds by one station"][figure as usize];
            format!("{figure} ({unit})")
        };
        let statistic = self.quantile.map_or("mean".to_owned(), super::digits::percentile);
        let y = format!("{statistic} {}", with_unit(self.figure));
        let along = if x == "n" { "stations, n" } else { x }.to_owned();
        let (title, labels) = match self.kind {
            PlotKind::Histogram => {
                (format!("Distribution of {name}"), [with_unit(self.figure), "share of trials in a bin".to_owned()])
            }
            PlotKind::Tail => {
                (format!("Tail of {name}"), [format!("x, {}", with_unit(self.figure)), format!("P({name} > x)")])
            }
            PlotKind::Failure => (format!("Failure rate against {x}"), [along, "failure rate".to_owned()]),
            PlotKind::Time => (format!("{}{} against {x}", name[..1].to_uppercase(), &name[1..]), [along, y]),
            PlotKind::Tradeoff => (
                format!("{}{} against energy", name[..1].to_uppercase(), &name[1..]),
                ["mean energy (most transmissions by one station)".to_owned(), y],
            ),
        };
        let figures = match self.kind {
            PlotKind::Histogram | PlotKind::Tail => [Some(self.figure), None],
            PlotKind::Failure => [None, None],
            PlotKind::Time => [None, Some(self.figure)],
            PlotKind::Tradeoff => [Some(Figure::Energy), Some(self.figure)],
        };
        let in_units = |figure: Figure| units::of(figure, self.summary.units).find(|unit| unit.factor > 0.0);
        Chart {
            second_scales: figures.map(|figure| in_units(figure?).map(|unit| (unit.name, unit.factor))),
            title: self.title.clone().unwrap_or(title),
            labels,
            log: [false, [PlotKind::Tail, PlotKind::Failure].contains(&self.kind)],
            probabilities: [PlotKind::Tail, PlotKind::Failure].contains(&self.kind),
            meanings: if self.kind == PlotKind::Failure {
                failure::meanings(&self.summary.tasks)
            } else {
                vec![
                    (Mark::UpperBound, "upper bound: none seen".to_owned()),
                    (Mark::Hollow, "fails more often than 1/n".to_owned()),
                ]
            },
            ..Chart::default()
        }
    }

    fn curve(&self, tasks: &[&Measurement], x: Option<&str>) -> Curve {
        let Some(x) = x else { return self.distribution(tasks[0]) };
        let curve = Curve::default().points(tasks.iter().filter_map(|task| self.point(task, x)));
        if tasks.len() > 1 { curve.joined() } else { curve }
    }

    fn distribution(&self, task: &Measurement) -> Curve {
        let Some(histogram) = task.histogram(self.figure) else { return Curve::default() };
        if self.kind == PlotKind::Tail {
            let widest =
                self.summary.tasks.iter().filter_map(|other| other.histogram(self.figure)?.max()).max().unwrap_or(0);
            return distributions::tail(task, self.figure, histogram, self.summary.confidence, widest);
        }
        // Distributions that can be compared get bins of one width.
        let span = |task: &Measurement| {
            task.histogram(self.figure).and_then(|found| Some(found.max()? - found.min()?)).unwrap_or(0)
        };
        let widest = self
            .summary
            .tasks
            .iter()
            .map(|other| span(other))
            .filter(|&other| other / 8 <= span(task))
            .max()
            .unwrap_or(0);
        distributions::histogram(task, histogram, distributions::bin_width(histogram, widest))
    }

    fn point(&self, task: &Measurement, x: &str) -> Option<Point> {
        let failure = task.failure_rate(self.summary.confidence);
        let x = if self.kind == PlotKind::Tradeoff { task.energy()?.mean()? } else { parameters::number(task, x)? };
        if self.kind == PlotKind::Failure {
            return Some(Point::failure_rate(x, task, self.summary.confidence));
        }
        let histogram = task.histogram(self.figure)?;
        let y = self.quantile.map_or_else(|| histogram.mean(), |q| histogram.quantile(q).map(|value| value as f64))?;
        let fails_often = failure.against(1.0 / task.description.network.stations as f64) == Verdict::Above;
        Some(Point { x, y, bar: None, mark: if fails_often { Mark::Hollow } else { Mark::Solid } })
    }
}

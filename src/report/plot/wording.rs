//! The title of a plot, the line under it, and the labels of its axes.

use super::chart::{Chart, Mark};
use super::{Plot, PlotKind, failure};
use crate::report::digits::percentile;
use crate::report::units;
use crate::stats::Figure;
use crate::text::words::{counted, grouped};

pub fn capitalised(words: &str) -> String {
    words[..1].to_uppercase() + &words[1..]
}

impl Plot<'_> {
    pub(super) fn statistic_name(&self, figure: Figure) -> String {
        format!("{} {}", self.quantile.map_or("mean".to_owned(), percentile), figure.definition().axis)
    }

    pub(super) fn subtitle(&self, mut parts: Vec<String>, left_out: usize) -> String {
        let tasks = &self.summary.tasks;
        let fewest = tasks.iter().map(|task| task.trials()).min().unwrap_or(0);
        let most = tasks.iter().map(|task| task.trials()).max().unwrap_or(0);
        let from = if fewest < most { format!("{} to ", grouped(fewest)) } else { String::new() };
        parts.push(format!("{from}{}{}", counted(most, "trial"), if tasks.len() > 1 { " per task" } else { "" }));
        let has_samples = tasks.iter().any(|task| !task.samples().is_empty());
        let which = if has_samples { " for the drawn networks" } else { "" };
        parts.extend(match (self.kind, self.quantile) {
            (PlotKind::Histogram | PlotKind::Map, _) => None,
            (PlotKind::Time, _) if self.shows_ratios() => Some(format!("{} intervals", self.summary.confidence)),
            (PlotKind::Time | PlotKind::Tradeoff, None) => Some("bars of ± 2 standard errors".to_owned()),
            _ => Some(format!("{} intervals{which}", self.summary.confidence)),
        });
        parts.extend(self.is_fitted.then(|| "beside each line is its exponent".to_owned()));
        let lacks_some = left_out > 0 && tasks.len() > 1;
        parts.extend(lacks_some.then(|| format!("no value for {}", counted(left_out as u64, "task"))));
        parts.extend(tasks.iter().any(|task| task.is_partial()).then(|| "partial".to_owned()));
        parts.join("; ")
    }

    /// The name of the threshold that the failure rates are compared with, or a general name if the tasks differ in it.
    fn threshold_name(&self) -> String {
        let mut names = self.summary.reports().map(|report| report.against().to_string());
        let first = names.next().unwrap_or_default();
        if names.all(|name| name == first) { first } else { "the threshold".to_owned() }
    }

    pub(super) fn empty_chart(&self, x: &str) -> Chart {
        let figure = self.shown();
        let name = figure.name();
        let along = match x {
            "n" => "stations",
            "without" => "station left out",
            "add" => "place of the relay",
            other => other,
        };
        let against = format!("against {along}");
        let (title, labels) = match self.kind {
            PlotKind::Histogram => (
                format!("Distribution of {name}"),
                [figure.definition().axis, "share of trials in a bin"].map(String::from),
            ),
            PlotKind::Tail => {
                (format!("Tail of {name}"), [format!("x, {}", figure.definition().axis), format!("P({name} > x)")])
            }
            PlotKind::Failure => (format!("Failure rate {against}"), [along, "failure rate"].map(String::from)),
            PlotKind::Time | PlotKind::Map => {
                (format!("{} {against}", capitalised(name)), [along.to_owned(), self.statistic_name(figure)])
            }
            PlotKind::Tradeoff => (
                format!("{} against energy", capitalised(name)),
                [format!("mean {}", Figure::Energy.definition().axis), self.statistic_name(figure)],
            ),
        };
        let figures = self.figures_on_axes();
        let in_units = |figure: Figure| units::of(figure, self.summary.shared_units()).find(|unit| unit.factor > 0.0);
        let probabilities = [PlotKind::Tail, PlotKind::Failure].contains(&self.kind);
        let threshold = self.threshold_name();
        let has_samples = self.summary.tasks.iter().any(|task| !task.samples().is_empty());
        let place = if has_samples { " on the drawn networks" } else { "" };
        let mut chart = Chart {
            second_scales: figures.map(|figure| in_units(figure?).map(|unit| (unit.name.to_owned(), unit.factor))),
            title: self.title.clone().unwrap_or(title),
            labels,
            log: [false, probabilities],
            probabilities,
            meanings: if self.kind == PlotKind::Failure {
                failure::meanings(&self.summary.tasks)
            } else {
                vec![
                    (Mark::UpperBound, "upper bound: none seen".to_owned()),
                    (Mark::Hollow, format!("fails more often than {threshold}{place}")),
                ]
            },
            guide_name: Some(threshold),
            ..Chart::default()
        };
        self.label_scaling(&mut chart);
        chart
    }
}

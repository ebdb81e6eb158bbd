//! Which tasks of a plot form a curve, and where each is drawn.

use indexmap::{IndexMap, IndexSet};

use super::chart::{Chart, Curve, Mark, Point};
use super::{Plot, PlotKind, distributions};
use crate::report::parameters;
use crate::stats::Figure;
use crate::stats::Verdict;
use crate::store::Input;
use crate::study::Measurement;

/// With more points than this in a trade-off, only the ends of each curve are labelled.
const MOST_LABELLED: usize = 24;

/// The tasks of one curve, under its label.
pub type Group<'a> = (String, Vec<&'a Measurement>);

/// The category of a task along the axis `key`. A task with no such label, as when no station is left out or added, is
/// in the category `none`.
fn category(task: &Measurement, key: &str) -> String {
    parameters::label(task, key).unwrap_or_else(|| "none".to_owned())
}

fn value_of(task: &Measurement, x: &str) -> Option<String> {
    if parameters::is_label(x) { Some(category(task, x)) } else { Some(parameters::number(task, x)?.to_string()) }
}

impl Plot<'_> {
    /// The summary's tasks, without the baseline if the plot shows ratios to it.
    pub(super) fn tasks_to_show(&self) -> Vec<&Measurement> {
        let baselines = self.summary.baselines();
        self.summary.tasks.iter().copied().filter(|task| !(self.shows_ratios() && baselines.includes(task))).collect()
    }

    /// Groups the tasks into curves, each in the order of x. Also returns the names that all curves have in common,
    /// which their labels leave out.
    pub(super) fn groups(&self, x: Option<&str>) -> (Vec<Group<'_>>, Vec<String>) {
        let is_shown =
            |task: &&Measurement| self.kind == PlotKind::Tradeoff || x.is_none_or(|x| value_of(task, x).is_some());
        let mut groups: IndexMap<([String; 3], usize), Vec<&Measurement>> = IndexMap::new();
        let mut namesakes: IndexMap<[String; 3], IndexSet<_>> = IndexMap::new();
        for (position, task) in self.tasks_to_show().into_iter().filter(is_shown).enumerate() {
            let names = parameters::without(task, x);
            // Results that were never in one file have no versions, and only their digests show that a file was edited.
            let digests =
                Input::ALL.map(|input| task.description.digests.get(input).filter(|_| x != Some(input.word())));
            // Without an x, each task is a curve.
            let curve = (digests, x.is_none().then_some(position));
            let (copies, _) = namesakes.entry(names.clone()).or_default().insert_full(curve);
            groups.entry((names, copies)).or_default().push(task);
        }
        let Some(((first, _), _)) = groups.first() else { return Default::default() };
        let is_shared = |&side: &usize| groups.keys().all(|(names, _)| names[side] == first[side]);
        let (mut shared, mut differing): (Vec<usize>, Vec<usize>) = (0..3).partition(is_shared);
        if differing.is_empty() {
            // A lone curve goes by its protocol.
            differing.push(shared.remove(1));
        }
        let common = shared.iter().map(|&side| first[side].clone());
        let common = common.filter(|name| !name.is_empty() && name != "collision").collect();
        let place =
            |task: &Measurement| x.filter(|x| !parameters::is_label(x)).and_then(|x| parameters::number(task, x));
        let labelled = groups.into_iter().map(|((names, copies), mut tasks)| {
            tasks.sort_by(|a, b| place(a).unwrap_or(0.0).total_cmp(&place(b).unwrap_or(0.0)));
            let label = differing.iter().map(|&side| names[side].as_str()).collect::<Vec<_>>().join("; ");
            (if copies > 0 { format!("{label} ({})", copies + 1) } else { label }, tasks)
        });
        (labelled.collect(), common)
    }

    pub(super) fn fill(&self, chart: &mut Chart, groups: &[Group], x: Option<&str>) {
        let label = x.filter(|&x| parameters::is_label(x) && self.kind != PlotKind::Tradeoff);
        let categories: IndexSet<String> =
            self.tasks_to_show().into_iter().filter_map(|task| Some(category(task, label?))).collect();
        let bin =
            (self.kind == PlotKind::Histogram).then(|| distributions::bin_width(&self.summary.tasks, self.shown()));
        for (index, (name, tasks)) in groups.iter().enumerate() {
            // Within a category, the curves stand side by side.
            let aside = 0.6 * ((index as f64 + 0.5) / groups.len() as f64 - 0.5);
            let along = |task: &Measurement| match (self.kind, label) {
                (PlotKind::Tradeoff, _) => task.energy()?.mean(),
                (_, Some(label)) => Some(categories.get_index_of(&category(task, label))? as f64 + aside),
                (_, None) => parameters::number(task, x?),
            };
            let curve = x.map_or_else(|| self.distribution(tasks[0], bin), |x| self.along(tasks, x, along));
            let protocol = (x != Some("protocol")).then(|| parameters::protocol(tasks[0]).name);
            chart.curves.push(Curve { label: name.clone(), protocol, ..curve });
            if self.shows_ratios() && self.divisor.is_none() {
                chart.guides = vec![tasks.iter().filter_map(|task| Some((along(task)?, 1.0))).collect()];
            } else if self.has_thresholds() {
                let guide: Vec<_> =
                    tasks.iter().filter_map(|task| Some((along(task)?, self.threshold(task)))).collect();
                chart.guides.extend((!chart.guides.contains(&guide)).then_some(guide));
            }
        }
        if self.has_thresholds() && x.is_some_and(|x| ["n", "stations", "network"].contains(&x)) {
            chart.guides = vec![chart.guides.concat()];
            chart.guides[0].sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        chart.categories = Vec::from_iter(categories);
    }

    fn has_thresholds(&self) -> bool {
        self.kind == PlotKind::Failure && !self.shows_ratios() && self.divisor.is_none()
    }

    fn threshold(&self, task: &Measurement) -> f64 {
        self.summary.report(task).against().for_stations(task.description.network.stations)
    }

    fn along(&self, tasks: &[&Measurement], x: &str, along: impl Fn(&Measurement) -> Option<f64>) -> Curve {
        let baselines = self.summary.baselines();
        let point = |task: &Measurement| match self.shows_ratios() {
            true => self.ratio_point(task, baselines.of(task)?, along(task)?),
            false => self.point(task, along(task)?),
        };
        let placed: Vec<_> = tasks.iter().filter_map(|&task| Some((task, self.divided(point(task)?, task)?))).collect();
        let mut curve = Curve::default().points(placed.iter().map(|&(_, point)| point));
        for (index, (task, point)) in
            placed.iter().enumerate().filter(|_| self.kind == PlotKind::Tradeoff && tasks.len() > 1)
        {
            let is_end = index == 0 || index + 1 == placed.len();
            if let Some(value) = value_of(task, x).filter(|_| is_end || self.summary.tasks.len() <= MOST_LABELLED) {
                curve = curve.note(point.x, point.y, format!("{x}={value}"));
            }
        }
        if tasks.len() > 1 && !parameters::is_label(x) { curve.joined() } else { curve }
    }

    fn distribution(&self, task: &Measurement, bin: Option<u64>) -> Curve {
        let figure = self.shown();
        let Some(histogram) = task.histogram(figure) else { return Curve::default() };
        if let Some(width) = bin {
            return distributions::histogram(task, histogram, width);
        }
        let widest = self.summary.tasks.iter().filter_map(|other| other.histogram(figure)?.max()).max().unwrap_or(0);
        distributions::tail(task, figure, histogram, self.summary.confidence, widest)
    }

    /// The value to plot for a task's figure: the plot's quantile if it has one, and otherwise the mean.
    pub(super) fn statistic(&self, task: &Measurement, figure: Figure) -> Option<f64> {
        let histogram = task.histogram(figure)?;
        self.quantile.map_or_else(|| histogram.mean(), |q| histogram.quantile(q).map(|value| value as f64))
    }

    fn point(&self, task: &Measurement, x: f64) -> Option<Point> {
        let confidence = self.summary.confidence;
        if self.kind == PlotKind::Failure {
            return Some(Point::failure_rate(x, task, confidence));
        }
        let y = self.statistic(task, self.shown())?;
        let bar = match self.quantile {
            Some(q) => task.quantile_bounds(self.shown(), q, confidence).map(|(low, high)| (low as f64, high as f64)),
            None => task.standard_error(self.shown()).map(|error| (y - 2.0 * error, y + 2.0 * error)),
        };
        Some(Point { x, y, bar, mark: self.mark_of(task) })
    }

    /// A hollow mark warns that a task bought its time by failing too often.
    pub(super) fn mark_of(&self, task: &Measurement) -> Mark {
        let failure = task.interval_as_drawn(Measurement::failures, self.summary.confidence);
        if failure.against(self.threshold(task)) == Verdict::Above { Mark::Hollow } else { Mark::Solid }
    }
}

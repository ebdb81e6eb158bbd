//! Each task of a summary against its baseline.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::{Report, Summary, digits, parameters};
use crate::error::{Result, refuse};
use crate::stats::{Figure, Interval};
use crate::study::Measurement;
use crate::text::spec::{Spec, sorted};
use crate::text::words::quoted;

/// The labels of a network and of a channel.
type Place = [Option<String>; 2];

fn place(task: &Measurement) -> Place {
    ["network", "channel"].map(|key| parameters::label(task, key))
}

fn protocol_label(task: &Measurement) -> String {
    parameters::label(task, "protocol").unwrap_or_default()
}

fn choices<'a>(tasks: impl IntoIterator<Item = &'a Measurement>) -> String {
    const LISTED: usize = 20;
    let labels = BTreeSet::from_iter(tasks.into_iter().map(protocol_label));
    let more = if labels.len() > LISTED { ", ..." } else { "" };
    Vec::from_iter(labels.iter().take(LISTED).map(|label| quoted(label))).join(", ") + more
}

/// The tasks that may be the baseline, by their network and channel.
#[derive(Default)]
pub struct Baselines<'a>(BTreeMap<Place, Vec<&'a Measurement>>);

impl<'a> Baselines<'a> {
    /// Finds the tasks with exactly this spec. If there are none, a part of a spec is enough, such as `bb` or `bb:k=8`.
    fn new(tasks: &[&'a Measurement], wanted: &str) -> Self {
        let is_exact = |task: &Measurement| {
            sorted(task.protocol()) == sorted(wanted)
                || protocol_label(task) == wanted
                || parameters::tuned_name(task).is_some_and(|name| name == wanted)
        };
        let part = Spec::parse(wanted).ok();
        let has_part = |task: &Measurement| {
            let own = &task.specs().protocol;
            part.as_ref().is_some_and(|part| {
                part.name == own.name && part.parameters.iter().all(|given| own.parameters.contains(given))
            })
        };
        let has_exact = tasks.iter().any(|task| is_exact(task));
        let mut found = Self::default();
        for &task in tasks.iter().filter(|task| if has_exact { is_exact(task) } else { has_part(task) }) {
            found.0.entry(place(task)).or_default().push(task);
        }
        found
    }

    pub fn includes(&self, task: &Measurement) -> bool {
        !self.0.is_empty()
            && self.0.get(&place(task)).is_some_and(|found| found.iter().any(|&baseline| std::ptr::eq(baseline, task)))
    }

    /// The baseline on a task's network and channel, unless the task is itself one. If the baseline was run with several
    /// choices of figures, the one with the task's own figures is taken, and then the one with the most trials.
    pub fn of(&self, task: &Measurement) -> Option<&'a Measurement> {
        if self.0.is_empty() || self.includes(task) {
            return None;
        }
        self.0
            .get(&place(task))?
            .iter()
            .copied()
            .max_by_key(|baseline| (baseline.meters() == task.meters(), baseline.trials()))
    }
}

impl<'a> Summary<'a> {
    pub(super) fn baselines(&self) -> Baselines<'a> {
        self.baseline.as_ref().map(|wanted| Baselines::new(&self.tasks, wanted)).unwrap_or_default()
    }

    /// Refuses a baseline that matches no task, or several protocols on one network and channel.
    pub(super) fn check_baseline(&self) -> Result<()> {
        let Some(wanted) = &self.baseline else { return Ok(()) };
        let found = self.baselines();
        if found.0.is_empty() {
            refuse!(
                "the baseline {} matches no task; the protocols are {}",
                quoted(wanted),
                choices(self.tasks.iter().copied())
            );
        }
        if let Some(several) =
            found.0.values().find(|tasks| tasks.iter().any(|task| protocol_label(task) != protocol_label(tasks[0])))
        {
            refuse!(
                "the baseline {} matches several protocols; choose one of {}",
                quoted(wanted),
                choices(several.iter().copied())
            );
        }
        if self.tasks.iter().all(|task| found.of(task).is_none()) {
            refuse!(
                "no other task has the network and the channel of the baseline {}, so there is nothing to compare",
                quoted(wanted)
            );
        }
        Ok(())
    }

    /// What the ratios mean, and what their intervals assume.
    pub(super) fn ratio_footnotes(&self) -> Vec<String> {
        let Some(wanted) = &self.baseline else { return Vec::new() };
        let compared: Vec<(&Measurement, &Measurement)> =
            self.reports().filter_map(|report| Some((report.measurement, report.baseline?))).collect();
        let is_paired = |(task, baseline): &(&Measurement, &Measurement)| !task.pairs_with(baseline).is_empty();
        let baselines = self.baselines();
        let meaning = format!(
            "Each ratio is to {} on the same network and channel, with its {} interval.",
            quoted(wanted),
            self.confidence
        );
        let notes = [
            (true, meaning.as_str()),
            (
                compared.iter().any(|(task, baseline)| task.round_ratio(baseline).is_some_and(|ratio| ratio != 1.0)),
                "Where both programs know the length of their round, the ratios of time and energy compare seconds.",
            ),
            (
                compared.iter().any(|pair| !is_paired(pair)),
                "The interval for a ratio of means assumes enough trials for both means to be normally distributed.",
            ),
            (
                compared.iter().any(is_paired),
                "Samples are paired network by network, and the ratios are their family's. For a mean, the interval assumes that the drawn networks show how the family varies. For the failure rate it assumes nothing, and so needs many samples.",
            ),
            (
                self.tasks.iter().any(|task| !baselines.includes(task) && baselines.of(task).is_none()),
                "Some tasks have no ratios, because the baseline was not run on their network and channel.",
            ),
        ];
        notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
    }
}

impl Report<'_> {
    pub(super) fn failure_ratio(&self) -> Option<Interval> {
        Some(self.measurement.failure_ratio(self.baseline?, self.confidence))
    }

    pub(super) fn drawn_failure_ratio(&self) -> Option<Interval> {
        self.measurement.drawn_failure_ratio(self.baseline?, self.confidence)
    }

    pub(super) fn ratio(&self, figure: Figure) -> Option<Interval> {
        self.measurement.ratio(self.baseline?, figure, self.confidence)
    }

    /// The key `versus` of the `run` object. JSON writes an end that is infinite as `null`.
    pub(super) fn versus(&self) -> Option<Value> {
        let baseline = self.baseline?;
        let mut object = json!({
            "baseline": baseline.protocol(),
            "paired_networks": self.measurement.pairs_with(baseline).len(),
            "failure_rate": self.failure_ratio(),
            "drawn_failure_rate": self.drawn_failure_ratio(),
        });
        let is_counted = |figure: &Figure| figure.definition().is_basic || self.measurement.meters().count(*figure);
        Figure::all().filter(is_counted).for_each(|figure| object[figure.name()] = json!(self.ratio(figure)));
        Some(object)
    }
}

/// A ratio for a table: `1.097 (1.096 to 1.099)`, or one bound where the other side says nothing. The bounds are rounded
/// outwards.
pub fn cell(ratio: Interval) -> Option<String> {
    let Interval { estimate, low, high } = ratio;
    let rough = |bound: f64, round: fn(f64) -> f64| {
        let unit = 10f64.powf(bound.log10().floor() - 2.0);
        if bound > 0.0 { digits::three_digits(round(bound / unit) * unit) } else { "0".to_owned() }
    };
    Some(match (low > 0.0, high.is_finite()) {
        (false, false) => return None,
        (true, false) => format!("> {}", rough(low, f64::floor)),
        (false, true) => format!("< {}", rough(high, f64::ceil)),
        _ if high - low < 1e-9 * high => digits::measure(estimate),
        _ if high > 1.5 * low || low < 0.01 => {
            format!("{} ({} to {})", digits::three_digits(estimate), rough(low, f64::floor), rough(high, f64::ceil))
        }
        _ => digits::narrow_range(ratio),
    })
}

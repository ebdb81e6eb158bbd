//! The plots of the HTML page: a few that answer the sweep's question, and the rest in folds.

use indexmap::IndexMap;

use super::plot::{Page, escape};
use super::{Picture, PlotKind, Summary, parameters};
use crate::error::Result;
use crate::study::Measurement;

/// With more curves than this, the tasks are split among several plots.
const MOST_CURVES: usize = 10;
/// The most tasks that get a histogram and a tail of their own.
const SHOWN_ALONE: usize = 24;
const MOST_PARTS: usize = 24;

/// A heading, and the HTML under it.
pub type Section = (String, String);

fn grid(plots: impl IntoIterator<Item = Result<Picture>>) -> String {
    let drawn = |plot: Result<Picture>| match plot {
        Ok(picture) => picture.on(Page::CARD).svg().to_owned(),
        Err(error) => format!("<p class=\"note\">{}</p>", escape(&error.to_string())),
    };
    format!("<div class=\"plots\">\n{}</div>\n", plots.into_iter().map(drawn).collect::<String>())
}

impl Summary<'_> {
    /// The sections of plots. The page shows the first one open, and folds the others.
    pub(super) fn plot_sections(&self) -> Vec<Section> {
        if self.tasks.is_empty() {
            return Vec::new();
        }
        let mut sections = Vec::new();
        for (number, x) in parameters::axes(&self.tasks).iter().take(3).enumerate().filter(|_| self.tasks.len() > 1) {
            let parts = self.parts(x);
            let left_out = parts.len().saturating_sub(MOST_PARTS);
            let section = |(name, part): (String, Self)| (format!("Against {x}{name}"), part.overview(x, number == 0));
            sections.extend(parts.into_iter().take(MOST_PARTS).map(section));
            let note = "<p class=\"note\">They are too many to draw; --where chooses some.</p>\n";
            sections.extend((left_out > 0).then(|| (format!("Against {x}, {left_out} more"), note.to_owned())));
        }
        let alone = |&task: &&Measurement| {
            let summary = self.of(vec![task]);
            let heading = format!("The time of {}", parameters::title(task).join(", "));
            (heading, grid([PlotKind::Histogram, PlotKind::Tail].map(|kind| summary.plot(kind).draw())))
        };
        sections.extend(self.tasks.iter().filter(|_| self.tasks.len() <= SHOWN_ALONE).map(alone));
        sections
    }

    /// Splits the tasks into named parts with at most `MOST_CURVES` curves each. If they do not fit in one plot, they
    /// are split by network, protocol, channel or several of these, whichever makes the fewest parts.
    fn parts(&self, x: &str) -> Vec<(String, Self)> {
        let fits = |part: &Self| part.plot(PlotKind::Time).x(x).curve_count() <= MOST_CURVES;
        let split = |sides: &&[usize]| {
            let mut parts = IndexMap::<String, Vec<&Measurement>>::new();
            for &task in &self.tasks {
                let names = parameters::without(task, Some(x));
                parts.entry(sides.iter().map(|&side| format!(", {}", names[side])).collect()).or_default().push(task);
            }
            parts.into_iter().map(|(name, tasks)| (name, self.of(tasks))).collect::<Vec<_>>()
        };
        if fits(self) {
            return vec![(String::new(), self.of(self.tasks.clone()))];
        }
        let ways: [&[usize]; 6] = [&[0], &[1], &[2], &[0, 2], &[1, 2], &[0, 1, 2]];
        let fitting = ways.iter().map(split).filter(|parts| parts.iter().all(|(_, part)| fits(part)));
        let mut parts = fitting.min_by_key(Vec::len).unwrap_or_default();
        parts.retain(|(_, part)| part.plot(PlotKind::Time).x(x).curve_count() > 0);
        parts
    }

    fn overview(&self, x: &str, with_tradeoff: bool) -> String {
        let drawn = |kind| self.plot(kind).x(x).draw();
        let map = drawn(PlotKind::Map).ok();
        let energies: Vec<f64> = self.tasks.iter().filter_map(|task| task.energy()?.mean()).collect();
        let has_tradeoff = energies.iter().any(|&energy| energy > 1.05 * energies[0] || energy < 0.95 * energies[0]);
        let tradeoff = (with_tradeoff && has_tradeoff && map.is_none()).then_some(PlotKind::Tradeoff);
        let others = [PlotKind::Failure, PlotKind::Time].into_iter().chain(tradeoff);
        grid(map.map(Ok).into_iter().chain(others.map(drawn)))
    }
}

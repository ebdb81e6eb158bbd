//! Which settings a plot does not use, so that a user who gives one can be told.

use super::{Plot, PlotKind};
use crate::report::{parameters, units};

impl Plot<'_> {
    /// Why a setting of the plot or of its summary, given by its name, has no effect on it. `None` if it may have one.
    pub fn ignores(&self, setting: &str) -> Option<&'static str> {
        use PlotKind::{Failure, Histogram, Map, Tail, Time};
        let x = self.checked_x().ok().flatten();
        let is_along_labels = x.as_deref().is_some_and(parameters::is_label);
        let units = || {
            self.figures_on_axes()
                .into_iter()
                .flatten()
                .flat_map(|figure| units::of(figure, self.summary.shared_units()))
        };
        let has_one_curve = || !is_along_labels && self.curve_count() == 1;
        match (setting, self.kind) {
            ("figure" | "quantile", Failure) => Some("this plot shows only the failure rate"),
            ("quantile", Histogram | Tail) => Some("this plot shows the whole distribution"),
            ("confidence", Histogram | Map) => Some("this plot shows no interval"),
            ("threshold", Histogram | Tail | Map) => Some("this plot does not judge the failure rate"),
            ("baseline", _) if !self.shows_ratios() => Some("only the plots time and failure show ratios"),
            ("x-scale" | "y-scale", Map) => Some("a map has no axes"),
            ("x-scale", Failure | Time) if is_along_labels => Some("the x axis has names, and no numbers"),
            ("sort", Map) => Some("a map puts each case at its place"),
            ("sort", _) if has_one_curve() => Some("this plot has only one curve"),
            ("round", _) if units().next().is_none() => Some("no axis of this plot can be given in seconds"),
            ("power", _) if units().all(|unit| unit.name != "joules") => {
                Some("no axis of this plot can be given in joules")
            }
            _ => None,
        }
    }
}

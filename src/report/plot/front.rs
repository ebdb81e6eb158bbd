//! The plot of a front of tuned settings.

use indexmap::IndexSet;

use super::chart::{Chart, Curve, Mark, Point};
use super::{Page, Picture};
use crate::report::digits::percentile;
use crate::report::parameters;
use crate::study::{Cost, Front, Shown};

const MOST_LABELLED: usize = 8;

impl Front {
    /// Plots time against the cost, for the settings of the front and for the protocol as it was given.
    pub fn plot(&self) -> Picture {
        let protocols: IndexSet<String> =
            self.entries.iter().map(|entry| parameters::protocol(&entry.worst).name).collect();
        let of_protocol = |name: &String| {
            let own = self.entries.iter().filter(|entry| parameters::protocol(&entry.worst).name == *name);
            self.curve(format!("{name}, tuned"), own, true)
        };
        let others = [
            self.curve(format!("{} as given", self.defaults.worst.protocol()), [&self.defaults], false),
            self.curve("the nearest".to_owned(), &self.nearest, true),
        ];
        let statistic = percentile(self.quantile);
        let cost = match self.cost {
            Cost::Peak => format!("{statistic} peak energy (transmissions)"),
            Cost::Mean => "mean energy (transmissions a station)".to_owned(),
            Cost::Joules => "joules a station".to_owned(),
            Cost::Awake => format!("{statistic} peak time awake (rounds)"),
            Cost::Packets => "mean packets (all stations)".to_owned(),
        };
        let channels = self.channels.iter().filter(|_| self.channels != ["collision"]);
        let names: Vec<String> =
            self.networks.iter().chain(channels).cloned().chain([self.goal(), "r is the repeats".to_owned()]).collect();
        let mut chart = Chart::new("Time against energy", &cost, &format!("{} (rounds)", self.time_name()))
            .subtitle(&names.join("; "))
            .curves(protocols.iter().map(of_protocol).chain(others).filter(|curve| !curve.points.is_empty()))
            .meaning(Mark::Hollow, "not shown to meet that rate");
        chart.second_scales[1] = self.units.round.map(|round| ("seconds".to_owned(), round));
        chart.log = [0, 1].map(|axis| chart.is_wide(axis, 8.0));
        chart.draw_on(Page::COLUMN)
    }

    fn curve<'a>(&self, label: String, settings: impl IntoIterator<Item = &'a Shown>, is_noted: bool) -> Curve {
        let mut curve = Curve::new(label);
        for (shown, price) in settings.into_iter().filter_map(|shown| Some((shown, shown.price?))) {
            let meets = shown.worst.rare_bounds().unwrap_or_else(|| self.rate(shown)).high <= shown.target;
            let is_entry = self.entries.iter().any(|entry| std::ptr::eq(entry, shown));
            let mark = if meets || is_entry { Mark::Solid } else { Mark::Hollow };
            curve.points.push(Point::new(price.cost, price.time).mark(mark));
            curve.protocol = Some(parameters::protocol(&shown.worst).name);
            let facts = &shown.worst.description.protocol;
            if is_noted && (curve.points.len() - 1).is_multiple_of(self.entries.len().div_ceil(MOST_LABELLED).max(1)) {
                // The facts have the longest window, which for a protocol file may be a multiple of its parameter k.
                let k =
                    parameters::protocol(&shown.worst).text("k").map(String::from).or(facts.k().map(|k| k.to_string()));
                let parts = [k.map(|k| format!("k={k}")), facts.repeats().map(|repeats| format!("r={repeats}"))];
                curve = curve.note(price.cost, price.time, Vec::from_iter(parts.into_iter().flatten()).join(", "));
            }
        }
        if curve.points.len() > 1 { curve.joined() } else { curve }
    }
}

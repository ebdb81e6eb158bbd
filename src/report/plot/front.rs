//! The plot of a front of tuned settings.

use indexmap::IndexSet;

use super::chart::{Chart, Curve, Mark, Point};
use super::{Page, Picture};
use crate::report::parameters;
use crate::study::{Cost, Front, Shown};

const MOST_LABELLED: usize = 8;

impl Front {
    /// Plots time against the cost, for the settings of the front and for the protocol as it was given.
    pub fn plot(&self) -> Picture {
        let statistic = self.statistic_name();
        let cost = match self.cost {
            Cost::Peak => format!("{statistic} peak energy (transmissions)"),
            Cost::Mean => "mean energy (transmissions per station)".to_owned(),
            Cost::Joules => "joules per station".to_owned(),
            Cost::Awake => format!("{statistic} peak time awake (rounds)"),
            Cost::Packets => "mean packets (all stations)".to_owned(),
        };
        let channels = self.channels.iter().filter(|_| self.channels != ["collision"]);
        let names: Vec<String> = self
            .networks
            .iter()
            .filter(|_| self.parts().is_empty())
            .chain(channels)
            .cloned()
            .chain([self.goal(), "r is the repeats".to_owned()])
            .collect();
        let mut chart = Chart::new("Time against energy", &cost, &format!("{} (rounds)", self.time_name()))
            .subtitle(&names.join("; "))
            .curves(self.curves().into_iter().filter(|curve| !curve.points.is_empty()))
            .meaning(Mark::Hollow, "not shown to meet that rate");
        chart.second_scales[1] = self.units.round.map(|round| ("seconds".to_owned(), round));
        chart.log = [0, 1].map(|axis| chart.is_wide(axis, 8.0));
        chart.draw_on(Page::COLUMN)
    }

    /// A curve for each protocol on the front, and the other settings. Separate fronts show only their entries.
    fn curves(&self) -> Vec<Curve> {
        if !self.parts().is_empty() {
            return self
                .parts()
                .iter()
                .flat_map(|part| part.entry_curves(&format!("on {}", part.networks[0]), false))
                .collect();
        }
        let mut curves = self.entry_curves("tuned", true);
        curves.push(self.curve(format!("{} as given", self.defaults.worst.protocol()), [&self.defaults], false));
        curves.push(self.curve("the nearest".to_owned(), &self.nearest, true));
        curves
    }

    fn entry_curves(&self, remark: &str, is_noted: bool) -> Vec<Curve> {
        let protocol = |entry: &Shown| parameters::protocol(&entry.worst).name;
        let protocols: IndexSet<String> = self.entries.iter().map(protocol).collect();
        let of_protocol = |name: &String| {
            self.curve(
                format!("{name}, {remark}"),
                self.entries.iter().filter(|entry| protocol(entry) == *name),
                is_noted,
            )
        };
        protocols.iter().map(of_protocol).collect()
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
                let spec = parameters::protocol(&shown.worst);
                let parts = [("k", "k", facts.k()), ("repeats", "r", facts.repeats())].map(|(key, short, resolved)| {
                    let value = spec.text(key).map(String::from).or(resolved.map(|value| value.to_string()));
                    value.map(|value| format!("{short}={value}"))
                });
                curve = curve.note(price.cost, price.time, Vec::from_iter(parts.into_iter().flatten()).join(", "));
            }
        }
        if curve.points.len() > 1 { curve.joined() } else { curve }
    }
}

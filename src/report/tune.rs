//! A front of tuned settings, as text, JSON and a plot.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use super::digits::{aligned, percentile, probability, range};
use super::plot::chart::{Chart, Curve, Mark, Point};
use super::text::{describe_network, entry};
use super::{Picture, Report};
use crate::stats::Confidence;
use crate::study::{Front, Measurement};
use crate::text::words::{counted, grouped, printable};

impl Front {
    /// Everything in the text, as one JSON object. Each setting is the object of a [`Report`].
    pub fn to_json(&self) -> String {
        let object = |measured: &Measurement| Report::new(measured).object();
        let object = json!({
            "target": self.target,
            "quantile": self.quantile,
            "max_energy": self.most[0],
            "max_time": self.most[1],
            "seed": self.seed,
            "front": self.entries.iter().map(object).collect::<Vec<Value>>(),
            "defaults": object(&self.defaults),
            "nearest": self.nearest.as_ref().map(object),
            "candidates": self.candidates,
            "partial": self.partial,
            "execution": {"seconds": self.seconds},
        });
        object.to_string()
    }

    /// Time against energy, for the front and the defaults.
    pub fn plot(&self) -> Picture {
        let point = |measured: &Measurement| {
            let [energy, time] = self.cost(measured);
            let meets =
                measured.rare_bounds().unwrap_or(measured.failure_rate(Confidence::default())).high <= self.target;
            Some(Point {
                x: energy? as f64,
                y: time? as f64,
                bar: None,
                mark: if meets { Mark::Solid } else { Mark::Hollow },
            })
        };
        let curve = |label: String, settings: &[Measurement]| {
            let points: Vec<Point> = settings.iter().filter_map(point).collect();
            let line = points.iter().filter(|_| settings.len() > 1).map(|point| (point.x, point.y)).collect();
            (!points.is_empty()).then(|| Curve { label, line, points, ..Curve::default() })
        };
        let curves = [
            curve("tuned".to_owned(), &self.entries),
            curve(format!("{} as given", self.defaults.protocol()), std::slice::from_ref(&self.defaults)),
            curve("the nearest".to_owned(), self.nearest.as_slice()),
        ];
        let statistic = percentile(self.quantile);
        let channel = self.defaults.channel();
        let channel = if channel.is_default() { String::new() } else { format!("; {channel}") };
        let mut chart = Chart {
            title: "Time against energy".to_owned(),
            subtitle: format!(
                "{}{channel}; failure rate at most {}",
                self.defaults.network(),
                probability(self.target)
            ),
            labels: [
                format!("{statistic} energy (most transmissions by one station)"),
                format!("{statistic} time (rounds)"),
            ],
            curves: curves.into_iter().flatten().collect(),
            meanings: vec![(Mark::Hollow, "not shown to meet that rate".to_owned())],
            ..Chart::default()
        };
        chart.log = [0, 1].map(|axis| chart.is_wide(axis, 8.0));
        chart.draw()
    }

    fn cost(&self, measured: &Measurement) -> [Option<u64>; 2] {
        [measured.energy(), Some(measured.time())].map(|histogram| histogram?.quantile(self.quantile))
    }

    fn row(&self, role: &str, measured: &Measurement) -> Vec<String> {
        let [energy, time] = self.cost(measured).map(|value| value.map_or("-".to_owned(), grouped));
        let spec = printable(measured.protocol()).into_owned();
        let rate = measured.rare.map_or_else(|| range(measured.failure_rate(Confidence::default())), super::rare::cell);
        vec![role.to_owned(), spec, energy, time, rate, grouped(measured.trials())]
    }
}

impl fmt::Display for Front {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let statistic = percentile(self.quantile);
        describe_network(f, &self.defaults.description)?;
        let limit = |(name, most): (&str, Option<u64>)| Some(format!(", {name} at most {}", grouped(most?)));
        let limits: String = ["energy", "time"].into_iter().zip(self.most).filter_map(limit).collect();
        entry(f, "target", format_args!("failure rate at most {}{limits}", probability(self.target)))?;
        let settings = counted(self.candidates, "setting");
        let partial = if self.partial { " (PARTIAL)" } else { "" };
        entry(
            f,
            "search",
            format_args!(
                "{settings}{partial} in {:.1} s; the figures are from fresh trials with seed {}",
                self.seconds, self.seed
            ),
        )?;
        if self.entries.is_empty() && !self.partial {
            entry(f, "result", "no setting was found that meets the target")?;
        }
        let header = [
            "",
            "protocol",
            &format!("{statistic} energy"),
            &format!("{statistic} time"),
            if self.defaults.rare.is_some() { "failure rate by rare" } else { "failure rate (95%)" },
            "trials",
        ];
        let mut rows = vec![header.map(String::from).to_vec()];
        rows.extend(self.entries.iter().map(|measured| self.row("front", measured)));
        rows.extend(self.nearest.iter().map(|measured| self.row("nearest", measured)));
        rows.push(self.row("defaults", &self.defaults));
        write!(f, "\n{}", aligned(&rows, 2))
    }
}

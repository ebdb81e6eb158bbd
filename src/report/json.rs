//! The `run` object. Its keys are a promise: add to them, and never change one.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Map, Value, json};

use super::{Report, units};
use crate::engine::STREAMS_VERSION;
use crate::stats::Figure;
use crate::stats::{Histogram, Interval, Meters};
use crate::store::Gap;

/// Writes a report's outline with its histograms. The histograms are written directly, because as a tree of JSON values
/// they would take fifteen times their memory.
pub(super) struct RunObject<'a>(pub &'a Report<'a>);

impl Serialize for RunObject<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let outline = self.0.outline();
        let mut object = serializer.serialize_map(None)?;
        for (key, value) in outline.as_object().into_iter().flatten() {
            let figure = Figure::NAMES.contains(&key.as_str()).then(|| key.parse().ok()).flatten();
            let histogram = figure.and_then(|figure| self.0.measurement.histogram(figure));
            match value.as_object().zip(histogram) {
                Some((outline, histogram)) => object.serialize_entry(key, &FigureObject { outline, histogram })?,
                None => object.serialize_entry(key, value)?,
            }
        }
        object.end()
    }
}

struct FigureObject<'a> {
    outline: &'a Map<String, Value>,
    histogram: &'a Histogram,
}

impl Serialize for FigureObject<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        for (key, value) in self.outline {
            match key.as_str() {
                "histogram" => object.serialize_entry(key, self.histogram.counts())?,
                _ => object.serialize_entry(key, value)?,
            }
        }
        object.end()
    }
}

impl Report<'_> {
    /// Everything in the report, as one JSON object.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&RunObject(self)).expect("plain data is JSON")
    }

    /// The `run` object with `null` for each figure's histogram, which can have millions of pairs.
    pub(super) fn outline(&self) -> Value {
        let measured = self.measurement;
        let tail = |&time: &u64| {
            let count = measured.beyond(Figure::Time, time);
            let interval = measured.tail(time, self.confidence);
            json!({"time": time, "count": count, "estimate": interval.estimate, "low": interval.low, "high": interval.high})
        };
        let gap = |gap: &_| {
            let Gap { seed, sample, trials } = gap;
            json!({"seed": seed, "sample": sample, "from": trials.start, "to": trials.end})
        };
        let joules = self
            .joules()
            .map(|[sending, listening, both]| json!({"transmitting": sending, "listening": listening, "total": both}));
        let coverage = self.short_of_coverage().map(|(share, Interval { estimate, low, high, .. })| {
            json!({"share": share, "count": measured.trials_short_of(share), "estimate": estimate, "low": low, "high": high})
        });
        let mut object = json!({
            "network": measured.description.network,
            "channel": measured.description.channel,
            "protocol": measured.description.protocol,
            "versions": {"network": measured.versions.network, "protocol": measured.versions.protocol},
            "newest": measured.is_newest(),
            "seed": measured.seed(),
            "seeds": measured.request.seeds.iter().map(|&(seed, _)| seed).collect::<Vec<_>>(),
            "samples": if measured.description.network.is_redrawn() {
                measured.trials()
            } else {
                measured.samples().len().max(1) as u64
            },
            "streams": STREAMS_VERSION,
            "trials": measured.trials(),
            "partial": measured.is_partial(),
            "missing": measured.request.missing.iter().map(gap).collect::<Vec<_>>(),
            "failures": measured.failures(),
            "confidence": self.confidence.level(),
            "failure_rate": self.failure_rate(),
            "drawn": self.drawn().map(|drawn| drawn.object()),
            "rare": measured.rare,
            "tails": self.tails.iter().map(tail).collect::<Vec<_>>(),
            "failed_trials": measured.failed_trials(),
            "slowest_trial": measured.slowest_trial(),
        });
        // A figure that this kind of protocol can have is there even if it was not counted.
        let possible = Meters { energy: true, listening: true, ..measured.meters() };
        for figure in Figure::all().filter(|&figure| possible.count(figure)) {
            object[figure.name()] = self.figure(figure).into();
        }
        if possible.program {
            object["cut_off"] = measured.cut_off_trials().into();
        }
        let rest = json!({
            "coverage": coverage,
            "round_seconds": self.units.round,
            "power_watts": self.units.power,
            "joules_per_station": joules,
            "warnings": measured.description.warnings,
            "execution": measured.execution,
        });
        self.versus().into_iter().for_each(|versus| object["versus"] = versus);
        rest.as_object().into_iter().flatten().for_each(|(key, value)| object[key] = value.clone());
        object
    }

    fn figure(&self, figure: Figure) -> Option<Value> {
        let measured = self.measurement;
        let histogram = measured.histogram(figure)?;
        let mut object = json!({
            "mean": histogram.mean(),
            "standard_error": measured.standard_error(figure),
            "min": histogram.min(),
            "median": histogram.quantile(0.5),
            "p99": histogram.quantile(0.99),
            "p999": histogram.quantile(0.999),
            "max": histogram.max(),
            "histogram": null,
        });
        if !measured.is_even() {
            object["weights"] = histogram.weighted().map(|(_, weight)| weight).collect();
        }
        for unit in units::of(figure, self.units) {
            object[unit.name] = units::object(measured, figure, histogram, unit);
        }
        if figure.definition().sum_key.is_some() {
            object["mean_per_station"] = measured.mean_per_station(figure).into();
        }
        if figure == Figure::Count {
            object["share_delivered"] = measured.share_delivered().into();
        }
        if figure == Figure::Missed {
            object["share_reached"] = measured.share_reached().into();
        }
        Some(object)
    }
}

//! A window's exact probability, beside the engine's estimate.

use serde_json::json;

use super::digits;
use crate::stats::Confidence;
use crate::study::{Measurement, Window};
use crate::text::words::{counted, grouped};

impl Window {
    /// The probability as text for people. `measured` is a run of this window's [`task`](Self::task).
    pub fn to_text(&self, measured: Option<&Measurement>) -> String {
        let p = self.no_single();
        let log = self.log10_no_single();
        let exact = match log {
            f64::NEG_INFINITY => "0".to_owned(),
            -3.0.. => format!("{p:.*}", (8.0 - log.floor()) as usize),
            -300.0.. => format!("{p:.8e}"),
            _ => format!("10^{log:.6}"),
        };
        let stations = counted(self.stations, "station");
        let rounds = counted(self.k, "round");
        let estimate = measured.filter(|measured| measured.trials() > 0).map(|measured| {
            let range = digits::range(measured.failure_rate(Confidence::default()));
            let events = grouped(measured.failures());
            format!("estimate     {range} at 95%, from {events} in {}\n", counted(measured.trials(), "trial"))
        });
        format!(
            "window       {}, {stations}, {rounds}\nno single    {exact}\n{}",
            self.law,
            estimate.unwrap_or_default()
        )
    }

    /// The probability as one JSON object. `measured` is a run of this window's `task`.
    pub fn to_json(&self, measured: Option<&Measurement>) -> String {
        let object = json!({
            "law": self.law.to_string(),
            "stations": self.stations,
            "k": self.k,
            "no_single": self.no_single(),
            "log10_no_single": self.log10_no_single(),
            "trials": measured.map(Measurement::trials),
            "failures": measured.map(Measurement::failures),
            "failure_rate": measured.map(|measured| measured.failure_rate(Confidence::default())),
        });
        object.to_string()
    }
}

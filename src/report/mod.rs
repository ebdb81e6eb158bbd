//! Measurements and traces as text, JSON, CSV, HdrHistograms, plots and HTML. It may use every folder but `cli`.

mod cells;
mod commands;
mod csv;
mod digits;
mod hdr;
mod html;
mod html_plots;
mod json;
mod links;
mod markup;
mod network;
mod notebook;
mod order;
mod parameters;
mod pivot;
pub(crate) mod plot;
mod protocol;
mod rare;
mod rare_rate;
mod renaming;
mod samples;
mod stations;
mod summary;
mod table;
mod text;
mod trace;
mod tune;
mod units;
mod versions;
mod versus;
mod window;

use std::io::{self, Write};
use std::str::FromStr;

use crate::rare::Guarantee;
use crate::stats::{Confidence, Interval, Threshold, Verdict};
use crate::study::Measurement;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::units::{HasUnits, Units};
use crate::text::values::{count, share};
pub use network::NetworkReport;
pub use plot::{Fits, Picture, Plot, PlotKind, Style};
pub use protocol::ProtocolReport;
pub use stations::Colouring;
pub use summary::Summary;
pub(crate) use table::column_keys;

/// A measurement with its intervals. It prints as text for people, and [`to_json`](Self::to_json) is for programs.
///
/// ```
/// use radiocast::{Network, Report, Run, Task};
///
/// let task = Task::new(Network::load("chain:d=10")?, &"decay".parse()?)?;
/// let measurement = Run::new(&task).trials(1000).execute()?;
/// println!("{}", Report::new(&measurement).tail(300));
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<'a> {
    measurement: &'a Measurement,
    confidence: Confidence,
    tails: Vec<u64>,
    threshold: Option<Threshold>,
    coverage: Option<f64>,
    units: Units,
    /// The task that this one is compared with, in a summary that has a baseline.
    baseline: Option<&'a Measurement>,
}

const COVERAGE_HELP: &str = "Also give the chance of reaching less than this share of the stations, such as 0.95";

/// The failure rate, and how it stands against the threshold, which is 1/n by default.
#[derive(serde::Serialize)]
struct FailureRate {
    #[serde(flatten)]
    interval: Interval,
    method: &'static str,
    threshold: f64,
    verdict: Verdict,
    trials_to_decide: Option<u64>,
}

impl HasUnits for Report<'_> {
    fn units(&mut self) -> &mut Units {
        &mut self.units
    }
}

impl Settings for Report<'_> {
    fn settings() -> Vec<Setting<Self>> {
        let own = [
            setting!("tail" "T", count => Self::tail,
                "Also give P(time > T), counting a failed trial as endless; may be repeated")
            .repeatable(),
            setting!("coverage" "SHARE", share => Self::coverage, COVERAGE_HELP),
            setting!("confidence" "LEVEL", Confidence::from_str => Self::confidence,
                "The level of the two-sided Clopper-Pearson intervals [default: 0.95]"),
            setting!("threshold" "RATE", Threshold::from_str => Self::threshold,
                "Judge the failure rate against this, as 2/n or 0.1%. It stops only a sweep, and never a run [default: 1/n]"),
        ];
        own.into_iter().chain(Self::unit_settings()).collect()
    }
}

impl<'a> Report<'a> {
    /// A report with 95% intervals and no tail probability.
    pub fn new(measurement: &'a Measurement) -> Self {
        Self {
            measurement,
            confidence: Confidence::default(),
            tails: Vec::new(),
            threshold: None,
            coverage: None,
            baseline: None,
            units: Units::default().or_round(measurement.description.protocol.round_seconds()),
        }
    }

    /// The level of all intervals.
    pub fn confidence(mut self, confidence: Confidence) -> Self {
        self.confidence = confidence;
        self
    }

    /// What the verdict holds the failure rate against, in place of 1/n.
    pub fn threshold(mut self, threshold: Threshold) -> Self {
        self.threshold = Some(threshold);
        self
    }

    /// Adds P(time > `time`).
    pub fn tail(mut self, time: u64) -> Self {
        self.tails.push(time);
        self
    }

    /// Adds the chance of reaching less than this share of the stations.
    pub fn coverage(mut self, share: f64) -> Self {
        self.coverage = Some(share);
        self
    }

    /// Adds times in seconds to the report, given the length of one round in seconds.
    pub fn round(self, seconds: f64) -> Self {
        self.with_units(|units| units.round = Some(seconds))
    }

    /// Adds energy in joules to the report, given the radio's power in watts while it transmits and while it listens.
    /// The length of a [round](Self::round) must be set too.
    pub fn power(self, transmitting: f64, listening: f64) -> Self {
        self.with_units(|units| units.power = Some([transmitting, listening]))
    }

    fn short_of_coverage(&self) -> Option<(f64, Interval)> {
        self.coverage.and_then(|share| Some((share, self.measurement.short_of(share, self.confidence)?)))
    }

    /// Writes the exact counts as CSV, with the columns `figure`, `value` and `count`.
    pub fn write_counts(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(out, "figure,value,count")?;
        for (figure, histogram) in self.measurement.exported_figures() {
            histogram.counts().iter().try_for_each(|(value, count)| writeln!(out, "{figure},{value},{count}"))?;
        }
        out.flush()
    }

    fn judged_rate(&self) -> (Interval, Verdict) {
        let interval = self.measurement.failure_rate(self.confidence);
        (interval, interval.against(self.threshold_rate()))
    }

    /// The verdict of a stored rate from `rare`, if its bounds are certain and decide.
    fn verdict_by_rare(&self) -> Option<String> {
        let found = self.measurement.rare?.failure_rate;
        let is_certain = !matches!(found.guarantee, Guarantee::Confidence | Guarantee::None);
        let side = match found.interval().against(self.threshold_rate()) {
            Verdict::Below if is_certain => "below",
            Verdict::Above if is_certain => "above",
            _ => return None,
        };
        Some(format!("{side} {}, by rare", self.against()))
    }

    fn threshold_rate(&self) -> f64 {
        self.against().for_stations(self.measurement.description.network.stations)
    }

    fn failure_rate(&self) -> FailureRate {
        let measured = self.measurement;
        let (interval, verdict) = self.judged_rate();
        let threshold = self.threshold_rate();
        let can_tell =
            verdict == Verdict::Undecided && measured.request.rule.is_none() && measured.samples().is_empty();
        let needed = can_tell.then(|| measured.failure_counts().trials_to_decide(threshold, self.confidence));
        FailureRate { interval, method: measured.method(), threshold, verdict, trials_to_decide: needed.flatten() }
    }

    fn against(&self) -> Threshold {
        self.threshold
            .or(self.measurement.request.rule.as_ref().and_then(|rule| rule.given_threshold()))
            .unwrap_or_default()
    }
}

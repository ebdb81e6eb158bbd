//! What the trials of a task showed.

use std::sync::Arc;

use crate::channel::Channel;
use crate::engine::{Meters, Tally};
use crate::network::MapBase;
use crate::rare::{Guarantee, Probability};
use crate::stats::{Confidence, Histogram, Interval, Rate, StoppingRule, clustered};
use crate::store::row::RareRate;
use crate::store::{ByInput, Description, ExecutionFacts, Gap, Version};

/// The exact counts from the trials of one task. [`Report`](crate::Report) prints them.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub(crate) description: Description,
    /// The task's name in a result file.
    pub(crate) id: Option<String>,
    /// For each input of which the result files have several versions, the version that it was run with.
    pub(crate) versions: ByInput<Version>,
    /// Each seed, and what was asked of it on one network.
    pub(crate) planned: Vec<(u64, StoppingRule)>,
    /// All the trials that were meant to be run.
    pub(crate) requested: u64,
    pub(crate) missing: Vec<Gap>,
    /// The rule, if one looked at the results to end the trials.
    pub(crate) rule: Option<StoppingRule>,
    /// For a family with `samples`, each network's own.
    pub(crate) members: Vec<Measurement>,
    pub(crate) rare: Option<RareRate>,
    /// For a case of a network, what a map of all shows.
    pub(crate) ground: Option<Arc<MapBase>>,
    /// Whether that is stored with another case, and so need not be with this one.
    pub(crate) borrows_ground: bool,
    pub(crate) execution: Option<ExecutionFacts>,
    trials: u64,
    failures: u64,
    time: Histogram,
    termination: Histogram,
    energy: Option<Histogram>,
    missed: Option<Histogram>,
    transmissions: u128,
    listening: Option<Histogram>,
    listened: u128,
    first_failures: Vec<u64>,
    slowest: Option<u64>,
}

/// One of the figures that have a histogram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Figure {
    /// See [`Measurement::time`].
    #[default]
    Time,
    /// See [`Measurement::termination`].
    Termination,
    /// See [`Measurement::energy`].
    Energy,
    /// See [`Measurement::missed`].
    Missed,
    /// See [`Measurement::listening`].
    Listening,
}

impl Figure {
    /// Those that tables and exports have unasked.
    pub(crate) const ALL: [Self; 3] = [Self::Time, Self::Termination, Self::Energy];

    pub(crate) const NAMES: [&str; 5] = ["time", "termination", "energy", "missed", "listening"];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

impl std::fmt::Display for Figure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

impl std::str::FromStr for Figure {
    type Err = crate::error::Error;

    fn from_str(name: &str) -> crate::error::Result<Self> {
        crate::text::words::named(
            "figure",
            name,
            &[Self::Time, Self::Termination, Self::Energy, Self::Missed, Self::Listening]
                .map(|figure| (figure.name(), figure)),
        )
    }
}

impl Measurement {
    pub(crate) fn new(
        description: Description,
        planned: Vec<(u64, StoppingRule)>,
        tally: &Tally,
        meters: Meters,
    ) -> Self {
        Self {
            description,
            id: None,
            versions: ByInput::default(),
            planned,
            requested: tally.trials,
            missing: Vec::new(),
            rule: None,
            members: Vec::new(),
            rare: None,
            ground: None,
            borrows_ground: false,
            execution: None,
            trials: tally.trials,
            failures: tally.failures,
            time: tally.time.histogram(),
            termination: tally.termination.histogram(),
            energy: meters.energy.then(|| tally.energy.histogram()),
            listening: meters.listening.then(|| tally.listening.histogram()),
            listened: tally.listened,
            missed: tally.missed_histogram(),
            transmissions: tally.transmissions,
            first_failures: tally.first_failures.clone(),
            slowest: tally.slowest.map(|(_, index)| index),
        }
    }

    /// The counts that it was made from.
    pub(crate) fn tally(&self) -> Tally {
        let counter = |histogram: &Histogram| histogram.counts().iter().copied().collect();
        Tally {
            trials: self.trials,
            failures: self.failures,
            time: counter(&self.time),
            termination: counter(&self.termination),
            energy: self.energy.as_ref().map(counter).unwrap_or_default(),
            missed: self.missed.iter().flat_map(Histogram::counts).copied().filter(|&(missed, _)| missed > 0).collect(),
            transmissions: self.transmissions,
            listening: self.listening.as_ref().map(counter).unwrap_or_default(),
            listened: self.listened,
            first_failures: self.first_failures.clone(),
            slowest: self.time.max().zip(self.slowest),
            stations: Vec::new(),
        }
    }

    /// The spec or the path of the network.
    pub fn network(&self) -> &str {
        &self.description.network.name
    }

    /// The channel.
    pub fn channel(&self) -> &Channel {
        &self.description.channel
    }

    /// The spec of the protocol.
    pub fn protocol(&self) -> &str {
        &self.description.protocol.spec
    }

    /// The number of trials that were run.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// Whether some of the trials that were asked for have not been run.
    pub fn is_partial(&self) -> bool {
        self.trials < self.requested
    }

    /// An error if the trials ended early because their histograms outgrew the memory. Those that were run are all here.
    pub fn check_memory(&self) -> crate::error::Result<()> {
        let outgrown = self.execution.as_ref().and_then(|facts| facts.outgrown_bytes);
        outgrown.map_or(Ok(()), |bytes| Err(super::counts_room::outgrown(bytes as f64)))
    }

    /// The trials in which every schedule ended and some live station was uninformed.
    pub fn failures(&self) -> u64 {
        self.failures
    }

    /// The interval for the failure rate: Clopper-Pearson's for a fixed number of trials, a confidence sequence
    /// after a stopping rule, and over a family's samples a bound on the family's mean that assumes nothing.
    pub fn failure_rate(&self, confidence: Confidence) -> Interval {
        self.interval(Self::failures, confidence)
    }

    /// For a family with `samples=K`, the interval for the failure rate on the K networks that were drawn.
    pub fn drawn_failure_rate(&self, confidence: Confidence) -> Option<Interval> {
        (!self.members.is_empty()).then(|| self.interval_as_drawn(Self::failures, confidence))
    }

    /// Of those networks, the one that failed most often. `None` if none failed.
    pub fn worst_sample(&self) -> Option<&Self> {
        let failed = self.members.iter().rev().filter(|member| member.failures > 0);
        failed.max_by(|a, b| a.failure_share().total_cmp(&b.failure_share()))
    }

    pub(crate) fn failure_share(&self) -> f64 {
        self.weighted_sum(|part| part.failures as f64) / self.trials.max(1) as f64
    }

    /// That from [`Rare`](crate::Rare) if there is one, and else that of the trials.
    pub(crate) fn failure_estimate(&self) -> f64 {
        self.rare_failure_rate().map_or(self.failure_share(), |rate| rate.estimate)
    }

    /// The failure rate from [`Rare`](crate::Rare), if a sweep or a tuning has worked it out and found enough for an
    /// estimate. See [`rare_guarantee`](Self::rare_guarantee) before you rely on its bounds.
    pub fn rare_failure_rate(&self) -> Option<Interval> {
        self.rare.map(|rare| rare.failure_rate).filter(|rate| rate.resolved).map(Probability::interval)
    }

    /// The same, also without an estimate, if its bounds are guaranteed.
    pub fn rare_bounds(&self) -> Option<Interval> {
        self.rare.map(|rare| rare.failure_rate).filter(|rate| rate.is_guaranteed()).map(Probability::interval)
    }

    /// What stands behind those bounds. It is [`Guarantee::None`] for an estimate that an earlier release stored.
    pub fn rare_guarantee(&self) -> Option<Guarantee> {
        self.rare.map(|rare| rare.failure_rate.guarantee)
    }

    /// The interval from the trials for P(time > `time`). A failed trial takes for ever.
    pub fn tail(&self, time: u64, confidence: Confidence) -> Interval {
        self.interval(|measured| measured.beyond(Figure::Time, time), confidence)
    }

    /// Of the successful trials: the round in which the last station was informed, plus 1.
    pub fn time(&self) -> &Histogram {
        &self.time
    }

    /// Of all trials: the rounds until the last informed station's last phase had ended.
    pub fn termination(&self) -> &Histogram {
        &self.termination
    }

    /// Of all trials: the most transmissions by one station over its whole schedule. `None` if not counted.
    pub fn energy(&self) -> Option<&Histogram> {
        self.energy.as_ref()
    }

    /// Transmissions a station, averaged over all stations and trials. `None` if not counted.
    pub fn mean_energy(&self) -> Option<f64> {
        (self.energy.is_some() && self.trials > 0).then(|| self.per_station(|part| part.transmissions))
    }

    /// Of all trials: the most rounds for which one station listened. `None` if not counted.
    pub fn listening(&self) -> Option<&Histogram> {
        self.listening.as_ref()
    }

    /// The rounds for which a station listened, averaged over all stations and trials. `None` if not counted.
    pub fn mean_listening(&self) -> Option<f64> {
        (self.listening.is_some() && self.trials > 0).then(|| self.per_station(|part| part.listened))
    }

    pub(crate) fn meters(&self) -> Meters {
        Meters { energy: self.energy.is_some(), listening: self.listening.is_some() }
    }

    fn station_trials(&self) -> f64 {
        self.weighted_sum(|part| part.description.network.stations as f64 * part.trials as f64)
    }

    fn per_station(&self, count: impl Fn(&Self) -> u128) -> f64 {
        self.weighted_sum(|part| count(part) as f64) / self.station_trials()
    }

    /// Of all trials: the live stations that were never informed. `None` if failed trials were stored without it.
    pub fn missed(&self) -> Option<&Histogram> {
        self.missed.as_ref()
    }

    /// The share of all stations that were not missed, averaged over the trials. A dead station is not missed.
    pub fn share_reached(&self) -> Option<f64> {
        Some(1.0 - self.missed()?.mean()? * self.trials as f64 / self.station_trials())
    }

    /// The interval for the chance that a trial reaches less than this share of the stations.
    pub fn short_of(&self, share: f64, confidence: Confidence) -> Option<Interval> {
        self.missed().map(|_| self.interval(|measured| measured.trials_short_of(share), confidence))
    }

    pub(crate) fn trials_short_of(&self, share: f64) -> u64 {
        if !self.members.is_empty() {
            return self.members.iter().map(|member| member.trials_short_of(share)).sum();
        }
        let stations = self.description.network.stations;
        // 0.55 times 100 comes out just above 55.
        let needed = (share * stations as f64 * (1.0 - 1e-14)).ceil() as u64;
        stations.checked_sub(needed).map_or(self.trials, |spare| self.beyond(Figure::Missed, spare))
    }

    /// The indices of the first few failed trials, for [`Trace`](crate::Trace). Empty if seeds or samples are pooled.
    pub fn failed_trials(&self) -> &[u64] {
        &self.first_failures
    }

    /// The index of the slowest successful trial; of equally slow ones, the first. `None` if pooled.
    pub fn slowest_trial(&self) -> Option<u64> {
        self.slowest
    }

    /// For a family with `samples`, the measurement on each of its networks.
    pub fn samples(&self) -> &[Self] {
        &self.members
    }

    /// False if the result files also hold a later version of its network's file or of its protocol's, or may do so.
    pub fn is_newest(&self) -> bool {
        self.versions.values().all(|version| version.newest)
    }

    /// The seed, unless several are pooled.
    pub(crate) fn seed(&self) -> Option<u64> {
        if let [(seed, _)] = self.planned[..] { Some(seed) } else { None }
    }

    pub(crate) fn histogram(&self, figure: Figure) -> Option<&Histogram> {
        [Some(&self.time), Some(&self.termination), self.energy(), self.missed(), self.listening()][figure as usize]
    }

    pub(super) fn histogram_mut(&mut self, figure: Figure) -> Option<&mut Histogram> {
        match figure {
            Figure::Time => Some(&mut self.time),
            Figure::Termination => Some(&mut self.termination),
            Figure::Energy => self.energy.as_mut(),
            Figure::Missed => self.missed.as_mut(),
            Figure::Listening => self.listening.as_mut(),
        }
    }

    /// The figures that were counted.
    pub(crate) fn figures(&self) -> impl Iterator<Item = (Figure, &Histogram)> {
        Figure::ALL.into_iter().chain([Figure::Listening]).filter_map(|figure| Some((figure, self.histogram(figure)?)))
    }

    /// The same with `missed`, on any channel but the paper's. On that one, readers count on the figures they asked for.
    pub(crate) fn exported_figures(&self) -> impl Iterator<Item = (Figure, &Histogram)> {
        let is_real = !self.channel().is_default() || self.description.network.mean_delivery.is_some();
        self.figures().chain(self.missed().filter(|_| is_real).map(|missed| (Figure::Missed, missed)))
    }

    /// The trials in which a figure was above `value`.
    pub(crate) fn beyond(&self, figure: Figure, value: u64) -> u64 {
        let endless = if figure == Figure::Time { self.failures } else { 0 };
        endless + self.histogram(figure).map_or(0, |histogram| histogram.above(value))
    }

    /// The interval for the probability of what `events` counts, by the method that the trials call for.
    pub(crate) fn interval(&self, events: impl Fn(&Self) -> u64, confidence: Confidence) -> Interval {
        let rate = |measured: &Self| Rate::of(events(measured), measured.trials);
        match (&self.members[..], &self.rule) {
            ([], None) => rate(self).interval(confidence),
            ([], Some(_)) => rate(self).anytime_interval(confidence),
            (members, _) => clustered::of_population(&members.iter().map(rate).collect::<Vec<_>>(), confidence),
        }
    }

    /// The same, but with samples for those networks alone, and not for their family.
    pub(crate) fn interval_as_drawn(&self, events: impl Fn(&Self) -> u64, confidence: Confidence) -> Interval {
        let rates: Vec<Rate> = self.members.iter().map(|member| Rate::of(events(member), member.trials)).collect();
        if rates.is_empty() { self.interval(events, confidence) } else { clustered::of_these(&rates, confidence) }
    }

    /// Bounds on a quantile: the values at which the interval for the share of trials up to them first reaches `q`, and
    /// first lies above it. `None` if the trials are too few to bound it on both sides.
    pub(crate) fn quantile_bounds(&self, figure: Figure, q: f64, confidence: Confidence) -> Option<(u64, u64)> {
        let histogram = self.histogram(figure)?;
        // `None` stands for a value below all.
        let up_to = |value: Option<u64>| {
            if !self.is_even() {
                return self.uneven_share_up_to(figure, value, q, confidence);
            }
            let events = value.map_or(0, |value| histogram.total() - histogram.above(value));
            let rate = Rate::of(events, histogram.total());
            if self.rule.is_some() { rate.anytime_interval(confidence) } else { rate.interval(confidence) }
        };
        let values = histogram.counts();
        let low = values.get(values.partition_point(|&(value, _)| up_to(Some(value)).high < q))?;
        let high = values.get(values.partition_point(|&(value, _)| up_to(Some(value)).low < q))?;
        (up_to(None).high < q).then_some((low.0, high.0))
    }

    pub(crate) fn method(&self) -> &'static str {
        match (&self.members[..], &self.rule) {
            ([], None) => "clopper-pearson",
            ([], Some(_)) => "confidence-sequence",
            _ => "betting",
        }
    }

    /// Of a figure's mean.
    pub(crate) fn standard_error(&self, figure: Figure) -> Option<f64> {
        if self.members.is_empty() {
            return self.histogram(figure)?.standard_error();
        }
        let sum_and_size = |(member, weight): (&Self, f64)| {
            let histogram = member.histogram(figure)?;
            let size = weight * histogram.total() as f64;
            Some((histogram.mean()? * size, size))
        };
        clustered::standard_error(&self.weighted_parts().filter_map(sum_and_size).collect::<Vec<_>>())
    }
}

//! Searches a protocol's constants for the front of energy against time. `docs/tuning.md` has the method.

mod cost;
mod execute;
mod front;
mod judge;
mod panel;
mod reach;
mod search;
mod space;

use std::str::FromStr;
use std::sync::Arc;

use super::Execution;
use crate::channel::Channel;
use crate::error::{Result, refuse};
use crate::network::Network;
use crate::protocol::Protocol;
use crate::stats::Threshold;
use crate::text::mention::{HasNotes, with_flags};
use crate::text::setting::{Setting, Settings, setting};
use crate::text::units::{HasUnits, Units};
use crate::text::values::{count, number, positive, share, trial_count, yes_or_no};
pub use cost::Cost;
use cost::Limits;
pub(crate) use cost::Statistic;
pub use front::Front;
pub(crate) use panel::Shown;
pub(crate) use reach::Shortfall;
use space::Varied;

const USUAL_QUANTILE: f64 = 0.99;

/// The built-in protocols that have something to search, and need no plan of the network. The likely best go first.
const BUILT_IN: [&str; 10] = ["bb", "flood", "trickle", "gd", "green", "decay", "ladder", "shared", "stages", "once"];

/// A search for the settings of a protocol that meet a failure rate, at the least energy and time.
/// With [several](Self::of_all) networks or channels, or a [source](crate::NetworkOptions::source) `each`, they must meet it in every case.
///
/// ```
/// use radiocast::{Network, Tune};
///
/// let front = Tune::new(Network::load("grid:n=25")?, &"bb:phi=1".parse()?).max_energy(3).execute()?;
/// assert_eq!(front.entries().len(), 3);
/// println!("{}", front.entries()[2].protocol());
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tune {
    networks: Vec<Arc<Network>>,
    channels: Vec<Channel>,
    protocols: Vec<Protocol>,
    target: Threshold,
    coverage: Option<f64>,
    cost: Cost,
    units: Units,
    statistic: Statistic,
    is_separate: bool,
    limits: Limits,
    varied: Vec<Varied>,
    trials: Option<u64>,
    effort: f64,
    seed: u64,
    execution: Execution,
}

impl HasUnits for Tune {
    fn units(&mut self) -> &mut Units {
        &mut self.units
    }
}

impl Settings for Tune {
    fn settings() -> Vec<Setting<Self>> {
        let own = [
            setting!("failure-rate" "RATE", Threshold::from_str => Self::failure_rate,
                "The failure rate to meet, such as 1/n, 0.1% or 1e-9 [default: 1/n]"),
            setting!("coverage" "SHARE", share => Self::coverage,
                "Count a trial as failed only if it reaches less than this share of the stations, such as 0.95"),
            setting!("cost" "WHAT", Cost::from_str => Self::cost,
                "What to trade against time: peak (the most transmissions by one station), mean (a station's), joules, or for programs awake or packets [default: peak]")
            .words(&Cost::NAMES),
            setting!("max-cost" "X", above_zero => Self::max_cost, "The most of that cost"),
            setting!("quantile" "Q", Statistic::from_str => |tune: Self, statistic| Self { statistic, ..tune },
                "The quantile by which energy and time are judged, or mean [default: 0.99]"),
            setting!("separately" "yes|no", yes_or_no => Self::separately,
                "Give each network a front of its own, in place of one that holds on all").switch("separately", "yes"),
            setting!("max-energy" "N", positive => Self::max_energy,
                "The most transmissions by one station, at that quantile"),
            setting!("max-time" "T", positive => Self::max_time, "The most rounds, at that quantile"),
            setting!("vary" "NAME=LIST", named_values => |tune: Self, (name, values)| tune.vary(name, values),
                "The values to try for a parameter, as in phi=1,2,3; may be repeated")
            .repeatable(),
            setting!("trials" "N", trial_count => Self::trials, "The most trials for one setting [default: 1e7, and fewer on a large network]"),
            setting!("effort" "E", crate::rare::effort => Self::effort,
                "For a rate too low for those trials, the most effort of `rare` for one setting [default: 4]"),
            setting!("seed" "N", count => Self::seed, "The seed of the trials [default: 0]"),
        ];
        own.into_iter().chain(Self::unit_settings()).collect()
    }
}

fn above_zero(text: &str) -> Result<f64> {
    match number(text)? {
        value if value > 0.0 => Ok(value),
        _ => refuse!("it must be above 0"),
    }
}

fn named_values(text: &str) -> Result<(&str, Vec<f64>)> {
    let Some((name, list)) = text.split_once('=') else { refuse!("write a name and numbers, like phi=1,1.5,2") };
    let value = |text: &str| if text == "none" { Ok(f64::INFINITY) } else { number(text) };
    Ok((name, list.split_terminator(',').map(|text| value(text.trim())).collect::<Result<_>>()?))
}

impl Tune {
    /// A search for a failure rate of 1/n, which judges energy and time by their 99th percentiles and has seed 0.
    /// Parameters that the protocol's spec sets stay fixed.
    pub fn new(network: impl Into<Arc<Network>>, protocol: &Protocol) -> Self {
        Self {
            networks: vec![network.into()],
            channels: vec![Channel::default()],
            protocols: vec![protocol.clone()],
            target: Threshold::default(),
            coverage: None,
            cost: Cost::default(),
            units: Units::default(),
            statistic: Statistic::Quantile(USUAL_QUANTILE),
            is_separate: false,
            limits: Limits::default(),
            varied: Vec::new(),
            trials: None,
            effort: 4.0,
            seed: 0,
            execution: Execution::new(),
        }
    }

    /// A search for one front over all these protocols, whose settings must hold on every network and channel. With no
    /// channel it takes the paper's, and with no protocol all built-in ones but `shots` and `planned`.
    pub fn of_all(networks: &[Arc<Network>], channels: &[Channel], protocols: &[Protocol]) -> Result<Self> {
        let [first, ..] = networks else { refuse!("tune needs at least one network") };
        let built_in = BUILT_IN.iter().filter(|_| protocols.is_empty()).map(|name| name.parse());
        let protocols = protocols.iter().cloned().map(Ok).chain(built_in).collect::<Result<Vec<Protocol>>>()?;
        let one = Self::new(first.clone(), &protocols[0]);
        let channels = if channels.is_empty() { one.channels.clone() } else { channels.to_vec() };
        Ok(Self { networks: networks.to_vec(), channels, protocols, ..one })
    }

    /// Tunes for this channel alone, in place of the paper's or any that were given before.
    pub fn channel(mut self, channel: Channel) -> Self {
        self.channels = vec![channel];
        self
    }

    /// Counts a trial as failed only if it reaches less than this share of the stations. A trial's termination then
    /// stands in for its time, or its figure `last` if all the protocols are programs.
    pub fn coverage(mut self, share: f64) -> Self {
        self.coverage = Some(share);
        self
    }

    /// What to trade against time. Joules need a [round](Self::round) and a [power](Self::power).
    pub fn cost(mut self, cost: Cost) -> Self {
        self.cost = cost;
        self
    }

    /// The most that the chosen cost of a setting may be.
    pub fn max_cost(mut self, cost: f64) -> Self {
        self.limits.cost = Some(cost);
        self
    }

    /// Sets the length of a round in seconds, so that times are also given in seconds.
    pub fn round(self, seconds: f64) -> Self {
        self.with_units(|units| units.round = Some(seconds))
    }

    /// Sets the power of the radio in watts, while it transmits and while it listens.
    pub fn power(self, transmitting: f64, listening: f64) -> Self {
        self.with_units(|units| units.power = Some([transmitting, listening]))
    }

    /// The failure rate to meet.
    pub fn failure_rate(mut self, target: Threshold) -> Self {
        self.target = target;
        self
    }

    /// The quantile by which energy and time are judged, from 0.5 to 0.9999.
    pub fn quantile(mut self, q: f64) -> Self {
        self.statistic = Statistic::Quantile(q);
        self
    }

    /// Judges energy and time by their means, in place of a quantile.
    pub fn by_means(mut self) -> Self {
        self.statistic = Statistic::Mean;
        self
    }

    /// Whether each network gets a front of its own. By default there is one front, whose settings hold on all.
    pub fn separately(mut self, is_separate: bool) -> Self {
        self.is_separate = is_separate;
        self
    }

    /// The most that the quantile of energy may be.
    pub fn max_energy(mut self, transmissions: u64) -> Self {
        self.limits.peak = Some(transmissions);
        self
    }

    /// The most that the quantile of time may be.
    pub fn max_time(mut self, rounds: u64) -> Self {
        self.limits.time = Some(rounds);
        self
    }

    /// Gives the values to try for a parameter. If several parameters are varied, every combination is tried.
    pub fn vary(mut self, parameter: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.varied.push((parameter.trim().to_lowercase(), values.into_iter().collect()));
        self
    }

    /// The most trials for one setting: by default 10,000,000, or fewer on a large network.
    /// With fewer, the entries keep a wider margin.
    pub fn trials(mut self, trials: u64) -> Self {
        self.trials = Some(trials);
        self
    }

    fn allowed_trials(&self) -> u64 {
        self.trials.unwrap_or(10_000_000)
    }

    /// A target that the trials cannot confirm is confirmed by the upper bound of [`Rare`](crate::Rare). This sets the
    /// most [effort](crate::Rare::effort) of that bound for one setting, which is 4 by default. With less effort, the
    /// entries keep a wider margin.
    pub fn effort(mut self, effort: f64) -> Self {
        self.effort = effort;
        self
    }

    /// The seed of the trials that confirm the front. The seed of the search's own trials is derived from it.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The engine, the threads, and a handle to stop the work.
    pub fn execution(mut self, execution: Execution) -> Self {
        self.execution = execution;
        self
    }

    /// The notes on the networks, and a warning if the failure rate to meet looks like a slip.
    pub fn warnings(&self) -> Vec<String> {
        self.marked_notes().iter().map(|note| with_flags(note)).collect()
    }

    /// Why a setting, given by its name, has no effect on this search. `None` if it may have one.
    pub fn ignores(&self, setting: &str) -> Option<&'static str> {
        let target =
            self.networks.iter().map(|network| self.target.for_stations(network.stations() + 1)).fold(1.0, f64::min);
        if setting == "separately" && self.networks.len() == 1 {
            return Some("there is only one network");
        }
        let is_idle = setting == "effort" && !judge::needs_bounds(target, self.allowed_trials());
        is_idle.then_some("trials alone can confirm this target, so rare is not used")
    }
}

impl HasNotes for Tune {
    fn marked_notes(&self) -> Vec<String> {
        let rate = self.target.for_stations(1);
        let slip = (!self.target.depends_on_size() && rate > 0.5).then(|| {
            let meant = format!("{:.12}", 1.0 - rate);
            let meant = meant.trim_end_matches('0');
            format!("a failure rate of {rate} lets most broadcasts fail; if that many should succeed, ask for {meant}")
        });
        let notes: indexmap::IndexSet<&String> =
            self.networks.iter().flat_map(|network| network.notes.marked()).collect();
        notes.into_iter().cloned().chain(slip).collect()
    }
}

//! Searches a protocol's constants for the front of energy against time. `docs/tuning.md` has the method.

mod judge;
mod search;
mod space;

use std::str::FromStr;
use std::sync::Arc;
use std::time::Instant;

use super::{Execution, Measurement};
use crate::channel::Channel;
use crate::error::{Result, refuse};
use crate::network::Network;
use crate::protocol::Protocol;
use crate::stats::Threshold;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{count, number, positive};
use judge::Judge;
use search::Search;
use space::Space;

/// A search for the settings of a protocol that meet a failure rate on a network, at the least energy and time.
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
    network: Arc<Network>,
    channel: Channel,
    protocol: Protocol,
    target: Threshold,
    quantile: f64,
    most: [Option<u64>; 2],
    varied: Vec<(String, Vec<f64>)>,
    trials: u64,
    effort: f64,
    seed: u64,
    execution: Execution,
}

/// What [`Tune`] found. Every measurement is of trials that the search did not see. It prints as text for people.
#[derive(Clone, Debug)]
pub struct Front {
    pub(crate) entries: Vec<Measurement>,
    pub(crate) defaults: Measurement,
    pub(crate) nearest: Option<Measurement>,
    pub(crate) target: f64,
    pub(crate) quantile: f64,
    /// The limits on energy and on time.
    pub(crate) most: [Option<u64>; 2],
    pub(crate) seed: u64,
    pub(crate) candidates: u64,
    pub(crate) partial: bool,
    pub(crate) seconds: f64,
}

impl Settings for Tune {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("failure-rate" "RATE", Threshold::from_str => Self::failure_rate,
                "The failure rate to meet, such as 1/n, 2/n or 1e-9 [default: 1/n]"),
            setting!("quantile" "Q", number => Self::quantile,
                "The quantile by which energy and time are judged [default: 0.99]"),
            setting!("max-energy" "N", positive => Self::max_energy,
                "The most transmissions by one station, at that quantile"),
            setting!("max-time" "T", positive => Self::max_time, "The most rounds, at that quantile"),
            setting!("vary" "NAME=LIST", named_values => |tune: Self, (name, values)| tune.vary(name, values),
                "The values to try for a parameter, as in phi=1,2,3; may be repeated")
            .repeatable(),
            setting!("trials" "N", positive => Self::trials, "The most trials for one setting [default: 1e7]"),
            setting!("effort" "E", number => Self::effort,
                "For a rate too low for those trials, the most effort of `rare` for one setting [default: 4]"),
            setting!("seed" "N", count => Self::seed, "The seed of the trials [default: 0]"),
        ]
    }
}

fn named_values(text: &str) -> Result<(&str, Vec<f64>)> {
    let Some((name, list)) = text.split_once('=') else { refuse!("write a name and numbers, like phi=1,1.5,2") };
    let value = |text: &str| if text == "none" { Ok(f64::INFINITY) } else { number(text) };
    Ok((name, list.split_terminator(',').map(|text| value(text.trim())).collect::<Result<_>>()?))
}

impl Tune {
    /// For a failure rate of 1/n, by the 99th percentiles, with seed 0. What the protocol's spec sets stays fixed.
    pub fn new(network: impl Into<Arc<Network>>, protocol: &Protocol) -> Self {
        Self {
            network: network.into(),
            channel: Channel::default(),
            protocol: protocol.clone(),
            target: Threshold::default(),
            quantile: 0.99,
            most: [None; 2],
            varied: Vec::new(),
            trials: 10_000_000,
            effort: 4.0,
            seed: 0,
            execution: Execution::new(),
        }
    }

    /// The channel, in place of the paper's.
    pub fn channel(mut self, channel: Channel) -> Self {
        self.channel = channel;
        self
    }

    /// The failure rate to meet.
    pub fn failure_rate(mut self, target: Threshold) -> Self {
        self.target = target;
        self
    }

    /// The quantile by which energy and time are judged, from 0.5 to 0.9999.
    pub fn quantile(mut self, q: f64) -> Self {
        self.quantile = q;
        self
    }

    /// The most that the quantile of energy may be.
    pub fn max_energy(mut self, transmissions: u64) -> Self {
        self.most[0] = Some(transmissions);
        self
    }

    /// The most that the quantile of time may be.
    pub fn max_time(mut self, rounds: u64) -> Self {
        self.most[1] = Some(rounds);
        self
    }

    /// The values to try for a parameter, in every combination with those of the others that are named so.
    pub fn vary(mut self, parameter: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.varied.push((parameter.trim().to_lowercase(), values.into_iter().collect()));
        self
    }

    /// The most trials for one setting, 10,000,000 unless set. With fewer, the entries keep a wider margin.
    pub fn trials(mut self, trials: u64) -> Self {
        self.trials = trials;
        self
    }

    /// A target that so many trials cannot confirm is confirmed by the upper bound of [`Rare`](crate::Rare). This is its
    /// most [effort](crate::Rare::effort) for one setting, 4 unless set. With less, the entries keep a wider margin.
    pub fn effort(mut self, effort: f64) -> Self {
        self.effort = effort;
        self
    }

    /// The seed of the trials that confirm the front. Those of the search follow from it.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The engine, the threads, and a handle to stop the work.
    pub fn execution(mut self, execution: Execution) -> Self {
        self.execution = execution;
        self
    }

    /// Searches. If it is stopped, the front holds what was confirmed so far.
    pub fn execute(&self) -> Result<Front> {
        let started = Instant::now();
        let judge = Judge::new(self)?;
        let space = Space::new(self, judge.network.surroundings())?;
        let defaults = judge.show(&self.protocol)?;
        let mut search = Search::new(&judge, &space);
        space.repeats.iter().try_for_each(|&repeats| search.try_repeats(repeats))?;
        let (entries, nearest, candidates) = search.finish();
        let partial = self.execution.control.is_stopped();
        let nearest = nearest.filter(|_| entries.is_empty() && !partial).map(|nearest| judge.show(&nearest));
        Ok(Front {
            entries,
            defaults,
            nearest: nearest.transpose()?,
            target: judge.target,
            quantile: self.quantile,
            most: self.most,
            seed: self.seed,
            candidates,
            partial,
            seconds: started.elapsed().as_secs_f64(),
        })
    }
}

impl Front {
    /// The settings that meet the target and the limits, by rising energy and falling time.
    pub fn entries(&self) -> &[Measurement] {
        &self.entries
    }

    /// The protocol as it was given.
    pub fn defaults(&self) -> &Measurement {
        &self.defaults
    }

    /// If there is no entry, the setting that missed the target and the limits by the least factor.
    pub fn nearest(&self) -> Option<&Measurement> {
        self.nearest.as_ref()
    }

    /// Whether it was stopped before the search was over.
    pub fn is_partial(&self) -> bool {
        self.partial
    }
}

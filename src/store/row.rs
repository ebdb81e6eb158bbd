//! One line of a result file: the exact counts of a range of trials of one task. `docs/result-files.md` is its spec.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::pairs::Pairs;
use super::{Description, Digests, NetworkFacts, ProtocolFacts};
use crate::channel::Channel;
use crate::engine::{Meters, Tally};
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::MapBase;
use crate::rare::{Guarantee, Probability};
use crate::stats::{Confidence, Counter, StoppingRule};

/// The version of the format. A row of version 1 has the paper's channel, and no `missed`.
pub const VERSION: u64 = 2;

/// Rows with equal series draw their trials from one sequence, so their ranges can overlap.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Series {
    pub task: String,
    pub meters: Meters,
    /// The group and the index.
    pub sample: Option<(String, u64)>,
    pub seed: u64,
    pub streams: u32,
}

/// One of the networks that `samples=K` draws.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// Names the family, its options and the protocol, whatever K is.
    pub group: String,
    /// The family's spec, without `samples`.
    pub family: String,
    pub index: u64,
    pub of: u64,
}

/// The shard that wrote a row; after a merge, all that were merged with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shards {
    pub parts: Vec<u64>,
    pub of: u64,
    /// How many of the shards have trials to run, if that is not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub busy: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub radiocast: u64,
    pub task: String,
    pub streams: u32,
    pub seed: u64,
    pub range: (u64, u64),
    /// The trials that the task was known to need when the row was written.
    pub planned: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<StoppingRule>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample: Option<Sample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shards: Option<Shards>,
    pub network: Arc<NetworkFacts>,
    #[serde(default, skip_serializing_if = "Channel::is_default")]
    pub channel: Channel,
    pub protocol: Arc<ProtocolFacts>,
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Digests::is_empty")]
    pub digests: Digests,
    pub counts: Counts,
    /// Only in the rows of a network's first case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ground: Option<Arc<MapBase>>,
    /// How many rows were read or written before this one.
    #[serde(skip)]
    pub position: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    pub failures: u64,
    failed_trials: Vec<u64>,
    slowest_trial: Option<u64>,
    transmissions: u128,
    time: Pairs,
    termination: Pairs,
    energy: Option<Pairs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missed: Option<Pairs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    listening: Option<Pairs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    listened: Option<u128>,
}

/// The other kind of line: a task's failure rate from [`Rare`](crate::Rare).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RareRow {
    pub radiocast: u64,
    pub task: String,
    pub streams: u32,
    pub seed: u64,
    pub rare: RareRate,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RareRate {
    pub effort: f64,
    pub confidence: f64,
    pub failure_rate: Probability,
    /// Rises whenever a fault in the bounds is corrected, so that a reader knows which stored bounds to distrust.
    #[serde(default)]
    pub revision: u32,
}

impl RareRate {
    pub const REVISION: u32 = 1;

    /// Whether its bounds are as sure as this confidence asks. One without a guarantee claims no confidence.
    pub fn holds_at(&self, confidence: Confidence) -> bool {
        self.failure_rate.guarantee != Guarantee::Confidence || self.confidence >= confidence.level()
    }

    /// Takes the guarantee away from bounds that a corrected fault may have spoilt.
    ///
    /// Revision 0 took a link's loss to be 1 less its delivery, which rounds a loss below 1e-16 to 0. It also followed the
    /// coins of `green` for only 64 rounds, which overstates a rate that is far below 2^-63 under loss.
    pub fn checked(mut self, task: &Description) -> Self {
        let rate = self.failure_rate;
        let loss = task.channel.loss;
        let has_fine_losses =
            (loss > 0.0 && loss < 1e-6) || (task.network.options.contains_key("fading") && rate.low < 1e-7);
        let is_lossy = loss > 0.0 || task.network.mean_delivery.is_some();
        let may_have_long_coins =
            task.protocol.k > 64 && !["bb", "decay", "ladder"].contains(&task.protocol.name.as_str());
        if self.revision == 0 && (has_fine_losses || (is_lossy && may_have_long_coins && rate.low < 1e-9)) {
            self.failure_rate.guarantee = Guarantee::None;
        }
        self
    }
}

impl RareRow {
    pub fn check(&self) -> Result<()> {
        let Probability { estimate, low, high, .. } = self.rare.failure_rate;
        if !(0.0 <= low && low <= estimate && estimate <= high && high <= 1.0) {
            refuse!("the estimate and its bounds are no probabilities in order");
        }
        Ok(())
    }
}

impl Counts {
    pub fn new(tally: &Tally, meters: Meters) -> Self {
        let pairs = |counter: &Counter| Pairs::new(counter.histogram().counts());
        Self {
            failures: tally.failures,
            failed_trials: tally.first_failures.clone(),
            slowest_trial: tally.slowest.map(|(_, index)| index),
            transmissions: tally.transmissions,
            time: pairs(&tally.time),
            termination: pairs(&tally.termination),
            energy: meters.energy.then(|| pairs(&tally.energy)),
            listening: meters.listening.then(|| pairs(&tally.listening)),
            listened: meters.listening.then_some(tally.listened),
            missed: tally.missed_histogram().map(|missed| Pairs::new(missed.counts())),
        }
    }

    /// Whether both can be of the same trials. One may lack `missed`.
    pub fn agrees_with(&self, other: &Self) -> bool {
        if self.missed.is_some() == other.missed.is_some() {
            return self == other;
        }
        Self { missed: None, ..self.clone() } == Self { missed: None, ..other.clone() }
    }

    /// False for failed trials of the first release, which did not count the stations that they missed.
    pub fn is_complete(&self) -> bool {
        self.missed.is_some() || self.failures == 0
    }

    pub fn meters(&self) -> Meters {
        Meters { energy: self.energy.is_some(), listening: self.listening.is_some() }
    }

    pub fn tally(&self, trials: u64) -> Tally {
        Tally {
            trials,
            failures: self.failures,
            time: self.time.iter().collect(),
            termination: self.termination.iter().collect(),
            energy: self.energy.iter().flat_map(Pairs::iter).collect(),
            missed: self.missed.iter().flat_map(Pairs::iter).filter(|&(missed, _)| missed > 0).collect(),
            transmissions: self.transmissions,
            listening: self.listening.iter().flat_map(Pairs::iter).collect(),
            listened: self.listened.unwrap_or(0),
            first_failures: self.failed_trials.clone(),
            slowest: self.time.iter().last().map(|(time, _)| time).zip(self.slowest_trial),
            stations: Vec::new(),
        }
    }

    /// Refuses counts that cannot be those of so many trials.
    pub fn check(&self, trials: u64) -> Result<()> {
        let histograms = [
            ("time", Some(&self.time), self.failures),
            ("termination", Some(&self.termination), 0),
            ("energy", self.energy.as_ref(), 0),
            ("missed", self.missed.as_ref(), 0),
            ("listening", self.listening.as_ref(), 0),
        ];
        if self.listening.is_some() != self.listened.is_some() {
            refuse!("listening and listened go together");
        }
        let failed =
            |pairs: &Pairs| pairs.iter().filter(|pair| pair.0 > 0).fold(0u64, |sum, pair| sum.saturating_add(pair.1));
        if self.missed.as_ref().is_some_and(|missed| failed(missed) != self.failures) {
            refuse!("the trials that missed a station do not add up to the failures");
        }
        for (name, pairs, others) in histograms {
            let Some(pairs) = pairs else { continue };
            let total = pairs.iter().fold(others, |total, (_, count)| total.saturating_add(count));
            let in_order = pairs.iter().is_sorted_by(|a, b| a.0 < b.0)
                && pairs.iter().all(|(value, count)| count > 0 && value >> 63 == 0);
            if total != trials || !in_order {
                refuse!("the counts of {name} are out of order or do not add up to the {trials} trials of the range");
            }
        }
        Ok(())
    }
}

impl Row {
    pub fn trials(&self) -> Range<u64> {
        self.range.0..self.range.1
    }

    pub fn series(&self) -> Series {
        let sample = self.sample.as_ref().map(|sample| (sample.group.clone(), sample.index));
        Series { task: self.task.clone(), meters: self.counts.meters(), sample, seed: self.seed, streams: self.streams }
    }

    pub fn description(&self) -> Description {
        Description {
            network: self.network.clone(),
            channel: self.channel.clone(),
            protocol: self.protocol.clone(),
            warnings: self.warnings.clone(),
            digests: self.digests.clone(),
        }
    }

    /// The same trials under the description of another row of their series.
    pub fn described_as(&self, other: &Self) -> Self {
        Self {
            radiocast: VERSION,
            range: self.range,
            planned: self.planned,
            rule: self.rule.clone(),
            shards: other.shards.clone().or(self.shards.clone()),
            counts: self.counts.clone(),
            ..other.clone()
        }
    }

    pub fn tally(&self) -> Tally {
        self.counts.tally(self.range.1 - self.range.0)
    }

    /// Refuses counts that cannot be those of the range.
    pub fn check(&self) -> Result<()> {
        let (start, end) = self.range;
        if start >= end || end.max(self.planned) > limits::TRIALS {
            refuse!("{start} to {end} of {} is no range of trials", self.planned);
        }
        let samples = self.sample.as_ref().map_or((0, 1), |sample| (sample.index, sample.of));
        let sane = (1..=limits::STATIONS).contains(&self.network.stations)
            && samples.0 < samples.1
            && samples.1 <= limits::SAMPLES;
        if !sane || (self.counts.transmissions | self.counts.listened.unwrap_or(0)) >> 112 != 0 {
            refuse!("a size or a count is past its limit");
        }
        if self.ground.as_ref().is_some_and(|ground| !ground.is_whole()) {
            refuse!("its ground names a station that it lacks");
        }
        self.counts.check(end - start)
    }
}

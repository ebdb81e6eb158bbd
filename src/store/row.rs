//! One line of a result file: the exact counts of a range of trials of one task. `docs/result-files.md` is its spec.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use super::counts::Counts;
use super::{Description, Digests, NetworkFacts, ProtocolFacts};
use crate::channel::Channel;
use crate::engine::Tally;
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::{MapBase, OptionKey};
use crate::rare::{Guarantee, Probability};
use crate::stats::Meters;
use crate::stats::{Confidence, StoppingRule};

/// The newest version of the format. Version 3 adds programs and the channel's `sense`. A row of version 1 has the paper's
/// channel, and no `missed`.
pub const VERSION: u64 = 3;
/// The version of a row that needs nothing of version 3. The release that knows only version 2 can still read such rows.
pub const USUAL_VERSION: u64 = 2;

pub fn version_for(channel: &Channel, protocol: &ProtocolFacts) -> u64 {
    if channel.sense.is_some() || protocol.program.is_some() { VERSION } else { USUAL_VERSION }
}

/// Rows with equal series draw their trials from one sequence, so their ranges can overlap.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Series {
    pub task: String,
    pub meters: Meters,
    /// For a sample of a family, the sample's group and its index.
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

/// The shard that wrote a row. After a merge, it also lists every shard that was merged with that one.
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
    /// The stations and links on which a map of a network's cases is drawn. Only the rows of the first case hold them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ground: Option<Arc<MapBase>>,
    /// How many rows were read or written before this one.
    #[serde(skip)]
    pub position: usize,
}

/// A line of a result file that holds no counts, but a task's failure rate from [`Rare`](crate::Rare).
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
    /// The revision of the method that gave the bounds. It rises whenever a fault in the bounds is corrected, so that a
    /// reader knows which stored bounds to distrust.
    #[serde(default)]
    pub revision: u32,
}

impl RareRate {
    pub const REVISION: u32 = 1;

    /// Whether the bounds hold at `confidence`. Only bounds from sampling claim a confidence level, so this is true for
    /// all others, even those without a guarantee.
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
        let has_fine_losses = (loss > 0.0 && loss < 1e-6)
            || (task.network.options.contains_key(&OptionKey::of("fading")) && rate.low < 1e-7);
        let is_lossy = loss > 0.0 || task.network.mean_delivery.is_some();
        let may_have_long_coins =
            task.protocol.k() > Some(64) && !["bb", "decay", "ladder"].contains(&task.protocol.name.as_str());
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

    /// A row with this row's trials and the description of `other`, which must belong to the same series.
    pub fn described_as(&self, other: &Self) -> Self {
        Self {
            radiocast: version_for(&other.channel, &other.protocol),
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
        if !sane || !self.counts.has_sane_sums() {
            refuse!("a size or a count is past its limit");
        }
        if self.ground.as_ref().is_some_and(|ground| !ground.is_whole()) {
            refuse!("its ground names a station that it lacks");
        }
        if !self.protocol.is_whole() || self.protocol.program.is_some() != self.counts.meters().program {
            refuse!("its protocol lacks a fact, or does not go with its counts");
        }
        self.counts.check(end - start)
    }
}

//! What a sweep is to measure.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use crate::channel::Channel;
use crate::error::Result;
use crate::network::{Network, NetworkOptions};
use crate::protocol::Protocol;
use crate::stats::Meters;
use crate::stats::StoppingRule;
use crate::study::run::LISTENING_HELP;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::{count, number, yes_or_no};

/// Every protocol on every network and channel, with a seed and a stopping rule. [`Sweep`](crate::Sweep) checks and runs it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plan {
    pub(super) networks: Vec<Entry>,
    pub(super) channels: Vec<Channel>,
    pub(super) protocols: Vec<Protocol>,
    pub(super) seed: u64,
    pub(super) meters: Meters,
    pub(super) rule: StoppingRule,
    pub(super) rare: Option<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub name: PathBuf,
    pub options: NetworkOptions,
    /// The network, if it is already built. It is then used as it is, and nothing is loaded from `name`.
    pub built: Option<Arc<Network>>,
    /// The protocols to run on this network alone, in addition to the plan's protocols for all networks.
    pub protocols: Vec<Protocol>,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            networks: Vec::new(),
            channels: Vec::new(),
            protocols: Vec::new(),
            seed: 0,
            meters: Meters::USUAL,
            rule: StoppingRule::new(),
            rare: None,
        }
    }
}

impl Settings for Plan {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("channel" "SPEC", Channel::from_str => Self::channel,
                "collision, capture or clear, as in collision:loss=0.1; may be repeated [default: collision]")
            .repeatable()
            .words(&Channel::NAMES),
            setting!("seed" "N", count => Self::seed, "The seed of the trials [default: 0]"),
            setting!("rare" "EFFORT", number => Self::rare,
                "Where fewer than 20 trials fail, add the rate from `radiocast rare`, at this effort"),
            setting!("energy" "", yes_or_no => Self::energy,
                "Leave energy out, which is faster and changes no other figure")
            .switch("no-energy", "false"),
            setting!("listening" "yes|no", yes_or_no => Self::listening, LISTENING_HELP).switch("listening", "yes"),
        ]
    }
}

impl Plan {
    /// A plan with no network and no protocol yet. It asks for 100,000 trials with seed 0, and counts energy.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a plan in TOML. The paths in it are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        super::plan_file::read(path.as_ref()).map_err(|error| error.at(path.as_ref().display()))
    }

    /// Adds a file or a family. A random family with `samples=K` gives K networks, which are pooled.
    /// Options such as the [source](NetworkOptions::source) `each` give a task for each of their values.
    pub fn network(mut self, spec_or_path: impl Into<PathBuf>, options: &NetworkOptions) -> Self {
        self.networks.push(Entry {
            name: spec_or_path.into(),
            options: options.clone(),
            built: None,
            protocols: Vec::new(),
        });
        self
    }

    /// Adds a network that is already built. Each that is made from links needs a [name](Network::with_name) of its own.
    pub fn built_network(mut self, network: impl Into<Arc<Network>>) -> Self {
        let network = network.into();
        let name = network.name().into();
        let options = NetworkOptions::new();
        self.networks.push(Entry { name, options, built: Some(network), protocols: Vec::new() });
        self
    }

    /// Adds a channel. A plan without any channel uses the paper's, `collision`.
    pub fn channel(mut self, channel: Channel) -> Self {
        self.channels.push(channel);
        self
    }

    pub(super) fn all_channels(&self) -> Vec<Channel> {
        if self.channels.is_empty() { vec![Channel::default()] } else { self.channels.clone() }
    }

    /// Adds a protocol.
    pub fn protocol(mut self, protocol: Protocol) -> Self {
        self.protocols.push(protocol);
        self
    }

    /// The seed of the trials.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Whether to count energy.
    pub fn energy(mut self, count: bool) -> Self {
        self.meters.energy = count;
        self
    }

    /// Whether to count the rounds in which stations listen.
    pub fn listening(mut self, count: bool) -> Self {
        self.meters.listening = count;
        self
    }

    /// When each task stops.
    pub fn rule(mut self, rule: StoppingRule) -> Self {
        self.rule = rule;
        self
    }

    /// A task whose trials show fewer than 20 failures also gets its rate from [`Rare`](crate::Rare), at this
    /// [effort](crate::Rare::effort). Samples get none, and nor does a task that `Rare` refuses: a note says so.
    pub fn rare(mut self, effort: f64) -> Self {
        self.rare = Some(effort);
        self
    }

    /// The effort that was set with `rare`, if any.
    pub fn rare_effort(&self) -> Option<f64> {
        self.rare
    }

    /// The current stopping rule, which a caller can copy, change and set again with `rule`.
    pub fn stopping_rule(&self) -> &StoppingRule {
        &self.rule
    }
}

//! What is known about one task: the counts of its trials, and whatever else was measured or stored with them.
//!
//! | part | file |
//! |---|---|
//! | the counts of the trials, and the figures in them | `figures.rs` |
//! | what follows from the counts at some confidence | `intervals.rs` |
//! | the ratios to another task | `ratios.rs` |
//! | the networks of a pool, each with its own measurement | `samples.rs` |
//! | a failure rate from `rare` | `rare.rs` |

mod figures;
mod intervals;
mod packing;
mod rare;
mod ratios;
mod samples;

use std::sync::{Arc, OnceLock};

use crate::channel::Channel;
use crate::engine::Tally;
use crate::error::Result;
use crate::network::MapBase;
use crate::stats::{Meters, StoppingRule};
use crate::store::row::RareRate;
use crate::store::{ByInput, Description, ExecutionFacts, Gap, Version};
use crate::text::spec::Spec;
use figures::TrialCounts;

/// The exact counts from the trials of one task. [`Report`](crate::Report) prints them.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub(crate) description: Description,
    /// The task's name in a result file.
    pub(crate) id: Option<String>,
    /// For each input of which the result files have several versions, the version that the task was run with.
    pub(crate) versions: ByInput<Version>,
    pub(crate) request: Request,
    counts: TrialCounts,
    /// For a family with `samples`, the measurement on each of its networks.
    samples: Vec<Measurement>,
    pub(crate) rare: Option<RareRate>,
    pub(crate) map: Option<CaseMap>,
    pub(crate) execution: Option<ExecutionFacts>,
    specs: OnceLock<Specs>,
}

/// The network and the protocol, each with the parameters that were given for it.
#[derive(Clone, Debug)]
pub(crate) struct Specs {
    /// The network's options count among its parameters.
    pub network: Spec,
    pub protocol: Spec,
}

impl Specs {
    /// Parses the specs, which results store as text. This is the only place where reports parse them.
    fn of(Description { network, protocol, .. }: &Description) -> Self {
        let family = network.family.as_ref().and_then(|_| Spec::parse(&network.name).ok());
        let mut of_network = family.unwrap_or_else(|| Spec::new(&network.name, Vec::new()));
        of_network.parameters.extend(network.options.iter().map(|(key, value)| (key.setting.clone(), value.clone())));
        let of_protocol = Spec::parse(&protocol.spec).unwrap_or_else(|_| Spec::new(&protocol.name, Vec::new()));
        Self { network: of_network, protocol: of_protocol }
    }
}

/// The trials that were asked for.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// Each seed, with the stopping rule that says how many trials it was to have on one network.
    pub seeds: Vec<(u64, StoppingRule)>,
    /// The number of trials that were meant to be run, over all seeds and networks.
    pub trials: u64,
    pub missing: Vec<Gap>,
    /// The rule, if one looked at the results to end the trials.
    pub rule: Option<StoppingRule>,
}

/// For one case of a network, the stations and links on which a map of all its cases is drawn.
#[derive(Clone, Debug)]
pub(crate) struct CaseMap {
    pub base: Arc<MapBase>,
    /// Whether the base is stored with another case, and so need not be stored with this one.
    pub is_borrowed: bool,
}

impl CaseMap {
    pub fn owning(base: Arc<MapBase>) -> Self {
        Self { base, is_borrowed: false }
    }
}

impl Measurement {
    pub(crate) fn new(
        description: Description,
        seeds: Vec<(u64, StoppingRule)>,
        tally: &Tally,
        meters: Meters,
    ) -> Self {
        Self {
            description,
            id: None,
            versions: ByInput::default(),
            request: Request { seeds, trials: tally.trials, missing: Vec::new(), rule: None },
            counts: TrialCounts::new(tally, meters),
            samples: Vec::new(),
            rare: None,
            map: None,
            execution: None,
            specs: OnceLock::new(),
        }
    }

    pub(crate) fn specs(&self) -> &Specs {
        self.specs.get_or_init(|| Specs::of(&self.description))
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

    /// Whether some of the trials that were asked for have not been run.
    pub fn is_partial(&self) -> bool {
        self.counts.trials < self.request.trials
    }

    /// Returns an error if the trials ended early because their histograms outgrew the memory. The measurement still
    /// holds all the trials that were run.
    pub fn check_memory(&self) -> Result<()> {
        let outgrown = self.execution.as_ref().and_then(|facts| facts.outgrown_bytes);
        outgrown.map_or(Ok(()), |bytes| Err(super::counts_room::outgrown(bytes as f64)))
    }

    /// Whether the task was run with the newest versions of its network's file and its protocol's file. It is false if
    /// the result files hold a later version of either, or may do so.
    pub fn is_newest(&self) -> bool {
        self.versions.values().all(|version| version.newest)
    }

    /// The seed, unless several are pooled.
    pub(crate) fn seed(&self) -> Option<u64> {
        if let [(seed, _)] = self.request.seeds[..] { Some(seed) } else { None }
    }
}

//! A network and a protocol, checked and ready to run.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::engine::{Key, Layout, Reference};
use crate::error::{Error, Result};
use crate::network::Network;
use crate::protocol::{Compiled, Protocol, Schedule};

/// A connected network with its source, and a protocol resolved for it.
#[derive(Debug)]
pub struct Task {
    site: Arc<Site>,
    brief: Brief,
}

/// A connected network, with what the engines derive from it whatever the protocol.
#[derive(Debug)]
pub(crate) struct Site {
    network: Arc<Network>,
    layers: Vec<u64>,
    layout: OnceLock<Layout>,
}

/// A task but for its network. It is small, and another machine needs no file to run it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Brief {
    schedule: Schedule,
    description: Description,
    fingerprint: u64,
}

impl Site {
    pub fn new(network: Arc<Network>) -> Result<Arc<Self>> {
        Ok(Arc::new(Self { layers: network.layers()?, network, layout: OnceLock::new() }))
    }
}

/// What a report says about a task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Description {
    pub network: NetworkFacts,
    pub protocol: ProtocolFacts,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NetworkFacts {
    pub name: String,
    pub stations: u64,
    pub links: u64,
    pub source: String,
    pub eccentricity: u64,
    pub family: Option<String>,
    /// The flags with which it was read.
    pub options: BTreeMap<String, String>,
    /// Of the links and the source, and only if a program built it, so that its name is neither a spec nor a path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
}

impl NetworkFacts {
    pub fn is_in_memory(&self) -> bool {
        self.fingerprint.is_some()
    }

    /// Its name and its options.
    pub fn title(&self) -> String {
        self.options.iter().fold(self.name.clone(), |title, (option, value)| format!("{title} {option}={value}"))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ProtocolFacts {
    pub spec: String,
    pub name: String,
    /// The longest window.
    pub k: u64,
    pub windows: u64,
    pub repeats: u64,
    pub epoch: u64,
    /// Without phases, the rounds of a station's whole schedule.
    pub phase_rounds: u64,
    pub phased: bool,
    /// The inputs of the formulas.
    pub constants: Map<String, Value>,
}

impl ProtocolFacts {
    pub fn new(protocol: &Protocol, compiled: &Compiled) -> Self {
        let schedule = &compiled.schedule;
        let is_count = |value: f64| value.fract() == 0.0 && (0.0..1e18).contains(&value);
        let number = |value: f64| if is_count(value) { Value::from(value as u64) } else { value.into() };
        Self {
            spec: protocol.to_string(),
            name: protocol.name().to_owned(),
            k: schedule.longest_window().into(),
            windows: schedule.windows().into(),
            repeats: schedule.repeats.into(),
            epoch: schedule.epoch.into(),
            phase_rounds: schedule.phase_rounds(),
            phased: schedule.phased,
            constants: compiled.constants.iter().map(|(name, value)| (name.clone(), number(*value))).collect(),
        }
    }
}

impl Task {
    /// Refuses a network that is not connected, and parameters that do not fit its size.
    pub fn new(network: impl Into<Arc<Network>>, protocol: &Protocol) -> Result<Self> {
        let site = Site::new(network.into())?;
        let network = &site.network;
        let compiled = protocol.compile(network.stations())?;
        let schedule = &compiled.schedule;
        // No station is informed more than `repeats` phases after the one before it.
        let longest = network.stations() as f64 * f64::from(schedule.repeats) * schedule.phase_rounds() as f64;
        if longest >= i64::MAX as f64 {
            let advice = "rounds, more than 63 bits can count; lower k or repeats";
            return Err(Error::limit(format!("protocol {protocol}: a trial could take {longest:.1e} {advice}")));
        }
        let of_network = network_content(network).fold(Key(0), Key::child);
        let description = describe(network, of_network, site.layers.len() as u64 - 1, protocol, &compiled);
        let fingerprint = schedule.content().into_iter().fold(of_network, Key::child).0;
        Ok(Self::at(site, Brief { schedule: compiled.schedule, description, fingerprint }))
    }

    /// The site must be that of the task which the brief comes from.
    pub(crate) fn at(site: Arc<Site>, brief: Brief) -> Self {
        Self { site, brief }
    }

    #[cfg(feature = "internals")]
    pub(crate) fn brief(&self) -> &Brief {
        &self.brief
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.site.network
    }

    /// The network's notes, and the protocol's warnings.
    pub fn warnings(&self) -> &[String] {
        &self.brief.description.warnings
    }

    pub(crate) fn description(&self) -> &Description {
        &self.brief.description
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        &self.brief.schedule
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.site.layout.get_or_init(|| Layout::new(self.network().graph(), self.network().source_station()))
    }

    pub(crate) fn reference(&self) -> Reference<'_> {
        Reference { graph: self.network().graph(), source: self.network().source_station(), schedule: self.schedule() }
    }

    /// Names the task in a result file, by its content alone.
    pub(crate) fn id(&self) -> String {
        digest(network_content(self.network()).chain(self.schedule().content()))
    }

    pub(crate) fn key(&self, seed: u64) -> Key {
        Key::of_task(seed, self.brief.fingerprint)
    }

    /// An estimate of the most stations that are live at once. A station stays live for its repeats, and for as
    /// long as the trials of a block have drifted apart, which grows like the root of the depth.
    pub(crate) fn widest_frontier(&self) -> u64 {
        let layers = &self.site.layers;
        let depth = (2 * self.schedule().repeats as usize + layers.len().isqrt()).min(layers.len());
        let first: u64 = layers[..depth].iter().sum();
        let slide = |(frontier, widest): (u64, u64), (entering, leaving): (&u64, &u64)| {
            let frontier = frontier + entering - leaving;
            (frontier, widest.max(frontier))
        };
        layers[depth..].iter().zip(layers).fold((first, first), slide).1
    }
}

/// The first 128 bits of the SHA-256 of little-endian numbers, in hexadecimal.
pub(crate) fn digest(numbers: impl Iterator<Item = u64>) -> String {
    let hash = numbers.fold(Sha256::new(), |hash, number| hash.chain_update(number.to_le_bytes())).finalize();
    hash[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// With the schedule, everything that decides a trial, as numbers: not the labels or the file.
fn network_content(network: &Network) -> impl Iterator<Item = u64> {
    let links = network.graph().each_link().map(|(a, b)| u64::from(a) << 32 | u64::from(b));
    [network.stations(), network.links(), network.source_station().into()].into_iter().chain(links)
}

fn describe(
    network: &Network,
    fingerprint: Key,
    eccentricity: u64,
    protocol: &Protocol,
    compiled: &Compiled,
) -> Description {
    Description {
        network: NetworkFacts {
            name: network.name().to_owned(),
            stations: network.stations(),
            links: network.links(),
            source: network.source().into_owned(),
            eccentricity,
            family: network.family().map(String::from),
            options: network.options().clone(),
            fingerprint: network.is_in_memory().then(|| format!("{:016x}", fingerprint.0)),
        },
        protocol: ProtocolFacts::new(protocol, compiled),
        warnings: network.notes().iter().chain(&compiled.warnings).cloned().collect(),
    }
}

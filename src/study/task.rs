//! A network and a protocol, checked and ready to run.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::bits::Key;
use crate::engine::{Inputs, Layout};
use crate::error::{Error, Result};
use crate::network::Network;
use crate::protocol::{Compiled, Protocol, Schedule};
use crate::store::{Description, NetworkFacts, ProtocolFacts};

/// A connected network with its source, and a protocol resolved for it.
#[derive(Debug)]
pub struct Task {
    prepared: Arc<PreparedNetwork>,
    details: Details,
}

/// A connected network, with what the engines derive from it whatever the protocol.
#[derive(Debug)]
pub(crate) struct PreparedNetwork {
    network: Arc<Network>,
    layers: Vec<u64>,
    layout: OnceLock<Layout>,
}

/// A task but for its network. It is small, and another machine needs no file to run it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Details {
    schedule: Schedule,
    description: Description,
    fingerprint: u64,
}

impl PreparedNetwork {
    pub fn new(network: Arc<Network>) -> Result<Arc<Self>> {
        Ok(Arc::new(Self { layers: network.layers()?, network, layout: OnceLock::new() }))
    }
}

impl Task {
    /// Refuses a network that is not connected, and parameters that do not fit its size.
    pub fn new(network: impl Into<Arc<Network>>, protocol: &Protocol) -> Result<Self> {
        let prepared = PreparedNetwork::new(network.into())?;
        let network = &prepared.network;
        let compiled = protocol.compile(network.stations())?;
        let schedule = &compiled.schedule;
        // No station is informed more than `repeats` phases after the one before it.
        let longest = network.stations() as f64 * f64::from(schedule.repeats) * schedule.phase_rounds() as f64;
        if longest >= i64::MAX as f64 {
            let advice = "rounds, more than 63 bits can count; lower k or repeats";
            return Err(Error::limit(format!("protocol {protocol}: a trial could take {longest:.1e} {advice}")));
        }
        let of_network = network_content(network).fold(Key(0), Key::child);
        let description = describe(network, of_network, prepared.layers.len() as u64 - 1, protocol, &compiled);
        let fingerprint = schedule.content().into_iter().fold(of_network, Key::child).0;
        Ok(Self::at(prepared, Details { schedule: compiled.schedule, description, fingerprint }))
    }

    /// The network must be that of the task which the details come from.
    pub(crate) fn at(prepared: Arc<PreparedNetwork>, details: Details) -> Self {
        Self { prepared, details }
    }

    pub(crate) fn details(&self) -> &Details {
        &self.details
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.prepared.network
    }

    /// The network's notes, and the protocol's warnings.
    pub fn warnings(&self) -> &[String] {
        &self.details.description.warnings
    }

    pub(crate) fn description(&self) -> &Description {
        &self.details.description
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        &self.details.schedule
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.prepared.layout.get_or_init(|| Layout::new(self.network().graph(), self.network().source_station()))
    }

    pub(crate) fn inputs(&self) -> Inputs<'_> {
        Inputs { graph: self.network().graph(), source: self.network().source_station(), schedule: self.schedule() }
    }

    /// Names the task in a result file, by its content alone.
    pub(crate) fn id(&self) -> String {
        digest(network_content(self.network()).chain(self.schedule().content()))
    }

    pub(crate) fn key(&self, seed: u64) -> Key {
        Key::of_task(seed, self.details.fingerprint)
    }

    /// An estimate of the most stations that are live at once. A station stays live for its repeats, and for as
    /// long as the trials of a block have drifted apart, which grows like the root of the depth.
    pub(crate) fn widest_frontier(&self) -> u64 {
        let layers = &self.prepared.layers;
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

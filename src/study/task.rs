//! A network, a channel and a protocol, checked and ready to run.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::bits::Key;
use crate::channel::Channel;
use crate::engine::{Inputs, Layout};
use crate::error::{Error, Result, refuse};
use crate::network::Network;
use crate::protocol::{Compiled, Protocol, Schedule, Surroundings};
use crate::store::{Description, NetworkFacts, ProtocolFacts};

/// A network whose sources reach all of it, a channel, and a protocol resolved for that network.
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

    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings::of(&self.network, self.layers.len() as u64 - 1)
    }
}

impl Task {
    /// On the paper's channel. Refuses a network that is not connected, and parameters that do not fit its size.
    pub fn new(network: impl Into<Arc<Network>>, protocol: &Protocol) -> Result<Self> {
        Self::on_channel(network, &Channel::default(), protocol)
    }

    /// The same on any channel. Capture needs a network with strengths, or one from coordinates.
    pub fn on_channel(network: impl Into<Arc<Network>>, channel: &Channel, protocol: &Protocol) -> Result<Self> {
        Self::on_prepared(PreparedNetwork::new(fitted(network.into(), [channel])?)?, channel, protocol)
    }

    /// The network must have been [`fitted`] to the channel.
    pub(crate) fn on_prepared(prepared: Arc<PreparedNetwork>, channel: &Channel, protocol: &Protocol) -> Result<Self> {
        let network = &prepared.network;
        let compiled = protocol.compile(prepared.surroundings())?;
        let schedule = &compiled.schedule;
        // No station is informed more than a lifetime after the one before it.
        let longest = network.stations() as f64 * schedule.lifetime() as f64;
        if longest >= i64::MAX as f64 {
            let advice = "rounds, more than 63 bits can count; lower k or repeats";
            return Err(Error::limit(format!("protocol {protocol}: a trial could take {longest:.1e} {advice}")));
        }
        let of_network = network_content(network).fold(Key(0), Key::child);
        let description = describe(network, of_network, prepared.layers.len() as u64 - 1, channel, protocol, &compiled);
        let fingerprint = further_content(network, channel, schedule).fold(of_network, Key::child).0;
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

    /// The channel.
    pub fn channel(&self) -> &Channel {
        &self.details.description.channel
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
        self.prepared.layout.get_or_init(|| Layout::new(self.network().graph(), self.network().source_stations()))
    }

    pub(crate) fn inputs(&self) -> Inputs<'_> {
        let network = self.network();
        Inputs {
            graph: network.graph(),
            sources: network.source_stations(),
            channel: self.channel(),
            schedule: self.schedule(),
        }
    }

    /// Names the task in a result file, by its content alone.
    pub(crate) fn id(&self) -> String {
        digest(network_content(self.network()).chain(further_content(self.network(), self.channel(), self.schedule())))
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

/// The network, with strengths if one of the channels needs them.
pub(crate) fn fitted<'a>(
    network: Arc<Network>,
    channels: impl IntoIterator<Item = &'a Channel>,
) -> Result<Arc<Network>> {
    if network.graph().has_strengths() || network.links() == 0 || !channels.into_iter().any(Channel::needs_strengths) {
        return Ok(network);
    }
    let Some(with_strengths) = network.with_strengths()? else {
        refuse!(
            "{}: capture needs the strengths of the links; pass --strength COLUMN, or take coordinates",
            network.name()
        )
    };
    Ok(Arc::new(with_strengths))
}

/// The parts of a task that may be absent are each preceded by one of these, which no link or schedule has.
const SOURCES: u64 = u64::MAX;
const DELIVERIES: u64 = u64::MAX - 1;
const CHANNEL: u64 = u64::MAX - 2;

/// What decides a trial of the network, as numbers: not the labels or the file.
fn network_content(network: &Network) -> impl Iterator<Item = u64> {
    let graph = network.graph();
    let links = graph.each_link().map(|(a, b)| u64::from(a) << 32 | u64::from(b));
    let [first, further @ ..] = network.source_stations() else { unreachable!("a network has a source") };
    let further =
        (!further.is_empty()).then_some(SOURCES).into_iter().chain(further.iter().map(|&source| source.into()));
    let deliveries = (!graph.is_perfect()).then_some(DELIVERIES).into_iter().chain(graph.delivery_content());
    [network.stations(), graph.links() as u64, (*first).into()]
        .into_iter()
        .chain(links)
        .chain(further)
        .chain(deliveries)
}

/// The rest that does. Strengths count only where the channel heeds them.
fn further_content(network: &Network, channel: &Channel, schedule: &Schedule) -> impl Iterator<Item = u64> {
    let strengths = channel.needs_strengths().then(|| network.graph().strength_content()).into_iter().flatten();
    let of_channel = (!channel.is_default()).then_some(CHANNEL).into_iter().chain(channel.content());
    schedule.content().into_iter().chain(of_channel).chain(strengths)
}

fn describe(
    network: &Network,
    fingerprint: Key,
    eccentricity: u64,
    channel: &Channel,
    protocol: &Protocol,
    compiled: &Compiled,
) -> Description {
    Description {
        network: NetworkFacts {
            name: network.name().to_owned(),
            stations: network.stations(),
            links: network.links(),
            source: network.source().into_owned(),
            sources: if network.source_stations().len() > 1 {
                network.sources().map(String::from).collect()
            } else {
                Vec::new()
            },
            directed: network.is_directed(),
            mean_delivery: network.mean_delivery(),
            eccentricity,
            family: network.family().map(String::from),
            options: network.options().clone(),
            fingerprint: network.is_in_memory().then(|| format!("{:016x}", fingerprint.0)),
        },
        channel: channel.clone(),
        protocol: ProtocolFacts::new(protocol, compiled),
        warnings: network.notes().iter().chain(&compiled.warnings).cloned().collect(),
    }
}

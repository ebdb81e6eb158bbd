//! A network, a channel and a protocol, checked and ready to run.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::engines::AnyInputs;
use super::identity;
use super::redraw::Redraw;
use super::strengths::Strengths;
use crate::bits::{BLOCK, Key};
use crate::channel::Channel;
use crate::engine::{Inputs, Layout, ProgramInputs, STREAMS_VERSION, Tally};
use crate::error::{Error, Result, refuse};
use crate::network::{Network, OptionKey, SAMPLES};
use crate::program::syntax::Attribute;
use crate::program::{Goal, Source};
use crate::protocol::{Behaviour, Protocol, Schedule, Surroundings};
use crate::stats::Meters;
use crate::store::row::{self, Counts, Row};
use crate::store::{Description, Digests, NetworkFacts, ProtocolFacts, TunedFacts};
use crate::text::mention::HasNotes;

/// A network whose sources reach all of it, a channel, and a protocol resolved for that network.
#[derive(Debug)]
pub struct Task {
    prepared: Arc<PreparedNetwork>,
    details: Details,
    redraw: Option<Redraw>,
    /// For a program, the time of the engine on words divided by that of the engine for one trial, once it is estimated.
    pub(super) time_on_words: OnceLock<f64>,
}

/// A connected network, with what the engines derive from it whatever the protocol.
#[derive(Debug)]
pub(crate) struct PreparedNetwork {
    network: Arc<Network>,
    layers: Vec<u64>,
    layout: OnceLock<Layout>,
    /// The network's fingerprint and its facts, which all its tasks and their rows share.
    facts: OnceLock<(Key, Arc<NetworkFacts>)>,
}

/// Everything in a task except its network. It is small, and another machine needs no file to run it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Details {
    behaviour: Behaviour,
    description: Description,
    fingerprint: u64,
}

impl PreparedNetwork {
    pub fn new(network: Arc<Network>) -> Result<Arc<Self>> {
        network.check_settled()?;
        Ok(Arc::new(Self { layers: network.layers()?, network, layout: OnceLock::new(), facts: OnceLock::new() }))
    }

    pub fn stations(&self) -> u64 {
        self.network.stations()
    }

    fn eccentricity(&self) -> u64 {
        self.layers.len() as u64 - 1
    }

    fn facts(&self) -> &(Key, Arc<NetworkFacts>) {
        self.facts.get_or_init(|| {
            let fingerprint = identity::network_fingerprint(&self.network);
            (fingerprint, Arc::new(network_facts(&self.network, fingerprint, self.eccentricity())))
        })
    }

    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings::of(&self.network, self.eccentricity())
    }
}

impl HasNotes for Task {
    fn marked_notes(&self) -> Vec<String> {
        let mut notes = self.network().marked_notes();
        notes.extend(self.warnings().iter().skip(notes.len()).cloned());
        notes
    }
}

impl Task {
    /// A task on the paper's channel, `collision`. Refuses a network that is not connected, and parameters that do not
    /// fit its size.
    pub fn new(network: impl Into<Arc<Network>>, protocol: &Protocol) -> Result<Self> {
        Self::on_channel(network, &Channel::default(), protocol)
    }

    /// A task on any channel, checked as by [`new`](Self::new). Capture needs a network with strengths, or one from coordinates.
    pub fn on_channel(network: impl Into<Arc<Network>>, channel: &Channel, protocol: &Protocol) -> Result<Self> {
        let network = Strengths::of(channel, protocol.source()).fit(network.into())?;
        Self::on_prepared(PreparedNetwork::new(network)?, channel, protocol)
    }

    /// A task on a prepared network, which must have been [fitted](Strengths::fit) to the channel and the protocol.
    pub(crate) fn on_prepared(prepared: Arc<PreparedNetwork>, channel: &Channel, protocol: &Protocol) -> Result<Self> {
        let network = &prepared.network;
        let resolved = protocol.resolve(prepared.surroundings())?;
        // No station is informed more than a lifetime after the one before it.
        let longest = network.stations() as f64 * resolved.behaviour.schedule().map_or(0, Schedule::lifetime) as f64;
        if longest >= i64::MAX as f64 {
            let advice = "rounds, more than 63 bits can count; lower k or repeats";
            return Err(Error::limit(format!("protocol {protocol}: a trial could take {longest:.1e} {advice}")));
        }
        let (of_network, facts) = prepared.facts().clone();
        let notes = idle_parts(network, channel, protocol);
        let description = Description {
            network: facts,
            channel: channel.clone(),
            protocol: Arc::new(ProtocolFacts::new(protocol, &resolved)),
            warnings: network.notes().iter().chain(&resolved.warnings).chain(&notes).cloned().collect(),
            digests: Digests { network: network.digest.clone(), protocol: protocol.digest() },
        };
        let fingerprint = identity::task_fingerprint(of_network, network, &description, &resolved.behaviour);
        let redraw = Redraw::new(network, || Ok(protocol.clone()))?;
        Ok(Self::of_parts(prepared, Details { behaviour: resolved.behaviour, description, fingerprint }, redraw))
    }

    fn of_parts(prepared: Arc<PreparedNetwork>, details: Details, redraw: Option<Redraw>) -> Self {
        Self { prepared, details, redraw, time_on_words: OnceLock::new() }
    }

    /// Rebuilds a task from its details, as a worker does. The network must be that of the task which the details come
    /// from.
    pub(crate) fn at(prepared: Arc<PreparedNetwork>, details: Details) -> Result<Self> {
        let ProtocolFacts { spec, text, .. } = &*details.description.protocol;
        let restored = || {
            let protocol = Protocol::restore(spec, text.as_deref())?;
            if protocol.resolve(prepared.surroundings())?.behaviour != details.behaviour {
                refuse!("protocol {spec}: with samples=each, a worker needs it as a file or a built-in spec");
            }
            Ok(protocol)
        };
        let redraw = Redraw::new(&prepared.network, restored)?;
        Ok(Self::of_parts(prepared, details, redraw))
    }

    /// Marks this task as an entry of a front, so that its stored rows say how it was found. Its trials do not change.
    pub(crate) fn tuned(mut self, tuned: TunedFacts) -> Self {
        Arc::make_mut(&mut self.details.description.protocol).tuned = Some(tuned);
        self
    }

    pub(crate) fn redraw(&self) -> Option<&Redraw> {
        self.redraw.as_ref()
    }

    /// Under `samples=each`, the task on the network that was drawn for this trial. Otherwise `None`.
    pub(crate) fn of_trial(&self, key: Key, trial: u64) -> Result<Option<Self>> {
        let Some(redraw) = &self.redraw else { return Ok(None) };
        let block = key.child(trial / BLOCK as u64);
        let (network, behaviour) = redraw.of_trial(self, block, (trial % BLOCK as u64) as usize)?;
        let prepared = PreparedNetwork::new(network)?;
        let mut details = Details { behaviour: behaviour.into_owned(), ..self.details.clone() };
        details.description.network = network_facts(&prepared.network, Key(0), prepared.eccentricity()).into();
        if let Some(protocol) = redraw.protocol() {
            details.description.protocol =
                ProtocolFacts::new(protocol, &protocol.resolve(prepared.surroundings())?).into();
        }
        Ok(Some(Self::of_parts(prepared, details, None)))
    }

    /// The key of a trial's block, and the trial's position in that block.
    pub(crate) fn place_of(&self, key: Key, trial: u64) -> (Key, usize) {
        let block = key.child(trial / BLOCK as u64);
        let position = (trial % BLOCK as u64) as usize;
        if self.redraw.is_some() { (block.own_block(position), 0) } else { (block, position) }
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

    /// The length of a round in seconds, if the protocol is a program that says it.
    pub fn round_seconds(&self) -> Option<f64> {
        self.description().protocol.round_seconds()
    }

    /// The network's notes, and the protocol's warnings.
    pub fn warnings(&self) -> &[String] {
        &self.details.description.warnings
    }

    pub(crate) fn description(&self) -> &Description {
        &self.details.description
    }

    pub(crate) fn behaviour(&self) -> &Behaviour {
        &self.details.behaviour
    }

    /// Whether the stations follow a schedule with phases that they all share.
    pub(crate) fn is_phased(&self) -> bool {
        self.behaviour().schedule().is_some_and(|schedule| schedule.phased)
    }

    /// The meters that were asked for, with those that the kind of protocol decides.
    pub(crate) fn meters(&self, asked: Meters) -> Meters {
        Meters { program: self.behaviour().program().is_some(), ..asked }
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.prepared.layout.get_or_init(|| Layout::new(self.network().graph(), self.network().source_stations()))
    }

    pub(crate) fn inputs(&self) -> AnyInputs<'_> {
        AnyInputs::new(self.network(), self.channel(), self.behaviour())
    }

    /// The task as plain data, if its protocol is a schedule.
    pub(crate) fn schedule_inputs(&self) -> Option<Inputs<'_>> {
        if let AnyInputs::Schedule(inputs) = self.inputs() { Some(inputs) } else { None }
    }

    /// The task as plain data, if its protocol is a program.
    pub(crate) fn program_inputs(&self) -> Option<ProgramInputs<'_>> {
        if let AnyInputs::Program(inputs) = self.inputs() { Some(inputs) } else { None }
    }

    /// Names the task in a result file, by its content alone.
    pub(crate) fn id(&self) -> String {
        identity::task_id(self.network(), self.description(), self.behaviour())
    }

    /// The task's row for a result file, with no trials yet.
    pub(crate) fn row(&self, seed: u64, meters: Meters) -> Row {
        let Description { network, channel, protocol, warnings, digests } = self.description().clone();
        Row {
            radiocast: row::version_for(&channel, &protocol),
            task: self.id(),
            streams: STREAMS_VERSION,
            seed,
            range: (0, 0),
            planned: 0,
            rule: None,
            sample: None,
            shards: None,
            network,
            channel,
            protocol,
            warnings,
            digests,
            counts: Counts::new(&Tally::default(), self.meters(meters)),
            ground: None,
            position: 0,
        }
    }

    pub(crate) fn key(&self, seed: u64) -> Key {
        Key::of_task(seed, self.details.fingerprint)
    }

    /// An estimate of the most stations that are live at once. A station stays live for its repeats, and for as
    /// long as the trials of a block have drifted apart, which grows like the root of the depth.
    pub(crate) fn widest_frontier(&self) -> u64 {
        let layers = &self.prepared.layers;
        let repeats = self.behaviour().schedule().map_or(layers.len(), |schedule| schedule.repeats as usize);
        let depth = (2 * repeats + layers.len().isqrt()).min(layers.len());
        let first: u64 = layers[..depth].iter().sum();
        let slide = |(frontier, widest): (u64, u64), (entering, leaving): (&u64, &u64)| {
            let frontier = frontier + entering - leaving;
            (frontier, widest.max(frontier))
        };
        layers[depth..].iter().zip(layers).fold((first, first), slide).1
    }
}

/// Notes on the parts of a task that can have no effect.
fn idle_parts(network: &Network, channel: &Channel, protocol: &Protocol) -> Vec<String> {
    let source = protocol.source();
    let is_broadcast = source.is_none_or(|source| source.module.goal == Goal::Informed);
    let are_all_sources = network.stations() > 1 && network.source_stations().len() as u64 == network.stations();
    let notes = [
        (is_broadcast && are_all_sources, "every station is a source, so every trial succeeds before its first round"),
        (
            channel.sense.is_some() && !source.is_some_and(Source::senses),
            "the channel's sense= has no effect, because the protocol uses neither radio.busy nor radio.sense",
        ),
        (
            source.is_some_and(|source| source.reads(Attribute::Strength)) && !network.graph().has_strengths(),
            "the links have no strengths, so the program's radio.strength is always 0; read them from a column of the file, or take coordinates",
        ),
    ];
    let notes = notes.into_iter().filter(|&(applies, _)| applies).map(|(_, note)| note);
    notes.chain(protocol.note_on_channel(channel, network)).map(String::from).collect()
}

fn network_facts(network: &Network, fingerprint: Key, eccentricity: u64) -> NetworkFacts {
    let crate::network::Variation { drawn_from, varied, asked, cut_off, .. } = &network.variation;
    NetworkFacts {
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
        interfering_links: network.graph().interfering_links() as u64,
        reading: network.reading.clone(),
        eccentricity,
        family: network.family().map(String::from),
        options: network.options.listed(),
        fingerprint: network.is_in_memory().then(|| format!("{:016x}", fingerprint.0)),
        each: drawn_from.iter().map(|_| OptionKey::of(SAMPLES)).chain(varied.clone()).collect(),
        asked: asked.clone(),
        cut_off: *cut_off,
    }
}

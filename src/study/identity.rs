//! Hashes a task's content. The *fingerprint* keys its random streams, and the *id* names it in result files.
//!
//! Labels, paths and the names of protocols enter neither. A change to a fingerprint would change a seed's trials.

use super::strengths::Strengths;
use crate::bits::Key;
use crate::channel::Channel;
use crate::network::Network;
use crate::protocol::Behaviour;
use crate::store::{Description, ProtocolFacts};
use crate::text::digest::digest;
use crate::text::spec::{Spec, plain_number, sorted};

pub fn network_fingerprint(network: &Network) -> Key {
    network_content(network).fold(Key(0), Key::child)
}

/// The hash that keys a task's random streams. `of_network` is the network's own fingerprint, which is worked out once
/// for all its tasks.
pub fn task_fingerprint(of_network: Key, network: &Network, facts: &Description, behaviour: &Behaviour) -> u64 {
    let rest = further_content(network, &facts.channel, behaviour).chain(family_content(network, &facts.protocol));
    rest.fold(of_network, Key::child).0
}

pub fn task_id(network: &Network, facts: &Description, behaviour: &Behaviour) -> String {
    // Two removals, or two places for a relay, can give the same links. Each keeps a row of its own.
    let case = facts.network.case().filter(|&(option, _)| option != "source");
    let case = case.flat_map(|(option, value)| text_content(format!("{option}={value}")));
    let rest = further_content(network, &facts.channel, behaviour).chain(network.graph().loss_content());
    digest(network_content(network).chain(rest).chain(family_content(network, &facts.protocol)).chain(case))
}

/// Markers that precede the optional parts of a task's hashed content. No link or schedule has these values.
const SOURCES: u64 = u64::MAX;
const DELIVERIES: u64 = u64::MAX - 1;
const CHANNEL: u64 = u64::MAX - 2;
const TEXT: u64 = u64::MAX - 3;

fn text_content(text: String) -> impl Iterator<Item = u64> {
    [TEXT].into_iter().chain(text.into_bytes().into_iter().map(u64::from))
}

/// Under `samples=each`, the family, the protocol and the options, as numbers. They are hashed too, because one member
/// and its schedule do not determine the other members.
fn family_content(network: &Network, protocol: &ProtocolFacts) -> impl Iterator<Item = u64> + use<> {
    let texts = network.variation.drawn_from.as_ref().map(|family| {
        let options = network.options.listed().into_iter().map(|(option, value)| format!("{option}={value}"));
        Vec::from_iter([sorted(family)].into_iter().chain(protocol_texts(protocol)).chain(options))
    });
    texts.into_iter().flatten().flat_map(text_content)
}

/// What a protocol does on other networks than the task's own. A program's code and its plain parameters are hashed
/// already, so only the formulas in its spec are left.
fn protocol_texts(protocol: &ProtocolFacts) -> Vec<String> {
    if protocol.program.is_none() {
        return [sorted(&protocol.spec)].into_iter().chain(protocol.text.clone()).collect();
    }
    let given = Spec::parse(&protocol.spec).map_or(Vec::new(), |spec| spec.parameters);
    // A size that stations are told may happen to be this network's own.
    let is_open =
        |(key, text): &(String, String)| plain_number(text).is_none() || ["n", "d", "delta"].contains(&key.as_str());
    let mut texts: Vec<String> = given.into_iter().filter(is_open).map(|(key, text)| format!("{key}={text}")).collect();
    texts.sort_unstable();
    texts
}

/// What decides a trial in the network, as numbers.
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

/// What decides a trial beside the network, as numbers. Strengths count only where the task heeds them.
fn further_content(network: &Network, channel: &Channel, behaviour: &Behaviour) -> impl Iterator<Item = u64> {
    let are_heeded = Strengths::of(channel, behaviour.program().map(|program| &*program.source)) != Strengths::Ignored;
    let strengths = are_heeded.then(|| network.graph().strength_content()).into_iter().flatten();
    let of_channel = (!channel.is_default()).then_some(CHANNEL).into_iter().chain(channel.content());
    behaviour.content().into_iter().chain(of_channel).chain(strengths)
}

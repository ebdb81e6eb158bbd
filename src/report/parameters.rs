//! A task's parameters by name, for the columns of a table and the axes and legends of a plot.

use super::versions::with_version;
use crate::network::OptionKey;
use crate::store::Input;
use crate::study::Measurement;
use crate::text::spec::{Spec, plain_number};

pub const CHANNEL: &str = "channel.";
/// The options of a network whose values name stations or places.
pub const LABELLED_OPTIONS: [&str; 3] = ["source", "without", "add"];
/// The parameters that set the size of a family's member.
const SIZES: [&str; 7] = ["n", "rows", "cols", "d", "h", "dim", "depth"];

/// The network's family or file, and what was given with it.
pub fn network(measured: &Measurement) -> Spec {
    measured.specs().network.clone()
}

pub fn protocol(measured: &Measurement) -> Spec {
    measured.specs().protocol.clone()
}

/// Whether the built-in protocols have such a constant. Any other is a user's, and could be the name of anything.
fn is_built_in(name: &str) -> bool {
    ["phi", "eps", "c", "delta"].contains(&name)
        || name.strip_prefix('w').is_some_and(|rest| rest.parse::<u32>().is_ok())
}

/// Every number that describes the task, by name. A name that is already taken, or that a user chose, gets the prefix
/// `protocol.` or `network.`. The channel's numbers always have the prefix `channel.`.
pub fn numbers(measured: &Measurement) -> Vec<(String, f64)> {
    let facts = &measured.description.network;
    let resolved = &measured.description.protocol;
    let schedule = resolved.schedule.as_ref();
    let own = [
        ("stations", Some(facts.stations)),
        ("links", Some(facts.links)),
        ("eccentricity", Some(facts.eccentricity)),
        ("k", resolved.k()),
        ("windows", schedule.map(|schedule| schedule.windows)),
        ("repeats", resolved.repeats()),
        ("phase_rounds", schedule.map(|schedule| schedule.phase_rounds)),
        ("tuned_energy", resolved.tuned.as_ref().map(|tuned| tuned.energy)),
        ("horizon", resolved.program.as_ref().map(|program| program.horizon)),
    ];
    let mut numbers: Vec<(String, f64)> =
        own.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value? as f64))).collect();
    let is_listed = |name: &str, value: &serde_json::Value| {
        schedule.is_none() && ["k", "repeats"].contains(&name) && value.is_u64()
    };
    let constants = resolved.constants.iter().filter(|(name, value)| !is_listed(name, value));
    let constants = constants.filter_map(|(name, value)| Some(("protocol", name.clone(), value.as_f64()?)));
    // A column may be given by its number, which is no quantity.
    let is_quantity = |name: &str| !["n", "delivery", "strength"].contains(&name) && !is_label(name);
    let spec = network(measured).knowing("n", facts.stations as f64);
    let value = |name: &String, text: &str| {
        let may_be_formula = !facts.options.contains_key(&OptionKey::of(name));
        plain_number(text).or_else(|| spec.number(name, "", |_| true).ok().flatten().filter(|_| may_be_formula))
    };
    let given = spec.parameters.iter().filter(|(name, _)| is_quantity(name));
    let given = given.filter_map(|(name, text)| Some(("network", name.clone(), value(name, text)?)));
    for (owner, name, value) in constants.chain(given).filter(|(_, _, value)| value.is_finite()) {
        let taken = name == "n"
            || numbers.iter().any(|(known, _)| *known == name)
            || (owner == "protocol" && !is_built_in(&name));
        numbers.push((if taken { format!("{owner}.{name}") } else { name }, value));
    }
    numbers.extend(measured.channel().numbers().into_iter().map(|(name, value)| (format!("{CHANNEL}{name}"), value)));
    numbers
}

/// The number with this name that describes the task. The prefixes `protocol.` and `channel.` may be left out where
/// nothing else has the name.
pub fn number(measured: &Measurement, name: &str) -> Option<f64> {
    let name = if name == "n" { "stations" } else { name };
    let all = numbers(measured);
    let find = |name: &str| all.iter().find(|(known, _)| known == name).map(|(_, value)| *value);
    let prefixed = || find(&format!("protocol.{name}")).or_else(|| find(&format!("{CHANNEL}{name}")));
    find(name)
        .or_else(prefixed)
        .or_else(|| plain_number(measured.description.network.options.get(&OptionKey::of(name))?))
}

/// Whether the values of a key are names, and no quantities.
pub fn is_label(key: &str) -> bool {
    ["network", "protocol", "channel"].contains(&key) || LABELLED_OPTIONS.contains(&key)
}

/// The value of a key that [is a label](is_label). For one of a network's cases, it is the value that makes the case.
pub fn label(measured: &Measurement, key: &str) -> Option<String> {
    let facts = &measured.description.network;
    let joined = |values: Vec<&str>| (!values.is_empty()).then(|| values.join(" and "));
    match key {
        "network" => Some(with_version(facts.title(), measured, Input::Network)),
        "protocol" => Some(with_version(measured.protocol(), measured, Input::Protocol)),
        "channel" => Some(measured.channel().to_string()),
        _ => {
            let varied = facts.case().filter(|&(option, _)| option == key).map(|(_, value)| value);
            let given = facts.options.iter().filter(|(option, _)| option.setting == key);
            let given = || joined(given.map(|(_, value)| value.as_str()).collect());
            joined(varied.collect()).or_else(given).or_else(|| (key == "source").then(|| facts.source.clone()))
        }
    }
}

/// For an entry of a stored front, the name that all entries with its protocol, target and energy share.
pub fn tuned_name(measured: &Measurement) -> Option<String> {
    let tuned = measured.description.protocol.tuned.as_ref()?;
    Some(format!("{} tuned to {}, energy {}", tuned.from, tuned.target, tuned.energy))
}

/// Whether a task meets `key=wanted`.
pub fn has(task: &Measurement, key: &str, wanted: &str) -> bool {
    match key {
        "network" | "protocol" if label(task, key).is_some_and(|label| label == wanted) => true,
        "network" => [task.network(), &network(task).name].contains(&wanted),
        "channel" => task.channel().name() == wanted || wanted.parse().as_ref() == Ok(task.channel()),
        "protocol" if tuned_name(task).is_some_and(|name| name == wanted) => true,
        "protocol" => [task.protocol(), &protocol(task).name].contains(&wanted),
        _ if is_label(key) => label(task, key).map_or(wanted == "none", |label| label == wanted),
        _ if wanted == "none" => number(task, key).is_none(),
        _ => number(task, key).is_some_and(|value| wanted.replace('_', "").parse() == Ok(value)),
    }
}

impl Measurement {
    /// A number that describes the task: `stations` (or `n`), `links`, `eccentricity`, `k`, `repeats`, `phi`, `degree` and so on.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        number(self, name)
    }
}

/// The network, the protocol and the channel as they were given, less what goes with the parameter `x`.
pub fn without(measured: &Measurement, x: Option<&str>) -> [String; 3] {
    let [network, protocol, channel] = specs_without(measured, x);
    let named = |spec: Spec, input: Input| {
        if x == Some(input.word()) { spec.to_string() } else { with_version(spec, measured, input) }
    };
    [named(network, Input::Network), named(protocol, Input::Protocol), channel.to_string()]
}

fn specs_without(measured: &Measurement, x: Option<&str>) -> [Spec; 3] {
    let mut network = network(measured);
    let mut protocol = protocol(measured);
    let mut channel = measured.channel().spec();
    let Some(x) = x else { return [network, protocol, channel] };
    let is_size = SIZES.contains(&x) || ["stations", "links", "eccentricity"].contains(&x);
    // Tuning gives each network constants of its own.
    if let Some(name) = tuned_name(measured).filter(|_| is_size || x == "network") {
        protocol = Spec::new(name, Vec::new());
    }
    if is_label(x) {
        network.parameters.retain(|(key, _)| key != x);
        let blank = |spec: Spec, side: &str| if side == x { Spec::new("", Vec::new()) } else { spec };
        return [blank(network, "network"), blank(protocol, "protocol"), blank(channel, "channel")];
    }
    network
        .parameters
        .retain(|(key, _)| key != x.trim_start_matches("network.") && !(is_size && SIZES.contains(&key.as_str())));
    protocol.parameters.retain(|(key, _)| is_size || key != x.trim_start_matches("protocol."));
    channel.parameters.retain(|(key, _)| key != x.trim_start_matches(CHANNEL));
    [network, protocol, channel]
}

/// The parameters that were given with several values, the one that makes the longest curves first.
pub fn varying(tasks: &[&Measurement]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for &task in tasks {
        let sizes = network(task)
            .parameters
            .into_iter()
            .map(|(key, _)| if SIZES.contains(&key.as_str()) { "stations".to_owned() } else { key });
        let told = protocol(task).parameters.into_iter().map(|(key, _)| {
            let long = format!("protocol.{key}");
            if number(task, &long).is_some() { long } else { key }
        });
        let of_channel = task.channel().spec().parameters.into_iter().map(|(key, _)| {
            if number(task, &format!("protocol.{key}")).is_some() { format!("{CHANNEL}{key}") } else { key }
        });
        for name in sizes.chain(told).chain(of_channel) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    let joined = |name: &String| {
        let value = |task: &Measurement| {
            if is_label(name) { label(task, name) } else { number(task, name).map(|value| value.to_string()) }
        };
        let with_it = || tasks.iter().filter(|task| value(task).is_some());
        let curves: std::collections::BTreeSet<_> = with_it().map(|task| without(task, Some(name))).collect();
        let values: std::collections::BTreeSet<_> = with_it().filter_map(|task| value(task)).collect();
        if values.len() > 1 { with_it().count() - curves.len() } else { 0 }
    };
    names.retain(|name| joined(name) > 0);
    names.sort_by_cached_key(|name| std::cmp::Reverse(joined(name)));
    names
}

/// The [`varying`] parameters. If none varies, the label that has the most values.
pub fn axes(tasks: &[&Measurement]) -> Vec<String> {
    let count = |value: &dyn Fn(&Measurement) -> Option<String>| {
        tasks.iter().map(|task| value(task)).collect::<std::collections::BTreeSet<_>>().len()
    };
    let mut axes = varying(tasks);
    if axes.is_empty() {
        let labels = ["channel", "protocol", "network"].map(|key| (count(&|task| label(task, key)), key));
        let most = labels.into_iter().max_by_key(|&(values, _)| values).filter(|&(values, _)| values > 1);
        axes.push(most.map_or("stations", |(_, key)| key).to_owned());
    }
    axes
}

/// The names of a task: its network, its protocol, and its channel unless that is the paper's.
pub fn title(measured: &Measurement) -> Vec<String> {
    let channel = Some(measured.channel()).filter(|channel| !channel.is_default()).map(ToString::to_string);
    Input::ALL.into_iter().filter_map(|input| label(measured, input.word())).chain(channel).collect()
}

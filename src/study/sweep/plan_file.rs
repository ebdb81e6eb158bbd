//! Plans in TOML, in which any parameter of a network or a protocol may be a list.

use std::path::Path;

use super::Plan;
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::NetworkOptions;
use crate::protocol::{Protocol, SETTINGS};
use crate::stats::StoppingRule;
use crate::text::file::{existing_spelling, line_at, read_text};
use crate::text::setting::{Setting, Settings};
use crate::text::spec::{Spec, listed, names_file, parse_count};
use crate::text::toml_text::{self, Value, items, scalar};
use crate::text::words::{quoted, unknown};

/// The top-level keys of a plan file, other than the settings of `Plan` and of `StoppingRule`.
const KEYS: [&str; 6] = ["version", "network", "networks", "channels", "protocol", "protocols"];
const OF_ANY_NETWORK: [&str; 9] =
    ["source", "without", "add", "component", "fading", "exponent", "interference", "min-delivery", "min-strength"];
const PROTOCOLS: [&str; 2] = ["protocol", "protocols"];

/// One choice from each list of a table.
type Combination = Vec<(String, String)>;

pub fn read(path: &Path) -> Result<Plan> {
    let text = read_text(path)?;
    let at = |offset: usize| line_at(&text, offset);
    let mut plan = Plan::new();
    for (key, value) in &toml_text::parse(&text)? {
        let is_list = ["network", "channel", "protocol"].contains(&key.get_ref().trim_end_matches('s'));
        for item in if is_list { items(value) } else { std::slice::from_ref(value) } {
            let folder = path.parent().unwrap_or(Path::new(""));
            plan = set(plan, key.get_ref(), item, folder).map_err(|error| error.on_line(at(item.span().start)))?;
        }
    }
    Ok(plan)
}

fn set(mut plan: Plan, key: &str, value: &Value, folder: &Path) -> Result<Plan> {
    let count = || parse_count(&scalar(key, value)?).map_err(|error| error.at(key));
    let own = Vec::from_iter(Plan::settings().iter().map(Setting::name));
    let of_rule = Vec::from_iter(StoppingRule::settings().iter().map(Setting::name));
    match key {
        "version" if count()? == 1 => {}
        "version" => refuse!("this plan has version {}, and this release knows only 1: upgrade radiocast", count()?),
        "channel" | "channels" => {
            for mut choice in choices("spec", value)? {
                let name = take(&mut choice, &["name", "spec"]).unwrap_or_else(|| "collision".to_owned());
                plan = plan.channel(with_parameters(&name, choice)?.parse()?);
            }
        }
        _ if own.contains(&key) => plan = plan.set(key, &scalar(key, value)?)?,
        _ if of_rule.contains(&key) => plan.rule = plan.rule.set(key, &scalar(key, value)?)?,
        "network" | "networks" => {
            let first = plan.networks.len();
            let own = PROTOCOLS.iter().filter_map(|key| value.get_ref().get(*key));
            let own = own.flat_map(items).map(|value| protocols(value, folder)).collect::<Result<Vec<_>>>()?.concat();
            for choice in choices("spec", value)? {
                plan = network(plan, choice, folder)?;
            }
            plan.networks[first..].iter_mut().for_each(|entry| entry.protocols.clone_from(&own));
        }
        "protocol" | "protocols" => plan.protocols.extend(protocols(value, folder)?),
        _ => refuse!("{}", unknown("key", key, &[&KEYS[..], &own, &of_rule].concat())),
    }
    plan.rule.check()?;
    Ok(plan)
}

/// Every combination of one value from each list of a table. Plain text stands for a table with only `key`.
fn choices(key: &str, value: &Value) -> Result<Vec<Combination>> {
    let Some(table) = value.get_ref().as_table() else { return Ok(vec![vec![(key.to_owned(), scalar(key, value)?)]]) };
    limits::at_most(limits::TASKS, table.values().map(|list| items(list).len() as f64).product(), "tasks")?;
    table.iter().filter(|(key, _)| !PROTOCOLS.contains(&key.get_ref().as_ref())).try_fold(
        vec![Combination::new()],
        |so_far, (key, list)| {
            let key = key.get_ref().to_lowercase().replace("min_delivery", "min-delivery");
            // A list within the list is several values at once: source = [["a", "b"], "c"].
            let may_nest = ["source", "without", "add"].contains(&key.as_str());
            let pairs = |item: &Value| -> Result<Combination> {
                let parts = if may_nest { items(item) } else { std::slice::from_ref(item) };
                parts.iter().map(|part| Ok((key.clone(), scalar(&key, part)?))).collect()
            };
            let mut values = items(list).iter().map(pairs).collect::<Result<Vec<Combination>>>()?;
            if values.is_empty() {
                refuse!("the list for {key} is empty");
            }
            // `columns` is the only key whose single value is a list.
            if key == "columns" {
                let columns: Vec<String> = values.concat().into_iter().map(|(_, column)| column).collect();
                values = vec![vec![(key.clone(), columns.join(","))]];
            }
            let extended = |choice: &Combination, more: &Combination| [&choice[..], more].concat();
            Ok(so_far.iter().flat_map(|choice| values.iter().map(|value| extended(choice, value))).collect())
        },
    )
}

fn protocols(value: &Value, folder: &Path) -> Result<Vec<Protocol>> {
    let protocol = |mut choice: Combination| {
        let Some(name) = take(&mut choice, &["name", "spec", "file"]) else {
            refuse!("a protocol needs a name or a file, as in name = \"bb\"")
        };
        let mut spec = Spec::parse(&name)?;
        if names_file(&spec.name) {
            spec.name = existing_spelling(folder, &spec.name).display().to_string();
        }
        let mut spec = Spec::parse(&with_parameters(&spec.to_string(), choice)?)?;
        for (_, path) in spec.parameters.iter_mut().filter(|(key, _)| key == SETTINGS) {
            let beside_plan = existing_spelling(folder, path);
            if beside_plan.is_file() {
                *path = beside_plan.display().to_string();
            }
        }
        spec.to_string().parse()
    };
    choices("spec", value)?.into_iter().map(protocol).collect()
}

fn take(choice: &mut Combination, keys: &[&str]) -> Option<String> {
    let index = choice.iter().position(|(key, _)| keys.contains(&key.as_str()))?;
    Some(choice.remove(index).1)
}

fn with_parameters(name: &str, choice: Combination) -> Result<String> {
    let mut spec = Spec::parse(name)?;
    if let Some((key, value)) = choice.iter().find(|(_, value)| value.contains('=') || listed(value).count() > 1) {
        refuse!("{key} = {} is not one value; a list is written in brackets", quoted(value));
    }
    spec.parameters.extend(choice);
    Ok(spec.to_string())
}

fn network(plan: Plan, mut choice: Combination, folder: &Path) -> Result<Plan> {
    let file = take(&mut choice, &["file"]);
    let name = take(&mut choice, &["family", "name", "spec"]);
    let (name, is_file) = match (file, name) {
        (Some(file), None) => (file, true),
        (None, Some(name)) => {
            (name.clone(), existing_spelling(folder, &name).is_file() || !NetworkOptions::names_family(&name)?)
        }
        _ => refuse!("a network needs a family or a file, as in family = \"grid\""),
    };
    // A family has no use for the options of files, and `disk` has a `range` of its own.
    let is_option = |key: &str| is_file || OF_ANY_NETWORK.contains(&key);
    let (options, parameters): (Combination, Combination) = choice.into_iter().partition(|(key, _)| is_option(key));
    let options =
        options.iter().try_fold(NetworkOptions::new(), |options, (key, value)| Settings::set(options, key, value))?;
    Ok(if is_file {
        plan.network(existing_spelling(folder, &name), &options)
    } else {
        plan.network(with_parameters(&name, parameters)?, &options)
    })
}

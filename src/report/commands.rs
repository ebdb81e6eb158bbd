//! Commands that give a result again, safe to paste into a POSIX shell.

use std::collections::BTreeSet;

use super::Summary;
use crate::study::Measurement;
use crate::text::words::{quoted, shell_word};

/// `--flag value`.
fn flag(name: &str, value: &str) -> String {
    let word = shell_word(value);
    let name: String = name.chars().filter(|c| c.is_ascii_lowercase() || *c == '-').collect();
    let is_joined = name == "directed" || (value.len() > 1 && value.starts_with('-'));
    format!(" --{name}{}{word}", if is_joined { '=' } else { ' ' })
}

fn network(task: &Measurement) -> String {
    let name = task.network();
    flag("network", if name == "standard input" { "-" } else { name })
}

/// Those of the network, and the channel.
fn options(task: &Measurement) -> String {
    let channel = (!task.channel().is_default()).then(|| flag("channel", &task.channel().to_string()));
    task.description.network.options.iter().map(|(name, value)| flag(name, value)).chain(channel).collect()
}

/// Replays the first failed trial, or else the slowest.
pub fn replay(task: &Measurement) -> Option<String> {
    if task.description.network.is_in_memory() {
        return None;
    }
    let trial = task.failed_trials().first().copied().or(task.slowest_trial())?;
    let protocol = flag("protocol", task.protocol());
    let seed = task.seed()?;
    Some(format!("radiocast trace{}{}{protocol} --seed {seed} --trial {trial}", network(task), options(task)))
}

impl Summary<'_> {
    /// Sweeps that measure these tasks again. Those that form a product share a command.
    pub(super) fn commands(&self, out: &str) -> Vec<String> {
        // The flags that end a command, its networks, and its protocols.
        let mut sweeps: Vec<(String, Vec<String>, Vec<String>)> = Vec::new();
        let (built, named): (Vec<&Measurement>, Vec<_>) =
            self.tasks.iter().partition(|task| task.description.network.is_in_memory());
        for task in named {
            for (seed, rule) in &task.planned {
                let rule: String = rule.flags().iter().map(|(name, value)| flag(name, value)).collect();
                let energy = if task.energy().is_some() { "" } else { " --no-energy" };
                let listening = if task.listening().is_some() { " --listening" } else { "" };
                let rule = rule + &task.rare.map(|rare| flag("rare", &rare.effort.to_string())).unwrap_or_default();
                let rest = format!("{}{rule} --seed {seed}{energy}{listening}{}", options(task), flag("out", out));
                let networks = vec![network(task)];
                match sweeps.iter_mut().rev().find(|sweep| sweep.0 == rest && sweep.1 == networks) {
                    Some(sweep) => sweep.2.push(flag("protocol", task.protocol())),
                    None => sweeps.push((rest, networks, vec![flag("protocol", task.protocol())])),
                }
            }
        }
        let mut products: Vec<(String, Vec<String>, Vec<String>)> = Vec::new();
        for sweep in sweeps {
            match products.iter_mut().find(|product| product.0 == sweep.0 && product.2 == sweep.2) {
                Some(product) => product.1.extend(sweep.1),
                None => products.push(sweep),
            }
        }
        products
            .into_iter()
            .map(|(rest, networks, protocols)| {
                format!("radiocast sweep{}{}{rest}", networks.concat(), protocols.concat())
            })
            .chain(BTreeSet::from_iter(built.into_iter().map(|task| {
                format!("# {} was built by a program, and only that can measure it again", quoted(task.network()))
            })))
            .collect()
    }
}

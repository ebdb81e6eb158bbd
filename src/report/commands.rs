//! Commands that give a result again, safe to paste into a POSIX shell.

use std::collections::{BTreeMap, BTreeSet};

use super::Summary;
use crate::network::OptionKey;
use crate::store::command::flag;
use crate::study::Measurement;
use crate::text::words::quoted;

/// The flags that give all the cases of a task's network. Where `each:` can list the cases that are among `tasks`, the
/// flags give no others.
fn options_of_cases(task: &Measurement, tasks: &[&Measurement]) -> Option<String> {
    let facts = &task.description.network;
    let is_sibling = |other: &&&Measurement| {
        let theirs = &other.description.network;
        (&theirs.each, &theirs.asked) == (&facts.each, &facts.asked)
            && (other.protocol(), other.channel()) == (task.protocol(), task.channel())
            && theirs.title_of_all_cases() == facts.title_of_all_cases()
    };
    let listed = |option: &OptionKey| {
        let labels =
            tasks.iter().filter(is_sibling).map(|other| other.description.network.options.get(option).cloned());
        let labels: Vec<String> = labels.collect::<Option<_>>()?;
        let can_list = facts.each.len() == 1 && labels.iter().all(|label| !label.contains(','));
        can_list.then(|| format!("each:{}", labels.join(",")))
    };
    let one = |(name, value): (&OptionKey, &String)| {
        let asked = facts.each.iter().zip(&facts.asked).find(|(option, _)| *option == name);
        flag(&name.setting, &asked.map_or(value.clone(), |(_, asked)| listed(name).unwrap_or_else(|| asked.clone())))
    };
    (!facts.asked.is_empty()).then(|| facts.options.iter().map(one).chain(task.description.channel_flag()).collect())
}

/// The command that replays the first failed trial, or else the slowest, if a command can name that trial.
pub fn replay(task: &Measurement) -> Option<String> {
    let trial = task.failed_trials().first().copied().or(task.slowest_trial())?;
    task.description.trace_command(task.seed()?, trial).filter(|_| task.is_newest())
}

impl Summary<'_> {
    /// The `sweep` commands that measure these tasks again. Tasks that form a product of networks and protocols share a
    /// command.
    pub(super) fn commands(&self, out: &str) -> Vec<String> {
        // The flags that end a command, its networks, and its protocols.
        let mut sweeps: Vec<(String, Vec<String>, Vec<String>)> = Vec::new();
        let (newest, older): (Vec<&Measurement>, Vec<_>) = self.tasks.iter().partition(|task| task.is_newest());
        let built: BTreeSet<&str> = newest.iter().filter_map(|task| task.description.part_in_memory()).collect();
        let named: Vec<_> = newest.into_iter().filter(|task| task.description.part_in_memory().is_none()).collect();
        let of_older =
            "# The earlier versions of an edited file can be measured again only with the file as it was then";
        let mut of_cases = BTreeMap::new();
        for &task in &named {
            let facts = &task.description.network;
            let family =
                (facts.title_of_all_cases(), &facts.each, &facts.asked, task.protocol(), task.channel().to_string());
            let is_first = !of_cases.contains_key(&family);
            let listed = of_cases.entry(family).or_insert_with(|| options_of_cases(task, &named)).clone();
            if listed.is_some() && !is_first {
                continue;
            }
            let options = listed.unwrap_or_else(|| task.description.option_flags());
            for (seed, rule) in &task.request.seeds {
                let rule: String = rule.flags().iter().map(|(name, value)| flag(name, value)).collect();
                let energy = if task.energy().is_some() { "" } else { " --no-energy" };
                let listening = if task.listening().is_some() { " --listening" } else { "" };
                let rule = rule + &task.rare.map(|rare| flag("rare", &rare.effort.to_string())).unwrap_or_default();
                let rest = format!("{options}{rule} --seed {seed}{energy}{listening}{}", flag("out", out));
                let networks = vec![task.description.network_flag()];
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
            .chain(
                built.into_iter().map(|name| {
                    format!("# {} was built by a program, and only that can measure it again", quoted(name))
                }),
            )
            .chain(older.first().map(|_| of_older.to_owned()))
            .collect()
    }
}

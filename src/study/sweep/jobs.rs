//! A plan, expanded to its tasks and checked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use super::plan::{Entry, Plan};
use crate::bits::Key;
use crate::channel::Channel;
use crate::engine::{STREAMS_VERSION, Tally};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::{Network, NetworkOptions};
use crate::protocol::Protocol;
use crate::store::Description;
use crate::store::row::{Counts, Row, Sample, Series, VERSION};
use crate::study::Task;
use crate::study::engines::Needs;
use crate::study::task::{digest, fitted};
use crate::text::spec::{Spec, listed};
use crate::text::words::counted;
use crate::threads::lock;

/// Networks stay in memory from the check to the run up to this many stations and links in all.
const KEPT: u64 = 10_000_000;

/// A network that is built again when it is needed, unless it was small enough to keep.
#[derive(Debug)]
struct Source {
    name: PathBuf,
    options: NetworkOptions,
    /// One that needs strengths, if the plan has any.
    capture: Option<Channel>,
    _kept: Option<Arc<Network>>,
    built: Mutex<Weak<Network>>,
}

/// One task of a sweep.
#[derive(Debug)]
pub struct Job {
    source: Arc<Source>,
    protocol: Protocol,
    task: Mutex<Weak<Task>>,
    pub key: Key,
    pub needs: Needs,
    /// Its rows, but for their ranges and counts.
    pub template: Arc<Row>,
}

/// What is still in use, or else a new one.
fn shared<T>(slot: &Mutex<Weak<T>>, build: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    let mut slot = lock(slot);
    let value = slot.upgrade().map_or_else(|| build().map(Arc::new), Ok)?;
    *slot = Arc::downgrade(&value);
    Ok(value)
}

impl Job {
    pub fn task(&self) -> Result<Arc<Task>> {
        shared(&self.task, || {
            let Source { name, options, capture, built, .. } = &*self.source;
            let network = shared(built, || fitted(Arc::new(options.load(name)?), capture).map(Arc::unwrap_or_clone))?;
            let task = Task::on_channel(network, &self.template.channel, &self.protocol)?;
            if task.id() != self.template.task {
                refuse!("{} has changed since the sweep began; run it again", name.display());
            }
            Ok(task)
        })
    }

    pub fn shares_network_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    pub fn series(&self) -> Series {
        self.template.series()
    }

    /// What a trial costs, roughly, relative to other tasks.
    pub fn weight(&self) -> f64 {
        (self.template.network.stations + self.template.network.links) as f64
    }
}

/// The jobs, and notes on them.
pub fn expand(plan: &Plan) -> Result<(Vec<Job>, Vec<String>)> {
    plan.rule.check()?;
    plan.rare.map_or(Ok(()), crate::rare::check_effort)?;
    if plan.networks.is_empty() || plan.networks.iter().any(|entry| entry.protocols.len() + plan.protocols.len() == 0) {
        refuse!("a sweep needs at least one network, and a protocol for each");
    }
    let families = plan
        .networks
        .iter()
        .map(
            |Entry { name, built, .. }| {
                if built.is_some() { Ok(None) } else { samples(name).map_err(|error| error.at(name.display())) }
            },
        )
        .collect::<Result<Vec<_>>>()?;
    let tasks = |(entry, family): (&Entry, &Option<(Spec, u64)>)| {
        (entry.protocols.len() + plan.protocols.len()) as u64 * family.as_ref().map_or(1, |(_, count)| *count)
    };
    let tasks: u64 = plan.networks.iter().zip(&families).map(tasks).sum::<u64>() * plan.all_channels().len() as u64;
    limits::at_most(limits::TASKS, tasks as f64, "tasks")?;
    if plan.rule.looks() && families.iter().any(Option::is_some) {
        refuse!(
            "samples need a fixed number of trials: stopping each network by its own results would bias their pool"
        );
    }
    let mut expansion = Expansion {
        plan,
        jobs: Vec::new(),
        notes: BTreeSet::new(),
        seen: BTreeSet::new(),
        drawn: BTreeSet::new(),
        kept: 0,
    };
    for (entry, family) in plan.networks.iter().zip(families) {
        let Some((spec, count)) = family else {
            expansion.add(entry.name.clone(), entry, None)?;
            continue;
        };
        let first_seed = spec.count("seed", 0)?.unwrap_or(0);
        for index in 0..count {
            let member = spec.clone().with("seed", first_seed.wrapping_add(index)).to_string();
            let sample = Sample { group: String::new(), family: spec.to_string(), index, of: count };
            expansion.add(member.into(), entry, Some(sample))?;
        }
    }
    let jobs = expansion.jobs;
    let mut notes = Vec::from_iter(expansion.notes);
    let repeated = tasks - jobs.len() as u64;
    notes.extend((repeated > 0).then(|| {
        format!(
            "left out {} with the same network, source, channel and schedule as an earlier one",
            counted(repeated, "task")
        )
    }));
    Ok((jobs, notes))
}

/// The family without its `samples`, and their number, if a name has them.
fn samples(name: &Path) -> Result<Option<(Spec, u64)>> {
    let Some(mut spec) = name.to_str().filter(|_| !name.is_file()).and_then(|text| Spec::parse(text).ok()) else {
        return Ok(None);
    };
    let Some(count) = spec.count("samples", 1)? else { return Ok(None) };
    limits::at_most(limits::SAMPLES, count as f64, "samples")?;
    if NetworkOptions::names_family(&spec.to_string())? && !NetworkOptions::is_random_family(&spec.name) {
        return Err(Error::input("samples are for the random families: gnp, regular, disk, pairs, classes and steps"));
    }
    spec.parameters.retain(|(key, _)| key != "samples");
    Ok(Some((spec, count)))
}

struct Expansion<'a> {
    plan: &'a Plan,
    jobs: Vec<Job>,
    notes: BTreeSet<String>,
    seen: BTreeSet<Series>,
    /// The group and the task of each sample so far.
    drawn: BTreeSet<(String, String)>,
    kept: u64,
}

impl Expansion<'_> {
    fn add(
        &mut self,
        name: PathBuf,
        Entry { options, protocols, built, .. }: &Entry,
        sample: Option<Sample>,
    ) -> Result<()> {
        let plan = self.plan;
        let network = built.clone().map_or_else(|| options.load(&name).map(Arc::new), Ok)?;
        let channels = plan.all_channels();
        // Its tasks share one network, also on a worker.
        let network = fitted(network, &channels)?;
        self.kept += network.stations() + network.links();
        let can_be_built_again = built.is_none() && (name.is_file() || network.family().is_some());
        let kept = (self.kept <= KEPT || !can_be_built_again).then(|| network.clone());
        let source = Arc::new(Source {
            name,
            options: options.clone(),
            capture: channels.iter().find(|channel| channel.needs_strengths()).cloned(),
            _kept: kept,
            built: Mutex::new(Arc::downgrade(&network)),
        });
        let protocols = plan.protocols.iter().chain(protocols);
        for (protocol, channel) in
            protocols.flat_map(|protocol| channels.iter().map(move |channel| (protocol, channel)))
        {
            let task = Task::on_channel(network.clone(), channel, protocol)?;
            let Description { network: facts, protocol: resolved, warnings, .. } = task.description().clone();
            if sample.as_ref().is_none_or(|sample| sample.index == 0) {
                self.notes.extend(warnings.iter().map(|note| format!("{}: {note}", facts.name)));
            }
            let id = task.id();
            let mut key = task.key(plan.seed);
            let sample = sample
                .clone()
                .map(|sample| Sample { group: group(&sample.family, options, channel, protocol), ..sample });
            // A small family can give one network twice, and its second trials must not be copies of its first.
            if let Some(sample) =
                sample.as_ref().filter(|sample| !self.drawn.insert((sample.group.clone(), id.clone())))
            {
                key = key.child(u64::MAX - sample.index);
            }
            let template = Row {
                radiocast: VERSION,
                task: id,
                streams: STREAMS_VERSION,
                seed: plan.seed,
                range: (0, 0),
                planned: 0,
                rule: Some(plan.rule.clone()).filter(|rule| rule.looks()),
                sample,
                shards: None,
                network: facts,
                channel: channel.clone(),
                protocol: resolved,
                warnings,
                counts: Counts::new(&Tally::default(), plan.meters),
            };
            if self.seen.insert(template.series()) {
                let source = source.clone();
                let protocol = protocol.clone();
                self.jobs.push(Job {
                    source,
                    protocol,
                    task: Mutex::default(),
                    key,
                    needs: Needs::of(&task, plan.meters),
                    template: Arc::new(template),
                });
            }
        }
        Ok(())
    }
}

/// Names a family's samples under one channel and protocol, whatever the order of the parameters.
fn group(family: &str, options: &NetworkOptions, channel: &Channel, protocol: &Protocol) -> String {
    let sorted = |text: &str| {
        let mut words: Vec<&str> = text.split(':').flat_map(listed).collect();
        words[1..].sort_unstable();
        words.join(",")
    };
    let options = options.given().into_iter().map(|(key, value)| format!("{key}={value}"));
    let options = options.chain((!channel.is_default()).then(|| channel.to_string()));
    let text =
        [sorted(family), sorted(&protocol.to_string())].into_iter().chain(options).collect::<Vec<_>>().join("\n");
    digest(text.bytes().map(u64::from))
}

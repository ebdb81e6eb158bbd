//! A plan, expanded to its tasks and checked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::jobs::{Job, Origin, Source};
use super::plan::{Entry, Plan};
use crate::channel::Channel;
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::{MapBase, Network, NetworkOptions, SAMPLES};
use crate::protocol::Protocol;
use crate::store::row::{Row, Sample, Series};
use crate::study::Task;
use crate::study::engines::Needs;
use crate::study::strengths::Strengths;
use crate::study::task::PreparedNetwork;
use crate::text::digest::digest_of_text;
use crate::text::mention::HasNotes;
use crate::text::spec::{Spec, sorted};
use crate::text::words::counted;

/// Networks stay in memory from the check to the run up to this many stations and links in all.
const KEPT: u64 = 10_000_000;

pub struct Expanded {
    pub jobs: Vec<Job>,
    /// A row without counts for each task that repeats the trials of an earlier job, and so is not run.
    pub repeats: Vec<Row>,
    pub notes: Vec<String>,
}

pub fn expand(plan: &Plan) -> Result<Expanded> {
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
    let members = plan.networks.iter().zip(&families).map(|(entry, family)| members(entry, family.as_ref()));
    let members: Vec<Member> = members.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    check_cases(plan, &members)?;
    let mut expansion = Expansion {
        plan,
        jobs: Vec::new(),
        repeats: Vec::new(),
        notes: BTreeSet::new(),
        seen: BTreeSet::new(),
        drawn: BTreeSet::new(),
        kept: 0,
        tasks: 0,
    };
    for Member { name, entry, sample } in members {
        expansion.add(name, entry, sample)?;
    }
    let Expansion { jobs, repeats, notes, .. } = expansion;
    let mut notes = Vec::from_iter(notes);
    let repeated = repeats.iter().filter(|row| row.network.case().next().is_none()).count() as u64;
    notes.extend((repeated > 0).then(|| {
        format!(
            "left out {} with the same network, source, channel and schedule as an earlier one",
            counted(repeated, "task")
        )
    }));
    Ok(Expanded { jobs, repeats, notes })
}

/// A network of a plan, or one of its samples.
struct Member<'a> {
    name: PathBuf,
    entry: &'a Entry,
    sample: Option<Sample>,
}

fn members<'a>(entry: &'a Entry, family: Option<&(Spec, u64)>) -> Result<Vec<Member<'a>>> {
    let Some((spec, count)) = family else { return Ok(vec![Member { name: entry.name.clone(), entry, sample: None }]) };
    let first_seed = spec.count("seed", 0)?.unwrap_or(0);
    let member = |index: u64| Member {
        name: spec.clone().with("seed", first_seed.wrapping_add(index)).to_string().into(),
        entry,
        sample: Some(Sample { group: String::new(), family: spec.to_string(), index, of: *count }),
    };
    Ok((0..*count).map(member).collect())
}

/// Refuses too many tasks before any is built, by counting the cases of each network that can be read twice.
fn check_cases(plan: &Plan, members: &[Member]) -> Result<()> {
    let mut tasks = 0;
    for Member { name, entry, .. } in members {
        let can_be_read_twice = name.is_file() || !(name.exists() || name.as_os_str() == "-");
        let network = match &entry.built {
            None if can_be_read_twice && entry.options.may_give_cases() => Some(Arc::new(entry.options.load(name)?)),
            built => built.clone(),
        };
        let cases = network.map(|network| network.cases()).transpose()?.flatten().map_or(1, |cases| cases.all.len());
        tasks += cases * (plan.protocols.len() + entry.protocols.len()) * plan.all_channels().len();
        limits::at_most(limits::TASKS, tasks as f64, "tasks")?;
    }
    Ok(())
}

/// If a name is a spec with `samples=K`, returns the spec without `samples`, and K.
fn samples(name: &Path) -> Result<Option<(Spec, u64)>> {
    let Some(mut spec) = name.to_str().filter(|_| !name.is_file()).and_then(|text| Spec::parse(text).ok()) else {
        return Ok(None);
    };
    if spec.text(SAMPLES) == Some("each") {
        return Ok(None);
    }
    let Some(count) = spec.count(SAMPLES, 1)? else { return Ok(None) };
    limits::at_most(limits::SAMPLES, count as f64, "samples")?;
    if NetworkOptions::names_family(&spec.to_string())? {
        NetworkOptions::check_random_family(&spec.name)?;
    }
    spec.parameters.retain(|(key, _)| key != SAMPLES);
    Ok(Some((spec, count)))
}

struct Expansion<'a> {
    plan: &'a Plan,
    jobs: Vec<Job>,
    repeats: Vec<Row>,
    notes: BTreeSet<String>,
    seen: BTreeSet<Series>,
    /// The group and the task of each sample so far.
    drawn: BTreeSet<(String, String)>,
    kept: u64,
    /// The number of tasks so far, including those that are left out as repeats.
    tasks: u64,
}

/// What goes with a network that is one of several.
struct Extras {
    sample: Option<Sample>,
    ground: Option<Arc<MapBase>>,
    /// Whether this network's warnings are shown. Only the first of several samples or cases shows them.
    is_noted: bool,
}

impl Expansion<'_> {
    fn add(&mut self, name: PathBuf, entry: &Entry, sample: Option<Sample>) -> Result<()> {
        let Entry { options, protocols, built, .. } = entry;
        let network = built.clone().map_or_else(|| options.load(&name).map(Arc::new), Ok)?;
        let protocols: Vec<&Protocol> = self.plan.protocols.iter().chain(protocols).collect();
        let is_noted = sample.as_ref().is_none_or(|sample| sample.index == 0);
        let Some(cases) = network.cases()? else {
            let can_be_built_again = built.is_none() && (name.is_file() || network.family().is_some());
            let origin = Origin { name, options: options.clone(), case: None, can_be_built_again };
            return self.add_tasks(origin, network, &protocols, Extras { sample, ground: None, is_noted });
        };
        if sample.is_some() && network.has_lattice() {
            refuse!(
                "each sample has its stations elsewhere, so a lattice of ‹add› needs one network; give seed= in place of samples="
            );
        }
        let each = protocols.len() * self.plan.all_channels().len();
        limits::at_most(limits::TASKS, (self.tasks + (cases.all.len() * each) as u64) as f64, "tasks")?;
        self.notes.extend(cases.notes.iter().filter(|_| is_noted).map(|note| format!("{}: {note}", network.name())));
        for (number, case) in cases.all.into_iter().enumerate() {
            let network = Arc::new(case.build()?);
            let origin =
                Origin { name: name.clone(), options: case.options(), case: Some(case), can_be_built_again: true };
            let ground = cases.ground.clone().filter(|_| number == 0 && sample.is_none());
            let extras = Extras { sample: sample.clone(), ground, is_noted: is_noted && number == 0 };
            self.add_tasks(origin, network, &protocols, extras)?;
        }
        Ok(())
    }

    fn add_tasks(
        &mut self,
        origin: Origin,
        network: Arc<Network>,
        protocols: &[&Protocol],
        extras: Extras,
    ) -> Result<()> {
        let Extras { sample, ground, is_noted } = extras;
        let plan = self.plan;
        let channels = plan.all_channels();
        self.kept += network.stations() + network.links();
        // A case's notes are those of its network, or say what the table does.
        let told = if origin.case.is_some() { network.notes().len() } else { 0 };
        // The tasks on a network share that network and one layout, also on a worker.
        let strengths = Strengths::of_all(&channels, protocols.iter().copied());
        let prepared = PreparedNetwork::new(strengths.fit(network)?)?;
        let source = Arc::new(Source {
            strengths,
            _kept: (self.kept <= KEPT || !origin.can_be_built_again).then(|| prepared.clone()),
            origin,
            built: Mutex::new(Arc::downgrade(&prepared)),
        });
        let options = &source.origin.options;
        for (&protocol, channel) in
            protocols.iter().flat_map(|protocol| channels.iter().map(move |channel| (protocol, channel)))
        {
            self.tasks += 1;
            let task = Task::on_prepared(prepared.clone(), channel, protocol)?;
            if plan.rare.is_some() {
                let of_samples = sample.as_ref().map(|_| "its bounds are for one network, and samples pool many");
                let reason = of_samples.or(task.why_beyond_rare());
                self.notes.extend(reason.map(|reason| format!("‹rare› is left out for some tasks: {reason}")));
            }
            let row = task.row(plan.seed, plan.meters);
            if is_noted {
                self.notes
                    .extend(task.marked_notes()[told..].iter().map(|note| format!("{}: {note}", row.network.name)));
            }
            let mut key = task.key(plan.seed);
            let sample = sample
                .clone()
                .map(|sample| Sample { group: group(&sample.family, options, channel, protocol), ..sample });
            // A small family can give one network twice, and its second trials must not be copies of its first.
            if let Some(sample) =
                sample.as_ref().filter(|sample| !self.drawn.insert((sample.group.clone(), row.task.clone())))
            {
                key = key.child(u64::MAX - sample.index);
            }
            let rule = Some(plan.rule.clone()).filter(|rule| rule.looks());
            let template = Row { rule, sample, ground: ground.clone(), ..row };
            if self.seen.insert(template.series()) {
                let source = source.clone();
                let protocol = protocol.clone();
                self.jobs.push(Job {
                    source,
                    protocol,
                    task: Mutex::default(),
                    key,
                    needs: Needs::of(&task, plan.meters),
                    suits_rare: task.why_beyond_rare().is_none(),
                    template: Arc::new(template),
                });
            } else {
                self.repeats.push(template);
            }
        }
        Ok(())
    }
}

/// Names a family's samples under one channel and protocol, whatever the order of the parameters.
fn group(family: &str, options: &NetworkOptions, channel: &Channel, protocol: &Protocol) -> String {
    let options = options.given().into_iter().map(|(key, value)| format!("{key}={value}"));
    let options = options.chain((!channel.is_default()).then(|| channel.to_string()));
    let text =
        [sorted(family), sorted(&protocol.to_string())].into_iter().chain(options).collect::<Vec<_>>().join("\n");
    digest_of_text(&text)
}

//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::slice::from_ref;

use clap::Args;

use super::files::{OutputFile, PictureFile};
use super::output::{self, Outcome};
use super::settings::{Flags, Selection};
use crate::protocol::SETTINGS;
use crate::store::files_named;
use crate::text::spec::{Spec, names_file};
use crate::{Channel, Control, Execution, Measurement, NetworkOptions, Protocol, Results, Style, Summary, Task};

pub const NETWORK_HELP: &str = "A file, - for standard input, or a family such as grid:n=1024: path, cycle, star, \
    complete, grid, torus, tree, hypercube, gnp, regular, disk, layers, funnel, pairs, chain, classes, steps or binomial";

pub const PROTOCOL_HELP: &str = "A schedule (gd, bb, decay, green, shots, flood, trickle, ladder, shared, stages, once, \
    planned or FILE.toml) or a program (meshtastic, meshcore, csma, bluetooth, glossy, clustering, waves or FILE.py), with \
    any parameters, as in bb:phi=3,k=20; settings=FILE.csv gives single stations their own";

#[derive(Args)]
#[command(next_help_heading = "Reading the network")]
pub struct NetworkFlags {
    #[command(flatten)]
    pub given: Flags<NetworkOptions>,
}

impl NetworkFlags {
    pub fn options(&self) -> Outcome<NetworkOptions> {
        self.given.apply(NetworkOptions::new())
    }
}

#[derive(Args)]
pub struct TaskFlags {
    #[arg(long, value_name = "SPEC|FILE", help = NETWORK_HELP)]
    pub network: PathBuf,
    /// collision, capture or clear, with any of loss, sender_loss, lost, dead, margin and sense, as in collision:loss=0.1
    #[arg(long, value_name = "SPEC", default_value = "collision")]
    pub channel: String,
    #[arg(long, value_name = "SPEC", help = PROTOCOL_HELP)]
    pub protocol: String,
}

/// Checks an output file, and refuses a path that is one of the command's networks, protocol files or tables of
/// settings.
pub fn output_beside(path: &Path, networks: &[PathBuf], protocols: &[String]) -> Outcome<OutputFile> {
    let mut inputs = networks.to_vec();
    for spec in protocols.iter().filter_map(|protocol| Spec::parse(protocol).ok()) {
        inputs.extend(names_file(&spec.name).then(|| PathBuf::from(&spec.name)));
        inputs.extend(spec.text(SETTINGS).map(PathBuf::from));
    }
    OutputFile::new(path, inputs)
}

impl TaskFlags {
    pub fn output(&self, path: &Path) -> Outcome<OutputFile> {
        output_beside(path, from_ref(&self.network), from_ref(&self.protocol))
    }

    pub fn task(&self, reading: &NetworkFlags) -> Outcome<Task> {
        let protocol: Protocol = self.protocol.parse()?;
        let channel: Channel = self.channel.parse()?;
        let network = reading.options()?.load(&self.network)?;
        let task = Task::on_channel(network, &channel, &protocol)?;
        output::notes(task.warnings());
        Ok(task)
    }
}

#[derive(Args)]
pub struct ResultFlags<S: Selection> {
    /// Result files, or patterns such as part*.jsonl; a trial that is in several counts once
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Keep only the tasks with protocol=bb, network=grid, k=20, version=newest or the like; one key twice means either value
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    #[command(flatten)]
    shown: Flags<Summary<'static>, S>,
}

impl<S: Selection> ResultFlags<S> {
    pub fn load(&self) -> Outcome<Vec<Measurement>> {
        let results = Results::load(&self.files)?;
        output::notes(&results.notes());
        Ok(results.measurements())
    }

    pub fn summary<'a>(&self, measurements: &'a [Measurement]) -> Outcome<Summary<'a>> {
        let all = self.shown.apply(Summary::new(measurements))?;
        let chosen = all.matching(&self.conditions)?;
        chosen.check()?;
        Ok(chosen)
    }

    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        self.shown.names()
    }

    pub fn output(&self, path: &Path) -> Outcome<OutputFile> {
        OutputFile::new(path, files_named(&self.files)?)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Speed (these never change a result)")]
pub struct ExecutionFlags {
    #[command(flatten)]
    pub given: Flags<Execution>,
}

impl ExecutionFlags {
    pub fn execution(&self, control: &Control) -> Outcome<Execution> {
        if matches!(self.given.value("engine"), Some("reference" | "event")) {
            output::unused(self.given.names().filter(|&flag| flag == "simd"), "this engine runs one trial at a time");
        }
        self.given.apply(Execution::new().control(control))
    }
}

#[derive(Args)]
#[command(next_help_heading = "The look of a plot")]
pub struct StyleFlags {
    #[command(flatten)]
    pub given: Flags<Style>,
}

impl StyleFlags {
    pub fn file(&self, file: OutputFile) -> Outcome<PictureFile> {
        PictureFile::new(file, self.given.apply(Style::new())?)
    }
}

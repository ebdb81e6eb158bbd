//! `radiocast tune`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags};
use super::output::{self, Failure, Outcome, PictureFile};
use super::progress;
use super::settings::Flags;
use crate::{Control, Protocol, Tune};

/// Find the settings of a protocol that meet a failure rate with the least energy and time
#[derive(Args)]
#[command(after_help = "Parameters that the protocol's spec gives stay fixed.

Example:\n  radiocast tune --network disk:n=300,degree=12 --protocol bb --max-energy 6 --plot front.svg")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    tune: Flags<Tune>,
    /// Draw the front into a file ending in .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let open = |path: &PathBuf| PictureFile::new(arguments.task.output(path)?);
    let picture = arguments.plot.as_ref().map(open).transpose()?;
    let control = Control::new();
    let protocol: Protocol = arguments.task.protocol.parse()?;
    let channel = arguments.task.channel.parse()?;
    let network = arguments.reading.options()?.load(&arguments.task.network)?;
    output::notes(network.notes());
    let tune = arguments.tune.apply(Tune::new(network, &protocol).channel(channel))?;
    let tune = tune.execution(arguments.execution.execution(&control)?);
    let front = progress::watch(&control, "of one setting's trials, {elapsed} in all", || tune.execute())?;
    if arguments.json { output::print(front.to_json() + "\n") } else { output::print(&front) }?;
    picture.map_or(Ok(()), |file| file.write(&front.plot()))?;
    if front.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

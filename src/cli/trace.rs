//! `radiocast trace`

use std::path::PathBuf;

use clap::Args;

use super::flags::{NetworkFlags, StyleFlags, TaskFlags};
use super::output::{self, Outcome};
use super::settings::Flags;
use crate::Replay;

/// Replay one trial of a run: who transmitted, who was informed by whom, and where they collided
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast trace --network chain:d=2 --protocol bb:phi=1,k=3,repeats=2 --trial 5")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    replay: Flags<Replay<'static>>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    /// Also draw the trial as a timeline, .pdf, .svg or .png, with a row for each station
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    reading: NetworkFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let file = arguments.plot.as_deref().map(|path| arguments.task.output(path)).transpose()?;
    let plot = file.map(|file| arguments.style.file(file)).transpose()?;
    if plot.is_none() {
        output::unused(arguments.style.given.names(), "no picture is drawn without --plot");
    }
    let task = arguments.task.task(&arguments.reading)?;
    let trace = arguments.replay.apply(Replay::new(&task))?.execute()?;
    plot.map_or(Ok(()), |file| file.write(&trace.timeline()?))?;
    if arguments.json {
        output::write(|out| trace.write_json(&mut *out).and_then(|()| writeln!(out)))?;
    } else {
        output::print(&trace)?;
    }
    trace.error().map_or(Ok(()), |error| Err(error.clone().into()))
}

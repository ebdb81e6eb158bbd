//! `radiocast trace`

use clap::Args;

use super::flags::{NetworkFlags, TaskFlags};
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
    #[command(flatten)]
    reading: NetworkFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let task = arguments.task.task(&arguments.reading)?;
    let trace = arguments.replay.apply(Replay::new(&task))?.execute()?;
    if arguments.json {
        output::write(|out| trace.write_json(&mut *out).and_then(|()| writeln!(out)))
    } else {
        output::print(trace)
    }
}

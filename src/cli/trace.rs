//! `radiocast trace`

use clap::Args;

use super::flags::{NetworkFlags, TaskFlags};
use super::output::{self, Outcome};
use crate::{Trace, parse_count};

/// Replay one trial of a run: who transmitted, who was informed by whom, and where they collided
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast trace --network chain:d=2 --protocol bb:phi=1,k=3,repeats=2 --trial 5")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    /// The index of the trial, from 0, as `run` names it
    #[arg(long, value_name = "INDEX", default_value = "0", value_parser = parse_count, allow_negative_numbers = true)]
    trial: u64,
    /// Show only what this station sent and heard
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true)]
    station: Option<String>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: NetworkFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let task = arguments.task.task(&arguments.reading)?;
    let mut trace = Trace::new(&task, arguments.task.seed, arguments.trial)?;
    if let Some(label) = &arguments.station {
        trace = trace.only_station(label)?;
    }
    if arguments.json { output::print(trace.to_json() + "\n") } else { output::print(trace) }
}

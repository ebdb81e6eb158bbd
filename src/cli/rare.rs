//! `radiocast rare`

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags};
use super::output::{self, Failure, Outcome};
use super::progress;
use super::settings::Flags;
use crate::{Control, Rare};

/// Work out a failure rate that is too small for plain trials, with guaranteed bounds
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast rare --network grid:n=400 --protocol bb:phi=2 --seconds 10")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    rare: Flags<Rare<'static>>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let task = arguments.task.task(&arguments.reading)?;
    if arguments.rare.value("method") == Some("exact") {
        let given = arguments.rare.names().chain(arguments.execution.given.names());
        let of_sampling = given.filter(|flag| ["seed", "confidence", "engine", "simd"].contains(flag));
        output::unused(of_sampling, "the exact solver runs no trials");
    }
    let control = Control::new();
    let rare = arguments.rare.apply(Rare::new(&task))?.execution(arguments.execution.execution(&control)?);
    let estimate = progress::watch(&control, "of the budget", || rare.execute())?;
    if arguments.json { output::print(estimate.to_json() + "\n") } else { output::print(&estimate) }?;
    if estimate.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

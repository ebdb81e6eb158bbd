//! `radiocast rare`

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags, parse_confidence, set};
use super::output::{self, Failure, Outcome};
use super::progress;
use crate::{Confidence, Control, Rare, RareMethod, parse_count};

/// Work out a failure rate that is too small for plain trials, with guaranteed bounds
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast rare --network grid:n=400 --protocol bb:phi=2 --seconds 10")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    /// exact for the solver, splitting for sampling, or auto for the solver and then both
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: RareMethod,
    /// Work for at most about this long; the result then depends on the machine
    #[arg(long, value_name = "S", conflicts_with = "effort", allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Do at most a fixed amount of work, about this many seconds of one core, which the seed repeats exactly [default: 10]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    effort: Option<f64>,
    /// Also work out P(time > T), counting a failed trial as endless
    #[arg(long, value_name = "T", value_parser = parse_count, allow_negative_numbers = true)]
    tail: Option<u64>,
    /// The level at which bounds from sampling hold
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = parse_confidence)]
    confidence: Confidence,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let (task, control) = (arguments.task.task(&arguments.reading)?, Control::new());
    let rare = Rare::new(&task)
        .method(arguments.method)
        .seed(arguments.task.seed)
        .confidence(arguments.confidence)
        .execution(arguments.execution.execution(&control));
    let rare = set(
        set(set(rare, arguments.seconds, Rare::seconds), arguments.effort, Rare::effort),
        arguments.tail,
        Rare::tail,
    );
    let estimate = progress::watch(&control, "of the budget", || rare.execute())?;
    if arguments.json { output::print(estimate.to_json() + "\n") } else { output::print(&estimate) }?;
    if estimate.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

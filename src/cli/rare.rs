//! `radiocast rare`

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags, parse_confidence, set};
use super::output::{self, Failure, Outcome};
use super::progress;
use crate::{Confidence, Control, Rare, parse_count};

/// Estimate a failure rate that is too small for plain trials
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast rare --network chain:d=341 --protocol bb:phi=2 --seconds 10")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    /// Work for about this long; the result then depends on the machine
    #[arg(long, value_name = "S", conflicts_with = "effort", allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Do a fixed amount of work, about this many seconds of one core, which the seed repeats exactly [default: 10]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    effort: Option<f64>,
    /// Also estimate P(time > T), counting a failed trial as endless
    #[arg(long, value_name = "T", value_parser = parse_count, allow_negative_numbers = true)]
    tail: Option<u64>,
    /// The level of the intervals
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
        .seed(arguments.task.seed)
        .confidence(arguments.confidence)
        .execution(arguments.execution.execution(&control));
    let rare = set(
        set(set(rare, arguments.seconds, Rare::seconds), arguments.effort, Rare::effort),
        arguments.tail,
        Rare::tail,
    );
    let estimate = progress::watch(&control, "{pos} replications, {eta} left", || rare.execute())?;
    if arguments.json { output::print(estimate.to_json() + "\n") } else { output::print(&estimate) }?;
    if estimate.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

//! `radiocast run`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags, parse_confidence, parse_positive};
use super::output::{self, Failure, Outcome, OutputFile};
use super::progress;
use crate::{Confidence, Control, Report, Run, parse_count};

/// Measure failures, time and energy of one protocol on one network
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast run --network grid:rows=32,cols=32 --protocol gd --trials 1e6
  radiocast run --network sensors.csv --range 6.5 --protocol bb:repeats=3 --tail 20000 --json")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    /// The number of trials: 1000000, 1_000_000 or 1e6
    #[arg(long, value_name = "N", default_value = "100000", value_parser = parse_positive, allow_negative_numbers = true)]
    trials: u64,
    /// Also give P(time > T), counting a failed trial as endless; may be repeated
    #[arg(long, value_name = "T", value_parser = parse_count, allow_negative_numbers = true)]
    tail: Vec<u64>,
    /// The level of the two-sided Clopper-Pearson intervals
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = parse_confidence)]
    confidence: Confidence,
    /// Leave energy out, which is faster and changes no other figure
    #[arg(long)]
    no_energy: bool,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    /// Write the exact counts of time, termination and energy
    #[arg(long, value_name = "FILE.csv")]
    histogram: Option<PathBuf>,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let histogram =
        arguments.histogram.as_deref().map(|path| OutputFile::new(path, [&arguments.task.network])).transpose()?;
    let task = arguments.task.task(&arguments.reading)?;
    let control = Control::new();
    let run = Run::new(&task)
        .trials(arguments.trials)
        .seed(arguments.task.seed)
        .energy(!arguments.no_energy)
        .execution(arguments.execution.execution(&control));
    let measurement = progress::watch(&control, progress::TRIALS, || run.execute())?;

    let report = Report::new(&measurement).confidence(arguments.confidence);
    let report = arguments.tail.iter().fold(report, |report, &time| report.tail(time));
    let printed = if arguments.json { output::print(report.to_json() + "\n") } else { output::print(&report) };
    histogram.map_or(Ok(()), |file| file.write(|out| report.write_counts(out))).and(printed)?;
    if measurement.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

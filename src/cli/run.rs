//! `radiocast run`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags};
use super::output::{self, Failure, Outcome};
use super::settings::Flags;
use super::{files, progress};
use crate::{Control, Report, ResultFile, Run};

/// Measure failures, time and energy of one protocol on one network
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast run --network grid:rows=32,cols=32 --protocol gd --trials 1e6
  radiocast run --network trace.k7 --delivery pdr --channel collision:dead=0.01 --protocol decay
  radiocast run --network sensors.csv --range 6.5 --protocol bb:repeats=3 --tail 20000 --json")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    run: Flags<Run<'static>>,
    #[command(flatten)]
    report: Flags<Report<'static>>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    /// Add the trials to a result file as they are run. Trials that it has are not run again
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the exact counts of time, termination and energy
    #[arg(long, value_name = "FILE.csv")]
    histogram: Option<PathBuf>,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    files::check_apart(arguments.out.iter().chain(&arguments.histogram))?;
    let histogram = arguments.histogram.as_deref().map(|path| arguments.task.output(path)).transpose()?;
    let task = arguments.task.task(&arguments.reading)?;
    arguments.report.check_power(task.round_seconds().is_some())?;
    let control = Control::new();
    let run = arguments.run.apply(Run::new(&task))?.execution(arguments.execution.execution(&control)?);
    let mut file = arguments.out.as_ref().map(ResultFile::open).transpose()?;
    let (measurement, stored) = progress::watch(&control, progress::TRIALS, || match &mut file {
        Some(file) => run.execute_into(file),
        None => Ok((run.execute()?, Ok(()))),
    })?;

    let report = arguments.report.apply(Report::new(&measurement))?;
    let text = if arguments.json { report.to_json() + "\n" } else { report.to_string() };
    // If standard output is the result file, the text would overwrite the rows.
    let printed =
        if arguments.out.as_deref().is_some_and(files::is_standard_output) { Ok(()) } else { output::print(text) };
    histogram.map_or(Ok(()), |file| file.write(|out| report.write_counts(out))).and(printed)?;
    stored.and(measurement.check_memory())?;
    if measurement.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

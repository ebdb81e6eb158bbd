//! `radiocast window`

use clap::Args;

use super::flags::ExecutionFlags;
use super::output::{self, Failure, Outcome};
use super::progress;
use crate::text::values::{positive, trial_count};
use crate::{Control, Run, Window, WindowLaw, parse_count};

/// The exact probability that some stations make no single in one window
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast window --law bins --stations 100 --k 25 --trials 1e6")]
pub struct Arguments {
    /// bins, decay or green
    #[arg(long)]
    law: WindowLaw,
    /// The stations that take part
    #[arg(long, value_name = "M", value_parser = positive, allow_negative_numbers = true)]
    stations: u64,
    /// The rounds of the window
    #[arg(long, value_parser = positive, allow_negative_numbers = true)]
    k: u64,
    /// Also estimate it with this many trials of the engine
    #[arg(long, value_name = "N", value_parser = trial_count, allow_negative_numbers = true)]
    trials: Option<u64>,
    /// The seed of the trials [default: 0]
    #[arg(long, value_parser = parse_count, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let window = Window::new(arguments.law, arguments.stations, arguments.k)?;
    if arguments.trials.is_none() {
        let given = arguments.seed.map(|_| "seed").into_iter().chain(arguments.execution.given.names());
        output::unused(given, "no trial is run without --trials");
    }
    let control = Control::new();
    let measure = |trials: u64| {
        let task = window.task()?;
        let run = Run::new(&task)
            .trials(trials)
            .seed(arguments.seed.unwrap_or(0))
            .energy(false)
            .execution(arguments.execution.execution(&control)?);
        progress::watch(&control, progress::TRIALS, || run.execute())
    };
    let measured = arguments.trials.map(measure).transpose()?;
    output::print(if arguments.json {
        window.to_json(measured.as_ref()) + "\n"
    } else {
        window.to_text(measured.as_ref())
    })?;
    measured.as_ref().map_or(Ok(()), crate::Measurement::check_memory)?;
    if control.is_stopped() { Err(Failure::Interrupted) } else { Ok(()) }
}

//! `radiocast tune`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, TaskFlags, parse_positive, set};
use super::output::{self, Failure, Outcome, OutputFile, PictureFile};
use super::progress;
use crate::{Control, Protocol, Threshold, Tune};

/// Find the settings of a protocol that meet a failure rate with the least energy and time
#[derive(Args)]
#[command(after_help = "Parameters that the protocol's spec gives stay fixed.

Example:\n  radiocast tune --network disk:n=300,degree=12 --protocol bb --max-energy 6 --plot front.svg")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    /// The failure rate to meet, such as 1/n, 2/n or 1e-9
    #[arg(long, value_name = "RATE", default_value = "1/n", allow_negative_numbers = true)]
    failure_rate: Threshold,
    /// The quantile by which energy and time are judged [default: 0.99]
    #[arg(long, value_name = "Q", allow_negative_numbers = true)]
    quantile: Option<f64>,
    /// The most transmissions by one station, at that quantile
    #[arg(long, value_name = "N", value_parser = parse_positive, allow_negative_numbers = true)]
    max_energy: Option<u64>,
    /// The most rounds, at that quantile
    #[arg(long, value_name = "T", value_parser = parse_positive, allow_negative_numbers = true)]
    max_time: Option<u64>,
    /// The values to try for a parameter, as in phi=1,2,3; may be repeated
    #[arg(long, value_name = "NAME=LIST", value_parser = parse_values)]
    vary: Vec<(String, Vec<f64>)>,
    /// The most trials for one setting [default: 1e7]
    #[arg(long, value_name = "N", value_parser = parse_positive, allow_negative_numbers = true)]
    trials: Option<u64>,
    /// For a rate too low for those trials, the most effort of `radiocast rare` for one setting [default: 4]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    effort: Option<f64>,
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

fn parse_values(text: &str) -> Result<(String, Vec<f64>), &'static str> {
    let parse = |(name, list): (&str, &str)| {
        Some((name.to_owned(), list.split(',').map(|value| value.trim().parse().ok()).collect::<Option<_>>()?))
    };
    text.split_once('=').and_then(parse).ok_or("write a name and numbers, like phi=1,1.5,2")
}

pub fn main(arguments: &Arguments) -> Outcome {
    let open = |path: &PathBuf| PictureFile::new(OutputFile::new(path, [&arguments.task.network])?);
    let (picture, control) = (arguments.plot.as_ref().map(open).transpose()?, Control::new());
    let protocol: Protocol = arguments.task.protocol.parse()?;
    let network = arguments.reading.options()?.load(&arguments.task.network)?;
    output::notes(network.notes());
    let tune = Tune::new(network, &protocol)
        .failure_rate(arguments.failure_rate)
        .seed(arguments.task.seed)
        .execution(arguments.execution.execution(&control));
    let tune = set(set(tune, arguments.max_energy, Tune::max_energy), arguments.max_time, Tune::max_time);
    let tune = set(set(tune, arguments.quantile, Tune::quantile), arguments.trials, Tune::trials);
    let tune = set(tune, arguments.effort, Tune::effort);
    let tune = arguments.vary.iter().fold(tune, |tune, (name, values)| tune.vary(name, values.iter().copied()));
    let front = progress::watch(&control, "of one setting's trials, {elapsed} in all", || tune.execute())?;
    if arguments.json { output::print(front.to_json() + "\n") } else { output::print(&front) }?;
    picture.map_or(Ok(()), |file| file.write(&front.plot()))?;
    if front.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

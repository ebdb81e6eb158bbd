//! `radiocast tune`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::flags::{ExecutionFlags, NETWORK_HELP, PROTOCOL_HELP, StyleFlags, output_beside};
use super::output::{self, Failure, Outcome};
use super::settings::{Flags, Selection};
use super::{files, progress};
use crate::text::values::number;
use crate::{Channel, Control, NetworkOptions, Protocol, ResultFile, Tune};

/// Find the settings that meet a failure rate with the least energy and time
#[derive(Args)]
#[command(
    after_help = "Parameters that a protocol's spec gives stay fixed. A setting must hold on every network, range,
source and channel.

Examples:
  radiocast tune --network disk:n=300,degree=12 --protocol bb --max-energy 6 --plot front.svg
  radiocast tune --network field.csv --range 28 --range 32 --source each --failure-rate 0.1%
  radiocast tune --network grid:n=25 --network grid:n=99 --separately --protocol bb --out f.jsonl"
)]
pub struct Arguments {
    #[arg(long, value_name = "SPEC|FILE", required = true, help = format!("{NETWORK_HELP}; may be repeated"))]
    network: Vec<PathBuf>,
    /// collision, capture or clear, as in collision:loss=0.1; may be repeated
    #[arg(long, value_name = "SPEC", default_value = "collision")]
    channel: Vec<String>,
    #[arg(long, value_name = "SPEC", help = format!("{PROTOCOL_HELP}; may be repeated [default: the built-in ones]"))]
    protocol: Vec<String>,
    #[command(flatten)]
    tune: Flags<Tune>,
    /// Draw the front into a file ending in .pdf, .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Add the trials that confirmed each entry to a result file, for `summary` and `plot`
    #[arg(long, value_name = "FILE.jsonl")]
    out: Option<PathBuf>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the network")]
struct ReadingFlags {
    /// The file holds coordinates: link the stations that are at most this far apart; may be repeated
    #[arg(long, value_name = "R", value_parser = number, allow_negative_numbers = true)]
    range: Vec<f64>,
    #[command(flatten)]
    given: Flags<NetworkOptions, BesideTheRange>,
}

struct BesideTheRange;

impl Selection for BesideTheRange {
    const LEFT_OUT: &[&str] = &["range"];
}

impl Arguments {
    fn tune(&self) -> Outcome<Tune> {
        let protocols = self.protocol.iter().map(|spec| spec.parse()).collect::<Result<Vec<Protocol>, _>>()?;
        let channels = self.channel.iter().map(|spec| spec.parse()).collect::<Result<Vec<Channel>, _>>()?;
        let options = self.reading.given.apply(NetworkOptions::new())?;
        let mut readings: Vec<_> = self.reading.range.iter().map(|&range| options.clone().range(range)).collect();
        readings.extend(readings.is_empty().then_some(options));
        let loaded = self.network.iter().flat_map(|name| readings.iter().map(move |options| options.load(name)));
        let networks = loaded.map(|network| network.map(Arc::new)).collect::<Result<Vec<_>, _>>()?;
        self.tune.apply(Tune::of_all(&networks, &channels, &protocols)?)
    }
}

pub fn main(arguments: &Arguments) -> Outcome {
    files::check_apart(arguments.out.iter().chain(&arguments.plot))?;
    let open = |path: &PathBuf| arguments.style.file(output_beside(path, &arguments.network, &arguments.protocol)?);
    let picture = arguments.plot.as_ref().map(open).transpose()?;
    let control = Control::new();
    let tune = arguments.tune()?.execution(arguments.execution.execution(&control)?);
    output::notes(&tune.warnings());
    if picture.is_none() {
        output::unused(arguments.style.given.names(), "no picture is drawn without --plot");
    }
    for flag in arguments.tune.names() {
        tune.ignores(flag).into_iter().for_each(|reason| output::unused([flag], reason));
    }
    let mut file = arguments.out.as_ref().map(ResultFile::open).transpose()?;
    let front = progress::watch(&control, "of one setting's trials, {elapsed} in all", || match &mut file {
        Some(file) => tune.execute_into(file),
        None => tune.execute(),
    })?;
    if arguments.json { output::print(front.to_json() + "\n") } else { output::print(&front) }?;
    picture.map_or(Ok(()), |file| file.write(&front.plot()))?;
    if front.is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

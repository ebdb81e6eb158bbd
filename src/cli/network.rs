//! `radiocast network`

use std::path::PathBuf;

use clap::Args;

use super::files::OutputFile;
use super::flags::{NETWORK_HELP, NetworkFlags};
use super::output::{self, Failure, Outcome};
use crate::{Format, NetworkReport};

/// Describe a network, and convert it
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast network disk:n=1000,degree=12,seed=3 --out disk.graphml
  radiocast network sensors.csv --range 6.5 --json")]
pub struct Arguments {
    #[arg(value_name = "SPEC|FILE", help = NETWORK_HELP)]
    network: PathBuf,
    /// Write the network as GraphML (.graphml) or as an edge list (.edges, .txt, ...)
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Find the exact diameter even where that is slow
    #[arg(long)]
    exact: bool,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: NetworkFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let out = arguments.out.as_deref().map(|path| {
        let advice = || {
            Failure::Input(format!(
                "cannot write {}: --out writes .graphml, or an edge list such as .edges",
                path.display()
            ))
        };
        Ok::<_, Failure>((Format::to_write(path).ok_or_else(advice)?, OutputFile::new(path, [&arguments.network])?))
    });
    let out = out.transpose()?;
    let network = arguments.reading.options()?.load(&arguments.network)?;
    network.check_single()?;
    output::notes(network.notes());
    if let Some((format, file)) = out {
        file.write(|out| network.write(format, out))?;
    }
    let report = if arguments.exact { NetworkReport::exact(&network) } else { NetworkReport::new(&network) };
    if arguments.json { output::print(report.to_json() + "\n") } else { output::print(report) }
}

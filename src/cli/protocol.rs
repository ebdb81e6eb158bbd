//! `radiocast protocol`

use std::io::Write;
use std::path::PathBuf;
use std::slice::from_ref;

use clap::Args;

use super::flags::{NetworkFlags, PROTOCOL_HELP, output_beside};
use super::output::{self, Outcome};
use crate::ProtocolReport;
use crate::text::values::positive;

/// Show a schedule's windows, lifetime and most energy, or check a program and say what it assumes
#[derive(Args)]
#[command(
    after_help = "Examples:\n  radiocast protocol bb:phi=3 --n 1024\n  radiocast protocol meshtastic --code > mine.py\n  radiocast protocol mine.py"
)]
pub struct Arguments {
    #[arg(value_name = "SPEC", help = PROTOCOL_HELP)]
    protocol: String,
    /// The stations of the network, which a schedule needs
    #[arg(long, value_parser = positive, allow_negative_numbers = true)]
    n: Option<u64>,
    /// The network itself, for a protocol that uses D, delta, degree or a table of settings
    #[arg(long, value_name = "SPEC|FILE", conflicts_with = "n")]
    network: Option<PathBuf>,
    /// Write the slot plan of `planned`: a row for each station, which planned:settings=FILE.csv reads
    #[arg(long, value_name = "FILE.csv", requires = "network")]
    slots: Option<PathBuf>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    /// Print a program's source in place of the text, as the start of your own variant
    #[arg(long, conflicts_with = "json")]
    code: bool,
    #[command(flatten)]
    reading: NetworkFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let protocol = arguments.protocol.parse()?;
    if arguments.network.is_none() {
        output::unused(arguments.reading.given.names(), "no network is read without --network");
    }
    let report = match (&arguments.network, arguments.n) {
        (Some(network), _) => ProtocolReport::on(&protocol, &arguments.reading.options()?.load(network)?),
        (None, Some(stations)) => ProtocolReport::new(&protocol, stations),
        (None, None) => ProtocolReport::of_program(&protocol),
    }?;
    output::notes(report.warnings());
    if let (Some(path), Some(network)) = (&arguments.slots, &arguments.network) {
        let table = report.slots_csv()?;
        output_beside(path, from_ref(network), from_ref(&arguments.protocol))?
            .write(|out| out.write_all(table.as_bytes()))?;
    }
    if arguments.code {
        return output::print(report.code()?);
    }
    if arguments.json { output::print(report.to_json() + "\n") } else { output::print(&report) }
}

//! `radiocast protocol`

use clap::Args;

use super::flags::PROTOCOL_HELP;
use super::output::{self, Outcome};
use crate::ProtocolReport;
use crate::text::values::positive;

/// Show what a protocol compiles to: its windows, lifetime and most energy
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast protocol bb:phi=3 --n 1024")]
pub struct Arguments {
    #[arg(value_name = "SPEC", help = PROTOCOL_HELP)]
    protocol: String,
    /// The stations of the network
    #[arg(long, value_parser = positive, allow_negative_numbers = true)]
    n: u64,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let report = ProtocolReport::new(&arguments.protocol.parse()?, arguments.n)?;
    output::notes(report.warnings());
    if arguments.json { output::print(report.to_json() + "\n") } else { output::print(&report) }
}

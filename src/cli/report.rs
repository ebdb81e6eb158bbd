//! `radiocast report`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::flags::ResultFlags;
use super::output::Outcome;
use super::settings::All;

/// Write one HTML page with the table, the plots, and the commands that give them again
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast report grids.jsonl --out grids.html")]
pub struct Arguments {
    #[command(flatten)]
    results: ResultFlags<All>,
    /// The page
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
    /// The heading of the page
    #[arg(long, value_name = "TEXT", default_value = "Broadcast measurements", allow_hyphen_values = true)]
    title: String,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let file = arguments.results.output(&arguments.out)?;
    let measurements = arguments.results.load()?;
    let page = arguments.results.summary(&measurements)?.to_html(&arguments.title);
    file.write(|out| out.write_all(page.as_bytes()))
}

//! `radiocast merge`

use std::path::PathBuf;

use clap::Args;

use super::output::{self, Outcome};
use crate::{ResultFile, Results, Summary};

/// Combine result files, counting no trial twice
#[derive(Args)]
#[command(after_help = "Example:\n  radiocast merge part1.jsonl part2.jsonl part3.jsonl --out all.jsonl")]
pub struct Arguments {
    /// Result files, or patterns such as part*.jsonl
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// A new result file, or one to add to
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let inputs = Results::load(&arguments.files)?;
    output::notes(&inputs.notes());
    let mut file = ResultFile::open(&arguments.out)?;
    output::notes(&file.results().notes());
    let added = file.merge(&inputs)?;
    let measurements = file.results().measurements();
    let summary = Summary::new(&measurements);
    output::notes(&[summary.missing(), summary.edited_files()].concat());
    output::tell("note", &format!("added {} to {}", output::trials(added), arguments.out.display()));
    Ok(())
}

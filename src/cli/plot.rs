//! `radiocast plot`

use std::path::PathBuf;

use clap::Args;

use super::flags::ResultFlags;
use super::output::{Outcome, PictureFile};
use super::settings::{Flags, Selection};
use crate::{Plot, PlotKind};

/// Plot the tasks of result files, as SVG or PNG
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast plot grids.jsonl --kind time --x n --out time.svg
  radiocast plot grids.jsonl --kind tail --where n=400 --out tail.png")]
pub struct Arguments {
    #[command(flatten)]
    results: ResultFlags<WithoutTable>,
    /// histogram, tail, failure (against --x), time (against --x) or tradeoff (time against energy)
    #[arg(long)]
    kind: PlotKind,
    /// The picture, ending in .svg or .png
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    plot: Flags<Plot<'static>>,
}

struct WithoutTable;

impl Selection for WithoutTable {
    const LEFT_OUT: &[&str] = &["tail", "coverage"];
}

pub fn main(arguments: &Arguments) -> Outcome {
    let file = PictureFile::new(arguments.results.output(&arguments.out)?)?;
    let measurements = arguments.results.load()?;
    let summary = arguments.results.summary(&measurements)?;
    let plot = arguments.plot.apply(summary.plot(arguments.kind))?;
    file.write(&plot.draw()?)
}

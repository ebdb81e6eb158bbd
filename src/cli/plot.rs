//! `radiocast plot`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ResultFlags, StyleFlags};
use super::output::{self, Outcome};
use super::settings::{Flags, Selection};
use crate::text::values::yes_or_no;
use crate::{Plot, PlotKind};

/// Plot the tasks of result files, as PDF, SVG or PNG
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast plot grids.jsonl --kind time --x stations --name gd=Ours --out time.pdf
  radiocast plot grids.jsonl --kind tail --where stations=400 --size page --out tail.png")]
pub struct Arguments {
    #[command(flatten)]
    results: ResultFlags<WithoutTable>,
    /// histogram, tail, failure (against --x), time (against --x), tradeoff (time against energy) or map (of each
    /// source, left-out station or relay)
    #[arg(long)]
    kind: PlotKind,
    /// The plot, ending in .pdf, .svg or .png
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    plot: Flags<Plot<'static>, BesideTheStyle>,
    #[command(flatten)]
    style: StyleFlags,
}

struct WithoutTable;

impl Selection for WithoutTable {
    const LEFT_OUT: &[&str] = &["tail", "coverage", "show", "pivot", "name"];
}

struct BesideTheStyle;

impl Selection for BesideTheStyle {
    const LEFT_OUT: &[&str] = &["title"];
}

pub fn main(arguments: &Arguments) -> Outcome {
    let file = arguments.style.file(arguments.results.output(&arguments.out)?)?;
    let measurements = arguments.results.load()?;
    let summary = arguments.results.summary(&measurements)?;
    let plot = arguments.plot.apply(summary.plot(arguments.kind))?;
    let picture = plot.draw()?;
    for flag in arguments.results.given().chain(arguments.plot.names()) {
        plot.ignores(flag).into_iter().for_each(|reason| output::unused([flag], reason));
    }
    output::notes(&summary.edited_files());
    file.write(&picture)?;
    if arguments.plot.value("fit").map(yes_or_no).transpose()? != Some(true) {
        return Ok(());
    }
    let fits = plot.fits()?;
    output::notes(&fits.notes());
    output::print(fits)
}

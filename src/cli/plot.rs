//! `radiocast plot`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ResultFlags, set};
use super::output::{Outcome, PictureFile};
use crate::{Figure, Plot, PlotKind};

/// Plot the tasks of result files, as SVG or PNG
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast plot grids.jsonl --kind time --x n --out time.svg
  radiocast plot grids.jsonl --kind tail --where n=400 --out tail.png")]
pub struct Arguments {
    #[command(flatten)]
    results: ResultFlags,
    /// histogram, tail, failure (against --x), time (against --x) or tradeoff (time against energy)
    #[arg(long)]
    kind: PlotKind,
    /// The picture, ending in .svg or .png
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The parameter along a curve: n, eccentricity, k, repeats, phi, degree, ... [default: the one that varies most]
    #[arg(long, value_name = "PARAMETER")]
    x: Option<String>,
    /// time, termination or energy
    #[arg(long, value_name = "NAME", default_value = "time")]
    figure: Figure,
    /// Show this quantile, such as 0.99, in place of the mean
    #[arg(long, value_name = "Q")]
    quantile: Option<f64>,
    /// A title in place of the usual one
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// The scale of the x axis [default: by the range of the values]
    #[arg(long, value_parser = ["linear", "log"])]
    x_scale: Option<String>,
    /// The scale of the y axis
    #[arg(long, value_parser = ["linear", "log"])]
    y_scale: Option<String>,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let file = PictureFile::new(arguments.results.output(&arguments.out)?)?;
    let measurements = arguments.results.load()?;
    let summary = arguments.results.summary(&measurements)?;
    let is_log = |scale: &Option<String>| scale.as_ref().map(|scale| scale == "log");
    let mut plot = set(summary.plot(arguments.kind).figure(arguments.figure), arguments.x.as_deref(), Plot::x);
    plot = set(set(plot, arguments.quantile, Plot::quantile), arguments.title.as_deref(), Plot::title);
    plot = set(set(plot, is_log(&arguments.x_scale), Plot::log_x), is_log(&arguments.y_scale), Plot::log_y);
    file.write(&plot.draw()?)
}

//! `radiocast summary`

use std::path::{Path, PathBuf};

use clap::Args;

use super::files;
use super::flags::ResultFlags;
use super::output::{self, Outcome};
use super::settings::All;
use crate::{Figure, Measurement, PlotKind, Report, Summary};

/// Print the tasks of result files, and export their histograms
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast summary grids.jsonl
  radiocast summary grids.jsonl --where protocol=gd --csv > gd.csv
  radiocast summary grids.jsonl --show network,protocol,rate,time --latex > table.tex
  radiocast summary grids.jsonl --baseline decay
  radiocast summary grids.jsonl --fit time
  radiocast summary grids.jsonl --histogram counts.csv --hlog times.hlog")]
pub struct Arguments {
    #[command(flatten)]
    results: ResultFlags<All>,
    /// Print an array of `run` objects in place of the table
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV, a row for each task, in place of the table
    #[arg(long)]
    csv: bool,
    /// Print the table as a LaTeX tabular
    #[arg(long, conflicts_with_all = ["json", "csv", "markdown"])]
    latex: bool,
    /// Print the table as Markdown
    #[arg(long, conflicts_with_all = ["json", "csv"])]
    markdown: bool,
    /// Write the exact counts of time, termination and energy, with the CDF and the tail
    #[arg(long, value_name = "FILE.csv")]
    histogram: Option<PathBuf>,
    /// Write HdrHistogram percentiles; with several tasks or figures, FILE-1-time.hgrm and so on
    #[arg(long, value_name = "FILE.hgrm")]
    hgrm: Option<PathBuf>,
    /// Write an HdrHistogram interval log, with the tags 1.time and so on
    #[arg(long, value_name = "FILE.hlog")]
    hlog: Option<PathBuf>,
    /// The figure for --hgrm and --hlog: time, termination, energy, missed or listening; may be repeated [default: time]
    #[arg(long, value_name = "NAME")]
    figure: Vec<Figure>,
    /// Print each curve's exponent in n in place of the table: for time, energy, failure or another figure
    #[arg(id = "fitted", long = "fit", value_name = "FIGURE", value_parser = fitted, conflicts_with_all = ["csv"])]
    fit: Option<Fitted>,
}

/// What `--fit` fits.
#[derive(Clone, Copy)]
pub(super) enum Fitted {
    FailureRate,
    Mean(Figure),
}

pub(super) fn fitted(word: &str) -> crate::Result<Fitted> {
    if ["failure", "rate", "failure_rate"].contains(&word) {
        Ok(Fitted::FailureRate)
    } else {
        word.parse().map(Fitted::Mean)
    }
}

fn print_fits(arguments: &Arguments, summary: &Summary, fitted: Fitted) -> Outcome {
    let is_for_table = |flag: &&str| ["show", "pivot", "name", "tail", "coverage"].contains(flag);
    output::unused(arguments.results.given().filter(is_for_table), "--fit prints the exponents in place of the table");
    let plot = match fitted {
        Fitted::FailureRate => summary.plot(PlotKind::Failure),
        Fitted::Mean(figure) => summary.plot(PlotKind::Time).figure(figure),
    };
    let fits = plot.x("stations").fits()?;
    output::notes(&[summary.missing(), fits.notes()].concat());
    output::print(match arguments {
        Arguments { json: true, .. } => fits.to_json() + "\n",
        Arguments { latex: true, .. } => fits.to_latex(),
        Arguments { markdown: true, .. } => fits.to_markdown(),
        _ => fits.to_string(),
    })
}

pub fn main(arguments: &Arguments) -> Outcome {
    let measurements = arguments.results.load()?;
    let summary = arguments.results.summary(&measurements)?;
    export(arguments, &summary)?;
    if let Some(fitted) = arguments.fit {
        return print_fits(arguments, &summary, fitted);
    }
    if arguments.json || arguments.csv {
        let is_for_table = |flag: &&str| ["show", "pivot", "name"].contains(flag);
        output::unused(arguments.results.given().filter(is_for_table), "JSON and CSV have every figure");
    }
    if !(arguments.json || arguments.csv || arguments.latex || arguments.markdown) {
        return output::print(summary);
    }
    output::notes(&summary.missing());
    output::notes(&summary.edited_files());
    match arguments {
        Arguments { json: true, .. } => output::print(summary.to_json() + "\n"),
        Arguments { latex: true, .. } => output::print(summary.to_latex()),
        Arguments { markdown: true, .. } => output::print(summary.to_markdown()),
        _ => output::write(|out| summary.write_csv(out)),
    }
}

fn export(arguments: &Arguments, summary: &Summary) -> Outcome {
    let figures = if arguments.figure.is_empty() { &[Figure::Time] } else { &arguments.figure[..] };
    if arguments.hgrm.is_some() || arguments.hlog.is_some() {
        output::notes(&summary.check_counted(figures)?);
    } else if !arguments.figure.is_empty() {
        output::unused(["figure"], "it chooses what --hgrm and --hlog write");
    }
    let tables = arguments.hgrm.as_deref().map(|path| percentile_tables(summary, figures, path)).unwrap_or_default();
    let paths = || arguments.histogram.iter().chain(&arguments.hlog).chain(tables.iter().map(|(path, ..)| path));
    files::check_apart(paths())?;
    paths().try_for_each(|path| arguments.results.output(path).map(drop))?;
    if let Some(path) = &arguments.histogram {
        arguments.results.output(path)?.write(|out| summary.write_histograms(out))?;
    }
    if let Some(path) = &arguments.hlog {
        arguments.results.output(path)?.write(|out| summary.write_interval_log(figures, out))?;
    }
    for (path, task, figure) in &tables {
        arguments.results.output(path)?.write(|out| Report::new(task).write_hgrm(*figure, out))?;
    }
    Ok(())
}

/// The file for each task and each figure that it has.
fn percentile_tables<'a>(
    summary: &Summary<'a>,
    figures: &[Figure],
    path: &Path,
) -> Vec<(PathBuf, &'a Measurement, Figure)> {
    let several = summary.tasks().len() * figures.len() > 1;
    let mut tables = Vec::new();
    for (number, &task) in (1..).zip(summary.tasks()) {
        for &figure in figures.iter().filter(|&&figure| task.histogram(figure).is_some()) {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}-{figure}.hgrm"));
            tables.push((if several { path.with_file_name(name) } else { path.to_owned() }, task, figure));
        }
    }
    let mut paths = std::collections::BTreeSet::new();
    tables.retain(|(path, ..)| paths.insert(path.clone()));
    tables
}

//! The flags that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output::{self, Outcome, OutputFile};
use crate::{
    Confidence, Control, Engine, Execution, Measurement, Network, NetworkOptions, Protocol, Results, Simd, Summary,
    Task, parse_count,
};

pub const NETWORK_HELP: &str = "A file, - for standard input, or a family such as grid:n=1024: path, cycle, star, \
    complete, grid, torus, tree, hypercube, gnp, regular, disk, layers, funnel, pairs or chain";

pub const PROTOCOL_HELP: &str =
    "gd, bb, decay, green, shots or a file ending in .toml, with any parameters, as in bb:phi=3,k=20,repeats=4";

/// How a network is read.
#[derive(Args)]
#[command(next_help_heading = "Reading the network")]
pub struct NetworkFlags {
    /// The station that starts with the message [default: the lowest label]
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true)]
    source: Option<String>,
    /// The file holds coordinates: link the stations that are at most this far apart
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    range: Option<String>,
    /// Keep one component of a network that is not connected: largest or source
    #[arg(long, value_name = "WHICH")]
    component: Option<String>,
    /// edgelist, csv, matrix, coordinates, mtx, dimacs, graphml, gml, json, graph6 or sparse6 [default: recognised]
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
    /// A table's columns, by name or by number from 1: FROM,TO for links; X,Y or LABEL,X,Y[,Z] for coordinates
    #[arg(long, value_name = "LIST")]
    columns: Option<String>,
    /// Whether a table's first row is a header [default: recognised]
    #[arg(long, value_parser = ["yes", "no"])]
    header: Option<String>,
    /// The decimal mark of a table's numbers [default: recognised]
    #[arg(long, value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The encoding of a file that is not Unicode, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl NetworkFlags {
    pub fn options(&self) -> Outcome<NetworkOptions> {
        Ok(self.given().try_fold(NetworkOptions::new(), |options, (option, value)| options.set(option, value))?)
    }

    pub fn given(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let flags = [
            ("source", &self.source),
            ("range", &self.range),
            ("component", &self.component),
            ("format", &self.format),
            ("columns", &self.columns),
            ("header", &self.header),
            ("decimal", &self.decimal),
            ("encoding", &self.encoding),
        ];
        flags.into_iter().filter_map(|(option, value)| Some((option, value.as_deref()?)))
    }
}

/// Calls a builder's method if its flag was given.
pub fn set<B, T>(builder: B, value: Option<T>, method: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}

/// One task and its seed.
#[derive(Args)]
pub struct TaskFlags {
    #[arg(long, value_name = "SPEC|FILE", help = NETWORK_HELP)]
    pub network: PathBuf,
    #[arg(long, value_name = "SPEC", help = PROTOCOL_HELP)]
    pub protocol: String,
    /// The seed of the trials
    #[arg(long, default_value = "0", value_parser = parse_count, allow_negative_numbers = true)]
    pub seed: u64,
}

impl TaskFlags {
    pub fn task(&self, reading: &NetworkFlags) -> Outcome<Task> {
        let protocol: Protocol = self.protocol.parse()?;
        let network: Network = reading.options()?.load(&self.network)?;
        let task = Task::new(network, &protocol)?;
        output::notes(task.warnings());
        Ok(task)
    }
}

/// Result files, and which of their tasks.
#[derive(Args)]
pub struct ResultFlags {
    /// Result files of `sweep`; a trial that is in several counts once
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Keep only the tasks with protocol=bb, network=grid, k=20 or the like; may be repeated
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    /// The level of the intervals
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = parse_confidence)]
    confidence: Confidence,
}

impl ResultFlags {
    pub fn load(&self) -> Outcome<Vec<Measurement>> {
        let results = Results::load(&self.files)?;
        output::notes(&results.notes());
        Ok(results.measurements())
    }

    pub fn summary<'a>(&self, measurements: &'a [Measurement]) -> Outcome<Summary<'a>> {
        let all = Summary::new(measurements).confidence(self.confidence);
        Ok(self.conditions.iter().try_fold(all, |summary, condition| summary.only(condition))?)
    }

    pub fn output(&self, path: &Path) -> Outcome<OutputFile> {
        OutputFile::new(path, &self.files)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Speed (these never change a result)")]
pub struct ExecutionFlags {
    /// The most threads to use [default: every core]
    #[arg(long, value_name = "N", value_parser = parse_positive, allow_negative_numbers = true)]
    threads: Option<u64>,
    /// auto, or reference for one trial at a time, round by round
    #[arg(long, value_name = "NAME", default_value = "auto")]
    engine: Engine,
    /// The instruction set: auto, avx512, avx2 or portable
    #[arg(long, value_name = "NAME", default_value = "auto")]
    simd: Simd,
    /// The most working memory, such as 500MB or 2GB [default: what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
}

impl ExecutionFlags {
    pub fn execution(&self, control: &Control) -> Execution {
        let execution = Execution::new().engine(self.engine).simd(self.simd).control(control);
        let threads = self.threads.map(|threads| usize::try_from(threads).unwrap_or(usize::MAX));
        set(set(execution, threads, Execution::threads), self.memory, Execution::memory)
    }
}

pub fn parse_positive(text: &str) -> Result<u64, String> {
    let count = parse_count(text).map_err(|error| error.to_string())?;
    if count == 0 { Err("it must be at least 1".to_owned()) } else { Ok(count) }
}

pub fn parse_size(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_uppercase();
    let digits = upper.strip_suffix('B').unwrap_or(&upper);
    let scaled = [('K', 1e3), ('M', 1e6), ('G', 1e9), ('T', 1e12)]
        .into_iter()
        .find_map(|(prefix, unit)| Some((digits.strip_suffix(prefix)?, unit)));
    let (number, unit) = scaled.unwrap_or((digits, 1.0));
    let size = number.trim().parse::<f64>().ok().filter(|size| size.is_finite() && *size > 0.0);
    size.map(|size| (size * unit) as u64).ok_or_else(|| "write a size like 500MB or 2GB".to_owned())
}

pub fn parse_confidence(text: &str) -> Result<Confidence, String> {
    let level = text.strip_suffix('%').map_or_else(|| text.parse(), |percent| format!("{percent}e-2").parse());
    Confidence::new(level.map_err(|_| "write a level like 0.99 or 99%")?).map_err(|error| error.to_string())
}

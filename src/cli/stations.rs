//! `radiocast stations`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ExecutionFlags, NetworkFlags, StyleFlags, TaskFlags};
use super::output::{self, Failure, Outcome};
use super::settings::Flags;
use super::{files, progress};
use crate::{Colouring, Confidence, Control, Run, Stations};

/// Find where a network is weak: who is never reached, who is informed late, who transmits most
#[derive(Args)]
#[command(after_help = "Example:
  radiocast stations --network disk:n=300,degree=9 --protocol decay:repeats=4 --map weak.png")]
pub struct Arguments {
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    run: Flags<Run<'static>>,
    #[command(flatten)]
    units: Flags<Stations<'static>>,
    /// Write a row for each station
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Draw a map, .pdf, .svg or .png, of a network that has coordinates
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// What the map shows: unreached, phase, energy or listening [default: unreached, or phase if no trial fails]
    #[arg(long, value_name = "WHAT", requires = "map")]
    colour: Option<Colouring>,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    files::check_apart(arguments.out.iter().chain(&arguments.map))?;
    let file = |path: &Option<PathBuf>| path.as_ref().map(|path| arguments.task.output(path)).transpose();
    let table = file(&arguments.out)?;
    let map = file(&arguments.map)?.map(|file| arguments.style.file(file)).transpose()?;
    if map.is_none() {
        output::unused(arguments.style.given.names(), "no picture is drawn without --map");
    }
    let task = arguments.task.task(&arguments.reading)?;
    arguments.units.check_power(task.round_seconds().is_some())?;
    let control = Control::new();
    if map.is_some() {
        Stations::check_map(task.network())?;
    }
    let run = arguments.run.apply(Run::new(&task))?.execution(arguments.execution.execution(&control)?);
    let stations = arguments.units.apply(progress::watch(&control, progress::TRIALS, || run.by_station())?)?;
    table.map_or(Ok(()), |file| file.write(|out| stations.write_csv(Confidence::default(), out)))?;
    map.map_or(Ok(()), |file| file.write(&stations.map(arguments.colour)?))?;
    output::print(&stations)?;
    stations.measurement().check_memory()?;
    if stations.measurement().is_partial() { Err(Failure::Interrupted) } else { Ok(()) }
}

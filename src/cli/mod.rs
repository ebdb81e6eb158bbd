//! The command line: a file for each command, which parses, calls the public library, and prints.
//! It is in the library so that the Python package can offer it too, and is no part of the public interface.

mod completions;
mod files;
mod flags;
mod help;
#[cfg(test)]
mod manual;
mod merge;
mod network;
mod output;
mod plot;
mod progress;
mod protocol;
mod rare;
mod report;
mod run;
mod settings;
mod signals;
mod stations;
mod summary;
mod sweep;
mod trace;
mod tune;
mod window;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use output::{Failure, Outcome};

/// Bit-parallel Monte Carlo for broadcast in multi-hop radio networks.
#[derive(Parser)]
#[command(name = "radiocast", version, max_term_width = 110)]
#[command(after_help = "Example:\n  radiocast run --network grid:rows=32,cols=32 --protocol gd --trials 1e6")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Trace(trace::Arguments),
    Network(network::Arguments),
    Sweep(sweep::Arguments),
    Merge(merge::Arguments),
    Summary(summary::Arguments),
    Plot(plot::Arguments),
    Report(report::Arguments),
    Stations(stations::Arguments),
    Window(window::Arguments),
    Rare(rare::Arguments),
    Protocol(protocol::Arguments),
    Tune(tune::Arguments),
    Completions(completions::Arguments),
}

/// Runs a command line, whose first word is the program, and returns its exit status.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    // A write past `ulimit -f` should be an error like any full disk, and by default it kills the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    output::exit_status(parse(words).and_then(|cli| match cli.command {
        Command::Run(arguments) => run::main(&arguments),
        Command::Network(arguments) => network::main(&arguments),
        Command::Sweep(arguments) => sweep::main(&arguments),
        Command::Merge(arguments) => merge::main(&arguments),
        Command::Summary(arguments) => summary::main(&arguments),
        Command::Plot(arguments) => plot::main(&arguments),
        Command::Report(arguments) => report::main(&arguments),
        Command::Stations(arguments) => stations::main(&arguments),
        Command::Window(arguments) => window::main(&arguments),
        Command::Rare(arguments) => rare::main(&arguments),
        Command::Protocol(arguments) => protocol::main(&arguments),
        Command::Tune(arguments) => tune::main(&arguments),
        Command::Trace(arguments) => trace::main(&arguments),
        Command::Completions(arguments) => completions::main(&arguments),
    }))
}

fn command() -> clap::Command {
    Cli::command().mut_subcommands(help::arranged)
}

fn parse(words: impl IntoIterator<Item = OsString>) -> Outcome<Cli> {
    let matches = command().try_get_matches_from(words);
    matches.and_then(|matches| Cli::from_arg_matches(&matches)).map_err(|error| {
        if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
            error.exit();
        }
        // Make the error one line, like every other: the cause and any tip, without the usage.
        let text = error.to_string();
        let parts = text.split("\n\n").take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));
        let parts: Vec<String> = parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        Failure::Input(parts.join("; ").trim_start_matches("error: ").to_owned())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_shows_examples_that_parse_and_are_not_wrapped() {
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().unwrap().to_string();
            let start = format!("radiocast {}", command.get_name());
            let examples: Vec<&str> = help.lines().filter(|line| line.contains(&start)).collect();
            assert!(!examples.is_empty(), "{start}");
            for line in examples {
                let words = line[line.find(&start).unwrap()..].split([')', '|', '>']).next().unwrap();
                assert!(line.len() <= 100 && Cli::try_parse_from(words.split_whitespace()).is_ok(), "{line}");
            }
        }
    }
}

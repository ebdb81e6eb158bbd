//! `radiocast completions`

use clap::builder::PossibleValuesParser;
use clap::{Arg, Args, CommandFactory, ValueHint};
use clap_complete::Shell;

use super::Cli;
use super::output::{self, Outcome};

/// Print a script that completes commands, flags and their values in a shell
#[derive(Args)]
#[command(after_help = "Examples:
  source <(radiocast completions bash)    # in ~/.bashrc
  source <(radiocast completions zsh)     # in ~/.zshrc, after compinit
  radiocast completions fish | source     # in ~/.config/fish/config.fish")]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

/// The words to offer for an argument. The library reads them, so `clap` does not know them.
const WORDS: [(&str, &[&str]); 9] = [
    ("protocol", &["gd", "bb", "decay", "green", "shots"]),
    ("law", &["bins", "decay", "green"]),
    ("engine", &["auto", "reference"]),
    ("simd", &["auto", "avx512", "avx2", "portable"]),
    ("component", &["largest", "source"]),
    ("kind", &["histogram", "tail", "failure", "time", "tradeoff"]),
    ("figure", &["time", "termination", "energy"]),
    ("colour", &["unreached", "phase", "energy"]),
    (
        "format",
        &["edgelist", "csv", "matrix", "coordinates", "mtx", "dimacs", "graphml", "gml", "json", "graph6", "sparse6"],
    ),
];

pub fn main(arguments: &Arguments) -> Outcome {
    let mut command = Cli::command().mut_subcommands(|command| command.mut_args(with_words));
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "radiocast", &mut script);
    output::write(|out| out.write_all(&script))
}

fn with_words(argument: Arg) -> Arg {
    match WORDS.iter().find(|(name, _)| argument.get_id() == name) {
        Some((_, words)) => argument.value_parser(PossibleValuesParser::new(*words)),
        // Without a hint, a shell offers files for a number.
        None if argument.get_action().takes_values() && argument.get_value_hint() == ValueHint::Unknown => {
            argument.value_hint(ValueHint::Other)
        }
        None => argument,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Colouring, Component, Engine, Figure, Format, PlotKind, Protocol, Simd, WindowLaw};

    #[test]
    fn every_word_that_is_offered_is_accepted() {
        fn reads<T: std::str::FromStr>(word: &str) -> bool {
            word.parse::<T>().is_ok()
        }
        let readers = [
            reads::<Protocol>,
            reads::<WindowLaw>,
            reads::<Engine>,
            reads::<Simd>,
            reads::<Component>,
            reads::<PlotKind>,
            reads::<Figure>,
            reads::<Colouring>,
            reads::<Format>,
        ];
        let cli = Cli::command();
        for ((name, words), reads) in WORDS.into_iter().zip(readers) {
            assert!(words.iter().all(|word| reads(word)), "{name}");
            assert!(cli.get_subcommands().flat_map(|command| command.get_arguments()).any(|arg| arg.get_id() == name));
        }
    }
}

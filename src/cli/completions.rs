//! `radiocast completions`

use clap::builder::PossibleValuesParser;
use clap::{Arg, Args, CommandFactory, ValueHint};
use clap_complete::Shell;

use super::Cli;
use super::output::{self, Outcome};
use crate::report::column_keys;
use crate::{Channel, Colouring, Figure, PlotKind, WindowLaw};

/// Print a script that completes commands, flags and their values in a shell
#[derive(Args)]
#[command(after_help = "Examples:
  source <(radiocast completions bash)    # in ~/.bashrc
  source <(radiocast completions zsh)     # in ~/.zshrc, after compinit
  radiocast completions fish | source     # in ~/.config/fish/config.fish
  radiocast completions powershell | Out-String | Invoke-Expression    # in $PROFILE")]
pub struct Arguments {
    /// The shell: bash, zsh, fish, powershell or elvish
    shell: Shell,
}

/// The words that a shell offers for the arguments that are not settings. The library parses those arguments, so `clap`
/// does not know their values.
fn words() -> [(&'static str, Vec<&'static str>); 9] {
    fn names<T>(table: &[(&'static str, T)]) -> Vec<&'static str> {
        table.iter().map(|&(name, _)| name).collect()
    }
    [
        ("protocol", crate::protocol::BUILT_IN_NAMES.to_vec()),
        ("channel", Channel::NAMES.to_vec()),
        ("law", names(&WindowLaw::NAMES)),
        ("kind", names(&PlotKind::NAMES)),
        ("figure", Figure::NAMES.to_vec()),
        ("colour", names(&Colouring::NAMES)),
        ("fitted", Figure::NAMES.into_iter().chain(["failure"]).collect()),
        ("show", column_keys().collect()),
        ("pivot", column_keys().collect()),
    ]
}

pub fn main(arguments: &Arguments) -> Outcome {
    let mut command = Cli::command().mut_subcommands(|command| command.mut_args(with_words));
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "radiocast", &mut script);
    output::write(|out| out.write_all(&script))
}

fn with_words(argument: Arg) -> Arg {
    let is_open = argument.get_action().takes_values()
        && argument.get_num_args().is_none_or(|values| values.takes_values())
        && argument.get_possible_values().is_empty();
    match words().into_iter().find(|(name, _)| argument.get_id() == name) {
        Some((_, words)) => argument.value_parser(PossibleValuesParser::new(words)),
        // Without a hint, a shell offers files for a number.
        None if is_open && argument.get_value_hint() == ValueHint::Unknown => argument.value_hint(ValueHint::Other),
        None => argument,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Protocol, Settings, Summary};

    #[test]
    fn every_word_that_a_setting_offers_is_accepted() {
        let cli = Cli::command();
        let mut words = 0;
        for flag in cli.get_subcommands().flat_map(|command| command.get_arguments()) {
            for word in flag.get_possible_values() {
                let alone =
                    clap::Command::new("test").arg(Arg::new("word").value_parser(flag.get_value_parser().clone()));
                assert!(alone.try_get_matches_from(["test", word.get_name()]).is_ok(), "{word:?}");
                words += 1;
            }
        }
        assert!(words > 100);
    }

    #[test]
    fn every_word_that_is_offered_is_accepted() {
        fn reads<T: std::str::FromStr>(word: &str) -> bool {
            word.parse::<T>().is_ok()
        }
        let readers: [fn(&str) -> bool; _] = [
            reads::<Protocol>,
            reads::<Channel>,
            reads::<WindowLaw>,
            reads::<PlotKind>,
            reads::<Figure>,
            reads::<Colouring>,
            |word| crate::cli::summary::fitted(word).is_ok(),
            |word| Summary::new(&[]).set("show", word).is_ok(),
            |word| Summary::new(&[]).pivot(word).is_ok(),
        ];
        let cli = Cli::command();
        for ((name, words), reads) in words().into_iter().zip(readers) {
            assert!(words.iter().all(|word| reads(word)), "{name}");
            assert!(cli.get_subcommands().flat_map(|command| command.get_arguments()).any(|arg| arg.get_id() == name));
        }
    }
}

//! Arranges the flags in the help. `-h` shows those that most users need, and `--help` shows all.

use clap::{Arg, Command};

/// The heading of each flag that does not come in a struct with a heading of its own.
const GROUPS: [(&str, &str); 6] = [
    ("What to simulate", "network n protocol channel law stations k"),
    ("The trials", "trials trial seed energy listening rare method seconds effort shard dry_run"),
    ("The search", "failure-rate cost max-cost max-energy max-time vary separately"),
    ("Which tasks", "conditions sort baseline"),
    (
        "What to report",
        "kind x figure quantile fit fitted divide slope x-scale y-scale show pivot name station colour exact tail \
        coverage confidence threshold round power title",
    ),
    ("Where and how to write", "out plot map slots json csv latex markdown code histogram hgrm hlog"),
];

/// The flags that `-h` shows, for each command that has too many to show them all.
const USUAL: [(&str, &str); 11] = [
    (
        "run",
        "network protocol channel trials seed listening tail coverage threshold round json out source range delivery strength threads",
    ),
    ("trace", "network protocol channel seed trial station json plot source range delivery strength"),
    ("network", "out exact json source range component directed delivery strength format columns"),
    (
        "sweep",
        "network protocol channel out seed listening shard dry_run json show trials failures threshold source range delivery strength threads",
    ),
    ("summary", "conditions sort baseline fitted show pivot name threshold round json csv latex markdown histogram"),
    ("plot", "conditions baseline kind out x figure quantile fit divide slope x-scale y-scale size title name"),
    (
        "stations",
        "network protocol channel trials seed listening out map colour source range delivery strength threads",
    ),
    ("window", "law stations k trials seed json threads"),
    ("rare", "network protocol channel method effort tail seed json source range delivery strength threads"),
    ("protocol", "n network slots json code"),
    (
        "tune",
        "network protocol channel failure-rate cost quantile separately max-energy vary trials round plot out json source range delivery strength",
    ),
];

fn names(list: &str, flag: &Arg) -> bool {
    list.split(' ').any(|name| flag.get_id() == name)
}

/// Puts each flag of a command under its heading, and hides the unusual ones from `-h`.
pub fn arranged(command: Command) -> Command {
    let usual = USUAL.iter().find(|(name, _)| *name == command.get_name()).map(|&(_, flags)| flags);
    command.mut_args(|flag| {
        if flag.is_positional() {
            return flag;
        }
        let group = GROUPS.iter().find(|(_, flags)| names(flags, &flag)).filter(|_| flag.get_help_heading().is_none());
        let is_hidden = usual.is_some_and(|usual| !names(usual, &flag));
        let flag = flag.hide_short_help(is_hidden);
        group.into_iter().fold(flag, |flag, &(heading, _)| flag.help_heading(heading))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_help_has_at_most_twenty_flags_and_every_flag_has_a_group() {
        for command in crate::cli::command().get_subcommands() {
            let flags: Vec<&Arg> = command.get_arguments().filter(|flag| !flag.is_positional()).collect();
            let shown = flags.iter().filter(|flag| !flag.is_hide_short_help_set()).count();
            // `--help` itself is added later, and counts too.
            assert!(shown < 20, "{command}");
            flags.iter().for_each(|flag| assert!(flag.get_help_heading().is_some(), "{command} {}", flag.get_id()));
            if let Some((_, usual)) = USUAL.iter().find(|(name, _)| *name == command.get_name()) {
                assert_eq!(shown, usual.split(' ').count(), "{command} lacks one of {usual}");
            }
        }
    }
}

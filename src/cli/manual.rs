//! Writes `docs/commands.md` from the commands' own flags, and holds the page to them.

use clap::{Arg, ArgAction, Command};
use indexmap::IndexMap;

const INTRODUCTION: &str = "# Commands

This page lists every command with its flags. In a terminal, `radiocast COMMAND -h` shows the flags that most users need,
and `radiocast COMMAND --help` shows all of them.

<!-- Generated from the flags. To write it again: RADIOCAST_WRITE_DOCS=1 cargo test --lib cli::manual -->
";

/// The groups of flags that many commands have. The page lists them once, as `stations` has them.
const SHARED: [&str; 3] = ["Reading the network", "The look of a plot", "Speed (these never change a result)"];

fn link(heading: &str) -> String {
    let anchor = heading.to_lowercase().replace(['(', ')'], "").replace(' ', "-");
    format!("[{heading}](#{anchor})")
}

fn synopsis(flag: &Arg) -> String {
    let has_value = !matches!(flag.get_action(), ArgAction::SetTrue)
        && flag.get_num_args().is_none_or(|values| values.takes_values());
    let value = flag.get_value_names().map_or(flag.get_id().as_str().to_uppercase(), |names| names[0].to_string());
    match flag.get_long() {
        None => value,
        Some(long) if !has_value || value.is_empty() => format!("--{long}"),
        Some(long) if flag.is_require_equals_set() => format!("--{long}[={value}]"),
        Some(long) => format!("--{long} {value}"),
    }
}

fn row(flag: &Arg) -> String {
    let mut help = flag.get_help().map(ToString::to_string).unwrap_or_default();
    help.extend(flag.get_default_values().iter().map(|value| format!(" [default: {}]", value.display())));
    help.extend(flag.is_required_set().then_some(" [required]"));
    format!("| `{}` | {} |\n", synopsis(flag).replace('|', "\\|"), help.replace('|', "\\|").replace('*', "\\*"))
}

fn table(rows: &[String]) -> String {
    format!("\n| argument | meaning |\n|---|---|\n{}", rows.concat())
}

/// The rows of a command's arguments, by their heading.
fn groups(command: &Command) -> IndexMap<&str, Vec<String>> {
    let mut groups: IndexMap<&str, Vec<String>> = IndexMap::new();
    for flag in command.get_arguments() {
        groups.entry(flag.get_help_heading().unwrap_or_default()).or_default().push(row(flag));
    }
    groups
}

fn section(command: &Command, shared: &IndexMap<&str, Vec<String>>) -> String {
    let help = command.get_after_help().unwrap().to_string();
    let examples: String = help.lines().skip(1).map(|line| format!("{}\n", line.trim())).collect();
    let mut rows = Vec::new();
    let mut links = Vec::new();
    for (heading, group) in groups(command) {
        let listed_below = shared.get(heading).map_or(&[][..], Vec::as_slice);
        links.extend(shared.contains_key(heading).then(|| link(heading)));
        rows.extend(group.into_iter().filter(|row| !listed_below.contains(row)));
    }
    let further =
        if links.is_empty() { String::new() } else { format!("\nIt also takes these flags: {}.\n", links.join(", ")) };
    format!("\n## {command}\n\n{}.\n\n```sh\n{examples}```\n{}{further}", command.get_about().unwrap(), table(&rows))
}

fn page() -> String {
    let all = super::command();
    let mut shared = groups(all.find_subcommand("stations").unwrap());
    shared.retain(|heading, _| SHARED.contains(heading));
    let mut page = format!("{INTRODUCTION}\n| command | what it does |\n|---|---|\n");
    page.extend(
        all.get_subcommands()
            .map(|command| format!("| {} | {} |\n", link(command.get_name()), command.get_about().unwrap())),
    );
    page.extend(all.get_subcommands().map(|command| section(command, &shared)));
    page.extend(SHARED.map(|heading| format!("\n## {heading}\n{}", table(&shared[heading]))));
    page
}

#[test]
fn the_page_of_commands_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
    if std::env::var_os("RADIOCAST_WRITE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == page();
    assert!(is_current, "docs/commands.md is out of date; run this test with RADIOCAST_WRITE_DOCS=1");
}

//! `radiocast sweep`

use std::path::PathBuf;

use clap::Args;

use super::flags::{ExecutionFlags, NETWORK_HELP, NetworkFlags, PROTOCOL_HELP};
use super::output::{self, Failure, Outcome};
use super::settings::{Flags, Selection};
use super::{files, progress};
use crate::{Control, Plan, ResultFile, Results, StoppingRule, Summary, Sweep};

/// Run every protocol on every network, into a file from which the sweep can go on
#[derive(Args)]
#[command(after_help = "Examples:
  radiocast sweep --network grid:n=100 --network grid:n=400 --protocol gd --out grids.jsonl
  radiocast sweep plan.toml --shard 2/8 --out part2.jsonl")]
pub struct Arguments {
    /// A plan; flags add to its networks, channels and protocols, and replace its other settings
    #[arg(value_name = "PLAN.toml", required_unless_present_all = ["network", "protocol"])]
    plan: Option<PathBuf>,
    #[arg(long, value_name = "SPEC|FILE", help = format!("{NETWORK_HELP}; may be repeated"))]
    network: Vec<PathBuf>,
    #[arg(long, value_name = "SPEC", help = format!("{PROTOCOL_HELP}; may be repeated"))]
    protocol: Vec<String>,
    /// The result file. Trials that it has are not run again
    #[arg(long, value_name = "FILE", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    #[command(flatten)]
    settings: Flags<Plan>,
    /// Do only part I of N, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
    shard: (u64, u64),
    /// Check the plan and list its tasks
    #[arg(long, conflicts_with = "json")]
    dry_run: bool,
    /// Print the file's summary as JSON in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shown: Flags<Summary<'static>, BesideTheRule>,
    #[command(flatten)]
    rule: RuleFlags,
    #[command(flatten)]
    reading: NetworkFlags,
    #[command(flatten)]
    execution: ExecutionFlags,
}

#[derive(Args)]
#[command(next_help_heading = "When a task stops (at the first that is met)")]
struct RuleFlags {
    #[command(flatten)]
    given: Flags<StoppingRule>,
}

struct BesideTheRule;

impl Selection for BesideTheRule {
    const LEFT_OUT: &[&str] = &["confidence", "threshold", "baseline", "pivot", "name"];
}

fn parse_shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|(index, count)| (1..=*count).contains(index)).ok_or("write I/N with I from 1 to N, such as 2/8")
}

impl Arguments {
    fn plan(&self) -> Outcome<Plan> {
        let options = self.reading.options()?;
        if self.network.is_empty() && !self.reading.given.is_empty() {
            return Err(Failure::Input(
                "--source, --range and the like go with --network; a plan sets them in each [[network]]".into(),
            ));
        }
        let mut plan = self.plan.as_ref().map_or_else(|| Ok(Plan::new()), Plan::load)?;
        plan = self.network.iter().fold(plan, |plan, network| plan.network(network, &options));
        plan = self
            .protocol
            .iter()
            .try_fold(plan, |plan, protocol| protocol.parse().map(|protocol| plan.protocol(protocol)))?;
        let rule = self.rule.given.apply(plan.stopping_rule().clone())?;
        self.settings.apply(plan.rule(rule))
    }
}

pub fn main(arguments: &Arguments) -> Outcome {
    let plan = arguments.plan()?;
    let control = Control::new();
    let (index, count) = arguments.shard;
    let sweep = Sweep::new(&plan)?.shard(index, count)?.execution(arguments.execution.execution(&control)?)?;
    output::notes(sweep.notes());
    let Some(out) = arguments.out.as_ref().filter(|_| !arguments.dry_run) else {
        output::unused(arguments.shown.names(), "a dry run prints no results");
        return output::print(sweep.list(&Results::load(arguments.out.iter().filter(|out| out.is_file()))?));
    };
    if arguments.json {
        output::unused(arguments.shown.names().filter(|&flag| flag == "show"), "JSON has every figure");
    }
    let mut file = ResultFile::open(out)?;
    output::notes(&file.results().notes());
    let ran = progress::watch(&control, "{elapsed} so far, {eta} left", || sweep.execute(&mut file))?;
    output::notes(&sweep.other_names(file.results()));
    // With many tasks, the sweep, the file and the table each take much memory, so each is freed early.
    drop(sweep);
    let measurements = file.results().measurements();
    drop(file);
    let rule = plan.stopping_rule();
    let summary = arguments.shown.apply(Summary::new(&measurements))?.confidence(rule.level());
    let summary = rule.given_threshold().into_iter().fold(summary, Summary::threshold);
    // If standard output is the result file, the table would overwrite the rows.
    if !files::is_standard_output(out) {
        if arguments.json { output::print(summary.to_json() + "\n") } else { output::print(summary) }?;
    }
    let stopped = if control.is_stopped() { "; stopped early, and the same command goes on from there" } else { "" };
    output::tell("note", &format!("added {} to {}{stopped}", output::trials(ran), out.display()));
    if control.is_stopped() { Err(Failure::Interrupted) } else { Ok(()) }
}

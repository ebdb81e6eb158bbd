//! The true failure rates at the paper's constants, from `rare`.

use radiocast::chart::{Chart, Point};
use radiocast::{Confidence, Guarantee, Interval, Measurement};

use crate::Finding;
use crate::digits::{grouped, probability};
use crate::practice::on_chain;
use crate::study::{Facts, Outcome, Study, chart, extremes, named, verdict};

/// Each protocol, and its bound on the failure rate as a multiple of 1/n.
const BOUNDS: [(&str, f64); 3] = [("decay", 1.0), ("bb:phi=2", 1.0), ("gd", 2.0)];

fn rate(task: &Measurement) -> Interval {
    task.rare_bounds().unwrap_or(task.failure())
}

fn is_exact(task: &Measurement) -> bool {
    task.rare_guarantee() == Some(Guarantee::Exact)
}

fn cell(task: &Measurement) -> String {
    match task.rare_failure_rate() {
        Some(rate) if is_exact(task) => format!("**{}**", probability(rate.estimate)),
        Some(rate) => rate.to_string(),
        None => format!("< {}", probability(1.005 * rate(task).high)),
    }
}

fn figure(measured: &[Measurement]) -> Chart {
    let mut curves = Vec::new();
    for (protocol, _) in BOUNDS {
        for family in ["chain", "grid"] {
            let tasks = measured.iter().filter(|task| task.protocol() == protocol && task.family() == family);
            let points = tasks.map(|task| Point::failure_rate(task.get("n"), task, Confidence::default()));
            curves.push(named(format!("{protocol} on {family}")).points(points).joined());
        }
    }
    chart("Failure at the paper's constants", "", ["stations, n", "failure rate"], curves)
        .one_over_n([64.0, 1024.0].map(|n| (n, 1.0 / n)))
        .probabilities()
        .failure_legend(&Vec::from_iter(measured))
}

pub fn true_rates(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("rare")?;
    study.figure("rare", &figure(&measured))?;

    let mut table = "| network | stations | 1/n | `decay` | `bb:phi=2` | `gd` |\n|---|--:|--:|--:|--:|--:|".to_owned();
    for tasks in measured.chunk_by(|a, b| a.network() == b.network()) {
        let cells = BOUNDS
            .map(|(protocol, _)| tasks.iter().find(|task| task.protocol() == protocol).map(cell).unwrap_or_default());
        let n = tasks[0].get("n");
        let family = tasks[0].family();
        table +=
            &format!("\n| `{family}` | {} | {} | {} |", grouped(n as u64), probability(1.0 / n), cells.join(" | "));
    }
    let share = |(protocol, times): (&str, f64)| {
        let tasks = measured.iter().filter(|task| task.protocol() == protocol);
        let shares = tasks.map(|task| rate(task).high * task.get("n") / times);
        format!("{} for `{protocol}`", probability(1.005 * extremes(shares).1))
    };
    let with_formula =
        measured.iter().filter(|task| task.family() == "chain" && task.protocol() != "gd" && is_exact(task));
    let errors = with_formula
        .map(|task| Ok((rate(task).estimate / on_chain(task, task.get("k"), task.get("repeats"))? - 1.0).abs()));
    let off = extremes(errors.collect::<Outcome<Vec<f64>>>()?.into_iter().chain([0.0])).1;
    let exact = measured.iter().filter(|task| is_exact(task)).count();
    Ok(Finding {
        name: "9. The true failure rates",
        claim: "`decay` and `bb` fail with probability at most 1/n, and `gd` fails with probability at most 2/n.",
        verdict: verdict(
            measured.iter().all(|task| rate(task).high < 0.01 / task.get("n")),
            "holds, by two orders of magnitude or more",
        ),
        evidence: format!(
            "each failure rate has a proved upper bound. As a share of the claimed bound, the largest of \
             these upper bounds is {}",
            BOUNDS.map(share).join(", ")
        ),
        trials: format!("{} tasks by `rare`, {exact} of them exact", measured.len()),
        figures: vec!["rare"],
        method: format!(
            "The failure rates come from [`rare`](../docs/rare.md). A rate in bold is exact. On the chain, the\n\
             exact rates of `decay` and `bb` agree with the closed form to within a relative error of {off:.0e}.\n\n\
             Every other cell gives an estimate, and then a lower and an upper bound. The estimate is not proved.\n\
             Each bound is proved, either at 95% confidence or for certain. The verdict rests on the upper bounds\n\
             alone.\n\n\
             The length of an epoch of `gd` grows in steps, so the failure rate of `gd` does not fall steadily\n\
             with n.\n\n\
             {table}"
        ),
    })
}

//! How far k and the repeats can fall below the paper's.

use radiocast::chart::Curve;
use radiocast::{Measurement, Window, WindowLaw};

use crate::Finding;
use crate::digits::grouped;
use crate::study::{Facts, Outcome, Study, chart, line, rate_point, trials, verdict};

/// The exact failure rate on a chain, whose diamonds fail independently, with another `k` or `repeats`.
pub fn on_chain(task: &Measurement, k: f64, repeats: f64) -> Outcome<f64> {
    let collision = if task.protocol().starts_with("bb") {
        let go_on = task.get("phi") / task.get("n").powf(1.0 / task.get("phi"));
        let last = task.get("windows") as i32 - 1;
        (0..=last)
            .map(|window| (go_on.powi(window) * if window < last { 1.0 - go_on } else { 1.0 }).powi(2))
            .sum::<f64>()
            / k
    } else {
        Window::new(
            if task.protocol().starts_with("decay") { WindowLaw::Decay } else { WindowLaw::Green },
            2,
            k as u64,
        )?
        .no_single()
    };
    let diamonds = (task.get("n") - 1.0) / 3.0;
    Ok(-(diamonds * (-collision.powf(repeats)).ln_1p()).exp_m1())
}

pub fn margins(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("margins")?;
    let exact = |task: &Measurement| on_chain(task, task.get("k"), task.get("repeats"));
    let curve = |label: String, x: &str, wanted: &dyn Fn(&Measurement) -> bool| -> Outcome<Curve> {
        let mut tasks: Vec<&Measurement> = measured.iter().filter(|task| wanted(task)).collect();
        tasks.sort_by(|a, b| a.get(x).total_cmp(&b.get(x)));
        let along = tasks.iter().filter(|task| task.family() == "chain" || task.failures() > 0);
        let along = along.map(|task| {
            Ok((task.get(x), if task.family() == "chain" { exact(task)? } else { task.failure().estimate }))
        });
        let points = tasks.iter().map(|task| rate_point(task.get(x), task.failure()));
        Ok(line(label, along.collect::<Outcome<Vec<_>>>()?).points(points))
    };
    let by_repeats = |name: &str, values: [f64; 4]| -> Outcome<Vec<Curve>> {
        let one = |repeats: f64| {
            curve(format!("repeats = {repeats}"), "k", &|task| {
                task.protocol().starts_with(name) && task.get("repeats") == repeats
            })
        };
        values.into_iter().map(one).collect()
    };
    let decays = ["decay", "green"]
        .into_iter()
        .map(|name| curve(name.into(), "repeats", &|task| task.protocol().starts_with(name)))
        .collect::<Outcome<_>>()?;
    for (name, title, subtitle, x, curves) in [
        (
            "margin-bb",
            "bb:phi=2 on the chain",
            "n = 1,024; lines are exact; the paper has k = 769 and 5 repeats",
            "k",
            by_repeats("bb", [2.0, 3.0, 4.0, 5.0])?,
        ),
        (
            "margin-decay",
            "Decay and Green-Decay on the chain",
            "n = 1,024; the line is exact, and the same for both; the paper has 20 repeats",
            "repeats",
            decays,
        ),
        (
            "margin-gd",
            "gd on a unit-disk graph",
            "n = 1,024; the paper has k = 241 and 22 repeats",
            "k",
            by_repeats("gd", [2.0, 4.0, 8.0, 22.0])?,
        ),
    ] {
        let drawn = chart(title, subtitle, [x, "failure rate"], curves).log(x == "k", true);
        study.figure(name, &drawn.probabilities().one_over_n([(10.0, 1.0 / 1024.0)]))?;
    }
    let chains: Vec<&Measurement> = measured.iter().filter(|task| task.family() == "chain").collect();
    let rates = chains.iter().map(|task| exact(task)).collect::<Outcome<Vec<f64>>>()?;
    let covered = chains
        .iter()
        .zip(&rates)
        .filter(|(task, rate)| (task.failure().low..=task.failure().high).contains(rate))
        .count();
    let least = |name: &str, fixed: (&str, f64), free: &str| {
        let safe = measured.iter().filter(|task| {
            task.protocol().starts_with(name) && task.get(fixed.0) == fixed.1 && task.failure().high < 1.0 / 1024.0
        });
        safe.min_by_key(|task| task.get(free) as u64).map_or("none".to_owned(), |task| {
            format!("{free} = {}, where the failure rate is {}", grouped(task.get(free) as u64), task.failure())
        })
    };
    Ok(Finding {
        name: "8. Failure rates near 1/n",
        claim: "The paper's values of k and `repeats` are enough for a failure rate of 1/n. The paper does not \
             say how much smaller they could be.",
        verdict: verdict(
            chains.iter().zip(&rates).all(|(task, &rate)| task.agrees_with(rate)),
            "far less is enough here",
        ),
        evidence: format!(
            "we looked for the least of the tried values that keeps the failure rate below 1/n. For `bb` on \
             the chain, that value is {}. For `decay` on the chain, it is {}. For `gd` on the unit-disk \
             graph, it is {}",
            least("bb", ("repeats", 5.0), "k"),
            least("decay", ("k", 20.0), "repeats"),
            least("gd", ("repeats", 22.0), "k"),
        ),
        trials: trials(&measured.iter().collect::<Vec<_>>()),
        figures: vec!["margin-bb", "margin-decay", "margin-gd"],
        method: format!(
            "On the chain, the failure rate has a [closed form](../docs/model.md#exact-values). Its value lies\n\
             inside the measured 95% interval in {covered} of {} tasks.\n\n\
             Each of the least values above comes from lowering one constant while the other keeps the paper's\n\
             value. The plots lower both constants.",
            chains.len()
        ),
    })
}

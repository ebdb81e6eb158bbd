//! The lower bounds. They speak of all protocols, so measuring some illustrates them and proves nothing.

use radiocast::Measurement;

use crate::Finding;
use crate::study::{Facts, Outcome, Study, chart, exponent, extremes, line, marked, span, time_error, trials, verdict};

pub fn pairs(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("pairs")?;
    let mut curves = Vec::new();
    let mut ratios = Vec::new();
    let mut slopes = Vec::new();
    let mut chosen = Vec::new();
    for energy in [1.0, 2.0, 3.0, 4.0] {
        let tasks: Vec<&Measurement> =
            measured.iter().filter(|task| task.get("repeats") == energy && task.failure().high < 0.5).collect();
        let shortest = tasks
            .chunk_by(|a, b| a.network() == b.network())
            .filter_map(|same| same.iter().min_by_key(|task| task.get("k") as u64));
        let best: Vec<&Measurement> = shortest.copied().collect();
        let points: Vec<(f64, f64)> = best.iter().map(|task| (task.get("n"), task.mean_time())).collect();
        let bound = |n: f64| energy * n.powf(1.0 / energy);
        ratios.extend(points.iter().map(|&(n, time)| time / bound(n)));
        let (slope, error) = exponent(&points);
        slopes.push(format!("{slope:.2} ± {error:.2}"));
        let expected = Vec::from_iter(points.iter().map(|&(n, _)| (n, bound(n))));
        curves.push(marked(format!("E = {energy}"), points).line(expected));
        chosen.extend(best);
    }
    let subtitle = "marks: the shortest windows that fail less than half of the time; lines: E n^(1/E)";
    study.figure("pairs", &chart("Time with energy E on pairs", subtitle, ["stations, n", "mean time"], curves))?;
    Ok(Finding {
        name: "5. The lower bound on `pairs`",
        claim: "Any protocol with energy E and a constant chance of success needs time Ω(E n^(1/E)) on some network of constant diameter.",
        verdict: verdict(chosen.len() == 20, "illustrated: these protocols follow the bound"),
        evidence: format!(
            "the mean time is {} times E n^(1/E), with standard errors below {}. For E = 1 to 4, the fitted \
             exponents of the time as a power of n are {}",
            span(ratios, 2),
            time_error(&chosen),
            slopes.join(", ")
        ),
        trials: trials(&measured.iter().collect::<Vec<_>>()),
        figures: vec!["pairs"],
        method: "In the measured protocols, a station transmits once in each of E windows of k rounds\n\
             (`bb:phi=1,k=...,repeats=E`). For each n and E, we tried values of k in steps of 3% or of one round.\n\
             The figures and the plot use the least k whose failure rate is below 1/2 with confidence. The error\n\
             of an exponent comes from the scatter of the points about a straight line on logarithmic axes.\n\n\
             Other protocols could be faster by a constant factor. Only the paper's proof rules out a larger\n\
             gain."
            .into(),
    })
}

/// The exact failure rate and mean time of a successful trial under `shots:w=first/second` on `d` diamonds.
fn exact(d: f64, first: f64, second: f64) -> (f64, f64) {
    // c's own first shot is always heard. Of two different rounds among w, the earlier ends after (w + 1)/3.
    let in_first = (1.0 - 1.0 / first) * (first + 1.0) / 3.0;
    let in_second = (1.0 - 1.0 / second) / first * (first + (second + 1.0) / 3.0);
    let jammed = 1.0 / (first * second);
    (-(d * (-jammed).ln_1p()).exp_m1(), d * ((first + 1.0) / 2.0 + (in_first + in_second) / (1.0 - jammed)))
}

/// The two windows with the least mean time among those that fail at most 1/n.
fn best(d: f64) -> (f64, f64) {
    let jammed = -((-1.0 / (3.0 * d + 1.0)).ln_1p() / d).exp_m1();
    let windows = (2..20_000).map(f64::from).map(|first| (first, (1.0 / (jammed * first)).ceil().max(2.0)));
    windows.min_by(|a, b| exact(d, a.0, a.1).1.total_cmp(&exact(d, b.0, b.1).1)).unwrap_or_default()
}

pub fn two_shots(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("shots")?;
    let (tasks, mut agree): (Vec<&Measurement>, bool) = (measured.iter().collect(), true);
    for task in &tasks {
        let d = task.get("d");
        let windows = (task.get("w1"), task.get("w2"));
        if windows != best(d) {
            return Err(
                format!("shots.toml has {windows:?} for d = {d}, and the best windows are {:?}", best(d)).into()
            );
        }
        agree &= task.agrees_with(exact(d, windows.0, windows.1).0);
    }
    let optimum = |d: f64| (3.0 * d + 1.0, exact(d, best(d).0, best(d).1).1);
    let off = extremes(tasks.iter().map(|task| (task.mean_time() / optimum(task.get("d")).1 - 1.0).abs())).1;
    let points: Vec<(f64, f64)> = tasks.iter().map(|task| (task.get("n"), task.mean_time())).collect();
    let (slope, error) = exponent(&points);
    let far = exponent(&[optimum(1e5), optimum(2e5), optimum(4e5)]).0;
    let through_first = points.iter().map(|&(n, _)| (n, points[0].1 * (n / points[0].0).powf(1.5)));
    let reference = line("n^(3/2), through the first mark", through_first);
    let curve = marked("the best two windows", points).line(tasks.iter().map(|task| optimum(task.get("d"))));
    let subtitle = "failure at most 1/n; the line is exact, marks are measured";
    study.figure(
        "shots",
        &chart("Two transmissions on the chain", subtitle, ["stations, n", "mean time"], vec![curve, reference]),
    )?;
    Ok(Finding {
        name: "6. Energy 2 on `chain`",
        claim: "Any protocol with energy 2 that fails with probability at most 1/n needs expected time Ω(n^(3/2)) on the chain.",
        verdict: verdict(agree && slope > 1.5, "illustrated: the best two windows are slower than the bound"),
        evidence: format!(
            "for the best two windows, the mean time grows as a power of n. The fitted exponent is {slope:.3} \
             ± {error:.3} for n = {}. Near n = 600,000, the exact formula gives the exponent {far:.3}",
            span(tasks.iter().map(|task| task.get("n")), 0)
        ),
        trials: trials(&tasks),
        figures: vec!["shots"],
        method: format!(
            "The chain is a row of diamonds, and in each diamond two senders share one listener. Under\n\
             `shots:w=A/B`, a station transmits once in a window of A rounds, and once more in a window of B\n\
             rounds. So a diamond is jammed with probability 1/(AB). The mean time has a closed form, so we found\n\
             the best A and B exactly and then ran them. The measured times are within {:.2}% of the closed form.\n\n\
             A failure rate of at most 1/n needs AB near n²/3. The message then takes about 5A/6 + B/(3A) rounds\n\
             to cross a diamond. That sum is least when A is of order n^(2/3), which gives a total time of order\n\
             n^(5/3). So either the paper's bound is not tight, or a protocol needs something other than two\n\
             uniform windows to reach it.",
            100.0 * off
        ),
    })
}

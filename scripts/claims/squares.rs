//! The paper's open problem, tried on the chain with windows that are squared at each shot.

use radiocast::{Measurement, Network, Run, Task};

use crate::Finding;
use crate::study::{Facts, Outcome, Study, chart, exponent, extremes, marked, trials, verdict};

const ENERGIES: [i32; 3] = [2, 3, 4];

/// The length of each window. Their product is about n², which makes the failure rate about 1/(3n).
fn windows(n: f64, energy: i32) -> Vec<f64> {
    let length = |shot: i32| (n * n).powf(2f64.powi(shot) / (2f64.powi(energy) - 1.0));
    // A whole power must not be pushed to the next number by rounding.
    (0..energy).map(|shot| (length(shot) * (1.0 - 1e-12)).ceil()).collect()
}

/// The exact failure rate, and the mean time of a successful trial, on a chain of n stations.
fn exact(n: f64, energy: i32) -> (f64, f64) {
    let (windows, diamonds) = (windows(n, energy), (n - 1.0) / 3.0);
    let (mut jammed, mut start, mut wait) = (1.0, 0.0, 0.0);
    for &rounds in &windows {
        // Of two different rounds in a window, the earlier ends after (rounds + 1)/3 on average.
        wait += jammed * (1.0 - 1.0 / rounds) * (start + (rounds + 1.0) / 3.0);
        jammed /= rounds;
        start += rounds;
    }
    (-(diamonds * (-jammed).ln_1p()).exp_m1(), diamonds * ((windows[0] + 1.0) / 2.0 + wait / (1.0 - jammed)))
}

fn exact_exponent(sizes: impl IntoIterator<Item = f64>, energy: i32) -> f64 {
    exponent(&Vec::from_iter(sizes.into_iter().map(|n| (n, exact(n, energy).1)))).0
}

fn measure(study: &Study, n: u32, energy: i32) -> Outcome<Measurement> {
    let spec = format!("shots:k=(n*n)^({}/{}),repeats={energy}", 1 << (energy - 1), (1 << energy) - 1);
    let task = Task::new(Network::load(format!("chain:n={n}"))?, &spec.parse()?)?;
    Ok(Run::new(&task).trials(study.trials(4000)).execute()?)
}

pub fn open_problem(study: &Study) -> Outcome<Finding> {
    let sizes = [64, 256, 1024, 4096, 16_384];
    let (mut tasks, mut curves, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    let (mut agree, mut gaps, mut far_exponents) = (true, Vec::new(), Vec::new());
    for energy in ENERGIES {
        let measured: Vec<Measurement> = sizes.iter().map(|&n| measure(study, n, energy)).collect::<Outcome<_>>()?;
        for task in &measured {
            let (rate, time) = exact(task.get("stations"), energy);
            let error = task.time().standard_error().unwrap_or(f64::NAN);
            agree &= task.agrees_with(rate)
                && rate <= 1.0 / task.get("stations")
                && (task.mean_time() - time).abs() < 5.0 * error;
            gaps.push((task.mean_time() / time - 1.0).abs());
        }
        let points = Vec::from_iter(measured.iter().map(|task| (task.get("stations"), task.mean_time())));
        let (fitted, error) = exponent(&points);
        let near = exact_exponent(sizes.map(f64::from), energy);
        let far = exact_exponent([1e15, 1e16, 1e17, 1e18], energy);
        let steps = (1 << energy) - 1;
        rows.push(format!(
            "| {energy} | {fitted:.3} ± {error:.3} | {near:.3} | {far:.3} | {}/{steps} | {}/{energy} |",
            steps + 2,
            energy + 1
        ));
        far_exponents.push(far);
        let over_bound = |(n, time): (f64, f64)| (n, time / (2.0 * (n - 1.0) / 3.0 * n.powf(1.0 / f64::from(energy))));
        let line = (6..=40).step_by(2).map(|log_n| 2f64.powi(log_n)).map(|n| over_bound((n, exact(n, energy).1)));
        curves.push(marked(format!("energy {energy}"), points.iter().copied().map(over_bound)).line(line));
        tasks.extend(measured);
    }
    study.table("squares", &tasks)?;
    let subtitle = "failure below 1/n; lines are exact, marks are measured";
    study.figure(
        "squares",
        &chart("Squared windows on the chain", subtitle, ["stations, n", "mean time / (D n^(1/E))"], curves),
    )?;
    Ok(Finding {
        name: "The open problem on the chain",
        claim: "The paper proves a lower bound of D n^(1/E) rounds for the energy E = 2, on the chain, and asks for that bound at every energy. Can the chain give it?",
        verdict: verdict(
            agree && far_exponents[1] < 4.0 / 3.0 && far_exponents[2] < 1.25,
            "no: with 3 or 4 transmissions, squared windows grow more slowly than that bound",
        ),
        evidence: format!(
            "the mean times are within {:.2}% of their closed form, whose exponents are in the table",
            100.0 * extremes(gaps).1
        ),
        trials: trials(&Vec::from_iter(&tasks)),
        figures: vec!["squares"],
        method: format!(
            "Each station makes E shots on its own clock. Its first window has x = n^(2/(2^E - 1)) rounds, and each further window is the\n\
             square of the one before. For E = 3 that is `shots:k=(n*n)^(4/7),repeats=3`. A diamond is jammed only if its two relays choose the same\n\
             round in every window, which has a chance of at most 1/n². So the failure rate is below 1/n.\n\n\
             A window of w rounds is needed with a chance of x/w, and then takes about w/3 rounds. So a diamond takes about x (1/2 + E/3) rounds, and\n\
             the time grows as n^(1 + 2/(2^E - 1)). On the chain D is about 2n/3, so the bound would need the exponent 1 + 1/E.\n\n\
             | energy | measured, n = 64 to 16,384 | exact, same sizes | exact, n = 1e15 to 1e18 | limit | the bound needs |\n|--:|--:|--:|--:|--:|--:|\n{}\n\n\
             This is evidence about one network, and not a theorem. The windows are chosen for the chain, and the protocol is not meant to work on other\n\
             networks. The bound may still hold on a harder family.",
            rows.join("\n")
        ),
    })
}

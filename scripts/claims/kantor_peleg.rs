//! The paper's two comparisons with Kantor and Peleg, whose protocol `ladder` reconstructs.

use radiocast::{Measurement, Network, Protocol, ProtocolReport, Run, Task};

use crate::Finding;
use crate::digits::grouped;
use crate::study::{Facts, Outcome, Study, chart, line, marked, span, trials, verdict};

/// The least k with which `d` diamonds fail at most `rate`, if a station uses one of `windows` in each of its phases.
fn least_k(d: f64, rate: f64, shots: u32, windows: f64, go_on: f64) -> u64 {
    let last = windows as i32 - 1;
    let share = |window: i32| go_on.powi(window) * if window < last { 1.0 - go_on } else { 1.0 };
    let same_window: f64 = (0..=last).map(|window| share(window).powi(2)).sum();
    let jammed = -((-rate).ln_1p() / d).exp_m1();
    (same_window / jammed.powf(1.0 / f64::from(shots))).ceil() as u64
}

/// `ladder` and `bb` on one chain with so many transmissions, each with its least k; and `bb` with the paper's k.
fn contest(study: &Study, d: u32, shots: u32) -> Outcome<[Measurement; 3]> {
    let network = std::sync::Arc::new(Network::load(format!("chain:d={d}"))?);
    let n = f64::from(3 * d + 1);
    let phi = f64::from(shots - 1);
    let run = |spec: String| -> Outcome<Measurement> {
        Ok(Run::new(&Task::new(network.clone(), &spec.parse()?)?).trials(study.trials(10_000)).execute()?)
    };
    let rate = n.powf(-1.0 / phi);
    let stated = run(format!("bb:phi={phi},repeats={shots}"))?;
    let of_bb = least_k(d.into(), rate, shots, stated.get("windows"), phi * rate);
    let of_ladder = least_k(d.into(), rate, shots, n.log2().ceil(), 0.5);
    Ok([
        run(format!("ladder:shots={shots},k={of_ladder}"))?,
        run(format!("bb:phi={phi},repeats={shots},k={of_bb}"))?,
        stated,
    ])
}

pub fn time(study: &Study) -> Outcome<Finding> {
    let mut curves = Vec::new();
    let mut all = Vec::new();
    for shots in [2, 3] {
        let contests =
            [85, 341, 1365, 5461].map(|d| contest(study, d, shots)).into_iter().collect::<Outcome<Vec<_>>>()?;
        let gain = |[ladder, bb, _]: &[Measurement; 3]| (ladder.get("stations"), ladder.mean_time() / bb.mean_time());
        let claimed = contests.iter().map(gain).map(|(n, _)| (n, n.log2() / f64::from(shots)));
        curves.push(marked(format!("k = {shots}"), contests.iter().map(gain)).line(claimed));
        all.push(contests);
    }
    let subtitle = "marks: both tuned on the chain, with k transmissions; lines: log n / k";
    let drawn = chart("BB-Broadcast against ladder", subtitle, ["stations, n", "time of ladder / time of bb"], curves);
    study.figure("kantor-peleg-time", &drawn.log(true, false))?;
    let gain = |[ladder, bb, _]: &[Measurement; 3]| ladder.mean_time() / bb.mean_time();
    let share =
        |contest: &[Measurement; 3]| gain(contest) * contest[0].get("shots") / contest[0].get("stations").log2();
    let grows = all.iter().all(|contests| gain(&contests[3]) > gain(&contests[0]));
    let contests = all.concat();
    let meets =
        |task: &Measurement| task.failure().low <= task.get("stations").powf(-1.0 / (task.get("repeats") - 1.0));
    let tasks = contests.concat();
    study.table("kantor-peleg", &tasks)?;
    Ok(Finding {
        name: "12a. Time against Kantor and Peleg",
        claim: "With k transmissions and the same chance of success, 1 - n^(-1/(k-1)), BB-Broadcast is faster than Kantor and Peleg by a factor log n / k.",
        verdict: verdict(grows && tasks.iter().all(meets), "holds in order, once both are tuned"),
        evidence: format!(
            "`bb` is {} times as fast as `ladder`, which is {} times log n / k",
            span(contests.iter().map(gain), 1),
            span(contests.iter().map(share), 2)
        ),
        trials: trials(&tasks.iter().collect::<Vec<_>>()),
        figures: vec!["kantor-peleg-time"],
        method: format!(
            "Both make exactly k transmissions, `bb` with phi = k - 1. Each gets the shortest windows that meet that chance on the chain, by the closed form.\n\
             The gain is in the number of windows in a phase, which is log n under `ladder`. With the paper's own constant of 24, `bb` is slower: it\n\
             takes {} times as long as that `ladder`.",
            span(contests.iter().map(|[ladder, _, stated]| stated.mean_time() / ladder.mean_time()), 0)
        ),
    })
}

/// The most transmissions of a station under `gd`, whenever it is informed.
pub fn gd_most_energy(log_n: u64) -> u64 {
    let epoch = u64::from(log_n.next_power_of_two().ilog2()).max(1);
    let repeats = 2 * log_n + 2;
    let from = |first: u64| {
        let epochs = (first + repeats).div_ceil(epoch);
        // It is new inside its first epoch, or else that begins with its phase of index 0. Each has a Green-Decay.
        3 * epochs
    };
    (0..epoch).map(from).max().unwrap_or(0)
}

pub fn energy(study: &Study) -> Outcome<Finding> {
    let most = |spec: &str, log_n: u64| -> Outcome<u64> {
        let report = ProtocolReport::new(&spec.parse::<Protocol>()?, 1 << log_n)?;
        Ok(serde_json::from_str::<serde_json::Value>(&report.to_json())?["most_energy"].as_u64().unwrap_or(0))
    };
    let mut agree = true;
    for log_n in 2..=62 {
        agree &= most("gd", log_n)? == gd_most_energy(log_n) && most("ladder:shots=log(n)+1", log_n)? == log_n + 1;
    }
    let sizes = || (8..=80).map(|step| (f64::from(step) / 4.0).exp2().round() as u64);
    let share = |log_n: u64| (log_n + 1) as f64 / gd_most_energy(log_n) as f64;
    let curves = vec![
        line("ladder over gd", sizes().map(|log_n| (log_n as f64, share(log_n)))),
        line("(log log n) / 6", sizes().map(|log_n| (log_n as f64, (log_n as f64).log2() / 6.0))),
    ];
    let subtitle = "the most transmissions that a station can make; exact; above 1, gd makes fewer";
    let drawn = chart("GD-Broadcast against ladder", subtitle, ["log n", "energy of ladder / energy of gd"], curves);
    study.figure("kantor-peleg-energy", &drawn.log(true, false))?;
    let last_loss = (2..=1 << 20).rfind(|&log_n| share(log_n) <= 1.0).unwrap_or(0);
    Ok(Finding {
        name: "12b. Energy against Kantor and Peleg",
        claim: "In time O(D log n + log² n), GD-Broadcast uses log log n times less energy than Kantor and Peleg's Θ(log n) transmissions.",
        verdict: verdict(agree, &format!("holds in order, and wins only above n = 2^{}", grouped(last_loss))),
        evidence: format!(
            "at n = 1,024 a station makes up to {} transmissions under `gd`, and 11 under `ladder`; at n = 2^20, {} and 21",
            gd_most_energy(10),
            gd_most_energy(20)
        ),
        trials: "exactly".into(),
        figures: vec!["kantor-peleg-energy"],
        method: "`ladder:shots=log(n)+1` has windows of two rounds, and so takes that time. Both energies are arithmetic, and equal those of the compiled\n\
                 schedules for n from 4 to 2^62. Their ratio tends to (log log n)/6. The constant is that of our reconstruction, and theirs may be larger."
            .into(),
    })
}

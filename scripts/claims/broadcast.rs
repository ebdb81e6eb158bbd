//! The theorems on BB-Broadcast and GD-Broadcast.

use radiocast::chart::Curve;
use radiocast::{Confidence, Measurement};

use crate::Finding;
use crate::digits::{grouped, probability};
use crate::kantor_peleg::gd_most_energy;
use crate::study::{
    Facts, Outcome, Study, chart, extremes, line, marked, rate_point, span, time_error, trials, verdict,
};

const FAMILIES: [&str; 4] = ["gnp", "disk", "grid", "chain"];

/// A curve over n for each protocol and family.
fn curves(
    growth: &[Measurement],
    protocols: &[&str],
    families: &[&str],
    y: impl Fn(&Measurement) -> f64,
) -> Vec<Curve> {
    let curve = |protocol: &str, family: &str| {
        let tasks = growth.iter().filter(|task| task.protocol() == protocol && task.family() == family);
        marked(format!("{protocol} on {family}"), tasks.map(|task| (task.get("n"), y(task))))
    };
    protocols.iter().flat_map(|protocol| families.iter().map(|family| curve(protocol, family))).collect()
}

/// The failures of some tasks, and whether each task's rate is shown to be below `times`/n.
fn failures(tasks: &[&Measurement], times: f64) -> (String, bool) {
    let count = tasks.iter().map(|task| task.failures()).sum();
    let high = extremes(tasks.iter().map(|task| task.failure().high)).1;
    let below = tasks.iter().all(|task| task.failure().high < times / task.get("n"));
    (
        format!(
            "There were {} failures in all, and each task's failure rate is below {}",
            grouped(count),
            probability(high)
        ),
        below,
    )
}

pub fn bb(study: &Study, growth: &[Measurement]) -> Outcome<Finding> {
    let protocols = ["bb:phi=1", "bb:phi=2", "bb:phi=3"];
    let tasks: Vec<&Measurement> = growth.iter().filter(|task| protocols.contains(&task.protocol())).collect();
    let ratio = |task: &Measurement| {
        let phi = task.get("phi");
        task.mean_time() / ((task.get("eccentricity") + phi) * task.get("n").powf(1.0 / phi) * task.get("windows"))
    };
    let labels = ["stations, n", "mean time / ((D + phi) n^(1/phi) a)"];
    let drawn = chart(
        "BB-Broadcast: time against its bound",
        "the paper's constants",
        labels,
        curves(growth, &protocols, &FAMILIES, ratio),
    );
    study.figure("bb-time", &drawn.log(true, false))?;
    let exact_energy = tasks.iter().all(|task| task.peak_energy() == task.get("repeats"));
    let (failures, below) = failures(&tasks, 1.0);
    Ok(Finding {
        name: "3. BB-Broadcast",
        claim: "BB-Broadcast takes time O((D + phi) n^(1/phi) a), where a is the number of windows in a phase. \
             It fails with probability at most eps = 1/n, and its energy is ⌈phi (1 + log(2/eps) / log n)⌉.",
        verdict: verdict(exact_energy && below, "holds on these networks"),
        evidence: format!(
            "the mean time is {} times (D + phi) n^(1/phi) a, with standard errors below {}. The energy is \
             {}, which is {} the value of the formula. {failures}",
            span(tasks.iter().map(|task| ratio(task)), 1),
            time_error(&tasks),
            span(tasks.iter().map(|task| task.peak_energy()), 0),
            if exact_energy { "always exactly" } else { "not always" },
        ),
        trials: trials(&tasks),
        figures: vec!["bb-time"],
        method: format!(
            "The networks are `gnp` and `disk`, both with a mean degree of 20, and `grid` and `chain`. Their n\n\
             ranges from {}, and their D from {}. We ran every integer phi below log n / log log n. The message\n\
             nearly always moves one hop per phase, so the constant that the O hides tends to the paper's 24.",
            span(tasks.iter().map(|task| task.get("n")), 0),
            span(tasks.iter().map(|task| task.get("eccentricity")), 0),
        ),
    })
}

pub fn gd(study: &Study, growth: &[Measurement]) -> Outcome<Finding> {
    let protocols = ["gd", "decay", "green"];
    let of = |protocol: &'static str| growth.iter().filter(move |task| task.protocol() == protocol);
    let log_n = |task: &Measurement| task.get("n").log2();
    let time = |task: &Measurement| task.mean_time() / ((task.get("eccentricity") + log_n(task)) * log_n(task));
    let energy = |task: &Measurement| task.peak_energy() * log_n(task).log2() / log_n(task);
    let labels = ["stations, n", "mean time / ((D + log n) log n)"];
    study.figure(
        "gd-time",
        &chart(
            "GD-Broadcast: time against its bound",
            "the paper's constants",
            labels,
            curves(growth, &protocols, &FAMILIES, time),
        ),
    )?;
    let mut spent = curves(growth, &protocols, &["disk"], Facts::peak_energy);
    spent.push(line(
        "log n / log log n",
        of("gd").filter(|task| task.family() == "disk").map(|task| (task.get("n"), log_n(task) / log_n(task).log2())),
    ));
    let drawn = chart(
        "GD-Broadcast: energy",
        "the mean of the most transmissions by one station",
        ["stations, n", "energy"],
        spent,
    );
    study.figure("gd-energy", &drawn.log(true, false))?;

    let tasks: Vec<&Measurement> = of("gd").collect();
    let (failures, below) = failures(&tasks, 2.0);
    let most_of = |task: &Measurement| gd_most_energy(log_n(task).ceil() as u64);
    let is_within_formula = tasks.iter().all(|task| task.energy().and_then(|all| all.max()) <= Some(most_of(task)));
    let constant = |log_n: u64| gd_most_energy(log_n) as f64 * (log_n as f64).log2() / log_n as f64;
    let constants = span((4..=1 << 20).map(constant), 1);
    let against = |other: &'static str, figure: fn(&Measurement) -> f64, decimals| {
        span(of("gd").zip(of(other)).map(|(gd, other)| figure(gd) / figure(other)), decimals)
    };
    Ok(Finding {
        name: "4a. GD-Broadcast",
        claim: "GD-Broadcast takes time O((D + log n) log n) and energy O(log n / log log n). It fails with \
             probability at most 2/n.",
        verdict: verdict(below && is_within_formula, "holds: the time by trials, the energy by arithmetic"),
        evidence: format!(
            "the mean time is {} times (D + log n) log n, with standard errors below {}. The energy is {} \
             times log n / log log n. {failures}",
            span(of("gd").map(time), 0),
            time_error(&tasks),
            span(of("gd").map(energy), 1)
        ),
        trials: trials(&tasks),
        figures: vec!["gd-time", "gd-energy"],
        method: format!(
            "The networks are those of claim 3. `gd` takes {} times as long as `decay`, and uses {} of the energy\n\
             of `decay`. It takes {} times as long as `green`, and uses {} of the energy of `green`.\n\n\
             Over this range of n, log log n hardly changes, so the trials cannot tell log n / log log n from log\n\
             n. Arithmetic on the schedule can tell them apart. A station is active for 2⌈log n⌉ + 2 phases, and\n\
             the phases are grouped into epochs of ⌈log log n⌉ phases. The station transmits at most three times\n\
             in each epoch in which it is active, and once when it is newly informed. For every log n from 4 to\n\
             2^20, the most transmissions that a station can make is {constants} times log n / log log n. That\n\
             factor tends to 6 as n grows.",
            against("decay", Facts::mean_time, 0),
            against("decay", Facts::peak_energy, 2),
            against("green", Facts::mean_time, 0),
            against("green", Facts::peak_energy, 2),
        ),
    })
}

pub fn delay(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("delay")?;
    // The senders are informed in round k or later, so a delay of (x + 2) phases makes the time exceed this.
    let late = |task: &Measurement, x: u32| {
        task.tail((f64::from(x + 2) * task.get("phase_rounds") + task.get("k")) as u64, Confidence::default())
    };
    let reach = 1..=measured.iter().map(Measurement::trials).min().unwrap_or(1).ilog2().saturating_sub(3).max(1);
    let curve = |task: &Measurement| {
        let points = reach.clone().map(|x| rate_point(x.into(), late(task, x)));
        Curve::new(format!("m = {}", grouped(task.get("n") as u64 - 2))).points(points).joined()
    };
    let mut curves: Vec<Curve> = measured.iter().map(curve).collect();
    curves.push(line("the bound, 2^-x", reach.clone().map(|x| (x.into(), 0.5f64.powi(x as i32)))));
    let drawn = chart(
        "GD-Broadcast: the delay behind m neighbours",
        "stations are told n = 16,386",
        ["x", "P(delay ≥ (x + 2) phases), at most"],
        curves,
    );
    study.figure("gd-delay", &drawn.log(false, true).probabilities())?;
    let shares = |bound: fn(radiocast::Interval) -> f64| {
        extremes(
            measured.iter().flat_map(|task| reach.clone().map(move |x| bound(late(task, x)) * 2f64.powi(x as i32))),
        )
        .1
    };
    Ok(Finding {
        name: "4b. The delay between neighbours",
        claim: "Under GD-Broadcast, the probability that a station is informed x + 2 or more phases after its \
             neighbour is at most 2^-x.",
        verdict: verdict(shares(|rate| rate.high) <= 1.0, "holds where it was measured"),
        evidence: format!(
            "for x up to {}, the estimated probability is at most {:.3} of the bound. The upper end of its \
             confidence interval is below {:.2} of the bound",
            reach.end(),
            shares(|rate| rate.estimate),
            shares(|rate| rate.high)
        ),
        trials: trials(&measured.iter().collect::<Vec<_>>()),
        figures: vec!["gd-delay"],
        method: "The networks are of the family `funnel`, in which one listener has m neighbours that are all\n\
             informed in the same round. When the neighbours are few, they get the message through in their first\n\
             window. When there are thousands, they jam the Balls-into-Bins windows, and Green-Decay has to\n\
             deliver the message. This measurement does not cover neighbours that are informed at different\n\
             times."
            .into(),
    })
}

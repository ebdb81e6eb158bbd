//! The claims about one window or one phase, which have exact answers.

use radiocast::chart::{Curve, Point};
use radiocast::{Measurement, Window, WindowLaw};

use crate::Finding;
use crate::digits::{fixed, grouped, probability};
use crate::study::{Facts, Outcome, Study, chart, extremes, line, span, trials, verdict};

/// Each whole phi that the lemmas allow, with n^(1/phi) and the largest m of their range.
fn allowed(n: f64) -> impl Iterator<Item = (f64, f64, u64)> {
    let phis = (1..).map(f64::from).take_while(move |&phi| phi < n.log2() / n.log2().log2());
    phis.map(move |phi| (phi, (n.log2() / phi).exp2()))
        .map(move |(phi, root)| (phi, root, (12.0 / phi * root * n.ln()) as u64))
}

pub fn balls_into_bins(study: &Study) -> Outcome<Finding> {
    let mut data = "n,phi,k,m,log10_no_single,bound\n".to_owned();
    let mut curves = Vec::new();
    let mut worst = (0.0, 0);
    let mut cases = 0;
    for n in [16.0, 64.0, 256.0, 1024.0, 65_536.0, 1_048_576.0] {
        for (phi, root, most) in allowed(n).filter(|&(_, _, most)| most < 100_000) {
            let k = 24 * root.ceil() as u64 + 1;
            let bound = 0.5 / root;
            let mut points = Vec::new();
            let mut sizes: Vec<u64> = (2..32)
                .chain((0..=40).map(|step| (32.0 * (most as f64 / 32.0).powf(f64::from(step) / 40.0)).round() as u64))
                .collect();
            sizes.dedup();
            for m in sizes {
                let window = Window::new(WindowLaw::Bins, m, k)?;
                data += &format!("{n},{phi},{k},{m},{:.6},{bound:.6e}\n", window.log10_no_single());
                worst = if window.no_single() / bound > worst.0 { (window.no_single() / bound, m) } else { worst };
                points.push((m as f64, -window.log10_no_single()));
            }
            cases += 1;
            if n == 1024.0 {
                curves.extend([
                    line(format!("phi = {phi}, k = {k}"), points),
                    line(format!("the bound for phi = {phi}"), [2, most].map(|m| (m as f64, -bound.log10()))),
                ]);
            }
        }
    }
    study.write("data/bins.csv", &data)?;
    study.figure(
        "bins",
        &chart(
            "Balls into Bins: how rare it is to have no single",
            "n = 1,024; exact; higher is safer",
            ["senders, m", "−log10 P(no single)"],
            curves,
        ),
    )?;
    Ok(Finding {
        name: "1a. Balls into Bins",
        claim: "Take a window of k = 24⌈n^(1/phi)⌉ + 1 rounds, and m senders that each transmit in one random \
             round of it. If m is at most (12/phi) n^(1/phi) ln n, the probability that the window has no \
             single is at most 1/(2 n^(1/phi)).",
        verdict: verdict(worst.0 <= 1.0, "holds"),
        evidence: format!(
            "the probability of no single is at most {:.3} of the bound. It comes closest to the bound at m = \
             {}",
            worst.0, worst.1
        ),
        trials: "exactly".into(),
        figures: vec!["bins"],
        method: format!(
            "`radiocast window` gives the exact probability. We computed it for {cases} pairs of n and an integer\n\
             phi, with n from 16 to 2^20. For each pair we took every m up to 32, and 40 more values that are\n\
             spaced evenly in log m up to the largest m of the claim.\n\n\
             The worst case is two senders, which collide with probability 1/k. The proof works hardest for the\n\
             heavy loads, but those loads are far safer."
        ),
    })
}

/// For each number of stations up to `n`, the chance that none of `windows` has between 1 and `most` of them.
fn no_window_in_range(n: usize, windows: usize, go_on: f64, most: usize) -> Vec<f64> {
    let is_bad = |count: usize| count == 0 || count > most;
    // By the windows that are left, the last of which takes all who come to it.
    let mut chances = vec![vec![0.0; n + 1]; windows];
    let mut going = vec![1.0];
    for count in 0..=n {
        chances[0][count] = f64::from(is_bad(count));
        for left in 1..windows {
            let terms = going.iter().enumerate().filter(|&(passing, _)| is_bad(count - passing));
            chances[left][count] = terms.map(|(passing, chance)| chance * chances[left - 1][passing]).sum();
        }
        let next = |passing: usize| {
            going.get(passing).unwrap_or(&0.0) * (1.0 - go_on)
                + passing.checked_sub(1).map_or(0.0, |fewer| going[fewer] * go_on)
        };
        going = (0..=count + 1).map(next).map(|chance| if chance < 1e-150 { 0.0 } else { chance }).collect();
    }
    chances.swap_remove(windows - 1)
}

pub fn choice_of_window(study: &Study) -> Outcome<Finding> {
    let mut data = "n,phi,windows,most,worst_chance,bound\n".to_owned();
    let mut curves = Vec::new();
    let mut worst = 0.0f64;
    for n in [1024.0f64, 4096.0, 16_384.0] {
        for (phi, root, most) in allowed(n).filter(|&(_, _, most)| (most as f64) < n) {
            let windows = (phi * n.log2() / (n.log2() - phi * phi.log2())).ceil() as usize;
            let chances = no_window_in_range(n as usize, windows, phi / root, most as usize);
            let largest = extremes(chances[1..].iter().copied()).1;
            let bound = 2.0 / (n * n);
            data += &format!("{n},{phi},{windows},{most},{largest:.6e},{bound:.6e}\n");
            worst = worst.max(largest / bound);
            let points = (most as usize + 1..=n as usize)
                .step_by(n as usize / 256)
                .map(|count| (count as f64, chances[count] / bound));
            curves.push(line(
                format!("n = {}, phi = {phi}", grouped(n as u64)),
                points.map(|(count, ratio)| (count, ratio.max(1e-80))),
            ));
        }
    }
    study.write("data/choice.csv", &data)?;
    study.figure(
        "choice",
        &chart(
            "The geometric choice of a window",
            "exact, but drawn no lower than 1e-80; to the left of a curve the chance is 0",
            ["stations that choose", "P(no window in range) / bound"],
            curves,
        ),
    )?;
    Ok(Finding {
        name: "1b. The choice of a window",
        claim: "Let any number of the n stations each choose a window from a geometric distribution. Then some \
             window is chosen by between 1 and (12/phi) n^(1/phi) ln n stations, except with probability \
             2/n².",
        verdict: verdict(worst <= 1.0, "holds"),
        evidence: format!(
            "the probability that no window gets a number of stations in that range is at most {} of the \
             bound",
            probability(worst)
        ),
        trials: "exactly".into(),
        figures: vec!["choice"],
        method: "A recursion over the windows gives this probability for every number of stations up to n. We\n\
             computed it for n = 1,024, 4,096 and 16,384, and for each integer phi that the lemma allows. Where n\n\
             itself lies within the claimed range, the lemma says nothing."
            .into(),
    })
}

pub fn green_decay(study: &Study, growth: &[Measurement]) -> Outcome<Finding> {
    let measured = study.sweep("windows")?;
    let mut curves = Vec::new();
    let mut agree = true;
    let mut least = 1.0f64;
    for (law, name) in [(WindowLaw::Decay, "decay"), (WindowLaw::Green, "green")] {
        let exact = |m: u64| Window::new(law, m, 20).map(|window| window.no_single());
        let sizes = (2..32).chain((20..=40).map(|step| (f64::from(step) / 4.0).exp2() as u64));
        let mut points = Vec::new();
        let curve = line(name, sizes.map(|m| Ok((m as f64, 1.0 - exact(m)?))).collect::<Outcome<Vec<_>>>()?);
        for task in measured.iter().filter(|task| task.family() == "funnel" && task.protocol().starts_with(name)) {
            agree &= task.agrees_with(exact(task.get("n") as u64 - 2)?);
            let failure = task.failure();
            points.push(
                Point::new(task.get("n") - 2.0, 1.0 - failure.estimate).bar(1.0 - failure.high, 1.0 - failure.low),
            );
        }
        curves.push(curve.points(points));
    }
    let in_papers_window = |m: u64| {
        let k = (2.0 * (m as f64).log2()).ceil() as u64;
        Window::new(WindowLaw::Green, m, 1 + k).map(|window| 1.0 - window.no_single())
    };
    for m in 2..=1024 {
        least = least.min(in_papers_window(m)?);
    }
    curves.push(Curve::new("2/3").line([(2.0, 2.0 / 3.0), (1024.0, 2.0 / 3.0)]));
    let labels = ["senders, m", "P(a single in the window)"];
    let drawn = chart("Green-Decay against Decay", "k = 20; lines are exact, marks are measured", labels, curves);
    study.figure("green", &drawn.log(true, false))?;

    let success = |law: WindowLaw, m: u64| Window::new(law, m, 60).map(|window| fixed(1.0 - window.no_single(), 4));
    let alone = |name: &str| {
        let energy = measured
            .iter()
            .find(|task| task.family() == "path" && task.protocol().starts_with(name))
            .and_then(Measurement::energy);
        energy
            .map(|energy| {
                format!("{:.4} ± {:.4}", energy.mean().unwrap_or(f64::NAN), energy.standard_error().unwrap_or(f64::NAN))
            })
            .unwrap_or_default()
    };
    let of = |name: &'static str| growth.iter().filter(move |task| task.protocol() == name).map(Facts::peak_energy);
    let peak = |name: &'static str| span(of(name), 1);
    Ok(Finding {
        name: "2. Green-Decay",
        claim: "Green-Decay succeeds if its window has a single. In a long window, it succeeds with probability \
             2/3. With m senders and k ≥ 2 log m, it succeeds with probability more than 1/2, as Decay does. \
             It also costs less energy than Decay.",
        verdict: verdict(
            agree && least > 0.5 && of("green").zip(of("decay")).all(|(green, decay)| green < decay),
            "holds; 2/3 is exact for two senders, and too low for more",
        ),
        evidence: format!(
            "in a long window, Green-Decay succeeds with probability {} for 2 senders, {} for 3 senders and \
             {} for 1,024 senders. For 1,024 senders, Decay succeeds with probability {}. With k = ⌈2 log m⌉, \
             Green-Decay succeeds with probability at least {least:.4} for every m from 2 to 1,024",
            success(WindowLaw::Green, 2)?,
            success(WindowLaw::Green, 3)?,
            success(WindowLaw::Green, 1024)?,
            success(WindowLaw::Decay, 1024)?
        ),
        trials: format!("exactly, and in {}", trials(&measured.iter().collect::<Vec<_>>())),
        figures: vec!["green"],
        method: format!(
            "Green-Decay is not simply a cheaper Decay. Under Decay only the last sender to remain can make a\n\
             single, but under Green-Decay any round with one sender will do. So Green-Decay succeeds more often.\n\
             The paper's Green-Decay(k) has 1 + k rounds, so the least probability above is also for a window of\n\
             1 + k rounds.\n\n\
             The paper defines energy by the busiest station, and by that definition Green-Decay costs less. Over\n\
             a whole broadcast on the networks of claim 3, its energy is {} transmissions, and Decay's is {}. The\n\
             average cost is the same for both. One window costs {} transmissions per station under Green-Decay,\n\
             and {} under Decay.",
            peak("green"),
            peak("decay"),
            alone("green"),
            alone("decay"),
        ),
    })
}

//! The lower bounds that the paper cites, each on its family. Measuring some protocols illustrates them.

use radiocast::Measurement;

use crate::Finding;
use crate::digits::fixed;
use crate::rivals::usual_exponent;
use crate::study::{Facts, Outcome, Study, chart, exponent, extremes, marked, span, trials, verdict};

const PLANNED: &str = "planned:shots=16";
const PROTOCOLS: [&str; 4] = ["decay", "shared", "stages", PLANNED];

pub fn unknown_networks(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("classical")?;
    let ratio = |task: &Measurement| {
        let bound = match task.family() {
            "classes" => task.get("stations").log2().powi(2),
            _ => task.get("eccentricity") * usual_exponent(task),
        };
        task.mean_time() / bound
    };
    let of = |family: &'static str, protocol: &'static str| {
        measured.iter().filter(move |task| task.family() == family && task.protocol() == protocol)
    };
    for (family, subtitle, y) in [
        ("classes", "radius 2", "mean time / log² n"),
        ("steps", "D = 128; one network of each size", "mean time / (D log(n/D))"),
    ] {
        let curve = |protocol| marked(protocol, of(family, protocol).map(|task| (task.get("stations"), ratio(task))));
        let title = format!("The lower bound on {family}");
        study.figure(family, &chart(&title, subtitle, ["stations, n", y], PROTOCOLS.map(curve).to_vec()))?;
    }
    // From the smallest network of a family to the largest, in percent.
    let change = |family, protocol| {
        let ratios: Vec<f64> = of(family, protocol).map(ratio).collect();
        ratios.first().zip(ratios.last()).map_or(f64::NAN, |(first, last)| 100.0 * (last / first - 1.0))
    };
    let unknowing = &PROTOCOLS[..3];
    let changes = |family, protocols: &[&'static str]| {
        let listed = protocols.iter().map(|protocol| format!("`{protocol}` {:+.0}%", change(family, protocol)));
        listed.collect::<Vec<_>>().join(", ")
    };
    let range = |family, protocols: &[&'static str]| {
        let (least, most) = extremes(protocols.iter().map(|protocol| change(family, protocol)));
        format!("{least:+.0}% to {most:+.0}%")
    };
    let spans = |family| span(unknowing.iter().flat_map(|protocol| of(family, protocol)).map(ratio), 2);
    Ok(Finding {
        name: "11a. The two classical lower bounds",
        claim: "Some networks of radius 2 need Ω(log² n) rounds, even if the stations know the network (Alon, \
             Bar-Noy, Linial and Peleg). Stations that do not know the network need Ω(D log(n/D)) rounds on \
             average (Kushilevitz and Mansour).",
        verdict: format!(
            "as n grows, time over the bound changes by {} on `classes`, and on `steps` by: {}",
            range("classes", &PROTOCOLS),
            changes("steps", unknowing)
        ),
        evidence: format!(
            "the family `classes` illustrates the first bound. On that family, `decay`, `shared` and `stages` \
             take {} times log² n rounds, and `planned` takes {} times log² n. The family `steps` illustrates \
             the second bound. On that family, `decay`, `shared` and `stages` take {} times D log(n/D) rounds",
            spans("classes"),
            span(of("classes", PLANNED).map(ratio), 2),
            spans("steps"),
        ),
        trials: trials(&measured.iter().collect::<Vec<_>>()),
        figures: vec!["classes", "steps"],
        method: format!(
            "From the smallest network to the largest, the ratio of time to bound changes as follows.\n\n\
             - On `classes`: {}.\n\
             - On `steps`: {}.\n\n\
             A lower bound says only that this ratio cannot fall to 0. No measurement can confirm that, so we\n\
             give the figures and no pass mark.\n\n\
             `decay` takes D log n rounds, and on `steps` log n grows more slowly than log(n/D). So the ratio of\n\
             `decay` must fall there. `shared` and `stages` are [our reconstructions](../docs/rivals.md).\n\
             `planned` knows the network, so the second bound does not apply to it. On `steps`, it takes at most\n\
             {} rounds per layer.",
            changes("classes", &PROTOCOLS),
            changes("steps", unknowing),
            fixed(extremes(of("steps", PLANNED).map(|task| task.mean_time() / task.get("eccentricity"))).1, 2)
        ),
    })
}

pub fn known_networks(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("known")?;
    let mut curves = Vec::new();
    let mut ratios = Vec::new();
    let mut slopes = Vec::new();
    for shots in [1.0, 2.0, 3.0, 4.0] {
        let own = measured.iter().filter(|task| task.get("shots") == shots);
        let points: Vec<(f64, f64)> = own.map(|task| (task.get("stations"), task.mean_time())).collect();
        let bound = |n: f64| shots * n.powf(0.5 / shots);
        ratios.extend(points.iter().map(|&(n, time)| time / bound(n)));
        slopes.push(format!("{:.2}", exponent(&points).0));
        let expected = Vec::from_iter(points.iter().map(|&(n, _)| (n, bound(n))));
        curves.push(marked(format!("s = {shots}"), points).line(expected));
    }
    let subtitle = "marks: planned with s shots; lines: s n^(1/2s)";
    study.figure("binomial", &chart("Few transmissions on binomial", subtitle, ["stations, n", "time"], curves))?;
    let (least, most) = extremes(ratios.iter().copied());
    let never_fails = measured.iter().all(|task| task.failures() == 0);
    Ok(Finding {
        name: "11b. Few transmissions on a known network",
        claim: "With s transmissions per station, some network needs Ω(D + s (n - D)^(1/2s)) rounds, even if the \
             stations know the network (Kantor and Peleg).",
        verdict: verdict(never_fails && most < 3.0 * least, "illustrated: the planner follows the bound"),
        evidence: format!(
            "the time of `planned` is {} times s n^(1/2s). For s = 1 to 4, the fitted exponents of the time \
             as a power of n are {}",
            span(ratios, 2),
            slopes.join(", ")
        ),
        trials: format!("{} plans, with nothing random", measured.len()),
        figures: vec!["binomial"],
        method: "In the family `binomial`, each pair of senders has a listener of its own. So no two senders can\n\
             transmit in the same set of rounds. With one transmission per station, the senders therefore need\n\
             about √(2n) rounds, and the planner takes no more than that."
            .into(),
    })
}

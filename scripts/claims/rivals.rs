//! How our reconstructions of the paper's rivals stand against their bounds.

use radiocast::Measurement;

use crate::Finding;
use crate::digits::{fixed, grouped};
use crate::study::{Facts, Outcome, Study, chart, extremes, marked, span, trials, verdict};

/// L.
pub fn usual_exponent(task: &Measurement) -> f64 {
    (task.get("stations") / task.get("eccentricity")).log2().ceil().max(2.0)
}

fn time_bound(task: &Measurement) -> f64 {
    let n = task.get("stations");
    let depth = task.get("eccentricity");
    let shots = task.get("shots");
    match task.protocol().split(':').next() {
        Some("ladder") => (depth + n.log2().min(depth * shots)) * n.powf(1.0 / (shots - 1.0)) * n.log2(),
        Some("planned") => depth + n.log2().powi(2),
        _ => depth * usual_exponent(task) + n.log2().powi(2),
    }
}

fn stated_failure(task: &Measurement) -> f64 {
    let power = if task.protocol().starts_with("ladder") { 1.0 / (task.get("shots") - 1.0) } else { 1.0 };
    task.get("stations").powf(-power)
}

/// The n of the spec, which under `steps` only bounds the size.
fn asked_size(task: &Measurement) -> f64 {
    task.network().split(['=', ',']).nth(1).and_then(|n| n.parse().ok()).unwrap_or(f64::NAN)
}

pub fn bounds(study: &Study) -> Outcome<Finding> {
    let measured = study.sweep("rivals")?;
    let frugal = study.sweep("frugal")?;
    let ratio = |task: &Measurement| task.mean_time() / time_bound(task);
    let mut protocols: Vec<&str> = measured.iter().map(Measurement::protocol).collect();
    protocols.sort_unstable();
    protocols.dedup();
    let mut by_size = Vec::new();
    let mut by_depth = Vec::new();
    let mut rows = Vec::new();
    let mut growths = Vec::new();
    for protocol in protocols {
        let own = || measured.iter().filter(move |task| task.protocol() == protocol);
        let worst = |n: f64| (n, extremes(own().filter(|task| asked_size(task) == n).map(ratio)).1);
        let worst = [256.0, 1024.0, 4096.0].map(worst);
        let growth = worst[2].1 / worst[0].1;
        let on_layers = own().filter(|task| task.family() == "layers");
        by_size.push(marked(protocol, worst));
        by_depth.push(marked(protocol, on_layers.map(|task| (task.get("eccentricity"), ratio(task)))));
        let nearest = extremes(own().map(|task| task.failure().high / stated_failure(task))).1;
        growths.push(growth);
        let failures = grouped(own().map(Measurement::failures).sum());
        rows.push(format!(
            "| `{protocol}` | {} | {growth:.2} | {failures} | {nearest:.2} |",
            span(own().map(ratio), 2)
        ));
    }
    let subtitle = "the worst of chain, pairs, classes and steps";
    let drawn = chart("The rivals as n grows", subtitle, ["stations, n", "mean time / its bound"], by_size);
    study.figure("rivals-n", &drawn.log(true, false))?;
    let subtitle = "1,025 stations in D complete layers";
    let drawn = chart("The rivals as D grows", subtitle, ["layers, D", "mean time / its bound"], by_depth);
    study.figure("rivals-d", &drawn.log(true, false))?;
    let spent = |task: &Measurement| {
        task.mean_energy().unwrap_or(f64::NAN) * usual_exponent(task) / task.get("stations").log2().powi(2)
    };
    let all: Vec<&Measurement> = measured.iter().collect();
    Ok(Finding {
        name: "10a. The rivals on any network",
        claim: "With s transmissions per station, the protocol of Kantor and Peleg takes time O((D + min(Ds, log \
             n)) n^(1/(s-1)) log n). It fails with probability at most n^(-1/(s-1)). Three protocols take \
             time O(D log(n/D) + log² n): that of Czumaj and Rytter, that of Kowalski and Pelc, and that of \
             Berenbrink, Cooper and Hu. The last of the three makes O(log² n / log(n/D)) transmissions per \
             station. On a known network, time O(D + log² n) is enough.",
        verdict: format!(
            "for our reconstructions, time over its bound changes by a factor of {} while n grows 16 times",
            span(growths, 2)
        ),
        evidence: format!(
            "each protocol's mean time is at most {} times its bound. `shared:weights=frugal` makes {} times \
             log² n / L transmissions per station, where L = max(2, ⌈log(n/D)⌉) stands for log(n/D)",
            fixed(extremes(measured.iter().map(ratio)).1, 2),
            span(frugal.iter().map(spent), 2),
        ),
        trials: trials(&all),
        figures: vec!["rivals-n", "rivals-d"],
        method: format!(
            "The measured protocols are [our reconstructions](../docs/rivals.md), and not the authors' own\n\
             algorithms.\n\n\
             The column \"growth\" divides a protocol's worst ratio of time to bound at n = 4,096 by its worst\n\
             ratio at n = 256. A constant ratio would give a growth of 1, and a further factor of log n in the\n\
             time would give 1.5. Three network sizes cannot tell slow growth from a ratio that is settling to a\n\
             constant, so we give the figures and no pass mark. `planned` takes exactly D rounds on the chain, so\n\
             its ratio there climbs towards 1.\n\n\
             The last column divides the upper end of the failure rate's interval by the protocol's stated\n\
             failure rate, and gives the largest result. The stated rate is 1/n for every protocol except\n\
             `ladder`, which has the rate of Kantor and Peleg.\n\n\
             The second plot lets D grow at a fixed n, on networks of complete layers. Those networks hardly need\n\
             the term log² n of the bound. So the ratio of time to bound rises until the term in D outweighs log²\n\
             n.\n\n\
             | protocol | time / bound | growth | failures | rate / stated rate |\n\
             |---|--:|--:|--:|--:|\n\
             {}",
            rows.join("\n")
        ),
    })
}

pub fn once(study: &Study) -> Outcome<Finding> {
    const TOO_SPARSE: &str = "2*ln(n)";
    let measured = study.sweep("once")?;
    let ratio = |task: &Measurement| task.mean_time() / task.get("n").log2();
    let of = |degree: &'static str| measured.iter().filter(move |task| task.network().ends_with(degree));
    let curve = |degree| marked(format!("mean degree {degree}"), of(degree).map(|task| (task.get("n"), ratio(task))));
    let curves = [TOO_SPARSE, "6*ln(n)", "n^0.55", "n/4"].map(curve).to_vec();
    let drawn = chart(
        "One transmission on G(n, p)",
        "the successful trials of once",
        ["stations, n", "mean time / log n"],
        curves,
    );
    study.figure("once", &drawn.log(true, false))?;
    let dense: Vec<&Measurement> = measured.iter().filter(|task| !task.network().ends_with(TOO_SPARSE)).collect();
    let nearest = extremes(dense.iter().map(|task| task.failure().high * task.get("n"))).1;
    Ok(Finding {
        name: "10b. One transmission on a random network",
        claim: "On the random graph G(n, p), the protocol of Berenbrink, Cooper and Hu takes time O(log n) with \
             one transmission per station. It succeeds with high probability.",
        verdict: verdict(nearest < 1.0, "holds for our reconstruction, from a mean degree of 6 ln n"),
        evidence: format!(
            "at mean degrees of 6 ln n and above, the mean time is {} times log n. Each task's failure rate \
             is below {nearest:.2}/n",
            span(dense.iter().map(|task| ratio(task)), 1)
        ),
        trials: trials(&dense),
        figures: vec!["once"],
        method: format!(
            "The measured protocol, `once`, is [our reconstruction](../docs/rivals.md#once), and not the authors'\n\
             own algorithm. Each neighbour of a station has only one try at informing it. So if a station has too\n\
             few neighbours, no constant of the protocol can make up for that. At a mean degree of 2 ln n the\n\
             network is connected, but the failure rate is {}.",
            span(of(TOO_SPARSE).map(|task| task.failure().estimate), 3)
        ),
    })
}

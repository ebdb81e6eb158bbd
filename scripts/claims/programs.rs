//! When the reconstructions `clustering` and `waves` do better than Decay.

use radiocast::{Engine, Execution, Histogram, Measurement, Network, Run, Task};

use crate::Finding;
use crate::digits::{fixed, grouped};
use crate::study::{Facts, Outcome, Study, chart, marked, span};

/// More phases than any station needs. They lower the failure rate, and do not delay the trials that succeed.
const REPEATS: u32 = 60;

fn mean(histogram: Option<&Histogram>) -> f64 {
    histogram.and_then(Histogram::mean).unwrap_or(f64::NAN)
}

fn measure(network: &str, protocol: &str, trials: u64, counts_listening: bool) -> Outcome<Measurement> {
    let task = Task::new(Network::load(network)?, &protocol.parse()?)?;
    // A word of 512 trials would be nearly empty.
    let engine = if trials < 16 && counts_listening { Engine::Event } else { Engine::Auto };
    Ok(Run::new(&task)
        .trials(trials)
        .listening(counts_listening)
        .execution(Execution::new().engine(engine))
        .execute()?)
}

/// The protocol with the window k that is fastest among those that never failed, measured again on other trials.
fn with_best_window(network: &str, protocol: &str, trials: u64) -> Outcome<Measurement> {
    let spec = |k: u32| format!("{protocol}k={k},repeats={REPEATS}");
    let mut best = (f64::INFINITY, 0);
    for k in 1..=6 {
        let task = Task::new(Network::load(network)?, &spec(k).parse()?)?;
        let pilot = Run::new(&task).trials(trials.div_ceil(4)).seed(1).execute()?;
        if pilot.failures() == 0 && pilot.mean_time() < best.0 {
            best = (pilot.mean_time(), k);
        }
    }
    measure(network, &spec(best.1), trials, false)
}

/// The depth at which the first curve falls below the second, if both are straight between their points on logarithmic axes.
fn crossing(own: &[(f64, f64)], other: &[(f64, f64)]) -> Option<f64> {
    let excess = Vec::from_iter(own.iter().zip(other).map(|(own, other)| (own.0.ln(), (own.1 / other.1).ln())));
    let pair = excess.windows(2).find(|pair| pair[0].1 > 0.0 && pair[1].1 <= 0.0)?;
    Some((pair[0].0 + (pair[1].0 - pair[0].0) * pair[0].1 / (pair[0].1 - pair[1].1)).exp())
}

pub fn clustering(study: &Study) -> Outcome<Finding> {
    let sizes: &[u32] = if study.is_tiny() { &[7, 10] } else { &[64, 256, 1024, 2048, 4096] };
    let (mut tasks, mut curves, mut rows, mut answers) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for family in ["chain", "path"] {
        let (mut own, mut decay) = (Vec::new(), Vec::new());
        for n in sizes {
            let network = format!("{family}:n={n}");
            eprintln!("clustering on {network}");
            let clustered = measure(&network, "clustering:horizon=1e9", study.trials(4), true)?;
            let decayed = with_best_window(&network, "decay:", study.trials(4000))?;
            let depth = clustered.get("eccentricity");
            own.push((depth, mean(clustered.awake())));
            decay.push((depth, decayed.mean_time()));
            let [awake, time, listened] =
                [mean(clustered.awake()), clustered.mean_time(), decayed.mean_time()].map(|rounds| fixed(rounds, 0));
            rows.push(format!(
                "| `{network}` | {} | {awake} | {time} | {listened} | {} |",
                grouped(depth as u64),
                decayed.get("k")
            ));
            tasks.extend([clustered, decayed]);
        }
        let depth = crossing(&own, &decay)
            .map(|depth| format!("from a depth of about {}", fixed((depth / 100.0).round() * 100.0, 0)));
        answers.push(format!("{} on the {family}", depth.unwrap_or("at no depth that was tried".to_owned())));
        curves.extend([
            marked(format!("clustering on the {family}"), own),
            marked(format!("decay on the {family}"), decay),
        ]);
    }
    study.table("clustering", &tasks)?;
    let labels = ["depth, D", "most rounds awake"];
    study.figure(
        "clustering",
        &chart("Sleeping against listening", "means; decay has its best window at each size", labels, curves),
    )?;
    let failures: u64 = tasks.iter().map(Measurement::failures).sum();
    Ok(Finding {
        name: "When clustering saves energy",
        claim: "If listening costs energy too, at what depth does `clustering` stay awake for less time than tuned Decay?",
        verdict: answers.join(", and "),
        evidence: format!("it does so {}", answers.join(", and ")),
        trials: format!(
            "{} trials of `clustering` and {} of `decay` at each size",
            study.trials(4),
            grouped(study.trials(4000))
        ),
        figures: vec!["clustering"],
        method: format!(
            "`clustering` is [our reconstruction](../docs/mesh-programs.md) of the protocol of Chang et al., with its default constants. Its energy is the most\n\
             rounds that one station is awake, which varies by about 2% between trials. Under Decay, the last station listens until the message arrives, so\n\
             we count the time of the broadcast, and nothing for transmitting. Decay has its fastest window at each size.\n\n\
             The comparison favours Decay, because `clustering` is not tuned: its trials are too slow to confirm a failure rate of 1/n at these sizes. If its defaults\n\
             meet that rate, as they do on small networks, tuning could only move the crossing to a smaller depth. Of all these trials, {failures} failed. The price of the saving is a far longer time.\n\n\
             | network | depth | `clustering`: awake | `clustering`: time | `decay`: awake and time | `decay`: k |\n|---|--:|--:|--:|--:|--:|\n{}",
            rows.join("\n")
        ),
    })
}

pub fn waves(study: &Study) -> Outcome<Finding> {
    let full = ["layers:depth=32,width=5", "chain:n=256", "grid:n=256", "disk:n=256,degree=10"];
    let networks: &[&str] = if study.is_tiny() { &["layers:depth=4,width=3"] } else { &full };
    let (mut tasks, mut rows, mut repaid) = (Vec::new(), Vec::new(), Vec::new());
    for network in networks {
        eprintln!("waves on {network}");
        let waved = with_best_window(network, "waves:until=goal,", study.trials(2048))?;
        let decayed = with_best_window(network, "decay:", study.trials(2048))?;
        let preparation = mean(waved.count());
        let broadcast = waved.mean_time() - preparation;
        let messages =
            (broadcast < decayed.mean_time()).then(|| (preparation / (decayed.mean_time() - broadcast)).ceil());
        repaid.extend(messages);
        let timed = |rounds: f64, task: &Measurement| {
            format!("{rounds:.1} ± {:.1} (k = {})", task.time().standard_error().unwrap_or(f64::NAN), task.get("k"))
        };
        let times = [timed(broadcast, &waved), timed(decayed.mean_time(), &decayed)].join(" | ");
        rows.push(format!(
            "| `{network}` | {} | {times} | {} |",
            fixed(preparation, 0),
            messages.map_or("never".to_owned(), |count| fixed(count, 0))
        ));
        tasks.extend([waved, decayed]);
    }
    study.table("waves", &tasks)?;
    let answer = format!(
        "after {} messages on {} of {} networks",
        span(repaid.iter().copied(), 0),
        repaid.len(),
        networks.len()
    );
    let failures: u64 = tasks.iter().map(Measurement::failures).sum();
    Ok(Finding {
        name: "When waves repays its preparation",
        claim: "`waves` builds trees once, and then broadcasts faster than Decay. After how many messages has it saved the time that the trees took?",
        evidence: format!("it is repaid {answer}"),
        verdict: answer,
        trials: format!("{} trials of each", grouped(study.trials(2048))),
        figures: Vec::new(),
        method: format!(
            "`waves` is [our reconstruction](../docs/mesh-programs.md) of the idea of Haeupler and Wajc, and of Czumaj and Davies. Both protocols have their\n\
             fastest window k, and so many repeats that failures hardly matter: {failures} of all these trials failed. The preparation has its default constants.\n\
             Each trial sends one message. The last column divides the preparation by the mean time saved, so it assumes that later messages use the same\n\
             trees, and that each starts when the one before has arrived.\n\n\
             | network | preparation | a broadcast by `waves` | a broadcast by `decay` | messages to repay |\n|---|--:|--:|--:|--:|\n{}",
            rows.join("\n")
        ),
    })
}

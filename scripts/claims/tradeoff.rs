//! The paper's trade-off on one network, with its own constants and with tuned ones.

use radiocast::Measurement;
use radiocast::chart::{Curve, Mark, Point};

use crate::Finding;
use crate::digits::fixed;
use crate::study::{Facts, Outcome, Study, chart, extremes, marked, time_error, trials, verdict};

const TUNED: [&str; 4] = ["bb", "gd", "green", "decay"];

fn place(task: &Measurement) -> (f64, f64) {
    (task.peak_energy(), task.mean_time())
}

fn costs(task: &Measurement) -> String {
    format!("{} rounds and {} transmissions", fixed(task.mean_time(), 0), fixed(task.peak_energy(), 0))
}

fn fastest(front: &[Measurement]) -> Outcome<&Measurement> {
    Ok(front.iter().min_by(|a, b| a.mean_time().total_cmp(&b.mean_time())).ok_or("tune found no setting")?)
}

/// Where more energy does not buy time. Times within 1% count as equal. The paper itself says that Green-Decay does the
/// work of Decay with less energy, so that pair is no exception.
fn exceptions(measured: &[Measurement]) -> Vec<String> {
    let beats = |one: &Measurement, other: &Measurement| {
        let (energy, time) = place(one);
        let (other_energy, other_time) = place(other);
        energy < other_energy && time < 0.99 * other_time && (one.protocol(), other.protocol()) != ("green", "decay")
    };
    let pairs = measured.iter().flat_map(|one| measured.iter().map(move |other| (one, other)));
    let words = |(one, other): (&Measurement, &Measurement)| {
        format!("`{}` ({}) beats `{}` ({})", one.protocol(), costs(one), other.protocol(), costs(other))
    };
    pairs.filter(|(one, other)| beats(one, other)).map(words).collect()
}

/// The finding, and the paragraph on what is surprising.
pub fn on_one_network(study: &Study) -> Outcome<(Finding, String)> {
    let measured = study.sweep("tradeoff")?;
    let named =
        |spec: &str| measured.iter().find(|task| task.protocol() == spec).ok_or(format!("tradeoff.toml lacks {spec}"));
    let gd = named("gd")?;
    let decay = named("decay")?;
    let fronts = TUNED.iter().map(|name| study.front(gd.network(), "collision", name, 2_000_000));
    let fronts = fronts.collect::<Outcome<Vec<_>>>()?;
    study.table("tuned", &fronts.concat())?;

    let mut curves = Vec::new();
    for (name, front) in TUNED.iter().zip(&fronts) {
        let mut own: Vec<&Measurement> = measured.iter().filter(|task| task.protocol().starts_with(name)).collect();
        own.sort_by(|a, b| a.get("phi").total_cmp(&b.get("phi")));
        let hollow = own.iter().map(|task| place(task)).map(|(x, y)| Point::new(x, y).mark(Mark::Hollow));
        let tuned = marked(*name, front.iter().map(place));
        let solid = front.iter().map(place).map(|(x, y)| Point::new(x, y));
        let noted = |curve: Curve, task: &&Measurement| curve.note(place(task).0, place(task).1, task.protocol());
        curves.push(own.iter().fold(tuned.points(solid.chain(hollow)), noted));
    }
    let labels = ["energy (most transmissions by one station)", "mean time (rounds)"];
    let subtitle = "1,024 stations on a unit-disk graph; every mark fails less often than 1/n";
    let drawn = chart("Time against energy, tuned and not", subtitle, labels, curves);
    study.figure("tradeoff", &drawn.meaning(Mark::Hollow, "the paper's constants; solid marks are tuned"))?;

    let quickest = fronts.iter().map(|front| fastest(front)).collect::<Outcome<Vec<_>>>()?;
    let tuned = |index: usize| format!("`{}` takes {}", quickest[index].protocol(), costs(quickest[index]));
    let surprise = format!(
        "The paper's constants matter more than its exponents. On a unit-disk graph of 1,024 stations, `gd`\n\
         takes {}. Plain `decay` takes {}. The two protocols have the same order of time, yet their measured\n\
         times differ by a factor of {}.\n\n\
         The paper's constants buy a margin of safety that this network does not need. We tuned each protocol\n\
         with the same search to a failure rate of 1/n, and took its fastest setting:\n\n\
         - {}.\n\
         - {}.\n\
         - {}.\n\n\
         So tuned `bb` wins on energy, and the times of all three settings are within {:.0}% of each other.",
        costs(gd),
        costs(decay),
        fixed(gd.mean_time() / decay.mean_time(), 0),
        tuned(0),
        tuned(2),
        tuned(3),
        {
            let (least, most) = extremes([0, 2, 3].map(|index| quickest[index].mean_time()));
            (100.0 * (most / least - 1.0)).ceil()
        },
    );
    let row = |task: &Measurement| {
        let (energy, time) = place(task);
        format!("| `{}` | {} | {} | {} |", task.protocol(), fixed(energy, 1), fixed(time, 0), task.failure())
    };
    let exceptions = exceptions(&measured);
    let all: Vec<&Measurement> = measured.iter().collect();
    let finding = Finding {
        name: "7. The whole trade-off",
        claim: "A broadcast with less energy takes more time. The trade-off spans the whole range from constant \
             energy up to the energy of Decay.",
        verdict: verdict(
            all.iter().all(|task| task.failure().high < 1.0 / task.get("n")),
            &format!("holds, with {} exception{}", exceptions.len(), if exceptions.len() == 1 { "" } else { "s" }),
        ),
        evidence: format!(
            "`bb:phi=1` takes {}. `gd` takes {}, and `decay` takes {}. The standard errors of the times are \
             below {}",
            costs(named("bb:phi=1")?),
            costs(gd),
            costs(decay),
            time_error(&all)
        ),
        trials: trials(&all),
        figures: vec!["tradeoff"],
        method: format!(
            "The network is `{}`. With the paper's constants, more energy does not always buy a shorter time:\n\n\
             - {}.\n\n\
             `green` takes {}, so it beats `decay` on both time and energy. That is what the paper claims for\n\
             Green-Decay.\n\n\
             The table lists the Pareto front that [`tune`](../docs/tuning.md) finds for each protocol at a\n\
             failure rate of 1/n. `tune` compares settings by the 99th percentiles of their time and energy. The\n\
             tuned settings hold only for this network and this source, whereas the paper's settings hold for\n\
             every network and source.\n\n\
             | tuned setting | energy | mean time | failure rate |\n\
             |---|--:|--:|--:|\n\
             {}",
            gd.network(),
            exceptions.join(";\n- "),
            costs(named("green")?),
            fronts.iter().flatten().map(row).collect::<Vec<_>>().join("\n"),
        ),
    };
    Ok((finding, surprise))
}

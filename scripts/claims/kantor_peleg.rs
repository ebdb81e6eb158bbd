//! The paper's two comparisons with Kantor and Peleg, whose protocol `ladder` reconstructs.

use std::sync::Arc;

use radiocast::{Measurement, Network, Protocol, ProtocolReport, Rare, RareMethod, Run, Task};

use crate::Finding;
use crate::digits::{grouped, probability};
use crate::study::{Facts, Outcome, Study, chart, marked, span, trials, verdict};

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
    let network = Arc::new(Network::load(format!("chain:d={d}"))?);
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
        claim: "Let BB-Broadcast and the protocol of Kantor and Peleg both make k transmissions per station, and \
             both succeed with probability 1 - n^(-1/(k-1)). Then BB-Broadcast is faster by a factor of log n / \
             k.",
        verdict: verdict(
            grows && tasks.iter().all(meets),
            "holds in order against our reconstruction, once both are tuned",
        ),
        evidence: format!(
            "`bb` is {} times as fast as `ladder`. That gain is {} times the claimed factor of log n / k",
            span(contests.iter().map(gain), 1),
            span(contests.iter().map(share), 2)
        ),
        trials: trials(&tasks.iter().collect::<Vec<_>>()),
        figures: vec!["kantor-peleg-time"],
        method: format!(
            "`ladder` is [our reconstruction](../docs/rivals.md#ladder) of the protocol of Kantor and Peleg, and\n\
             their own protocol may have other constants. In this section, k counts transmissions and is not the\n\
             length of a window. Both `ladder` and `bb` make exactly k transmissions per station, and `bb` runs\n\
             with phi = k - 1. Each protocol gets the shortest windows that reach the claimed chance of success\n\
             on the chain, according to the closed form.\n\n\
             The gain comes from the number of windows in a phase, which is log n under `ladder`. With the\n\
             paper's own constant of 24 in the length of its windows, `bb` is the slower protocol. It then takes\n\
             {} times as long as the tuned `ladder`.",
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

/// A protocol on one chain, with its exact failure rate.
struct Setting {
    rate: f64,
    most_energy: u64,
    phase_rounds: u64,
}

impl Setting {
    fn new(chain: &Arc<Network>, spec: &str) -> Outcome<Self> {
        let protocol: Protocol = spec.parse()?;
        let facts: serde_json::Value = serde_json::from_str(&ProtocolReport::on(&protocol, chain)?.to_json())?;
        let count = |path: &str| {
            let value = facts.pointer(path).and_then(serde_json::Value::as_u64);
            value.ok_or(format!("the report on {spec} lacks {path}"))
        };
        let most_energy = count("/most_energy")?;
        let phase_rounds = count("/protocol/phase_rounds")?;
        let rate = Rare::new(&Task::new(chain.clone(), &protocol)?).method(RareMethod::Exact).execute()?.failure_rate();
        if rate.high > 1.001 * rate.low {
            return Err(format!("the solver gives no exact rate for {spec}").into());
        }
        Ok(Self { rate: rate.estimate, most_energy, phase_rounds })
    }

    /// With the fewest repeats that fail at most at this rate. The spec must end in `:` or `,`.
    fn meeting(chain: &Arc<Network>, spec: &str, rate: f64) -> Outcome<Self> {
        for repeats in 1..=200 {
            let setting = Self::new(chain, &format!("{spec}repeats={repeats}"))?;
            if setting.rate <= rate {
                return Ok(setting);
            }
        }
        Err(format!("no repeats of {spec} reach {rate}").into())
    }
}

/// The most transmissions of a station under three protocols that meet one failure rate.
struct Energies {
    stations: f64,
    rate: f64,
    gd: u64,
    /// `ladder` with windows of two rounds, and with phases no longer than those of `gd`.
    short_ladder: u64,
    long_ladder: u64,
}

impl Energies {
    fn at(chain: &Arc<Network>, gd: &Setting, rate: f64) -> Outcome<Self> {
        let stations = chain.stations() as f64;
        let k = gd.phase_rounds / stations.log2().ceil() as u64;
        let short_ladder = Setting::meeting(chain, "ladder:k=2,", rate)?.most_energy;
        let long_ladder = Setting::meeting(chain, &format!("ladder:k={k},"), rate)?.most_energy;
        Ok(Self { stations, rate, gd: gd.most_energy, short_ladder, long_ladder })
    }

    fn row(&self) -> String {
        let Self { stations, rate, gd, short_ladder, long_ladder } = self;
        format!("| {} | {} | {gd} | {short_ladder} | {long_ladder} |", grouped(*stations as u64), probability(*rate))
    }

    fn short_ratio(&self) -> f64 {
        self.short_ladder as f64 / self.gd as f64
    }

    fn long_ratio(&self) -> f64 {
        self.long_ladder as f64 / self.gd as f64
    }
}

pub fn energy(study: &Study) -> Outcome<Finding> {
    let mut at_own_rate = Vec::new();
    let mut at_one_over_n = Vec::new();
    for log_n in [6, 8, 10, 12, 14].into_iter().take(study.trials(5) as usize) {
        let chain = Arc::new(Network::load(format!("chain:n={}", 1 << log_n))?);
        let stated = Setting::new(&chain, "gd")?;
        if stated.most_energy != gd_most_energy(log_n) {
            return Err(format!(
                "gd makes up to {} transmissions at n = 2^{log_n}, against the formula",
                stated.most_energy
            )
            .into());
        }
        at_own_rate.push(Energies::at(&chain, &stated, stated.rate)?);
        let rate = 1.0 / chain.stations() as f64;
        at_one_over_n.push(Energies::at(&chain, &Setting::meeting(&chain, "gd:", rate)?, rate)?);
    }
    let curve = |label: &str, all: &[Energies], ratio: fn(&Energies) -> f64| {
        marked(label, all.iter().map(|energies| (energies.stations, ratio(energies))))
    };
    let curves = vec![
        curve("short phases, at gd's own rate", &at_own_rate, Energies::short_ratio),
        curve("short phases, at 1/n", &at_one_over_n, Energies::short_ratio),
        curve("phases as long as gd's, at gd's own rate", &at_own_rate, Energies::long_ratio),
        curve("phases as long as gd's, at 1/n", &at_one_over_n, Energies::long_ratio),
    ];
    let subtitle =
        "the most transmissions of a station at one failure rate on the chain; exact; above 1, gd makes fewer";
    let drawn =
        chart("GD-Broadcast against ladder", subtitle, ["stations, n", "energy of ladder / energy of gd"], curves);
    study.figure("kantor-peleg-energy", &drawn.log(true, false))?;
    let all = || at_own_rate.iter().chain(&at_one_over_n);
    let [short, long] = [Energies::short_ratio, Energies::long_ratio].map(|ratio| span(all().map(ratio), 2));
    Ok(Finding {
        name: "12b. Energy against Kantor and Peleg",
        claim: "To finish in time O(D log n + log² n), the protocol of Kantor and Peleg makes Θ(log n) \
             transmissions per station. In that time, GD-Broadcast uses less energy by a factor of log log n.",
        verdict: format!(
            "at one failure rate, our reconstruction takes {short} times the energy of `gd`, and {long} times in equal time"
        ),
        evidence: format!(
            "with windows of two rounds, `ladder` makes {short} times as many transmissions as `gd`. With \
             phases as long as those of `gd`, it makes {long} times as many"
        ),
        trials: "exactly".into(),
        figures: vec!["kantor-peleg-energy"],
        method: format!(
            "`ladder` is [our reconstruction](../docs/rivals.md#ladder) of the protocol of Kantor and Peleg, and\n\
             their own protocol may have other constants. Both `ladder` and `gd` run on the chain, and their\n\
             failure rates come from the exact solver.\n\n\
             The last three columns of the table give the most transmissions that a station can make. In the\n\
             first half of the rows, `gd` has the paper's constants, and `ladder` has the fewest repeats with\n\
             which it fails no more often than `gd`. In the second half, each protocol has the fewest repeats\n\
             with which its failure rate is at most 1/n.\n\n\
             In the column for short phases, `ladder` has windows of two rounds. Its phase then takes 2 log n\n\
             rounds, whereas a phase of `gd` takes about 72 log n rounds. In the last column, `ladder` has longer\n\
             windows, so that its phases are as long as those of `gd`.\n\n\
             Over these network sizes, log log n grows only from 2.6 to 3.8. So the figures cannot show the\n\
             claimed order of growth.\n\n\
             | stations | failure rate | `gd` | `ladder`, short phases | `ladder`, phases as long |\n\
             |--:|--:|--:|--:|--:|\n\
             {}",
            all().map(Energies::row).collect::<Vec<_>>().join("\n")
        ),
    })
}

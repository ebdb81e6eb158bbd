//! Every protocol on one network, each tuned by the same search to the same failure rate.

use radiocast::Measurement;
use radiocast::chart::Curve;

use crate::Finding;
use crate::digits::{fixed, probability};
use crate::study::{Facts, Outcome, Study, chart, extremes, marked, rate_point, span, verdict};

const NETWORK: &str = "disk:n=256,degree=14";
const LOSSY: &str = "collision:loss=0.1";
const TRIALS: u64 = 200_000;
const PLANNED: &str = "planned";
const PROTOCOLS: [&str; 12] = [
    "bb",
    "flood",
    "trickle",
    "gd",
    "green",
    "decay",
    PLANNED,
    "shared",
    "shared:weights=frugal",
    "stages",
    "ladder:n=256",
    "once",
];

type Front = (&'static str, Vec<Measurement>);

pub struct Fronts {
    perfect: Vec<Front>,
    lossy: Vec<Front>,
}

fn name(protocol: &str) -> &str {
    match protocol {
        "shared:weights=frugal" => "shared, frugal",
        "ladder:n=256" => "ladder",
        other => other,
    }
}

/// Each curve has its name beside its fastest setting.
fn curves(fronts: &[Front], place: impl Fn(&Measurement) -> (f64, f64)) -> Vec<Curve> {
    let curve = |(protocol, front): &Front| {
        let ends = front.last().map(&place);
        let curve = marked("", front.iter().map(&place)).protocol(protocol.split(':').next().unwrap_or_default());
        ends.into_iter().fold(curve, |curve, (x, y)| curve.note(x, y, name(protocol)))
    };
    fronts.iter().map(curve).collect()
}

fn table(fronts: &[Front]) -> String {
    let cell = |entry: Option<&Measurement>| {
        entry.map_or("none found | | ".to_owned(), |entry| {
            let (energy, time) = entry.cost();
            format!("`{}` | {} | {}", entry.protocol(), fixed(energy, 0), fixed(time, 0))
        })
    };
    let row = |(protocol, front): &Front| {
        format!("| {} | {} | {} |", name(protocol), cell(front.first()), cell(front.last()))
    };
    let rows: Vec<String> = fronts.iter().map(row).collect();
    format!(
        "| protocol | least energy | energy | time | least time | energy | time |\n|---|---|--:|--:|---|--:|--:|\n{}",
        rows.join("\n")
    )
}

/// Those with a setting that no other beats on both counts, among the protocols that do not know the network.
fn unbeaten(fronts: &[Front]) -> String {
    let blind = || fronts.iter().filter(|(protocol, _)| *protocol != PLANNED);
    let is_beaten = |entry: &Measurement| {
        let (energy, time) = entry.cost();
        let mut others = blind().flat_map(|(_, front)| front).map(Facts::cost);
        others.any(|other| other.0 <= energy && other.1 <= time && other != (energy, time))
    };
    let best = blind().filter(|(_, front)| !front.iter().all(is_beaten));
    best.map(|(protocol, _)| format!("`{}`", name(protocol))).collect::<Vec<_>>().join(" and ")
}

fn entries(fronts: &[Front]) -> Vec<Measurement> {
    fronts.iter().flat_map(|(_, front)| front.clone()).collect()
}

fn fastest<'a>(fronts: &'a [Front], wanted: &str) -> Option<&'a Measurement> {
    fronts.iter().find(|(protocol, _)| *protocol == wanted)?.1.last()
}

fn costs(entry: Option<&Measurement>) -> String {
    let (energy, time) = entry.map_or((f64::NAN, f64::NAN), Facts::cost);
    format!("{} rounds at an energy of {}", fixed(time, 0), fixed(energy, 0))
}

fn confirmed(fronts: &[Front]) -> (bool, String) {
    let entries = entries(fronts);
    let all_meet = entries.iter().all(|entry| entry.failure().high <= 1.0 / entry.get("stations"));
    (all_meet, format!("{} settings, each confirmed on fresh trials", entries.len()))
}

const LABELS: [&str; 2] = ["energy: the most transmissions by one station (p99)", "time in rounds (p99)"];

impl Fronts {
    pub fn tune(study: &Study) -> Outcome<Self> {
        let on = |channel: &str| {
            let front = |&protocol: &&'static str| Ok((protocol, study.front(NETWORK, channel, protocol, TRIALS)?));
            PROTOCOLS.iter().map(front).collect::<Outcome<Vec<Front>>>()
        };
        let fronts = Self { perfect: on("collision")?, lossy: on(LOSSY)? };
        study.table("fronts", &[entries(&fronts.perfect), entries(&fronts.lossy)].concat())?;
        Ok(fronts)
    }

    pub fn of_every_protocol(&self, study: &Study) -> Outcome<Finding> {
        let subtitle = "256 stations on a unit-disk graph; each protocol tuned to fail at most once in 256";
        study.figure(
            "front",
            &chart("What a transmission buys", subtitle, LABELS, curves(&self.perfect, Facts::cost)),
        )?;
        let (all_meet, trials) = confirmed(&self.perfect);
        Ok(Finding {
            name: "13a. Every protocol, tuned alike",
            claim: "Does a broadcast with few transmissions need the paper's protocols, or does plain flooding do as well once it is tuned?",
            verdict: verdict(all_meet, &format!("here only a slot plan beats {}", unbeaten(&self.perfect))),
            evidence: format!(
                "at their fastest, `flood` takes {}, `bb` {}, `decay` {}, and `planned` {}",
                costs(fastest(&self.perfect, "flood")),
                costs(fastest(&self.perfect, "bb")),
                costs(fastest(&self.perfect, "decay")),
                costs(fastest(&self.perfect, PLANNED)),
            ),
            trials,
            figures: vec![],
            method: format!(
                "The figure is at the top of this page. The network is `{NETWORK}`, the search is [`tune`](../docs/tuning.md) with at most\n\
                 200,000 trials for a setting, and energy and time are 99th percentiles. `flood` is `bb` with one window and no shared phases, so a station does\n\
                 not wait for a phase to begin. `ladder` keeps its log n windows, as the search would otherwise make `bb` of it. `once` is made for\n\
                 G(n, p), and `shots` has nothing to search: with equal windows it is `flood`. On one network the rules that serve all others only cost time.\n\n{}",
                table(&self.perfect)
            ),
        })
    }

    pub fn with_listening(&self, study: &Study) -> Outcome<Finding> {
        let awake = |entry: &Measurement| Some(entry.mean_listening()? + entry.mean_energy()?);
        let place = |entry: &Measurement| (awake(entry).unwrap_or(f64::NAN), entry.mean_time());
        let labels = ["rounds in which a station listens or transmits (mean)", "mean time (rounds)"];
        let subtitle = "the settings of the first figure; the fastest of each protocol has its name";
        study.figure(
            "front-listening",
            &chart("With listening counted", subtitle, labels, curves(&self.perfect, place)),
        )?;
        let of_bb = &self.perfect[0].1;
        let [frugal, quick] = [of_bb.first(), of_bb.last()].map(|entry| entry.and_then(awake).unwrap_or(f64::NAN));
        let entries = entries(&self.perfect);
        let (least, _) = extremes(entries.iter().map(|entry| place(entry).0 / entry.mean_time()));
        Ok(Finding {
            name: "13b. With listening counted",
            claim: "The paper counts only transmissions as energy. Can time still be traded for energy if listening counts too, as it does for Chang et al.?",
            verdict: verdict(frugal > quick, "the trade-off ends: the slow settings cost the most"),
            evidence: format!(
                "`bb` keeps a station's radio on for {} rounds with its fewest transmissions, and for {} at its fastest",
                fixed(frugal, 0),
                fixed(quick, 0)
            ),
            trials: confirmed(&self.perfect).1,
            figures: vec!["front-listening"],
            method: format!(
                "A station listens until it is informed, and under a `limit` to the end of its schedule. Under no setting is its radio on for less than {least:.2} of\n\
                 the broadcast's time, on average. Chang et al.'s own protocols let stations sleep, and uninformed ones transmit, which this model does not."
            ),
        })
    }

    pub fn with_loss(&self, study: &Study) -> Outcome<Finding> {
        let subtitle = "as the first figure, but each link loses 10% of the packets";
        study.figure("front-loss", &chart("With 10% loss", subtitle, LABELS, curves(&self.lossy, Facts::cost)))?;
        let slots = study.sweep("slots")?;
        let loss = |task: &Measurement| task.get("loss");
        let curve = |repeats: f64| {
            let mut own: Vec<&Measurement> = slots.iter().filter(|task| task.get("repeats") == repeats).collect();
            own.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
            let points = own.iter().map(|task| rate_point(loss(task), task.failure()));
            Curve::new(format!("repeats = {repeats}")).points(points).joined()
        };
        let curves = [1.0, 2.0, 3.0, 5.0].map(curve).to_vec();
        let drawn = chart(
            "A slot plan under loss",
            "planned with one slot a station, on the same network",
            ["loss", "failure rate"],
            curves,
        );
        study.figure("slots", &drawn.probabilities().one_over_n([(0.001, 1.0 / 256.0)]))?;
        let once = |wanted: f64| {
            let task = slots.iter().find(|task| task.get("repeats") == 1.0 && loss(task) == wanted);
            task.map_or("?".to_owned(), |task| probability(task.failure().estimate))
        };
        let slower = PROTOCOLS.iter().filter(|&&protocol| protocol != PLANNED).filter_map(|protocol| {
            Some(fastest(&self.lossy, protocol)?.cost().1 / fastest(&self.perfect, protocol)?.cost().1)
        });
        let (all_meet, trials) = confirmed(&self.lossy);
        let least = extremes(entries(&self.lossy).iter().map(|entry| entry.cost().0)).0;
        Ok(Finding {
            name: "13c. With 10% loss",
            claim: "The paper's channel loses nothing. Does the trade-off remain on one that loses packets?",
            verdict: verdict(all_meet, &format!("the trade-off stays, but needs an energy of {least} or more")),
            evidence: format!(
                "the fastest settings take {} times as long as without loss; `planned` takes {}, and among the others nothing beats {}",
                span(slower, 2),
                costs(fastest(&self.lossy, PLANNED)),
                unbeaten(&self.lossy),
            ),
            trials,
            figures: vec!["front-loss", "slots"],
            method: format!(
                "A slot plan has no redundancy by design. Run once, it fails with probability {} at a loss of 0.1%, and {} at 1%. Repeating its frame mends that.\n\n{}",
                once(0.001),
                once(0.01),
                table(&self.lossy)
            ),
        })
    }
}

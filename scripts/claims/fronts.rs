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
                "at its fastest setting, `flood` takes {}. The fastest `bb` takes {}, the fastest `decay` takes \
             {}, and the fastest `planned` takes {}",
                costs(fastest(&self.perfect, "flood")),
                costs(fastest(&self.perfect, "bb")),
                costs(fastest(&self.perfect, "decay")),
                costs(fastest(&self.perfect, PLANNED)),
            ),
            trials,
            figures: vec![],
            method: format!(
                "The plot for this question is at the top of this page. The network is `{NETWORK}`.\n\
             [`tune`](../docs/tuning.md) searched the settings of each protocol, with at most 200,000 trials per\n\
             setting. Energy and time are 99th percentiles.\n\n\
             - `flood` is `bb` with one window and no shared phases, so a station does not wait for a phase to begin.\n\
             - `ladder` keeps its log n windows, because the search would otherwise turn it into `bb`.\n\
             - `once` is made for the random graph G(n, p).\n\
             - `shots` has nothing to search, because with equal windows it is `flood`.\n\n\
             When a protocol has to serve only one network, the rules that make it work on all other networks\n\
             only cost time.\n\n\
             For each protocol, the table gives the setting with the least energy and the setting with the least\n\
             time. Each setting is followed by its energy and its time.\n\n\
             {}",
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
                "at the setting with the fewest transmissions, `bb` keeps a station's radio on for {} rounds on \
             average. At its fastest setting, it keeps the radio on for {} rounds",
                fixed(frugal, 0),
                fixed(quick, 0)
            ),
            trials: confirmed(&self.perfect).1,
            figures: vec!["front-listening"],
            method: format!(
                "A station listens until it is informed. If its protocol has a `limit` on the copies that it hears,\n\
             the station listens to the end of its schedule. Under every setting, the average station has its\n\
             radio on for at least {least:.2} of the broadcast's time.\n\n\
             The protocols of Chang et al. let stations sleep, and let uninformed stations transmit. The model on\n\
             this page allows neither."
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
            claim: "The paper's channel loses no packets. Does the trade-off between time and energy remain on a \
             channel that does lose packets?",
            verdict: verdict(all_meet, &format!("the trade-off stays, but needs an energy of {least} or more")),
            evidence: format!(
                "apart from `planned`, each protocol at its fastest takes {} times as long as it does without \
             loss. The fastest `planned` takes {}. Among the other protocols, nothing beats {}",
                span(slower, 2),
                costs(fastest(&self.lossy, PLANNED)),
                unbeaten(&self.lossy),
            ),
            trials,
            figures: vec!["front-loss", "slots"],
            method: format!(
                "`planned` follows a slot plan, which gives each station fixed rounds in a frame. By design, a slot\n\
             plan has no redundancy. If the frame is run once, the broadcast fails with probability {} at a loss\n\
             of 0.1%, and with probability {} at a loss of 1%. Repeating the frame mends that.\n\n\
             The table has the same columns as the table of question 13a.\n\n\
             {}",
                once(0.001),
                once(0.01),
                table(&self.lossy)
            ),
        })
    }
}

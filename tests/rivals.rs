//! The reconstructions of the paper's rivals, against closed forms and separate readings of their rules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::common::*;
use radiocast::{Engine, Execution, Network, Protocol, ProtocolReport, Run, Task};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

const TRIALS: u64 = 400_000;

fn single(senders: u32, chance: f64) -> f64 {
    f64::from(senders) * chance * (1.0 - chance).powi(senders as i32 - 1)
}

fn compiled(spec: &str) -> Value {
    serde_json::from_str(&ProtocolReport::new(&spec.parse().unwrap(), 2).unwrap().to_json()).unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

#[test]
fn each_equals_the_reference_engine_on_every_kind_of_channel() {
    let network = std::sync::Arc::new(Network::load("disk:n=40,degree=9").unwrap());
    let protocols =
        ["ladder", "shared:repeats=30", "shared:weights=frugal", "stages:repeats=5", "once", "planned:shots=2"];
    for protocol in protocols {
        for channel in ["collision", "collision:loss=0.2,dead=0.05", "capture:sender_loss=0.1", "clear:loss=0.5"] {
            let task =
                Task::on_channel(network.clone(), &channel.parse().unwrap(), &protocol.parse().unwrap()).unwrap();
            let run = |engine| {
                let run = Run::new(&task).trials(100).listening(true).execution(Execution::new().engine(engine));
                results(report(&run.execute().unwrap()))
            };
            let others = if protocol == "ladder" { &[Engine::Auto][..] } else { &[Engine::Round, Engine::Event] };
            let expected = run(Engine::Reference);
            others.iter().for_each(|&engine| assert_eq!(run(engine), expected, "{protocol}, {channel}, {engine:?}"));
        }
    }
}

#[test]
fn a_file_can_say_all_that_they_do() {
    for (name, network, parameters) in [
        ("ladder", "grid:n=100", "n=1000"),
        ("shared", "layers:depth=30,width=3", ""),
        ("shared", "grid:n=100", "n=5000,D=700,eps=0.1"),
        ("stages", "layers:depth=30,width=3", ""),
        ("stages", "grid:n=100", "n=5000,D=700,eps=0.1"),
        ("once", "gnp:n=300,degree=14", "mean_degree=14"),
    ] {
        let run = |file: &str| {
            let words = format!("run --network {network} --protocol {name}{file}:{parameters} --trials 600");
            let mut run = json(Path::new("docs/examples"), &words);
            ["failures", "time", "termination", "energy"].map(|key| run[key].take())
        };
        assert_eq!(run(".toml"), run(""), "{name}:{parameters}");
    }
}

#[test]
fn ladder_has_its_closed_form_on_the_chain() {
    // With n = 16 there are four windows, used with chances 1/2, 1/4, 1/8 and 1/8; with three shots, k = 4.
    let jammed = ((0.25 + 0.0625 + 2.0 * 0.015625) / 4.0f64).powi(3);
    let measured = measure(Network::load("chain:d=5").unwrap(), "ladder", 10 * TRIALS);
    assert_rate(failures(&measured), 1.0 - (1.0 - jammed).powi(5), 0.05, "ladder");
    assert_eq!(measured.energy().unwrap().counts(), [(3, 10 * TRIALS)]);
}

#[test]
fn shared_has_its_closed_form_in_which_all_senders_see_one_coin() {
    // n = 64 and D = 16 give L = 2, and exponents up to 6.
    let fast = [0.25, 0.25, 0.125, 0.0625, 1.0 / 24.0, 1.0 / 24.0];
    let frugal = [0.125, 0.125, 0.125, 1.0 / 12.0, 1.0 / 12.0, 1.0 / 12.0];
    for (name, weights, at_zero) in [("fast", fast, 1.0), ("frugal", frugal, 0.0)] {
        let success = |senders| {
            let above_zero: f64 = (1..).zip(weights).map(|(j, weight)| weight * single(senders, 0.5f64.powi(j))).sum();
            above_zero + (1.0 - weights.iter().sum::<f64>()) * single(senders, at_zero)
        };
        let truth = 1.0 - (1.0 - (1.0 - success(1)).powi(8)) * (1.0 - (1.0 - success(7)).powi(8));
        let measured = measure(funnel(7), &format!("shared:weights={name},n=64,D=16,repeats=8"), TRIALS);
        assert_rate(failures(&measured), truth, 0.02, name);
    }
}

#[test]
fn stages_has_its_closed_form() {
    // L = 2 again. The four smaller exponents take turns in the odd phases, and the even ones count their zeros.
    let last_exponents = [3, 4, 4, 5, 5, 4, 6, 6];
    let mut waiting = 1.0;
    let mut times = BTreeMap::new();
    for phase in 1..=9 {
        for (round, exponent) in (0..).zip([0, 1, 2, last_exponents[phase % 8]]) {
            let chance = single(30, 0.5f64.powi(exponent));
            times.insert(4 * phase as u64 + round + 1, waiting * chance);
            waiting *= 1.0 - chance;
        }
    }
    let measured = measure(funnel(30), "stages:n=64,D=16,repeats=9", TRIALS);
    assert!(largest_gap(measured.time(), TRIALS, &times) < allowed_gap(TRIALS));
    assert_rate(failures(&measured), waiting, 0.06, "stages");
}

/// The reason for their repeats: however many neighbours are active, a listener is left out with chance eps/n at most.
#[test]
fn the_repeats_are_enough_for_any_number_of_senders() {
    for (n, depth) in [(16, 2), (100, 99), (1000, 10), (2101, 700), (4096, 1), (4097, 4000), (1 << 16, 200)] {
        let allowed = 1.0 / f64::from(n).powi(2);
        for weights in ["fast", "frugal"] {
            let shown = compiled(&format!("shared:weights={weights},n={n},D={depth}"));
            let coin = numbers(&shown["coin"]);
            let chances = numbers(&shown["windows"][0]["probabilities"]);
            let success = |m| coin.iter().zip(&chances).map(|(weight, &p)| weight * single(m, p)).sum::<f64>();
            let least = (1..=n).map(success).fold(1.0, f64::min);
            assert!((1.0 - least).powf(shown["protocol"]["repeats"].as_f64().unwrap()) <= allowed, "{n}, {depth}");
        }
        let shown = compiled(&format!("stages:n={n},D={depth}"));
        let of_phase = |kind: &Value| numbers(&shown["phases"][kind.as_u64().unwrap() as usize][0]["probabilities"]);
        let epoch: Vec<f64> = shown["roles"][0]["phases"][0].as_array().unwrap().iter().flat_map(of_phase).collect();
        let worst = (1..=n).map(|m| epoch.iter().map(|&p| 1.0 - single(m, p)).product()).fold(0.0, f64::max);
        let epochs = shown["protocol"]["repeats"].as_f64().unwrap() / shown["protocol"]["epoch"].as_f64().unwrap();
        assert!(worst.powf(epochs) <= allowed, "{n}, {depth}: {worst}");
    }
}

fn neighbours(network: &Network) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); network.stations() as usize];
    for link in links(network).split('|') {
        let ends: Vec<usize> = link.split_whitespace().map(|end| end.parse().unwrap()).collect();
        lists[ends[0]].push(ends[1]);
        lists[ends[1]].push(ends[0]);
    }
    lists
}

/// The time of a broadcast from station 0, if it ends within `rounds`. `sends` is asked of each informed station.
fn play(lists: &[Vec<usize>], rounds: u64, mut sends: impl FnMut(usize, u64, u64) -> bool) -> Option<u64> {
    let mut since = BTreeMap::from([(0, 0)]);
    (0..rounds).find_map(|round| {
        let senders = since.iter().filter(|&(&station, &since)| sends(station, since, round));
        let mut heard = vec![0; lists.len()];
        senders.flat_map(|(&station, _)| &lists[station]).for_each(|&listener| heard[listener] += 1);
        for listener in (0..lists.len()).filter(|&listener| heard[listener] == 1) {
            since.entry(listener).or_insert(round + 1);
        }
        (since.len() == lists.len()).then_some(round + 1)
    })
}

#[test]
fn once_agrees_with_a_literal_reading() {
    const READINGS: u64 = 40_000;
    let network = Network::load("gnp:n=30,degree=7.5").unwrap();
    let lists = neighbours(&network);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut times = BTreeMap::new();
    for _ in 0..READINGS {
        let mut spent = BTreeSet::new();
        // With d = 7, T is 1 and p is 7/30.
        let chance = |round: u64| [1.0, 30.0 / 49.0, 1.0 / 7.0][round.min(2) as usize];
        let sends =
            |station, since, round| round < since + 20 && random.random_bool(chance(round)) && spent.insert(station);
        play(&lists, 70, sends).into_iter().for_each(|time| *times.entry(time).or_default() += 1.0 / READINGS as f64);
    }
    let measured = measure(network, "once:mean_degree=7,repeats=20", TRIALS);
    assert!(times.values().sum::<f64>() > 0.2);
    assert!(largest_gap(measured.time(), TRIALS, &times) < allowed_gap(TRIALS) + allowed_gap(READINGS));
    assert_eq!(measured.energy().unwrap().max(), Some(1));
}

#[test]
fn a_slot_plan_reaches_everyone_when_it_is_played_from_its_table() {
    let families = ["gnp:n=60,degree=5", "disk:n=80,degree=14", "classes:n=100", "steps:n=60,depth=6", "pairs:n=41"];
    for (seed, family) in (0..40).zip(families.iter().cycle()) {
        let shots = 1 + seed % 3;
        let network = Network::load(format!("{family},seed={seed}")).unwrap();
        let protocol: Protocol = format!("planned:shots={shots}").parse().unwrap();
        let table = ProtocolReport::on(&protocol, &network).unwrap().slots_csv().unwrap();
        let slots = |row: &str| row.split(',').skip(2).filter_map(|cell| cell.parse().ok()).collect::<Vec<u64>>();
        let slots: Vec<Vec<u64>> = table.lines().skip(1).map(slots).collect();
        assert!(slots.iter().all(|own| own.len() <= shots));
        let time = play(&neighbours(&network), 1000, |station, _, round| slots[station].contains(&round));
        let measured = measure(network, &protocol.to_string(), 10);
        assert_eq!(measured.time().counts(), [(time.unwrap(), 10)], "{family}, seed {seed}");
    }
}

#[test]
fn a_slot_plan_takes_under_four_rounds_a_hop_on_disk_graphs() {
    for (seed, n) in (0..12).zip([100, 1000, 3000].iter().cycle()) {
        let measured = measure(Network::load(format!("disk:n={n},degree=14,seed={seed}")).unwrap(), "planned", 1);
        assert!(measured.time().mean().unwrap() < 4.0 * measured.parameter("eccentricity").unwrap());
    }
}

#[test]
fn a_slot_plan_is_read_back_and_loss_breaks_it() {
    let folder = folder(&[]);
    let here = folder.path();
    stdout(here, "protocol planned:shots=2 --network disk:n=90,degree=10 --slots plan.csv");
    let run = |spec: &str| json(here, &format!("run --network disk:n=90,degree=10 --protocol {spec} --trials 10"));
    assert_eq!(run("planned:settings=plan.csv")["time"], run("planned:shots=2")["time"]);
    assert_refused(here, "protocol gd --network grid:n=9 --slots other.csv", "only planned");

    let channel = "collision:loss=0.1".parse().unwrap();
    let path = Network::load("path:n=11").unwrap();
    let task = Task::on_channel(path, &channel, &"planned:repeats=2".parse().unwrap()).unwrap();
    assert_rate(failures(&Run::new(&task).trials(TRIALS).execute().unwrap()), 1.0 - 0.99f64.powi(10), 0.03, "loss");
}

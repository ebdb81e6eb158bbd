//! One answer for many networks: random families, each source, each removal, each relay, and tuning for all.
//! Expected rates come from the exact solver, which shares no code with the engines.

use std::path::Path;
use std::sync::Arc;

use crate::common::*;
use radiocast::{Channel, Guarantee, Network, NetworkOptions, Rare, RareMethod, Task, Tune};
use serde_json::Value;

/// Two diamonds that share `d`, with a tail `h` at one end and a chord in the other.
const LINKS: &str = "a b\na c\nb d\nc d\nd e\nd f\ne g\nf g\ne f\ng h\n";
/// A diamond and then a tail, at a range of 1.5.
const PLACES: &str = "id,x,y\ns,0,0\nu,1,1\nv,1,-1\nt,2,0\nw,3.4,0\n";
const PROTOCOL: &str = "bb:phi=1,k=4,repeats=2";

fn exact(network: Network, channel: &str, protocol: &str) -> f64 {
    let task = Task::on_channel(network, &channel.parse().unwrap(), &protocol.parse().unwrap()).unwrap();
    let found = Rare::new(&task).method(RareMethod::Exact).execute().unwrap();
    assert_eq!(found.guarantee(), Guarantee::Exact);
    found.failure_rate().estimate
}

fn read(options: NetworkOptions) -> Network {
    options.read("net.edges", LINKS.as_bytes()).unwrap()
}

fn tasks(folder: &Path, flags: &str) -> Vec<Value> {
    json(folder, &format!("sweep {flags} --confidence 0.999999")).as_array().unwrap().clone()
}

#[track_caller]
fn assert_holds(interval: &Value, truth: f64) {
    let [low, high] = ["low", "high"].map(|end| interval[end].as_f64().unwrap());
    assert!(low <= truth && truth <= high, "{truth} is outside {interval}");
}

fn option<'a>(task: &'a Value, name: &str) -> &'a str {
    task["network"]["options"][name].as_str().unwrap()
}

/// The mean over the 38 connected graphs on four stations, each with its chance in G(4, p).
fn mean_over_gnp(p: f64) -> f64 {
    let pairs = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];
    let (mut weights, mut sum, mut graphs) = (0.0, 0.0, 0);
    for mask in 0..64u32 {
        let links = (0..6).filter(|bit| mask >> bit & 1 == 1).map(|bit| pairs[bit]);
        let network = NetworkOptions::new().build(0..4, links).unwrap();
        if Task::new(network.clone(), &PROTOCOL.parse().unwrap()).is_ok() {
            let weight = (p / (1.0 - p)).powi(mask.count_ones() as i32);
            weights += weight;
            sum += weight * exact(network, "collision", PROTOCOL);
            graphs += 1;
        }
    }
    assert_eq!(graphs, 38);
    sum / weights
}

#[test]
fn a_new_network_for_each_trial_gives_the_family_s_mean() {
    let measured = measure(Network::load("gnp:n=4,p=0.6,samples=each").unwrap(), PROTOCOL, 400_000);
    assert_rate(failures(&measured), mean_over_gnp(0.6), 0.1, "G(4, 0.6)");
}

#[test]
fn such_trials_are_the_same_on_any_engine_in_any_shards_and_in_a_trace() {
    let folder = folder(&[]);
    let task =
        "--network disk:n=20,degree=7,samples=each --protocol decay:k=delta,repeats=3 --channel capture:loss=0.1";
    let whole = results(json(folder.path(), &format!("run {task} --trials 2000")));
    assert_eq!(whole["samples"], 2000);
    assert_eq!(
        results(json(folder.path(), &format!("run {task} --trials 2000 --engine reference --threads 1"))),
        whole
    );
    for shard in 1..=2 {
        stdout(folder.path(), &format!("sweep {task} --trials 2000 --shard {shard}/2 --out {shard}.jsonl"));
    }
    let joined = json(folder.path(), "summary 1.jsonl 2.jsonl");
    assert_eq!([&joined[0]["time"], &joined[0]["failures"]], [&whole["time"], &whole["failures"]]);
    assert!(std::fs::read_to_string(folder.path().join("1.jsonl")).unwrap().lines().count() <= 2);
    let trace = |trial: &Value| json(folder.path(), &format!("trace {task} --trial {trial}"));
    assert_eq!(trace(&whole["failed_trials"][0])["failed"], true);
    assert_eq!(trace(&whole["slowest_trial"])["time"], whole["time"]["max"]);
    let stopped = json(folder.path(), &format!("sweep {task} --failures 30 --out stopped.jsonl"));
    assert_eq!(stopped[0]["failure_rate"]["method"], "confidence-sequence");
}

#[test]
fn samples_give_the_drawn_networks_the_family_and_the_worst() {
    let folder = folder(&[]);
    let flags = format!("--network gnp:n=4,p=0.6,samples=30 --protocol {PROTOCOL} --trials 2e4 --out pool.jsonl");
    let pooled = &tasks(folder.path(), &flags)[0];
    let member = |seed| exact(Network::load(format!("gnp:n=4,p=0.6,seed={seed}")).unwrap(), "collision", PROTOCOL);
    assert_holds(&pooled["drawn"], (0..30).map(member).sum::<f64>() / 30.0);
    assert_holds(&pooled["failure_rate"], mean_over_gnp(0.6));
    assert!(pooled["drawn"]["high"].as_f64() < Some(1.15 * pooled["drawn"]["estimate"].as_f64().unwrap()));

    let worst = &pooled["drawn"]["worst"];
    assert_holds(&worst["failure_rate"], (0..30).map(member).fold(0.0, f64::max));
    let replay = worst["replay"].as_str().unwrap().replace('\'', "");
    assert_eq!(json(folder.path(), replay.trim_start_matches("radiocast"))["failed"], true);
    assert!(stdout(folder.path(), "summary pool.jsonl").contains(worst["replay"].as_str().unwrap()));

    let output = command(folder.path(), &format!("sweep {flags} --rare 1")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--rare is left out"));
}

#[test]
fn the_worst_source_is_that_of_the_exact_solver() {
    let folder = folder(&[("net.edges", LINKS)]);
    let channel = "collision:loss=0.1";
    let flags = format!("--network net.edges --protocol {PROTOCOL} --channel {channel} --trials 1e6 --out s.jsonl");
    let found = tasks(folder.path(), &format!("{flags} --source each --sort failure"));
    let truths: Vec<f64> = found
        .iter()
        .map(|task| exact(read(NetworkOptions::new().source(option(task, "source"))), channel, PROTOCOL))
        .collect();
    assert_eq!(truths.len(), 8);
    found.iter().zip(&truths).for_each(|(task, &truth)| assert_holds(&task["failure_rate"], truth));
    assert!(truths.iter().all(|&truth| truth <= truths[0] * (1.0 + 1e-9)), "{truths:?}");
    let table = stdout(folder.path(), "summary s.jsonl --sort lowest-failure");
    assert_eq!(table.matches("net.edges").count(), 1, "{table}");
}

#[test]
fn a_removal_that_cuts_the_network_is_a_result() {
    let folder = folder(&[("net.edges", LINKS)]);
    let flags = format!("--network net.edges --protocol {PROTOCOL} --trials 2e5 --out w.jsonl");
    let found = tasks(folder.path(), &format!("{flags} --without each --sort failure"));
    let cut = |task: &Value| (option(task, "without").to_owned(), task["network"]["cut_off"].as_u64());
    assert_eq!([cut(&found[0]), cut(&found[1])], [("d".to_owned(), Some(4)), ("g".to_owned(), Some(1))]);
    assert!(found.len() == 7 && found[..2].iter().all(|task| task["failures"] == 200_000));
    let truth =
        |task: &Value| exact(read(NetworkOptions::new().without(option(task, "without"))), "collision", PROTOCOL);
    found[2..].iter().for_each(|task| assert_holds(&task["failure_rate"], truth(task)));
    assert_eq!(option(&found[2], "without"), "h");

    for (protocol, engine) in
        [("decay", "auto"), ("flood:limit=2", "round"), ("flood:limit=2", "event"), ("planned", "auto")]
    {
        for channel in ["collision", "collision:loss=0.2,dead=0.1"] {
            let run = |engine: &str| {
                let task = format!("--network net.edges --without g --protocol {protocol} --channel {channel}");
                results(json(folder.path(), &format!("run {task} --listening --trials 600 --engine {engine}")))
            };
            assert_eq!(run(engine), run("reference"), "{protocol} on {channel}");
        }
    }
}

#[test]
fn along_one_way_links_a_source_and_a_removal_may_both_cut() {
    let folder = folder(&[("net.edges", "a b\nb a\nb c\nc d\n")]);
    let flags =
        "--network net.edges --directed --source each:a,d --without each:c --protocol gd --trials 9 --out c.jsonl";
    let cut: Vec<Value> = tasks(folder.path(), flags).iter().map(|task| task["network"]["cut_off"].clone()).collect();
    assert_eq!(cut, [1, 2]);
}

#[test]
fn a_relay_is_a_station_at_its_place_and_the_cases_make_one_map() {
    let folder = folder(&[("net.csv", PLACES)]);
    let flags = format!("--network net.csv --range 1.5 --source s --protocol {PROTOCOL} --trials 1e5 --out a.jsonl");
    let found = tasks(folder.path(), &format!("{flags} --add 0:9:1,0 --sort lowest-failure"));
    // No station is in range of the places from 5 on.
    assert_eq!(found.len(), 5);
    for task in &found {
        let file = format!("{PLACES}relay,{}\n", option(task, "add"));
        let network = NetworkOptions::new().range(1.5).source("s").read("with.csv", file.as_bytes()).unwrap();
        assert_holds(&task["failure_rate"], exact(network, "collision", PROTOCOL));
    }
    stdout(folder.path(), "report a.jsonl --out a.html");
    let page = std::fs::read_to_string(folder.path().join("a.html")).unwrap();
    assert!(page.matches("radiocast sweep").count() == 1 && page.contains("--add 0:9:1,0"));
    assert_refused(folder.path(), "network net.csv --range 1.5 --add 9,0", "no station is in range");
    let sampled = "sweep --network disk:n=9,degree=5,samples=2 --add each --protocol gd --dry-run";
    assert_refused(folder.path(), sampled, "needs one network");
    std::fs::remove_file(folder.path().join("net.csv")).unwrap();
    stdout(folder.path(), "plot a.jsonl --kind map --where add=1,0 --where add=3,0 --out map.svg");
    let map = std::fs::read_to_string(folder.path().join("map.svg")).unwrap();
    assert!(map.contains("with a relay at each place") && map.contains(">best: 1,0<"));
}

#[test]
fn a_station_that_is_labelled_each_keeps_its_meaning() {
    let folder = folder(&[("net.edges", "a each\neach b\n"), ("other.edges", LINKS)]);
    let found = tasks(folder.path(), "--network net.edges --source each --protocol decay --trials 9 --out e.jsonl");
    assert!(found.len() == 1 && found[0]["network"]["source"] == "each");
    assert_refused(folder.path(), "run --network other.edges --source each --protocol decay", "for sweep and tune");
    assert_refused(folder.path(), "plot e.jsonl --kind map --out map.svg", "--source each");
}

#[test]
fn every_entry_meets_the_target_in_every_case_and_names_the_worst() {
    let target = 0.01;
    let specs = ["collision", "collision:loss=0.1"];
    let channels: Vec<Channel> = specs.iter().map(|spec| spec.parse().unwrap()).collect();
    let protocols = ["bb:phi=1", "green"].map(|spec| spec.parse().unwrap());
    let network = Arc::new(read(NetworkOptions::new().source("each")));
    let tune = Tune::of_all(&[network], &channels, &protocols).unwrap().failure_rate("1%".parse().unwrap());
    let front = tune.max_energy(8).trials(200_000).execute().unwrap();
    assert!(front.entries().len() >= 2);
    for entry in front.entries() {
        let rate =
            |source: &str, channel: &str| exact(read(NetworkOptions::new().source(source)), channel, entry.protocol());
        let all = "a b c d e f g h".split(' ').flat_map(|source| specs.map(|channel| rate(source, channel)));
        let worst = all.fold(0.0, f64::max);
        let named = rate(report(entry)["network"]["source"].as_str().unwrap(), &entry.channel().to_string());
        assert!(worst <= target && named > 0.7 * worst, "{}: {named} of {worst}", entry.protocol());
    }
    assert!(front.costs().windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 > pair[1].1));
}

#[test]
fn the_target_may_be_a_coverage_and_the_cost_joules() {
    let folder = folder(&[("net.csv", PLACES)]);
    let tune = |flags: &str| json(folder.path(), &format!("tune --network net.csv --source s --trials 2e5 {flags}"));
    // Three of five are always reached, and the other two only through the diamond, which 1/k of the windows jam.
    let k = |found: &Value| found["front"][0]["protocol"]["k"].as_u64().unwrap();
    let one_shot = "--range 1.5 --protocol bb:phi=1,repeats=1 --failure-rate 5%";
    assert_eq!(k(&tune(&format!("{one_shot} --coverage 0.6"))), 1);
    assert!((20..=23).contains(&k(&tune(&format!("{one_shot} --coverage 0.8")))));

    let found = tune("--range 2.1 --range 1.5 --protocol flood --failure-rate 5% --cost joules --round 1s --power 3,2");
    assert_eq!((&found["cases"], &found["costs"][0]["worst_case"]), (&2.into(), &"range=1.5".into()));
    let per_station = |figure: &str| found["front"][0][figure]["mean_per_station"].as_f64().unwrap();
    let joules = 3.0 * per_station("energy") + 2.0 * per_station("listening");
    assert!((found["costs"][0]["cost"].as_f64().unwrap() - joules).abs() < 1e-9);
    assert_refused(folder.path(), "tune --network path:n=3 --cost joules", "--round and --power");
}

#[test]
fn without_a_protocol_the_built_in_ones_are_tried_and_a_slip_gets_a_warning() {
    let output =
        command(Path::new("."), "tune --network path:n=4 --failure-rate 0.999 --max-energy 1 --json").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("ask for 0.001"));
    let all: Value = serde_json::from_str(&succeeded(output)).unwrap();
    let one = json(Path::new("."), "tune --network path:n=4 --failure-rate 0.999 --max-energy 1 --protocol bb");
    assert!(all["candidates"].as_u64() > one["candidates"].as_u64());
    assert_eq!(all["costs"][0]["time"], 3);
}

//! Protocols with their own clock, or that listen, against closed forms and published values.

use std::collections::BTreeMap;
use std::path::Path;

use crate::common::*;
use radiocast::{Engine, Execution, Measurement, Network, Rate, Run, Task};
use serde_json::{Value, json};

const TRIALS: u64 = 1_000_000;

fn run(network: &str, channel: &str, protocol: &str) -> Measurement {
    let task = Task::on_channel(Network::load(network).unwrap(), &channel.parse().unwrap(), &protocol.parse().unwrap());
    Run::new(&task.unwrap()).trials(TRIALS).listening(true).execute().unwrap()
}

/// One column of the table that `stations` writes.
fn column(folder: &Path, words: &str, name: &str) -> Vec<f64> {
    stdout(folder, &format!("stations {words} --out stations.csv"));
    let text = std::fs::read_to_string(folder.join("stations.csv")).unwrap();
    let at = text.lines().next().unwrap().split(',').position(|known| known == name).unwrap();
    text.lines().skip(1).map(|row| row.split(',').nth(at).unwrap().parse().unwrap_or(f64::NAN)).collect()
}

/// The values are those of Fehnker and Gao's PRISM models of a 3 x 3 grid, computed with Storm.
#[test]
fn each_station_is_reached_as_often_as_in_the_prism_models() {
    let folder = folder(&[]);
    let rows: Vec<Vec<&str>> =
        include_str!("fixtures/gossip.tsv").lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 17);
    for row in rows {
        let words = format!("--network {} --protocol {} --channel {} --trials {TRIALS}", row[0], row[1], row[2]);
        let unreached = column(folder.path(), &words, "never_reached");
        for (unreached, truth) in unreached[1..].iter().zip(&row[3..]) {
            let reached = Rate::new(TRIALS - *unreached as u64, TRIALS).unwrap().interval(strict());
            assert!((reached.low..=reached.high).contains(&truth.parse().unwrap()), "{words}: {truth}, {reached:?}");
            assert!(reached.high - reached.low < 0.005);
        }
    }
}

#[test]
fn a_flood_waits_uniformly_at_each_hop_and_fails_where_two_meet() {
    let measured = run("path:n=3", "collision", "flood:k=5");
    let times = BTreeMap::from_iter((2..=10u64).map(|time| (time, (5 - time.abs_diff(6)) as f64 / 25.0)));
    assert!(largest_gap(measured.time(), TRIALS, &times) < allowed_gap(TRIALS));
    assert_eq!(measured.termination().min(), Some(2 + 5));
    assert_rate(
        failures(&run("chain:d=4", "collision", "flood:k=6,repeats=2")),
        1.0 - (35.0f64 / 36.0).powi(4),
        0.02,
        "chain",
    );
    // The cascade: each link of a path is tried once.
    assert_rate(failures(&run("path:n=6", "clear:loss=0.1", "flood:k=1")), 1.0 - 0.9f64.powi(5), 0.01, "cascade");
    assert_rate(
        failures(&run("path:n=6", "collision:loss=0.5", "flood:k=3,repeats=3")),
        1.0 - 0.875f64.powi(5),
        0.01,
        "loss",
    );
}

#[test]
fn hops_decide_who_relays() {
    // Of the relays 0 to 4, the first three are sure.
    assert_rate(failures(&run("path:n=6", "collision", "flood:k=2,p=0.7,sure=3")), 1.0 - 0.49, 0.01, "sure");
    assert_eq!(run("path:n=6", "collision", "flood:hops=3,sure=5").missed().unwrap().counts(), [(2, TRIALS)]);
    // The inner stations have two neighbours.
    assert_rate(failures(&run("path:n=4", "collision", "flood:k=2,p=1/degree")), 0.75, 0.01, "degree");
    assert_rate(failures(&run("path:n=5", "collision", "flood:k=2,p=1/hop")), 1.0 - 1.0 / 6.0, 0.01, "hop");
}

#[test]
fn a_copy_suppresses_a_later_transmission() {
    // The first of the two others to transmit silences the second, unless they choose one round.
    let measured = run("complete:n=3", "collision", "flood:k=4,limit=1");
    // The standard error is 0.00015.
    assert!((measured.mean_energy().unwrap() - (2.0 + 0.25) / 3.0).abs() < 0.001);
    // The source sends in round 1 and its neighbour in round 3, just when the source's own second try is due.
    let trickle = run("path:n=2", "collision", "trickle:k=2,repeats=2");
    assert_eq!(
        (trickle.time().max(), trickle.termination().max(), trickle.mean_energy()),
        (Some(2), Some(6), Some(2.0))
    );
    // With k = 4 the source sends in round 2 or 3, and its neighbour 3 or 4 rounds later. That is before the source's
    // second try, in round 6 or 7, in 3 of 4 cases and in 1 of 4.
    let folder = folder(&[]);
    let words = "--network path:n=2 --protocol trickle:k=4,repeats=2 --trials 1e6";
    assert!((column(folder.path(), words, "mean_energy")[0] - 1.5).abs() < 0.003);
}

#[test]
fn trickle_doubles_its_interval() {
    let shown = json(Path::new("."), "protocol trickle:k=5,doublings=2,repeats=4 --n 9");
    let rounds = |phase: &Value| [0, 1].map(|window| phase[window]["rounds"].as_u64().unwrap());
    assert_eq!(Vec::from_iter(shown["phases"].as_array().unwrap().iter().map(rounds)), [[2, 3], [5, 5], [10, 10]]);
    assert_eq!((&shown["lifetime"], &shown["protocol"]["k"]), (&json!(55), &json!(5)));
}

#[test]
fn listening_lasts_until_a_station_is_informed_or_through_a_schedule_with_a_limit() {
    let figures =
        |measured: Measurement| (measured.listening().unwrap().max().unwrap(), measured.mean_listening().unwrap());
    assert_eq!(figures(run("path:n=4", "collision", "flood:k=1")), (3, 1.5));
    // Stations 2 and 3 are never informed, and the schedule of 1 ends after 2 rounds.
    assert_eq!(figures(run("path:n=4", "collision", "flood:k=1,hops=1")), (2, 1.25));
    // Each is informed after 2 more rounds, and listens for one round of its own two.
    assert_eq!(figures(run("path:n=4", "collision", "trickle:k=2,repeats=1")), (7, 4.0));
    // On the window engine. Station i is informed in a uniform round of phase i - 1; the standard error is 0.0012.
    let (most, mean) = figures(run("path:n=4", "collision", "bb:phi=1,k=10,repeats=1"));
    assert!(most == 30 && (mean - (5.5 + 15.5 + 25.5) / 4.0).abs() < 0.007, "{mean}");
    let folder = folder(&[]);
    assert_eq!(
        column(folder.path(), "--network path:n=4 --protocol decay:k=4 --listening", "mean_round")[1..],
        [0.0, 4.0, 8.0]
    );
}

#[test]
fn seconds_and_joules_stand_beside_the_counts() {
    let folder = folder(&[]);
    let task = "--network path:n=4 --protocol trickle:k=2,repeats=1 --trials 2000 --listening";
    let units = "--round 10ms --power 60mW,50mW";
    let found = json(folder.path(), &format!("run {task} {units}"));
    let near = |value: &Value, truth: f64| (value.as_f64().unwrap() - truth).abs() < 1e-12;
    assert!(near(&found["time"]["seconds"]["p99"], 0.06) && near(&found["listening"]["joules"]["max"], 7.0 * 5e-4));
    assert!(near(&found["joules_per_station"]["total"], 6e-4 + 4.0 * 5e-4));
    assert!(stdout(folder.path(), &format!("run {task} {units}")).contains("0.002600 J"));
    assert_eq!(results(json(folder.path(), &format!("sweep {task} {units} --out r"))[0].take()), results(found));
    assert!(stdout(folder.path(), &format!("summary r {units} --csv")).contains("joules_per_station_total"));
    stdout(folder.path(), &format!("plot r {units} --kind tradeoff --out p.svg"));
    let plot = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
    assert!(plot.contains(">seconds<") && plot.contains(">joules<"));
    assert!((column(folder.path(), &format!("{task} {units}"), "mean_joules")[3] - (6e-4 + 7.0 * 5e-4)).abs() < 1e-12);
    assert_eq!(command(folder.path(), &format!("run {task} --power 1W,1W")).output().unwrap().status.code(), Some(2));
}

#[test]
fn every_engine_and_the_example_files_give_the_same_trials() {
    for (name, parameters) in [("flood", "k=5,p=0.8,sure=2,limit=2,repeats=2"), ("trickle", "k=7,doublings=1,hops=4")] {
        let counts = |protocol: &str, engine: Engine| {
            let task = task("disk:n=60,degree=9", protocol);
            let run = Run::new(&task).trials(1500).listening(true).execution(Execution::new().engine(engine));
            let mut found = report(&run.execute().unwrap());
            ["time", "termination", "energy", "missed", "listening", "failed_trials"].map(|key| found[key].take())
        };
        let expected = counts(&format!("{name}:{parameters}"), Engine::Reference);
        for engine in [Engine::Auto, Engine::Round, Engine::Event] {
            assert_eq!(
                counts(&format!("docs/examples/{name}.toml:{parameters}"), engine),
                expected,
                "{name}, {engine:?}"
            );
        }
    }
    let engine = |protocol: &str| {
        report(&measure(Network::load("grid:n=400").unwrap(), protocol, 1))["execution"]["engine"].take()
    };
    assert_eq!(["flood", "flood:k=4096", "decay"].map(engine), ["round", "jump", "bit-parallel"]);
}

#[test]
fn a_table_gives_stations_their_own_settings() {
    let table = "Roles of the motes\nStation;p;k;limit\n1;;1;none\n2;0,5\n";
    let folder = folder(&[
        ("roles.csv", table),
        ("plan.toml", "networks = ['path:n=4']\n[[protocol]]\nname = 'flood'\nk = 9\nsettings = 'roles.csv'"),
    ]);
    let task = "--network path:n=4 --protocol flood:k=9,limit=1,settings=roles.csv --trials 1e6";
    // The standard errors are at most 0.006.
    let rounds = column(folder.path(), task, "mean_round");
    assert!(rounds[1..].iter().zip([4.0, 5.0, 10.0]).all(|(found, truth)| (found - truth).abs() < 0.035), "{rounds:?}");
    assert!((column(folder.path(), task, "never_reached_rate")[3] - 0.5).abs() < 0.003);
    // A row for a station that was left out is no error.
    assert_eq!(json(folder.path(), &format!("run {task} --without 2 --component source"))["failures"], 0);
    let plan = folder.path().join("plan.toml");
    let swept = json(Path::new("."), &format!("sweep {} --out {}", plan.display(), folder.path().join("r").display()));
    assert_eq!(swept[0]["protocol"]["settings"], table);
    assert_refused(folder.path(), &format!("run {task} --histogram roles.csv"), "an input");
}

#[test]
fn formulas_know_the_network() {
    let shown = |words: &str| json(Path::new("."), &format!("run --trials 1 {words}"));
    let found = shown("--network grid:rows=4,cols=5 --protocol decay:k=delta+D,repeats=2*log(n)");
    assert_eq!((&found["protocol"]["k"], &found["protocol"]["repeats"]), (&json!(4 + 7), &json!(9)));
    assert_eq!(shown("--network path:n=20 --protocol trickle:k=max(2,log(n))")["protocol"]["lifetime"], 3 * 5);
    assert_eq!(shown("--network path:n=9 --protocol decay:k=log(delta),delta=64")["protocol"]["k"], 6);
    let roles = |flags: &str| json(Path::new("."), &format!("protocol flood:p=1/degree {flags}"))["classes"].take();
    let network = "--network docs/examples/field.csv --range 30";
    assert_eq!(roles(&format!("{network} --interference 60")), roles(network));
    let links = |spec: &str| shown(&format!("--protocol decay --network {spec}"))["network"]["links"].take();
    assert_eq!(links("gnp:n=2^6,p=2*log(n)/n"), links("gnp:n=64,p=0.1875"));

    let file = "repeats = 2\n[[window]]\nlaw = 'silent'\nrounds = 'D'\n[[window]]\nlaw = 'bins'\ncount = 'log(n)'\nrounds = '2^window'";
    let by_phase = "repeats = 4\n[[window]]\nlaw = 'aloha'\nrounds = 1\nprobability = '1 / (2 + phase + age)'";
    let folder = folder(&[("p.toml", file), ("phase.toml", by_phase)]);
    let found = json(folder.path(), "run --network path:n=8 --protocol p.toml --trials 1");
    assert_eq!(
        (&found["protocol"]["phase_rounds"], &found["execution"]["engine"]),
        (&json!(7 + 1 + 2 + 4), &json!("bit-parallel"))
    );
    let passes =
        |first: u32, from: u32| (0..from).map(|age| 1.0 - 1.0 / f64::from(2 + first + 2 * age)).product::<f64>();
    let truth: f64 = (0..4).map(|age| (passes(0, age) - passes(0, age + 1)) * (1.0 - passes(age + 1, 4))).sum();
    let failed =
        json(folder.path(), "run --network path:n=3 --protocol phase.toml --trials 1e6")["failures"].as_u64().unwrap();
    assert_rate(Rate::new(TRIALS - failed, TRIALS).unwrap(), truth, 0.01, "by phase and age");
}

#[test]
fn bad_input_names_the_station_the_age_or_the_row() {
    let window = "repeats = 3\n[[window]]\nlaw = 'bins'\n";
    let folder = folder(&[
        ("age.toml", &format!("{window}rounds = 4\nwhen = {{ chance = '0.6 * age' }}")),
        ("long.toml", &format!("{window}rounds = '1 + age'")),
        ("phase.toml", &format!("start = 'next-round'\n{window}rounds = '1 + phase'")),
        ("station.csv", "station,k\n1,2\n77,3\n"),
        ("column.csv", "station,limt\n1,2\n"),
        ("value.csv", "station,p\n1,0.5\n3,2\n"),
        ("twice.csv", "station,p\n1,0.5\n1,0.6\n"),
    ]);
    for (protocol, expected) in [
        ("flood:p=degree/3", "station \"4\", of degree 4: p: it must be from 0 to 1, and is 1.33"),
        ("age.toml", "line 5: chance = \"0.6 * age\": it must be from 0 to 1 at age 2, and is 1.2"),
        ("long.toml", "start = \"next-round\""),
        ("phase.toml", "use age"),
        ("flood:limit=age+1", "cannot depend on age"),
        ("flood:limit=0", "at least 1"),
        ("trickle:k=2.5", "whole number"),
        ("trickle:doublings=70,repeats=80", "at age 29 is past the limit"),
        ("flood:settings=station.csv", "station.csv: line 3: unknown station \"77\""),
        ("flood:settings=column.csv", "column.csv: line 1: unknown column \"limt\": did you mean \"limit\"?"),
        ("flood:settings=value.csv", "value.csv: line 3: station \"3\": p: it must be from 0 to 1"),
        ("flood:settings=twice.csv", "line 3: the station \"1\" has a row already"),
        ("decay --engine round", "window engine"),
    ] {
        assert_refused(folder.path(), &format!("run --network grid:n=9 --protocol {protocol}"), expected);
    }
    assert_refused(folder.path(), "rare --network grid:n=9 --protocol trickle", "use run");
    assert_refused(folder.path(), "protocol flood:k=delta --n 9", "--network");
}

#[test]
fn a_trace_shows_copies_and_what_they_suppress() {
    let trace = json(Path::new("."), "trace --network complete:n=3 --protocol flood:k=1e6,limit=1");
    let [_, second, third] = &trace["rounds"].as_array().unwrap()[..] else { panic!("{trace}") };
    assert_eq!(third["senders"], json!([]));
    assert!(second["copies"].as_array().unwrap().iter().any(|copy| copy["station"] == third["suppressed"][0]));
}

#[test]
fn tune_finds_the_shortest_flood_that_meets_a_rate() {
    // A diamond fails once in k.
    let found = json(Path::new("."), "tune --network chain:d=1 --protocol flood:repeats=1 --failure-rate 0.02");
    let k = found["front"][0]["protocol"]["k"].as_u64().unwrap();
    assert!((51..60).contains(&k), "{k}");
}

//! Protocol files and the builder, against the built-in protocols and closed forms.

use std::collections::BTreeMap;
use std::path::Path;

use crate::common::*;
use radiocast::{Measurement, Network, ProtocolBuilder, Rare, Rate, Run, Task, WindowBuilder};
use serde_json::{Value, json};

const TRIALS: u64 = 1_000_000;

fn examples() -> &'static Path {
    Path::new("docs/examples")
}

fn run(network: Network, protocol: ProtocolBuilder) -> Measurement {
    Run::new(&Task::new(network, &protocol.build().unwrap()).unwrap()).trials(TRIALS).execute().unwrap()
}

fn link() -> Network {
    Network::load("path:n=2").unwrap()
}

fn one(window: WindowBuilder) -> ProtocolBuilder {
    ProtocolBuilder::new("test").window(window)
}

#[test]
fn the_examples_give_the_results_of_the_built_in_protocols() {
    let figures = |mut run: Value| {
        let protocol = ["k", "windows", "repeats", "epoch", "phase_rounds"].map(|key| run["protocol"][key].take());
        (protocol, ["failures", "failed_trials", "time", "termination", "energy"].map(|key| run[key].take()))
    };
    for (name, own) in
        [("gd", "c=1.3"), ("bb", "phi=2.5,eps=0.1"), ("bb", "phi=1"), ("decay", "delta=5"), ("green", "eps=0.3")]
    {
        for parameters in ["", own, "k=3,repeats=2", "n=5", "n=100000", "n=1025"] {
            let run = |file: &str| {
                let words =
                    format!("run --network disk:n=64,degree=9 --protocol {name}{file}:{parameters} --trials 2000");
                figures(json(examples(), &words))
            };
            assert_eq!(run(".toml"), run(""), "{name}:{parameters}");
        }
    }
}

#[test]
fn aloha_has_its_closed_form() {
    // Round 0 is sure to inform the m senders and to jam them; then the listener waits for a single.
    let (m, k, repeats) = (5, 11u64, 2u64);
    let chance = |round: u64| 1.0 / (1.0 + round as f64);
    let measured = run(funnel(m as u32), one(WindowBuilder::aloha(k, "1 / (1 + round)")).repeats(repeats));
    let (mut waiting, mut times) = (1.0, BTreeMap::new());
    for round in 0..repeats * k {
        let single = f64::from(m) * chance(round % k) * (1.0 - chance(round % k)).powi(m - 1);
        times.insert(k + round + 1, waiting * single);
        waiting *= 1.0 - single;
    }
    assert!(largest_gap(measured.time(), TRIALS, &times) < allowed_gap(TRIALS));

    let measured = run(link(), one(WindowBuilder::aloha(3, 0.1)).repeats(4));
    assert_rate(failures(&measured), 0.9f64.powi(12), 0.02, "a lone sender");
    // The listener has a schedule of its own if the source was not silent. The standard error is about 0.001.
    assert!((measured.mean_energy().unwrap() - 1.2 * (2.0 - 0.9f64.powi(12)) / 2.0).abs() < 0.006);
}

#[test]
fn flooding_crosses_a_path_and_never_a_diamond() {
    let flood = |network: &str| {
        json(examples(), &format!("run --network {network} --protocol aloha.toml:p=1,repeats=1 --trials 600"))
    };
    assert_eq!(flood("path:n=9")["time"]["histogram"], json!([[8, 600]]));
    assert_eq!(flood("chain:d=1")["failures"], 600);
}

#[test]
fn who_takes_part_has_its_closed_form() {
    let by_chance = one(WindowBuilder::bins(4).by_chance(0.3)).repeats(5);
    assert_rate(failures(&run(link(), by_chance.clone())), 0.7f64.powi(5), 0.02, "by chance");
    let task = Task::new(link(), &by_chance.repeats(60).build().unwrap()).unwrap();
    assert!(
        (Rare::new(&task).effort(0.2).execute().unwrap().failure_rate().estimate / 0.7f64.powi(60) - 1.0).abs() < 0.1
    );

    assert_rate(
        failures(&run(funnel(2), one(WindowBuilder::bins(4).in_first_phase()).repeats(5))),
        0.25,
        0.02,
        "first",
    );
    // The source sends in phase 2, and the two senders in phases 5 and 8.
    let at_index = run(funnel(2), one(WindowBuilder::bins(4).at_index(2)).epoch(3).repeats(6));
    assert_rate(failures(&at_index), 1.0 / 16.0, 0.04, "at an index");
    assert_rate(Rate::new(at_index.time().above(6 * 4), TRIALS).unwrap(), 3.0 / 16.0, 0.02, "the second try");
    assert_eq!((at_index.time().min(), at_index.time().max()), (Some(5 * 4 + 1), Some(9 * 4 - 1)));
}

#[test]
fn the_command_shows_what_a_protocol_compiles_to() {
    let show = |spec: &str| json(examples(), &format!("protocol {spec} --n 1024"));
    // Of 22 phases, from index 3 on, six begin an epoch and seven epochs are touched: 1 + 6 + 7 × 2.
    assert_eq!((&show("gd")["most_energy"], &show("gd")["lifetime"]), (&json!(21), &json!(22 * 3 * 241)));
    assert_eq!(show("gd.toml")["windows"], show("gd")["windows"]);
    for (spec, most) in [("bb", 5), ("decay", 400), ("green", 40), ("shots:w=3/4", 2), ("independent-decay.toml", 220)]
    {
        assert_eq!(show(spec)["most_energy"], most, "{spec}");
    }
    assert!(stdout(examples(), "protocol bb --n 1024").contains("in one of them, passing each with chance 0.0625"));
}

#[test]
fn a_plan_sweeps_the_parameters_of_a_file_beside_it() {
    let folder = folder(&[
        ("My.toml", "repeats = 2\n[parameters]\nwidth = 2\n[[window]]\nlaw = 'bins'\nrounds = 'width'"),
        ("plan.toml", "networks = ['chain:d=1']\ntrials = 1000\n[[protocol]]\nfile = 'My.toml'\nwidth = [3, 5]"),
    ]);
    let (plan, out) = (folder.path().join("plan.toml"), folder.path().join("r"));
    let summary = json(examples(), &format!("sweep {} --out {}", plan.display(), out.display()));
    let built_in = json(examples(), "run --network chain:d=1 --protocol bb:phi=1,k=5,repeats=2 --trials 1000");
    assert_eq!((&summary[1]["time"], &summary[0]["protocol"]["k"]), (&built_in["time"], &json!(3)));
    stdout(folder.path(), "plot r --kind failure --x width --out plot.svg");
}

#[test]
fn a_parameter_is_never_mistaken_for_another_column() {
    let file =
        "repeats = 3\n[parameters]\np = 0.3\ntrials = 2\n[[window]]\nlaw = 'aloha'\nrounds = 1\nprobability = 'p'";
    let folder = folder(&[("p.toml", file)]);
    let summary =
        json(folder.path(), "sweep --network gnp:n=10,p=0.9 --protocol p.toml --protocol decay --trials 100 --out r");
    assert_eq!(summary[1]["warnings"], json!(["no formula uses the parameter trials"]));
    assert_eq!(json(folder.path(), "summary r --where p=0.9"), summary);
    assert_eq!(json(folder.path(), "summary r --where protocol.p=0.3")[0], summary[1]);
    let table = stdout(folder.path(), "summary r --csv");
    assert_eq!(table.lines().next().unwrap().split(',').filter(|&name| name == "trials").count(), 1);
}

#[test]
fn an_error_gives_the_line_and_the_cause() {
    let window = "repeats = 2\n[[window]]\nlaw = 'bins'\nrounds = 4\n";
    for (file, expected) in [
        ("repeats = 2\n[[window]\n".to_owned(), "line 2: this is not TOML"),
        ("version = 2\nnew = 1".to_owned(), "upgrade radiocast"),
        ("repeats = 2".to_owned(), "at least one window"),
        (window.replace("repeats = 2", ""), "needs a line such as repeats"),
        (window.replace("bins", "bin"), "line 3: law"),
        (window.replace("bins", "aloha"), "line 2: this window needs the key probability"),
        (window.replace('4', "'n / 3'"), "must be a whole number"),
        (window.replace('4', "'2 * m'"), "line 4: rounds"),
        (window.replace('4', "1e10"), "past the limit"),
        (format!("{window}round = 3"), "line 5: unknown key"),
        (format!("{window}epoch = 3"), "line 5: epoch goes above"),
        (format!("{window}probability = 0.5"), "line 5: only aloha"),
        (format!("{window}when = {{ index = 1 }}"), "below the epoch"),
        (format!("{window}when = {{ chance = 1.5 }}"), "from 0 to 1"),
        (format!("{window}when = {{ chance = 1, index = 0 }}"), "line 5: when is"),
        (format!("{window}one_of = 2"), "needs the key go_on"),
        (format!("{window}[parameters]\na = 'b'\nb = 1"), "line 6: a"),
        (format!("{window}[parameters]\nn = 3"), "the name n is taken"),
        (format!("{window}probability = 'round / 2'").replace("bins", "aloha"), "from 0 to 1 in round 3"),
    ] {
        assert_refused(folder(&[("p.toml", &file)]).path(), "protocol p.toml --n 100", expected);
    }
    assert_refused(examples(), "protocol gd.toml:phi=2 --n 100", "unknown parameter");
    assert_refused(examples(), "protocol missing.toml --n 100", "missing.toml");
}

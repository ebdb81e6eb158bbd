//! The exact solver and splitting, against closed forms and against rates from an independent solver.

use std::path::Path;

use crate::common::*;
use radiocast::{Control, Execution, Guarantee, Interval, Network, Rare, RareMethod, Run, Simd, Task};
use serde_json::{Value, json};

/// One diamond under `gd` with epochs of 3: x and y are active from phase 1, and must jam every window that they use.
fn gd_on_a_diamond(k: u32, repeats: u32) -> f64 {
    let (bins, green) = (1.0 / f64::from(k), 1.0 / 3.0 + 2.0 / 3.0 * 0.25f64.powi(k as i32 - 1));
    let epoch = |start: u32| {
        let active = (start..start + 3).filter(|phase| (1..=repeats).contains(phase)).count() as f64;
        // Both draw an index outside their schedule, or both the same one inside.
        bins * ((3.0 - active).powi(2) + active * green) / 9.0
    };
    (0..=repeats).step_by(3).map(epoch).product()
}

/// P(time > T) for `decay` with k = 2 on d diamonds, with T at the end of a phase. Each diamond takes a phase, and
/// then one more for each jam, which has probability 1/2.
fn chain_tail(d: usize, repeats: i32, spare_phases: usize) -> f64 {
    let mut by_jams = vec![1.0];
    for _ in 0..d {
        let ways = |total: usize| {
            (0..repeats)
                .filter_map(|own| Some(by_jams.get(total.checked_sub(own as usize)?)? * 0.5f64.powi(own + 1)))
                .sum()
        };
        by_jams = (0..by_jams.len() + repeats as usize).map(ways).collect();
    }
    let failure = -(d as f64 * (-(0.5f64.powi(repeats))).ln_1p()).exp_m1();
    failure + by_jams[spare_phases + 1..].iter().sum::<f64>()
}

/// Small networks whose weak spot needs a rare history, with rates from another program: the protocol, the rate and
/// the links.
fn hidden() -> impl Iterator<Item = (&'static str, f64, Vec<(u32, u32)>)> {
    include_str!("fixtures/hidden.tsv").lines().skip(1).map(|row| {
        let [protocol, rate, links] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let ends = links.split(' ').map(|link| link.split_once('-').unwrap());
        (protocol, rate.parse().unwrap(), ends.map(|(a, b)| (a.parse().unwrap(), b.parse().unwrap())).collect())
    })
}

fn task_on(links: Vec<(u32, u32)>, protocol: &str) -> Task {
    Task::new(Network::from_links(links).unwrap(), &protocol.parse().unwrap()).unwrap()
}

fn splitting(task: &Task, effort: f64) -> Rare<'_> {
    Rare::new(task).method(RareMethod::Splitting).effort(effort).confidence(strict())
}

#[track_caller]
fn assert_exact(found: Interval, truth: f64) {
    let is_close = |value: f64| (value / truth - 1.0).abs() < 1e-6;
    assert!(is_close(found.low) && is_close(found.estimate) && is_close(found.high), "{truth:e}: {found:?}");
}

#[track_caller]
fn assert_found(found: Interval, truth: f64, factor: f64) {
    assert!(found.low <= truth && truth <= found.high, "{truth:e} is outside {found:?}");
    assert!(truth / factor < found.estimate && found.estimate < truth * factor, "{truth:e}: {found:?}");
}

#[test]
fn both_methods_give_the_closed_forms() {
    for (network, protocol, truth) in [
        ("chain:d=341", "bb:phi=2,repeats=1", 0.32395110519),
        ("chain:d=341", "bb:phi=2", 6.78170331244e-13),
        ("chain:d=341", "decay", 9.77978401321e-8),
        ("chain:d=341", "green:k=3,repeats=10", 0.018578605918),
        ("chain:d=1", "gd:n=200,k=5,repeats=7", gd_on_a_diamond(5, 7)),
        ("chain:d=1", "bb:phi=1,k=4e9,repeats=20", 4e9f64.powi(-20)),
    ] {
        let task = task(network, protocol);
        assert_exact(Rare::new(&task).method(RareMethod::Exact).execute().unwrap().failure_rate(), truth);
        assert_found(splitting(&task, 0.5).execute().unwrap().failure_rate(), truth * (1.0 - 1e-10), 1.2);
    }
}

#[test]
fn a_chain_of_ten_thousand_diamonds_is_solved() {
    let task = task("chain:d=10000", "bb:phi=1,k=100,repeats=5");
    let found = Rare::new(&task).execute().unwrap();
    assert_exact(found.failure_rate(), -(1e4 * (-1e-10f64).ln_1p()).exp_m1());
    assert_eq!((found.guarantee(), found.standard_error(), found.stations().len()), (Guarantee::Exact, None, 10_000));
}

#[test]
fn hidden_weak_spots_are_solved_and_found() {
    let first_fault = (task("disk:n=16,degree=5,seed=200", "bb:phi=2"), 3.042548e-20);
    for (task, truth) in hidden().map(|(protocol, truth, links)| (task_on(links, protocol), truth)).chain([first_fault])
    {
        assert_exact(Rare::new(&task).method(RareMethod::Exact).execute().unwrap().failure_rate(), truth);
        assert_found(splitting(&task, 0.3).execute().unwrap().failure_rate(), truth, 1.5);
    }
}

#[test]
fn a_large_safe_section_does_not_drown_a_hidden_weak_spot() {
    for (protocol, truth, mut links) in hidden().filter(|(protocol, ..)| protocol.starts_with("bb:phi=1")) {
        // Twenty layers of thirty behind station 1. So many senders make no single with a chance below 1e-15.
        let layer = |depth: u32| if depth == 0 { 1..2 } else { 100 * depth..100 * depth + 30 };
        links.extend((0..20).flat_map(|depth| layer(depth).flat_map(move |a| layer(depth + 1).map(move |b| (a, b)))));
        assert_found(splitting(&task_on(links, protocol), 0.5).execute().unwrap().failure_rate(), truth, 1.5);
    }
}

/// A mean more than 4.5 standard errors off has a chance of 1e-5. That error is below 1%, so a bias of a few per cent
/// would show.
#[test]
fn over_a_hundred_seeds_the_estimates_have_no_bias() {
    for (network, protocol, tail) in [
        ("grid:rows=3,cols=4", "bb:phi=1,k=40,repeats=4", None),
        ("disk:n=12,degree=5,seed=3", "gd:k=30,repeats=5", None),
        ("grid:rows=3,cols=4", "decay:k=3,repeats=15", None),
        ("grid:rows=3,cols=4", "bb:phi=1,k=20,repeats=9", Some(170)),
    ] {
        let task = task(network, protocol);
        let rate = |rare: Rare| match tail {
            Some(time) => rare.tail(time).execute().unwrap().tail().unwrap().estimate,
            None => rare.execute().unwrap().failure_rate().estimate,
        };
        let truth = rate(Rare::new(&task).method(RareMethod::Exact));
        let ratios: Vec<f64> = (0..100).map(|seed| rate(splitting(&task, 0.04).seed(seed)) / truth).collect();
        let mean = ratios.iter().sum::<f64>() / 100.0;
        let error = (ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / 99.0 / 100.0).sqrt();
        assert!((mean - 1.0).abs() < 4.5 * error && error < 0.01, "{truth}: {mean} ± {error}");
    }
}

#[test]
fn a_tail_that_is_a_sum_of_many_delays_is_solved_and_found() {
    let (task, truth) = (task("chain:d=30", "decay:k=2,repeats=60"), chain_tail(30, 60, 110));
    let time = 2 * (60 + 110);
    assert!(truth < 1e-11);
    assert_exact(Rare::new(&task).method(RareMethod::Exact).tail(time).execute().unwrap().tail().unwrap(), truth);
    let tail = splitting(&task, 2.0).tail(time).execute().unwrap().tail().unwrap();
    assert_found(tail, truth, 1.5);
    assert!(tail.high < 1e-9, "{tail:?}");
}

#[test]
fn on_networks_too_wide_for_the_solver_the_bounds_are_those_of_plain_trials() {
    for (network, protocol) in [("grid:n=400", "gd:k=4,repeats=6"), ("disk:n=200,degree=12", "bb:phi=1,k=5,repeats=3")]
    {
        let task = task(network, protocol);
        let plain = Run::new(&task).trials(1_000_000).energy(false).execute().unwrap().failure_rate(strict());
        let found = Rare::new(&task).effort(1.5).confidence(strict()).execute().unwrap();
        let rate = found.failure_rate();
        assert!(plain.low <= rate.high && rate.low <= plain.high, "{protocol}: {plain:?}, {rate:?}");
        assert!(plain.high < 2.0 * plain.low && rate.high < 4.0 * rate.low, "{protocol}: {plain:?}, {rate:?}");
        assert_eq!(found.guarantee(), Guarantee::Confidence);
    }
}

#[test]
fn the_solver_says_where_the_message_stops() {
    // Two senders jam station 3 in a phase with probability 1/10, and three jam station 7 with 1/100.
    let links = vec![(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (3, 5), (3, 6), (4, 7), (5, 7), (6, 7)];
    let found = Rare::new(&task_on(links, "bb:phi=1,k=10,repeats=1")).execute().unwrap();
    let [(first, larger), (second, smaller)] = found.stations() else { panic!("{found}") };
    assert_eq!((first.as_str(), second.as_str()), ("3", "7"));
    assert!((larger / smaller - 0.1 / (0.9 * 0.01)).abs() < 1e-9);
}

#[test]
fn a_solver_that_is_short_of_memory_gives_a_true_bracket() {
    let task = task("grid:rows=4,cols=6", "decay");
    let solve = |execution| Rare::new(&task).method(RareMethod::Exact).execution(execution).execute().unwrap();
    let (truth, cut) = (solve(Execution::new()), solve(Execution::new().memory(300_000)));
    assert_eq!((truth.guarantee(), cut.guarantee()), (Guarantee::Exact, Guarantee::Certain));
    assert!(cut.failure_rate().low < truth.failure_rate().low && truth.failure_rate().high < cut.failure_rate().high);
}

#[test]
fn a_fixed_effort_gives_one_result_on_any_threads_and_instruction_set() {
    let rare = |flags: &str| {
        let words = format!("rare --network grid:n=100 --protocol gd --effort 0.1 --tail 12000 {flags}");
        results(json(Path::new("."), &words))
    };
    let expected = rare("--threads 1");
    Simd::available().into_iter().for_each(|simd| assert_eq!(rare(&format!("--threads 3 --simd {simd}")), expected));
    assert_ne!(rare("--seed 1")["failure_rate"], expected["failure_rate"]);
    assert_eq!(expected["failure_rate"]["method"], "both");
    // Only the far corner has nobody behind it.
    assert!(expected["stations"][0]["station"] == "99" && expected["stations"][0]["share"].as_f64() > Some(0.99));
}

#[test]
fn with_no_work_done_nothing_is_claimed() {
    let (task, control) = (task("grid:n=100", "bb"), Control::new());
    control.stop();
    for method in [RareMethod::Auto, RareMethod::Exact, RareMethod::Splitting] {
        let rare = Rare::new(&task).method(method).tail(100_000).execution(Execution::new().control(&control));
        let found = rare.execute().unwrap();
        for rate in [found.failure_rate(), found.tail().unwrap()] {
            assert_eq!((rate.low, rate.high), (0.0, 1.0));
        }
        assert!(found.is_partial() && !found.is_resolved() && found.to_string().contains("nothing is proved"));
    }
}

#[test]
fn what_is_impossible_is_proved_so_and_bad_requests_are_refused() {
    let here = Path::new(".");
    for network in ["path:n=20", "path:n=1", "complete:n=30"] {
        let found = json(here, &format!("rare --network {network} --protocol bb:phi=1 --seconds 0.1 --tail 1e6"));
        assert_eq!(
            (&found["failure_rate"]["high"], &found["failure_rate"]["guarantee"]),
            (&json!(0.0), &json!("exact"))
        );
        assert!(found["tail"]["high"].as_f64().is_some_and(|high| high < 1e-280));
    }
    // A rate that underflows is not called impossible.
    let words = "rare --network chain:d=1 --protocol bb:phi=1,k=4e9,repeats=40";
    assert!(stdout(here, words).contains("failure rate at most 1.01e-300 (proved)"));
    assert_refused(here, "rare --network chain:d=1 --protocol shots:w=2/2", "has no phases");
    assert_refused(here, "rare --network chain:d=1 --protocol gd --seconds 0", "above 0");
}

#[test]
fn a_sweep_holds_the_rates_and_shows_their_kinds() {
    let folder = folder(&[]);
    let protocols = "--protocol bb:phi=1,k=4,repeats=3 --protocol bb:phi=1,k=400,repeats=3";
    let words = format!("sweep --network chain:d=1 --network pairs:h=40 {protocols} --rare 0.1 --out r");
    let summary = json(folder.path(), &words);
    let alone = json(folder.path(), "rare --network pairs:h=40 --protocol bb:phi=1,k=400,repeats=3 --effort 0.1");
    assert_eq!((&summary[0]["rare"], &summary[3]["rare"]["failure_rate"]), (&Value::Null, &alone["failure_rate"]));
    let before = std::fs::read(folder.path().join("r")).unwrap();
    assert_eq!(json(folder.path(), &words), summary);
    assert_eq!(std::fs::read(folder.path().join("r")).unwrap(), before);
    stdout(folder.path(), "merge r r --out merged");
    assert_eq!(json(folder.path(), "summary merged"), summary);
    let table = stdout(folder.path(), "summary merged");
    assert!(table.contains("1.5625e-8 (exact)") && table.contains("to 6.25e-7 (95%)"), "{table}");
    stdout(folder.path(), "plot merged --kind failure --x k --out plot.svg");
    let plot = std::fs::read_to_string(folder.path().join("plot.svg")).unwrap();
    assert!(plot.contains(">exact<") && plot.contains("bounds proved at 95%") && !plot.contains("upper bound"));
}

#[test]
fn a_sweep_gives_each_task_one_rate_on_any_threads() {
    let folder = folder(&[]);
    let protocols =
        "--protocol bb:phi=1,k=300,repeats=3 --protocol bb:phi=1,k=400,repeats=3 --protocol decay:repeats=30";
    let rates = |threads: u32| {
        let words = format!("--rare 0.02 --trials 512 --threads {threads} --out r{threads}");
        stdout(folder.path(), &format!("sweep --network grid:n=9 --network pairs:h=9 {protocols} {words}"));
        let file = std::fs::read_to_string(folder.path().join(format!("r{threads}"))).unwrap();
        let mut rates: Vec<String> = file.lines().filter(|line| line.contains("\"rare\"")).map(String::from).collect();
        rates.sort();
        rates
    };
    assert_eq!(rates(1).len(), 6);
    assert_eq!(rates(3), rates(1));
}

#[test]
fn an_estimate_of_the_first_release_is_marked_until_a_sweep_replaces_it() {
    let folder = folder(&[("r", include_str!("fixtures/results-v1.jsonl"))]);
    stdout(folder.path(), "merge r --out merged");
    assert!(stdout(folder.path(), "summary merged").contains("~7.93e-6 (no guaranteed bound)"));
    stdout(folder.path(), "plot merged --kind failure --where k=50 --out plot.svg");
    assert!(std::fs::read_to_string(folder.path().join("plot.svg")).unwrap().contains("no guaranteed bound"));
    let sweep = "sweep --network chain:d=1 --protocol bb:phi=1,k=50,repeats=3 --trials 100 --out merged";
    let table = stdout(folder.path(), sweep);
    assert!(table.contains("8.0000e-6 (exact)") && !table.contains("no guaranteed bound"), "{table}");
}

fn rate_of(folder: &Path, words: &str) -> Value {
    json(folder, &format!("rare {words}"))["failure_rate"].take()
}

#[track_caller]
fn assert_exactly(rate: &Value, truth: f64) {
    let [low, high] = ["low", "high"].map(|end| rate[end].as_f64().unwrap());
    assert!(rate["guarantee"] == "exact" && low <= truth && truth <= high, "{rate} lacks {truth:e}");
}

#[test]
fn a_loss_too_small_to_take_from_1_is_kept() {
    let folder = folder(&[("two.csv", "station,x,y\na,0,0\nb,1,0\n")]);
    let once = "--protocol bb:phi=1,k=1,repeats=1";
    for loss in [1e-9, 1e-17, 1e-120] {
        for rule in ["collision:", "collision:lost=silence,", "clear:"] {
            assert_exactly(
                &rate_of(folder.path(), &format!("--network path:n=2 {once} --channel {rule}loss={loss:e}")),
                loss,
            );
        }
        // Each of three links in a row must lose both its packets.
        let words = format!("--network path:n=4 --protocol bb:phi=1,k=1,repeats=2 --channel collision:loss={loss:e}");
        assert_exactly(&rate_of(folder.path(), &words), 3.0 * loss * loss);
        let sampled = rate_of(folder.path(), &format!("{words} --method splitting --effort 0.05"));
        assert!((sampled["estimate"].as_f64().unwrap() / (3.0 * loss * loss) - 1.0).abs() < 0.01, "{sampled}");
    }
    // The link is 30 dB above the edge of the range. These are the normal tails beyond 6, 10 and 15 deviations.
    for (fading, tail) in [(5, 9.865876450376946e-10), (3, 7.619853024160526e-24), (2, 3.670966199312751e-51)] {
        let faded = format!("--network two.csv --range 10 --fading {fading} {once}");
        assert_exactly(&rate_of(folder.path(), &faded), tail);
        let swept = json(folder.path(), &format!("sweep {faded} --trials 10 --rare 0.01 --out r"));
        assert_exactly(&swept[0]["rare"]["failure_rate"], tail);
        let options = radiocast::NetworkOptions::new().range(10.0).fading(fading.into());
        let packed = options.load(folder.path().join("two.csv")).unwrap().pack();
        let task = Task::new(Network::unpack(&packed).unwrap(), &"bb:phi=1,k=1,repeats=1".parse().unwrap()).unwrap();
        assert_exact(Rare::new(&task).execute().unwrap().failure_rate(), tail);
    }
    assert!(
        rate_of(folder.path(), &format!("--network two.csv --range 10 --fading 0.01 {once}"))["high"].as_f64()
            > Some(0.0)
    );
    let tuned = json(
        folder.path(),
        "tune --network path:n=2 --protocol bb:phi=1,k=1 --channel collision:loss=1e-17 --failure-rate 1e-20",
    );
    assert_eq!(tuned["front"][0]["protocol"]["repeats"], 2);
}

/// A sender transmits twice, unless all 199 of its coins show 0.
#[test]
fn the_coins_of_green_are_followed_as_far_as_a_loss_needs() {
    let rate =
        rate_of(Path::new("."), "--network path:n=2 --protocol green:k=200,repeats=1 --channel collision:loss=1e-25");
    assert_exactly(&rate, 1e-25 * (1e-25 + 0.5f64.powi(199)));
}

#[test]
fn a_stored_zero_that_came_from_rounding_loses_its_guarantee() {
    let stored = std::fs::read_to_string("tests/fixtures/second-release/cancelled.jsonl").unwrap();
    let folder = folder(&[("r", &stored)]);
    assert_eq!(json(folder.path(), "summary r")[0]["rare"]["failure_rate"]["guarantee"], "none");
    let words = "sweep --network path:n=2 --protocol bb:phi=1,k=1,repeats=1 --channel collision:loss=1e-17 --trials 100 --out r";
    assert_exactly(&json(folder.path(), words)[0]["rare"]["failure_rate"], 1e-17);
}

#[test]
fn on_uneven_links_the_upper_bound_falls_with_the_repeats() {
    // A grid whose arcs deliver from 5% to 95%.
    let arcs = (0..36u32).flat_map(|a| [(a, a + 1), (a, a + 6)]).filter(|&(a, b)| b < 36 && (b - a == 6 || b % 6 != 0));
    let row = |(a, b): (u32, u32)| format!("{a},{b},{}\n", f64::from(1 + (7 * a + 11 * b) % 19) / 20.0);
    let rows: String = arcs.flat_map(|(a, b)| [(a, b), (b, a)]).map(row).collect();
    let folder = folder(&[("links.csv", &format!("from,to,pdr\n{rows}"))]);
    let high = |repeats: u32| {
        let words = format!("--network links.csv --delivery pdr --protocol bb:phi=1,k=16,repeats={repeats}");
        rate_of(folder.path(), &format!("{words} --method splitting --effort 1"))["high"].as_f64().unwrap()
    };
    let highs = [16, 32, 48].map(high);
    // The plain trials of this effort bound all three alike, near 1e-5.
    assert!(highs[1] < highs[0] / 10.0 && highs[2] < highs[1] / 10.0, "{highs:?}");
}

#[test]
fn a_sweep_replaces_a_bound_whose_confidence_is_too_low() {
    let folder = folder(&[]);
    let sweep = |flags: &str| {
        let words = format!("sweep --network grid:n=100 --protocol decay --trials 100 {flags} --out r");
        json(folder.path(), &words)[0]["rare"].take()
    };
    let first = sweep("--rare 0.2");
    assert_eq!((&first["confidence"], &first["failure_rate"]["guarantee"]), (&json!(0.95), &json!("confidence")));
    assert!(stdout(folder.path(), "summary r --confidence 0.999").contains("stored at a lower confidence"));
    let surer = sweep("--rare 0.1 --confidence 0.999");
    assert_eq!((&surer["confidence"], &surer["effort"]), (&json!(0.999), &json!(0.1)));
    assert_eq!(sweep("--rare 0.1 --confidence 0.9"), surer);
    assert_eq!(sweep("--rare 0.3")["effort"], 0.3);
}

#[test]
fn the_solver_says_what_stopped_it() {
    for (flags, obstacle, advice) in [
        ("binomial:n=32", "width", "whatever its budget"),
        ("grid:n=36 --effort 0.001", "budget", "a larger budget"),
        ("grid:n=49 --threads 1 --memory 300KB", "memory", "ran out of memory"),
    ] {
        let words = format!("rare --protocol decay --method exact --network {flags}");
        assert_eq!(json(Path::new("."), &words)["obstacle"], obstacle);
        assert!(stdout(Path::new("."), &words).contains(advice));
    }
}

#[test]
fn an_exact_rate_gives_the_verdict_that_the_trials_cannot() {
    let folder = crate::common::folder(&[]);
    let words = "sweep --network chain:d=1 --protocol bb:phi=1,k=100,repeats=4 --trials 100 --rare 1 --out r.jsonl";
    crate::common::stdout(folder.path(), words);
    let verdict = |rate: &str| {
        crate::common::stdout(folder.path(), &format!("summary r.jsonl --show verdict --threshold {rate}"))
    };
    assert!(verdict("2e-8").contains("below 2e-8, by rare") && verdict("5e-9").contains("above 5e-9, by rare"));
    let words = "tune --network chain:d=1 --protocol bb --protocol flood --failure-rate 1e-6 --trials 1e5";
    crate::common::assert_refused(folder.path(), words, "rare has no bounds for flood, so this target needs --trials");
}

/// The grid is large enough for the window engine to play the way to the held stations.
#[test]
fn a_large_network_s_bounds_hold_the_rate_of_plain_trials_and_lie_close_to_it() {
    let task = crate::common::task("grid:n=3600", "bb:phi=1,k=8,repeats=4");
    let plain = radiocast::Run::new(&task)
        .trials(40_000)
        .energy(false)
        .execute()
        .unwrap()
        .failure_rate(crate::common::strict());
    let rare = radiocast::Rare::new(&task).method(radiocast::RareMethod::Splitting).effort(1.5);
    let found = rare.execute().unwrap().failure_rate();
    assert!(
        found.low <= plain.high && plain.low <= found.high && found.high < 2.0 * plain.estimate,
        "{found:?}, {plain:?}"
    );
}

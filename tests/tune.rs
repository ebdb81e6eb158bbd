//! The search, on networks whose failure rate is known exactly.

use std::path::Path;

use crate::common::*;
use serde_json::Value;

fn tune(flags: &str) -> Value {
    json(Path::new("docs/examples"), &format!("tune {flags}"))
}

fn whole(run: &Value, pointer: &str) -> u64 {
    run.pointer(pointer).unwrap().as_u64().unwrap()
}

/// The search aims 6% below the target and measures to 2%, so a k that is 15% too large is four standard errors off.
#[test]
fn on_the_chain_each_entry_meets_the_target_with_nearly_the_least_k() {
    let (diamonds, target) = (12, 0.004);
    let failure = |k: u64, repeats: u64| 1.0 - (1.0 - (k as f64).powi(-(repeats as i32))).powi(diamonds);
    let found = tune(&format!("--network chain:d={diamonds} --protocol bb --failure-rate {target}"));
    let front = found["front"].as_array().unwrap();
    for entry in front {
        let (k, repeats) = (whole(entry, "/protocol/k"), whole(entry, "/protocol/repeats"));
        let least = (1..).find(|&k| failure(k, repeats) <= target).unwrap();
        assert!(
            whole(entry, "/protocol/windows") == 1 && least <= k && k as f64 <= 1.15 * least as f64,
            "{k}, {repeats}"
        );
        assert!(entry["failure_rate"]["high"].as_f64() <= Some(target));
    }
    // With these repeats the least k falls: 2,995, 55, 15, 8, 5, 4, 3 and 2.
    assert_eq!(front.iter().map(|entry| whole(entry, "/energy/p99")).collect::<Vec<_>>()[..6], [1, 2, 3, 4, 5, 6]);
    assert!(front.windows(2).all(|pair| whole(&pair[0], "/time/p99") > whole(&pair[1], "/time/p99")));

    let (spec, trials) = (front[2]["protocol"]["spec"].as_str().unwrap(), &front[2]["trials"]);
    let again = json(Path::new("."), &format!("run --network chain:d={diamonds} --protocol {spec} --trials {trials}"));
    assert_eq!(results(again), results(front[2].clone()));
    assert_eq!(found["defaults"]["protocol"]["spec"], "bb");
}

#[test]
fn limits_narrow_the_front_and_given_parameters_stay() {
    let front = tune("--network chain:d=4 --protocol bb:phi=1 --max-energy 3 --max-time 200")["front"].take();
    let energies: Vec<u64> = front.as_array().unwrap().iter().map(|entry| whole(entry, "/energy/max")).collect();
    assert_eq!(energies, [2, 3]);
    // With 4 rounds, three repeats fail 6.1% of the time and two 23%; the target is 1/13.
    let front = tune("--network chain:d=4 --protocol bb:phi=1,k=4")["front"].take();
    assert_eq!(front[0]["protocol"]["spec"], "bb:phi=1,k=4,repeats=3");
}

#[test]
fn if_nothing_meets_the_target_the_nearest_is_shown() {
    // Two senders jam a Decay window at least a third of the time, however long it is.
    let flags = "--network chain:d=1 --protocol decay:repeats=2 --failure-rate 0.01";
    let found = tune(flags);
    assert!(found["front"].as_array().unwrap().is_empty());
    assert!(found["nearest"]["failure_rate"]["estimate"].as_f64().is_some_and(|rate| 0.1 < rate && rate < 0.15));
    assert!(stdout(Path::new("."), &format!("tune {flags}")).contains("no setting was found"));
}

#[test]
fn a_target_beyond_plain_trials_is_met_by_guaranteed_bounds() {
    let found = tune("--network chain:d=3 --protocol bb:phi=1 --failure-rate 1e-9 --max-energy 5");
    let front = found["front"].as_array().unwrap();
    assert!(front.len() >= 4);
    for entry in front {
        let [k, repeats] = ["k", "repeats"].map(|key| entry["protocol"][key].as_f64().unwrap());
        // Each of three diamonds is jammed in a phase with probability 1/k.
        let least_k = 3e9f64.powf(1.0 / repeats);
        assert!(least_k <= k && k < 1.03 * least_k + 1.0, "k = {k} for {repeats} repeats");
        assert!(entry["rare"]["failure_rate"]["high"].as_f64().is_some_and(|high| high <= 1e-9));
    }
}

#[test]
fn the_parameters_of_a_file_are_searched() {
    // On a path nobody collides, so flooding is best.
    let front = tune("--network path:n=6 --protocol aloha.toml")["front"].take();
    assert_eq!(front[0]["protocol"]["spec"], "aloha.toml:p=1,k=1,repeats=1");
    let front = tune("--network path:n=6 --protocol aloha.toml --vary p=0.3,0.99")["front"].take();
    assert_eq!(front[0]["protocol"]["spec"], "aloha.toml:p=0.99,k=1,repeats=1");
}

#[test]
fn a_file_that_allows_only_some_k_is_searched_over_those() {
    let file = "repeats = 1\n[parameters]\nk = 9\np = 0.25\n[[window]]\nlaw = 'bins'\nrounds = 'k / 3'\nwhen = { chance = 'p' }";
    let words = "tune --network chain:d=1 --protocol p.toml --failure-rate 0.16 --vary p=0.25,1";
    assert_eq!(
        json(folder(&[("p.toml", file)]).path(), words)["front"][0]["protocol"]["spec"],
        "p.toml:p=1,k=21,repeats=1"
    );
}

#[test]
fn a_seed_gives_one_front_on_any_threads_and_it_can_be_drawn() {
    let folder = folder(&[]);
    let front = |threads: u32| {
        let words = format!("tune --network grid:n=16 --protocol gd --threads {threads} --plot front.svg");
        json(folder.path(), &words)["front"].as_array().unwrap().iter().cloned().map(results).collect::<Vec<_>>()
    };
    assert!(!front(1).is_empty() && front(1) == front(3));
    assert!(std::fs::read_to_string(folder.path().join("front.svg")).unwrap().contains("gd as given"));
}

#[test]
fn what_cannot_be_searched_is_refused() {
    for (flags, expected) in [
        ("bb --trials 100", "raise --trials"),
        ("bb --effort 0", "above 0"),
        ("bb --failure-rate 9/n", "below 1"),
        ("bb --quantile 1", "from 0.5"),
        ("bb --vary psi=1", "unknown parameter"),
        ("bb --vary phi=0.5", "at least 1"),
        ("bb:phi=1 --vary phi=2", "not be given"),
        ("shots:w=2/2", "has neither"),
    ] {
        assert_refused(Path::new("."), &format!("tune --network chain:d=2 --protocol {flags}"), expected);
    }
}

/// Two senders under `decay` jam each other in a window of k rounds with this chance.
fn jam(k: u64) -> f64 {
    1.0 / 3.0 + 2.0 / 3.0 * 0.25f64.powi(k as i32 - 1)
}

#[test]
fn the_search_goes_as_far_as_the_target_needs() {
    let found = tune("--network chain:d=3 --protocol decay --failure-rate 1e-9");
    let settings = |entry: &Value| (whole(entry, "/protocol/k"), whole(entry, "/protocol/repeats"));
    let front: Vec<_> = found["front"].as_array().unwrap().iter().map(settings).collect();
    assert!(front.iter().all(|&(k, repeats)| 3.0 * jam(k).powi(repeats as i32) <= 1e-9), "{front:?}");
    // The usual search ends at 16 repeats. The shortest window that can work needs 32.
    assert_eq!(front.last(), Some(&(2, 32)));

    // With 16 or 32 repeats nearly every trial fails. At a target of 1%, 0.9^r must be below 1e-4.
    let lossy = tune(
        "--network path:n=101 --protocol flood:k=1,limit=none --channel collision:loss=0.9 --failure-rate 1% --trials 2e4",
    );
    assert!((88..=110).contains(&whole(&lossy, "/front/0/protocol/repeats")), "{}", lossy["costs"]);
}

#[test]
fn a_search_that_finds_nothing_says_which_limit_it_met() {
    let limits = |flags: &str| {
        let found = tune(&format!("--protocol bb:phi=1,k=1 --failure-rate 1% --network {flags}"));
        assert_eq!(found["front"], serde_json::json!([]));
        found["search_limits"].to_string()
    };
    assert!(
        limits("path:n=3 --channel collision:dead=0.2")
            .contains("32 repeats, because more repeats had stopped helping")
    );
    assert!(limits("chain:d=1").contains("ended at its limit of"));
    assert_eq!(limits("chain:d=1 --max-energy 3"), "[]");
}

#[test]
fn the_plot_names_the_k_of_the_table() {
    let folder = folder(&[("t.toml", include_str!("../docs/examples/trickle.toml"))]);
    let found =
        json(folder.path(), "tune --network grid:n=16 --protocol t.toml:doublings=3,repeats=4,p=1 --plot f.svg");
    let spec = found["front"][0]["protocol"]["spec"].as_str().unwrap();
    let k: u64 = spec.split(',').find_map(|part| part.strip_prefix("k=")).unwrap().parse().unwrap();
    assert!(whole(&found, "/front/0/protocol/k") > k);
    assert!(std::fs::read_to_string(folder.path().join("f.svg")).unwrap().contains(&format!(">k={k}, r=4<")));
}

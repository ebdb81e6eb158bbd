//! Ratios to a baseline, fitted exponents, and tuning at each size.

use std::path::Path;

use radiocast::{Confidence, Figure, Interval, Run};
use serde_json::Value;

use crate::common::{assert_refused, folder, json, stdout, task};

const SEEDS: u64 = 200;
/// Intervals that cover 95% of the time miss more often than this with a chance of 3e-5.
const MOST_MISSES: usize = 24;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::INFINITY)
}

fn ends(interval: &Value) -> (f64, f64) {
    (number(&interval["low"]), number(&interval["high"]))
}

fn misses(intervals: &[(f64, f64)], truth: f64) -> usize {
    intervals.iter().filter(|(low, high)| !(*low..=*high).contains(&truth)).count()
}

/// The failure rate and the mean time of `shots` with these windows on a chain of diamonds.
fn on_chain(diamonds: f64, windows: &[f64]) -> (f64, f64) {
    let (mut jammed, mut start, mut time) = (1.0, 0.0, 0.0);
    for &rounds in windows {
        time += jammed * (1.0 - 1.0 / rounds) * (start + (rounds + 1.0) / 3.0);
        jammed /= rounds;
        start += rounds;
    }
    (1.0 - (1.0 - jammed).powf(diamonds), diamonds * ((windows[0] + 1.0) / 2.0 + time / (1.0 - jammed)))
}

#[test]
fn the_intervals_of_ratios_cover_the_closed_forms_on_the_chain() {
    let tasks = ["shots:w=3/5", "shots:w=6/9"].map(|protocol| task("chain:d=6", protocol));
    let (own, baseline) = (on_chain(6.0, &[3.0, 5.0]), on_chain(6.0, &[6.0, 9.0]));
    let (mut rates, mut times) = (Vec::new(), Vec::new());
    for seed in 0..SEEDS {
        let [own, baseline] = tasks.each_ref().map(|task| Run::new(task).trials(2000).seed(seed).execute().unwrap());
        let pair = |interval: Interval| (interval.low, interval.high);
        rates.push(pair(own.failure_ratio(&baseline, Confidence::default())));
        times.push(pair(own.ratio(&baseline, Figure::Time, Confidence::default()).unwrap()));
    }
    for (intervals, truth, wrong_by) in [(rates, own.0 / baseline.0, 1.35), (times, own.1 / baseline.1, 1.04)] {
        assert!(misses(&intervals, truth) <= MOST_MISSES, "{truth}: {}", misses(&intervals, truth));
        assert!(misses(&intervals, truth * wrong_by) > 160, "{truth}: the intervals are too wide");
    }
}

/// The failure rate and the mean time of `flood` on `steps:n=64,depth=2`, whose first layer has 1, 2, 4, ... or 32 stations.
fn on_steps(k: i32) -> (f64, f64) {
    // This is the chance that none of the first rounds has exactly one sender, by inclusion and exclusion.
    let no_single = |senders: i32, rounds: i32| {
        let ways = |singles: i32| {
            (0..singles).map(|at| -f64::from((rounds - at) * (senders - at)) / f64::from((at + 1) * k)).product::<f64>()
        };
        (0..=rounds.min(senders))
            .map(|singles| ways(singles) * (1.0 - f64::from(singles) / f64::from(k)).powi(senders - singles))
            .sum::<f64>()
    };
    let in_family = |rounds: i32| (0..6).map(|exponent| no_single(1 << exponent, rounds)).sum::<f64>() / 6.0;
    let wait: f64 = (1..=k).map(|round| f64::from(round) * (in_family(round - 1) - in_family(round))).sum();
    (in_family(k), f64::from(k + 1) / 2.0 + wait / (1.0 - in_family(k)))
}

/// Nearly all failures of the larger window come from one network in six.
#[test]
fn paired_intervals_cover_the_closed_forms_on_a_skewed_family() {
    let specs = Vec::from_iter((0..SEEDS).map(|seed| format!("'steps:n=64,depth=2,samples=20,seed={}'", 20 * seed)));
    let plan = format!(
        "trials = 512\n[[network]]\nspec = [{}]\n[[protocol]]\nname = 'flood'\nk = [6, 12]\nrepeats = 1",
        specs.join(",")
    );
    let files = folder(&[("plan.toml", &plan)]);
    stdout(files.path(), "sweep plan.toml --out r.jsonl");
    let tasks = json(files.path(), "summary r.jsonl --baseline flood:k=12");
    let compared = Vec::from_iter(tasks.as_array().unwrap().iter().filter_map(|task| task.get("versus")));
    assert!(compared.len() == SEEDS as usize && compared.iter().all(|versus| versus["paired_networks"] == 20));
    let of = |figure: &str| Vec::from_iter(compared.iter().map(|versus| ends(&versus[figure])));
    let (own, baseline) = (on_steps(6), on_steps(12));
    assert!(misses(&of("failure_rate"), own.0 / baseline.0) <= MOST_MISSES);
    assert!(misses(&of("time"), own.1 / baseline.1) <= MOST_MISSES, "{}", misses(&of("time"), own.1 / baseline.1));
    assert!(misses(&of("time"), 1.15 * own.1 / baseline.1) > 160);
}

fn exponents(here: &Path, words: &str) -> Vec<(String, f64)> {
    let curves = json(here, words);
    let exponent =
        |curve: &Value| (curve["curve"].as_str().unwrap().to_owned(), number(&curve["exponent"]["estimate"]));
    curves.as_array().unwrap().iter().map(exponent).collect()
}

/// Windows have whole numbers of rounds, which bends the curves a little at these small sizes.
#[test]
fn tuning_pairs_at_four_sizes_gives_the_paper_s_exponents() {
    let files = folder(&[]);
    let networks = [41, 81, 161, 321].map(|n| format!("--network pairs:n={n}")).join(" ");
    let flags = "--protocol shots:growth=1 --failure-rate 0.5 --quantile mean --max-energy 3 --trials 5000";
    let found = json(files.path(), &format!("tune {networks} --separately {flags} --out r.jsonl"));
    assert_eq!((found["fronts"].as_array().unwrap().len(), found["costs"].as_array().unwrap().len()), (4, 12));
    let fitted = exponents(files.path(), "summary r.jsonl --fit time");
    assert_eq!(fitted.len(), 3);
    for (curve, exponent) in fitted {
        let energy: f64 = curve.rsplit(' ').next().unwrap().parse().unwrap();
        assert!((exponent - 1.0 / energy).abs() < 0.07, "{curve}: {exponent}");
    }
}

fn chains() -> tempfile::TempDir {
    let files = folder(&[]);
    let networks = [5, 21, 85].map(|d| format!("--network chain:d={d}")).join(" ");
    stdout(
        files.path(),
        &format!("sweep {networks} --protocol shots:w=n/n --protocol shots:w=4/4000 --trials 4000 --out r.jsonl"),
    );
    files
}

#[test]
fn specs_with_a_formula_in_n_form_one_curve_with_the_exponent_of_the_closed_form() {
    let files = chains();
    let time = |d: f64| on_chain(d, &[3.0 * d + 1.0; 2]).1;
    let truth = (time(85.0) / time(5.0)).ln() / 16f64.ln();
    let fitted = exponents(files.path(), "summary r.jsonl --fit time");
    let (_, exponent) = fitted.iter().find(|(curve, _)| curve == "shots:w=n/n").unwrap();
    assert!((exponent - truth).abs() < 0.01, "{exponent} is not {truth}");
    let printed =
        stdout(files.path(), "plot r.jsonl --kind time --x stations --divide D*n --fit --slope 0 --out p.svg");
    assert!(printed.contains("mean time / (D*n)"), "{printed}");
    assert!(
        stdout(files.path(), "summary r.jsonl --fit time --latex")
            .contains("\nshots:w=n/n & 3 points from 16 to 256 & 1.9")
    );
    assert!(std::fs::read_to_string(files.path().join("p.svg")).unwrap().contains(">slope 0<"));
}

#[test]
fn a_turned_table_has_a_row_for_each_size_and_takes_new_names() {
    let files = chains();
    let table = stdout(files.path(), "summary r.jsonl --pivot energy --name shots:w=n/n=Ours --markdown");
    let rows = Vec::from_iter(table.lines().filter(|line| line.starts_with("| ")));
    assert!(rows[0].starts_with("| stations |") && rows[0].contains("| Ours |"), "{table}");
    assert_eq!(rows[1..], ["| 16 | 2.00 | 2.00 |", "| 64 | 2.00 | 2.00 |", "| 256 | 2.00 | 2.00 |"]);
}

#[test]
fn what_cannot_be_compared_or_fitted_is_refused_with_the_choices() {
    let files = chains();
    for (flags, expected) in [
        ("--baseline gd", "matches no task; the protocols are \"shots:w=4/4000\", \"shots:w=n/n\""),
        ("--baseline shots", "matches several protocols; choose one of"),
        ("--fit time --where stations=16 --where stations=64", "only 16 and 64"),
        ("--pivot time-ratio", "--baseline"),
        ("--name gd=Ours", "unknown name"),
    ] {
        assert_refused(files.path(), &format!("summary r.jsonl {flags}"), expected);
    }
    assert_refused(files.path(), "plot r.jsonl --kind time --x stations --divide n-16 --out p.svg", "must be above 0");
}

#[test]
fn the_plan_of_hard_families_finds_the_one_on_which_a_setting_always_fails() {
    let files = folder(&[("hard.toml", include_str!("../docs/examples/hard.toml"))]);
    let tasks = json(
        files.path(),
        "sweep hard.toml --protocol bb:phi=1,k=12,repeats=2 --trials 512 --sort failure --out r.jsonl",
    );
    let failures = |family: &str| {
        let task = tasks.as_array().unwrap().iter().find(|task| task["network"]["family"] == family).unwrap();
        task["failures"].as_u64().unwrap()
    };
    assert!(failures("funnel") == 512 && failures("disk") < 50);
}

#[test]
fn a_fit_counts_each_size_once_and_says_what_it_leaves_out() {
    let files = folder(&[]);
    let sweep =
        "sweep --network grid:n=9 --network grid:n=25 --network grid:n=49 --protocol decay --trials 200 --out r.jsonl";
    stdout(files.path(), sweep);
    let once = json(files.path(), "summary r.jsonl --fit time");
    stdout(files.path(), &format!("{sweep} --no-energy"));
    assert_eq!(json(files.path(), "summary r.jsonl --fit time")[0]["exponent"], once[0]["exponent"]);
    let notes = crate::common::command(files.path(), "summary r.jsonl --fit time").output().unwrap().stderr;
    assert!(String::from_utf8(notes).unwrap().contains("leaves out 3 tasks"));
}

/// Glossy crosses a link in each round, which takes 293 microseconds and 32 for each of its 7 + `payload` bytes.
#[test]
fn ratios_compare_seconds_and_use_exact_rates() {
    let files = folder(&[]);
    stdout(
        files.path(),
        "sweep --network path:n=4 --channel clear --protocol glossy --protocol glossy:payload=100 --trials 9 --out g.jsonl",
    );
    let tasks = json(files.path(), "summary g.jsonl --baseline glossy");
    assert!((number(&tasks[1]["versus"]["time"]["estimate"]) - 3717.0 / 773.0).abs() < 1e-9);
    let protocols = "--protocol bb:phi=1,k=100,repeats=3 --protocol bb:phi=1,k=100,repeats=4";
    stdout(files.path(), &format!("sweep --network chain:d=1 {protocols} --trials 100 --rare 1 --out b.jsonl"));
    let (low, high) = ends(&json(files.path(), "summary b.jsonl --baseline bb:repeats=3")[1]["versus"]["failure_rate"]);
    assert!(0.009_999 < low && low <= 0.01 && (0.01..0.010_001).contains(&high));
}

//! `radiocast run` and `radiocast trace`, as a user meets them.

use std::path::Path;

use crate::common::*;
use radiocast::Simd;
use serde_json::{Value, json};

fn run(words: &str) -> Value {
    json(Path::new("."), &format!("run {words}"))
}

#[test]
fn results_do_not_depend_on_threads_instruction_set_or_engine() {
    for protocol in ["gd:k=2,repeats=2", "bb:k=4,repeats=3", "decay:repeats=4", "green:k=3,repeats=4"] {
        let words = format!("--network disk:n=40,degree=7 --protocol {protocol} --trials 2777 --seed 9");
        let expected = results(run(&format!("{words} --engine reference")));
        assert!(expected["failures"] != 0 && expected["failures"] != 2777, "{protocol}");
        for (simd, threads) in Simd::available().into_iter().flat_map(|simd| [(simd, 1), (simd, 3)]) {
            let found = run(&format!("{words} --simd {simd} --threads {threads}"));
            assert_eq!(
                (&found["execution"]["simd"], &found["execution"]["threads"]),
                (&json!(simd.to_string()), &json!(threads))
            );
            assert_eq!(results(found), expected, "{protocol} on {simd}, {threads} threads");
        }
        assert_ne!(run(&words.replace("seed 9", "seed 10"))["time"], expected["time"]);
    }
}

#[test]
fn leaving_energy_out_changes_nothing_else() {
    let words = "--network grid:n=36 --protocol decay:repeats=3 --trials 3000";
    let mut expected = results(run(words));
    assert!(expected["energy"].take().is_object());
    assert_eq!(results(run(&format!("{words} --no-energy"))), expected);
}

#[test]
fn the_smallest_cases_have_their_obvious_results() {
    let lone = run("--network path:n=1 --protocol bb:phi=1,k=5,repeats=2 --trials 513");
    assert_eq!((&lone["failures"], &lone["time"]["histogram"]), (&json!(0), &json!([[0, 513]])));
    assert_eq!(
        (&lone["termination"]["histogram"], &lone["energy"]["histogram"]),
        (&json!([[10, 513]]), &json!([[2, 513]]))
    );
    for protocol in ["gd", "bb", "decay", "green"] {
        for stations in [1, 2] {
            assert_eq!(run(&format!("--network path:n={stations} --protocol {protocol} --trials 1"))["failures"], 0);
        }
    }
    let relay = run("--network path:n=9 --protocol decay:k=1,repeats=3 --trials 700");
    assert_eq!(
        (&relay["time"]["histogram"], &relay["termination"]["histogram"]),
        (&json!([[8, 700]]), &json!([[11, 700]]))
    );

    // With one round, x and y always collide, so three of the four stations transmit.
    let jammed = run("--network chain:d=1 --protocol bb:phi=1,k=1,repeats=2 --trials 700 --tail 99");
    assert_eq!((&jammed["failures"], &jammed["tails"][0]["count"]), (&json!(700), &json!(700)));
    assert_eq!((&jammed["time"]["mean"], &jammed["slowest_trial"]), (&Value::Null, &Value::Null));
    assert_eq!(
        (&jammed["energy"]["mean_per_station"], &jammed["failed_trials"]),
        (&json!(1.5), &json!([0, 1, 2, 3, 4]))
    );
}

#[test]
fn the_text_gives_bounds_verdicts_and_only_supported_quantiles() {
    let text = |words: &str| stdout(Path::new("."), &format!("run --network path:n=1000 --protocol decay {words}"));
    let few = text("--trials 100");
    assert!(few.contains("failure rate below 0.0363 (95% interval), with none seen in 100"), "{few}");
    assert!(few.contains("undecided against 1/n = 1.00e-3: about 3,700 trials"), "{few}");
    let time = few.lines().find(|line| line.starts_with("time")).unwrap();
    assert_eq!(time.split_whitespace().collect::<Vec<_>>(), ["time", "19,961", "19,961", "-", "-", "19,961"]);
    assert!(text("--trials 3700").contains("below 1/n"));
    assert!(text("--trials 3700 --confidence 0.99").contains("undecided"));
    assert!(stdout(Path::new("."), "run --network chain:d=9 --protocol decay:repeats=1").contains("above 1/n"));
}

#[test]
fn the_histogram_file_and_the_tail_hold_the_same_counts_as_the_json() {
    let folder = folder(&[]);
    let report =
        json(folder.path(), "run --network chain:d=3 --protocol decay:repeats=3 --tail 50 --histogram counts.csv");
    let pairs = |figure: &str| serde_json::from_value::<Vec<(u64, u64)>>(report[figure]["histogram"].clone()).unwrap();
    let rows = ["time", "termination", "energy"]
        .map(|figure| pairs(figure).into_iter().map(move |(v, c)| format!("{figure},{v},{c}\n")));
    let expected = "figure,value,count\n".to_owned() + &rows.into_iter().flatten().collect::<String>();
    assert_eq!(std::fs::read_to_string(folder.path().join("counts.csv")).unwrap(), expected);
    let in_time: u64 = pairs("time").iter().filter(|pair| pair.0 <= 50).map(|pair| pair.1).sum();
    assert!(in_time > 0 && report["time"]["max"].as_u64() > Some(50));
    assert_eq!(report["tails"][0]["count"], 100_000 - in_time);
}

#[test]
fn a_trace_replays_the_trials_that_a_run_names() {
    let task = "--network chain:d=4 --protocol bb:phi=1,k=20,repeats=2 --seed 3";
    let report = run(&format!("{task} --trials 5000"));
    let trace = |trial: &Value| json(Path::new("."), &format!("trace {task} --trial {trial}"));

    let slowest = trace(&report["slowest_trial"]);
    assert_eq!((&slowest["time"], &slowest["never_reached"]), (&report["time"]["max"], &json!([])));
    let rounds = slowest["rounds"].as_array().unwrap();
    let count = |key: &str| rounds.iter().map(|round| round[key].as_array().unwrap().len()).sum::<usize>();
    assert_eq!((count("senders"), count("informed")), (2 * 13, 12));

    for trial in report["failed_trials"].as_array().unwrap() {
        let failed = trace(trial);
        let stuck = &failed["never_reached"][0];
        let collisions =
            failed["rounds"].as_array().unwrap().iter().flat_map(|round| round["collisions"].as_array().unwrap());
        assert_eq!(collisions.filter(|collision| collision["station"] == *stuck).count(), 2);
    }
    assert_eq!(report["failed_trials"].as_array().unwrap().len(), 5);
}

#[cfg(unix)]
#[test]
fn the_replay_line_is_safe_to_paste() {
    let name = "$(touch pwned) 'net'.txt";
    let folder = folder(&[(name, "a b\nb c\nc \"d;e\"\n")]);
    let mut run = command(folder.path(), "run --protocol gd --trials 10 --source d;e --network");
    let text = succeeded(run.arg(name).output().unwrap());
    let replay = text.lines().last().unwrap().strip_prefix("replay       radiocast").unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(folder.path()).args(["-c", &format!("\"$0\" {replay}"), env!("CARGO_BIN_EXE_radiocast")]);
    assert!(succeeded(shell.output().unwrap()).contains("\"d;e\" informs c"));
    assert!(!folder.path().join("pwned").exists());
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_trials_of_a_shorter_run() {
    let words = "--network chain:d=30 --protocol decay:repeats=5";
    let interrupted_after = |milliseconds| {
        let mut endless = command(Path::new("."), &format!("run {words} --trials 1e13 --json"));
        let child = endless.stdout(std::process::Stdio::piped()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(milliseconds));
        signal(&child, "INT");
        let output = child.wait_with_output().unwrap();
        let report = serde_json::from_slice::<Value>(&output.stdout).ok().filter(|report| report["trials"] != 0)?;
        Some((output.status.code(), report))
    };
    // A busy machine may need longer to get started.
    let (status, mut partial) = [300, 2000, 10_000].into_iter().find_map(interrupted_after).unwrap();
    assert_eq!((status, partial["partial"].take()), (Some(130), json!(true)));
    partial["partial"] = json!(false);
    assert_eq!(results(run(&format!("{words} --trials {}", partial["trials"]))), results(partial));
}

#[test]
fn bad_input_gets_one_clear_line() {
    let folder = folder(&[("torn.txt", "# links\n1 2\n2 3\n4\n"), ("apart.txt", "1 2\n2 3\n4 5\n")]);
    let refused = |words: &str, expected| assert_refused(folder.path(), &format!("run {words}"), expected);
    for (protocol, expected) in [
        ("decya", "did you mean \"decay\"?"),
        ("bb:ph=2", "did you mean \"phi\"?"),
        ("gd:phi=2", "unknown parameter \"phi\""),
        ("bb:phi=0.5", "phi must be at least 1"),
        ("bb:phi=nan", "phi must be at least 1"),
        ("bb:phi=9", "phi = 9 is too large for n = 100"),
        ("bb:eps=0", "eps must be above 0 and below 1"),
        ("decay:eps=1.5", "eps must be above 0 and below 1"),
        ("gd:k=0", "k must be at least 1"),
        ("gd:k=2.5", "not a whole number"),
        ("gd:k=1e12", "past the limit of 4,000,000,000"),
        ("gd:repeats=1e9", "past the limit of 1,000,000"),
    ] {
        refused(&format!("--network path:n=100 --protocol {protocol}"), expected);
    }
    for (network, expected) in [
        ("gird:n=9", "did you mean \"grid\"?"),
        ("grid:row=3,cols=3", "did you mean \"rows\"?"),
        ("grid", "give the size"),
        ("gnp:n=1e7,p=0.5", "links is past the limit"),
        ("path:n=1e12", "past the limit"),
        ("missing.txt", "missing.txt: no such file"),
        ("torn.txt", "torn.txt: line 4: "),
        ("apart.txt", "2 components, of 3, 2 stations; pass --component"),
        ("apart.txt --component largest --source 5", "not in the largest component"),
        ("apart.txt --component largest --histogram ./apart.txt", "it is an input"),
        ("path:n=5 --source 9", "unknown source \"9\""),
        ("path:n=5 --trials 0", "at least 1"),
        ("path:n=5 --trials -3", "not a count"),
        ("path:n=5 --trials 1e18", "past the limit"),
        ("path:n=5 --trails 5", "--trials"),
        ("path:n=5 --threads 0", "at least 1"),
        ("path:n=5 --simd avx3", "did you mean \"avx2\"?"),
        ("path:n=5 --confidence 95", "below 1"),
        ("path:n=5 --histogram nowhere/counts.csv", "cannot write"),
        ("grid:n=1e4 --memory 100kB", "needs up to"),
    ] {
        refused(&format!("--protocol gd --network {network}"), expected);
    }
}

#[test]
fn components_and_sources_are_chosen_by_label() {
    let folder = folder(&[("apart.txt", "% a comment\n30 20 0.5\n20 100 1.5\n4 5 2.5\n")]);
    let network =
        |flags: &str| json(folder.path(), &format!("run --network apart.txt --protocol gd {flags}"))["network"].take();
    let facts = |flags: &str| ["stations", "source", "eccentricity"].map(|key| network(flags)[key].take());
    assert_eq!(facts("--component largest"), [json!(3), json!("20"), json!(1)]);
    assert_eq!(facts("--component source"), [json!(2), json!("4"), json!(1)]);
    assert_eq!(facts("--component source --source 100"), [json!(3), json!("100"), json!(2)]);
}

#[test]
fn a_phi_outside_the_proofs_runs_with_a_warning() {
    let output = command(Path::new("."), "run --network path:n=1024 --protocol bb:phi=4 --trials 1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("phi < log n / log log n = 3.01"));
    succeeded(output);
}

#[test]
fn short_memory_costs_threads_before_it_costs_the_run() {
    let words = "--network grid:n=2500 --protocol gd --trials 2048 --threads 4";
    let full = run(words);
    let short = run(&format!("{words} --memory {}", full["execution"]["estimated_bytes"].as_u64().unwrap() * 6 / 10));
    assert_eq!((&short["execution"]["threads"], &short["execution"]["threads_left_out"]), (&json!(2), &json!(2)));
    assert_eq!(results(short), results(full));
}

//! Station programs in every command, and the errors that they get.

use serde_json::{Value, json as object};

use crate::common::{assert_refused, command, folder, json, results, stdout};
use crate::programs::fixtures;

fn with_programs(further: &[(&str, &str)]) -> tempfile::TempDir {
    let files = folder(further);
    for name in ["relay.py", "knockout.py", "polite.py"] {
        std::fs::copy(fixtures().join(name), files.path().join(name)).unwrap();
    }
    files
}

#[test]
fn a_spec_sets_parameters_by_number_word_constant_formula_and_table() {
    let files =
        with_programs(&[("roles.csv", "station,role\n1,SILENT\n"), ("bad.csv", "station,role\n1,USUAL\n2,BOSS\n")]);
    let run = |spec: &str| json(files.path(), &format!("run --network path:n=10 --trials 600 --protocol {spec}"));
    let constants = &run("relay.py:K=sqrt(n),repeats=1e1,limit=none,role=usual")["protocol"]["constants"];
    assert_eq!(*constants, object!({"k": 4, "repeats": 10, "limit": null, "role": 1}));
    assert_eq!(run("relay.py:k=D+delta")["protocol"]["constants"]["k"], 11);
    assert_eq!(run("relay.py:settings=roles.csv")["missed"]["histogram"], object!([[8, 600]]));
    for (spec, cause) in [
        ("relay.py:kk=3", "did you mean"),
        ("relay.py:role=BOSS", "a constant of the program: \"SILENT\", \"USUAL\""),
        ("relay.py:settings=bad.csv", "bad.csv: line 3: role"),
        ("relay.py:k=3e9", "k: overflow"),
        ("relay.py:k=2.5", "this needs a whole number"),
        ("relay.py:k=0", "k must be at least 1"),
        ("relay.py:horizon=1e13", "horizon"),
        ("relay.py:until=soon", "until"),
        ("knockout.py:until=goal", "a second leader"),
        ("polite.py --channel clear", "on the channel clear, a packet lasts one round"),
        ("polite.py --channel collision:sense=-90", "sense needs the strengths"),
    ] {
        assert_refused(files.path(), &format!("run --network path:n=10 --protocol {spec}"), cause);
    }
    assert_refused(files.path(), "rare --network path:n=10 --protocol relay.py", "a program can react");
}

#[test]
fn what_is_outside_the_language_is_refused_with_its_place_and_advice() {
    let deep = format!("x = {}1{}", "(".repeat(5000), ")".repeat(5000));
    let long_sum = format!("x = 1{}", " + radio.now".repeat(5000));
    for (body, expected) in [
        ("x = [1, 2]", "line 2, column 9: "),
        ("x = radio.nwo", "line 2, column 15: "),
        ("print(3)", "line 2, column 5: print"),
        ("station(radio)", "no recursion"),
        ("for x in (1, 2): pass", "for i in range("),
        ("x = lambda: 1", "line 2, column 9: "),
        ("radio.done(); radio.lead()", "either done or lead"),
        ("x = 'text'", "only numbers"),
        ("x = radio.uniform(3) / 2; radio.sleep(); radio.count(int(x))", "line 2, column 62: x holds a real number"),
        ("xs = [0] * radio.uniform(4)", "differs between trials"),
        (&deep, "line 2"),
        (&long_sum, "line 2"),
    ] {
        let files = folder(&[("p.py", &format!("def station(radio):\n    {body}\n"))]);
        assert_refused(files.path(), "protocol p.py", expected);
    }
    let doubling: String = (1..40).map(|level| format!("def f{level}(r):\n f{0}(r)\n f{0}(r)\n", level - 1)).collect();
    let files = folder(&[("p.py", &format!("def f0(r):\n r.sleep()\n{doubling}def station(r):\n f39(r)\n"))]);
    assert_refused(files.path(), "protocol p.py", "past the limit of 50,000 operations");
}

#[test]
fn an_error_at_run_time_names_a_trial_whose_trace_ends_with_it() {
    for (statement, cause) in [
        ("assert x, 'too bad'", "too bad"),
        ("y = 1 // x", "division by zero"),
        ("y = 2 ** (31 - min(x, 1))", "overflow"),
        ("y = (1, 2)[0 if x else 2]", "out of range"),
        ("radio.sleep(x - 1)", "must not be negative"),
        ("radio.chance(0.5 if x else 1.5)", "from 0 to 1"),
        ("while not x: pass", "100,000 times"),
        ("radio.count(z)", "z"),
    ] {
        let text = format!(
            "def station(radio):\n radio.sleep(7)\n x = radio.id != 2 or radio.uniform(3000)\n if x: z = 1\n {statement}\n"
        );
        let files = folder(&[("p.py", &text)]);
        for words in ["run --network path:n=4", "sweep --network gnp:n=4,degree=2,samples=each --out r.jsonl"] {
            let output = command(files.path(), &format!("{words} --protocol p.py --seed 3")).output().unwrap();
            let error = String::from_utf8(output.stderr).unwrap();
            assert_eq!(output.status.code(), Some(2), "{error}");
            assert!(
                [cause, "line 5", statement, "station \"2\" in round 7"].iter().all(|part| error.contains(part)),
                "{error}"
            );
            let (failure, replay) = error.split_once(". To replay it: radiocast ").unwrap();
            let traced = command(files.path(), replay).output().unwrap();
            assert_eq!((traced.status.code(), String::from_utf8(traced.stderr).unwrap().trim()), (Some(2), failure));
            assert!(String::from_utf8(traced.stdout).unwrap().contains("2 draws 0 from uniform(3000)"));
        }
    }
}

#[test]
fn a_sweep_stores_every_figure_and_keeps_edits_apart_from_comments() {
    let plan = "trials = 2000\nlistening = true\n[[network]]\nspec = 'grid:n=9'\n[[protocol]]\nfile = 'relay.py'\nk = [2, 4]\n[[protocol]]\nname = 'flood'\n";
    let files = with_programs(&[("plan.toml", plan)]);
    let here = files.path();
    let tasks = json(here, "sweep plan.toml --out r.jsonl");
    let alone = results(json(here, "run --network grid:n=9 --protocol relay.py:k=2 --trials 2000 --listening"));
    for key in ["time", "last", "packets", "count", "awake", "cut_off", "failures"] {
        assert!(!alone[key].is_null() && tasks[1][key] == alone[key], "{key}");
    }
    assert!(tasks[0].get("packets").is_none());
    let rows = std::fs::read_to_string(here.join("r.jsonl")).unwrap();
    assert!(rows.lines().all(|row| row.starts_with("{\"radiocast\":3") == row.contains("relay.py")));

    let text = std::fs::read_to_string(here.join("relay.py")).unwrap();
    for (edited, count) in
        [(text.replace("heard", "copies") + "# A remark.\n", 3), (text.replace("heard >= limit", "heard > limit"), 5)]
    {
        std::fs::write(here.join("relay.py"), edited).unwrap();
        assert_eq!(json(here, "sweep plan.toml --out r.jsonl").as_array().unwrap().len(), count);
    }
    let header = stdout(here, "summary r.jsonl --csv");
    assert!(
        ["packets_mean", "awake_mean_per_station", "last_p99", "cut_off_trials"]
            .iter()
            .all(|name| header.contains(name))
    );
    stdout(here, "plot r.jsonl --kind time --figure packets --x k --out p.svg");
    assert!(std::fs::read_to_string(here.join("p.svg")).unwrap().contains("packets (all stations)"));
    stdout(here, "report r.jsonl --out r.html");
}

#[test]
fn stations_and_what_if_cases_take_a_program() {
    let files = with_programs(&[]);
    stdout(files.path(), "stations --network path:n=3 --protocol relay.py:k=1 --trials 100 --out s.csv");
    let table = std::fs::read_to_string(files.path().join("s.csv")).unwrap();
    assert!(table.lines().nth(3).unwrap().ends_with(",1.0,1.0"), "{table}");
    let cases =
        json(files.path(), "sweep --network path:n=3 --source each --protocol relay.py:k=1 --trials 100 --out r.jsonl");
    assert_eq!(Value::from_iter((0..3).map(|case| cases[case]["time"]["max"].clone())), object!([2, 1, 2]));
}

/// On a diamond the two relays collide in all repeats with the chance k^-repeats.
#[test]
fn tune_searches_a_program_and_leaves_out_the_settings_in_which_it_fails() {
    let files = with_programs(&[]);
    let text = std::fs::read_to_string(files.path().join("relay.py")).unwrap();
    std::fs::write(files.path().join("relay.py"), text.replace("k >= 1", "k >= 2")).unwrap();
    let front = json(
        files.path(),
        "tune --network chain:d=1 --protocol relay.py --failure-rate 0.09 --cost packets --max-cost 9",
    );
    let specs = Value::from_iter(front["costs"].as_array().unwrap().iter().map(|entry| entry["protocol"].clone()));
    assert_eq!(specs, object!(["relay.py:k=12,repeats=1", "relay.py:k=4,repeats=2"]));
    assert!(front["search_limits"].to_string().contains("whose program failed"));
    let front = json(
        files.path(),
        "tune --network chain:d=1 --protocol polite.py --vary airtime=1,2 --failure-rate 0.2 --cost awake",
    );
    assert_eq!(front["costs"][0]["protocol"], "polite.py:airtime=1");
    for (flags, cause) in [
        ("--protocol polite.py", "--vary"),
        ("--protocol bb --cost awake", "only programs"),
        ("--protocol relay.py --failure-rate 1e-9", "no bounds for a program"),
    ] {
        assert_refused(files.path(), &format!("tune --network chain:d=2 {flags}"), cause);
    }
}

#[test]
fn a_trace_shows_actions_with_their_lines_and_draws_a_timeline() {
    let text =
        "def station(radio):\n    if not radio.informed:\n        radio.receive()\n    radio.transmit(7, rounds=2)\n";
    let files = folder(&[("p.py", text), ("net.txt", "s <a>\ns b\n<a> t\nb t\n")]);
    let words = "trace --network net.txt --source s --protocol p.py";
    let printed = stdout(files.path(), &format!("{words} --plot t.svg"));
    let lines: Vec<String> = printed.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
    for expected in [
        "s transmits the message with value 7 for 2 rounds line 4: radio.transmit(7, rounds=2)",
        "t waits for a packet line 3: radio.receive()",
        "b receives the message with value 7 from s",
        "t has a collision between <a>, b",
        "never reached (1 station): t",
    ] {
        assert_eq!(lines.iter().filter(|line| *line == expected).count(), 1, "{expected} in {printed}");
    }
    let picture = std::fs::read_to_string(files.path().join("t.svg")).unwrap();
    assert!(["&lt;a&gt;", ">collision<", ">listens<"].iter().all(|part| picture.contains(part)));
    let narrowed = json(files.path(), &format!("{words} --station t"));
    assert_eq!(
        narrowed["rounds"][1],
        object!({"round": 2, "events": [{"event": "collision", "senders": ["<a>", "b"], "station": "t"}]})
    );
    stdout(files.path(), "trace --network grid:n=9 --protocol decay --plot schedule.svg");
    assert_refused(files.path(), "trace --network grid:n=900 --protocol p.py --plot t.svg", "--station");
}

#[test]
fn protocol_says_what_a_program_assumes() {
    let files = with_programs(&[("p.py", "def station(radio):\n radio.sleep(radio.id + radio.n * radio.D)\n")]);
    for (spec, assumed) in [
        ("relay.py", object!([])),
        ("polite.py", object!(["collision_detection", "long_packets"])),
        ("polite.py:airtime=1", object!(["collision_detection"])),
        ("p.py", object!(["ids", "n", "D"])),
    ] {
        assert_eq!(json(files.path(), &format!("protocol {spec}"))["assumes"], assumed);
    }
    assert!(stdout(files.path(), "protocol relay.py").contains("limit, by default None"));
    assert_refused(files.path(), "protocol bb", "--n");
}

/// A seed must keep its trials in later releases, whatever becomes of the compiler. The rows are never made again.
#[test]
fn the_pinned_trials_of_programs_hold() {
    let scratch = folder(&[]);
    let output =
        command(&fixtures(), "sweep pinned.toml --json --out").arg(scratch.path().join("r.jsonl")).output().unwrap();
    let fresh: Value = serde_json::from_str(&crate::common::succeeded(output)).unwrap();
    let stored = json(&fixtures(), "summary pinned.jsonl.gz");
    assert_eq!(stored.as_array().unwrap().len(), 72);
    for (fresh, stored) in fresh.as_array().unwrap().iter().zip(stored.as_array().unwrap()) {
        for key in ["failed_trials", "cut_off", "missed", "last", "termination", "energy", "awake", "packets"] {
            assert_eq!(fresh[key], stored[key], "{key} of {}", stored["protocol"]["spec"]);
        }
    }
}

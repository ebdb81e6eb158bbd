//! Runs that nobody watches: signals, pipes, memory limits, and outputs that must not replace inputs.
#![cfg(target_os = "linux")]

mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use common::*;

const ALOHA: &str = include_str!("../docs/examples/aloha.toml");
const ENDLESS: &str = "sweep --network chain:d=30 --protocol decay --trials 1e13 --threads 1";

/// A script in which `"$0"` is the command.
fn shell(folder: &Path, script: &str) -> Command {
    let mut shell = Command::new("bash");
    shell.current_dir(folder).args(["-c", script, env!("CARGO_BIN_EXE_radiocast")]);
    shell
}

/// Only a hang takes a minute.
#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool, what: &str) {
    let begun = Instant::now();
    while !holds() {
        assert!(begun.elapsed() < Duration::from_secs(60), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Ends its process, also when a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Running {
    /// Returns when the work has begun, which is when SIGTERM is caught.
    fn start(command: &mut Command) -> Self {
        let running = Self(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let catches = || {
            let status = running.file("status");
            let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap().trim();
            status.contains("radiocast") && u64::from_str_radix(mask, 16).unwrap() >> 14 & 1 == 1
        };
        wait_until(catches, "it began");
        running
    }

    fn file(&self, name: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{name}", self.0.id())).unwrap()
    }

    #[track_caller]
    fn status(&mut self) -> Option<i32> {
        wait_until(|| self.0.try_wait().unwrap().is_some(), "it ended");
        self.0.wait().unwrap().code()
    }
}

#[test]
fn a_hang_up_stops_a_sweep_unless_it_is_ignored() {
    let folder = folder(&[]);
    let rows = || std::fs::read_to_string(folder.path().join("kept.jsonl")).unwrap().lines().count();
    let mut immune =
        Running::start(&mut shell(folder.path(), &format!("trap '' HUP; exec \"$0\" {ENDLESS} --out kept.jsonl")));
    signal(&immune.0, "HUP");
    for _ in 0..2 {
        let before = rows();
        wait_until(|| rows() > before, "it wrote another row");
    }
    assert_eq!(immune.0.try_wait().unwrap(), None);

    let script = format!("exec env --default-signal=HUP \"$0\" {ENDLESS} --out other.jsonl");
    let mut plain = Running::start(&mut shell(folder.path(), &script));
    signal(&plain.0, "HUP");
    assert_eq!(plain.status(), Some(130));
}

#[test]
fn ctrl_c_is_seen_within_one_block() {
    let folder = folder(&[("aloha.toml", ALOHA)]);
    for task in [
        "star:n=10 --protocol aloha.toml:p=0.3,repeats=1e6,k=65536",
        "funnel:n=1e6 --protocol aloha.toml:p=0.3,repeats=2,k=65536",
        "star:n=10 --protocol aloha.toml:p=1e-9,repeats=1e6,k=65536 --engine reference",
    ] {
        let mut running = Running::start(&mut command(folder.path(), &format!("run --threads 1 --network {task}")));
        std::thread::sleep(Duration::from_millis(500));
        signal(&running.0, "INT");
        assert_eq!(running.status(), Some(130), "{task}");
    }
}

#[test]
fn a_reader_that_leaves_ends_the_writer() {
    let folder = folder(&[]);
    let tasks: String = (3..300).map(|n| format!(" --network path:n={n}")).collect();
    stdout(folder.path(), &format!("sweep{tasks} --protocol gd --protocol decay --trials 10 --out many.jsonl"));
    let endless = format!("{ENDLESS} --out /dev/stdout");
    for (words, status) in
        [("summary many.jsonl --csv", 0), ("summary many.jsonl --histogram /dev/stdout", 0), (&endless, 1)]
    {
        let mut running =
            Running(command(folder.path(), words).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        running.0.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        assert_eq!(running.status(), Some(status), "{words}");
    }
}

#[test]
fn sigterm_ends_a_sweep_whose_reader_is_stuck() {
    let tasks: String = (3..300).map(|n| format!(" --network path:n={n}")).collect();
    let words = format!("sweep{tasks} --protocol gd --trials 10 --threads 1 --out /dev/stdout");
    let mut running = Running::start(&mut command(Path::new("."), &words));
    std::thread::sleep(Duration::from_secs(2));
    signal(&running.0, "TERM");
    assert_eq!(running.status(), Some(130));
}

#[test]
fn no_output_replaces_an_input_or_a_result() {
    let folder = folder(&[("mine.toml", ALOHA), ("net.txt", "1 2\n2 3\n")]);
    let path = folder.path();
    let task = "--network net.txt --protocol mine.toml:p=0.5";
    succeeded(shell(path, &format!("\"$0\" sweep {task} --trials 10 --out /dev/stdout > r.jsonl")).output().unwrap());
    let mut zipped =
        flate2::write::GzEncoder::new(std::fs::File::create(path.join("r.gz")).unwrap(), Default::default());
    zipped.write_all(&std::fs::read(path.join("r.jsonl")).unwrap()).unwrap();
    zipped.finish().unwrap();
    std::os::unix::fs::symlink("mine.toml", path.join("link.svg")).unwrap();

    assert_refused(path, &format!("run {task} --histogram mine.toml"), "it is an input");
    assert_refused(path, &format!("stations {task} --out ./mine.toml"), "it is an input");
    assert_refused(path, &format!("tune {task} --plot link.svg"), "it is an input");
    assert_refused(path, &format!("run {task} --histogram r.gz"), "it is a result file");
    assert_refused(path, &format!("sweep {task} --out mine.toml"), "it was left as it is");
    assert_eq!(shell(path, "\"$0\" network - --out net.txt < net.txt").output().unwrap().status.code(), Some(2));
    assert_eq!(std::fs::read_to_string(path.join("net.txt")).unwrap(), "1 2\n2 3\n");

    std::fs::remove_file(path.join("mine.toml")).unwrap();
    assert_eq!(json(path, "summary r.gz")[0]["protocol"]["text"], ALOHA);
    stdout(path, "report r.gz --out r.html");
    assert!(std::fs::read_to_string(path.join("r.html")).unwrap().contains("# Slotted ALOHA."));
}

#[test]
fn a_trace_takes_little_memory() {
    let folder = folder(&[("aloha.toml", ALOHA)]);
    let limited = |words: &str| shell(folder.path(), &format!("ulimit -v 300000; exec \"$0\" trace {words}"));
    assert!(
        succeeded(limited("--network grid:n=4e4 --protocol decay --station 7").output().unwrap()).contains("informs 7")
    );
    // This prints over 300 MB, of which the first lines must come.
    let crowded = "--network layers:depth=2,width=1000 --protocol aloha.toml:p=0.5,repeats=300";
    let mut running = Running(limited(crowded).stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(running.0.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("collision at")));
    drop(lines);
    assert_eq!(running.status(), Some(0));
}

#[test]
fn a_large_file_is_refused_before_the_memory_is_gone() {
    let folder = folder(&[]);
    for (content, expected) in [
        ("1 ".repeat(10_000_000), "bytes in a line is past the limit"),
        (format!("{}\n", "1 ".repeat(1_000_000)).repeat(10), "of memory"),
        (format!("{{\"links\": [{}[1,2]]}}", "[1,2],".repeat(4_000_000)), "of memory"),
        ("#\n".repeat(20_000_000), "nothing but comments"),
        (format!("a {}\n", "é".repeat(1_000_000)), "bytes in a label is past the limit"),
    ] {
        std::fs::write(folder.path().join("large"), content).unwrap();
        let output = shell(folder.path(), "ulimit -v 400000; \"$0\" network large").output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && stderr.contains(expected), "{expected}: {stderr}");
    }
}

#[test]
fn a_control_character_in_a_label_stays_text() {
    let folder = folder(&[("net.txt", "source,target\na\u{1b}[2J'\\b,c\n")]);
    let path = folder.path();
    let is_plain = |text: &str| !text.contains(|c: char| c.is_control() && c != '\n');
    stdout(path, "network net.txt --out net.graphml");
    assert!(std::fs::read_to_string(path.join("net.graphml")).unwrap().contains("a\\u{1b}[2J"));

    let task = "--network net.txt --protocol gd --trials 10 --source a\u{1b}[2J'\\b";
    stdout(path, &format!("sweep {task} --out r.jsonl"));
    assert!(is_plain(&stdout(path, "summary r.jsonl --csv")));
    let text = stdout(path, &format!("run {task}"));
    let replay = text.lines().last().unwrap().strip_prefix("replay       radiocast").unwrap();
    assert!(
        is_plain(&text) && succeeded(shell(path, &format!("\"$0\" {replay}")).output().unwrap()).contains("informs c")
    );
}

#[test]
fn a_plan_finds_a_file_however_its_accent_is_stored() {
    let plan = |name: &str| format!("trials = 10\nprotocol = \"{name}.toml\"\nnetwork = \"{name}.txt\"\n");
    for (stored, written) in [("e\u{301}", "e\u{301}"), ("e\u{301}", "é"), ("é", "e\u{301}")] {
        let folder = folder(&[
            (&format!("{stored}.txt"), "1 2\n"),
            (&format!("{stored}.toml"), ALOHA),
            ("plan.toml", &plan(written)),
        ]);
        assert_eq!(json(folder.path(), "sweep plan.toml --out r.jsonl")[0]["trials"], 10);
    }
    let folder = folder(&[("plan.toml", "seed = 1\ntrials\u{a0}= 10\n")]);
    assert_refused(folder.path(), "sweep plan.toml --dry-run", "line 2: this is not TOML: it has a no-break space");
}

#[test]
fn a_signal_that_comes_twice_or_warns_of_a_time_limit_stops_a_run_that_then_prints() {
    let folder = folder(&[]);
    for (round, name) in ["TERM", "INT", "USR1", "USR2", "XCPU"].into_iter().cycle().take(15).enumerate() {
        let words = format!("run --network grid:n=4e4 --protocol decay --trials 1e13 --json --out r{round}");
        let mut running = Running::start(&mut command(folder.path(), &words));
        let twice = format!("kill -{name} {0}; sleep 0.00{1}; kill -{name} {0} || true", running.0.id(), round / 5);
        assert!(Command::new("sh").args(["-c", &twice]).status().unwrap().success());
        let mut printed = String::new();
        running.0.stdout.take().unwrap().read_to_string(&mut printed).unwrap();
        assert_eq!(running.status(), Some(130), "{name}");
        assert!(printed.contains("\"partial\":true"), "{name}: {printed}");
    }
}

#[test]
fn a_run_saves_as_it_goes_and_goes_on_after_a_kill() {
    let folder = folder(&[]);
    let path = folder.path();
    let task = "run --network chain:d=30 --protocol decay";
    let running = Running::start(&mut command(path, &format!("{task} --trials 1e13 --threads 1 --out r")));
    wait_until(|| std::fs::read(path.join("r")).unwrap().contains(&b'\n'), "it wrote a row");
    drop(running);
    let stored = json(path, "summary r")[0]["trials"].as_u64().unwrap();
    for (trials, read) in [(stored + 700, stored), (stored + 700, stored + 700), (300, 0)] {
        let continued = json(path, &format!("{task} --trials {trials} --out r"));
        assert_eq!(continued["execution"]["stored_trials"], read);
        assert!(results(continued) == results(json(path, &format!("{task} --trials {trials}"))));
    }
    assert_eq!(json(path, "summary r")[0]["trials"], stored + 700);
}

#[test]
fn histograms_that_outgrow_the_memory_stop_the_trials_and_lose_none() {
    let folder = folder(&[]);
    let task = "--network path:n=4 --protocol flood:k=1e9";
    for (number, (limit, flag)) in [("ulimit -v 400000;", ""), ("", "--memory 30MB")].into_iter().enumerate() {
        let limited = |words: &str| {
            let output = shell(folder.path(), &format!("{limit} exec \"$0\" {words} {task} --trials 1e7 {flag}"))
                .output()
                .unwrap();
            let stderr = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(2) && stderr.contains("histograms fill"), "{words}: {stderr}");
            output.stdout
        };
        let run: serde_json::Value = serde_json::from_slice(&limited("run --json")).unwrap();
        assert!(run["partial"] == true && run["trials"].as_u64() > Some(10_000));
        assert!(run["time"] == json(folder.path(), &format!("run {task} --trials {}", run["trials"]))["time"]);
        for command in ["run", "sweep"] {
            limited(&format!("{command} --out {command}{number}"));
            assert!(stdout(folder.path(), &format!("summary {command}{number}")).contains("trials missing"));
        }
    }
}

#[test]
fn a_tuning_of_many_cases_obeys_ctrl_c_and_prints_no_false_figure() {
    let mut running =
        Running::start(&mut command(Path::new("."), "tune --network grid:n=9000 --source each --protocol bb"));
    signal(&running.0, "INT");
    assert_eq!(running.status(), Some(130));
    let mut printed = String::new();
    running.0.stdout.take().unwrap().read_to_string(&mut printed).unwrap();
    assert!(printed.contains("PARTIAL") && !printed.contains("NaN"), "{printed}");
}

#[test]
fn an_export_that_fails_leaves_the_file_as_it_was() {
    let folder = folder(&[("counts.csv", "good")]);
    let path = folder.path();
    stdout(path, "sweep --network grid:n=400 --protocol decay --out r");
    std::os::unix::fs::symlink("counts.csv", path.join("link.csv")).unwrap();
    let output = shell(path, "ulimit -f 1; exec \"$0\" summary r --histogram link.csv").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(std::fs::read_to_string(path.join("counts.csv")).unwrap(), "good");
    stdout(path, "summary r --histogram link.csv");
    assert!(std::fs::read_to_string(path.join("counts.csv")).unwrap().starts_with("task,"));
    assert_eq!(std::fs::read_dir(path).unwrap().count(), 3);
}

#[test]
fn no_output_replaces_another_of_the_same_command() {
    let folder = folder(&[]);
    let path = folder.path();
    let task = "--network disk:n=20,degree=8 --protocol gd --trials 10";
    stdout(path, &format!("run {task} --out r"));
    for words in [
        format!("run {task} --out new.jsonl --histogram ./new.jsonl"),
        format!("stations {task} --out both.svg --map both.svg"),
        "summary r --histogram both --hlog both".to_owned(),
        "summary r --hlog t-1-time.hgrm --hgrm t.hgrm --figure time --figure energy".to_owned(),
    ] {
        assert_refused(path, &words, "another output");
    }
    assert_eq!(std::fs::read_dir(path).unwrap().count(), 1);
}

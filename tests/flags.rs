//! A flag either has an effect or gets a note, and a request past a limit is refused before any work.

use std::collections::BTreeSet;
use std::path::Path;

use crate::common::*;

fn notes(folder: &Path, words: &str) -> String {
    let output = command(folder, words).output().unwrap();
    let notes = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(0), "{words}: {notes}");
    notes
}

/// Each flag of `plot` with a value that is not its default, after any flag that it needs.
const PLOT_FLAGS: [(&str, &str); 21] = [
    ("", "--where k=2"),
    ("", "--confidence 0.999999999999"),
    ("", "--threshold 0.9"),
    ("", "--sort energy"),
    ("", "--round 10ms"),
    ("--round 10ms", "--power 60mW,50mW"),
    ("", "--x protocol"),
    ("", "--figure termination"),
    ("", "--quantile 0.9"),
    ("--x-scale linear", "--x-scale log"),
    ("--y-scale linear", "--y-scale log"),
    ("", "--baseline decay:k=2"),
    ("", "--fit"),
    ("", "--divide n"),
    ("", "--slope 1"),
    ("", "--size page"),
    ("", "--font-size 6"),
    ("", "--title Mine"),
    ("", "--x-label Mine"),
    ("", "--y-label Mine"),
    ("", "--name nobody=Mine"),
];

#[test]
fn every_flag_changes_every_kind_of_plot_or_gets_a_note_or_is_refused() {
    let listed = stdout(Path::new("."), "plot --help");
    let listed = listed.lines().filter_map(|line| line.trim_start().strip_prefix("--")?.split([' ', '[']).next());
    let tested = PLOT_FLAGS.iter().map(|(_, flag)| flag[2..].split(' ').next().unwrap()).chain(["kind", "out"]);
    assert_eq!(BTreeSet::from_iter(listed), BTreeSet::from_iter(tested));

    let folder = folder(&[]);
    let path = folder.path();
    let protocols: String =
        [2, 3, 4, 6].map(|k| format!(" --protocol bb:phi=1,k={k},repeats=2 --protocol decay:k={k},repeats=3")).concat();
    stdout(path, &format!("sweep --network disk:n=12,degree=5{protocols} --trials 300 --out curves"));
    stdout(path, "sweep --network disk:n=12,degree=5 --source each --protocol flood:k=2 --trials 3000 --out cases");
    for kind in ["histogram", "tail", "failure", "time", "tradeoff", "map"] {
        let drawn = |flags: &str| {
            let file = if kind == "map" { "cases" } else { "curves" };
            let output = command(path, &format!("plot {file} --kind {kind} {flags} --out p.svg")).output().unwrap();
            let picture = std::fs::read_to_string(path.join("p.svg")).unwrap();
            (output.status.code(), String::from_utf8(output.stderr).unwrap(), picture)
        };
        for (before, flag) in PLOT_FLAGS.into_iter().filter(|(_, flag)| kind != "map" || !flag.starts_with("--where")) {
            let name = flag.split(' ').next().unwrap();
            let (_, _, without) = drawn(before);
            let (status, said, with) = drawn(&format!("{} {flag}", if before.starts_with(name) { "" } else { before }));
            let is_noted = said.contains(&format!("note: {name} has no effect"));
            let parts = |picture: &str| BTreeSet::from_iter(picture.split('<').map(String::from));
            match status {
                Some(0) => assert_eq!(is_noted, parts(&with) == parts(&without), "{kind} with {flag}: {said}"),
                _ => assert!(status == Some(2) && said.contains("error: "), "{kind} with {flag}: {said}"),
            }
        }
    }
}

#[test]
fn a_flag_that_has_no_effect_gets_a_note() {
    let folder = folder(&[]);
    let task = "--network grid:n=9 --protocol bb:phi=1";
    stdout(folder.path(), &format!("sweep {task} --trials 10 --out r"));
    for (words, flag) in [
        ("summary r --csv".to_owned(), "--show rate"),
        ("summary r --json".to_owned(), "--show rate"),
        ("summary r".to_owned(), "--figure energy"),
        ("plot r --kind time --x network --out p.svg".to_owned(), "--x-scale log"),
        ("plot r --kind time --out p.svg".to_owned(), "--sort time"),
        ("protocol gd --n 100".to_owned(), "--range 5"),
        ("window --law bins --stations 3 --k 4".to_owned(), "--seed 1"),
        ("window --law bins --stations 3 --k 4".to_owned(), "--threads 1"),
        (format!("sweep {task} --dry-run"), "--sort time"),
        (format!("sweep {task} --trials 10 --json --out r"), "--show rate"),
        (format!("stations {task} --trials 10"), "--size page"),
        (format!("run {task} --trials 10 --engine reference"), "--simd portable"),
        (format!("rare {task} --method exact"), "--seed 1"),
        (format!("tune {task},repeats=3"), "--title Mine"),
        (format!("tune {task},repeats=3"), "--effort 1"),
    ] {
        let name = flag.split(' ').next().unwrap();
        assert!(!notes(folder.path(), &words).contains("no effect"), "{words}");
        assert!(
            notes(folder.path(), &format!("{words} {flag}")).contains(&format!("{name} has no effect")),
            "{words} {flag}"
        );
    }
    let all_sources = "run --network path:n=2 --protocol gd --trials 10 --source 0";
    assert!(!notes(folder.path(), all_sources).contains("every station is a source"));
    assert!(notes(folder.path(), &format!("{all_sources} --source 1")).contains("every station is a source"));
}

#[test]
fn a_figure_that_was_not_counted_is_not_exported() {
    let folder = folder(&[]);
    let path = folder.path();
    stdout(path, "sweep --network grid:n=9 --protocol gd --trials 10 --out r");
    for export in ["--hgrm h.hgrm", "--hlog h.hlog"] {
        assert_refused(path, &format!("summary r {export} --figure listening"), "without --listening");
    }
    stdout(path, "sweep --network grid:n=9 --protocol gd --trials 10 --listening --out r");
    assert!(notes(path, "summary r --hgrm h.hgrm --figure listening").contains("left out the listening of 1 task"));
    assert_eq!(["h-1-listening.hgrm", "h-2-listening.hgrm"].map(|name| path.join(name).exists()), [false, true]);
}

/// The network of each request would be refused too, so the error shows which was checked first.
#[test]
fn a_limit_is_checked_before_the_network_is_built() {
    let task = "--network nowhere.csv --protocol gd";
    for command in ["run", "stations", "tune", "sweep --dry-run"] {
        assert_refused(Path::new("."), &format!("{command} {task} --trials 2e15"), "trials is past the limit");
        assert_refused(Path::new("."), &format!("{command} {task} --threads 2000"), "threads is past the limit");
    }
    assert_refused(Path::new("."), &format!("rare {task} --effort 1e9"), "at most 1,000,000");
    // The first task would be refused for its protocol.
    let many = "sweep --network gnp:n=1000,degree=12,samples=200 --without each --protocol bb:k=1e12 --dry-run";
    assert_refused(Path::new("."), many, "tasks is past the limit");
}

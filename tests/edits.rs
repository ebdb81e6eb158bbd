//! Two sweeps into one file, with an input changed between them, must show what two separate files would.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use radiocast::{PlotKind, Results, Summary};
use serde_json::Value;

/// Everything that a sweep is given.
#[derive(Clone, Debug)]
struct Inputs {
    network: &'static str,
    cases: &'static str,
    protocol: &'static str,
    flags: &'static str,
    /// In the file of places: what the labels begin with, and the x of the last station.
    prefix: &'static str,
    last_x: f64,
    /// In the protocol file and in the table of settings.
    repeats: u32,
    own_k: u32,
}

const PLACES: &str = "--network places.csv --range 9";
const SAMPLES: &str = "--network gnp:n=8,degree=4,samples=2 --network gnp:n=10,degree=4,samples=2";

impl Inputs {
    fn sweep(&self, folder: &Path, out: &str) {
        let Self { network, cases, protocol, flags, prefix, last_x, repeats, own_k } = self;
        let places = [(0.0, 0.0), (6.0, 2.0), (5.0, -5.0), (12.0, 0.0), (*last_x, -7.0)];
        let rows: String = places.iter().zip(1..).map(|((x, y), label)| format!("{prefix}{label},{x},{y}\n")).collect();
        let first = if network.contains("places") { format!("{prefix}2") } else { "2".to_owned() };
        let file = format!(
            "start = 'next-round'\nrepeats = {repeats}\n[parameters]\nk = 2\n[[window]]\nlaw = 'bins'\nrounds = 'k'\n"
        );
        fs::write(folder.join("places.csv"), format!("station,x,y\n{rows}")).unwrap();
        fs::write(folder.join("mine.toml"), file).unwrap();
        fs::write(folder.join("roles.csv"), format!("station,k\n{first},{own_k}\n")).unwrap();
        let protocols = format!("--protocol {protocol}k=3 --protocol {protocol}k=5");
        stdout(folder, &format!("sweep {network} {cases} {protocols} {flags} --trials 600 --out {out}"));
    }

    /// Also says whether the change is an edit of a file, which gives that file a second version.
    fn changed(&self, change: usize) -> Option<(Self, bool)> {
        let mut next = self.clone();
        let has_places = self.network == PLACES;
        match change {
            0 if has_places => next.prefix = "t",
            // The first move keeps every link, and the second does not.
            1 if has_places => next.last_x = 10.9,
            2 if has_places => next.last_x = 15.0,
            3 if self.protocol.starts_with("mine") => next.repeats = 2,
            4 if self.protocol.contains("roles") => next.own_k = 7,
            5 if has_places => next.cases = if self.cases.is_empty() { "--source each" } else { "" },
            6 if has_places => next.network = "--network places.csv --range 12.5",
            7 => next.flags = "--channel collision:loss=0.2",
            8 => next.flags = "--listening",
            9 => next.protocol = "decay:repeats=2,",
            _ => return None,
        }
        Some((next, change < 5))
    }
}

fn changes() -> impl Strategy<Value = (Inputs, Inputs, bool)> {
    let networks =
        prop::sample::select(vec![(PLACES, ""), (PLACES, "--source each"), (PLACES, "--without each"), (SAMPLES, "")]);
    let protocols = prop::sample::select(vec![
        "mine.toml:",
        "mine.toml:settings=roles.csv,",
        "flood:settings=roles.csv,",
        "flood:",
    ]);
    (networks, protocols, 0..10usize).prop_filter_map("it changes nothing", |((network, cases), protocol, change)| {
        let before = Inputs { network, cases, protocol, flags: "", prefix: "s", last_x: 11.0, repeats: 1, own_k: 1 };
        // Renaming the stations would edit their table of settings too.
        let (after, is_edit) = before.changed(change).filter(|_| change > 0 || !protocol.contains("roles"))?;
        Some((before, after, is_edit))
    })
}

fn without_versions(text: &str) -> String {
    [" (version 1)", " (version 2, newest)"].iter().fold(text.to_owned(), |text, mark| text.replace(mark, ""))
}

/// The rows of a CSV, without their empty cells and the columns that name a task or a version.
fn records(table: &[u8]) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(table);
    let header = reader.headers().unwrap().clone();
    let is_kept = |(name, cell): &(&str, &str)| {
        !cell.is_empty() && !name.ends_with("version") && !["task", "newest"].contains(name)
    };
    let cells = |row: csv::StringRecord| format!("{:?}", BTreeSet::from_iter(header.iter().zip(&row).filter(is_kept)));
    reader
        .records()
        .map(|row| cells(row.unwrap()))
        .filter(|row| !row.is_empty())
        .map(|row| row.replace(", (\"cut_off\", \"0\")", ""))
        .collect()
}

/// What a picture shows, without its words: each curve, or the whole map.
fn drawn(summary: &Summary, kind: PlotKind, x: Option<&str>) -> Vec<String> {
    let plot = x.into_iter().fold(summary.plot(kind), |plot, x| plot.x(x));
    let Ok(picture) = plot.draw() else { return Vec::new() };
    let subject = serde_json::from_str::<Value>(&picture.pack().unwrap()).unwrap()["content"]["subject"].take();
    if kind == PlotKind::Map {
        return vec![format!("{} {}", subject["map"]["spots"], subject["map"]["ground"])];
    }
    let curves = subject["chart"]["curves"].as_array().unwrap().iter();
    curves.map(|curve| format!("{kind:?} {} {}", curve["line"], curve["points"])).collect()
}

/// Every line of every table and export, and every curve and map.
fn shown(summary: &Summary) -> BTreeSet<String> {
    let mut shown = BTreeSet::new();
    for mut task in serde_json::from_str::<Vec<Value>>(&summary.to_json()).unwrap() {
        task["versions"].take();
        task["newest"].take();
        task.pointer_mut("/drawn/worst/replay").map(Value::take);
        shown.insert(task.to_string());
    }
    let (mut table, mut histograms) = (Vec::new(), Vec::new());
    summary.write_csv(&mut table).unwrap();
    summary.write_histograms(&mut histograms).unwrap();
    shown.extend(records(&table).into_iter().chain(records(&histograms)));
    let columns =
        radiocast::Settings::set(summary.clone(), "show", "network,protocol,trials,failures,rate,time").unwrap();
    shown.extend(
        columns
            .to_markdown()
            .lines()
            .skip(2)
            .filter(|line| line.starts_with('|'))
            .map(|line| without_versions(line).replace(' ', "")),
    );
    for task in summary.tasks() {
        let mut log = Vec::new();
        radiocast::Report::new(task).write_hgrm(radiocast::Figure::Time, &mut log).unwrap();
        shown.insert(String::from_utf8(log).unwrap());
        shown.extend(drawn(&Summary::new([*task]), PlotKind::Histogram, None));
    }
    shown
}

/// The pictures that join tasks.
fn joined(summary: &Summary) -> BTreeSet<String> {
    let mut shown = BTreeSet::new();
    for kind in [PlotKind::Failure, PlotKind::Time, PlotKind::Tradeoff] {
        shown.extend(drawn(summary, kind, Some("protocol.k")).into_iter().chain(drawn(summary, kind, Some("k"))));
    }
    shown
}

fn map(summary: &Summary) -> Vec<String> {
    let protocol = summary.tasks()[0].protocol();
    drawn(&summary.clone().only(&format!("protocol={protocol}")).unwrap(), PlotKind::Map, None)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default()
    })]

    #[test]
    fn one_file_shows_what_two_separate_files_would((before, after, is_edit) in changes()) {
        let folder = folder(&[]);
        let path = folder.path();
        for (inputs, own) in [(&before, "before.jsonl"), (&after, "after.jsonl")] {
            inputs.sweep(path, own);
            inputs.sweep(path, "swept.jsonl");
        }
        stdout(path, "merge before.jsonl after.jsonl --out merged.jsonl");
        stdout(path, "merge swept.jsonl --out packed.jsonl");
        let load = |names: &[&str]| Results::load(names.iter().map(|name| path.join(name))).unwrap().measurements();
        let separate = [load(&["before.jsonl"]), load(&["after.jsonl"])];
        let [first, second] = separate.each_ref().map(Summary::new);
        for names in [&["swept.jsonl"][..], &["merged.jsonl"], &["packed.jsonl"], &["before.jsonl", "after.jsonl"]] {
            let tasks = load(names);
            let both = Summary::new(&tasks);
            prop_assert_eq!(tasks.len(), first.tasks().len() + second.tasks().len(), "{:?}", names);
            prop_assert_eq!(shown(&both), &shown(&first) | &shown(&second), "{:?}", names);
            if is_edit {
                // A plot refuses more curves than can be told apart.
                if !joined(&both).is_empty() {
                    prop_assert_eq!(joined(&both), &joined(&first) | &joined(&second), "{:?}", names);
                }
                prop_assert_eq!(map(&both), map(&second));
                for (version, alone) in [("version=1", &first), ("version=newest", &second)] {
                    let chosen = both.clone().only(version).unwrap();
                    prop_assert_eq!((shown(&chosen), joined(&chosen), map(&chosen)), (shown(alone), joined(alone), map(alone)));
                }
            } else if before.cases != after.cases {
                prop_assert_eq!(map(&both), [map(&first), map(&second)].concat());
                prop_assert_eq!(map(&both).len(), 1);
            }
        }
    }
}

const FRAIL: &str = "repeats = 1\n[[window]]\nlaw = 'bins'\nrounds = 2\n";
const STURDY: &str = "repeats = 9\n[[window]]\nlaw = 'bins'\nrounds = 20\n";

fn of_each(tasks: &Value, pointer: &str) -> Vec<Value> {
    tasks.as_array().unwrap().iter().map(|task| task.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn the_version_that_was_swept_last_is_the_newest_and_a_comment_makes_none() {
    let folder = folder(&[]);
    let sweep = |text: &str| {
        fs::write(folder.path().join("mine.toml"), text).unwrap();
        json(folder.path(), "sweep --network gnp:n=20,degree=6,samples=3 --protocol mine.toml --trials 1000 --out r")
    };
    sweep(FRAIL);
    assert_eq!(of_each(&sweep(&format!("# Mine.\n{FRAIL}")), "/versions/protocol"), [Value::Null]);
    let edited = sweep(STURDY);
    assert_eq!(of_each(&edited, "/trials"), [3000, 3000]);
    assert_eq!((&edited[1]["failures"], of_each(&edited, "/newest")), (&0.into(), vec![false.into(), true.into()]));
    assert_eq!(of_each(&sweep(FRAIL), "/newest"), [true, false]);
    let table = stdout(folder.path(), "summary r");
    assert!(table.contains("mine.toml (version 1, newest)") && table.contains("mine.toml changed between sweeps"));
    assert_refused(folder.path(), "summary r --where version=3", "no task that is left has version=3");
}

/// The second release swept a protocol file and a table of settings, and then both again after an edit.
fn edited_by_the_release() -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/second-release/edited.jsonl"))
        .unwrap()
}

/// The rows as they would be without the texts of the files, as the first release wrote them.
fn without_texts(rows: &str) -> String {
    let strip = |line: &str| {
        let mut row: Value = serde_json::from_str(line).unwrap();
        row["protocol"].as_object_mut().unwrap().retain(|key, _| key != "text" && key != "settings");
        format!("{row}\n")
    };
    rows.lines().map(strip).collect()
}

#[test]
fn pools_that_a_release_mixed_come_apart() {
    let rows = edited_by_the_release();
    let folder = folder(&[("edited", &rows), ("bare", &without_texts(&rows))]);
    let tasks = json(folder.path(), "summary edited");
    assert_eq!(of_each(&tasks, "/trials"), [1500; 4]);
    assert_eq!(of_each(&tasks, "/newest"), [false, true, false, true]);
    // The release printed 651 failures in 3,000 trials for the protocol file.
    assert_eq!(of_each(&tasks, "/failures")[2..], [651, 0]);

    let bare = json(folder.path(), "summary bare");
    let failures = |tasks: &Value| BTreeSet::from_iter(of_each(tasks, "/failures").iter().map(Value::as_u64));
    assert_eq!((failures(&bare), of_each(&bare, "/newest")), (failures(&tasks), vec![false.into(); 4]));
    fs::write(folder.path().join("mine.toml"), STURDY).unwrap();
    let words = "sweep --network gnp:n=20,degree=6,samples=3 --protocol mine.toml --trials 500 --out bare";
    stdout(folder.path(), words);
    let newest = json(folder.path(), "summary bare --where version=newest");
    assert_eq!((of_each(&newest, "/trials"), of_each(&newest, "/failures")), (vec![1500.into()], vec![0.into()]));
}

#[test]
fn samples_that_no_fact_tells_apart_are_not_pooled() {
    let alike = without_texts(&edited_by_the_release())
        .replace("\"k\":20", "\"k\":2")
        .replace("\"repeats\":9", "\"repeats\":1");
    let folder = folder(&[("alike", &alike.replace("\"phase_rounds\":20", "\"phase_rounds\":2"))]);
    assert_eq!(of_each(&json(folder.path(), "summary alike --where protocol=mine.toml"), "/trials"), [500; 6]);
}

#[test]
fn a_map_of_rows_without_digests_waits_for_a_sweep_to_say_which_is_todays() {
    let folder = folder(&[]);
    let path = folder.path();
    let before = Inputs {
        network: PLACES,
        cases: "--source each",
        protocol: "flood:",
        flags: "",
        prefix: "s",
        last_x: 11.0,
        repeats: 1,
        own_k: 1,
    };
    let after = Inputs { last_x: 15.0, ..before.clone() };
    before.sweep(path, "r");
    after.sweep(path, "r");
    let strip = |line: &str| {
        let mut row: Value = serde_json::from_str(line).unwrap();
        row.as_object_mut().unwrap().remove("digests").unwrap();
        format!("{row}\n")
    };
    fs::write(path.join("r"), fs::read_to_string(path.join("r")).unwrap().lines().map(strip).collect::<String>())
        .unwrap();
    assert_refused(path, "plot r --kind map --where k=3 --out map.svg", "run the sweep again");
    after.sweep(path, "r");
    after.sweep(path, "alone");
    let [both, alone] = ["r", "alone"].map(|name| Results::load([path.join(name)]).unwrap().measurements());
    assert_eq!(map(&Summary::new(&both)), map(&Summary::new(&alone)));
    assert_eq!(map(&Summary::new(&both)).len(), 1);
}

#[test]
fn a_sweep_says_when_its_trials_are_listed_under_another_name() {
    let folder = folder(&[]);
    stdout(folder.path(), "sweep --network grid:n=16 --protocol gd --trials 10 --out r");
    let output =
        command(folder.path(), "sweep --network grid:rows=4,cols=4 --protocol gd --trials 10 --out r").output();
    let notes = String::from_utf8(output.unwrap().stderr).unwrap();
    assert!(notes.contains("grid:rows=4,cols=4 with gd is listed as grid:n=16 with gd"), "{notes}");
}

//! Holds this build to the earlier releases. Commit 08b916e wrote the results and keys in `fixtures/release`, and commit
//! c1cc51a those in `fixtures/second-release`. Users' sweeps go on only if a seed keeps its trials, so those files are never
//! made again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::common::{command, json, stdout};
use serde_json::Value;

struct Release {
    folder: &'static str,
    /// The plans that were swept into its `results.jsonl`.
    plans: &'static [&'static str],
    tasks: usize,
    /// The figures that its rows hold.
    figures: &'static [&'static str],
    /// The commands in its `keys.txt`.
    commands: usize,
}

const FIRST: Release = Release {
    folder: "release",
    plans: &["plan.toml"],
    tasks: 34,
    figures: &["time", "termination", "energy"],
    commands: 9,
};

const SECOND: Release = Release {
    folder: "second-release",
    plans: &["channels.toml", "protocols.toml", "rare.toml"],
    tasks: 97,
    figures: &["time", "termination", "energy", "missed", "listening"],
    commands: 8,
};

impl Release {
    fn fixtures(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(self.folder)
    }

    /// Sweeps every plan into `out`. Returns the tasks of the file, and the notes of each sweep.
    fn sweep(&self, out: &Path, flags: &str) -> (Value, Vec<String>) {
        let mut tasks = Value::Null;
        let mut notes = Vec::new();
        for plan in self.plans {
            let words = format!("sweep {plan} --json {flags} --out");
            let output = command(&self.fixtures(), &words).arg(out).output().unwrap();
            notes.push(String::from_utf8_lossy(&output.stderr).into_owned());
            tasks = serde_json::from_str(&crate::common::succeeded(output)).unwrap();
        }
        (tasks, notes)
    }

    /// What a row's trials decide.
    fn counts(&self, task: &Value) -> Value {
        let of_figure = |figure: &&str| [&task[figure]["histogram"], &task[figure]["mean_per_station"]];
        let figures: Vec<_> = self.figures.iter().map(of_figure).collect();
        let others = ["trials", "failures", "failed_trials", "slowest_trial"].map(|key| &task[key]);
        serde_json::json!([figures, others])
    }
}

#[test]
fn a_seed_gives_the_trials_of_each_release() {
    for release in [FIRST, SECOND] {
        let released = json(&release.fixtures(), "summary results.jsonl");
        let released = released.as_array().unwrap();
        assert_eq!(released.len(), release.tasks);
        for simd in radiocast::Simd::available() {
            let folder = tempfile::tempdir().unwrap();
            let (found, _) = release.sweep(&folder.path().join("new.jsonl"), &format!("--simd {simd}"));
            assert_eq!(found.as_array().unwrap().len(), released.len());
            for (found, released) in found.as_array().unwrap().iter().zip(released) {
                let (network, protocol) = (&released["network"]["name"], &released["protocol"]["spec"]);
                assert!(release.counts(found) == release.counts(released), "{network} with {protocol} on {simd}");
            }
        }
    }
}

#[test]
fn a_sweep_goes_on_from_the_rows_of_each_release() {
    for release in [FIRST, SECOND] {
        let folder = tempfile::tempdir().unwrap();
        let (original, copy) = (release.fixtures().join("results.jsonl"), folder.path().join("results.jsonl"));
        std::fs::copy(&original, &copy).unwrap();
        let (_, notes) = release.sweep(&copy, "");
        assert!(notes.iter().all(|notes| notes.contains("added 0 trials")), "{notes:?}");
        assert!(std::fs::read(&copy).unwrap() == std::fs::read(&original).unwrap());

        let (continued, _) = release.sweep(&copy, "--trials 700");
        let (fresh, _) = release.sweep(&folder.path().join("fresh.jsonl"), "--trials 700");
        let all = |tasks: &Value| tasks.as_array().unwrap().iter().map(|task| release.counts(task)).collect::<Vec<_>>();
        assert!(all(&continued) == all(&fresh));
    }
}

fn records(table: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_file_of_version_2_gives_every_cell_that_its_release_gave() {
    let released = records(&std::fs::read_to_string(SECOND.fixtures().join("summary.csv")).unwrap());
    let found = records(&stdout(&SECOND.fixtures(), "summary results.jsonl --csv"));
    assert_eq!((found.len(), released.len()), (SECOND.tasks, SECOND.tasks));
    for (found, released) in found.iter().zip(&released) {
        for (column, cell) in released {
            assert_eq!(&found[column], cell, "{column} of {} with {}", released["network"], released["protocol"]);
        }
    }
}

/// Each place in a value, with its type.
fn places(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| places(item, &format!("{path}[]"), found));
            "array"
        }
        Value::Object(entries) => {
            entries.iter().for_each(|(key, entry)| places(entry, &format!("{path}.{key}"), found));
            "object"
        }
    };
    found.insert(format!("{path} {kind}"));
    found.insert(format!("{path} any"));
}

/// A paragraph of the file is a command, and then the places that it gave. `any` stands where that was null.
#[test]
fn every_json_key_of_each_release_is_still_there() {
    for release in [FIRST, SECOND] {
        let text = std::fs::read_to_string(release.fixtures().join("keys.txt")).unwrap().replace("\r\n", "\n");
        assert_eq!(text.split("\n\n").count(), release.commands);
        let mut released = BTreeSet::new();
        // Over all uses of a command, as a list may be empty in one: an exact answer has no levels of splitting.
        let mut found = BTreeSet::new();
        for paragraph in text.split("\n\n") {
            let (words, listed) = paragraph.split_once('\n').unwrap();
            let name = words.split(' ').next().unwrap();
            released.extend(listed.lines().map(|place| format!("{name}{place}")));
            places(&json(&release.fixtures(), words), name, &mut found);
        }
        assert_eq!(Vec::from_iter(released.difference(&found)), [""; 0]);
    }
}

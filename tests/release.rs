//! Holds this build to the release at commit 08b916e, which wrote `fixtures/release/results.jsonl` and `keys.txt`.
//! Users' sweeps go on only if a seed keeps its trials, so those files are never made again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::common::{command, json};
use serde_json::Value;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release")
}

fn sweep(out: &Path, flags: &str) -> (Value, String) {
    let output = command(&fixtures(), &format!("sweep plan.toml --json {flags} --out")).arg(out).output().unwrap();
    let notes = String::from_utf8_lossy(&output.stderr).into_owned();
    (serde_json::from_str(&crate::common::succeeded(output)).unwrap(), notes)
}

/// What a row's trials decide.
fn counts(task: &Value) -> Value {
    let histograms = ["time", "termination", "energy"].map(|figure| &task[figure]["histogram"]);
    let others = ["trials", "failures", "failed_trials", "slowest_trial"].map(|key| &task[key]);
    serde_json::json!([histograms, others, task["energy"]["mean_per_station"]])
}

#[test]
fn a_seed_gives_the_trials_of_the_release() {
    let released = json(&fixtures(), "summary results.jsonl");
    let released = released.as_array().unwrap();
    assert_eq!(released.len(), 34);
    for simd in radiocast::Simd::available() {
        let folder = tempfile::tempdir().unwrap();
        let (found, _) = sweep(&folder.path().join("new.jsonl"), &format!("--simd {simd}"));
        assert_eq!(found.as_array().unwrap().len(), released.len());
        for (found, released) in found.as_array().unwrap().iter().zip(released) {
            let (network, protocol) = (&released["network"]["name"], &released["protocol"]["spec"]);
            assert!(counts(found) == counts(released), "{network} with {protocol} on {simd}");
        }
    }
}

#[test]
fn a_sweep_goes_on_from_the_rows_of_the_release() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("results.jsonl");
    std::fs::copy(fixtures().join("results.jsonl"), &copy).unwrap();
    let (_, notes) = sweep(&copy, "");
    assert!(notes.contains("added 0 trials"), "{notes}");

    let (continued, _) = sweep(&copy, "--trials 700");
    let (fresh, _) = sweep(&folder.path().join("fresh.jsonl"), "--trials 700");
    let all = |tasks: &Value| tasks.as_array().unwrap().iter().map(counts).collect::<Vec<_>>();
    assert!(all(&continued) == all(&fresh));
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
fn every_json_key_of_the_release_is_still_there() {
    let text = std::fs::read_to_string(fixtures().join("keys.txt")).unwrap().replace("\r\n", "\n");
    assert_eq!(text.split("\n\n").count(), 9);
    let mut released = BTreeSet::new();
    // Over all uses of a command, as a list may be empty in one: an exact answer has no levels of splitting.
    let mut found = BTreeSet::new();
    for paragraph in text.split("\n\n") {
        let (words, listed) = paragraph.split_once('\n').unwrap();
        let name = words.split(' ').next().unwrap();
        released.extend(listed.lines().map(|place| format!("{name}{place}")));
        places(&json(&fixtures(), words), name, &mut found);
    }
    assert_eq!(Vec::from_iter(released.difference(&found)), [""; 0]);
}

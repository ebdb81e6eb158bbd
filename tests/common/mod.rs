//! What the integration tests share.
#![allow(dead_code, reason = "each test file uses some of this")]

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Output};

use radiocast::{Confidence, Format, Histogram, Measurement, Network, Rate, Report, Run, Task};
use serde_json::Value;

/// The chance that one statistical check fails on correct code, had the seed been drawn at random.
pub const FALSE_ALARM: f64 = 1e-6;

pub fn strict() -> Confidence {
    Confidence::new(1.0 - FALSE_ALARM).unwrap()
}

pub fn task(network: &str, protocol: &str) -> Task {
    Task::new(Network::load(network).unwrap(), &protocol.parse().unwrap()).unwrap()
}

pub fn measure(network: Network, protocol: &str, trials: u64) -> Measurement {
    Run::new(&Task::new(network, &protocol.parse().unwrap()).unwrap()).trials(trials).seed(1).execute().unwrap()
}

pub fn failures(measurement: &Measurement) -> Rate {
    Rate::new(measurement.failures(), measurement.trials()).unwrap()
}

pub fn report(measurement: &Measurement) -> Value {
    serde_json::from_str(&Report::new(measurement).to_json()).unwrap()
}

/// A `run` object without what may differ between runs of the same trials.
pub fn results(mut report: Value) -> Value {
    report["execution"] = Value::Null;
    report
}

/// Checks that the interval holds `truth`, and is narrow enough to rule out a rate that is off by `power`.
#[track_caller]
pub fn assert_rate(rate: Rate, truth: f64, power: f64, what: &str) {
    let interval = rate.interval(strict());
    assert!(interval.low <= truth && truth <= interval.high, "{what}: {truth} is outside {interval:?}");
    assert!(interval.high - interval.low <= 2.0 * power * truth, "{what}: too few trials for {interval:?}");
}

/// Source 0, `senders` stations around it, and one listener that hears all of those.
pub fn funnel(senders: u32) -> Network {
    Network::from_links((1..=senders).flat_map(|sender| [(0, sender), (sender, senders + 1)])).unwrap()
}

/// The command with these blank-separated words, in `folder`. `RADIOCAST_BINARY` can name another build to test.
pub fn command(folder: &Path, words: &str) -> Command {
    let binary = std::env::var_os("RADIOCAST_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_radiocast").into());
    let mut command = Command::new(binary);
    command.current_dir(folder).args(words.split_whitespace());
    command
}

pub fn succeeded(output: Output) -> String {
    assert_eq!(output.status.code(), Some(0), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn stdout(folder: &Path, words: &str) -> String {
    succeeded(command(folder, words).output().unwrap())
}

pub fn json(folder: &Path, words: &str) -> Value {
    serde_json::from_str(&stdout(folder, &format!("{words} --json"))).unwrap()
}

/// Checks for status 2, nothing on standard output, and one line of error that holds `expected`.
#[track_caller]
pub fn assert_refused(folder: &Path, words: &str, expected: &str) {
    let output = command(folder, words).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    let lines: Vec<&str> = stderr.lines().filter(|line| !line.starts_with("note: ")).collect();
    assert_eq!((output.status.code(), lines.len(), output.stdout.len()), (Some(2), 1, 0), "{words}: {stderr}");
    assert!(lines[0].starts_with("error: ") && lines[0].contains(expected), "{words}: {stderr}");
}

/// A temporary folder with these files.
pub fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    folder
}

/// Sends a signal to a child of this test.
#[cfg(unix)]
pub fn signal(child: &std::process::Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

/// The largest gap between a sample's distribution function and the truth that chance explains
/// (Dvoretzky, Kiefer and Wolfowitz): 0.0014 at four million trials.
pub fn allowed_gap(trials: u64) -> f64 {
    ((2.0 / FALSE_ALARM).ln() / (2.0 * trials as f64)).sqrt()
}

pub fn largest_gap(found: &Histogram, trials: u64, probabilities: &BTreeMap<u64, f64>) -> f64 {
    let mut steps = probabilities.clone();
    found.counts().iter().for_each(|&(value, count)| *steps.entry(value).or_default() -= count as f64 / trials as f64);
    let (mut gap, mut largest) = (0.0, 0.0f64);
    for step in steps.values() {
        gap += step;
        largest = largest.max(gap.abs());
    }
    largest
}

pub fn written(network: &Network, format: Format) -> String {
    let mut bytes = Vec::new();
    network.write(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The links, and the isolated stations as loops, by label.
pub fn links(network: &Network) -> String {
    written(network, Format::EdgeList).lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("|")
}

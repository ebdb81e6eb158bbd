//! The built-in programs against closed forms, and programs against the figures of other simulators.

use std::io::Write;
use std::path::{Path, PathBuf};

use radiocast::Rate;
use serde_json::Value;

use crate::common::{assert_rate, assert_refused, folder, json};

/// The flags that read a layout of another simulator, with its links that are sensed and never decoded.
const READING: &str = "--delivery delivery --strength strength --interference listed";

fn example(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/examples").join(name)).unwrap()
}

fn run(folder: &Path, network: &str, protocol: &str, trials: u64) -> Value {
    json(folder, &format!("run --network {network} --protocol {protocol} --trials {trials}"))
}

fn mean(report: &Value, figure: &str) -> f64 {
    report[figure]["mean"].as_f64().unwrap()
}

/// The least and the greatest value that a figure took.
fn range(report: &Value, figure: &str) -> (u64, u64) {
    (report[figure]["min"].as_u64().unwrap(), report[figure]["max"].as_u64().unwrap())
}

/// The folder `mesh` of `RADIOCAST_NETWORKS`, which holds layouts and what other simulators gave on them.
#[expect(clippy::explicit_write, reason = "the test harness would hide what eprintln! prints")]
fn layouts() -> Option<PathBuf> {
    let Some(networks) = std::env::var_os("RADIOCAST_NETWORKS") else {
        writeln!(std::io::stderr(), "skipped: RADIOCAST_NETWORKS names no folder of published networks").unwrap();
        return None;
    };
    Some(Path::new(&networks).join("mesh"))
}

/// The number in `column` of the row of a table whose first cells are `key`.
fn published(table: &Path, key: &[&str], column: &str) -> f64 {
    let text = std::fs::read_to_string(table).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split('\t').collect()).collect();
    let place = rows[0].iter().position(|name| *name == column).unwrap();
    let row = rows.iter().find(|row| row.starts_with(key)).unwrap();
    row[place].parse().unwrap()
}

/// Checks that the reach is within `points` of a published row, and that the packets are within 10%.
/// The reach is the percentage of the stations other than the source that get the message.
#[track_caller]
fn assert_agrees(report: &Value, table: &Path, key: &[&str], points: f64) {
    let others = report["network"]["stations"].as_f64().unwrap() - 1.0;
    let reach = 100.0 * (1.0 - mean(report, "missed") / others);
    let gap = reach - published(table, key, "reach_percent");
    assert!(gap.abs() <= points, "{key:?}: the reach is {gap} points off");
    let ratio = mean(report, "packets") / published(table, key, "packets");
    assert!((ratio - 1.0).abs() <= 0.1, "{key:?}: the packets are {ratio} times as many");
}

#[test]
fn the_example_of_managed_flooding_agrees_with_meshtasticator() {
    let Some(layouts) = layouts() else { return };
    let files = folder(&[("managed.py", example("managed.py").as_str())]);
    for name in ["c30.csv", "c30-routers.csv"] {
        std::fs::write(files.path().join(name), std::fs::read(layouts.join(name)).unwrap()).unwrap();
    }
    let network = format!("c30.csv {READING} --channel capture");
    let report = run(files.path(), &network, "managed.py:settings=c30-routers.csv", 8000);
    assert_agrees(&report, &layouts.join("meshtasticator.tsv"), &["c30"], 1.5);
}

/// Without jitter, `csma` misses the aim of 2 points. The wider bound of that row only keeps its gap from growing.
#[test]
fn csma_agrees_with_ns_3() {
    let Some(layouts) = layouts() else { return };
    let network = format!("wpan600.csv {READING} --channel capture:sense=-113.5");
    for (jitter, repeats, trials, points) in [("10", "1", 8000, 2.0), ("64", "2", 2000, 2.0), ("0", "1", 8000, 3.5)] {
        let report = run(&layouts, &network, &format!("csma:jitter_ms={jitter},repeats={repeats}"), trials);
        assert_agrees(&report, &layouts.join("ns3.tsv"), &["wpan600", jitter, repeats], points);
    }
}

#[test]
fn a_message_crosses_as_many_links_of_a_path_as_its_limit_and_the_roles_allow() {
    let files = folder(&[
        ("mute.csv", "station,role\n2,CLIENT_MUTE\n"),
        ("companion.csv", "station,role\n2,COMPANION\n"),
        ("leaf.csv", "station,relay\n2,false\n"),
    ]);
    for (protocol, links, packets) in [
        ("meshtastic", 4, 4),
        ("meshtastic:hop_limit=0", 1, 1),
        ("meshtastic:hop_limit=7", 8, 8),
        ("meshtastic:settings=mute.csv", 2, 2),
        ("meshcore", 9, 10),
        ("meshcore:flood_max=3", 4, 4),
        ("meshcore:settings=companion.csv", 2, 2),
        ("bluetooth", 7, 21),
        ("bluetooth:ttl=0", 1, 3),
        ("bluetooth:ttl=4", 4, 12),
        ("bluetooth:settings=leaf.csv", 2, 6),
        ("csma", 9, 10),
    ] {
        let report = run(files.path(), "path:n=10", protocol, 600);
        assert_eq!(range(&report, "missed"), (9 - links, 9 - links), "{protocol}");
        assert_eq!(range(&report, "packets"), (packets, packets), "{protocol}");
    }
}

/// On two stations, the time is the source's wait and one packet. Under LongFast a packet takes 24 slots.
#[test]
fn each_program_knows_the_lengths_of_its_round_and_of_its_packets() {
    let files = folder(&[]);
    for (protocol, milliseconds, time) in [
        ("meshtastic", 28.08, (1 + 24, 8 + 24)),
        ("meshtastic:sf=7", 8.88, (1 + 7, 8 + 7)),
        ("meshtastic:sf=12,bandwidth=125,coding_rate=8", 89.52, (1 + 45, 8 + 45)),
        ("meshcore", 16.384, (25, 25)),
        ("csma", 0.32, (1 + 7, 8 + 7)),
        ("bluetooth", 0.125, (3, 3)),
        ("glossy", 0.773, (1, 1)),
    ] {
        let report = run(files.path(), "path:n=2", protocol, 600);
        assert_eq!(range(&report, "time"), time, "{protocol}");
        let round = report["round_seconds"].as_f64().unwrap();
        assert!((1000.0 * round - milliseconds).abs() < 1e-9, "{protocol}: a round takes {round} s");
        let longest = report["time"]["seconds"]["max"].as_f64().unwrap();
        assert!((longest - round * time.1 as f64).abs() < 1e-9, "{protocol}: the longest time is {longest} s");
    }
}

/// The source takes 25 to 32 slots. Without strengths the exponent is 3, so a router then waits 0 to 5 slots and a
/// client 16 to 23. Sensing and sending take 25 more.
#[test]
fn a_meshtastic_router_relays_before_a_client_would() {
    let files = folder(&[]);
    for (role, shortest, longest) in [("ROUTER", 0, 5), ("CLIENT", 16, 23), ("ROUTER_LATE", 16, 23)] {
        let report = run(files.path(), "path:n=3", &format!("meshtastic:role={role}"), 2000);
        assert_eq!(range(&report, "time"), (25 + shortest + 25, 32 + longest + 25), "{role}");
    }
}

/// Two clients that hear each other both relay only if they draw the same one of 8 slots.
#[test]
fn a_meshtastic_client_cancels_at_a_copy_and_a_router_never_does() {
    let files = folder(&[]);
    let clients = run(files.path(), "complete:n=3", "meshtastic", 40_000);
    assert_eq!(range(&clients, "packets"), (2, 3));
    let both = clients["packets"]["histogram"][1][1].as_u64().unwrap();
    assert_rate(Rate::new(both, 40_000).unwrap(), 0.125, 0.08, "two clients");
    for role in ["ROUTER", "ROUTER_LATE"] {
        let report = run(files.path(), "complete:n=3", &format!("meshtastic:role={role}"), 600);
        assert_eq!(range(&report, "packets"), (3, 3), "{role}");
    }
}

/// Two stations that each write a message lose both if they draw the same one of 8 slots, and otherwise lose neither.
#[test]
fn the_share_delivered_counts_each_message_at_each_other_station() {
    let files = folder(&[]);
    let share = |report: &Value| report["count"]["share_delivered"].as_f64().unwrap();
    assert!((share(&run(files.path(), "path:n=10", "meshtastic", 600)) - 4.0 / 9.0).abs() < 1e-9);
    let pair = run(files.path(), "path:n=2", "meshtastic:messages=2", 40_000);
    let failures = pair["failures"].as_u64().unwrap();
    assert_rate(Rate::new(failures, 40_000).unwrap(), 0.125, 0.08, "two writers");
    assert!((share(&pair) - (1.0 - failures as f64 / 40_000.0)).abs() < 1e-9);
}

#[test]
fn glossy_crosses_one_hop_in_each_round_and_every_station_sends_three_times() {
    let report = run(folder(&[]).path(), "grid:rows=4,cols=6 --channel clear", "glossy", 600);
    assert_eq!(report["failures"], 0);
    assert_eq!(range(&report, "time"), (3 + 5, 3 + 5));
    assert_eq!(range(&report, "packets"), (3 * 24, 3 * 24));
}

#[test]
fn the_reconstructions_fail_less_often_than_one_in_n() {
    let files = folder(&[]);
    for (network, protocol) in [("grid:n=16", "waves"), ("grid:n=9", "clustering")] {
        assert_eq!(run(files.path(), network, protocol, 500)["failure_rate"]["verdict"], "below", "{protocol}");
    }
}

/// Five standard errors are a false alarm less than once in a million times.
#[test]
fn the_example_for_paths_never_fails_and_takes_its_known_time() {
    let files = folder(&[("path.py", example("path.py").as_str())]);
    let report = run(files.path(), "path:n=32", "path.py", 40_000);
    assert_eq!(report["failures"], 0);
    let margin = 5.0 * report["time"]["standard_error"].as_f64().unwrap();
    assert!((mean(&report, "time") - 104.128).abs() <= margin && margin < 1.0, "{}", report["time"]["mean"]);
}

#[test]
fn a_wrong_role_spreading_factor_or_kind_of_strength_is_refused_in_one_line() {
    let files = folder(&[
        ("roles.csv", "station,role\n2,GATEWAY\n"),
        ("snr.csv", "from,to,snr\n0,1,-7.5\n1,2,4\n"),
        ("noises.csv", "station,noise\n2,none\n"),
    ]);
    for (network, protocol, expected) in [
        ("path:n=3", "meshtastic:role=GATEWAY", "\"GATEWAY\" is not known"),
        ("path:n=3", "meshtastic:settings=roles.csv", "roles.csv: line 2: role: \"GATEWAY\" is not known"),
        ("path:n=3", "meshtastic:role=5", "role must be CLIENT, CLIENT_MUTE, ROUTER or ROUTER_LATE"),
        ("path:n=3", "meshtastic:sf=13", "the spreading factor, must be a whole number from 7 to 12"),
        ("path:n=3", "meshcore:sf=6", "the spreading factor, must be a whole number from 7 to 12"),
        ("snr.csv --strength snr", "meshtastic", "look like SNR"),
        ("snr.csv --strength snr", "meshtastic:noise=0,settings=noises.csv", "look like SNR"),
    ] {
        assert_refused(files.path(), &format!("run --network {network} --protocol {protocol} --trials 100"), expected);
    }
    assert_eq!(run(files.path(), "snr.csv --strength snr", "meshtastic:noise=0", 100)["failures"], 0);
}

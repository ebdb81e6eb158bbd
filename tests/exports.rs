//! What is made of results: CSV, HdrHistograms, plots, the report, and the figures of each station.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::Path;

use crate::common::*;
use hdrhistogram::serialization::Deserializer;
use hdrhistogram::serialization::interval_log::{IntervalLogIterator, LogEntry};
use radiocast::Rate;

const KINDS: [&str; 5] = ["histogram", "tail", "failure", "time", "tradeoff"];

fn records(text: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

/// The text of a well-formed SVG, piece by piece.
fn texts(svg: &str) -> Vec<String> {
    let (mut reader, mut texts) = (quick_xml::Reader::from_str(svg), Vec::new());
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Start(tag) if tag.name().as_ref() == "text" => {
                let raw = reader.read_text(tag.name()).unwrap().into_inner();
                assert!(!raw.contains('<'));
                texts.push(quick_xml::escape::unescape(&raw).unwrap().into_owned());
            }
            quick_xml::events::Event::Eof => return texts,
            _ => {}
        }
    }
}

#[test]
fn the_csv_has_the_figures_of_the_json() {
    let folder = folder(&[]);
    let reports = json(
        folder.path(),
        "sweep --network chain:d=3 --protocol bb:k=4,repeats=2 --protocol gd --trials 5000 --out r",
    );
    let rows = records(&stdout(folder.path(), "summary r --csv --tail 50 --histogram counts.csv"));
    assert_eq!(
        [&rows[0]["k"], &rows[0]["phi"], &rows[1]["phi"], &rows[1]["d"], &rows[1]["time_p999"]],
        ["4", "2", "", "3", ""]
    );
    for (row, report) in rows.iter().zip(reports.as_array().unwrap()) {
        assert_eq!(
            [&row["failure_high"], &row["time_mean"]],
            [&report["failure_rate"]["high"], &report["time"]["mean"]].map(ToString::to_string).each_ref()
        );
    }
    let counts = records(&read(folder.path(), "counts.csv"));
    let mut beyond = 5000;
    for row in counts.iter().filter(|row| row["task"] == rows[0]["task"] && row["figure"] == "time") {
        beyond -= row["count"].parse::<u64>().unwrap();
        let expected = Rate::new(beyond, 5000).unwrap().interval(Default::default());
        let found = ["cdf", "tail", "tail_low", "tail_high"].map(|key| row[key].parse::<f64>().unwrap());
        assert_eq!(found, [(5000 - beyond) as f64 / 5000.0, expected.estimate, expected.low, expected.high]);
    }
    assert!(beyond > 0 && reports[0]["failures"] == beyond);
    assert_eq!(records(&stdout(folder.path(), "summary r --csv --where protocol=gd --where d=3")).len(), 1);
    assert_refused(folder.path(), "summary r --where k=5", "no task that is left has k=5");
}

#[test]
fn the_hdr_exports_have_the_same_quantiles() {
    let folder = folder(&[]);
    let report = json(folder.path(), "sweep --network chain:d=9 --protocol bb --trials 20000 --out r")[0].take();
    stdout(folder.path(), "summary r --hlog times.hlog --hgrm times.hgrm");
    let log = read(folder.path(), "times.hlog");
    let mut intervals = IntervalLogIterator::new(log.as_bytes())
        .filter_map(|entry| if let LogEntry::Interval(found) = entry.unwrap() { Some(found) } else { None });
    let interval = intervals.next().unwrap();
    let mut bytes = Vec::new();
    base64::read::DecoderReader::new(interval.encoded_histogram().as_bytes(), &base64::prelude::BASE64_STANDARD)
        .read_to_end(&mut bytes)
        .unwrap();
    let histogram: hdrhistogram::Histogram<u64> = Deserializer::new().deserialize(&mut &bytes[..]).unwrap();
    assert_eq!((interval.tag().unwrap().as_str(), histogram.len()), ("1.time", 20_000));
    for (key, q) in [("median", 0.5), ("p99", 0.99), ("max", 1.0)] {
        assert_eq!(report["time"][key], histogram.value_at_quantile(q));
    }
    let percentiles = read(folder.path(), "times.hgrm");
    let median = percentiles
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .find(|cells| cells.get(1) == Some(&"0.500000000000"));
    assert_eq!(median.unwrap()[0], format!("{}.000", report["time"]["median"]));
}

#[test]
fn every_plot_is_drawn_from_one_row_from_no_failure_and_from_only_failures() {
    let folder = folder(&[]);
    for (file, tasks) in [
        ("one", "--network path:n=1 --protocol gd --trials 1"),
        ("none", "--network path:n=9 --network path:n=99 --protocol bb --protocol decay"),
        ("only", "--network chain:d=2 --protocol bb:phi=1,k=1"),
        ("mixed", "--network chain:d=2 --protocol bb:phi=1,k=1 --protocol bb:phi=1,k=5 --protocol bb:phi=1,k=500"),
    ] {
        stdout(folder.path(), &format!("sweep {tasks} --out {file}"));
        for (kind, figure) in KINDS.into_iter().flat_map(|kind| [(kind, "time"), (kind, "energy")]) {
            stdout(folder.path(), &format!("plot {file} --kind {kind} --figure {figure} --out plot.svg"));
            let texts = texts(&read(folder.path(), "plot.svg"));
            let has = |text: &str| texts.iter().any(|found| found == text);
            assert_eq!(has("1/n"), kind == "failure", "{file} {kind}");
            assert!(kind != "failure" || has("upper bound: none seen") == (file != "only"), "{file}");
            assert_eq!(
                has("no trial has this figure"),
                file == "only" && figure == "time" && ["histogram", "time", "tradeoff"].contains(&kind)
            );
        }
    }
    stdout(folder.path(), "plot mixed --kind failure --out plot.png");
    let png = resvg::tiny_skia::Pixmap::load_png(folder.path().join("plot.png")).unwrap();
    // The title is the only thing in the top rows, so dark pixels there show that the built-in font was found.
    assert!(png.pixels()[..png.width() as usize * 80].iter().filter(|pixel| pixel.red() < 80).count() > 1000);
    assert_refused(folder.path(), "plot mixed --kind time --x repeat --out plot.svg", "did you mean \"repeats\"?");
    assert_refused(folder.path(), "plot mixed --kind time --out plot.eps", "must end in .pdf, .svg or .png");
}

#[cfg(unix)]
#[test]
fn labels_stay_text_and_the_reports_commands_give_it_again() {
    let folder = folder(&[("=<b>&.csv", "id,x,y\n=1+1,0,0\n<b>&,1,0\n-2,1,1\n<i>,2,0\n")]);
    let here = folder.path();
    let network = "--network =<b>&.csv --range 1.5 --source =1+1";
    stdout(here, &format!("sweep {network} --protocol decay:repeats=2 --protocol gd --trials 3000 --out r"));
    stdout(here, "sweep --network pairs:h=3,samples=2 --network path:n=5 --protocol gd --trials 600 --out r");
    stdout(here, "sweep --network chain:d=2 --protocol decay:repeats=1 --failures 9 --seed 3 --no-energy --out r");

    let row = records(&stdout(here, "summary r --csv")).remove(0);
    assert_eq!([&row["network"], &row["source"]], ["'=<b>&.csv range=1.5 source==1+1", "'=1+1"]);
    stdout(here, &format!("stations {network} --protocol decay:repeats=2 --out stations.csv --map map.svg"));
    let stations: Vec<String> =
        records(&read(here, "stations.csv")).into_iter().map(|row| row["station"].clone()).collect();
    assert_eq!(stations, ["-2", "<b>&", "<i>", "'=1+1"]);
    assert!(texts(&read(here, "map.svg")).contains(&"<i>".to_owned()));
    stdout(here, "plot r --kind tail --title <b>& --out tail.svg");
    assert!(texts(&read(here, "tail.svg")).contains(&"<b>&".to_owned()));

    stdout(here, "report r --title <b>& --out page.html");
    let page = read(here, "page.html");
    assert!(
        !page.contains("<b>")
            && !page.contains("<script")
            && !page.contains("src=")
            && page.contains("<h1>&lt;b&gt;&amp;</h1>")
    );
    let commands =
        quick_xml::escape::unescape(page.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0).unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(here).args([
        "-ec",
        &format!("radiocast() {{ \"$0\" \"$@\"; }}\n{commands}"),
        env!("CARGO_BIN_EXE_radiocast"),
    ]);
    succeeded(shell.output().unwrap());
    assert_eq!(json(here, "summary results.jsonl"), json(here, "summary r"));
}

#[test]
fn the_figures_of_each_station_are_the_closed_forms() {
    let folder = folder(&[]);
    // x and y collide in a phase with probability 1/4, and have two phases.
    stdout(
        folder.path(),
        "stations --network chain:d=2 --protocol bb:phi=1,k=4,repeats=2 --trials 1e6 --out stations.csv",
    );
    let rows = records(&read(folder.path(), "stations.csv"));
    let number = |station: usize, key: &str| rows[station][key].parse::<f64>().unwrap();
    let unreached = |station: usize| Rate::new(number(station, "never_reached") as u64, 1_000_000).unwrap();
    assert_eq!((rows[0]["mean_phase"].as_str(), number(1, "mean_phase"), unreached(2).events()), ("", 0.0, 0));
    assert_rate(unreached(3), 1.0 / 16.0, 0.03, "c_1");
    assert_rate(unreached(6), 1.0 - (15.0f64 / 16.0).powi(2), 0.02, "c_2");
    // Of the trials that reach c_1, a fifth take a second phase.
    let reached = 1_000_000 - unreached(3).events();
    assert_rate(
        Rate::new(((number(3, "mean_phase") - 1.0) * reached as f64).round() as u64, reached).unwrap(),
        0.2,
        0.02,
        "late",
    );
    assert_eq!(number(3, "mean_energy"), 2.0 * reached as f64 / 1e6);
    assert_refused(
        folder.path(),
        "stations --network chain:d=2 --protocol gd --map map.svg",
        "a map needs coordinates",
    );
}

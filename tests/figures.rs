//! Figures and tables for a paper, and the tutorials that lead to them.

use std::io::Read;
use std::path::Path;

use crate::common::*;
use serde_json::Value;

/// Three protocols on grids of two sizes.
fn swept() -> tempfile::TempDir {
    let folder = folder(&[]);
    let protocols = "--protocol gd --protocol decay:repeats=3 --protocol flood";
    stdout(
        folder.path(),
        &format!("sweep --network grid:n=16 --network grid:n=49 {protocols} --trials 4000 --out r.jsonl"),
    );
    folder
}

fn plot(folder: &Path, flags: &str) -> String {
    stdout(folder, &format!("plot r.jsonl {flags} --out p.svg"));
    std::fs::read_to_string(folder.join("p.svg")).unwrap()
}

/// What a picture shows, as the Python package gets it.
fn content(picture: &radiocast::Picture) -> Value {
    serde_json::from_str::<Value>(&picture.pack().unwrap()).unwrap()["content"]["subject"].take()
}

#[test]
fn the_size_and_the_words_can_be_set() {
    let folder = swept();
    assert!(plot(folder.path(), "--kind time").contains("width=\"320\""));
    let flags =
        "--kind time --size 12.7x7.62cm --font-size 10 --title= --x-label N --y-label T --name decay:repeats=3=D=3";
    let styled = plot(folder.path(), flags);
    assert!(styled.contains("width=\"480\" height=\"288\" viewBox=\"0 0 468.00"));
    assert!([">N<", ">T<", ">D=3<"].iter().all(|text| styled.contains(text)));
    assert!(!styled.contains("against") && !styled.contains("trials") && !styled.contains("decay"));
    for (flags, expected) in [
        ("--name dg=Ours", "gd"),
        ("--size 3x1", "needs a height of"),
        ("--size 1e9", "from 1 to 30"),
        ("--size nan", "from 1 to 30"),
        ("--font-size 40", "at this width"),
    ] {
        assert_refused(folder.path(), &format!("plot r.jsonl --kind time {flags} --out p.pdf"), expected);
    }
}

#[test]
fn a_pdf_has_its_size_its_font_and_text_that_can_be_read_back() {
    let folder = swept();
    stdout(folder.path(), "plot r.jsonl --kind tail --size 4x4 --title φ(x) --out p.pdf");
    let bytes = std::fs::read(folder.path().join("p.pdf")).unwrap();
    let pdf = String::from_utf8_lossy(&bytes);
    assert!(pdf.starts_with("%PDF-1.4") && pdf.contains("/MediaBox [0 0 288 288]") && pdf.contains("/FontFile2"));
    let start = bytes.windows(8).rposition(|text| text == b"\nstream\n").unwrap() + 8;
    let mut drawing = String::new();
    flate2::read::ZlibDecoder::new(&bytes[start..]).read_to_string(&mut drawing).unwrap();
    // Glyphs are numbered from 1 as they come, and the title is first.
    assert!(drawing.contains("(\\000\\001) Tj"), "{}", &drawing[..600]);
    assert!(pdf.contains("<0001> <03C6>\n<0002> <0028>\n<0003> <0078>"));
}

#[test]
fn one_key_twice_means_either_and_a_label_gives_categories() {
    let folder = swept();
    let found = json(folder.path(), "summary r.jsonl --where protocol=gd --where stations=16 --where protocol=flood");
    assert_eq!(found.as_array().unwrap().len(), 2);
    assert_refused(folder.path(), "summary r.jsonl --where protocol=gd --where protocol=bb", "protocol=bb");
    let by_protocol = plot(folder.path(), "--kind failure --x protocol --threshold 2%");
    assert!([">gd<", ">flood<", ">grid:n=49<", ">2e-2<"].iter().all(|text| by_protocol.contains(text)));
}

#[test]
fn a_run_goes_into_a_result_file_as_a_sweep_would() {
    let folder = folder(&[]);
    let task = "--network grid:n=16 --protocol decay:repeats=3";
    for trials in [700, 700, 300] {
        stdout(folder.path(), &format!("run {task} --trials {trials} --out r.jsonl"));
    }
    assert_eq!(json(folder.path(), "summary r.jsonl")[0]["trials"], 700);
    let extended = json(folder.path(), &format!("sweep {task} --trials 3000 --out r.jsonl"));
    assert_eq!(results(extended[0].clone()), results(json(folder.path(), &format!("run {task} --trials 3000"))));
    let verdict = json(folder.path(), &format!("run {task} --threshold 0.1%"))["failure_rate"].take();
    assert_eq!((&verdict["threshold"], &verdict["verdict"]), (&0.001.into(), &"above".into()));
}

#[test]
fn tables_leave_out_what_all_rows_share() {
    let folder = swept();
    let latex = stdout(folder.path(), "summary r.jsonl --where stations=16 --latex");
    assert!(latex.starts_with("% network: grid:n=16; stations: 16; trials: 4,000\n"));
    assert!(latex.contains("{lrrrrrr}") && latex.lines().filter(|line| line.matches(" & ").count() == 6).count() == 4);
    let markdown = stdout(folder.path(), "summary r.jsonl --where protocol=gd --show failures,network --markdown");
    assert!(markdown.starts_with("| failures | network |\n|--:|---|\n| 0 | grid:n=16 |\n| 0 | grid:n=49 |\n"));
}

/// On two stations, time is uniform on 1 to k. Each of 40 intervals misses at most once in a million.
#[test]
fn the_bars_of_a_quantile_hold_it_and_histograms_share_their_bins() {
    let pair = || radiocast::Network::from_links([(0, 1)]).unwrap();
    let measured: Vec<_> = (1..=20).map(|step| measure(pair(), &format!("flood:k={}", 1000 * step), 20_000)).collect();
    let summary = radiocast::Summary::new(&measured).confidence(strict());
    for q in [0.5, 0.9] {
        let drawn = content(&summary.plot(radiocast::PlotKind::Time).quantile(q).draw().unwrap());
        for point in drawn["chart"]["curves"][0]["points"].as_array().unwrap() {
            let truth = q * point["x"].as_f64().unwrap();
            let [low, high] = [0, 1].map(|end| point["bar"][end].as_f64().unwrap());
            assert!(low <= truth && truth <= high && high - low < 0.08 * truth, "{point}");
        }
    }
    let drawn = content(&summary.plot(radiocast::PlotKind::Histogram).draw().unwrap());
    let width = |curve: &Value| curve["band"][1][0].as_f64().unwrap() - curve["band"][0][0].as_f64().unwrap();
    assert!(drawn["chart"]["curves"].as_array().unwrap().iter().all(|curve| width(curve) == 500.0));
}

#[test]
fn a_map_s_scale_ends_at_its_highest_value_and_keeps_small_differences_small() {
    let scale = |protocol: &str, colouring| {
        let task = task("disk:n=60,degree=9", protocol);
        let map = radiocast::Run::new(&task).trials(3000).by_station().unwrap().map(Some(colouring)).unwrap();
        content(&map)["map"]["scale"].take()
    };
    assert_eq!(scale("flood:k=1", radiocast::Colouring::Unreached), serde_json::json!([0.5, 1.0]));
    assert_eq!(scale("bb:phi=1,k=14,repeats=3", radiocast::Colouring::Energy), serde_json::json!([2.7, 3.0]));
}

#[test]
fn a_report_leads_with_a_few_plots_and_folds_the_rest_under_headings_of_their_own() {
    let folder = swept();
    stdout(folder.path(), "report r.jsonl --out r.html");
    let page = std::fs::read_to_string(folder.path().join("r.html")).unwrap();
    assert_eq!(page.split("<details>").next().unwrap().matches("<svg").count(), 3);
    let headings: Vec<&str> = page.lines().filter(|line| line.starts_with("<details>")).collect();
    assert!(headings.len() == 7 && std::collections::BTreeSet::from_iter(&headings).len() == 7);
}

/// Saves each file that a page says to save, runs each command, and looks for each line that it shows as output.
#[cfg(unix)]
fn follow(page: &str) -> usize {
    let folder = folder(&[]);
    let text = std::fs::read_to_string(page).unwrap();
    let parts: Vec<&str> = text.split("```").collect();
    let mut commands = 0;
    for pair in parts.chunks_exact(2) {
        let (language, body) = pair[1].split_once('\n').unwrap();
        if pair[0].trim_end().ends_with("`:") {
            std::fs::write(folder.path().join(pair[0].rsplit('`').nth(1).unwrap()), body).unwrap();
        }
        if language != "console" {
            continue;
        }
        let body = body.replace("\\\n", "");
        let (words, shown) = body.strip_prefix("$ radiocast").unwrap().split_once('\n').unwrap();
        let mut shell = std::process::Command::new("bash");
        shell.current_dir(folder.path()).args(["-c", &format!("\"$0\"{words}"), env!("CARGO_BIN_EXE_radiocast")]);
        let printed = succeeded(shell.output().unwrap());
        shown.lines().for_each(|line| assert!(printed.lines().any(|own| own == line), "{page}: {line}\n{printed}"));
        commands += 1;
    }
    commands
}

#[cfg(unix)]
#[test]
fn the_readme_and_the_tutorials_show_what_their_commands_print() {
    assert_eq!(["README.md", "docs/tutorial-protocol.md", "docs/tutorial-program.md"].map(follow), [2, 8, 4]);
    assert_eq!(follow("docs/tutorial-deployment.md"), 8);
}

#[test]
fn a_png_says_its_resolution_and_a_glyph_that_the_font_lacks_gets_a_note() {
    let folder = swept();
    let notes = |flags: &str| {
        let output = command(folder.path(), &format!("plot r*.jsonl --kind time {flags}")).output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(notes("--name gd=電波φ --out p.png").contains("cannot show \"電波\""));
    assert_eq!([notes("--name gd=電波 --out p.svg"), notes("--name gd=φ≥Ж --out p.pdf")], ["", ""]);
    let png = std::fs::read(folder.path().join("p.png")).unwrap();
    // 288 pixels to the inch are 11,339 to the metre.
    let chunk = [&b"pHYs"[..], &11_339u32.to_be_bytes(), &11_339u32.to_be_bytes(), &[1]].concat();
    assert!(png.windows(chunk.len()).any(|bytes| bytes == chunk));
}

#[test]
fn a_pattern_stands_for_the_result_files_that_it_matches() {
    let folder = folder(&[]);
    std::fs::create_dir(folder.path().join("[1]")).unwrap();
    for part in 1..=2 {
        stdout(
            folder.path(),
            &format!(
                "sweep --network path:n=3 --protocol decay --trials 1e5 --shard {part}/2 --out [1]/part{part}.jsonl"
            ),
        );
    }
    stdout(folder.path(), "merge [1]/part*.jsonl --out all.jsonl");
    assert_eq!(json(folder.path(), "summary all.jsonl")[0]["trials"], 100_000);
    assert_refused(folder.path(), "summary part*.jsonl", "no file matches part*.jsonl");
}

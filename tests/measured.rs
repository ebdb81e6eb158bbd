//! Measured meshes: what a column means, formulas over columns, JSON records, and the line that says how a file was read.

use std::io::Write;
use std::path::Path;

use crate::common::*;
use radiocast::{Format, Network, NetworkOptions};
use serde_json::json;

const TABLE: &str = "from,to,pdr,rssi\na,b,0.5,-70\nb,a,0.25,-72\nb,c,1,-60\n";
const ARCS: &str = "a b 0.5|b a 0.25|b c 1";

/// `flags` are pairs of an option and its value.
fn read(flags: &str, content: impl AsRef<[u8]>) -> radiocast::Result<Network> {
    let words: Vec<&str> = flags.split_whitespace().collect();
    let options = words.chunks(2).try_fold(NetworkOptions::new(), |options, pair| options.set(pair[0], pair[1]))?;
    options.read("-", content.as_ref())
}

/// The links with their qualities, or the error.
fn arcs(flags: &str, content: &str) -> String {
    let rows = |network: Network| {
        let text = written(&network, Format::EdgeList);
        text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("|")
    };
    read(flags, content).map_or_else(|error| error.to_string(), rows)
}

fn notes(flags: &str, content: &str) -> String {
    read(flags, content).unwrap().notes().join("\n")
}

#[test]
fn the_sample_files_give_their_figures() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/measured");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert_eq!(table.lines().count(), 35);
    for line in table.lines().skip(1) {
        let [_, words, figures, note, refusal] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        if !refusal.is_empty() {
            assert_refused(&folder, words, refusal);
            continue;
        }
        let found = json(&folder, words);
        for (key, expected) in figures.split_whitespace().filter_map(|figure| figure.split_once('=')) {
            let gap = found[key].as_f64().unwrap_or(f64::NAN) - expected.parse::<f64>().unwrap();
            assert!(gap.abs() < 1e-9, "{words}: {key} in {found}");
        }
        assert!(found["warnings"].to_string().contains(note), "{words}: {found}");
    }
}

#[test]
fn every_report_says_how_the_file_was_read() {
    let folder = folder(&[("t.csv", TABLE)]);
    let flags = "t.csv --delivery pdr --strength rssi";
    let line = "read as      csv; one-way links from \"from\" to \"to\"; delivery from \"pdr\", 0 to 1; strength from \"rssi\", in dB";
    let reading = json!({
        "format": "csv", "sheet": null, "ends": ["from", "to"], "coordinates": null, "one_way": true,
        "delivery": {"column": "pdr", "scale": "share"}, "strength": {"column": "rssi", "scale": "decibels"},
    });
    assert!(stdout(folder.path(), &format!("network {flags}")).contains(line));
    assert_eq!(json(folder.path(), &format!("network {flags}"))["reading"], reading);
    for command in ["run --trials 10", "trace", "rare --effort 0.01"] {
        let words = format!("{command} --protocol decay --network {flags}");
        assert!(stdout(folder.path(), &words).contains(line), "{command}");
        assert_eq!(json(folder.path(), &words)["network"]["reading"], reading, "{command}");
    }
    for (flags, content, expected) in [
        ("", "1 2\n2 3\n", "edgelist; two-way links between column 1 and column 2"),
        (
            "delivery 3",
            "1 2 90\n2 3 80\n",
            "edgelist; one-way links from column 1 to column 2; delivery from column 3, in percent",
        ),
        ("", "1: 2, 3\n2: 1\n3: 1\n", "adjacency; two-way links"),
        ("", "0 1 1\n1 0 0\n1 0 0\n", "matrix; two-way links"),
        ("range 2", "id,y,x\n1,0,0\n2,0,1\n", "coordinates; coordinates from \"x\", \"y\"; two-way links"),
        ("", r#"{"a":{"b":[{"src":1,"dst":2}]}}"#, "json, under \"a.b\"; two-way links between \"src\" and \"dst\""),
    ] {
        let network = read(flags, content).unwrap();
        assert_eq!(network.reading().unwrap(), expected);
        assert_eq!(Network::unpack(&network.pack()).unwrap().reading().unwrap(), expected);
    }
    assert_eq!(Network::load("path:n=3").unwrap().reading(), None);
}

#[test]
fn a_table_and_json_records_give_one_network_however_they_are_saved() {
    let records = |pattern: &str, between: &str| {
        let record = |(a, b, p): (&str, &str, &str)| pattern.replace("@a", a).replace("@b", b).replace("@p", p);
        [("a", "b", "0.5"), ("b", "a", "0.25"), ("b", "c", "1")].map(record).join(between)
    };
    let flat = r#"{"from":"@a","to":"@b","pdr":@p}"#;
    let cases = [
        ("delivery pdr", TABLE.to_owned()),
        (
            "delivery pdr",
            format!("Survey of the roof\n\nFROM;TO;PDR\n{}\n", records("@a;@b;@p", "\n").replace('.', ",")),
        ),
        ("delivery pdr", format!("Pdr\tReceiver\tSender\n{}\n", records("@p\t@b\t@a", "\n"))),
        ("delivery pdr", format!("[{}]", records(flat, ","))),
        ("delivery pdr", records(flat, "\n")),
        ("delivery pdr", format!(r#"{{"links":[{}]}}"#, records(flat, ","))),
        ("delivery PDR", format!(r#"{{"run":{{"seen":[[{}],[{{}}]],"by":[{{"who":1}}]}}}}"#, records(flat, ","))),
        ("delivery pdr", format!("[{}]", records(r#"{"Pdr":"@p","DST":"@b","Src":"@a"}"#, ","))),
        (
            "delivery q.mean",
            format!("[{}]", records(r#"{"tx":{"id":"@a"},"rx":{"id":"@b"},"q":{"mean":@p,"max":1}}"#, ",")),
        ),
        ("columns x,y delivery q/2*2", format!("[{}]", records(r#"{"y":"@b","x":"@a","q":@p}"#, ","))),
        ("delivery pdr", format!("{{{}}}", records(&format!(r#""@a@b":{flat}"#), ","))),
        (
            "columns id,hears.id delivery hears.q",
            r#"[{"id":"a","hears":[{"id":"b","q":0.5}]},{"id":"b","hears":[{"id":"a","q":0.25},{"id":"c","q":1}]}]"#
                .into(),
        ),
        ("sheet new delivery pdr", format!(r#"{{"old":[{{"from":1,"to":2}}],"new":[{}]}}"#, records(flat, ","))),
        ("delivery q", "a b:0.5\nb a:0.25 c:1\nc\n".to_owned()),
    ];
    for (flags, content) in cases {
        assert_eq!(arcs(flags, &content), ARCS, "{content}");
    }
    assert!(arcs("", r#"{"old":[{"from":1,"to":2}],"new":[{"from":1,"to":3}]}"#).contains("pass --sheet"));
    assert!(
        arcs("", r#"[{"colour":1,"size":2}]"#).contains("have \"colour\", \"size\", and need a source and a target")
    );
    assert!(
        arcs("delivery p", "[{\"from\":1,\"to\":2,\"p\":0.5},\n{\"from\":2,\"to\":3,\"p\":\"x\"}]").contains("line 2")
    );
}

#[test]
fn positions_in_json_are_a_table_of_coordinates() {
    for (flags, content) in [
        ("", r#"[{"name":"a","x":0,"y":0},{"name":"b","x":1,"y":0},{"name":"c","x":5,"y":0}]"#),
        (
            "",
            r#"{"motes":{"a":{"position":{"x":0,"y":0}},"b":{"position":{"x":1,"y":0}},"c":{"position":{"x":5,"y":0}}}}"#,
        ),
        ("", r#"{"a":[0,0],"b":[1,0],"c":[5,0]}"#),
        ("columns id,at.1,at.2", r#"[{"id":"a","at":[0,0]},{"id":"b","at":[1,0]},{"id":"c","at":[5,0]}]"#),
    ] {
        assert_eq!(arcs(&format!("range 2 {flags}"), content), "a b|c c", "{content}");
    }
}

#[test]
fn a_quality_is_a_formula_over_columns() {
    let graphml = r#"<graphml><key id="e" for="edge" attr.name="ETX"><default>1</default></key><graph edgedefault="directed">
        <node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"><data key="e">2</data></edge>
        <edge source="b" target="a"><data key="e">4</data></edge><edge source="b" target="c"/></graph></graphml>"#;
    for (formula, content) in [
        ("1/etx", "from,to,etx\na,b,2\nb,a,4\nb,c,1\n"),
        ("1/etx", graphml),
        ("1/etx", "a b {'etx': 2}\nb a {'etx': 4}\nb c {'etx': 1}\n"),
        ("1/etx", ",a,b,c\na,0,2,0\nb,4,0,1\nc,0,0,0\n"),
        ("1/c3", "a b 2\nb a 4\nb c 1\n"),
        ("1-loss", "from,to,loss\na,b,50%\nb,a,75%\nb,c,0%\n"),
        ("1-loss/100", "from,to,Loss (%)\na,b,50\nb,a,75\nb,c,0\n"),
        ("got/packets_sent", "from,to,Packets sent,got\na,b,8,4\nb,a,8,2\nb,c,8,8\nc,b,0,0\n"),
        // These lone columns are converted.
        ("loss", "from,to,Loss (%)\na,b,50\nb,a,75\nb,c,0\n"),
        ("PER", "from,to,PER\na,b,0.5\nb,a,0.75\nb,c,0\n"),
        ("rx_count", "from,to,tx_count,rx_count\na,b,8,4\nb,a,8,2\nb,c,8,8\n"),
        ("lost", "from,to,sent,lost\na,b,8,4\nb,a,8,6\nb,c,8,0\n"),
        ("rx-ratio", "from,to,rx-ratio\na,b,0.5\nb,a,0.25\nb,c,1\n"),
    ] {
        assert_eq!(arcs(&format!("delivery {formula}"), content), ARCS, "{formula} on {content}");
    }
    assert_eq!(arcs("strength rssi+100", TABLE), "a b 30|b a 28|b c 40");
    for (formula, content, expected) in [
        ("1/2", TABLE, "names no column"),
        ("1/ext", TABLE, "unknown column \"ext\""),
        ("1/", TABLE, "names no column"),
        ("pdr+", TABLE, "is missing at the end"),
        ("2*pdr", TABLE, "line 4: the delivery 2*pdr is 2 for 1, which is outside 0 to 1"),
        ("1/etx", "from,to,etx\na,b,2\nb,a,0\n", "line 3: the delivery 1/etx is inf"),
        ("cost", "from,to,cost\na,b,2\nb,a,3\n", "--delivery 1/cost"),
        ("loss", "from,to,loss\na,b,20\nb,a,30\n", "--delivery 1-loss/100"),
        ("SNR", "from,to,SNR\na,b,20\nb,a,30\n", "--strength SNR"),
        ("path_loss", "from,to,path_loss\na,b,70\nb,a,80\n", "decibels"),
        ("etx", graphml, "--delivery 1/etx"),
    ] {
        let found = arcs(&format!("delivery {formula}"), content);
        assert!(found.contains(expected), "{formula}: {found}");
    }
}

#[test]
fn a_guess_that_changes_the_network_names_its_flag() {
    assert!(notes("delivery pdr", TABLE).contains("1 link without a way back (--directed=no"));
    assert!(notes("delivery pdr", "node,peer,pdr\n1,2,0.5\n2,1,0.5\n").contains("--columns peer,node"));
    let d3 = r#"{"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2,"value":0.5}]}"#;
    assert!(!read("delivery value", d3).unwrap().is_directed());
    assert!(notes("delivery value", d3).contains("(--directed makes"));
    assert_eq!(notes("delivery pdr directed yes", TABLE), "");
    assert_eq!(notes("delivery pdr", "from,to,pdr\n1,2,0.5\n2,1,0.4\n"), "");
    assert!(!read("delivery w", "Source,Target,Type,w\n1,2,Undirected,0.5\n").unwrap().is_directed());
}

#[test]
fn a_nested_graph_keeps_its_default_direction_to_itself() {
    let graphml = r#"<graphml><graph edgedefault="directed"><node id="a"><graph edgedefault="undirected"><node id="b"/>
        <node id="c"/><edge source="b" target="c"/></graph></node><edge source="a" target="b"/></graph></graphml>"#;
    assert_eq!(arcs("directed yes", graphml), "a b|b c|c b");
}

#[test]
fn weak_links_are_left_out_and_silent_ones_may_stay_to_disturb() {
    let tossim = "gain 0 1 -70\ngain 1 0 -103\ngain 1 2 -80\nnoise 0 -105 4\nnoise 1 -105 4\nnoise 2 -105 4\n";
    assert!(
        notes("", tossim)
            .contains("1 gain at most 3 dB above the receiver's noise, where nothing arrives; --min-strength -102.0")
    );
    assert_eq!(arcs("min-strength -102", tossim), "0 1 -70|1 2 -80");
    assert!(arcs("min-strength -70", TABLE).contains("pass --strength"));
    assert_eq!(arcs("strength rssi min-strength -70", TABLE), "a b -70|b c -60");
    // Half of the range is 9 dB above its end.
    assert_eq!(read("range 2 min-strength 9", "id,x,y\n1,0,0\n2,1,0\n3,2.1,0\n").unwrap().links(), 1);

    // Station 2 is informed with 1, and then drowns every packet from 1 to 3.
    let table = "from,to,pdr\n0,1,1\n0,2,1\n1,3,1\n2,3,0\n";
    let failed = |flags: &str| measure(read(flags, table).unwrap(), "flood:k=1", 64).failures();
    assert_eq!([failed("delivery pdr"), failed("delivery pdr interference listed")], [0, 64]);
    assert!(notes("delivery pdr interference listed", TABLE).contains("changed nothing"));
    assert_eq!(arcs("delivery pdr interference listed min-delivery 0.3", TABLE), "a b 0.5|b a 0|b c 1");
    let folder = folder(&[("t.csv", table)]);
    let text = stdout(folder.path(), "network t.csv --delivery pdr --interference listed");
    assert!(text.contains("3 one-way, of mean delivery 1.000, and 1 more only to interfere"), "{text}");
}

fn cooja(medium: &str, settings: &str, places: &[f64]) -> String {
    let mote = |x: &f64| format!("<mote><interface_config><x>{x}</x><y>0</y></interface_config></mote>");
    let motes: String = places.iter().map(mote).collect();
    format!(
        "<simconf><simulation><radiomedium>org.contikios.cooja.radiomediums.{medium}{settings}</radiomedium>{motes}</simulation></simconf>"
    )
}

#[test]
fn the_media_of_cooja_are_those_of_its_source() {
    let delivery = |settings: &str, length: f64| {
        read("", cooja("LogisticLoss", settings, &[0.0, length])).unwrap().mean_delivery().unwrap()
    };
    // The point of inflection is 8 dB above the end of the range of 20, and the noise is symmetric.
    assert!((delivery("", 20.0 * 10f64.powf(-8.0 / 30.0)) - 0.5).abs() < 1e-12);
    let margin = 30.0 * 2f64.log10() - 8.0;
    assert!((delivery("<awgn_sigma>0</awgn_sigma>", 10.0) - 1.0 / (1.0 + (-margin).exp())).abs() < 1e-12);
    // A packet arrives if the noise exceeds a logistic variable. This sums over the quantiles of that variable.
    let normal = |x: f64| statrs::function::erf::erfc(-x / 2f64.sqrt()) / 2.0;
    let quantiles = (0..100_000).map(|index| (f64::from(index) + 0.5) / 1e5);
    let expected = quantiles.map(|p| normal((margin - (p / (1.0 - p)).ln()) / 3.0)).sum::<f64>() / 1e5;
    assert!((delivery("", 10.0) - expected).abs() < 1e-6);

    let ranges = |interference: u32| {
        format!("<transmitting_range>50</transmitting_range><interference_range>{interference}</interference_range>")
    };
    let links = |flags: &str, interference: u32| {
        read(flags, cooja("UDGM", &ranges(interference), &[0.0, 50.0, 100.0])).unwrap().links()
    };
    assert_eq!(
        [links("", 50), links("", 100), links("delivery ratio", 100), links("delivery ratio", 101)],
        [0, 2, 2, 3]
    );
    assert!(
        notes("delivery ratio", &cooja("UDGM", "<success_ratio>0.75</success_ratio>", &[0.0, 1.0]))
            .contains("sender_loss of 0.25")
    );

    let edge = |to: u32, rest: &str| format!("<edge><source>1</source><dest>x<radio>{to}</radio>{rest}</dest></edge>");
    let edges = edge(2, "<ratio>0.5</ratio><channel>11</channel>")
        + &edge(2, "<ratio>0.25</ratio><channel>26</channel>")
        + &edge(3, "<channel>-1</channel>");
    let listed = cooja("DirectedGraphMedium", &edges, &[0.0; 3]);
    assert_eq!(arcs("delivery ratio", &listed), "1 2 0.25|1 3 1");
    assert_eq!(arcs("delivery ratio.11", &listed), "1 2 0.5|1 3 1");
    assert!(notes("", &listed).contains("channels 11, 26"));
    assert!(arcs("delivery ratio.12", &listed).contains("no edge is on channel 12"));
}

#[test]
fn degrees_are_read_as_people_write_them() {
    for place in ["47.5°N,8.25°W", "N 47.5,W 8.25", "47°30'N,8°15'0\"W", "47.5°,-8.25°"] {
        assert_eq!(arcs("range 1", &format!("name,lat,lon\na,47.5,-8.25\nb,{place}\n")), "a b", "{place}");
    }
    assert!(arcs("range 1", "name,lat,lon\na,8°W,47°N\n").contains("should be a coordinate"));
    assert!(arcs("range 1", "name,lat,lon\na,8,47\na,8,48\n").contains("line 3: the station \"a\" is listed twice"));
    assert_eq!(read("range 200", "name,lat,lon\na,0,0\nb,0,0.001\n").unwrap().links(), 1);
}

#[test]
fn an_open_document_is_refused_by_name() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(b"<x/>").unwrap();
    assert!(read("", archive.finish().unwrap().into_inner()).unwrap_err().to_string().contains(".ods"));
}

#[test]
fn a_table_of_settings_may_have_remarks_units_and_totals() {
    let table = "Roof survey\nstation,p,k (rounds),height,remark\n,,(rounds),m,\n1,0,4,12,on the roof\ntotal,0,4,12\n";
    let folder = folder(&[("s.csv", table), ("typo.csv", "station,p,repeat\n1,1,2\n")]);
    let found = json(folder.path(), "run --network path:n=3 --protocol flood:settings=s.csv --trials 64");
    assert_eq!(found["failures"], 64);
    for note in ["units", "totals", "\\\"height\\\", \\\"remark\\\""] {
        assert!(found["warnings"].to_string().contains(note), "{found}");
    }
    assert_refused(
        folder.path(),
        "run --network path:n=3 --protocol flood:settings=typo.csv",
        "did you mean \"repeats\"",
    );
}

#[test]
fn a_slot_plan_reads_back_whatever_its_labels_begin_with() {
    let folder = folder(&[("n.csv", "from,to\n+a,-b\n-b,=c\n=c,\"#d\"\n")]);
    stdout(folder.path(), "protocol planned --network n.csv --source +a --slots plan.csv");
    let found = json(folder.path(), "run --network n.csv --source +a --protocol planned:settings=plan.csv --trials 8");
    assert_eq!((&found["failures"], found["warnings"].to_string().contains("comment")), (&json!(0), false));
}

#[test]
fn a_data_frame_is_read_in_each_of_its_layouts() {
    for content in [
        r#"{"from":{"0":"a","1":"b","2":"b"},"to":{"0":"b","1":"a","2":"c"},"pdr":{"0":0.5,"1":0.25,"2":1.0}}"#,
        r#"{"from":["a","b","b"],"to":["b","a","c"],"pdr":[0.5,0.25,1.0]}"#,
        r#"{"columns":["from","to","pdr"],"index":[0,1,2],"data":[["a","b",0.5],["b","a",0.25],["b","c",1.0]]}"#,
    ] {
        assert_eq!(arcs("delivery pdr", content), ARCS, "{content}");
        assert_eq!(arcs("", content), "a b|b c", "{content}");
    }
    assert_eq!(arcs("range 1.5", r#"{"x":{"a":0,"b":1,"c":2},"y":{"a":0,"b":0,"c":0}}"#), "a b|b c");
    let unnamed_ends = r#"{"p":{"0":"a","1":"b","2":"b"},"q":{"0":"b","1":"a","2":"c"}}"#;
    assert!(arcs("", unnamed_ends).contains("--columns"));
    assert_eq!(arcs("columns p,q", unnamed_ends), "a b|b c");
}

#[test]
fn the_name_of_a_column_decides_its_sign_and_scale() {
    assert_eq!(arcs("strength path_loss", "from,to,path_loss\na,b,70\nb,a,80\n"), "a b -70|b a -80");
    assert_eq!(arcs("strength path_loss", "from,to,path_loss\na,b,-70\nb,a,-80\n"), "a b -70|b a -80");
    for (column, cells) in [("bler", "0.5,0.75,0"), ("loss_pct", "50,75,0"), ("pdr_after_loss", "0.5,0.25,1")] {
        let rows = ["a,b", "b,a", "b,c"].iter().zip(cells.split(',')).map(|(ends, cell)| format!("{ends},{cell}\n"));
        let content = format!("from,to,{column}\n{}", rows.collect::<String>());
        assert_eq!(arcs(&format!("delivery {column}"), &content), ARCS, "{column}");
    }
    assert_eq!(arcs("delivery received", "from,to,sent,received\na,b,2,1\nb,a,4,1\nb,c,1,1\n"), ARCS);
    assert!(notes("delivery loss", ",a,b,c\na,0,0.5,0\nb,0.75,0,0.1\nc,0,0,0\n").contains("0 in a matrix is no link"));
}

#[test]
fn arrows_keep_brackets_in_labels_and_skip_unknown_hops() {
    assert_eq!(read("", "Sensor (1) -> Sensor (2)\nSensor (2) -> Sensor (3)\n").unwrap().stations(), 3);
    let routes = "a --> !ffffffff (?dB) --> b (6.0dB)\nb --> c (2.0dB) --> a (1.0dB)\n";
    assert_eq!(arcs("", routes), "a c|b c");
    assert!(notes("", routes).contains("unknown hop"));
}

//! Links with a direction, a delivery and a strength, several sources, and channels, as the commands take them.

use crate::common::*;
use serde_json::{Value, json};

const TABLE: &str = "from,to,pdr,rssi\n1,2,0.5,-70\n2,1,0.25,-72\n2,3,1,-60\n";

/// The links as `network --out` lists them.
fn listed(file: &str, content: &str, flags: &str) -> String {
    let folder = folder(&[(file, content)]);
    stdout(folder.path(), &format!("network {file} {flags} --out out.edges"));
    let text = std::fs::read_to_string(folder.path().join("out.edges")).unwrap();
    text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("|")
}

fn notes(content: &str, flags: &str) -> String {
    let folder = folder(&[("t", content)]);
    let output = command(folder.path(), &format!("network t {flags}")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn every_format_gives_the_same_deliveries() {
    let arcs = [(1, 2, 0.5), (2, 1, 0.25), (2, 3, 1.0)];
    let each = |pattern: &str| -> String {
        let line = |(a, b, p): (u32, u32, f64)| {
            pattern.replace("@a", &a.to_string()).replace("@b", &b.to_string()).replace("@p", &p.to_string())
        };
        arcs.map(line).concat()
    };
    let graphml = format!(
        r#"<graphml><key id="d" for="edge" attr.name="pdr"/><graph edgedefault="directed">
        <node id="1"/><node id="2"/><node id="3"/>{}</graph></graphml>"#,
        each(r#"<edge source="@a" target="@b"><data key="d">@p</data></edge>"#)
    );
    let gml = format!(
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] {} ]",
        each("edge [ source @a target @b pdr @p ] ")
    );
    let links = each(r#"{"source":@a,"target":@b,"pdr":@p},"#);
    let node_link = format!(
        r#"{{"directed":true,"nodes":[{{"id":1}},{{"id":2}},{{"id":3}}],"links":[{}]}}"#,
        links.trim_end_matches(',')
    );
    for (file, content, column) in [
        ("t.csv", TABLE.to_owned(), "pdr"),
        ("t.txt", each("@a @b @p\n"), "3"),
        ("t.txt", each("@a @b {'pdr': @p}\n"), "pdr"),
        ("t.csv", "from;to;pdr\n1;2;0,5\n2;1;0,25\n2;3;1\n3;1;0\n".to_owned(), "PDR"),
        ("t.csv", "from,to,pdr\n1,2,50%\n2,1,25%\n2,3,100%\n".to_owned(), "pdr"),
        ("t.csv", "from,to,pdr\n1,2,50\n2,1,25\n2,3,100\n".to_owned(), "pdr"),
        ("t.csv", "from,to,pdr\n1,2,100\n1,2,0\n2,1,25\n2,3,100\n".to_owned(), "pdr%"),
        ("t.csv", ",1,2,3\n1,0,0.5,0\n2,0.25,0,1\n3,0,0,0\n".to_owned(), "values"),
        ("t.mtx", format!("%%MatrixMarket matrix coordinate real general\n3 3 3\n{}", each("@a @b @p\n")), "values"),
        ("t.graphml", graphml, "pdr"),
        ("t.gml", gml, "pdr"),
        ("t.json", node_link, "pdr"),
    ] {
        assert_eq!(listed(file, &content, &format!("--delivery {column}")), "1 2 0.5|2 1 0.25|2 3 1", "{content}");
    }
    assert_eq!(listed("t.csv", TABLE, ""), "1 2|2 3");
    assert_eq!(listed("t.csv", TABLE, "--directed"), "1 2|2 1|2 3");
    assert_eq!(listed("t.csv", TABLE, "--delivery pdr --directed=no"), "1 2 0.375|2 3 1");
    assert_eq!(listed("t.csv", TABLE, "--delivery pdr --min-delivery 0.5"), "1 2 0.5|2 3 1");
}

#[test]
fn a_link_fades_with_its_length() {
    let places = "id,x,y\na,0,0\nb,10,0\nc,10,1\nd,110,1\n";
    let values = |flags: &str, link: &str| -> Option<Vec<f64>> {
        let links = listed("t.csv", places, &format!("--range 10 {flags}"));
        let numbers = links.split('|').find_map(|line| line.strip_prefix(link))?.split_whitespace();
        Some(numbers.map(|number| number.parse().unwrap()).collect())
    };
    assert_eq!(values("--fading 10", "a b "), Some(vec![0.5, 0.0]));
    // A tenth of the range is 30 dB above it, and ten times the range 30 dB below: three deviations.
    for (link, expected) in [("b c ", [0.998_650_102, 30.0]), ("c d ", [0.001_349_898, -30.0])] {
        let found = values("--fading 10", link).unwrap();
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-9), "{found:?}");
    }
    assert_eq!(values("--fading 10", "a d "), None);
    assert_eq!(values("--interference 100 --exponent 2", "c d "), Some(vec![0.0, -20.0]));
}

#[test]
fn a_written_network_gives_the_same_trials_with_no_flag() {
    let folder = folder(&[("t.csv", TABLE)]);
    let counts = |network: &str| {
        let found = json(
            folder.path(),
            &format!("run --network {network} --channel capture --protocol decay:repeats=2 --trials 2000"),
        );
        json!([found["time"], found["missed"], found["network"]["links"]])
    };
    for network in ["t.csv --delivery pdr --strength rssi", "disk:n=40,degree=9 --fading 4 --interference 0.6"] {
        for out in ["out.edges", "out.graphml"] {
            stdout(folder.path(), &format!("network {network} --out {out}"));
            assert_eq!(counts(out), counts(network), "{network} as {out}");
        }
    }
}

#[test]
fn bad_values_are_named_with_their_place() {
    let files = [("t", TABLE), ("high", "a,b,p\n1,2,0.5\n2,3,1.5\n"), ("text", "a,b,p\n1,2,0.5\n2,3,good\n")];
    let folder = folder(&files);
    for (words, expected) in [
        ("high --header yes --delivery p", "line 3: the delivery 1.5 from \"2\" to \"3\" is outside 0 to 1"),
        ("text --header yes --delivery p", "line 3: the delivery \"good\" is not a number"),
        ("t --delivery prr", "prr"),
        (
            "t --delivery rssi",
            "line 2: the delivery -70 from \"1\" to \"2\" is outside 0 to 1; the column holds decibels",
        ),
        ("t --delivery pdr --channel capture", "--strength"),
        ("t --directed --source 3", "no source can reach 2 stations along the links, the first being \"1\""),
        ("t --fading 3", "for coordinates"),
        ("t --source 1 --without 1", "cannot be a source"),
        ("t --channel collision:loss=2", "loss"),
        ("t --channel collision:margin=2", "margin"),
        ("t --coverage 95", "95"),
    ] {
        let output = command(folder.path(), &format!("run --protocol decay --network {words}")).output().unwrap();
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && error.contains(expected), "{words}: {error}");
    }
    for (flags, reason) in [
        ("--channel collision:dead=0.1", "alive"),
        ("--channel collision:sender_loss=0.1", "independently"),
        ("--source 1 --source 3", "one source"),
    ] {
        assert_refused(folder.path(), &format!("rare --network t --protocol decay {flags}"), reason);
    }
    assert!(notes("from,to,p\n1,2,0.009\n2,3,0.01\n", "--delivery p").contains("check their scale"));
    assert!(notes("from,to,p\n1,2,90\n2,3,45\n", "--delivery p").contains("percentages"));
    assert!(
        notes("from,to,p\n1,2,0.9\n2,1,\n2,3,0.4\n", "--delivery p")
            .contains("skipped 1 row without a delivery, from line 3")
    );
}

#[test]
fn several_sources_start_together_and_a_station_can_be_left_out() {
    let folder = folder(&[]);
    let run =
        |network: &str| json(folder.path(), &format!("run --protocol bb:phi=1,k=1 --trials 10 --network {network}"));
    assert_eq!(run("path:n=8 --source 0 --source 7")["time"]["histogram"], json!([[3, 10]]));
    // The two waves reach the middle in step, and jam it until both end.
    assert_eq!(run("path:n=7 --source 0 --source 6")["missed"]["histogram"], json!([[1, 10]]));
    assert_eq!(run("cycle:n=8 --without 1")["time"]["histogram"], json!([[6, 10]]));
}

#[test]
fn a_trace_says_why_a_station_heard_nothing() {
    let folder = folder(&[("t", "from,to,pdr,rssi\na,c,1,-60\nb,c,1,-70\na,d,1e-9,-60\n")]);
    let task = "--network t --delivery pdr --strength rssi --source a --source b --protocol bb:phi=1,k=1,repeats=1";
    let round = |channel: &str| json(folder.path(), &format!("trace {task} --channel {channel}"))["rounds"][0].take();
    assert_eq!(round("collision")["collisions"], json!([{"station": "c", "senders": ["a", "b"]}]));
    assert_eq!(round("collision")["losses"], json!([{"station": "d", "senders": ["a"]}]));
    assert_eq!(round("capture")["captures"], json!([{"station": "c", "by": "a", "over": ["b"]}]));
    assert_eq!(round("capture")["informed"], json!([{"station": "c", "by": "a"}]));
    assert_eq!(round("capture:margin=11")["informed"], json!([]));
}

#[test]
fn a_channel_is_an_axis_of_a_sweep() {
    let plan = "trials = 600\nnetworks = ['chain:d=3']\nprotocols = ['decay']\nchannels = ['clear']\n\
        [[channel]]\nloss = [0, 0.2]\n";
    let folder = folder(&[("plan.toml", plan)]);
    let swept = json(folder.path(), "sweep plan.toml --channel collision:dead=0.1 --out r");
    let swept = swept.as_array().unwrap();
    assert_eq!(swept.len(), 4);
    for task in swept {
        let channel = task["channel"]["spec"].as_str().unwrap();
        let run =
            json(folder.path(), &format!("run --network chain:d=3 --protocol decay --trials 600 --channel {channel}"));
        assert_eq!(results(task.clone()), results(run));
    }
    assert_eq!(json(folder.path(), "summary r --where loss=0.2").as_array().unwrap().len(), 1);
    stdout(folder.path(), "plot r --kind failure --x loss --out loss.svg");
    // The first release ignores keys that it does not know, so only the version keeps it from these rows.
    let rows = std::fs::read_to_string(folder.path().join("r")).unwrap();
    assert!(rows.lines().all(|row| serde_json::from_str::<Value>(row).unwrap()["radiocast"] == 2));
}

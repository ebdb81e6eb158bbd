//! Text that resembles a list of links and is something else: it is read as what it is, or refused with the cause.

use std::io::Write;
use std::path::Path;

use crate::common::*;
use radiocast::{Network, NetworkOptions};

/// `flags` are pairs of an option and its value.
fn read(flags: &str, content: impl AsRef<[u8]>) -> radiocast::Result<Network> {
    let words: Vec<&str> = flags.split_whitespace().collect();
    let options = words.chunks(2).try_fold(NetworkOptions::new(), |options, pair| options.set(pair[0], pair[1]))?;
    options.read("-", content.as_ref())
}

#[track_caller]
fn assert_links(cases: &[(&str, &str)], expected: &str) {
    let found = |&(flags, content): &(&str, &str)| {
        read(flags, content).map_or_else(|error| error.to_string(), |network| links(&network))
    };
    let wrong: Vec<_> = cases.iter().map(|case| (case, found(case))).filter(|(_, found)| found != expected).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_sample_files_give_their_networks() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/inputs");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert_eq!(table.lines().count(), 26);
    for line in table.lines().skip(1) {
        let [file, flags, stations, links, diameter, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let words = format!("network {file} {flags}");
        let note = |part: &str| assert!(json(&folder, &words)["warnings"].to_string().contains(part), "{file}");
        match file {
            "two-sections.txt" => assert_refused(&folder, &words, "an Inet file"),
            "points.tsp" => assert_refused(&folder, &words, "a TSPLIB file"),
            "header-only.csv" => assert_refused(&folder, &words, "a header with nothing below it"),
            "numbered-header.csv" => note("pass --header yes"),
            "zero-quality.csv" => note("3 rows with a quality of 0; --delivery pdr"),
            _ => {
                let found = json(&folder, &words);
                let found = ["stations", "links", "diameter"].map(|key| found[key].to_string());
                assert_eq!(found, [stations, links, diameter], "{file}");
            }
        }
    }
}

#[test]
fn a_path_is_a_path_however_it_is_written() {
    let cases = [
        "1 -> 2\n2 -> 3\n3 -> 4\n",
        "1->2\n3<-2\n3<->4\n",
        "1 → 2 → 3 → 4\n",
        "1 -- 2;\n2 -- 3 [weight=2, color=red];\n3 -- 4;\n",
        "1-2\n2-3\n3-4\n",
        "1 - 2\n2 - 3\n3 - 4\n",
        "1,->,2\n2,->,3\n3,->,4\n",
        "from -> to\n1 -> 2\n2 -> 3\n3 -> 4\n",
        "Links:\n1 -> 2 0.5\n2 -> 3 0.7\n3 -> 4 1\n",
        "1 -> 2 7\n2 -> 3 9\n3 -> 4 1\n",
        "1 -> 2: 7\n2 -> 3: 9\n3 -> 4: 1\n",
        "1 -> 2\n2 -> 1 3\n3 -> 2 4\n4 -> 3\n",
        "1 -> 2\n2 -> 1 -> 3\n3 -> 2 -> 4\n4 -> 3\n",
        "1: 2\n2: 1, 3\n3: 2, 4\n4: 3\n",
        "1: [2]\n2: [3]\n3: [4]\n4: []\n",
        "1:2\n2:1,3\n3:2,4\n4:3\n",
        "edge 1 2\nedge 2 3\nedge 3 4\n",
        "e 1 2 7\ne 2 3 7\ne 3 4 7\n",
        "conn,1,2\nconn,2,3\nconn,3,4\n",
        "1 to 2\n2 to 3\n3 to 4\n",
        "1 pp 2\n2 pd 3\n3 pp 4\n2 pp 1\n",
        "Room 1 Room 2\nRoom 2 Room 3\nRoom 3 Room 4\n",
        "1 2\n2 1 3\n3 2 4\n4 3\n",
        "4\n1 2\n2 1 3\n3 2 4\n4 3\n",
        "#run.py\n# GMT Mon\n# \n1 2\n2 3\n3 4\n4\n",
        "node,x,neighbours\n1,0.5,2\n2,1.5,1;3\n3,2.5,\"[2, 4]\"\n4,3.5,\n",
        "Survey of 3 May\n\nneighbours,node\n2,1\n\"1,3\",2\n4,3\n",
        "1.0,0,1,0,0\n2.0,1,0,1,0\n3.0,0,1,0,1\n4.0,0,0,1,0\n",
        "id,neighbor1,neighbor2\n1,2\n2,1,3\n3,2,4\n4,3\n",
        "1\t2\n2\t1,3\n3\t2,4\n4\t3\n",
        "{\"1\": [2], \"2\": [1, 3], \"3\": [4], \"4\": []}",
        "id,parent,rank\n1,-1,0\n2,1,1\n3,2,2\n4,3,3\n",
        "% weights on both\n4 3 11\n9 2 5\n9 1 5 3 6\n9 2 6 4 7\n9 3 7\n",
        "4 3\n1 2 0.5\n2 3 0.5\n3 4 0.5\n",
        "4 4 3\n2 1\n3 2\n4 3\n",
        "1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,1\n4,0,0,1,0\n",
        "0,1,2,3,4\n1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,1\n4,0,0,1,0\n",
        ",1,2,3,4,Total\n1,0,1,0,0,1\n2,1,0,1,0,2\n3,0,1,0,1,2\n4,0,0,1,0,1\nTotal,1,2,2,1,6\n",
        ",1,2,3,4\n1,,5,inf,inf\n2,,,5,inf\n3,,,,5\n4\n",
        "{\"node_count\": 4}\ndatetime,src,dst,channel,pdr\nx,1,2,11,0.5\nx,2,3,11,1\nx,4,3,12,1\n",
    ];
    assert_links(&cases.map(|content| ("", content)), "1 2|2 3|3 4");
    let from_zero = [
        "0\n1 0\n0 1 0\n0 0 1 0\n",
        "0 1 0 0\n0 1 0\n0 1\n0\n",
        "0 2.5 -1 -1\n2.5 0 3 -1\n-1 3 0 4\n-1 -1 4 0\n",
        "- 1 - -\n1 - 1 -\n- 1 - 1\n- - 1 -\n",
        "9 2 0 0\n2 9 3 0\n0 3 9 4\n0 0 4 9\n",
        "1 -1 0 0\n-1 2 -1 0\n0 -1 2 -1\n0 0 -1 1\n",
        "4 3\n0 1\n1 2\n2 3\n# end\n",
    ];
    assert_links(&from_zero.map(|content| ("", content))[..6], "0 1|1 2|2 3");
    assert_links(&[("header yes", from_zero[6])], "0 1|1 2|2 3");
    let with_blanks = ["A 1 -> A 2\nA 2 -> A 3\n", "A 1: A 2\nA 2: A 1, A 3\n", "node,neighbors\nA 2,\"A 1, A 3\"\n"];
    assert_links(&with_blanks.map(|content| ("", content)), "\"A 1\" \"A 2\"|\"A 2\" \"A 3\"");
}

#[test]
fn what_only_resembles_another_kind_stays_a_list_of_links() {
    let stars =
        ["0 1 5\n0 2 3\n0 3 7\n", "0 1 1\n0 2 1\n0 3 1\n", "0,1,0.5\n0,2,0.25\n0,3,1\n", "0 1 2\n0 2 1\n0 3 1\n"];
    assert_links(&stars.map(|content| ("", content)), "0 1|0 2|0 3");
    assert_links(&[("", "a b 1\na c 2\n"), ("", "a b wifi\na c wifi\n"), ("", "a,b,a->b\na,c,a->c\n")], "a b|a c");
    assert_links(&[("", "a-1 b--2\nb--2 c:3\n"), ("", "a-1,b--2\nb--2,c:3\n")], "a-1 b--2|b--2 c:3");
    assert_links(&[("", "from,to\n1,2\n#2,9\n2,3\n"), ("", "1 2 3\n2 3 1\n")], "1 2|2 3");
    let hub_first: String =
        (1..300).map(|leaf| format!("0 {leaf} {}\n", leaf + 1)).chain(["1 2 3\n2 3 1\n".into()]).collect();
    assert_eq!(read("", hub_first).unwrap().links(), 301);
}

#[test]
fn positions_come_from_simulators_and_maps() {
    let udgm = "<simconf><simulation><radiomedium>org.UDGM<transmitting_range>50</transmitting_range></radiomedium>\
        <motetype><mote><interface_config>P<pos x='0' y='0'/></interface_config><interface_config><id>7</id></interface_config></mote></motetype>\
        <mote><interface_config><x>30</x><y>40</y><z>0</z></interface_config><interface_config><id>8</id></interface_config></mote>\
        <mote><interface_config><x>60</x><y>41</y></interface_config><interface_config><id>9</id></interface_config></mote>\
        </simulation><plugin><mote>0</mote></plugin></simconf>";
    let listed = udgm.replace(
        "org.UDGM",
        "org.DirectedGraphMedium<edge><source>7</source><dest>D<radio>8</radio></dest></edge><edge><source>9</source><dest><radio>8</radio></dest></edge>",
    );
    let point = |name: u32, east: f64| {
        format!(r#"{{"properties":{{"name":"{name}"}},"geometry":{{"type":"Point","coordinates":[{east},60,5]}}}}"#)
    };
    let map = format!(
        r#"{{"type":"FeatureCollection","features":[{},{},{}]}}"#,
        point(7, 10.0),
        point(8, 10.001),
        point(9, 10.002)
    );
    let script = "set val(x) 9\n$n7 set X_ 0\n$n7 set Y_ 0\n$n8 set X_ 5\n$n8 set Y_ 0\n$n9 set X_ 10\n$n9 set Y_ 0\n"
        .replace("$n", "$node_(")
        .replace(" set ", ") set ");
    // At 60 degrees north, a thousandth of a degree is 55.6 m to the east and 111.2 m to the north.
    let cases = [
        ("", udgm),
        ("", &listed),
        ("range 56", &map),
        ("range 5", &script),
        ("range 56 degrees lat,lon", "7 60 10\n8 60 10.001\n9 60 10.002\n"),
        ("range 56 degrees lon,lat", "id,x,y\n7,10,60\n8,10.001,60\n9,10.002,60\n"),
        ("range 56 degrees lat,lon columns id,n,e", "e,n,id\n10,60,7\n10.001,60,8\n10.002,60,9\n"),
        ("range 5 degrees no", "id,lat,lon\n7,100,0\n8,105,0\n9,110,0\n"),
    ];
    assert_links(&cases, "7 8|8 9");
    assert_links(&[("range 100", udgm)], "7 8|7 9|8 9");
}

#[test]
fn other_text_is_refused_with_its_name_or_with_both_readings() {
    let long_label = format!("graph [ node [ id 1 label \"{}\" ] ]", "é".repeat(5001));
    let long_line = "1 2\n".to_owned() + &"3 ".repeat(5_000_001);
    let cases = [
        ("*Vertices 2\n1 \"a\"\n", "a Pajek file"),
        ("dl n=3 format=edgelist1\ndata:\n1 2\n2 3\n", "a UCINET DL file"),
        ("DL\nN=2\nFORMAT = FULLMATRIX\nDATA:\n0 1\n1 0\n", "a UCINET DL file"),
        ("<?xml version='1.0'?>\n<gexf><graph/></gexf>", "GEXF"),
        ("/* mine */\nstrict digraph \"a b\"\n{\na -> b\n}\n", "a Graphviz DOT file"),
        ("nodes:\n- a\n- b\nlinks:\n- [a, b]\n", "YAML"),
        ("a:\n  - b\nb:\n  - c\n", "YAML"),
        ("1 Ann\n2 Bo\n#\n1 2\n", "Trivial Graph Format"),
        ("LEDA.GRAPH\nstring\nint\n", "a LEDA file"),
        ("This is a note on the network.\nIt has a few stations, and more links.\nSee the map.\n", "--"),
        ("New York Boston\nBoston Los Angeles\nLos Angeles New York\n", "labels with blanks"),
        ("New York Los Angeles\nLos Angeles San Diego\nSan Diego El Paso\nEl Paso New York\n", "--columns 1,3"),
        ("100 1 2\n120 2 3\n140 3 4\n160 4 1\n", "--columns 2,3 or --columns 1,2"),
        ("7 1 2\n7 2 3\n7 3 4\n7 4 5\n", "--columns 2,3 or --columns 1,2"),
        ("v 0 5\nv 1 5\nv 2 5\ne 0 1\ne 1 2\n", "column"),
        ("node 0 10 20\nnode 1 30 40\n", "a kind of row"),
        ("a -61\nb -61\nc -70\nb -70\n", "holds measurements"),
        ("[0, 1]\n[1, 2]\n", "hardly a station"),
        ("{0: [1, 2], 1: [2]}\n", "is no label"),
        ("0 1.5 2\n1 2.5 3\n2 3.5 4\n0 1\n1 2\n", "above line 4 seem to list stations"),
        ("1 2 3 4\n2 5 6\n3 7\n", "--format adjacency or --format edgelist"),
        ("1 2\n0 2 3\n0 1 3 4\n1 2\n2 0\n", "lists of neighbours"),
        ("0 1 1\n1 2 0 2\n2 1 1\n", "a count after each station"),
        ("4 3\n0 1\n1 2\n2 3\n", "pass --header no or --header yes"),
        ("My edges: 4\n1 2\n2 3\n3 4\n", "declares 4 links and holds 3"),
        ("4\n0 1 0\n1 0 1\n0 1 0\n", "declares 4 stations and holds 3"),
        ("a -> b c\nb -> c d\n", "--format adjacency or --format edgelist"),
        ("a -> b\nb c\nc -> d\n", "line 2: \"b c\" has no arrow"),
        ("$node_(0) set X_ 1\n$node_(0) set Y_ 1\n", "pass --range"),
        (&long_label, "10,002 bytes in a label is past the limit"),
        (&long_line, "line 2: 10,000,002 bytes in a line is past the limit"),
    ];
    let message = |content: &str| read("", content).map_or_else(|error| error.to_string(), |network| links(&network));
    let wrong: Vec<_> = cases
        .iter()
        .map(|(content, part)| (message(content), part))
        .filter(|(found, part)| !found.contains(*part))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_flag_overrules_each_guess() {
    assert_links(&[("format adjacency", "1 2 3\n2 4\n"), ("format adjacency", "1 -> 2 3\n2 -> 4\n")], "1 2|1 3|2 4");
    assert_links(&[("format edgelist", "1 2 3\n2 1 3\n3 1 2\n"), ("columns 1,2", "1 2 3\n2 1 3\n3 1 2\n")], "1 2|1 3");
    assert_links(&[("columns 1,2", "edge 1 2\nedge 2 3\n")], "1 edge|2 edge");
    assert_links(&[("format metis", "3 3\n2 3\n1 3\n1 2\n")], "1 2|1 3|2 3");
}

/// Each sheet has rows of cells, from B2.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut add = |name: &str, content: String| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    };
    let mut listed = String::new();
    let mut relations = String::new();
    for (number, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="r{number}"/>"#);
        relations +=
            &format!(r#"<Relationship Id="r{number}" Type="{RELATION}/worksheet" Target="worksheets/{number}.xml"/>"#);
        let row = |(row, line): (u32, &str)| {
            let cell = |(column, cell): (char, &str)| match cell.parse::<f64>() {
                Ok(_) => format!(r#"<c r="{column}{row}"><v>{cell}</v></c>"#),
                Err(_) => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{cell}</t></is></c>"#),
            };
            format!(r#"<row r="{row}">{}</row>"#, ('B'..).zip(line.split('|')).map(cell).collect::<String>())
        };
        let rows: String = (2..).zip(rows.lines()).map(row).collect();
        add(&format!("xl/worksheets/{number}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"));
    }
    let main = format!(r#"<Relationship Id="r" Type="{RELATION}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", format!("<Relationships>{main}</Relationships>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>"));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{RELATION}"><sheets>{listed}</sheets></workbook>"#));
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_holds_any_kind_of_table() {
    let edges = ("Links", "from|to\nLee, \"A\"|2\n2|3");
    let sites = ("Sites", "id|x|y\n1|0|0\n2|0.5|0");
    let found = |flags: &str, sheets: &[_]| {
        read(flags, workbook(sheets)).map_or_else(|error| error.to_string(), |network| links(&network))
    };
    assert_eq!(found("", &[sites, ("Empty", ""), edges]), "2 3|2 \"Lee, \"\"A\"\"\"");
    assert_eq!(found("range 1", &[sites, edges]), "1 2");
    assert_eq!(found("sheet m", &[edges, ("M", "|a|b|c\na||1\nb|||1\nc")]), "a b|b c");
    assert!(found("", &[edges, ("Old", "1|2")]).contains("the sheets \"Links\", \"Old\"; pass --sheet"));
    assert!(found("", &[("S", "from|to\n1|2\n3")]).contains("sheet \"S\": line 4: a link needs two stations"));
}

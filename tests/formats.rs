//! Network files: every format, as people save it, and damaged.

use std::io::Write;
use std::path::Path;

use crate::common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use radiocast::{Format, Network, NetworkOptions};
use serde_json::json;

/// A triangle 1 2 3, with a tail 3 4 5, in every format. `RANGE` marks coordinates.
const KITE: [(&str, &str); 19] = [
    ("plain.txt", "5 4\n1 2\n3 1\n2 3\n3 4\n"),
    ("snap.txt", "# Directed graph\n# Nodes: 5 Edges: 6\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n1\t3\n2\t3\n3\t4\n4\t5\n"),
    ("out.konect", "% sym posweighted\n% 5 5 5\n1 2\t7\n1 3\t1\n2 3\t1\n3 4\t2\n4 5\t1\n"),
    ("networkx", "1 2 {}\n1 3 {'weight': 2, 'kind': 'a b'}\n2 3 {}\n3 4 {}\n4 5 {} \n"),
    ("numpy.txt", "1.0e+00 2.0e+00\n1.0e+00 3.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n4.0e+00 5.0e+00\n"),
    ("table.csv", "Weight,Target,Source\n0.5,2,1\n1.5,3,1\n2,3,2\n1,4,3\n1,5,4\n"),
    ("pandas.csv", ",u,v\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n4,4,5\n"),
    ("bare.matrix", "0 1 1 0 0\n1 0 1 0 0\n1 1 0 1 0\n0 0 1 0 1\n0 0 0 1 0\n"),
    ("labelled.csv", ",5,1,2,3,4\n1,,,1,1,\n2,,1,,1,\n3,,1,1,,1\n4,1,,,1,\n5,,,,,1\n"),
    (
        "sparse.mtx",
        "%%MatrixMarket matrix coordinate real general\n%\n5 5 6\n2 1 .5\n3 1 1\n3 2 -1\n4 3 1\n5 4 1\n5 1 0\n",
    ),
    ("array.mtx", "%%MatrixMarket matrix array integer symmetric\n5 5\n0\n1\n1\n0\n0\n0\n1\n0\n0\n0\n1\n0\n0\n1\n0\n"),
    ("kite.clq", "c\nc a kite\np edge 5 5\ne 1 2\ne 1 3\ne 2 3\ne 3 4\ne 4 5\n"),
    (
        "kite.graphml",
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml><graph edgedefault=\"undirected\">\n<edge source=\"1\" target=\"2\"/>\n\
         <node id=\"5\"/><node id=\"1\"/><node id=\"2\"/><node id=\"3\"/><node id=\"4\"/>\n<edge source=\"1\" target=\"3\"/>\
         <edge source=\"2\" target=\"3\"/><edge source=\"3\" target=\"4\"/><edge source=\"4\" target=\"5\"/></graph></graphml>\n",
    ),
    (
        "kite.gml",
        "Creator \"x\"\ngraph\n[\nnode [ id 0 label \"5\" ] node [ id 1 label \"1\" ] node [ id 2 label \"2\" ]\n\
         node [ id 3 label \"3\" ] node [ id 4 label \"4\" graphics [ x 1 ] ]\nedge [ source 1 target 2 ] edge [ source 1 target 3 ]\n\
         edge [ source 2 target 3 ] edge [ source 3 target 4 ] edge [ source 4 target 0 ]\n]\n",
    ),
    (
        "kite.json",
        "{\"nodes\": [{\"id\": 5}, {\"id\": 1, \"z\": NaN}, {\"id\": \"2\"}, {\"id\": 3}, {\"id\": 4},],\n\"edges\": [{\"source\": 1, \"target\": 2},\n\
         {\"source\": 1, \"target\": 3}, {\"source\": 2, \"target\": 3}, {\"source\": 3, \"target\": 4}, {\"source\": 4, \"target\": 5}]}\n",
    ),
    ("kite.g6", "DxC\n"),
    ("kite.s6", ":Da@i~\n"),
    ("RANGE.txt", "1 0.5 0.5\n2 0.5 -0.5\n3 1.25 0\n4 2.25 0\n5 3.25 0\n"),
    ("RANGE.csv", "y,name,x,z\n0.5,1,0.5,0\n-0.5,2,0.5,0\n0,3,1.25,0\n0,4,1.25,1\n0,5,1.25,2\n"),
];

fn options(name: &str) -> NetworkOptions {
    if name.contains("RANGE") { NetworkOptions::new().range(1.0) } else { NetworkOptions::new() }
}

fn read(name: &str, content: impl AsRef<[u8]>) -> Network {
    options(name).read(name, content.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn one_network_gives_the_same_trials_in_every_format() {
    let trials = |network| report(&measure(network, "decay:repeats=3", 2000))["time"].take();
    let expected = trials(Network::from_links([(1, 2), (1, 3), (2, 3), (3, 4), (4, 5)]).unwrap());
    for (name, content) in KITE {
        assert_eq!(trials(read(name, content)), expected, "{name}");
        let by_content_alone = options(name).read("-", content.as_bytes()).unwrap();
        assert_eq!(links(&by_content_alone), links(&read(name, content)), "{name}");
    }
}

#[test]
fn encodings_line_ends_and_gzip_change_nothing() {
    for (name, content) in KITE {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        gzip.write_all(content.as_bytes()).unwrap();
        let mut variants = vec![
            gzip.finish().unwrap(),
            utf16(&format!("\u{feff}{content}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{content}"), u16::to_be_bytes),
            utf16(content, u16::to_le_bytes),
        ];
        let texts = ["\r\n", "\r", " \n\n"].map(|end| content.replace('\n', end));
        let wrapped = [format!("\u{feff}{content}"), format!("```\n{content}```\n"), content.trim_end().to_owned()];
        variants.extend(texts.into_iter().chain(wrapped).map(String::into_bytes));
        for (number, variant) in variants.iter().enumerate() {
            assert_eq!(links(&read(name, variant)), links(&read(name, content)), "{name}, variant {number}");
        }
    }
}

#[test]
fn tables_as_spreadsheets_save_them() {
    for content in [
        "SOURCE ;TARGET ;weight\n\"Lee, A\";Bo;1,5\nBo;Zoë;2\n;;\n",
        "sep=;\nsource;target\nLee, A;Bo\nBo;Zoe\u{308}\n",
        "Links of the lab, 2nd floor\n\nfrom,to,cost,\n,,(m),\n\"Lee, A\", Bo, 1,\n\n Bo , \"Zoë\" ,2,\nTotal,,3,\n",
        "source\ttarget\nLee, A\tBo\nsource\ttarget\nBo\tZoë\n",
        "Node1,Node2\n\"Lee, A\",Bo\nBo,Zoë\n",
        "who,whom,weight\n\"Lee, A\",Bo,1\nBo,Zoë,2\n",
        "\"from\" \"to\"\n\"1\" \"Lee, A\" \"Bo\"\n\"2\" \"Bo\" \"Zoë\"\n",
        "\"Lee, A\", Bo\nBo, Zoë\n",
    ] {
        assert_eq!(links(&read("links.csv", content)), "Bo \"Lee, A\"|Bo Zoë", "{content}");
    }
    for content in
        ["1, 2\n2, 1200\n", "a,b\n1,2.0\n2,\"1,200\"\n", "My small net\n1 2\n2 1200 # last\n", "1 2 0,5\n2 1200 1,5\n"]
    {
        assert_eq!(links(&read("links.txt", content)), "1 2|2 1200", "{content}");
    }
    for content in [
        "id;X (m);Y (m)\na;1.000,5;\u{2212}0,5\nb;1.001,25;0\nc;0;0\n",
        "# id x y\na 1,000.5 -0.5\nb 1,001.25 0\nc 0 0\n",
    ] {
        assert_eq!(links(&read("RANGE.csv", content)), "a b|c c", "{content}");
    }
}

#[test]
fn legacy_code_pages_are_read_with_a_note_or_by_name() {
    let guessed = read("links.csv", b"source,target\nZo\xeb,Zo\xc3\xab2\n");
    assert_eq!((links(&guessed).as_str(), guessed.notes().len()), ("Zoë Zoë2", 1));
    assert_eq!(
        links(&NetworkOptions::new().encoding("cp1251").read("-", b"source,target\n\xc0,\xc1\n").unwrap()),
        "А Б"
    );
    let declared = b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xb3'/></graph></graphml>";
    assert_eq!(read("-", declared).source(), "ł");
}

#[test]
fn degrees_of_latitude_are_measured_along_the_ground() {
    // At 60 degrees north, a thousandth of a degree is 55.6 m to the east and 111.2 m to the north.
    let table = b"name,lat,lon\na,60,10\nb,60,10.001\nc,60.001,10\n";
    let within = |metres| links(&NetworkOptions::new().range(metres).read("-", table).unwrap());
    assert_eq!([55.0, 56.0, 112.0].map(within), ["a a|b b|c c", "a b|c c", "a b|a c"]);
}

#[test]
fn names_and_isolated_stations_are_kept() {
    for (content, expected) in [
        (r#"{"nodes":[{"name":"x"},{"name":"b"},{"name":"c"}],"links":[{"source":0,"target":2}]}"#, "c x|b b"),
        (r#"{"nodes":[{"name":"x"},{"name":"b"}],"links":[{"source":"x","target":"b"}]}"#, "b x"),
        (r#"{"Nodes":[{"ID":"p"},{"ID":"q"}],"Links":[{"Source":0,"Target":1}]}"#, "p q"),
        ("graph [ node [ id 1 label \"R&amp;D\" ] node [ id 2 label \"&#233;\" ] ]", "R&D R&D|é é"),
        ("graph [ node [ id 1 label \"a\" ] node [ id 2 label \"a\" ] ]", "1 1|2 2"),
        (
            "<graphml><key id='k' attr.name='name'/><graph><node id='n0'><data key='k'>R&amp;D</data></node></graph></graphml>",
            "R&D R&D",
        ),
        ("p edge 3 1\ne 1 3\n", "1 3|2 2"),
        ("% sym unweighted\n% 1 3 3\n1 3\n", "1 3|2 2"),
        ("% bip unweighted\n% 2 2 1\n1 1\n2 1\n", "L1 R1|L2 R1"),
        ("node1 node2\nnode2 node3\n", "node1 node2|node2 node3"),
        ("x y\ny z\n", "x y|y z"),
        ("Source Node  Target Node  Weight\n-----  -----  -----\n1 2 1\n2 3 1\n", "1 2|2 3"),
        ("   source  target\n0 0 1\n1 0 2\n2 1 2\n", "0 1|0 2|1 2"),
        ("source target\n1 2 0.5\n2 3 1.5\n", "1 2|2 3"),
        ("\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 1 3\n", "1 2|1 3"),
        (",0,1\n0,5,6\n1,5,7\n2,6,7\n", "5 6|5 7|6 7"),
        ("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0\n", "1 2|2 3"),
        ("(0, 0) (1, 0) {}\n", "\"(0, 0)\" \"(1, 0)\""),
    ] {
        assert_eq!(links(&read("-", content)), expected, "{content}");
    }
}

#[test]
fn nothing_is_dropped_or_merged_in_silence() {
    for (content, expected) in [
        ("1 2\n2 2\n", "dropped 1 self-loop"),
        ("1 2\n2 1\n1 2\n", "merged 2 repeated links"),
        ("% asym unweighted\n1 2\n2 1\n2 3\n", "made 1 one-way arc two-way"),
        ("0 1 0\n0 0 1\n0 1 0\n", "made 1 one-way arc two-way"),
        ("1 2 0.5\n1 3 2\n", "ignored weights"),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 3 ] ]", "ignored the weights"),
        ("DxC\nDxC\nDxC\n", "ignored 2 further graphs"),
        ("<graphml><graph><node id='a'/></graph><graph><node id='a'/></graph></graphml>", "ignored 1 further graph"),
        ("a,b\nb,c\n#rust,c\n", "took 1 line from line 3 for comments"),
        ("Ann Bo\nBo ANN\n", "are different stations"),
        ("4 3\n1 2\n2 3\n3 4\n", "for the counts of the stations and links"),
    ] {
        let network = read("-", content);
        assert!(network.notes().iter().any(|note| note.contains(expected)), "{content}: {:?}", network.notes());
    }
    assert_eq!(read("-", "source,target\na,b\n").notes(), [""; 0]);
}

#[test]
fn what_is_ambiguous_cut_off_or_absurd_is_refused() {
    let endless = [
        "{\"links\":".to_owned() + &"[".repeat(1 << 20),
        "<graphml>".to_owned() + &"<a>".repeat(1 << 20),
        "graph [".repeat(1 << 20),
    ];
    for (name, content, expected) in [
        ("-", "1 21.5 23\n2 24.5 20\n3 19.5 19\n", "pass --range"),
        ("-", "1 21 23\n2 24 20\n3 19 19\n", "pass --range"),
        ("-", "id,x,y\n1,2,3\n", "pass --range"),
        ("-", "author,paper\nAnn,Radio\nBo,Radio\n", "pass --header yes or --header no"),
        ("-", "year,author,paper\n2001,Ann,Radio\n", "pass --columns"),
        ("-", "source,target\nLee, A,Bo\n", "line 2: 3 cells under a header of 2"),
        ("-", "source,target\na,b\n\"c,d\ne,f\n", "line 3: a quote is never closed"),
        ("-", "from town to town\n1 2\n2 3\n", "4 words over rows of 2 cells"),
        ("-", "1,2\n2,NaN\n", "line 2: a link needs two stations"),
        ("-", "0 1 2\n3 0 0\n0 5 0\n", "pass --format matrix or --format edgelist"),
        ("RANGE", "0 0 0\n0 0 1\n5 0 1\n", "pass --columns 1,2,3 or --columns _,1,2,3"),
        ("RANGE", "a 1,234 0\nb 1,235 0\n", "pass --decimal"),
        ("RANGE", "id,x,y\na,0,0\na,1,1\n", "line 3: the station \"a\" is listed twice"),
        ("RANGE", "id,x,y\na,0,nan\n", "line 2: column 3 should be a coordinate"),
        ("-", "# Nodes: 3 Edges: 3\n1 2\n2 3\n", "declares 3 links, and 2 follow"),
        ("-", "% sym unweighted\n% 3 3 3\n1 2\n", "declares 3 links, and 1 follow"),
        ("-", "p edge 3 2\ne 1 2\n", "declares 2 links and holds 1"),
        ("-", "p edge 3 1\ne 1 4\n", "line 2: \"4\" is not a station from 1 to 3"),
        ("-", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "declares 2 values and holds 1"),
        ("-", "%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "is square"),
        ("-", "0 1 1 0\n1 0 1 0\n1 1 0 1\n", "declares 4 matrix rows and holds 3"),
        ("cut.g6", "Dx\n", "cut off"),
        ("-", "<graphml><graph><node id='a'/>", "cut off"),
        (
            "-",
            "<graphml><graph><node id='a'/>\n<edge source='a' target='b'/></graph></graphml>",
            "line 2: a link names the station \"b\"",
        ),
        ("-", "graph [ node [ id 1 ]", "cut off"),
        ("-", "{\"links\": [", "cut off"),
        ("-", "p edge 1000000000000 1\ne 1 2\n", "past the limit"),
        (
            "-",
            "%%MatrixMarket matrix coordinate pattern general\n1000000000000 1000000000000 1\n1 2\n",
            "past the limit",
        ),
        ("-", "# Nodes: 1000000000000 Edges: 1\n1 2\n", "past the limit"),
        ("-", ":~~~~~~~~\n", "past the limit"),
        ("-", &endless[0], "levels of nesting"),
        ("-", &endless[1], "levels of nesting"),
        ("-", &endless[2], "levels of nesting"),
        ("-", "*Vertices 2\n1 \"a\"\n", "Pajek"),
        ("-", "graph G {\na -- b\n}\n", "Graphviz"),
        ("-", "PK\u{3}\u{4}", "save the sheet as .xlsx or CSV"),
        ("-", "# nothing\n", "nothing but comments"),
    ] {
        let error = options(name).read(name, content.as_bytes()).err().map(|error| error.to_string());
        assert!(error.as_ref().is_some_and(|error| error.contains(expected)), "{:.60}: {error:?}", content);
    }
}

#[test]
fn the_flags_settle_what_is_ambiguous() {
    let folder = folder(&[
        ("papers.csv", "author,paper\nAnn,Radio\nBo,Radio\n"),
        ("years.csv", "year,author,paper\n2001,Ann,Radio\n"),
        ("xyz.txt", "0 0 0\n0 0 1\n5 0 1\n"),
        ("commas.txt", "a 1,234 0\nb 1,239 0\n"),
        ("three.txt", "0 1 2\n3 0 0\n0 5 0\n"),
    ]);
    for (words, expected) in [
        ("papers.csv --header yes", [3, 2]),
        ("papers.csv --header no", [5, 3]),
        ("years.csv --columns Author,paper", [2, 1]),
        ("xyz.txt --range 1 --columns _,1,2,3", [3, 1]),
        ("commas.txt --range 1 --decimal comma", [2, 1]),
        ("commas.txt --range 1 --decimal point", [2, 0]),
        ("three.txt --format matrix", [3, 3]),
        ("three.txt --format edgelist", [4, 3]),
    ] {
        let found = json(folder.path(), &format!("network {words}"));
        assert_eq!([&found["stations"], &found["links"]], expected.map(|count| json!(count)).each_ref(), "{words}");
    }
}

#[test]
fn a_network_comes_from_standard_input_and_goes_to_a_file() {
    let folder = folder(&[("kite", KITE[0].1)]);
    let mut piped = command(folder.path(), "network - --out kite.graphml");
    let text = succeeded(piped.stdin(std::fs::File::open(folder.path().join("kite")).unwrap()).output().unwrap());
    assert!(text.contains("degrees      1 to 3, mean 2.00") && text.contains("diameter     3"), "{text}");
    assert_eq!(links(&Network::load(folder.path().join("kite.graphml")).unwrap()), "1 2|1 3|2 3|3 4|4 5");
    assert_refused(folder.path(), "network kite --out kite", "it is an input");
    assert_refused(folder.path(), "network kite --out kite.json", "--out writes .graphml");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn damage_gives_one_line_or_a_network_and_never_a_panic(
        (name, content) in prop::sample::select(KITE.to_vec()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12usize, "[0-9]{0,3}|[-\"',;#%<>{}\\[\\]~:?é \t\n]{0,3}|9{12,25}"), 1..4),
        stray in prop::option::weighted(0.1, any::<(prop::sample::Index, u8)>()),
        format in prop::option::weighted(0.3, prop::sample::select(vec!["edgelist", "matrix", "mtx", "dimacs", "graphml", "gml", "json", "graph6"])),
    ) {
        let mut bytes = content.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let start = at.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted.bytes());
        }
        if let Some((at, byte)) = stray {
            bytes.insert(at.index(bytes.len() + 1), byte);
        }
        let options = format.map_or(options(name), |format| NetworkOptions::new().format(format.parse().unwrap()));
        match options.read(name, &bytes) {
            Ok(network) => prop_assert!(network.stations() > 0),
            Err(error) => prop_assert!(error.to_string().starts_with(name) && !error.to_string().contains('\n')),
        }
    }

    #[test]
    fn a_closed_format_that_is_cut_off_is_an_error(sample in 12..15usize, at in any::<prop::sample::Index>()) {
        let (name, content) = KITE[sample];
        prop_assert!(options(name).read(name, &content.as_bytes()[..at.index(content.trim_end().len())]).is_err());
    }

    #[test]
    fn what_is_written_reads_back_the_same(
        labels in prop::collection::btree_set("[a-c0-2]{1,2}|[a#%\"<{][ ,;|\"&=\t\n]{0,2}[a>'é]|weight|x|y|u|v", 1..7),
        pairs in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index)>(), 0..8),
    ) {
        let labels: Vec<String> = labels.into_iter().collect();
        let network = NetworkOptions::new().build(&labels, pairs.iter().map(|(a, b)| (a.get(&labels), b.get(&labels)))).unwrap();
        for format in [Format::EdgeList, Format::GraphMl] {
            let again = read("-", written(&network, format));
            prop_assert_eq!(written(&again, Format::GraphMl), written(&network, Format::GraphMl));
        }
    }
}

/// Set `RADIOCAST_NETWORKS` to a folder of published files with a `manifest.tsv` of their true counts.
#[test]
fn published_files_have_the_counts_of_their_manifest() {
    let Some(folder) = std::env::var_os("RADIOCAST_NETWORKS") else {
        writeln!(std::io::stderr(), "skipped: RADIOCAST_NETWORKS names no folder of published networks").unwrap();
        return;
    };
    let manifest = std::fs::read_to_string(Path::new(&folder).join("manifest.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = manifest.lines().map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 1);
    for row in &rows[1..] {
        let cell = |name: &str| row[rows[0].iter().position(|column| *column == name).unwrap()];
        let range = if cell("range").is_empty() { String::new() } else { format!("--range {}", cell("range")) };
        for format in [String::new(), format!("--format {}", cell("format"))] {
            let found = json(Path::new(&folder), &format!("network {} {range} {format}", cell("file")));
            for key in ["stations", "links", "components", "max_degree", "diameter"] {
                assert_eq!(found[key].as_u64(), cell(key).parse().ok(), "{key} of {}", cell("file"));
            }
        }
    }
}

/// The links of this trace deliver from almost nothing to everything.
#[test]
fn the_upper_bound_on_a_published_trace_falls_below_what_trials_can_show() {
    let Some(folder) = std::env::var_os("RADIOCAST_NETWORKS").map(|folder| Path::new(&folder).join("measured")) else {
        writeln!(std::io::stderr(), "skipped: RADIOCAST_NETWORKS names no folder of published networks").unwrap();
        return;
    };
    let words = "rare --network grenoble.k7.gz --delivery pdr --protocol bb:phi=1,k=16,repeats=32 --effort 2";
    assert!(json(&folder, words)["failure_rate"]["high"].as_f64().unwrap() < 1e-7);
}

/// The same for its folder `measured`, whose links have qualities.
#[test]
fn published_measurements_have_the_figures_of_their_manifest() {
    let Some(folder) = std::env::var_os("RADIOCAST_NETWORKS").map(|folder| Path::new(&folder).join("measured")) else {
        writeln!(std::io::stderr(), "skipped: RADIOCAST_NETWORKS names no folder of published networks").unwrap();
        return;
    };
    let manifest = std::fs::read_to_string(folder.join("manifest.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = manifest.lines().map(|line| line.split('\t').collect()).collect();
    assert!(rows.len() > 1);
    for row in &rows[1..] {
        let cell = |name: &str| row[rows[0].iter().position(|column| *column == name).unwrap()];
        let found = json(&folder, &format!("network {} {}", cell("file"), cell("flags")));
        for key in ["stations", "links", "mean_delivery", "eccentricity"] {
            let rounded = found[key].as_f64().map(|number| (number * 1e6).round() / 1e6);
            assert_eq!(rounded, cell(key).parse().ok(), "{key} of {}", cell("file"));
        }
    }
}

//! Every network format, recognised and by name, with and without the flags of tables.
#![no_main]

use radiocast::NetworkOptions;

const FORMATS: [&str; 17] = [
    "edgelist",
    "csv",
    "adjacency",
    "matrix",
    "coordinates",
    "mtx",
    "dimacs",
    "graphml",
    "gml",
    "json",
    "graph6",
    "metis",
    "tossim",
    "k7",
    "cooja",
    "ns2",
    "geojson",
];
const FLAGS: [&[(&str, &str)]; 5] = [
    &[("range", "2")],
    &[("range", "90"), ("degrees", "lat,lon")],
    &[("header", "yes")],
    &[("columns", "2,3")],
    &[("component", "largest")],
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length chooses the flags, so that a sample file is a seed as it stands.
    let format = FORMATS[bytes.len() % FORMATS.len()];
    for flags in [&[][..], &[("format", format)], FLAGS[bytes.len() % FLAGS.len()]] {
        let options = flags.iter().try_fold(NetworkOptions::new(), |options, (name, value)| options.set(name, value));
        match options.unwrap().read("-", bytes) {
            Ok(network) => assert!(network.stations() > 0),
            Err(error) => assert!(!error.to_string().contains('\n')),
        }
    }
});

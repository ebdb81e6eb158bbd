//! What programs stored: result files, and packed networks and measurements.
#![no_main]

use radiocast::{Measurement, Network, Report, Results, Summary};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = Network::unpack(bytes);
    _ = Measurement::unpack(&String::from_utf8_lossy(bytes)).map(|measured| Report::new(&measured).to_json());
    let path = std::env::temp_dir().join(format!("radiocast-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    if let Ok(results) = Results::load([&path]) {
        _ = results.notes();
        _ = Summary::new(&results.measurements()).to_string();
    }
    std::fs::remove_file(path).unwrap();
});

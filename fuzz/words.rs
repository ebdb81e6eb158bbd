//! What people type: protocol files with their formulas, plans, specs, and tables of settings.
#![no_main]

use radiocast::{Network, Plan, Protocol, ProtocolReport, Task, Threshold, parse_count};

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = parse_count(text);
    _ = text.parse::<Threshold>();
    let names_no_file = !["toml", ".py", "settings"].iter().any(|word| text.to_lowercase().contains(word));
    let by_spec = names_no_file.then(|| text.parse::<Protocol>());
    for protocol in by_spec.into_iter().chain([Protocol::from_toml("fuzzed", text)]).flatten() {
        _ = ProtocolReport::new(&protocol, 1000).map(|report| report.to_string());
    }
    let path = std::env::temp_dir().join(format!("radiocast-fuzz-{}", std::process::id()));
    std::fs::write(&path, text).unwrap();
    _ = Plan::load(&path);
    if let Ok(protocol) = format!("trickle:settings={}", path.display()).parse() {
        _ = Task::new(Network::load("grid:n=9").unwrap(), &protocol);
    }
    std::fs::remove_file(path).unwrap();
});

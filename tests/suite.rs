//! The integration tests as one program, which builds in a third of the time that one for each file takes.
//! `unattended.rs` stays apart, as its tests wait for processes that must not be short of cores.

mod baseline;
mod cases;
mod channels;
mod common;
mod comparing;
mod distributions;
mod edits;
mod exact_values;
mod exports;
mod families;
mod figures;
mod flags;
mod formats;
mod layers;
mod measured;
mod mesh;
mod peers;
mod program_commands;
mod programs;
mod protocols;
mod qualities;
mod rare;
mod rare_properties;
mod readings;
mod release;
mod rivals;
mod run;
mod spellings;
mod sweep;
mod tune;
mod window;

#[test]
fn every_file_of_tests_is_listed() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    for entry in std::fs::read_dir(folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if let Some(name) = name.strip_suffix(".rs").filter(|name| !["suite", "unattended"].contains(name)) {
            assert!(include_str!("suite.rs").contains(&format!("\nmod {name};")), "{name}.rs would not run");
        }
    }
}

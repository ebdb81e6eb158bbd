//! Users' words: specs, settings, numbers, formulas, TOML, and the text of a file. It may use no other folder.

pub mod arithmetic;
pub mod columns;
pub mod digest;
pub mod file;
pub mod formula;
pub mod loose_json;
pub mod mention;
pub mod setting;
pub mod spec;
pub mod toml_text;
pub mod units;
pub mod values;
pub mod words;

/// What was dropped, merged or assumed, a line for each.
pub type Notes = Vec<String>;

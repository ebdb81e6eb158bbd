//! Users' words: specs, settings, numbers, TOML, and the text of a file. It may use no other folder.

pub mod file;
pub mod setting;
pub mod spec;
pub mod toml_text;
pub mod values;
pub mod words;

/// What was dropped, merged or assumed, a line for each.
pub type Notes = Vec<String>;

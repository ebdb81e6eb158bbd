//! Shots: no phases. From the round after it is informed, a station transmits once in each of its own windows.

use super::Compiled;
use super::constants::Common;
use super::schedule::Schedule;
use super::window::{Ladder, Law, Turnout, Window};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::spec::parse_count;

pub const PARAMETERS: &[&str] = &["w"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let Some(lengths) = common.spec.text("w") else {
        refuse!("give the lengths of the windows, as in shots:w=32/4096")
    };
    let lengths = lengths.split('/').map(parse_count).collect::<Result<Vec<u64>>>().map_err(|error| error.at("w"))?;
    limits::at_most(limits::LISTED_WINDOWS, lengths.len() as f64, "windows")?;
    limits::at_most(limits::K, lengths.iter().copied().max().unwrap_or(0) as f64, "rounds in a window")?;
    if lengths.contains(&0) {
        refuse!("a window must have at least 1 round");
    }
    let of_length = |&k: &u64| Window::new(Law::Bins(Ladder::ONE_WINDOW), k as u32, Turnout::Always);
    Ok(Compiled {
        schedule: Schedule::new(lengths.iter().map(of_length).collect(), 1, 1, false),
        constants: (1..).zip(&lengths).map(|(number, &k): (u32, _)| (format!("w{number}"), k as f64)).collect(),
        warnings: vec![],
    })
}

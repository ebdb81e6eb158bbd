//! Shots: no phases. From the round after it is informed, a station transmits once in each of its own windows.

use super::Compiled;
use super::constants::Common;
use super::schedule::Schedule;
use super::window::{Ladder, Law, Turnout, Window};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::arithmetic::ceil;
use crate::text::spec::{Spec, split_outside_brackets};

pub const PARAMETERS: &[&str] = &["w", "k", "repeats", "growth"];

/// Whether a spec leaves `parameter` free for a search. A list of windows fixes all but a `k` that its formulas use.
pub fn is_free(spec: &Spec, parameter: &str) -> bool {
    let uses_k = |list: &str| list.split(|c: char| !c.is_alphanumeric()).any(|word| word == "k");
    spec.text("w").is_none_or(|list| parameter == "k" && uses_k(list))
}

/// The lengths of the windows. Without a list, the last has k rounds, and each is the one before to the power `growth`.
fn lengths(common: &Common) -> Result<Vec<u64>> {
    let spec = &common.spec;
    if let Some(idle) = PARAMETERS[1..].iter().find(|&&key| spec.text(key).is_some() && !is_free(spec, key)) {
        refuse!("{idle} has no effect beside this list of windows; leave one of them out");
    }
    let k = spec.count("k", 1)?.unwrap_or(common.n) as f64;
    let Some(list) = spec.text("w") else {
        let repeats = spec.count("repeats", 1)?.unwrap_or(2);
        limits::at_most(limits::LISTED_WINDOWS, repeats as f64, "windows")?;
        let growth = spec.number("growth", "at least 1", |growth| growth >= 1.0)?.unwrap_or(2.0);
        let length = |later: u64| ceil(libm::pow(k, libm::pow(growth, -(later as f64)))) as u64;
        return Ok((0..repeats).rev().map(length).collect());
    };
    let length = |text: &str| Ok(spec.clone().knowing("k", k).with("w", text.trim()).count("w", 0)?.unwrap_or(0));
    split_outside_brackets(list, '/').take(limits::LISTED_WINDOWS as usize + 1).map(length).collect()
}

pub fn compile(common: &Common) -> Result<Compiled> {
    let lengths = lengths(common)?;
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

//! The positions in a scenario of ns-2: `$node_(0) set X_ 10.0`. The rest of the script is not run.

use super::{Hints, data_lines, sites};
use crate::error::{Error, Result, refuse};
use crate::network::{Draft, labels};
use crate::text::words::{counted, quoted};

pub fn is_one(text: &str) -> bool {
    text.contains("X_") && data_lines(text).any(|(_, line)| setting(line).is_some())
}

/// The station, the axis and the value, if the line sets a coordinate.
fn setting(line: &str) -> Option<(&str, usize, &str)> {
    let mut words = line.strip_prefix('$')?.split_whitespace();
    let variable = words.next()?;
    words.next().filter(|&word| word == "set")?;
    let axis = words.next().and_then(|axis| ["X_", "Y_", "Z_"].iter().position(|&known| known == axis))?;
    let index = variable.strip_suffix(')').and_then(|variable| variable.split_once('('));
    let value = words.next().unwrap_or("").split(';').next().unwrap_or("");
    Some((index.map_or(variable, |(_, index)| index), axis, value))
}

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut coordinates: Vec<[Option<f64>; 3]> = Vec::new();
    let mut moves = 0;
    for (number, line) in data_lines(text) {
        let Some((label, axis, value)) = setting(line) else {
            moves += u64::from(line.contains("setdest") || line.contains(" set X_"));
            continue;
        };
        let mut enter = || {
            let Some(value) = labels::value(value).filter(|_| !label.contains('$')) else {
                refuse!("{} needs Tcl to be worked out; write the positions as numbers", quoted(line))
            };
            let station = draft.named(label)? as usize;
            coordinates.resize(draft.stations(), [None; 3]);
            if coordinates[station][axis].replace(value).is_some_and(|earlier| earlier != value) {
                refuse!("the station {} gets a second position", quoted(label));
            }
            Ok(())
        };
        enter().map_err(|error: Error| error.on_line(number))?;
    }
    for (station, coordinates) in (0..).zip(coordinates) {
        let [Some(x), Some(y), z] = coordinates else {
            refuse!("the station {} lacks its X_ or its Y_", quoted(draft.labels().get(station)))
        };
        draft.positions.push([x, y, z.unwrap_or(0.0)]);
    }
    draft
        .notes
        .extend((moves > 0).then(|| format!("took the first positions, and ignored {}", counted(moves, "move"))));
    sites::link(draft, hints, false)
}

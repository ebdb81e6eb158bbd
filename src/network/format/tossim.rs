//! TOSSIM: `gain FROM TO DB` for each arc, and `noise STATION FLOOR DEVIATION` for each station.

use foldhash::HashMap;

use super::data_lines;
use super::recognise::Opening;
use crate::error::{Error, Result, refuse};
use crate::network::measures::{DELIVERY, Wanted};
use crate::network::{Draft, numbers};
use crate::text::words::{counted, quoted};

pub fn is_one(opening: &Opening) -> bool {
    let fits = |line: &String| matches!(line.split_whitespace().collect::<Vec<_>>()[..], ["gain" | "noise", _, _, value] if numbers::is_number(value));
    opening.lines.first().is_some_and(fits)
        && 2 * opening.lines.iter().filter(|line| fits(line)).count() > opening.lines.len()
}

fn is_station(word: &str) -> bool {
    !numbers::is_missing(word) && !word.starts_with('#')
}

pub fn read(text: &str, wanted: &Wanted) -> Result<Draft> {
    if wanted.names[DELIVERY].is_some() {
        refuse!("TOSSIM gives gains and no deliveries: pass --strength gain, and any loss with --channel");
    }
    let mut draft = Draft::default();
    let mut gains = Vec::new();
    let mut floors = HashMap::default();
    let decibels =
        |word: &str| numbers::either(word).ok_or_else(|| Error::input(format!("{} is not a number", quoted(word))));
    for (number, line) in data_lines(text) {
        let mut enter = || match line.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            [kind, from, to, gain] if kind.eq_ignore_ascii_case("gain") && is_station(from) && is_station(to) => {
                let from = draft.named(from)?;
                let to = draft.named(to)?;
                let gain = decibels(gain)?;
                gains.push((to, gain));
                if wanted.has_values() {
                    draft.measures.add([from, to], [f64::NAN, gain], number)?;
                }
                draft.link(from, to)
            }
            [kind, station, floor, _] if kind.eq_ignore_ascii_case("noise") => {
                floors.insert(draft.named(station)?, decibels(floor)?);
                Ok(())
            }
            _ => refuse!("{} is neither \"gain FROM TO DB\" nor \"noise STATION FLOOR DEVIATION\"", quoted(line)),
        };
        enter().map_err(|error: Error| error.on_line(number))?;
    }
    draft.directed = true;
    let drowned = gains.iter().filter(|(to, gain)| floors.get(to).is_some_and(|floor| gain <= floor)).count();
    let drowned = (drowned > 0)
        .then(|| format!(", even the {} at or below the receiver's noise", counted(drowned as u64, "gain")));
    draft.notes.push(format!("every gain of TOSSIM is a link{}", drowned.unwrap_or_default()));
    Ok(draft)
}

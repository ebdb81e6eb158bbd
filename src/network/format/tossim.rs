//! TOSSIM: `gain FROM TO DB` for each arc, and `noise STATION FLOOR DEVIATION` for each station.

use foldhash::HashMap;

use super::opening::Opening;
use super::{Hints, data_lines};
use crate::error::{Error, Result, refuse};
use crate::network::gauge::Gauges;
use crate::network::wanted::DELIVERY;
use crate::network::{Draft, numbers};
use crate::text::words::{counted, quoted};

/// In TOSSIM next to no packet arrives at this many decibels above the noise, or fewer.
const LEAST_MARGIN: f64 = 3.0;

pub fn is_one(opening: &Opening) -> bool {
    let fits = |line: &String| matches!(line.split_whitespace().collect::<Vec<_>>()[..], ["gain" | "noise", _, _, value] if numbers::is_number(value));
    opening.lines.first().is_some_and(fits)
        && 2 * opening.lines.iter().filter(|line| fits(line)).count() > opening.lines.len()
}

fn is_station(word: &str) -> bool {
    !numbers::is_missing(word) && !word.starts_with('#')
}

pub fn read(text: &str, hints: &Hints) -> Result<Draft> {
    let wanted = &hints.links;
    if wanted.names[DELIVERY].is_some() {
        refuse!("TOSSIM gives gains and no deliveries: pass ‹strength=gain›, and any loss with ‹channel›");
    }
    let mut draft = Draft::default();
    let gauges = Gauges::of_entries(wanted)?;
    draft.measures.read_by(&gauges);
    let mut gains = Vec::new();
    let mut floors = HashMap::default();
    let decibels =
        |word: &str| numbers::either(word).ok_or_else(|| Error::input(format!("{} is not a number", quoted(word))));
    for (number, line) in data_lines(text) {
        let mut enter = || match line.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            [kind, from, to, gain] if kind.eq_ignore_ascii_case("gain") && is_station(from) && is_station(to) => {
                let from = draft.named(from)?;
                let to = draft.named(to)?;
                gains.push((to, decibels(gain)?));
                if wanted.has_values() {
                    draft.measures.add([from, to], gauges.read(|_| gain)?, number)?;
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
    if !hints.has_min_strength {
        draft.notes.push(note_on_weak_gains(&gains, &floors));
    }
    Ok(draft)
}

/// A note that weak gains are links too. `gains` has each arc's receiver and gain, and `floors` each station's noise.
fn note_on_weak_gains(gains: &[(u32, f64)], floors: &HashMap<u32, f64>) -> String {
    let is_drowned = |(to, gain): &&(u32, f64)| floors.get(to).is_some_and(|floor| *gain <= floor + LEAST_MARGIN);
    let drowned = counted(gains.iter().filter(is_drowned).count() as u64, "gain");
    let mut sorted: Vec<f64> = floors.values().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let Some(median) = sorted.get(sorted.len() / 2) else {
        return "every gain of TOSSIM is a link, however weak; ‹min-strength DB› leaves out the weak ones".to_owned();
    };
    format!(
        "every gain of TOSSIM is a link, with {drowned} at most {LEAST_MARGIN} dB above the receiver's noise, where nothing \
         arrives; ‹min-strength={:.1}› leaves out those below that for the median noise",
        median + LEAST_MARGIN
    )
}

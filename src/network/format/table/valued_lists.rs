//! Lists of neighbours with a value for each: `1 2:0.9 3:0.5`.

use foldhash::HashSet;

use super::SAMPLE;
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::format::lists::Lists;
use crate::network::format::{IGNORED_WEIGHTS, data_lines};
use crate::network::gauge::Gauges;
use crate::network::numbers::is_number;
use crate::network::wanted::Wanted;
use crate::text::words::quoted;

/// A line's station, and each neighbour with its value. `None` if the line is something else.
fn split(line: &str) -> Option<(&str, Vec<(&str, &str)>)> {
    let mut words = line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
    let station = words.next()?.trim_end_matches(':');
    let pair = |word| str::trim_end_matches(word, ')').rsplit_once([':', '=', '(']);
    let has_value = |(_, value): &(&str, &str)| is_number(value.trim_end_matches('%'));
    Some((station, words.map(|word| pair(word).filter(has_value)).collect::<Option<_>>()?))
}

/// Reads lists with values. Returns `None` unless the first lines all fit, and most of their neighbours are stations.
pub fn read(text: &str, wanted: &Wanted) -> Result<Option<Draft>> {
    let sample = data_lines(text).take(SAMPLE).map(|(_, line)| split(line));
    let Some(sample) = sample.collect::<Option<Vec<_>>>() else { return Ok(None) };
    let neighbours = || sample.iter().flat_map(|(_, list)| list).map(|&(neighbour, _)| neighbour);
    if neighbours().next().is_none() {
        return Ok(None);
    }
    let stations: HashSet<&str> = data_lines(text).filter_map(|(_, line)| Some(split(line)?.0)).collect();
    if 2 * neighbours().filter(|neighbour| stations.contains(neighbour)).count() <= neighbours().count() {
        return Ok(None);
    }
    let gauges = Gauges::of_entries(wanted)?;
    let mut lists = Lists::default();
    lists.draft.measures.read_by(&gauges);
    for (number, line) in data_lines(text) {
        let mut enter = || {
            let Some((station, list)) = split(line) else { refuse!("{} is no list like 1 2:0.9 3:0.5", quoted(line)) };
            lists.add(station, list.iter().map(|(neighbour, _)| neighbour))?;
            for (neighbour, value) in list.into_iter().filter(|_| wanted.has_values()) {
                let ends = [lists.draft.station(station), lists.draft.station(neighbour)];
                lists.draft.measures.add(ends, gauges.read(|_| value)?, number)?;
            }
            Ok(())
        };
        enter().map_err(|error: Error| error.on_line(number))?;
    }
    let mut draft = lists.finish();
    draft.direction_is_guessed = true;
    draft.notes.extend((!wanted.has_values()).then(|| IGNORED_WEIGHTS.to_owned()));
    Ok(Some(draft))
}

//! DIMACS: `p KIND stations links`, then `e u v` or `a u v` lines. Stations are numbered from 1.

use super::{IGNORED_WEIGHTS, miscount, numbered_lines, station_from_one};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::words::quoted;

pub fn read(text: &str) -> Result<Draft> {
    let mut lines = numbered_lines(text).filter(|(_, line)| !line.starts_with(['c', 'C', '#', '%']));
    let Some((number, line)) = lines.next() else { refuse!("there is no problem line, such as \"p edge 5 7\"") };
    let (stations, links) = problem(line).map_err(|error| error.on_line(number))?;
    let mut draft = Draft::numbered(1, stations)?;
    let mut weighted = false;
    for (number, line) in lines {
        let mut words = line.split_whitespace();
        let mut entry = || {
            // The PACE challenges leave the `e` out.
            match if line.starts_with(|c: char| c.is_ascii_digit()) { Some("e") } else { words.next() } {
                Some(kind @ ("e" | "E" | "a" | "A")) => draft.directed |= kind.eq_ignore_ascii_case("a"),
                // These lines are skipped: they give stations' weights and positions, or a generator's parameters.
                Some("n" | "N" | "v" | "V" | "d" | "D" | "x" | "X") => return Ok(()),
                _ => refuse!("{} is no link of DIMACS", quoted(line)),
            }
            draft.link(station_from_one(words.next(), stations)?, station_from_one(words.next(), stations)?)?;
            weighted |= words.next().is_some();
            Ok(())
        };
        entry().map_err(|error: Error| error.on_line(number))?;
    }
    if !draft.has_links(links) {
        return Err(miscount(links, "link", draft.entries()));
    }
    draft.two_way = !draft.directed;
    draft.notes.extend(weighted.then(|| IGNORED_WEIGHTS.to_owned()));
    Ok(draft)
}

fn problem(line: &str) -> Result<(u64, u64)> {
    if let ["p" | "P", kind, stations, links, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
        && let (Ok(stations), Ok(links)) = (stations.parse::<u64>(), links.parse::<u64>())
    {
        if ["cnf", "wcnf", "sat"].contains(&kind) {
            refuse!("this is a formula, not a graph");
        }
        limits::network(stations as f64, links as f64)?;
        return Ok((stations, links));
    }
    refuse!("{} should be the problem line, such as \"p edge 5 7\"", quoted(line))
}

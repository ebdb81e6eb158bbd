//! METIS: the two counts, and then a line with the neighbours of each station. Stations are numbered from 1.

use super::opening::Opening;
use super::{IGNORED_WEIGHTS, check_lines, miscount, station_from_one};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::words::quoted;

struct Head {
    stations: u64,
    links: u64,
    /// How many numbers at the start of a row describe the station itself, before its neighbours.
    leading: usize,
    weighted: bool,
}

impl Head {
    fn new(counts: &[u64]) -> Option<Self> {
        let [stations, links, ref rest @ ..] = *counts else { return None };
        // The code's three digits say whether stations have sizes, stations have weights, and links have weights.
        let code = rest.first().copied().unwrap_or(0);
        let weights = rest.get(1).copied().unwrap_or(1);
        let is_valid = [0, 1, 10, 11, 100, 101, 110, 111].contains(&code) && rest.len() <= 2 && weights < 1000;
        is_valid.then(|| Self {
            stations,
            links,
            leading: (code / 100 + code / 10 % 10 * weights) as usize,
            weighted: code % 10 == 1,
        })
    }
}

/// Whether the text is METIS: its rows fit the counts and list links both ways. A file `named` METIS may be cut off.
pub fn is_one(opening: &Opening, named: bool) -> bool {
    let Some(head) = Head::new(&opening.counts(0)).filter(|head| head.stations > 1 && head.links > 0) else {
        return false;
    };
    let first_width = opening.counts(1).len();
    let is_regular = (2..opening.lines.len()).all(|line| opening.counts(line).len() == first_width);
    // Below its counts, a cycle reads as a list of links just as well.
    if is_regular && first_width == 2 && !named && opening.counts(0).len() == 2 {
        return false;
    }
    let has_room = head.stations.max(head.links) < opening.body.len() as u64;
    (named && !is_regular) || (has_room && check_lines(opening.body).is_ok() && read(opening.body).is_ok())
}

pub fn read(text: &str) -> Result<Draft> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('%'));
    let mut lines = lines.skip_while(|(_, line)| line.is_empty());
    let (number, line) = lines.next().unwrap_or((1, ""));
    let counts: Option<Vec<u64>> = line.split_whitespace().map(|word| word.parse().ok()).collect();
    let Some(head) = counts.and_then(|counts| Head::new(&counts)) else {
        return Err(
            Error::input(format!("{} should count the stations and links of METIS", quoted(line))).on_line(number)
        );
    };
    limits::network(head.stations as f64, head.links as f64)?;
    let mut draft = Draft::numbered(1, head.stations)?;
    let mut rows = 0;
    // An empty line is a station without neighbours, until every station has had its row.
    for (number, line) in lines {
        if rows == head.stations && line.is_empty() {
            continue;
        }
        if rows == head.stations {
            return Err(
                Error::input(format!("a row too many for the {rows} stations of this METIS file")).on_line(number)
            );
        }
        for word in line.split_whitespace().skip(head.leading).step_by(1 + usize::from(head.weighted)) {
            let neighbour =
                station_from_one(Some(word), head.stations).map_err(|error| error.at("METIS").on_line(number))?;
            draft.link(rows as u32, neighbour)?;
        }
        rows += 1;
    }
    if draft.entries() != 2 * head.links {
        return Err(miscount(2 * head.links, "neighbour", draft.entries()).at("METIS"));
    }
    if draft.self_loops() > 0 || !draft.is_symmetric() {
        refuse!("METIS lists each link at both its ends, and this file does not");
    }
    draft.directed = true;
    draft.matrix = true;
    draft.notes.extend(head.weighted.then(|| IGNORED_WEIGHTS.to_owned()));
    Ok(draft)
}

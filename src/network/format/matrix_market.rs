//! Matrix Market, `coordinate` and `array`. An entry that is not zero is a link; stations are numbered from 1.

use std::str::SplitWhitespace;

use super::{IGNORED_WEIGHTS, miscount, numbered_lines, station_from_one};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::network::gauge::Gauges;
use crate::network::wanted::Wanted;
use crate::text::words::{counted, quoted};

pub fn read(text: &str, wanted: &Wanted) -> Result<Draft> {
    let banner = text.trim_start().lines().next().filter(|line| line.starts_with('%')).unwrap_or("").to_lowercase();
    let says = |word: &str| banner.contains("matrixmarket") && banner.split_whitespace().any(|found| found == word);
    let dense = says("array");
    let skew = says("skew-symmetric");
    let symmetric = skew || says("symmetric") || says("hermitian");

    let mut lines = numbered_lines(text).filter(|(_, line)| !line.starts_with('%'));
    let Some((number, line)) = lines.next() else { refuse!("the line with the sizes is missing") };
    let (n, declared) = sizes(line, dense, symmetric, skew).map_err(|error| error.on_line(number))?;
    let mut draft = Draft::numbered(1, n)?;
    let gauges = Gauges::of_entries(wanted)?;
    draft.measures.read_by(&gauges);
    draft.matrix = true;
    draft.directed = !symmetric;
    draft.two_way = symmetric;

    // An array goes down each column, in a symmetric matrix from the diagonal.
    let top = |column: u32| if symmetric { column + u32::from(skew) } else { 0 };
    let mut cells = (0..n as u32).flat_map(|column| (top(column)..n as u32).map(move |row| (row, column)));
    let mut found = 0;
    let mut zeros = 0;
    let mut weighted = false;
    for (number, line) in lines {
        let mut words = line.split_whitespace();
        let mut entry = || {
            let cell = if dense {
                cells.next()
            } else {
                Some((station_from_one(words.next(), n)?, station_from_one(words.next(), n)?))
            };
            let written = words.clone().next().unwrap_or("");
            match (cell, magnitude(&mut words)?) {
                (Some(_), 0.0) => zeros += 1,
                (Some((row, column)), value) => {
                    weighted |= value != 1.0 && !wanted.has_values();
                    if wanted.has_values() {
                        draft.measures.add([row, column], gauges.read(|_| written)?, number)?;
                    }
                    draft.link(row, column)?;
                }
                (None, _) => {}
            }
            Ok(())
        };
        entry().map_err(|error: Error| error.on_line(number))?;
        found += 1;
    }
    if found != declared {
        return Err(miscount(declared, "value", found));
    }
    draft.notes.extend(weighted.then(|| IGNORED_WEIGHTS.to_owned()));
    draft.notes.extend((zeros > 0 && !dense).then(|| format!("made no link of {}", counted(zeros, "listed zero"))));
    Ok(draft)
}

/// Reads the line with the sizes. Returns the number of stations, and the number of entries that must follow.
fn sizes(line: &str, dense: bool, symmetric: bool, skew: bool) -> Result<(u64, u64)> {
    let sizes: Option<Vec<u64>> = line.split_whitespace().map(|word| word.parse().ok()).collect();
    let (rows, columns, entries) = match (sizes.as_deref(), dense) {
        (Some(&[rows, columns]), true) => (rows, columns, None),
        (Some(&[rows, columns, entries]), false) => (rows, columns, Some(entries)),
        _ => {
            refuse!("{} should give the rows, the columns{}", quoted(line), if dense { "" } else { " and the entries" })
        }
    };
    limits::network(rows.max(columns) as f64, entries.unwrap_or(0) as f64)?;
    if rows != columns {
        refuse!("the matrix is {rows} by {columns}, and an adjacency matrix is square");
    }
    let cells = if symmetric { rows * (rows + 1) / 2 - if skew { rows } else { 0 } } else { rows * rows };
    Ok((rows, entries.unwrap_or(cells)))
}

/// The absolute value of a real or complex entry. An entry without a value counts as 1.
fn magnitude(words: &mut SplitWhitespace) -> Result<f64> {
    // Fortran writes an exponent with D.
    let number = |word: &str| {
        word.replace(['d', 'D'], "e")
            .parse::<f64>()
            .map_err(|_| Error::input(format!("{} is not a number", quoted(word))))
    };
    let parts = words.map(number).collect::<Result<Vec<f64>>>()?;
    match parts[..] {
        [] => Ok(1.0),
        [real] => Ok(real.abs()),
        [real, imaginary] => Ok(real.hypot(imaginary)),
        _ => refuse!("a line must hold one entry"),
    }
}

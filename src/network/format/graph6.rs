//! graph6 and sparse6, of nauty: a graph on each line, six bits to a character. Stations are numbered from 0.

use super::{further_graphs, miscount, numbered_lines};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;

/// A line's bits, highest first.
struct Bits<'a> {
    bytes: &'a [u8],
    taken: usize,
}

impl Bits<'_> {
    fn take(&mut self, count: u32) -> Option<u64> {
        (0..count).try_fold(0, |number, _| {
            let bit = (self.bytes.get(self.taken / 6)? - 63) >> (5 - self.taken % 6) & 1;
            self.taken += 1;
            Some(number << 1 | u64::from(bit))
        })
    }
}

/// Reads the start of a line. Returns whether it is sparse6, the number of stations, and the bits that follow.
fn open(line: &str) -> Result<(bool, u64, Bits<'_>)> {
    let line = line.strip_prefix(">>graph6<<").or(line.strip_prefix(">>sparse6<<")).unwrap_or(line);
    let bytes = line.strip_prefix(':').unwrap_or(line).as_bytes();
    if let Some(at) = bytes.iter().position(|byte| !(63..=126).contains(byte)) {
        refuse!("character {} is not one of graph6 or sparse6, which go from ? to ~", at + 1);
    }
    let (marks, length) = match bytes {
        [b'~', b'~', ..] => (2, 6),
        [b'~', ..] => (1, 3),
        _ => (0, 1),
    };
    let mut bits = Bits { bytes: &bytes[marks..], taken: 0 };
    let stations = bits.take(6 * length).ok_or_else(|| Error::input("the number of stations is cut off"))?;
    Ok((line.starts_with(':'), stations, Bits { bytes: &bytes[marks + length as usize..], taken: 0 }))
}

/// The number of characters that a graph6 line has after its number of stations.
fn dense_length(stations: u64) -> u64 {
    stations.saturating_mul(stations.saturating_sub(1)).div_ceil(12)
}

/// Whether the text begins with a graph in graph6 or sparse6.
pub fn is_one(text: &str) -> bool {
    let line = numbered_lines(text).next().map_or("", |(_, line)| line);
    let fits =
        |(sparse, stations, bits): (bool, u64, Bits)| sparse || bits.bytes.len() as u64 == dense_length(stations);
    line.starts_with(">>graph6<<") || line.starts_with(">>sparse6<<") || open(line).is_ok_and(fits)
}

pub fn read(text: &str) -> Result<Draft> {
    let mut lines = numbered_lines(text).filter(|(_, line)| ![">>graph6<<", ">>sparse6<<"].contains(line));
    let Some((number, line)) = lines.next() else { refuse!("there is no graph") };
    let mut draft = read_line(line).map_err(|error| error.on_line(number))?;
    draft.notes.extend(further_graphs(lines.count() as u64));
    Ok(draft)
}

fn read_line(line: &str) -> Result<Draft> {
    let (sparse, stations, mut bits) = open(line)?;
    let mut draft = Draft::numbered(0, stations)?;
    draft.two_way = true;
    if sparse {
        // Each step may move on by one station; then it jumps ahead, or links back. Padding runs past the end.
        let width = u64::BITS - stations.saturating_sub(1).max(1).leading_zeros();
        let mut current = 0;
        while let (Some(step), Some(other)) = (bits.take(1), bits.take(width)) {
            current += step;
            if other > current {
                current = other;
            } else if current < stations {
                draft.link(other as u32, current as u32)?;
            }
        }
    } else if bits.bytes.len() as u64 == dense_length(stations) {
        let pairs = (0..stations as u32).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|_| bits.take(1) == Some(1)).try_for_each(|(a, b)| draft.link(a, b))?;
    } else {
        return Err(miscount(dense_length(stations), "character", bits.bytes.len() as u64));
    }
    Ok(draft)
}

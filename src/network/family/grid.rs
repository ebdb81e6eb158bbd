//! A rectangular lattice, numbered row by row from a corner.

use super::{Family, Member, not_all, size};
use crate::error::{Result, refuse};
use crate::text::spec::Spec;

pub const FAMILY: Family =
    Family { name: "grid", parameters: &["n", "rows", "cols"], build: |spec, _| Ok(lattice(spec, 1)?.0) };

/// Builds the lattice that the spec asks for, and returns it with its number of columns. It must have at least `least`
/// rows and columns. If only `n` is given, the lattice is a square.
pub fn lattice(spec: &Spec, least: u64) -> Result<(Member, u32)> {
    not_all(spec, &["n", "rows", "cols"])?;
    let (rows, cols) = match (size(spec, "n", least * least)?, size(spec, "rows", least)?, size(spec, "cols", least)?) {
        (_, Some(rows), Some(cols)) => (rows, cols),
        (Some(n), Some(rows), None) => (rows, n / rows),
        (Some(n), None, Some(cols)) => (n / cols, cols),
        (Some(n), None, None) => (n.isqrt(), n.isqrt()),
        (None, ..) => refuse!("give the size, as in {0}:n=1024 or {0}:rows=32,cols=32", spec.name),
    };
    if rows.min(cols) < least {
        refuse!("n is too small: it leaves {rows} rows and {cols} columns");
    }
    let width = cols as u32;
    let mut member = Member::new(rows * cols, 2.0 * (rows * cols) as f64, |n| {
        let across = (0..n).filter(move |station| (station + 1) % width != 0).map(|station| (station, station + 1));
        across.chain((width..n).map(move |station| (station - width, station)))
    })?;
    member.positions =
        (0..rows * cols).map(|station| [(station % cols) as f64, (station / cols) as f64, 0.0]).collect();
    Ok((member, width))
}

//! After Kushilevitz and Mansour: a network on which stations that do not know it need about D log(n/D) rounds.
//! The source, then `depth` layers, each linked completely to the one before. A layer has 2^j stations, with j uniform
//! from 0 to ⌊log(n/depth)⌋.

use std::ops::Range;

use super::{Dice, Family, Member, size, stations};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "steps", parameters: &["n", "depth", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    let n = stations(spec, 1)?;
    let depth = size(spec, "depth", 1)?.unwrap_or(n.isqrt());
    if depth > n {
        refuse!("depth must be at most n, as a layer has up to n/depth stations");
    }
    limits::network(depth as f64, depth as f64)?;
    let widths = (n / depth).ilog2() as usize + 1;
    let mut layers: Vec<Range<u32>> = std::iter::once(0..1).collect();
    let mut stations = 1;
    for _ in 0..depth {
        let width = 1 << dice.below(widths);
        layers.push(stations..stations + width);
        stations += width;
    }
    let links = layers.windows(2).map(|pair| pair[0].len() as f64 * pair[1].len() as f64).sum();
    let between = |pair: &[Range<u32>]| {
        let after = pair[1].clone();
        pair[0].clone().flat_map(move |earlier| after.clone().map(move |later| (earlier, later)))
    };
    let member = Member::new(stations.into(), links, |_| layers.windows(2).flat_map(between))?;
    Ok(Member { has_random_size: true, ..member })
}

//! The source, then `depth` layers of `width` stations, each layer linked completely to the one before.

use super::{Dice, Family, Member, not_all, size};
use crate::error::{Result, refuse};
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "layers", parameters: &["n", "depth", "width"], build };

fn build(spec: &Spec, _: &mut Dice) -> Result<Member> {
    not_all(spec, &["n", "depth", "width"])?;
    let in_layers = size(spec, "n", 2)?.map(|n| n - 1);
    let (depth, width) = match (in_layers, size(spec, "depth", 1)?, size(spec, "width", 1)?) {
        (_, Some(depth), Some(width)) => (depth, width),
        (Some(rest), Some(depth), None) => (depth, rest / depth),
        (Some(rest), None, Some(width)) => (rest / width, width),
        (Some(rest), None, None) => (rest.isqrt(), rest.isqrt()),
        (None, ..) => refuse!("give the size, as in layers:depth=10,width=100 or layers:n=1001,width=100"),
    };
    if depth == 0 || width == 0 {
        refuse!("n is too small: it leaves {depth} layers of {width} stations");
    }
    let links = width as f64 + (depth - 1) as f64 * (width * width) as f64;
    let before = move |station: u32| {
        let first = station - (station - 1) % width as u32;
        (first.saturating_sub(width as u32)..first).map(move |earlier| (earlier, station))
    };
    Member::new(1 + depth * width, links, |n| (1..n).flat_map(before))
}

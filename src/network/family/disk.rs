//! A unit-disk graph: stations fall uniformly on the unit square, and those within range are linked.

use std::f64::consts::{PI, SQRT_2};

use super::{Dice, Family, Member, not_all, stations};
use crate::error::{Result, refuse};
use crate::limits;
use crate::network::geometry::links_within;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "disk", parameters: &["n", "range", "degree", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    not_all(spec, &["range", "degree"])?;
    let n = stations(spec, 1)?;
    let others = (n - 1) as f64;
    let degree = spec.number("degree", "above 0 and at most n - 1", |degree| 0.0 < degree && degree <= others)?;
    let Some(range) = spec.positive("range")?.or(degree.map(|degree| range_for(degree / others))) else {
        refuse!("give the range, or the mean degree")
    };
    limits::network(n as f64, chance_within(range) * others * n as f64 / 2.0)?;
    let positions: Vec<_> = (0..n).map(|_| [dice.unit(), dice.unit(), 0.0]).collect();
    let enough = (1.2 * (n as f64).ln() + 4.0).min(others);
    let advice = format!("take degree={enough:.1} (range={:.2e}) or more", range_for(enough / others));
    Ok(Member {
        has_random_size: false,
        stations: n,
        links: links_within(&positions, range)?,
        positions,
        range: Some(range),
        advice: Some(advice),
    })
}

/// The chance that two uniform points of the unit square are within `r`, with the borders allowed for.
fn chance_within(r: f64) -> f64 {
    let square = r * r;
    if r <= 1.0 {
        square * (PI - 8.0 / 3.0 * r + square / 2.0)
    } else if r < SQRT_2 {
        let sector = square * (PI - 2.0 - 4.0 * libm::acos(1.0 / r));
        1.0 / 3.0 + sector - square * square / 2.0 + 4.0 / 3.0 * (2.0 * square + 1.0) * (square - 1.0).sqrt()
    } else {
        1.0
    }
}

fn range_for(chance: f64) -> f64 {
    let mut short = 0.0;
    let mut long = SQRT_2;
    for _ in 0..80 {
        let middle = f64::midpoint(short, long);
        if chance >= 1.0 || chance_within(middle) < chance { short = middle } else { long = middle }
    }
    long
}

//! G(n, p): each pair of stations is linked with probability p.

use super::{Dice, Family, Member, not_all, stations};
use crate::error::{Result, refuse};
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "gnp", parameters: &["n", "p", "degree", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    not_all(spec, &["p", "degree"])?;
    let n = stations(spec, 1)?;
    let others = (n - 1) as f64;
    let degree = spec.number("degree", "above 0 and at most n - 1", |degree| 0.0 < degree && degree <= others)?;
    let given = spec.number("p", "from 0 to 1", |p| (0.0..=1.0).contains(&p))?;
    let Some(p) = given.or(degree.map(|degree| degree / others)) else { refuse!("give p, or the mean degree") };

    // The pairs stand in a row, and the gap from one link to the next is geometric.
    let log_no_link = libm::log1p(-p);
    let mut a = 0;
    let mut b = 1;
    let next_link = move || {
        let gap = libm::log1p(-dice.unit()) / log_no_link;
        a += (p > 0.0 && gap < (n * n) as f64).then_some(gap as u64)?;
        while a >= b && b < n {
            (a, b) = (a - b, b + 1);
        }
        a += 1;
        (b < n).then_some((a as u32 - 1, b as u32))
    };
    let mut member = Member::new(n, p * others * n as f64 / 2.0, |_| std::iter::from_fn(next_link))?;
    let enough = ((n as f64).ln() + 2.0).min(others);
    member.advice = Some(format!("take degree={enough:.1} (p={:.2e}) or more", enough / others));
    Ok(member)
}

//! G(n, p): each pair of stations is linked with probability p.

use super::{Dice, Family, Member, not_all, stations};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "gnp", parameters: &["n", "p", "degree", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    not_all(spec, &["p", "degree"])?;
    let n = stations(spec, 1)?;
    let others = (n - 1) as f64;
    let degree = spec.number("degree", "above 0 and at most n - 1", |degree| 0.0 < degree && degree <= others)?;
    let given = spec.number("p", "from 0 to 1", |p| (0.0..=1.0).contains(&p))?;
    let Some(p) = given.or(degree.map(|degree| degree / others)) else { refuse!("give p, or the mean degree") };

    limits::network(n as f64, p * others * n as f64 / 2.0)?;
    let mut member = Member { stations: n, links: links(n, p, dice), ..Member::default() };
    let enough = ((n as f64).ln() + 2.0).min(others);
    member.advice = Some(format!("take degree={enough:.1} (p={:.2e}) or more", enough / others));
    Ok(member)
}

/// Draws the links of G(n, p). With all pairs in a row, the gap from one link to the next is geometric, so one draw per
/// link is enough.
fn links(n: u64, p: f64, dice: &mut Dice) -> Vec<(u32, u32)> {
    // Logarithms are taken ahead on a copy of the dice, so that no branch waits for one.
    const AHEAD: usize = 32;
    let log_no_link = libm::log1p(-p);
    let per_log = 1.0 / log_no_link;
    let mut ahead = dice.clone();
    let mut links = Vec::with_capacity((0.5 * p * (n * n) as f64) as usize + 8 * n.isqrt() as usize);
    let mut a = 0;
    let mut b = 1;
    loop {
        let mut units = [0.0; AHEAD];
        units.fill_with(|| ahead.unit());
        let mut logs = units;
        logs.iter_mut().for_each(|unit| *unit = (1.0 - *unit).ln());
        for (unit, log) in units.into_iter().zip(logs) {
            dice.coins();
            let gap = Some(log * per_log).filter(|&gap| is_clear(gap));
            let gap = gap.unwrap_or_else(|| libm::log1p(-unit) / log_no_link);
            if !(p > 0.0 && gap < (n * n) as f64) {
                return links;
            }
            a += gap as i64 as u64;
            let wraps = u64::from(a >= b);
            a -= wraps * b;
            b += wraps;
            while a >= b && b < n {
                a -= b;
                b += 1;
            }
            if b >= n {
                return links;
            }
            links.push((a as u32, b as u32));
            a += 1;
        }
    }
}

/// Whether a gap that came from the system's logarithm can be trusted. A gap's whole part must be the same on every
/// platform. The system's logarithm is faster than `libm`'s but may differ in its last bits, so it is used only where
/// the gap is small and far from a whole number.
#[inline(always)]
fn is_clear(gap: f64) -> bool {
    // Every `f64` from 2^52 up is whole, so adding this number and taking it away again rounds the gap.
    const WHOLE: f64 = (1u64 << 52) as f64;
    gap < 1e6 && (gap - (gap + WHOLE - WHOLE)).abs() > 1e-6
}

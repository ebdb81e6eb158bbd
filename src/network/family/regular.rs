//! A random graph in which every station has the same degree.
//!
//! Free ends of links are paired at random, passing over pairs that would make a loop or a repeat (the method of
//! Steger and Wormald). That is close to uniform, and not exactly so.

use foldhash::HashSet;

use super::{Dice, Family, Member, size, stations};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "regular", parameters: &["n", "degree", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    let Some(degree) = size(spec, "degree", 1)? else { refuse!("give the degree, as in regular:n=1000,degree=3") };
    // Every link has two ends, so n is lowered by one if n * degree is odd.
    let n = stations(spec, degree + 1).map(|n| n - n * degree % 2)?;
    let links = (n * degree / 2) as f64;
    limits::network(n as f64, links)?;
    limits::memory(50.0 * links, "this network")?;
    // Pairing is quick while most pairs are still free, so a dense graph is the complement of a sparse one.
    let dense = 2 * degree > n;
    let mut linked = HashSet::default();
    let paired = pair_ends(n as u32, if dense { n - 1 - degree } else { degree } as usize, dice, &mut linked);
    let mut member = if dense {
        Member::new(n, links, |n| {
            (0..n).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|link| !linked.contains(link))
        })?
    } else {
        Member { stations: n, links: paired, ..Member::default() }
    };
    member.advice = Some("take degree=3 or more".to_owned());
    Ok(member)
}

fn pair_ends(n: u32, degree: usize, dice: &mut Dice, linked: &mut HashSet<(u32, u32)>) -> Vec<(u32, u32)> {
    const STUCK_AFTER: u32 = 100;
    let mut ends: Vec<u32> = (0..n).flat_map(|station| std::iter::repeat_n(station, degree)).collect();
    let mut links = Vec::with_capacity(ends.len() / 2);
    let mut misses = 0;
    while !ends.is_empty() {
        let i = dice.below(ends.len());
        let j = dice.below(ends.len());
        let link = (ends[i].min(ends[j]), ends[i].max(ends[j]));
        if link.0 != link.1 && linked.insert(link) {
            links.push(link);
            ends.swap_remove(i.max(j));
            ends.swap_remove(i.min(j));
            misses = 0;
        } else if misses >= STUCK_AFTER && !links.is_empty() {
            // The last ends may belong to stations that are linked already: undo a link to make room.
            let undone = links.swap_remove(dice.below(links.len()));
            linked.remove(&undone);
            ends.extend([undone.0, undone.1]);
            misses = 0;
        } else {
            misses += 1;
        }
    }
    links
}

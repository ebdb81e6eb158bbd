//! After Alon, Bar-Noy, Linial and Peleg: a network of radius 2 on which any schedule needs about log² n rounds.
//! The source is linked to ⌊√n⌋ senders. The other stations take turns in ⌊(log n)/2⌋ classes, and one of class i,
//! from 1, is linked to each sender with probability 2^-i, drawn again if to none.

use super::{Dice, Family, Member, stations};
use crate::error::Result;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "classes", parameters: &["n", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    let n = stations(spec, 4)?;
    let senders = n.isqrt() as u32;
    let classes = n.ilog2() / 2;
    let links_of = move |listener: u32| {
        let class = 1 + (listener - senders - 1) % classes;
        let mut links = Vec::new();
        while links.is_empty() {
            let linked = (1..=senders).filter(|_| dice.coins().trailing_zeros() >= class);
            links.extend(linked.map(|sender| (sender, listener)));
        }
        links
    };
    let expected = n as f64 * f64::from(senders) / f64::from(classes);
    Member::new(n, expected, |n| (1..=senders).map(|sender| (0, sender)).chain((senders + 1..n).flat_map(links_of)))
}

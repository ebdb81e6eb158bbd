//! The source is linked to m senders, and each pair of senders has a listener of its own. With one transmission each,
//! no two senders can share a round, however well the network is known.

use super::{Dice, Family, Member, not_all, size, stations};
use crate::error::Result;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "binomial", parameters: &["n", "m"], build };

fn build(spec: &Spec, _: &mut Dice) -> Result<Member> {
    not_all(spec, &["n", "m"])?;
    // The network has n = 1 + m (m + 1) / 2 stations. This finds the largest m that fits a given n.
    let fitting = |n: u64| ((8 * n - 7).isqrt() - 1) / 2;
    let m = size(spec, "m", 2)?.map_or_else(|| stations(spec, 4).map(fitting), Ok)?;
    Member::new(1 + m * (m + 1) / 2, (m * m) as f64, |_| {
        let senders = 1..=m as u32;
        let pairs = senders.clone().flat_map(|second| (1..second).map(move |first| [first, second]));
        let listeners = pairs.zip(m as u32 + 1..).flat_map(|(pair, listener)| pair.map(|sender| (sender, listener)));
        senders.map(|sender| (0, sender)).chain(listeners)
    })
}

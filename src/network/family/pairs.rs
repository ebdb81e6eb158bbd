//! The paper's lower-bound family: the source is linked to s_1..s_h, and x_i to s_i and s_pi(i), for a uniformly
//! random permutation pi without fixed points. Station i is s_i, and station h + i is x_i.

use super::{Dice, Family, Member, not_all, size, stations};
use crate::error::Result;
use crate::limits;
use crate::text::spec::Spec;

pub const FAMILY: Family = Family { name: "pairs", parameters: &["n", "h", "seed"], build };

fn build(spec: &Spec, dice: &mut Dice) -> Result<Member> {
    not_all(spec, &["n", "h"])?;
    let h = size(spec, "h", 2)?.map_or_else(|| stations(spec, 5).map(|n| (n - 1) / 2), Ok)?;
    limits::network(2.0 * h as f64 + 1.0, 3.0 * h as f64)?;
    let mut pi: Vec<u32> = (1..=h as u32).collect();
    while (1..).zip(&pi).any(|(i, &image)| i == image) {
        dice.shuffle(&mut pi);
    }
    Member::new(2 * h + 1, 3.0 * h as f64, |n| {
        (1..).zip(pi).flat_map(move |(i, image)| [(0, i), (i, n / 2 + i), (image, n / 2 + i)])
    })
}

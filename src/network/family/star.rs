//! A star: station 0 is linked to all the others.

use super::{Family, Member, stations};

pub const FAMILY: Family = Family {
    name: "star",
    parameters: &["n"],
    build: |spec, _| {
        let n = stations(spec, 1)?;
        Member::new(n, n as f64, |n| (1..n).map(|leaf| (0, leaf)))
    },
};

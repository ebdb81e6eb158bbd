//! The complete graph: every pair of stations is linked.

use super::{Family, Member, stations};

pub const FAMILY: Family = Family {
    name: "complete",
    parameters: &["n"],
    build: |spec, _| {
        let n = stations(spec, 1)?;
        Member::new(n, (n * (n - 1) / 2) as f64, |n| (0..n).flat_map(|b| (0..b).map(move |a| (a, b))))
    },
};

//! The timer of RFC 6206, as MPL uses it for one message: listen for half an interval, and then perhaps transmit.

use super::builder::{ProtocolBuilder, WindowBuilder};
use super::flood::relaying;
use crate::text::spec::Spec;

pub const PARAMETERS: &[&str] = &["k", "doublings", "repeats", "p", "sure", "hops", "limit", "d", "delta"];

pub fn design() -> ProtocolBuilder {
    let interval = "k * 2^min(age, doublings)";
    let mut design = relaying("trickle")
        .parameter("doublings", 0)
        .repeats(3)
        .limit_in_phase(1)
        .window(WindowBuilder::silent(format!("floor({interval} / 2)")))
        .window(WindowBuilder::bins(format!("ceil({interval} / 2)")));
    design.counts.push(("doublings", 0));
    design
}

/// RFC 6206 calls its redundancy constant k, and that is mostly 1, 2 or 3. Here k is the length of the interval.
pub fn note_on_k(spec: &Spec) -> Option<String> {
    let given = |name: &str| spec.parameters.iter().find(|(key, _)| key == name).map(|(_, value)| value);
    let k: u32 = given("k")?.parse().ok().filter(|&k| k == 1 || (k <= 3 && given("limit").is_none()))?;
    (spec.name == "trickle").then(|| {
        format!(
            "k is the length of Trickle's interval in rounds, and k={k} leaves stations next to no choice of round; \
             the redundancy constant that RFC 6206 calls k is limit here"
        )
    })
}

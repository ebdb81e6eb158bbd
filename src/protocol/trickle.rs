//! The timer of RFC 6206, as MPL uses it for one message: listen for half an interval, and then perhaps transmit.

use super::builder::{ProtocolBuilder, WindowBuilder};
use super::flood::relaying;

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

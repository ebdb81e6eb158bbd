//! Flooding with jitter, gossip and suppression by a counter: one `bins` window on each station's own clock.

use super::builder::{ProtocolBuilder, WindowBuilder};
use crate::text::formula::Formula;

pub const PARAMETERS: &[&str] = &["k", "repeats", "p", "sure", "hops", "limit", "d", "delta"];

/// The default length of the window. Two stations that are informed together then collide once in 16 times.
pub const USUAL_K: u32 = 16;

/// The part of the design that `flood` shares with `trickle`: a clock per station, and the parameters `k` and `p`.
pub fn relaying(name: &str) -> ProtocolBuilder {
    let mut design = ProtocolBuilder::new(name).own_clock().parameter("k", USUAL_K).parameter("p", 1);
    design.relay = Formula::new("p", "p");
    design.counts.push(("k", 1));
    design
}

pub fn design() -> ProtocolBuilder {
    relaying("flood").window(WindowBuilder::bins("k"))
}

//! A packet on the air, and what a station makes of the packets that reach it.

use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Packet {
    pub value: i64,
    pub has_message: bool,
    pub(super) first_round: u64,
    pub(super) last_round: u64,
    pub(super) is_spoilt: bool,
    /// The stations that have listened in all its rounds so far, and at which it was picked in each.
    pub(super) followers: BTreeSet<u32>,
}

/// What reached one listening station in one round.
#[derive(Clone, Debug)]
pub struct Heard {
    pub listener: u32,
    /// The senders among which the channel's rule picks, in rising order.
    pub audible: Vec<u32>,
    pub picked: Option<u32>,
    pub is_busy: bool,
    /// The packet that was received, with the strength of its link.
    pub received: Option<(Packet, f64)>,
    /// The senders whose packets were not intact, where that mattered in this round.
    pub lost: Vec<u32>,
    /// Whether the picked packet ended, but the station had missed some of its rounds.
    pub is_incomplete: bool,
}

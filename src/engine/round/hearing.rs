//! Finds who hears the message for the first time, from which hop, and who hears a copy.
//!
//! Each station that is near a sender and still attentive asks the air in which trials it hears something. Where the
//! station was uninformed, that is the message. Where it counts copies and does not itself transmit, that is a copy,
//! and 1 comes off its allowance. A copy that arrives when the allowance is 0 forbids the station to transmit. Here is
//! one listener in four trials:
//!
//! ```text
//! trial                0  1  2  3
//! uninformed           1  0  0  1
//! allowed              0  1  1  0
//! allowance            -  1  0  -
//! heard                1  1  1  0
//!
//! newly informed       1  0  0  0
//! allowed after        0  1  0  0
//! allowance after      -  0  -  -
//! ```
//!
//! A station that no longer waits for the message or counts copies in any trial leaves the attentive set, and is
//! skipped.

use super::Rounds;
use super::air::Air;
use super::stations::Planes;
use crate::bits::Word;
use crate::bits::planes::{assign, count_down, equal, increment, lower};
use crate::engine::layout::{Rank, RowWord};

impl<W: Word> Rounds<'_, W> {
    #[inline(always)]
    pub(super) fn listen(&mut self) {
        match (self.losses.is_some(), self.inputs.channel.needs_strengths()) {
            (false, false) => kernel!(Listen, W, self.listen_to::<false, false>()),
            (true, false) => kernel!(ListenUnderLoss, W, self.listen_to::<true, false>()),
            (false, true) => kernel!(Capture, W, self.listen_to::<false, true>()),
            (true, true) => kernel!(CaptureUnderLoss, W, self.listen_to::<true, true>()),
        }
    }

    #[inline(always)]
    fn listen_to<const LOSSY: bool, const CAPTURE: bool>(&mut self) {
        let Self { stations, air, informed, attentive, senders, layout, .. } = self;
        let now = self.now;
        let shape = stations.shape;
        // A hop below the last can come only from a rank below `near_senders`, and go only to a rank below
        // `near_listeners`, because a station's hop is never below its depth.
        let [near_senders, near_listeners] = [1, 0].map(|less| layout.nearer_than(shape.last_hop.saturating_sub(less)));
        let size = stations.keys.len();
        let uninformed = &mut stations.uninformed[..size];
        let allowed = &mut stations.allowed[..size];
        let limited = &stations.limited[..size];
        let counts_until = &stations.counts_until[..size];
        let (allowance, width) = (&mut stations.allowance.words[..], stations.allowance.width);
        for index in senders.near_words.clone() {
            informed.reserve(64);
            let (ranks, trials) = (&mut informed.ranks[..], &mut informed.trials[..]);
            let mut len = informed.len;
            let mut done = 0;
            for rank in attentive.among(senders.near.word(index)) {
                let at = rank as usize;
                let heard = air.heard::<LOSSY, CAPTURE>(rank);
                let first = heard & uninformed[at];
                let left = uninformed[at] & !heard;
                uninformed[at] = left;
                ranks[len] = rank;
                trials[len] = first;
                len += usize::from(first.any());
                let mut attends = left.any();
                if shape.has_limits {
                    let counting = if shape.is_mixed { allowed[at] & limited[at] } else { allowed[at] };
                    let copies = heard & counting & !air.sends[at];
                    allowed[at] &= !count_down(&mut allowance[at * width..][..width], copies);
                    attends |= now + 1 < counts_until[at];
                }
                done |= u64::from(!attends) << (rank % 64);
                if rank < near_listeners && first.any() {
                    let hops = (&mut stations.hop, &mut stations.next_hop[..]);
                    kernel!(FindHop, W, find_hop(air, hops, (rank, first), near_senders, CAPTURE));
                }
            }
            informed.len = len;
            attentive.remove_all(RowWord { index, bits: done });
        }
    }
}

/// Lowers a listener's hop to one more than that of the sender, or of the lowest sender where several are heard.
#[inline(always)]
fn find_hop<W: Word>(
    air: &Air<W>,
    (hops, room): (&mut Planes<W>, &mut [W]),
    (rank, trials): (Rank, W),
    near: Rank,
    is_by_strength: bool,
) {
    let lowest = &mut room[..hops.width];
    assign(lowest, W::ALL, u64::MAX);
    for arc in air.incoming.of(rank) {
        let from = air.incoming.ends[arc];
        if from < near {
            lower(lowest, hops.of(from), air.carried(arc));
        } else if !is_by_strength {
            // The arcs are in the order of their ranks, so no near sender follows.
            break;
        }
    }
    // A hop of all ones would wrap round, so the station then keeps the last hop, at which it started.
    let fits = !equal(lowest, u64::MAX);
    increment(lowest, W::ALL);
    lower(hops.of_mut(rank), lowest, trials & fits);
}

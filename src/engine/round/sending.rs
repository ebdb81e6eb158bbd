//! Puts the transmissions that are due into the air.
//!
//! Each station has a countdown per trial, stored as bit planes. Every round takes 1 off it in the trials that have a
//! transmission pending. A subtraction borrows out of the top plane only where the number was 0, so the last borrow is
//! the set of trials that transmit, and no comparison is needed. Here is one station in four trials:
//!
//! ```text
//! trial                0  1  2  3
//! pending              1  1  1  0
//! countdown            2  0  1  -
//!
//! sends                0  1  0  0
//! pending after        1  0  1  0
//! countdown after      1  -  0  -
//! ```
//!
//! A countdown has no meaning in a trial that is not pending, so it does no harm that 0 wraps around. Only the stations
//! in `Senders::live` are visited, so the cost of a round goes with the frontier.

use std::ops::Range;

use super::Rounds;
use crate::bits::Word;
use crate::bits::planes::{count_down, equal, increment};
use crate::engine::layout::{Layout, Rank, RankSet};

/// The stations with a transmission planned in some trial, or that made one in the last round.
pub struct Senders {
    pub live: RankSet,
    /// The neighbours of the live senders. It also holds neighbours of former senders, until `tidy` removes them.
    pub near: RankSet,
    /// The parts of `live` that may have members. A `RankSet` has a 64-bit word for every 64 stations, and no trials.
    live_words: Range<u32>,
    /// The parts of `near` that may have members, each a 64-bit word of 64 stations.
    pub near_words: Range<u32>,
}

const NO_WORDS: Range<u32> = Range { start: u32::MAX, end: 0 };

#[inline(always)]
fn widen(words: &mut Range<u32>, index: u32) {
    *words = words.start.min(index)..words.end.max(index + 1);
}

impl Senders {
    pub fn new(layout: &Layout) -> Self {
        Self { live: RankSet::new(layout), near: RankSet::new(layout), live_words: NO_WORDS, near_words: NO_WORDS }
    }

    pub fn clear(&mut self) {
        self.live.clear();
        self.near.clear();
        self.live_words = NO_WORDS;
        self.near_words = NO_WORDS;
    }

    pub fn is_empty(&self) -> bool {
        self.live_words.is_empty()
    }

    #[inline(always)]
    pub fn insert(&mut self, rank: Rank, layout: &Layout) {
        if !self.live.contains(rank) {
            self.admit(rank, layout);
        }
    }

    #[inline(never)]
    fn admit(&mut self, rank: Rank, layout: &Layout) {
        self.live.insert(rank);
        widen(&mut self.live_words, rank / 64);
        for &word in layout.row(rank) {
            self.near.insert_all(word);
            widen(&mut self.near_words, word.index);
        }
    }

    /// Forgets the stations that are no longer near a sender.
    pub fn tidy(&mut self, layout: &Layout) {
        for index in std::mem::replace(&mut self.near_words, NO_WORDS) {
            self.near.take_word(index);
        }
        for index in self.live_words.clone() {
            for &word in self.live.word(index).flat_map(|rank| layout.row(rank)) {
                self.near.insert_all(word);
                widen(&mut self.near_words, word.index);
            }
        }
    }
}

impl<W: Word> Rounds<'_, W> {
    #[inline(always)]
    pub(super) fn transmit(&mut self) {
        let Self { stations, senders, air, losses, .. } = self;
        let now = self.now;
        let has_limits = stations.shape.has_limits;
        let shots = stations.shape.shots;
        let size = stations.keys.len();
        let pending = &mut stations.pending[..size];
        let allowed = &stations.allowed[..size];
        let all_sends = &mut air.sends[..size];
        let (due, due_width) = (&mut stations.due.words[..], stations.due.width);
        let (sent, sent_width) = (&mut stations.sent.words[..], stations.sent.width);
        for index in std::mem::replace(&mut senders.live_words, NO_WORDS) {
            let mut live = senders.live.take_word(index);
            for rank in live {
                let at = rank as usize;
                let sent = &mut sent[at * sent_width..][..sent_width];
                // A transmission is dropped once the station has heard its limit of copies, or has used up its shots.
                let mut planned = if has_limits { pending[at] & allowed[at] } else { pending[at] };
                if let Some(shots) = shots {
                    planned &= !equal(sent, shots);
                }
                let sends = count_down(&mut due[at * due_width..][..due_width], planned);
                all_sends[at] = sends;
                pending[at] = planned & !sends;
                // A sender stays for one round after its last transmission, which clears its entry in `air.sends`.
                live.bits ^= u64::from(!planned.any()) << (rank % 64);
                if let Some(losses) = losses {
                    // Under a limit, informed stations listen too, to count copies.
                    let listeners = (!has_limits).then_some(&stations.uninformed[..]);
                    losses.prepare((rank, stations.keys[at]), sends, sent, listeners, &mut air.intact);
                }
                increment(sent, sends);
            }
            if live.bits != 0 {
                senders.live.insert_all(live);
                widen(&mut senders.live_words, index);
            }
        }
        // Senders finish sooner in short windows, so `near` is then tidied more often.
        if now.is_multiple_of(1 << due_width.min(4)) {
            senders.tidy(self.layout);
        }
    }
}

//! How many repeats a search tries for one protocol. A low target or a lossy channel can need far more than the usual.

use super::cost::{Limits, Price};
use super::space::Space;

/// A reason why a search may have missed a setting.
#[derive(Clone, Debug)]
pub enum Shortfall {
    /// No setting of the protocol met the target, up to the most repeats that a search tries.
    NoneWithin { protocol: String, repeats: u64 },
    /// No setting met the target, and doubling the repeats to `repeats` did not lower the failure rate.
    NoProgress { protocol: String, repeats: u64 },
    /// An entry has the most repeats that were tried.
    EntryAtTheEnd { protocol: String, repeats: u64 },
    /// A setting's estimate met the target, and its guaranteed bound did not.
    BoundTooLoose,
    /// Settings were left out because their program failed. The error is that of the first.
    ProgramFailed { settings: u64, error: String },
}

/// What the settings with one number of repeats showed.
#[derive(Clone, Copy, Default)]
pub struct Outlook {
    pub has_good: bool,
    /// The lowest failure rate among the settings that failed too often.
    pub lowest_rate: Option<f64>,
    /// Whether some failing setting kept to the limits on energy, so that more repeats could mend it.
    pub can_afford_more: bool,
}

impl Outlook {
    pub fn note_failing(&mut self, rate: f64, price: Price, limits: Limits) {
        self.lowest_rate = Some(self.lowest_rate.map_or(rate, |lowest| lowest.min(rate)));
        self.can_afford_more |= limits.share_taken(Price { time: 0.0, ..price }) <= 1.0;
    }

    /// Whether doubling the repeats since `earlier` has left the failure rate about where it was. A rate of 0.5 or more
    /// never counts as stuck, because a rate near 1 falls too slowly to tell.
    pub fn is_stuck_since(self, earlier: Self) -> bool {
        self.lowest_rate.zip(earlier.lowest_rate).is_some_and(|(now, before)| now < 0.5 && now > 0.9 * before)
    }
}

pub struct SearchLimits {
    /// The most repeats that the search will try. `tried` has the most that it has tried so far.
    pub most: u64,
    pub tried: u64,
    has_met_target: bool,
    /// What the settings showed at the number of repeats that was scanned last.
    pub outlook: Outlook,
}

impl SearchLimits {
    pub fn new(space: &Space) -> Self {
        Self { most: space.usual_reach, tried: 0, has_met_target: false, outlook: Outlook::default() }
    }

    pub fn next(&self, space: &Space) -> Option<u64> {
        space.repeats.iter().copied().find(|&repeats| repeats > self.tried).filter(|&repeats| repeats <= self.most)
    }

    /// Records that this number of repeats has been tried. More repeats allow shorter windows, so the search goes on to
    /// at least twice the repeats that first met the target.
    pub fn note_tried(&mut self, repeats: u64) {
        self.tried = repeats;
        if self.outlook.has_good && !std::mem::replace(&mut self.has_met_target, true) {
            self.most = self.most.max(2 * repeats);
        }
    }
}

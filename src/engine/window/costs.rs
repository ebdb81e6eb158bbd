//! What a whole schedule costs a station: the transmissions that are certain, and the windows whose cost must be drawn.

use std::ops::Range;

use crate::protocol::{Law, Schedule, Turnout, Window};

/// With this many coins, a `green` window has its second transmission. The chance that any of the generator's
/// 2^64 streams shows that many zeros in a row to any trial is below 2^-55, so looking cannot change a result.
const COINS_NEVER_ALL_ZERO: u32 = 128;

/// The transmissions of a station whose first phase has a given index.
pub struct Cost {
    pub certain: u64,
    pub uncertain: Vec<DrawnCost>,
}

/// Uses of a window whose cost must be drawn.
pub struct DrawnCost {
    pub window: usize,
    /// The numbers of the turns in which the window may be used. Epochs are counted from the epoch of the first phase.
    pub turns: Range<u64>,
    /// If the station is active for only a part of the epoch, the indices that it must have drawn.
    pub indices: Option<Range<u64>>,
}

/// The transmissions that one use of a window is sure to cost, and whether it may cost more.
pub fn least_cost(window: &Window) -> (u64, bool) {
    match window.law {
        Law::Bins(_) => (1, false),
        Law::Green if window.k > COINS_NEVER_ALL_ZERO => (2, false),
        Law::Decay | Law::Green => (1, window.k > 1),
        Law::Aloha => (0, true),
        Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
    }
}

impl Cost {
    pub fn new(schedule: &Schedule, first_index: u64) -> Self {
        let epoch = u64::from(schedule.epoch);
        let phases = schedule.active_phases(first_index);
        let mut cost = Self { certain: 0, uncertain: Vec::new() };
        for (number, window) in schedule.windows.iter().enumerate() {
            let turns = match window.turnout {
                Turnout::Chance(_) => {
                    let turns = window.turnout.occasions(&phases, epoch);
                    cost.uncertain.push(DrawnCost { window: number, turns, indices: None });
                    continue;
                }
                Turnout::OnceAnEpoch => {
                    let mut ends = vec![0, (phases.end - 1) / epoch];
                    ends.dedup();
                    for end in ends {
                        let start = end * epoch;
                        let indices = phases.start.saturating_sub(start)..(phases.end - start).min(epoch);
                        if indices != (0..epoch) {
                            cost.uncertain.push(DrawnCost {
                                window: number,
                                turns: end..end + 1,
                                indices: Some(indices),
                            });
                        }
                    }
                    phases.start.div_ceil(epoch)..phases.end / epoch
                }
                fixed => fixed.occasions(&phases, epoch),
            };
            let (least, may_cost_more) = least_cost(window);
            cost.certain += least * turns.end.saturating_sub(turns.start);
            if may_cost_more {
                cost.uncertain.push(DrawnCost { window: number, turns, indices: None });
            }
        }
        cost
    }

    /// The cost of one use of a window, if all that must be drawn is whether the station uses that window in its first
    /// and its last epoch. Otherwise `None`.
    pub fn of_each_end(&self, schedule: &Schedule) -> Option<u64> {
        let first = self.uncertain.first()?;
        let (least, may_cost_more) = least_cost(&schedule.windows[first.window]);
        let is_end = |drawn: &DrawnCost| drawn.window == first.window && drawn.indices.is_some();
        (!may_cost_more && self.uncertain.iter().all(is_end)).then_some(least)
    }
}

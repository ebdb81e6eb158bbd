//! Counts transmissions over whole schedules, from the same draws that the listeners see.
//!
//! What a schedule fixes is arithmetic. Only the rest is drawn, and summed in bit planes.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::coin_costs::Batch;
use crate::bits::planes::{Numbers, exceeds};
use crate::bits::{BLOCK, Coins, Key, Word, bits_below};
use crate::engine::StationSums;
use crate::engine::choices::{Choice, Turn, turns};
use crate::protocol::{Law, Schedule, Turnout, Window};

/// With this many coins, a `green` window has its second transmission. The chance that any of the generator's
/// 2^64 streams shows that many zeros in a row to any trial is below 2^-55, so looking cannot change a result.
const COINS_NEVER_ALL_ZERO: u32 = 128;

/// The transmissions of a station whose first phase has a given index.
struct Cost {
    certain: u64,
    uncertain: Vec<DrawnCost>,
}

/// Uses of a window whose cost must be drawn.
struct DrawnCost {
    window: usize,
    /// The numbers of the turns. Epochs count from that of the first phase.
    turns: Range<u64>,
    /// If the station is active for only a part of the epoch, the indices that it must have drawn.
    indices: Option<Range<u64>>,
}

/// The transmissions that one use of a window is sure to cost, and whether it may cost more.
fn least_cost(window: &Window) -> (u64, bool) {
    match window.law {
        Law::Bins(_) => (1, false),
        Law::Green if window.k > COINS_NEVER_ALL_ZERO => (2, false),
        Law::Decay | Law::Green => (1, window.k > 1),
        Law::Aloha => (0, true),
        Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
    }
}

impl Cost {
    fn new(schedule: &Schedule, first_index: u64) -> Self {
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
}

/// What the stations with one cost have spent.
struct Spent<W> {
    cost: Cost,
    /// The trials that have such a station.
    trials: W,
    /// The most that one of them spent above the certain part.
    most_extra: Numbers<W>,
}

pub struct Meter<'a, W> {
    schedule: &'a Schedule,
    by_index: Vec<Spent<W>>,
    extra: Numbers<W>,
    mine: Vec<W>,
    batch: Box<Batch<W>>,
    /// Lane by lane, all stations' transmissions.
    totals: W,
}

impl<'a, W: Word> Meter<'a, W> {
    pub fn new(schedule: &'a Schedule) -> Self {
        let spent = |index| Spent { cost: Cost::new(schedule, index), trials: W::NONE, most_extra: Numbers::ZERO };
        Self {
            schedule,
            by_index: (0..schedule.epoch.into()).map(spent).collect(),
            extra: Numbers::ZERO,
            mine: vec![W::NONE; bits_below(schedule.epoch.into())],
            batch: Batch::new(),
            totals: W::NONE,
        }
    }

    /// If not, a station is charged once for all its trials, whenever they began.
    pub fn depends_on_start(&self) -> bool {
        self.schedule.windows.iter().any(|window| !window.turnout.is_per_phase())
    }

    /// Charges each station for a whole schedule from `first_phase`, in its trials. It gives up if `stop` is raised.
    #[inline(always)]
    pub fn charge(
        &mut self,
        block: Key,
        first_phase: u64,
        stations: impl Iterator<Item = (u32, W)>,
        sums: &mut [StationSums],
        stop: &AtomicBool,
    ) {
        let schedule = self.schedule;
        let epoch = u64::from(self.schedule.epoch);
        let epochs = turns(schedule, Turnout::OnceAnEpoch);
        let first_epoch = first_phase / epoch % epochs;
        let spent = &mut self.by_index[(first_phase % epoch) as usize];
        let mut charged = W::NONE;
        for (number, trials) in stations {
            spent.trials |= trials;
            charged = charged.lane_add(trials.lane_ones());
            let mut sums = sums.get_mut(number as usize);
            if let Some(sums) = &mut sums {
                sums.transmissions += u128::from(spent.cost.certain * trials.count());
            }
            if spent.cost.uncertain.is_empty() {
                continue;
            }
            if stop.load(Ordering::Relaxed) {
                break;
            }
            let station = block.child(number.into());
            self.extra.clear();
            for drawn in &spent.cost.uncertain {
                let window = &schedule.windows[drawn.window];
                let (least, may_cost_more) = least_cost(window);
                let (offset, wrap) = if window.turnout.is_per_phase() { (0, u64::MAX) } else { (first_epoch, epochs) };
                let turn = |number: u64| {
                    let number = offset + number;
                    Turn::new(schedule, drawn.window, if number < wrap { number } else { number - wrap })
                };
                if let Turnout::Chance(chance) = window.turnout {
                    for turn in drawn.turns.clone().map(turn) {
                        let using = Coins::new(station.stream(turn, Choice::Index)).chance(chance, trials);
                        self.extra.add([using & W::bit_of(least, 0), using & W::bit_of(least, 1)], least);
                        if may_cost_more {
                            let stream = std::iter::once(station.stream(turn, Choice::Rounds));
                            self.batch.add_later_transmissions(&mut self.extra, window, stream, using, stop);
                        }
                    }
                    continue;
                }
                let mut using = trials;
                if let Some(indices) = &drawn.indices {
                    let coins = Coins::new(station.stream(turn(drawn.turns.start), Choice::Index));
                    coins.below(schedule.epoch, trials, &mut self.mine);
                    if indices.end < epoch {
                        using &= !exceeds(&self.mine, indices.end - 1);
                    }
                    if indices.start > 0 {
                        using &= exceeds(&self.mine, indices.start - 1);
                    }
                    self.extra.add([using & W::bit_of(least, 0), using & W::bit_of(least, 1)], least);
                }
                if may_cost_more {
                    let streams = drawn.turns.clone().map(|number| station.stream(turn(number), Choice::Rounds));
                    self.batch.add_later_transmissions(&mut self.extra, window, streams, using, stop);
                }
            }
            spent.most_extra.raise(&self.extra, W::ALL);
            let extra = self.extra.lane_totals(W::ALL);
            self.totals = self.totals.lane_add(extra);
            if let Some(sums) = sums {
                sums.transmissions += u128::from(extra.lane_sum());
            }
        }
        self.totals = self.totals.lane_add(charged.lane_mul(spent.cost.certain));
    }

    /// Writes each trial's most transmissions by one station, returns those of all, and starts afresh.
    #[inline(always)]
    pub fn drain(&mut self, energy: &mut [u64; BLOCK]) -> u64 {
        self.extra.clear();
        for spent in &mut self.by_index {
            spent.most_extra.add_constant(spent.trials, spent.cost.certain);
            self.extra.raise(&spent.most_extra, W::ALL);
            spent.most_extra.clear();
            spent.trials = W::NONE;
        }
        self.extra.drain(energy);
        std::mem::replace(&mut self.totals, W::NONE).lane_sum()
    }
}

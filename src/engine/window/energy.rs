//! Counts transmissions over whole schedules, from the same draws that the listeners see.
//!
//! What a schedule fixes is arithmetic: that is the certain part of a station's cost. Only the extra part is drawn, and
//! summed in bit planes. The meter keeps the total of all stations, and each trial's maximum over the stations.
//!
//! Take a schedule of two phases with one `decay` window each. Round 0 of each window is certain, so an informed
//! station pays 2, plus its extra. A dash marks a station that was never informed:
//!
//! ```text
//! trial              0   1   2   3
//! extra of A         0   3   1   2
//! extra of B         1   0   -   2
//! most extra         1   3   1   2
//! most energy        3   5   3   4     total: 7 * 2 + 9 = 23
//! ```
//!
//! The certain part may depend on the index within the epoch of a station's first phase. So there is a maximum for each
//! index, and its certain part is added only once, at the end of the block.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::coin_costs::Batch;
use super::costs::{Cost, DrawnCost, least_cost};
use crate::bits::planes::Numbers;
use crate::bits::{BLOCK, Coins, Count, Key, Word};
use crate::engine::StationSums;
use crate::engine::choices::{Choice, Turn, turns};
use crate::protocol::{Schedule, Turnout};

/// What has been spent by the stations whose first phase has the same index in the epoch. They share one `Cost`.
struct Spent<W> {
    cost: Cost,
    /// The trials in which at least one station has been charged this cost.
    trials: W,
    /// For each trial, the most that one station spent above the certain part of the cost.
    most_extra: Numbers<W>,
    /// Set if the only drawn cost is a fixed amount for each end of the schedule (its first and last epoch), as under
    /// `gd`. It holds that amount and, per trial, the most ends that one station paid for.
    ends: Option<(u64, Count<W>)>,
}

/// Numbers the turns of a schedule that begins in a given epoch.
#[derive(Clone, Copy)]
struct Turns<'a> {
    schedule: &'a Schedule,
    first_epoch: u64,
    epochs: u64,
}

impl Turns<'_> {
    /// Returns a function from the number of a phase or epoch within the schedule to the turn of `window` there.
    #[inline(always)]
    fn of(self, window: usize) -> impl Fn(u64) -> Turn + Copy {
        let is_per_phase = self.schedule.windows[window].turnout.is_per_phase();
        let (first, count) = if is_per_phase { (0, u64::MAX) } else { (self.first_epoch, self.epochs) };
        let windows = self.schedule.windows.len();
        move |later| {
            let number = first + later;
            Turn::new(windows, window, if number < count { number } else { number - count })
        }
    }

    #[inline(always)]
    fn end(self, drawn: &DrawnCost) -> Option<End> {
        let turn = self.of(drawn.window)(drawn.turns.start);
        Some(End { turn, epoch: self.schedule.epoch, indices: drawn.indices.clone()? })
    }
}

/// An epoch in which a station is active at only some indices.
struct End {
    turn: Turn,
    epoch: u32,
    indices: Range<u64>,
}

impl End {
    /// Returns the `trials` in which the index that `station` draws for this epoch is one at which it is active.
    #[inline(always)]
    fn is_used<W: Word>(&self, station: Key, trials: W) -> W {
        Coins::new(station.stream(self.turn, Choice::Index)).lands_in(self.epoch, self.indices.clone(), trials)
    }
}

/// Scratch space for drawing one station's costs.
struct Drawing<W> {
    extra: Numbers<W>,
    batch: Box<Batch<W>>,
}

impl<W: Word> Drawing<W> {
    /// Draws a station's `costs` in `trials`, and leaves their sum in `extra`.
    #[inline(always)]
    fn draw(&mut self, station: Key, costs: &[DrawnCost], turns: Turns, trials: W, stop: &AtomicBool) {
        let Self { extra, batch } = self;
        extra.clear();
        for drawn in costs {
            let window = &turns.schedule.windows[drawn.window];
            let (least, may_cost_more) = least_cost(window);
            let turn = turns.of(drawn.window);
            let stream = |number| station.stream(turn(number), Choice::Rounds);
            if let Turnout::Chance(chance) = window.turnout {
                for number in drawn.turns.clone() {
                    let using = Coins::new(station.stream(turn(number), Choice::Index)).chance(chance, trials);
                    extra.add([using & W::bit_of(least, 0), using & W::bit_of(least, 1)], least);
                    if may_cost_more {
                        batch.add_later_transmissions(extra, window, (number..number + 1, stream), using, stop);
                    }
                }
                continue;
            }
            let mut using = trials;
            if let Some(end) = turns.end(drawn) {
                using = end.is_used(station, trials);
                extra.add([using & W::bit_of(least, 0), using & W::bit_of(least, 1)], least);
            }
            if may_cost_more {
                batch.add_later_transmissions(extra, window, (drawn.turns.clone(), stream), using, stop);
            }
        }
    }
}

pub struct Meter<'a, W> {
    schedule: &'a Schedule,
    by_index: Vec<Spent<W>>,
    drawing: Drawing<W>,
    /// The transmissions of all stations so far. Each lane is an integer: the sum over that lane's trials.
    totals: W,
}

impl<'a, W: Word> Meter<'a, W> {
    pub fn new(schedule: &'a Schedule) -> Self {
        let spent = |index| {
            let cost = Cost::new(schedule, index);
            let ends = cost.of_each_end(schedule).map(|each| (each, Count::ZERO));
            Spent { cost, trials: W::NONE, most_extra: Numbers::ZERO, ends }
        };
        Self {
            schedule,
            by_index: (0..schedule.epoch.into()).map(spent).collect(),
            drawing: Drawing { extra: Numbers::ZERO, batch: Batch::new() },
            totals: W::NONE,
        }
    }

    /// Whether a station's cost depends on its first phase. If it does not, the station is charged once for all its
    /// trials, whenever they began.
    pub fn depends_on_start(&self) -> bool {
        self.schedule.windows.iter().any(|window| !window.turnout.is_per_phase())
    }

    /// Charges each station for a whole schedule from `first_phase`, in its trials. It gives up if `stop` is raised.
    #[inline(always)]
    pub fn charge<S>(
        &mut self,
        block: Key,
        first_phase: u64,
        stations: impl Iterator<Item = S>,
        number_and_trials: impl Fn(S) -> (u32, W),
        sums: &mut [StationSums],
        stop: &AtomicBool,
    ) {
        let epoch = u64::from(self.schedule.epoch);
        let epochs = turns(self.schedule, Turnout::OnceAnEpoch);
        let turns = Turns { schedule: self.schedule, first_epoch: first_phase / epoch % epochs, epochs };
        let Self { by_index, drawing, totals, .. } = self;
        let Spent { cost, trials: charged, most_extra, ends } = &mut by_index[(first_phase % epoch) as usize];
        let mut schedules = W::NONE;
        let mut extras = W::NONE;
        let unit = ends.map_or(1, |(each, _)| each);
        // This is written out because `[0, 1].map(..)` is not inlined, and copying its result stalls the loop that follows.
        let own_ends = [
            cost.uncertain.first().and_then(|drawn| turns.end(drawn)),
            cost.uncertain.get(1).and_then(|drawn| turns.end(drawn)),
        ];
        let mut most_ends = ends.map_or(Count::ZERO, |(_, most)| most);
        let mut anyone = *charged;
        for item in stations {
            // A word in an iterator's `Option` would be copied in odd pieces, and stall the next load.
            let (number, trials) = number_and_trials(item);
            anyone |= trials;
            schedules = schedules.lane_add(trials.lane_ones());
            let station = block.child(number.into());
            let mut extra = W::NONE;
            if ends.is_some() {
                let mut used = Count::ZERO;
                for end in own_ends.iter().flatten() {
                    used.add(end.is_used(station, trials));
                }
                most_ends.some |= used.some;
                most_ends.many |= used.many;
                extra = used.some.lane_ones().lane_add(used.many.lane_ones());
            } else if !cost.uncertain.is_empty() {
                if stop.load(Ordering::Relaxed) {
                    break;
                }
                kernel!(DrawCosts, W, drawing.draw(station, &cost.uncertain, turns, trials, stop));
                most_extra.raise(&drawing.extra, W::ALL);
                extra = drawing.extra.lane_totals(W::ALL);
            }
            extras = extras.lane_add(extra);
            if let Some(sums) = sums.get_mut(number as usize) {
                sums.transmissions += u128::from(cost.certain * trials.count() + unit * extra.lane_sum());
            }
        }
        *charged = anyone;
        if let Some((_, most)) = ends {
            *most = most_ends;
        }
        *totals = totals.lane_add(schedules.lane_mul(cost.certain)).lane_add(extras.lane_mul(unit));
    }

    /// Writes into `energy` each trial's most transmissions by one station. Returns the transmissions of all stations
    /// in all trials, and resets the meter for the next block.
    #[inline(always)]
    pub fn drain(&mut self, energy: &mut [u64; BLOCK]) -> u64 {
        let most = &mut self.drawing.extra;
        most.clear();
        for spent in &mut self.by_index {
            if let Some((each, ends)) = &mut spent.ends {
                spent.most_extra.assign(ends.some, *each);
                spent.most_extra.assign(ends.many, 2 * *each);
                *ends = Count::ZERO;
            }
            spent.most_extra.add_constant(spent.trials, spent.cost.certain);
            most.raise(&spent.most_extra, W::ALL);
            spent.most_extra.clear();
            spent.trials = W::NONE;
        }
        most.drain(energy);
        std::mem::replace(&mut self.totals, W::NONE).lane_sum()
    }
}

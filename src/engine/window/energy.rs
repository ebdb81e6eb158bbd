//! Counts transmissions over whole schedules, from the same draws that the listeners see.
//!
//! What a schedule fixes is arithmetic. Only the rest is drawn, and summed in bit planes.

use std::sync::atomic::{AtomicBool, Ordering};

use super::coin_costs::Batch;
use super::costs::{Cost, DrawnCost, least_cost};
use crate::bits::planes::{Numbers, exceeds};
use crate::bits::{BLOCK, Coins, Count, Key, Word, bits_below};
use crate::engine::StationSums;
use crate::engine::choices::{Choice, Turn, turns};
use crate::protocol::{Schedule, Turnout};

/// What the stations with one cost have spent.
struct Spent<W> {
    cost: Cost,
    /// The trials that have such a station.
    trials: W,
    /// The most that one of them spent above the certain part.
    most_extra: Numbers<W>,
    /// Where that is a cost for each end of the schedule, as under `gd`: the cost, and the most ends that one paid for.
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
    #[inline(always)]
    fn of(self, window: usize, mut number: u64) -> Turn {
        if !self.schedule.windows[window].turnout.is_per_phase() {
            number += self.first_epoch;
            number -= if number < self.epochs { 0 } else { self.epochs };
        }
        Turn::new(self.schedule, window, number)
    }

    /// Those of `trials` in which a station has drawn a phase in which it is active. `mine` is room for that index.
    #[inline(always)]
    fn using<W: Word>(self, station: Key, drawn: &DrawnCost, mut trials: W, mine: &mut [W]) -> W {
        let Some(indices) = &drawn.indices else { return trials };
        let epoch = self.schedule.epoch;
        Coins::new(station.stream(self.of(drawn.window, drawn.turns.start), Choice::Index)).below(epoch, trials, mine);
        if indices.end < epoch.into() {
            trials &= !exceeds(mine, indices.end - 1);
        }
        if indices.start > 0 {
            trials &= exceeds(mine, indices.start - 1);
        }
        trials
    }
}

/// Room to draw one station's costs.
struct Drawing<W> {
    extra: Numbers<W>,
    mine: Vec<W>,
    batch: Box<Batch<W>>,
}

impl<W: Word> Drawing<W> {
    /// Leaves their sum in `extra`.
    #[inline(always)]
    fn draw(&mut self, station: Key, costs: &[DrawnCost], turns: Turns, trials: W, stop: &AtomicBool) {
        let Self { extra, mine, batch } = self;
        extra.clear();
        for drawn in costs {
            let window = &turns.schedule.windows[drawn.window];
            let (least, may_cost_more) = least_cost(window);
            let own_turns = drawn.turns.clone().map(|number| turns.of(drawn.window, number));
            if let Turnout::Chance(chance) = window.turnout {
                for turn in own_turns {
                    let using = Coins::new(station.stream(turn, Choice::Index)).chance(chance, trials);
                    extra.add([using & W::bit_of(least, 0), using & W::bit_of(least, 1)], least);
                    if may_cost_more {
                        let stream = std::iter::once(station.stream(turn, Choice::Rounds));
                        batch.add_later_transmissions(extra, window, stream, using, stop);
                    }
                }
                continue;
            }
            let using = turns.using(station, drawn, trials, mine);
            if drawn.indices.is_some() {
                extra.add([using & W::bit_of(least, 0), using & W::bit_of(least, 1)], least);
            }
            if may_cost_more {
                let streams = own_turns.map(|turn| station.stream(turn, Choice::Rounds));
                batch.add_later_transmissions(extra, window, streams, using, stop);
            }
        }
    }
}

pub struct Meter<'a, W> {
    schedule: &'a Schedule,
    by_index: Vec<Spent<W>>,
    drawing: Drawing<W>,
    /// Lane by lane, all stations' transmissions.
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
            drawing: Drawing {
                extra: Numbers::ZERO,
                mine: vec![W::NONE; bits_below(schedule.epoch.into())],
                batch: Batch::new(),
            },
            totals: W::NONE,
        }
    }

    /// If not, a station is charged once for all its trials, whenever they began.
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
        for item in stations {
            // A word in an iterator's `Option` would be copied in odd pieces, and stall the next load.
            let (number, trials) = number_and_trials(item);
            *charged |= trials;
            schedules = schedules.lane_add(trials.lane_ones());
            let station = block.child(number.into());
            let mut extra = W::NONE;
            if let Some((_, most)) = ends {
                let mut used = Count::ZERO;
                for drawn in &cost.uncertain {
                    used.add(turns.using(station, drawn, trials, &mut drawing.mine));
                }
                most.some |= used.some;
                most.many |= used.many;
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
        *totals = totals.lane_add(schedules.lane_mul(cost.certain)).lane_add(extras.lane_mul(unit));
    }

    /// Writes each trial's most transmissions by one station, returns those of all, and starts afresh.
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

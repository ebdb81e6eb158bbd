//! The window engine, for uniform schedules: 512 trials at once, a window at a time, on the frontier alone.
//! It may use what the engines share, and no other engine.

#[cfg(feature = "internals")]
pub mod benchmarks;
mod bins;
mod coin_costs;
mod coin_laws;
mod contests;
mod costs;
mod crowd;
mod energy;
mod frontier;
mod listeners;
mod pacer;
mod places;
mod play;
mod real;
mod rival;
mod scan;
mod scan_space;
mod senders;
pub mod support;
mod timing;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::bits::planes::Numbers;
use crate::bits::{BLOCK, FirstLane, Key, OnWord, Simd, Word, bits_below};
use crate::engine::choices::period;
use crate::engine::layout::{Layout, Rank, RowWord};
use crate::engine::{Block, Inputs, Outcomes, Sampler, StationSums, Watch};
use crate::protocol::Schedule;
use crate::stats::Figure;
use crate::stats::Meters;
use energy::Meter;
use frontier::Frontier;
use pacer::Pacer;
use places::Places;
use play::{Player, words_drawn};

/// A bit-parallel sampler on the word of `simd`, which the CPU must have.
pub fn sampler<'a>(simd: Simd, layout: &'a Layout, inputs: Inputs<'a>, meters: Meters) -> Box<dyn Sampler + 'a> {
    struct Build<'a>(&'a Layout, Inputs<'a>, Meters);
    impl<'a> OnWord for Build<'a> {
        type Output = Box<dyn Sampler + 'a>;
        fn run<W: Word>(self) -> Self::Output {
            Box::new(BitParallel::<W>::new(self.0, self.1, self.2))
        }
    }
    simd.run(Build(layout, inputs, meters))
}

/// Samples only the first trial of the block with this `key`, on a word of one lane. Returns false if it was stopped.
pub fn sample_first(
    layout: &Layout,
    inputs: Inputs,
    meters: Meters,
    key: Key,
    stop: &AtomicBool,
    outcomes: &mut Outcomes,
) -> bool {
    BitParallel::<FirstLane>::new(layout, inputs, meters).sample(&Block { key, trials: 0..1 }, stop, outcomes)
}

/// An estimate of the bytes that one sampler takes, if `frontier` stations are live at once.
pub fn sampler_bytes(inputs: Inputs, frontier: u64) -> f64 {
    let Inputs { graph, channel, schedule, .. } = inputs;
    let stations = graph.stations() as f64;
    let word = (BLOCK / 8) as f64;
    // A sender, its `Drawer`, a listener, a contest, a rival and a reception take 15 words between them.
    let words = 15 + bits_below(period(schedule)) + words_drawn(schedule);
    let rivals = if inputs.is_perfect() { 4.0 } else { 64.0 } * graph.links() as f64 / stations;
    let own_words = if channel.dead > 0.0 { 2.0 } else { 1.0 };
    let crowds = schedule.windows.iter().map(|window| crowd::bytes(&Places::new(window), frontier as usize)).max();
    crowds.unwrap_or(0) as f64 + stations * (own_words * word + 21.0) + frontier as f64 * (words as f64 * word + rivals)
}

pub struct BitParallel<'a, W> {
    schedule: &'a Schedule,
    dead: f64,
    frontier: Frontier<'a, W>,
    player: Player<'a, W>,
    pacer: Pacer<W>,
    meter: Option<Meter<'a, W>>,
    /// For each trial, the first phase of the last station that was informed.
    last_starts: Numbers<W>,
}

impl<W: Word> Sampler for BitParallel<'_, W> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        kernel!(SampleBlock, W, {
            let trials = W::from_lanes(block.trial_mask());
            let sums = &mut outcomes.stations[..];
            let complete = self.broadcast(block.key, trials, stop, sums, &mut outcomes.watch)
                && self.charge_all(block.key, stop, sums);
            self.count_the_dead(trials, sums);
            self.drain(outcomes);
            self.count_listening(block.trials.clone(), outcomes);
            complete
        })
    }
}

impl<'a, W: Word> BitParallel<'a, W> {
    pub fn new(layout: &'a Layout, inputs: Inputs<'a>, meters: Meters) -> Self {
        let schedule = inputs.schedule;
        Self {
            schedule,
            dead: inputs.channel.dead,
            frontier: Frontier::new(layout, schedule, meters.listening),
            pacer: Pacer::new(period(schedule)),
            player: Player::new(inputs),
            meter: meters.energy.then(|| Meter::new(schedule)),
            last_starts: Numbers::ZERO,
        }
    }

    /// Plays phases until nobody can hear anything more. Returns false if it was stopped.
    #[inline(always)]
    fn broadcast(
        &mut self,
        key: Key,
        trials: W,
        stop: &AtomicBool,
        sums: &mut [StationSums],
        watch: &mut Watch,
    ) -> bool {
        self.frontier.reset(key, trials, self.dead);
        let mut phase = 0;
        loop {
            // The pacer adds to the time slept as schedules start, and the stations that start were informed before that.
            let mut slept = (!watch.is_empty()).then(|| Box::new(self.pacer.slept.clone()));
            kernel!(StartSchedules, W, self.start_schedules(key, phase, stop, sums));
            if let Some(slept) = &mut slept {
                kernel!(AnswerWatch, W, self.answer(watch, phase, slept));
            }
            if self.frontier.listeners.ranks.is_empty() {
                return true;
            }
            if stop.load(Ordering::Relaxed) {
                return false;
            }
            for window in 0..self.schedule.windows.len() {
                if let Frontier { listeners, timing: Some(timing), .. } = &mut self.frontier {
                    timing.begin_window(listeners);
                }
                self.player.play(&mut self.frontier, phase, window, stop);
                if let Frontier { listeners, timing: Some(timing), .. } = &mut self.frontier {
                    timing.end_window(listeners, self.schedule.window_start(window));
                }
            }
            phase += 1;
            self.frontier.end_phase(phase);
        }
    }

    /// Starts the schedules of the stations that have just been informed, with `phase` as their first phase. It also
    /// updates the stations' sums and the pacer, and charges any energy that depends on the start.
    #[inline(always)]
    fn start_schedules(&mut self, key: Key, phase: u64, stop: &AtomicBool, sums: &mut [StationSums]) {
        let anyone = self.frontier.start_schedules(key, phase);
        let Frontier { layout, senders, awake, informed, timing, delays, .. } = &mut self.frontier;
        if !sums.is_empty() || timing.is_some() {
            for (&rank, &trials) in informed.each() {
                let informed = trials.count();
                let slept = self.pacer.slept.lane_totals(trials).lane_sum();
                let first_phases = (informed * phase - slept).into();
                if let Some(sums) = sums.get_mut(layout.station(rank) as usize) {
                    *sums += StationSums { informed, first_phases, ..StationSums::default() };
                }
                if let Some(timing) = timing.as_mut().filter(|_| phase > 0) {
                    let whole_phases = first_phases - u128::from(informed);
                    timing.first_rounds[rank as usize] += whole_phases * u128::from(self.schedule.phase_rounds());
                }
            }
        }
        self.last_starts.assign(anyone, phase);
        self.pacer.before_phase(phase, anyone, layout, senders);
        *awake = self.pacer.awake;
        if self.player.is_real() {
            self.pacer.sort_by_delay(phase, delays);
        }
        if let Some(meter) = self.meter.as_mut().filter(|meter| meter.depends_on_start()) {
            let unpack = |(&rank, &trials): (&Rank, &W)| (layout.station(rank), trials);
            kernel!(CountEnergyByStart, W, meter.charge(key, phase, informed.each(), unpack, sums, stop));
        }
    }

    /// Tells a watch which stations have just started their schedules.
    #[inline(always)]
    fn answer(&self, watch: &mut Watch, phase: u64, slept: &mut Numbers<W>) {
        let mut phases_slept = [0; BLOCK];
        slept.drain(&mut phases_slept);
        for (&rank, &trials) in self.frontier.informed.each() {
            watch.note_start(self.frontier.layout.station(rank), &trials.to_lanes(), |trial| {
                phase - phases_slept[trial]
            });
        }
    }

    /// Charges the schedules whose cost does not depend on their start. Returns false if it was stopped.
    #[inline(always)]
    fn charge_all(&mut self, key: Key, stop: &AtomicBool, sums: &mut [StationSums]) -> bool {
        let Frontier { layout, listeners, .. } = &self.frontier;
        if let Some(meter) = self.meter.as_mut().filter(|meter| !meter.depends_on_start()) {
            kernel!(
                CountEnergy,
                W,
                meter.charge(
                    key,
                    0,
                    layout.ranks(),
                    #[inline(always)]
                    |rank| (layout.station(rank), listeners.alive(rank) & !listeners.uninformed(rank)),
                    sums,
                    stop
                )
            );
        }
        !stop.load(Ordering::Relaxed)
    }

    #[inline(always)]
    fn count_the_dead(&self, trials: W, sums: &mut [StationSums]) {
        let Frontier { layout, listeners, .. } = &self.frontier;
        if self.dead > 0.0 && !sums.is_empty() {
            for rank in layout.ranks() {
                sums[layout.station(rank) as usize].dead += (trials & !listeners.alive(rank)).count();
            }
        }
    }

    #[inline(always)]
    fn count_the_missed(&self, counts: &mut [u64; BLOCK]) {
        let listeners = &self.frontier.listeners;
        let mut missed = Numbers::ZERO;
        for rank in listeners.pending.iter() {
            missed.add([listeners.uninformed(rank)], 1);
        }
        missed.drain(counts);
    }

    /// Turns the planes into each trial's figures, and leaves them ready for the next block.
    #[inline(always)]
    fn drain(&mut self, outcomes: &mut Outcomes) {
        let failed = self.frontier.listeners.unfinished();
        outcomes.failed = failed.to_lanes();
        if failed.any() {
            kernel!(CountMissed, W, self.count_the_missed(&mut outcomes.values[Figure::Missed]));
        }
        let held = if W::HOLDS_ONE_TRIAL { 1 } else { BLOCK };
        let [times, terminations] = outcomes.values.pair_mut(Figure::Time, Figure::Termination);
        self.last_starts.drain(terminations);
        self.pacer.end_block();
        if !self.pacer.slept_at_last.is_zero() {
            self.pacer.slept_at_last.drain(times);
            terminations.iter_mut().zip(times.iter()).take(held).for_each(|(phase, slept)| *phase -= slept);
        }
        self.player.drain_last_rounds(times);
        let phase_rounds = self.schedule.phase_rounds();
        let repeats = u64::from(self.schedule.repeats);
        for (time, termination) in times.iter_mut().zip(terminations).take(held) {
            let last_start = *termination;
            *time = if last_start == 0 { 0 } else { (last_start - 1) * phase_rounds + *time + 1 };
            *termination = (last_start + repeats) * phase_rounds;
        }
        if let Some(meter) = &mut self.meter {
            outcomes.sums[Figure::Energy] = meter.drain(&mut outcomes.values[Figure::Energy]).into();
        }
    }

    /// Works out the listening figures, if they are counted. A station listens until it is informed, or else until the
    /// termination. So a trial's longest listening is its time, or its termination if a station was missed.
    #[inline(always)]
    fn count_listening(&self, trials: Range<usize>, outcomes: &mut Outcomes) {
        let Frontier { layout, listeners, timing: Some(timing), .. } = &self.frontier else { return };
        outcomes.sums[Figure::Listening] = timing.first_rounds.iter().sum();
        for trial in trials {
            let missed = if outcomes.failed(trial) { outcomes.values[Figure::Missed][trial] } else { 0 };
            let end = if missed > 0 { Figure::Termination } else { Figure::Time };
            outcomes.values[Figure::Listening][trial] = outcomes.values[end][trial];
            outcomes.sums[Figure::Listening] +=
                u128::from(missed) * u128::from(outcomes.values[Figure::Termination][trial]);
        }
        for rank in layout.ranks().take(outcomes.stations.len()) {
            let first_rounds = timing.first_rounds[rank as usize];
            let missed =
                (0..).zip(listeners.uninformed(rank).to_lanes()).flat_map(|(index, bits)| RowWord { index, bits });
            let in_vain: u128 =
                missed.map(|trial| u128::from(outcomes.values[Figure::Termination][trial as usize])).sum();
            outcomes.stations[layout.station(rank) as usize] +=
                StationSums { first_rounds, listening: first_rounds + in_vain, ..StationSums::default() };
        }
    }
}

//! The round engine: 512 trials at once, round by round on the frontier, for any schedule that is not uniform.
//! It may use what the engines share, and no other engine.
//!
//! The stations that were informed in one round and have one role are a *cohort*: some stations, each in some trials. A
//! cohort goes through its schedule together, so no trial needs a clock, only a countdown to its next transmission.

mod agenda;
mod air;
mod coin;
pub mod cost;
mod figures;
mod hearing;
mod losses;
mod planning;
mod sending;
mod standing;
mod starting;
mod stations;
pub mod support;

use std::sync::atomic::{AtomicBool, Ordering};

use super::layout::{Layout, RankSet, StationList};
use super::{Block, Inputs, Outcomes, Sampler, StationSums};
use crate::bits::{Coins, Key, OnWord, Simd, Word};
use crate::protocol::Timetable;
use crate::stats::Meters;
use agenda::Agenda;
use air::Air;
use coin::Chances;
use figures::Figures;
use losses::Losses;
use sending::Senders;
use standing::Standing;
use starting::Starters;
use stations::{Shape, StationStates};

/// Builds a round engine on the word of `simd`, which the CPU must have. `support::supports` must hold for `inputs`.
pub fn sampler<'a>(simd: Simd, layout: &'a Layout, inputs: Inputs<'a>, meters: Meters) -> Box<dyn Sampler + 'a> {
    struct Build<'a>(&'a Layout, Inputs<'a>, Meters);
    impl<'a> OnWord for Build<'a> {
        type Output = Box<dyn Sampler + 'a>;
        fn run<W: Word>(self) -> Self::Output {
            Box::new(Rounds::<W>::new(self.0, self.1, self.2))
        }
    }
    simd.run(Build(layout, inputs, meters))
}

struct Rounds<'a, W> {
    inputs: Inputs<'a>,
    layout: &'a Layout,
    timetable: Timetable<'a>,
    stations: StationStates<W>,
    air: Air<W>,
    /// The coins that decide which packets are lost. `None` if no packet can be lost.
    losses: Option<Losses<'a, W>>,
    agenda: Agenda<W>,
    starters: Starters<W>,
    /// The active stations of each role. `None` unless the phases are shared and are the same at every age.
    standing: Option<Standing<W>>,
    figures: Figures<W>,
    /// Each trial's chance to transmit, for the cohort that last tossed the shared coin.
    chances: Chances<W>,
    block: Key,
    /// The round that is being played.
    now: u64,
    senders: Senders,
    /// The stations that wait for the message in some trial, or may count copies.
    attentive: RankSet,
    /// The stations that heard the message for the first time in the last round, each with those trials.
    informed: StationList<W>,
}

impl<W: Word> Sampler for Rounds<'_, W> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        let trials = W::from_lanes(block.trial_mask());
        kernel!(ResetStations, W, self.reset(block.key, trials, &mut outcomes.stations));
        loop {
            kernel!(StartCohorts, W, self.start_schedules(&mut outcomes.stations));
            let is_idle = self.starters.is_empty() && self.standing.as_ref().is_none_or(Standing::is_empty);
            if self.senders.is_empty() && self.agenda.is_empty() && is_idle {
                break;
            }
            if stop.load(Ordering::Relaxed) {
                return false;
            }
            kernel!(PlanTransmissions, W, self.plan_transmissions());
            kernel!(Transmit, W, self.transmit());
            self.listen();
            self.now += 1;
        }
        kernel!(SumUp, W, self.sum_up(outcomes));
        true
    }
}

impl<'a, W: Word> Rounds<'a, W> {
    fn new(layout: &'a Layout, inputs: Inputs<'a>, meters: Meters) -> Self {
        let timetable = Timetable::new(inputs.schedule);
        let air = Air::new(layout, inputs);
        let roles = &timetable.roles;
        let drops_the_unheard = !meters.energy && !roles.has_limits();
        Self {
            standing: timetable
                .is_ageless()
                .then(|| Standing::new(roles.all.len(), layout.ranks().len(), drops_the_unheard)),
            inputs,
            layout,
            stations: StationStates::new(layout.ranks().len(), Shape::new(inputs, &timetable, meters)),
            losses: inputs.is_lossy().then(|| Losses::new(layout, inputs, &air.incoming)),
            air,
            agenda: Agenda::new(timetable.longest_phase()),
            starters: Starters::new(layout, &timetable),
            figures: Figures::new(),
            timetable,
            chances: Chances::new(),
            block: Key(0),
            now: 0,
            senders: Senders::new(layout),
            attentive: RankSet::new(layout),
            informed: StationList::default(),
        }
    }

    /// Begins a new block, in which only the sources have the message.
    #[inline(always)]
    fn reset(&mut self, block: Key, trials: W, sums: &mut [StationSums]) {
        self.block = block;
        self.now = 0;
        self.agenda.clear();
        self.starters.clear();
        self.standing.iter_mut().for_each(Standing::clear);
        self.figures.clear();
        self.senders.clear();
        self.stations.reset(self.layout.sources());
        self.air.sends.fill(W::NONE);
        if let Some(losses) = &mut self.losses {
            losses.reset();
        }
        self.attentive.fill(self.layout);
        self.informed.clear();
        for rank in self.layout.ranks() {
            let station = self.layout.station(rank);
            let key = block.child(station.into());
            self.stations.keys[rank as usize] = key;
            if self.layout.sources().contains(&rank) {
                self.stations.uninformed[rank as usize] = W::NONE;
                self.informed.push(rank, trials);
                continue;
            }
            let dead = Coins::new(key.death()).chance(self.inputs.channel.dead, trials);
            self.stations.uninformed[rank as usize] = trials & !dead;
            if let Some(sums) = sums.get_mut(station as usize) {
                sums.dead += dead.count();
            }
        }
    }
}

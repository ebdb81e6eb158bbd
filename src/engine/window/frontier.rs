//! The stations that a phase works on, and how one phase leads to the next.

use super::listeners::Listeners;
use super::senders::Senders;
use super::timing::Timing;
use crate::bits::{Key, Word};
use crate::engine::layout::{Layout, StationList};
use crate::protocol::Schedule;

pub struct Frontier<'a, W> {
    pub layout: &'a Layout,
    pub listeners: Listeners<W>,
    pub senders: Senders<W>,
    /// The trials that play in this phase, because the pacer has not put them to sleep.
    pub awake: W,
    /// Who was informed in the phase that has just ended, and in which trials.
    pub informed: StationList<W>,
    pub block: Key,
    /// The trials that are awake, grouped by the number of phases that they have slept. Filled only on a real channel.
    pub delays: Vec<(W, u64)>,
    /// The sums of the rounds in which stations were informed. Present only if listening is counted.
    pub timing: Option<Timing<W>>,
}

impl<'a, W: Word> Frontier<'a, W> {
    pub fn new(layout: &'a Layout, schedule: &Schedule, listening: bool) -> Self {
        Self {
            layout,
            listeners: Listeners::new(layout),
            senders: Senders::new(layout, schedule),
            awake: W::ALL,
            informed: StationList::default(),
            block: Key(0),
            delays: Vec::new(),
            timing: listening.then(|| Timing::new(layout.ranks().len())),
        }
    }

    /// Starts a block in which only the sources have the message, in `trials`. Each other station is dead with the
    /// chance `dead`.
    #[inline(always)]
    pub fn reset(&mut self, block: Key, trials: W, dead: f64) {
        self.listeners.reset(self.layout, block, trials, dead);
        self.senders.clear();
        self.informed.clear();
        for source in self.layout.sources() {
            self.informed.push(source, trials);
        }
        self.awake = W::ALL;
        self.block = block;
        self.timing.iter_mut().for_each(|timing| timing.first_rounds.fill(0));
    }

    /// Starts the schedules of the stations that have just been informed, with `phase` as their first phase. Returns
    /// the trials that have such a station.
    #[inline(always)]
    pub fn start_schedules(&mut self, block: Key, phase: u64) -> W {
        let Self { layout, listeners, senders, informed, .. } = self;
        let phase_of_period = phase % senders.period;
        for (&rank, _) in informed.each() {
            if !senders.live.contains(rank) {
                let Some(witness) = listeners.pending.last_of(layout.row(rank)) else { continue };
                senders.admit(rank, block.child(layout.station(rank).into()), phase, witness);
                listeners.wake_around(rank, layout);
            }
        }
        senders.start(informed, phase_of_period)
    }

    /// Collects who was informed, and ends the schedules that are over before `next`.
    #[inline(always)]
    pub fn end_phase(&mut self, next: u64) {
        let Self { layout, listeners, senders, awake, informed, .. } = self;
        kernel!(ClosePhase, W, listeners.close_phase(informed));
        let has_left_listeners = kernel!(EndSchedules, W, senders.advance(next, *awake, layout, &listeners.pending));
        if has_left_listeners {
            kernel!(DropListeners, W, listeners.drop_the_lonely(layout, &senders.live));
        }
    }
}

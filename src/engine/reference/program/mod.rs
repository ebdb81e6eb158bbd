//! The reference for programs: it plays one trial round by round, and each station walks the syntax tree.
//!
//! It shares only the parser and the arithmetic with the fast engines, so it checks the rest of the compiler too. It is
//! also the only engine that knows lines and names, so it serves traces and says why a program failed.

mod air;
mod expressions;
mod packet;
mod radio;
mod statements;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Waker};

use super::coins::Coins;
use crate::bits::Key;
use crate::engine::{Block, Fault, Outcomes, ProgramInputs, ProgramTrial, Sampler, StationSums};
use crate::program::Goal;
use crate::program::syntax::{Doing, Position};
pub use packet::{Heard, Packet};
pub use radio::{Deed, Radio};
use statements::Walker;

/// How the cause of a failure begins if that is an `assert`.
pub const FAILED_ASSERTION: &str = "the assertion fails";

/// Why a trial was not played to its end.
#[derive(Clone, Debug)]
pub enum Interruption {
    Stopped,
    Failed { station: u32, round: u64, at: Position, cause: String },
}

/// What the stations of one trial share.
struct World<'a> {
    inputs: ProgramInputs<'a>,
    key: Key,
    position: usize,
    stop: &'a AtomicBool,
    now: Cell<u64>,
    count: Cell<u64>,
    radios: Vec<RefCell<Radio>>,
    /// What stations have done in this round, if a trace wants that.
    deeds: Option<RefCell<Vec<(u32, Position, Deed)>>>,
}

/// What happened in one round.
pub struct ProgramRound<'r> {
    pub number: u64,
    /// What each station that woke did, and where in the source.
    pub deeds: &'r [(u32, Position, Deed)],
    /// What reached each listening station, in the order of the stations.
    pub heard: &'r [Heard],
}

/// A trial that has been played.
#[derive(Debug)]
pub struct Played {
    pub figures: ProgramTrial,
    pub radios: Vec<Radio>,
}

pub struct ProgramReference<'a> {
    inputs: ProgramInputs<'a>,
    failed_trial: Option<usize>,
}

impl<'a> ProgramReference<'a> {
    pub fn new(inputs: ProgramInputs<'a>) -> Self {
        Self { inputs, failed_trial: None }
    }

    /// An estimate of the bytes that it takes. A station holds its variables, and the calls that it is inside of.
    pub fn bytes(ProgramInputs { graph, program, .. }: ProgramInputs) -> f64 {
        let values: usize =
            program.code.variables.iter().map(|variable| if variable.length.is_some() { 256 } else { 1 }).sum();
        graph.stations() as f64 * (4000.0 + 24.0 * values as f64) + 100.0 * graph.links() as f64
    }

    /// Plays one trial. If there is a `watch`, it sees each round in which something happens, until it returns false.
    pub fn play(
        &self,
        key: Key,
        position: usize,
        stop: &AtomicBool,
        mut watch: Option<&mut dyn FnMut(ProgramRound) -> bool>,
    ) -> Result<Played, Interruption> {
        let ProgramInputs { graph, sources, channel, program } = self.inputs;
        let radio = |station: u32| {
            let is_source = sources.binary_search(&station).is_ok();
            let is_dead = !is_source && Coins::new(key.child(station.into()).death(), position).chance(channel.dead);
            let met = (is_source && program.goal() == Goal::Informed).then_some(0);
            RefCell::new(Radio { is_dead, is_informed: is_source, met, ..Radio::default() })
        };
        let stations = 0..graph.stations() as u32;
        let radios = stations.clone().map(radio).collect();
        let deeds = watch.is_some().then(RefCell::default);
        let world =
            World { inputs: self.inputs, key, position, stop, now: Cell::new(0), count: Cell::new(0), radios, deeds };
        let mut walks: Vec<_> =
            stations.clone().map(|station| Box::pin(Walker { world: &world, station }.run())).collect();
        let alive: Vec<u32> = stations.filter(|&station| !world.radio(station).is_dead).collect();
        let mut figures = ProgramTrial::default();
        let mut met = world.radios.iter().filter(|radio| radio.borrow().met.is_some()).count();
        // The stations whose actions end by themselves, by the round in which they do.
        let mut agenda = std::collections::BTreeSet::from_iter(alive.iter().map(|&station| (0, station)));
        let mut air: BTreeMap<u32, Packet> = BTreeMap::new();
        let mut failure = None;
        loop {
            let now = world.now.get();
            while let Some(&(_, station)) = agenda.first().filter(|&&(round, _)| round == now && failure.is_none()) {
                agenda.pop_first();
                let had_met = world.radio(station).end_action(now);
                if let Poll::Ready(Err(interruption)) =
                    walks[station as usize].as_mut().poll(&mut Context::from_waker(Waker::noop()))
                {
                    failure = Some(interruption);
                }
                let radio = world.radio(station);
                met += usize::from(radio.met.is_some() && !had_met);
                agenda.extend(radio.until.map(|round| (round, station)));
                if radio.doing == Some(Doing::Transmit) {
                    air.insert(station, world.packet(station, &radio));
                    figures.packets += 1;
                }
            }
            let has_ended = agenda.is_empty() || program.setup.ends_at_goal && met == alive.len();
            let is_over = has_ended || now == program.setup.horizon || failure.is_some();
            let heard = if is_over { Vec::new() } else { world.play_round(&mut air) };
            for heard in &heard {
                let mut radio = world.radio(heard.listener);
                let (had_met, until) = (radio.met.is_some(), radio.until);
                radio.hear(heard, now, program.goal());
                met += usize::from(radio.met.is_some() && !had_met);
                until.inspect(|&round| _ = agenda.remove(&(round, heard.listener)));
                agenda.extend(radio.until.map(|round| (round, heard.listener)));
            }
            let deeds = world.deeds.as_ref().map(RefCell::take).unwrap_or_default();
            let goes_on =
                watch.as_mut().is_none_or(|watch| watch(ProgramRound { number: now, deeds: &deeds, heard: &heard }));
            if let Some(interruption) =
                failure.take().or((!goes_on || stop.load(Ordering::Relaxed)).then_some(Interruption::Stopped))
            {
                return Err(interruption);
            }
            if is_over {
                figures =
                    ProgramTrial { termination: now, is_cut_off: !has_ended, count: world.count.get(), ..figures };
                break;
            }
            let next_waking = agenda.first().map_or(now + 1, |&(round, _)| round.min(program.setup.horizon));
            world.now.set(if air.is_empty() { next_waking } else { now + 1 });
        }
        drop(walks);
        let mut radios: Vec<Radio> = world.radios.into_iter().map(RefCell::into_inner).collect();
        radios.iter_mut().for_each(|radio| _ = radio.end_action(figures.termination));
        figures.last = radios.iter().filter_map(|radio| radio.met).max().unwrap_or(0);
        Ok(Played { figures: figures.judged(program.goal(), met as u64, alive.len() as u64), radios })
    }
}

impl World<'_> {
    fn radio(&self, station: u32) -> std::cell::RefMut<'_, Radio> {
        self.radios[station as usize].borrow_mut()
    }

    fn coins(&self, key: Key) -> Coins {
        Coins::new(key, self.position)
    }
}

impl Sampler for ProgramReference<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        outcomes.begin_by_trial();
        for position in block.trials.clone() {
            let played = self.play(block.key, position, stop, None);
            self.failed_trial = matches!(played, Err(Interruption::Failed { .. })).then_some(position);
            let Ok(Played { figures, radios }) = played else { return false };
            outcomes.enter_program(position, figures);
            for (station, radio) in (0..).zip(radios) {
                let sums =
                    StationSums::of_program(self.inputs.program.goal(), radio.met, radio.transmitting, radio.listening);
                outcomes.enter_program_station(position, station, StationSums { dead: radio.is_dead.into(), ..sums });
            }
        }
        true
    }

    fn fault(&mut self) -> Option<Fault> {
        self.failed_trial.take().map(Fault::InTrial)
    }
}

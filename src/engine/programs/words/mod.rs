//! The engine that runs a program for 512 trials at a time.
//!
//! Every variable is a few planes, and the code is a set of circuits on them. In each round the engine visits the tiles
//! of stations in which something can happen, and then plays the channel:
//!
//! ```text
//! for each tile that is due:                                     agenda.rs
//!     count the packets that its stations have received          counters.rs
//!     count its timers down                                      timers.rs
//!     wake the trials whose actions have ended                   waking.rs, sites.rs
//!     for each segment of the code that those trials reach:      running.rs
//!         run the segment's gates and routines                   gates.rs, routines.rs, formulas.rs
//!     note who transmits and who listens                         noting.rs
//! end the trials in which every station has returned or waits without a limit
//! for each listener near a sender:                               hearing.rs, losses.rs, delivery.rs
//!     find the trials in which it receives a packet
//! ```
//!
//! `segments.rs` cuts the code into segments, and `translate/` makes a segment's circuit when trials first reach it.
//!
//! The engine only notices that the program fails in some trial. It then hands the block to the engine for one trial,
//! which gives the same trials, and does the same if a program needs more gates or more real numbers than it has.

mod agenda;
mod bit_set;
mod caps;
mod circuit;
mod counters;
mod delivery;
mod figures;
mod formulas;
mod gates;
mod hearing;
mod instructions;
mod levels;
mod losses;
mod noting;
mod numbers;
mod part;
mod planes;
mod reach;
mod routines;
mod running;
mod segments;
mod sites;
mod storage;
mod timers;
mod translate;
mod uniform;
mod variables;
mod waking;

use std::sync::atomic::{AtomicBool, Ordering};

use super::Single;
use super::links::Links;
use crate::bits::{self, Coins, Key, OnWord, Word};
use crate::engine::layout::Arcs;
use crate::engine::{Block, Fault, Layout, Outcomes, ProgramInputs, Sampler};
use crate::program::code::{Code, LINK, Var};
use crate::program::{Goal, Program};
use crate::stats::Meters;
use agenda::Agenda;
use bit_set::BitSet;
use figures::{Figures, Tallies};
use instructions::Compiled;
use planes::RadioPlanes;
pub use planes::bytes;
use segments::Segments;
use sites::Sites;
pub use storage::TILE;
use storage::{Plane, Storage, Width};
use variables::{Holder, Variables};

/// Why a block was not played to its end.
enum Setback {
    Stopped,
    GaveUp,
}

struct Machine<'a, W> {
    program: &'a Program,
    code: &'a Code,
    links: Links<'a>,
    /// The links from each station, and their positions among the incoming ones. Only `Air::intact` needs them.
    outgoing: Option<(Arcs, Vec<u32>)>,
    meters: Meters,
    segments: Segments,
    per_round: Vec<Var>,
    caps: Vec<i64>,

    storage: Storage<W>,
    variables: Variables,
    planes: RadioPlanes,
    tallies: Tallies,
    /// For each segment, the trials of the current tile that have reached it. It means nothing unless `reached` has it.
    entries: Vec<Plane>,
    reached: BitSet,
    sites: Sites,
    /// The trials in which a station of the current tile has an action that ends by itself.
    timed: W,

    compiled: Vec<Option<Box<Compiled>>>,
    scratch: Vec<Plane>,
    /// The number of formulas that have been made.
    formulas: u32,
    cache: formulas::Cache,
    /// Room for the digits of a number of one station.
    digit_words: [W; 64],

    key: Key,
    now: u64,
    /// The trials that have not ended.
    running: W,
    agenda: Agenda<W>,
    /// The tiles that transmit in this round, each with a bit for its senders.
    sending_tiles: Vec<(usize, u8)>,
    /// The stations that hear in some trial.
    listeners: BitSet,
    air: hearing::Air<W>,
    figures: Figures<W>,
}

impl<'a, W: Word> Machine<'a, W> {
    fn new(layout: &'a Layout, inputs: ProgramInputs<'a>, meters: Meters) -> Self {
        let (program, code) = (inputs.program, &*inputs.program.code);
        let links = Links::new(layout, inputs);
        let tiles = layout.ranks().len().div_ceil(TILE);
        let segments = Segments::new(code);
        let mut storage = Storage::new(tiles, planes::most_kept(inputs, meters));
        let mut variables = Variables::new(code, &mut storage);
        if code.blocks.iter().any(|block| block.live[LINK]) {
            let degree = layout.ranks().map(|rank| links.incoming.of(rank).len()).max().unwrap_or(0);
            variables.widen(Holder::Variable(LINK), Width::of_number(degree as i64), &mut storage);
        }
        let sites = Sites::new(&segments, code.has_long_packets(), tiles, &mut storage);
        let air = hearing::Air::new(&links, code.has_long_packets());
        Self {
            program,
            code,
            outgoing: (!air.intact.is_empty()).then(|| links.incoming.reversed()),
            meters,
            per_round: (0..code.variables.len())
                .filter(|&variable| code.variables[variable].is_per_round && code.capacity(variable) > 0)
                .collect(),
            caps: caps::caps(code),
            planes: RadioPlanes::new(inputs, &segments, &sites, meters, &variables, &mut storage),
            tallies: Tallies::default(),
            entries: segments.first_blocks.iter().map(|_| storage.add(false)).collect(),
            reached: BitSet::new(segments.first_blocks.len()),
            sites,
            timed: W::NONE,
            compiled: segments.first_blocks.iter().map(|_| None).collect(),
            scratch: Vec::new(),
            formulas: 0,
            cache: formulas::Cache::new(),
            digit_words: [W::NONE; 64],
            key: Key(0),
            now: 0,
            running: W::NONE,
            agenda: Agenda::new(tiles),
            sending_tiles: Vec::new(),
            listeners: BitSet::new(tiles * TILE),
            figures: Figures::new(0),
            air,
            links,
            segments,
            storage,
            variables,
        }
    }

    #[inline(always)]
    fn set_running(&mut self, running: W) {
        self.running = running;
        *self.storage.view(0).stations(self.planes.running) = [running; TILE];
    }

    /// Resets every station for a new block, draws which are dead, and informs the sources.
    #[inline(always)]
    fn begin(&mut self, block: &Block, keeps_sums: bool) {
        let Links { layout, inputs, .. } = self.links;
        let tiles = layout.ranks().len().div_ceil(TILE);
        (self.key, self.now) = (block.key, 0);
        self.storage.clear();
        self.reached.clear();
        self.sites.clear();
        self.listeners.clear();
        self.air.clear();
        self.agenda = Agenda::new(tiles);
        self.figures = Figures::new(if keeps_sums { layout.ranks().len() } else { 0 });
        self.set_running(W::from_lanes(block.trial_mask()));
        (0..tiles).for_each(|tile| self.agenda.due.insert(tile));
        for rank in layout.ranks() {
            let is_source = layout.sources().contains(&rank);
            let mut dead = W::NONE;
            if !is_source && inputs.channel.dead > 0.0 {
                dead = Coins::new(block.key.child(layout.station(rank).into()).death())
                    .chance(inputs.channel.dead, self.running);
                figures::add_into(&mut self.figures.settled, &[dead]);
            }
            *self.storage.word_mut(self.planes.alive, rank as usize) = self.running & !dead;
            if is_source && self.program.goal() == Goal::Informed {
                self.meet_goal(rank as usize, self.running, 0);
            } else if is_source {
                *self.storage.word_mut(self.planes.informed, rank as usize) = self.running;
            }
        }
    }

    /// Moves on to a later round, and rewrites the digits of `radio.now` that change.
    #[inline(always)]
    fn set_now(&mut self, now: u64) {
        let changed = std::mem::replace(&mut self.now, now) ^ now;
        let width = Width::of_number(now as i64);
        if width.digits > self.variables.now.digits.len() {
            self.widen(Holder::Now, width);
        }
        for digit in bits::Ones(changed) {
            *self.storage.view(0).stations(self.variables.now.digits[digit]) = [W::bit_of(now, digit); TILE];
        }
    }

    /// Visits the tiles that are due. Returns the trials in which some station's action ends by itself.
    #[inline(always)]
    fn visit_tiles(&mut self, stop: &AtomicBool) -> Result<W, Setback> {
        let mut timed = W::NONE;
        self.sending_tiles.clear();
        for word in 0..self.agenda.due.words() {
            for tile in bits::Ones(std::mem::take(self.agenda.due.word_mut(word))).map(|bit| 64 * word + bit) {
                if self.now == 0 {
                    let start = self.segments.starting_at(self.code.start);
                    let mut view = self.storage.view(tile);
                    *view.stations(self.entries[start]) = *view.stations(self.planes.alive);
                    self.reached.insert(start);
                }
                timed |= self.visit(tile, stop)?;
            }
        }
        Ok(timed | self.agenda.sleeping_trials())
    }

    /// Ends the trials that are over in this round, given those in which an action ends by itself.
    #[inline(always)]
    fn end_trials(&mut self, timed: W) {
        let (setup, stations) = (&self.program.setup, self.links.layout.ranks().len() as u64);
        let Figures { last, just_met, settled, termination, cut_off, .. } = &mut self.figures;
        if just_met.any() {
            figures::assign(last, std::mem::replace(just_met, W::NONE), self.now);
        }
        let mut going_on = self.running & timed;
        if setup.ends_at_goal && stations >> settled.len() == 0 {
            going_on &= !bits::planes::equal(settled, stations);
        }
        if self.now == setup.horizon {
            *cut_off = std::mem::replace(&mut going_on, W::NONE);
        }
        let were_running = self.running;
        if (were_running ^ going_on).any() {
            figures::assign(termination, were_running ^ going_on, self.now);
            self.set_running(going_on);
        }
        self.count_transmissions(were_running);
    }

    fn play(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> Result<(), Setback> {
        kernel!(BeginBlock, W, self.begin(block, !outcomes.stations.is_empty()));
        while !stop.load(Ordering::Relaxed) {
            let timed = kernel!(VisitTiles, W, self.visit_tiles(stop))?;
            kernel!(EndTrials, W, self.end_trials(timed));
            if self.running.to_lanes() == [0; 8] {
                kernel!(Finish, W, self.finish(block, outcomes));
                return Ok(());
            }
            kernel!(PlayChannel, W, self.play_channel());
            let next = self.agenda.advance(self.now, self.program.setup.horizon);
            kernel!(SetNow, W, self.set_now(next));
        }
        Err(Setback::Stopped)
    }
}

/// The machine, until it gives up, and from then on the engine for one trial.
enum Engine<'a, W> {
    Words(Box<Machine<'a, W>>),
    Single(Box<Single<'a>>),
}

impl<W: Word> Sampler for Engine<'_, W> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        let machine = match self {
            Self::Words(machine) => machine,
            Self::Single(single) => return single.sample(block, stop, outcomes),
        };
        match machine.play(block, stop, outcomes) {
            Ok(()) => true,
            Err(Setback::Stopped) => false,
            Err(Setback::GaveUp) => {
                *self = Self::Single(Box::new(Single::new(machine.links.layout, machine.links.inputs)));
                self.sample(block, stop, outcomes)
            }
        }
    }

    fn fault(&mut self) -> Option<Fault> {
        if let Self::Single(single) = self { single.fault() } else { None }
    }
}

pub struct Start<'a> {
    pub layout: &'a Layout,
    pub inputs: ProgramInputs<'a>,
    pub meters: Meters,
}

impl<'a> OnWord for Start<'a> {
    type Output = Box<dyn Sampler + 'a>;

    fn run<W: Word>(self) -> Self::Output {
        let code = &self.inputs.program.code;
        let counts_in_wholes = code
            .actions()
            .filter_map(|(action, _)| action.counter)
            .all(|counter| code.variables[counter].range.is_whole());
        Box::new(match counts_in_wholes {
            true => Engine::<W>::Words(Box::new(Machine::new(self.layout, self.inputs, self.meters))),
            false => Engine::Single(Box::new(Single::new(self.layout, self.inputs))),
        })
    }
}

/// Plays a block on words alone. Returns false if the machine gave up, which tests want to know.
#[cfg(test)]
pub struct WithoutHelp<'a, 'o>(pub Start<'a>, pub &'o [Block], pub &'o mut [Outcomes]);

#[cfg(test)]
impl OnWord for WithoutHelp<'_, '_> {
    type Output = bool;

    fn run<W: Word>(self) -> bool {
        let mut machine = Machine::<W>::new(self.0.layout, self.0.inputs, self.0.meters);
        self.1
            .iter()
            .zip(self.2)
            .all(|(block, outcomes)| machine.play(block, &AtomicBool::new(false), outcomes).is_ok())
    }
}

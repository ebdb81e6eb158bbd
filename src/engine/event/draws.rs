//! Draws the random choices of one trial.
//!
//! A stream gives a *lane* of 64 trials their coins at once, one bit each. So the common draws are made for the whole
//! lane, and kept for its other trials. Here is a station's round in a `bins` window of 4 rounds, which takes two
//! planes, in the first four trials of a lane:
//!
//! ```text
//! position in the lane    0  1  2  3
//! plane of bit 0          0  0  1  1
//! plane of bit 1          1  0  1  0
//! round                   2  0  3  1
//! ```
//!
//! The first trial that needs this round draws both planes, and the later trials only read their own column. Whatever
//! is kept carries the stamp of its lane, so a new lane raises the stamp and need not clear the tables. A draw that is
//! not kept is made for the one trial, from the same stream, and so gives the same result.

use crate::bits::{Key, LaneCoins, bits_below};
use crate::engine::Inputs;
use crate::engine::choices::{Choice, Transmission, Turn};
use crate::engine::layout::{Arcs, Layout, Rank};
use crate::protocol::{Cursor, Law, Step, Timetable, Turnout};

/// The most windows, and the most transmissions, of one station whose draws are kept.
const MOST_KEPT: u64 = 16;
/// The most memory for each kind of kept draw. On a large network it lowers the number that are kept.
const MOST_BYTES: f64 = 200e6;

/// Whether each of a sender's arcs leaves a transmission intact.
#[derive(Clone, Copy)]
pub struct Intact<'a> {
    lanes: &'a [u64],
    bit: u64,
}

impl Intact<'_> {
    #[inline(always)]
    pub fn each(self) -> impl Iterator<Item = bool> {
        self.lanes.iter().map(move |lane| lane & self.bit != 0)
    }
}

/// How many of each kind of draw are kept for a station.
struct Room {
    places: usize,
    /// The number of words that one kept place takes: its tag, and its planes.
    stride: usize,
    transmissions: usize,
}

impl Room {
    fn new(Inputs { graph, schedule, .. }: Inputs) -> Self {
        let fitting = |wanted: u64, words: usize| wanted.min(MOST_KEPT).min((MOST_BYTES / 8.0 / words as f64) as u64);
        let stride = 1 + bits_below(schedule.longest_window().into());
        let windows = u64::from(schedule.repeats) * schedule.windows.len() as u64;
        Self {
            places: fitting(windows, stride * graph.stations()) as usize,
            stride,
            transmissions: fitting(schedule.most_energy(), 2 * graph.links() + graph.stations()) as usize,
        }
    }
}

pub struct Draws<'a> {
    inputs: Inputs<'a>,
    layout: &'a Layout,
    block: Key,
    lane: usize,
    /// The trial's position in its lane.
    position: u32,
    /// The number of lanes begun so far. A kept draw belongs to the current lane if it carries this stamp.
    stamp: u64,
    room: Room,
    steps_a_phase: usize,
    places: Vec<u64>,
    /// For each station, the stamp, the chance, and the trials in which it relays.
    relays: Vec<(u64, f64, u64)>,
    /// A row for each kept transmission, and one scratch row for all later ones. A row has a word for each arc, with
    /// the trials in which the arc leaves the transmission intact. Empty if nothing is lost.
    intact: Vec<u64>,
    intact_stamps: Vec<u64>,
    /// The stations that are dead in some trial of the lane, and in which.
    dead: Vec<(Rank, u64)>,
}

impl<'a> Draws<'a> {
    pub fn new(layout: &'a Layout, inputs: Inputs<'a>, timetable: &Timetable, arcs: usize) -> Self {
        let size = layout.ranks().len();
        let room = Room::new(inputs);
        let rows = if inputs.is_lossy() { room.transmissions + 1 } else { 0 };
        Self {
            inputs,
            layout,
            block: Key(0),
            lane: usize::MAX,
            position: 0,
            stamp: 0,
            steps_a_phase: timetable.most_steps(),
            places: vec![0; size * room.places * room.stride],
            relays: vec![(0, 0.0, 0); size],
            intact: vec![0; rows * arcs],
            intact_stamps: vec![0; rows * size],
            dead: Vec::new(),
            room,
        }
    }

    pub fn bytes(inputs: Inputs) -> f64 {
        let Room { places, stride, transmissions } = Room::new(inputs);
        let stations = inputs.graph.stations();
        let rows = if inputs.is_lossy() { transmissions + 1 } else { 0 };
        8.0 * (stations * places * stride + rows * (2 * inputs.graph.links() + stations)) as f64
    }

    pub fn turn_to(&mut self, block: Key, trial: usize) {
        self.position = trial as u32 % 64;
        if (block, trial / 64) == (self.block, self.lane) {
            return;
        }
        self.block = block;
        self.lane = trial / 64;
        self.stamp += 1;
        self.dead.clear();
        let chance = self.inputs.channel.dead;
        for rank in (self.layout.sources().end..self.layout.ranks().end).take_while(|_| chance > 0.0) {
            let trials = self.coins(self.key(rank).death()).chance(chance, u64::MAX);
            self.dead.extend((trials != 0).then_some((rank, trials)));
        }
    }

    #[inline(always)]
    fn key(&self, rank: Rank) -> Key {
        self.block.child(self.layout.station(rank).into())
    }

    #[inline(always)]
    fn coins(&self, stream: Key) -> LaneCoins {
        LaneCoins::new(stream, self.lane)
    }

    #[inline(always)]
    fn bit(&self) -> u64 {
        1 << self.position
    }

    fn happens(&self, stream: Key, chance: f64) -> bool {
        self.coins(stream).chance(chance, self.bit()) != 0
    }

    fn below(&self, stream: Key, count: u32) -> u64 {
        let planes = &mut [0; 32][..bits_below(count.into())];
        self.coins(stream).below(count, self.bit(), planes);
        number_in(planes, self.position)
    }

    #[inline(always)]
    fn stream(&self, rank: Rank, step: &Step, cursor: &Cursor, choice: Choice) -> Key {
        self.key(rank).stream(Turn::in_phase(self.inputs.schedule, step.number, cursor.phase), choice)
    }

    pub fn dead(&self) -> impl Iterator<Item = Rank> {
        self.dead.iter().filter(|(_, trials)| trials & self.bit() != 0).map(|&(rank, _)| rank)
    }

    #[inline(always)]
    pub fn relays(&mut self, rank: Rank, chance: f64) -> bool {
        if chance == 1.0 || chance == 0.0 {
            return chance == 1.0;
        }
        let (stamp, known, _) = self.relays[rank as usize];
        if (stamp, known) != (self.stamp, chance) {
            let trials = self.coins(self.key(rank).relaying()).chance(chance, u64::MAX);
            self.relays[rank as usize] = (self.stamp, chance, trials);
        }
        self.relays[rank as usize].2 & self.bit() != 0
    }

    /// The round of a station's first transmission in the cursor's window, if it has one.
    #[inline(always)]
    pub fn first_round(&mut self, timetable: &Timetable, rank: Rank, cursor: &Cursor) -> Option<u64> {
        let step = timetable.step(cursor);
        if !matches!(step.window.turnout, Turnout::Always) && !self.takes_part(timetable, rank, cursor) {
            return None;
        }
        let within = match step.window.law {
            Law::Bins(ladder) if ladder.one_of == 1 => self.place(rank, step, cursor),
            Law::Bins(ladder) => {
                let goes_on =
                    |&past: &u32| self.happens(self.stream(rank, step, cursor, Choice::GoOn(past)), ladder.go_on);
                let passed = (0..ladder.one_of - 1).take_while(goes_on).count() as u64;
                passed * u64::from(step.window.k) + self.place(rank, step, cursor)
            }
            Law::Decay | Law::Green => 0,
            Law::Aloha | Law::Slots => self.by_coins(rank, step, cursor, 0)?,
        };
        Some(cursor.start + step.offset + within)
    }

    /// The round of a station's next transmission in the cursor's window after the one in `round`, if it has one.
    #[inline(always)]
    pub fn later_round(&self, timetable: &Timetable, rank: Rank, cursor: &Cursor, round: u64) -> Option<u64> {
        let step = timetable.step(cursor);
        if step.is_bins() {
            return None;
        }
        let start = cursor.start + step.offset;
        Some(start + self.by_coins(rank, step, cursor, (round - start) as u32 + 1)?)
    }

    fn takes_part(&self, timetable: &Timetable, rank: Rank, cursor: &Cursor) -> bool {
        let step = timetable.step(cursor);
        let stream = || self.stream(rank, step, cursor, Choice::Index);
        match step.window.turnout {
            Turnout::Chance(chance) => self.happens(stream(), chance),
            Turnout::OnceAnEpoch => self.below(stream(), self.inputs.schedule.epoch) == timetable.index(cursor),
            _ => timetable.is_due(cursor),
        }
    }

    /// The first round of the window, from `first` on, in which a station transmits under any law but `bins`.
    fn by_coins(&self, rank: Rank, step: &Step, cursor: &Cursor, first: u32) -> Option<u64> {
        let stream = self.stream(rank, step, cursor, Choice::Rounds);
        let shows_one = |&round: &u32| LaneCoins::after(stream, self.lane, round - 1).toss() & self.bit() != 0;
        let mut rounds = first..step.window.k;
        let found = match step.window.law {
            Law::Decay => rounds.next().filter(shows_one),
            Law::Green if first == 1 => rounds.find(shows_one),
            Law::Green | Law::Bins(_) => None,
            Law::Slots => step.window.next_slot(cursor.start + step.offset, first),
            Law::Aloha => {
                rounds.find(|&round| self.happens(stream.child(round.into()), self.chance_in(step, cursor, round)))
            }
        };
        found.map(u64::from)
    }

    /// The chance that a station transmits in this round of an `aloha` window.
    fn chance_in(&self, step: &Step, cursor: &Cursor, round: u32) -> f64 {
        let chances = step.window.chances_in(round);
        let Some(coin) = self.inputs.schedule.coin().filter(|_| chances.len() > 1) else { return chances[0] };
        let now = cursor.start + step.offset + u64::from(round);
        chances[coin.shown(|number, chance| self.happens(self.block.shared_coin(now, number), chance))]
    }

    /// The round that a station draws within one `bins` window, counted from the start of that window.
    #[inline(always)]
    fn place(&mut self, rank: Rank, step: &Step, cursor: &Cursor) -> u64 {
        let k = step.window.k;
        let way = cursor.age as usize * self.steps_a_phase + step.position as usize;
        // On shared phases a station of one age has another turn in each trial.
        if way >= self.room.places || self.inputs.schedule.phased {
            return self.below(self.stream(rank, step, cursor, Choice::Rounds), k);
        }
        let start = (way * self.relays.len() + rank as usize) * self.room.stride;
        let planes = start + 1..start + 1 + bits_below(k.into());
        let tag = self.stamp << 24 | u64::from(cursor.step);
        if self.places[start] != tag {
            self.places[start] = tag;
            let coins = self.coins(self.stream(rank, step, cursor, Choice::Rounds));
            coins.below(k, u64::MAX, &mut self.places[planes.clone()]);
        }
        number_in(&self.places[planes], self.position)
    }

    /// Says which arcs leave a station's transmission intact, if it has made `earlier` ones. `None` if nothing is ever
    /// lost.
    #[inline(always)]
    pub fn intact(&mut self, rank: Rank, earlier: u64, arcs: &Arcs) -> Option<Intact<'_>> {
        if self.intact_stamps.is_empty() {
            return None;
        }
        let row = earlier.min(self.room.transmissions as u64) as usize;
        let is_kept = row < self.room.transmissions;
        let stamp = &mut self.intact_stamps[row * self.relays.len() + rank as usize];
        if std::mem::replace(stamp, self.stamp) != self.stamp || !is_kept {
            self.draw_intact(rank, earlier, arcs, row, if is_kept { u64::MAX } else { self.bit() });
        }
        Some(Intact { lanes: &self.intact[row * arcs.ends.len()..][arcs.of(rank)], bit: self.bit() })
    }

    #[inline(never)]
    fn draw_intact(&mut self, rank: Rank, earlier: u64, arcs: &Arcs, row: usize, trials: u64) {
        let channel = self.inputs.channel;
        let key = self.key(rank);
        let transmission = Transmission::after(earlier);
        let unspoilt = trials & !self.coins(key.spoiling(transmission)).chance(channel.sender_loss, trials);
        for arc in arcs.of(rank) {
            let coins = self.coins(key.delivery(transmission, self.layout.station(arcs.ends[arc])));
            self.intact[row * arcs.ends.len() + arc] =
                coins.chance(channel.intact(arcs.quality(arc).delivery), unspoilt);
        }
    }
}

/// Reads the number of the trial at `position` out of bit planes, of which the lowest comes first.
#[inline(always)]
fn number_in(planes: &[u64], position: u32) -> u64 {
    planes.iter().rev().fold(0, |number, plane| number << 1 | plane >> position & 1)
}

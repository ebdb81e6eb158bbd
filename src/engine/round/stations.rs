//! What the engine knows of each station, in every trial of a block. Each kind of thing has an array of its own,
//! which a pass over the frontier reads in order.

use std::ops::Range;

use crate::bits::planes::assign;
use crate::bits::{Key, Word, bits_below};
use crate::engine::Inputs;
use crate::engine::layout::Rank;
use crate::protocol::{Step, Timetable};
use crate::stats::Meters;

/// The most `bins` windows of one station whose draws are kept at a time.
const MOST_KEPT: u64 = 16;
/// The phase and the step that a place was drawn for.
type Tag = (u64, u32);
const NO_TAG: Tag = (u64::MAX, 0);

/// The number of bit planes that each of a station's numbers takes, and the other facts that fix what is stored.
#[derive(Clone, Copy)]
pub struct Shape {
    due: usize,
    sent: usize,
    allowance: usize,
    listens_until: usize,
    /// The hop from which on a station's role no longer depends on its hop.
    pub last_hop: u64,
    /// The number of windows per station whose drawn rounds are kept. It is a power of two.
    pub kept: usize,
    pub steps_a_phase: usize,
    /// Whether some role has a limit on the copies that a station may hear and still transmit.
    pub has_limits: bool,
    /// Whether some roles have a limit on copies and others do not.
    pub is_mixed: bool,
    /// The transmissions after which a station stops, if it would otherwise go on.
    pub shots: Option<u64>,
}

impl Shape {
    pub fn new(Inputs { graph, schedule, .. }: Inputs, timetable: &Timetable, meters: Meters) -> Self {
        let roles = &timetable.roles;
        let ahead = |step: &Step| step.offset - step.opening() + step.window.rounds();
        let farthest = timetable.steps.iter().filter(|step| step.is_bins()).map(ahead).max().unwrap_or(0);
        let limit = roles.all.iter().filter_map(|role| role.limit).max().unwrap_or(0);
        let latest = (graph.stations() as u64).saturating_mul(schedule.lifetime());
        let steps_a_phase = timetable.most_steps();
        Self {
            due: bits_below(farthest),
            sent: bits_below(schedule.most_energy() + 1),
            allowance: bits_below(limit.into()),
            listens_until: if meters.listening { bits_below(latest + 1) } else { 0 },
            last_hop: roles.last_hop().into(),
            kept: (u64::from(schedule.repeats) * steps_a_phase as u64).min(MOST_KEPT).next_power_of_two() as usize,
            steps_a_phase,
            shots: roles.shots.map(|_| schedule.most_energy()),
            has_limits: limit > 0,
            is_mixed: limit > 0 && roles.all.iter().any(|role| role.limit.is_none()),
        }
    }

    /// The number of words that the state of one station takes.
    pub fn words(self) -> usize {
        6 + self.due * (1 + self.kept) + self.sent + self.allowance + self.listens_until + bits_below(self.last_hop + 1)
    }
}

/// A number for each station and trial.
pub struct Planes<W> {
    pub words: Vec<W>,
    pub width: usize,
}

impl<W: Word> Planes<W> {
    fn new(size: usize, width: usize) -> Self {
        Self { words: vec![W::NONE; size * width], width }
    }

    #[inline(always)]
    pub fn of(&self, rank: Rank) -> &[W] {
        &self.words[rank as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn of_mut(&mut self, rank: Rank) -> &mut [W] {
        &mut self.words[rank as usize * self.width..][..self.width]
    }
}

/// The state of every station, indexed by rank. A value of type `W` holds one bit per trial.
pub struct StationStates<W> {
    pub shape: Shape,
    pub keys: Vec<Key>,
    /// The trials in which the station is alive and does not have the message.
    pub uninformed: Vec<W>,
    /// The trials in which the station has a transmission planned.
    pub pending: Vec<W>,
    /// The number of rounds until the station's planned transmission, in the trials that are `pending`.
    pub due: Planes<W>,
    /// The number of transmissions that the station has made so far.
    pub sent: Planes<W>,
    /// The trials in which the station relays and has not heard too many copies. Used only if some role has a limit.
    pub allowed: Vec<W>,
    /// The number of further copies that the station may hear and still transmit.
    pub allowance: Planes<W>,
    /// The trials in which the station's role has a limit on copies.
    pub limited: Vec<W>,
    /// The round from which the station no longer counts copies in any trial.
    pub counts_until: Vec<u64>,
    /// The station's hop count, capped at `Shape::last_hop`.
    pub hop: Planes<W>,
    /// Scratch space for the hop count of the station that is being informed.
    pub next_hop: Vec<W>,
    /// The round up to which the station listens. It has no planes unless listening is measured.
    pub listens_until: Planes<W>,
    /// The trials in which the station relays, as drawn for the chance in `relay_chances`.
    pub relays: Vec<W>,
    pub relay_chances: Vec<f64>,
    /// For each kept `bins` window: each station's drawn round, and the phase and step that it was drawn for.
    pub places: Vec<(Planes<W>, Vec<Tag>)>,
}

impl<W: Word> StationStates<W> {
    pub fn new(size: usize, shape: Shape) -> Self {
        let words = || vec![W::NONE; size];
        Self {
            shape,
            keys: vec![Key(0); size],
            uninformed: words(),
            pending: words(),
            due: Planes::new(size, shape.due),
            sent: Planes::new(size, shape.sent),
            allowed: words(),
            allowance: Planes::new(size, shape.allowance),
            limited: words(),
            counts_until: vec![0; size],
            hop: Planes::new(size, bits_below(shape.last_hop + 1)),
            next_hop: vec![W::NONE; bits_below(shape.last_hop + 1)],
            listens_until: Planes::new(size, shape.listens_until),
            relays: words(),
            relay_chances: vec![1.0; size],
            places: (0..shape.kept).map(|_| (Planes::new(size, shape.due), vec![NO_TAG; size])).collect(),
        }
    }

    /// Clears the state for a new block. The caller sets `keys` and `uninformed`.
    #[inline(always)]
    pub fn reset(&mut self, sources: Range<Rank>) {
        for words in [&mut self.pending, &mut self.sent.words, &mut self.listens_until.words] {
            words.fill(W::NONE);
        }
        if self.shape.has_limits {
            self.allowed.fill(W::NONE);
            self.limited.fill(W::NONE);
            self.counts_until.fill(0);
        }
        for rank in 0..self.keys.len() as Rank {
            assign(self.hop.of_mut(rank), W::ALL, if sources.contains(&rank) { 0 } else { self.shape.last_hop });
        }
        self.relay_chances.fill(1.0);
        self.places.iter_mut().for_each(|(_, tags)| tags.fill(NO_TAG));
    }
}

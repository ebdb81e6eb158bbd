//! The planes through which the code and the channel talk to each other, and the memory that all planes take.

use super::bit_set::BitSet;
use super::formulas::Cache;
use super::segments::Segments;
use super::sites::Sites;
use super::storage::{Plane, Storage, TILE};
use super::variables::{Variables, kept, widest};
use crate::bits::{Word, bits_below};
use crate::engine::ProgramInputs;
use crate::program::Goal;
use crate::program::code::{CARRIES, INFORMED, RECEIVED, SENSED};
use crate::stats::Meters;

/// An upper bound on the kept planes that `RadioPlanes::new` adds.
const MOST_RADIO_PLANES: usize = 9;

/// Each plane holds, for every station, the trials in which its name is true. Those that a task cannot need are `None`.
pub struct RadioPlanes {
    pub alive: Plane,
    pub informed: Plane,
    /// The station has met the goal.
    pub met: Plane,
    pub sending: Plane,
    /// Its packet carries the message. There is no such plane if every packet does.
    pub carries: Option<Plane>,
    /// Its packet begins in this round, and ends with it. These exist only where packets can be long, and `ending` means
    /// nothing unless the station sends.
    pub beginning: Option<Plane>,
    pub ending: Option<Plane>,
    /// Its packet is intact on no link.
    pub spoilt: Option<Plane>,
    pub listening: Option<Plane>,
    /// It listens, and what it hears can make a difference.
    pub hearing: Plane,
    /// It may read the value or the strength of a packet that it receives now.
    pub reading_packets: Option<Plane>,
    /// It received a packet in the last round, and its channel was busy then.
    pub received: Plane,
    pub sensed: Option<Plane>,
    /// The trials that have not ended.
    pub running: Plane,
    /// Scratch space: its timer has just reached zero, its timer has just gone past zero, and one plane for any use.
    pub at_zero: Plane,
    pub past_zero: Plane,
    pub spare: Plane,
    /// Those of these planes that each visit makes anew from the planes of some sites.
    pub unions: Vec<(BitSet, Plane)>,
    /// Whether `hearing` depends on who has the message. It is then not among the unions.
    pub has_absent_minded: bool,
}

impl RadioPlanes {
    pub fn new<W: Word>(
        inputs: ProgramInputs,
        segments: &Segments,
        sites: &Sites,
        meters: Meters,
        variables: &Variables,
        storage: &mut Storage<W>,
    ) -> Self {
        let has_long_packets = inputs.program.code.has_long_packets();
        let [running, at_zero, past_zero, spare] = [(); 4].map(|()| storage.add(false));
        let kinds = &sites.kinds;
        let has_absent_minded = !kinds.absent_minded.is_empty();
        let mut unions = Vec::new();
        // The union of one site is that site's own plane, which costs nothing to keep up.
        let mut union = |kind: &BitSet| {
            sites.only_plane(kind).unwrap_or_else(|| {
                unions.push((kind.clone(), storage.add(true)));
                unions[unions.len() - 1].1
            })
        };
        let sending = union(&kinds.transmitting);
        let reading_packets = (!kinds.reading_packets.is_empty()).then(|| union(&kinds.reading_packets));
        let hearing = if has_absent_minded { storage.add(true) } else { union(&kinds.attentive) };
        let mut add = || storage.add(true);
        Self {
            alive: add(),
            informed: variables.flag(INFORMED),
            met: if inputs.program.goal() == Goal::Informed { variables.flag(INFORMED) } else { add() },
            sending,
            carries: (!segments.always_carries).then(|| variables.flag(CARRIES)),
            beginning: has_long_packets.then(&mut add),
            ending: has_long_packets.then(&mut add),
            spoilt: (inputs.channel.sender_loss > 0.0).then(&mut add),
            listening: meters.listening.then(&mut add),
            hearing,
            reading_packets,
            received: variables.flag(RECEIVED),
            sensed: segments.sites.iter().any(|site| site.reads_busy).then(|| variables.flag(SENSED)),
            running,
            at_zero,
            past_zero,
            spare,
            unions,
            has_absent_minded,
        }
    }
}

/// Upper bounds on the planes of the variables that are kept, and of those that are not.
fn of_variables(ProgramInputs { program, .. }: ProgramInputs) -> [usize; 2] {
    let mut planes = [0; 2];
    for (variable, is_kept) in kept(&program.code).into_iter().enumerate() {
        planes[usize::from(!is_kept)] += program.code.capacity(variable) * widest(&program.code, variable).planes();
    }
    planes
}

/// An upper bound on the number of kept planes.
pub fn most_kept(inputs: ProgramInputs, meters: Meters) -> usize {
    let tallies = (2 + usize::from(meters.listening)) * bits_below(inputs.program.setup.horizon + 2);
    of_variables(inputs)[0] + inputs.program.code.actions().count() + tallies + MOST_RADIO_PLANES
}

/// An upper bound on the bytes that the engine takes, apart from its circuits.
pub fn bytes(inputs: ProgramInputs, meters: Meters) -> f64 {
    const WORD: f64 = 64.0;
    let stations = (inputs.graph.stations() + 2 * TILE) as f64;
    let keeps_coins = inputs.program.code.has_long_packets() && inputs.channel.drops_the_lost();
    let per_link = if keeps_coins { 62.0 + WORD } else { 32.0 };
    let scratch = (of_variables(inputs)[1] + inputs.program.code.blocks.len()) * TILE;
    WORD * (stations * (most_kept(inputs, meters) + 6) as f64 + scratch as f64)
        + 2.0 * per_link * inputs.graph.links() as f64
        + Cache::BYTES as f64
}

//! Estimates which engine runs a program faster, from the beginnings of a few trials.
//!
//! The engine for one trial pays for each waking. The engine on words pays for each round in which any of 512 trials wakes
//! a station of a tile, so it wins where trials wake together. The estimate changes no result.

use std::sync::atomic::AtomicBool;

use foldhash::HashMap;

use super::Single;
use super::words::TILE;
pub use super::words::bytes as bytes_on_words;
use crate::bits::{BLOCK, Key};
use crate::engine::{Layout, ProgramInputs};
use crate::program::code::{Code, Node};

const PILOT_TRIALS: usize = 8;
/// The work after which a pilot trial is broken off, beside that of its first round.
const PILOT_WORK: u64 = 100_000;

/// Nanoseconds for a unit of the one-trial engine's work, and for the parts of a visit to a tile with AVX-512.
const NANOS_PER_WORK: f64 = 9.0;
const NANOS_PER_VISIT: f64 = 160.0;
const NANOS_PER_LINK: f64 = 1.0;
const NANOS_PER_OPERATION: f64 = 10.0;

/// The rounds in which pilot trials woke the stations of one tile, each with the number of trials that did.
#[derive(Default)]
struct Wakings(HashMap<u64, (usize, u32)>);

impl Wakings {
    /// An estimate of the rounds in which a whole block wakes the tile. Rounds that one pilot alone had are likely to be
    /// new ones in every further trial, until the span of rounds is full.
    fn rounds_in_a_block(&self) -> f64 {
        let lone = self.0.values().filter(|&&(_, trials)| trials == 1).count() as f64;
        let span = self.0.keys().max().zip(self.0.keys().min()).map_or(0, |(last, first)| last - first + 1);
        (self.0.len() as f64 + lone * (BLOCK / PILOT_TRIALS) as f64).min(1.5 * span as f64)
    }
}

/// The number of operations in a program, in which one on a list counts for each element.
fn operations(code: &Code) -> f64 {
    let effects = code.blocks.iter().flat_map(|block| &block.effects);
    let size = |effect: &crate::program::code::Effect| {
        let mut size = effect.target().map_or(1, |target| code.capacity(target));
        for term in effect.terms() {
            let has_free_position = term
                .contains(&|part| matches!(part.node, Node::Element(_)) && part.operands[0].as_constant().is_none());
            size += term.size() / 2;
            term.each_read(&mut |read| size += if has_free_position { code.capacity(read) } else { 0 });
        }
        size
    };
    effects.map(size).sum::<usize>() as f64
}

/// The time of the engine on words with AVX-512, divided by that of the engine for one trial.
pub fn relative_time(layout: &Layout, inputs: ProgramInputs) -> f64 {
    let mut tiles: Vec<Wakings> =
        std::iter::repeat_with(Wakings::default).take(layout.ranks().len().div_ceil(TILE)).collect();
    let mut single = Single::new(layout, inputs);
    for trial in 0..PILOT_TRIALS {
        let most_work = single.work + PILOT_WORK + 20 * layout.ranks().len().min(100_000) as u64;
        let note = |round: u64, woken: &[u32]| {
            for &rank in woken.iter().filter(|_| round > 0) {
                let (last_trial, trials) = tiles[rank as usize / TILE].0.entry(round).or_insert((trial, 1));
                *trials += u32::from(std::mem::replace(last_trial, trial) != trial);
            }
        };
        // A pilot that fails or is broken off has still shown how trials wake.
        _ = single.play(Key(0), trial, &AtomicBool::new(false), most_work, note);
    }
    let code = &inputs.program.code;
    // Of a program with many sites, a tile runs only a part in one round.
    let share_run = (4.0 / code.actions().count() as f64).min(1.0);
    let links = 2.0 * (TILE * inputs.graph.links()) as f64 / inputs.graph.stations() as f64;
    let per_visit = NANOS_PER_VISIT + NANOS_PER_LINK * links + NANOS_PER_OPERATION * share_run * operations(code);
    let visits: f64 = tiles.iter().map(Wakings::rounds_in_a_block).sum();
    visits * per_visit / (NANOS_PER_WORK * (1 + single.work) as f64 * (BLOCK / PILOT_TRIALS) as f64)
}

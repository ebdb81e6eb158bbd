//! Estimates the round engine's time and memory, before any trial is run.

use super::losses;
use super::stations::Shape;
use crate::bits::{BLOCK, Simd};
use crate::engine::Inputs;
use crate::protocol::{Law, Role, Timetable, Turnout, Window};
use crate::stats::Meters;

/// The most rounds that a phase may have in the round engine, whose agenda has a list for each of them.
pub const LONGEST_PHASE: u64 = 1 << 16;

/// An estimate of the bytes that one round engine takes.
pub fn bytes(inputs: Inputs, meters: Meters) -> f64 {
    const WORD: usize = BLOCK / 8;
    /// The number of cohorts that a station is assumed to be in at once. Each takes a word.
    const COHORTS: usize = 32;
    let shape = Shape::new(inputs, &Timetable::new(inputs.schedule), meters);
    let for_a_station = WORD * (shape.words() + 3 + COHORTS) + 16 * shape.kept;
    let for_an_arc = if inputs.is_lossy() { WORD * (1 + losses::kept(inputs)) + 48 } else { 24 };
    (inputs.graph.stations() * for_a_station) as f64 + (2 * inputs.graph.links() * for_an_arc) as f64
}

/// Roughly the round engine's time divided by the event engine's. `depth` is the sources' eccentricity.
///
/// The event engine pays for each transmission of each trial. The round engine pays for each round in which a station
/// is busy in any trial: its lifetime, and the spread of the rounds in which it is informed.
pub fn relative_time(inputs: Inputs, depth: u64) -> f64 {
    let Inputs { graph, schedule, .. } = inputs;
    let roles = schedule.roles();
    // Nothing is drawn, so the trials keep together.
    if roles.phases.iter().flatten().all(|window| window.law == Law::Slots) {
        return 0.0;
    }
    let usual_transmissions = |window: &Window| {
        let share = match window.turnout {
            Turnout::Always => 1.0,
            Turnout::Chance(chance) => chance,
            _ => 1.0 / f64::from(schedule.epoch.max(2)),
        };
        // The event engine draws for each round of `aloha`, at about half the cost of a transmission.
        let by_rounds = if schedule.phased { 0.5 * f64::from(window.k) } else { 0.0 };
        let of_aloha = by_rounds + window.chances.iter().sum::<f64>() / window.chances_in(0).len().max(1) as f64;
        share * if window.law == Law::Aloha { of_aloha } else { window.most_energy().min(2) as f64 }
    };
    let in_phase = roles.phases[0].iter().map(usual_transmissions).sum::<f64>().max(0.05);
    let transmissions = in_phase * f64::from(schedule.repeats);
    // The factors are fitted to timings on grids, chains, and disk and dense graphs.
    // Delays add up like a random walk along one path, and far less where the message has many.
    let width = graph.stations() as f64 / (depth + 1) as f64;
    let drift = (depth as f64).sqrt() / width.clamp(1.0, 16.0).sqrt().sqrt();
    let first_phase = |role: &Role| roles.phases[role.phase(0, 0)].iter().map(Window::rounds).sum::<u64>() as f64;
    let usual_phase = roles.all.iter().map(first_phase).sum::<f64>() / roles.all.len() as f64;
    let busy_rounds = 1.3 * schedule.lifetime() as f64 + usual_phase * drift;
    busy_rounds / (BLOCK as f64 * transmissions)
}

/// The factor by which `relative_time` is multiplied on each instruction set.
pub fn slowness(simd: Simd) -> f64 {
    match simd {
        Simd::Avx512 => 1.0,
        Simd::Avx2 => 1.6,
        Simd::Portable => 2.8,
    }
}

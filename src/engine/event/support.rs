//! Says which tasks the event engine can run.
//!
//! The patterns here list every field on purpose. A new field then fails to compile until it has been decided about.

use crate::channel::{Channel, Rule};
use crate::engine::Inputs;
use crate::protocol::{Law, Role, Roles, Schedule, Turnout, Window};

/// The event engine takes every channel, and every schedule that is not uniform.
///
/// It draws its coins in another way than the window engine, and so leaves the uniform schedules to that engine.
pub fn supports(Inputs { graph: _, sources: _, channel, schedule }: Inputs) -> bool {
    let Channel { rule, loss: _, sender_loss: _, lost_is_silent: _, dead: _, sense: _ } = channel;
    let (Rule::Collision | Rule::Capture { margin: _ } | Rule::Clear) = rule;
    let Schedule { windows: _, repeats: _, epoch: _, phased, varied } = schedule;
    let Roles { phases, all, classes: _, class_of: _, counts_in_phase: _, coin: _, shots: _ } = &*schedule.roles();
    for Role { relay: _, limit: _, repeats: _, phases: _, is_cyclic: _ } in all {}
    for Window { law, k: _, turnout, chances: _, slots: _, is_silent: _ } in phases.iter().flatten() {
        let (Law::Bins(_) | Law::Decay | Law::Green | Law::Aloha | Law::Slots) = law;
        let (Turnout::Always
        | Turnout::Chance(_)
        | Turnout::FirstPhase
        | Turnout::FirstPhaseInsideEpoch
        | Turnout::AtIndex(_)
        | Turnout::OnceAnEpoch) = turnout;
    }
    !phased || varied.is_some()
}

//! Says which tasks the window engine can run.
//!
//! The patterns here list every field on purpose. A new field then fails to compile until it has been decided about.

use crate::channel::{Channel, Rule};
use crate::engine::Inputs;
use crate::protocol::{Law, Schedule, Turnout, Window};

/// The window engine takes every channel, and every schedule in which all stations go through the same shared phases.
pub fn supports(Inputs { graph: _, sources: _, channel, schedule }: Inputs) -> bool {
    let Channel { rule, loss: _, sender_loss: _, lost_is_silent: _, dead: _, sense: _ } = channel;
    let (Rule::Collision | Rule::Capture { margin: _ } | Rule::Clear) = rule;
    let Schedule { windows, repeats: _, epoch: _, phased, varied } = schedule;
    *phased && varied.is_none() && windows.iter().all(supports_window)
}

fn supports_window(Window { law, k: _, turnout, chances: _, slots: _, is_silent: _ }: &Window) -> bool {
    let (Turnout::Always
    | Turnout::Chance(_)
    | Turnout::FirstPhase
    | Turnout::FirstPhaseInsideEpoch
    | Turnout::AtIndex(_)
    | Turnout::OnceAnEpoch) = turnout;
    match law {
        Law::Bins(_) | Law::Decay | Law::Green | Law::Aloha => true,
        // Slots go by a station's own clock.
        Law::Slots => false,
    }
}

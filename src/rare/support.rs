//! Says on which tasks the bounds of `rare` hold.
//!
//! The patterns here list every field on purpose. A new field then fails to compile until it has been decided about.

use crate::channel::{Channel, Rule};
use crate::engine::Inputs;
use crate::limits;
use crate::protocol::{Law, Schedule, Turnout, Window};

/// Why the bounds would not hold on this task, or `None` if they do.
pub fn why_unsupported(Inputs { graph: _, sources, channel, schedule }: Inputs) -> Option<&'static str> {
    let several_sources =
        (sources.len() > 1).then_some("rare follows the message from one source, and this network has several");
    in_schedule(schedule).or(in_channel(channel)).or(several_sources)
}

fn in_schedule(Schedule { windows, repeats: _, epoch: _, phased, varied }: &Schedule) -> Option<&'static str> {
    if !phased || !windows.iter().all(is_drawn_in_its_phase) {
        Some(
            "rare's bounds go from one shared phase to the next, and this protocol has no phases that stations share; use run",
        )
    } else if varied.is_some() {
        Some(
            "rare's bounds take every informed station to relay, and to draw alike and by itself in each phase, whatever it hears; use run",
        )
    } else if windows.len() as u64 > limits::LISTED_WINDOWS {
        Some("rare takes at most 64 windows in a phase, with a ladder counted as one")
    } else {
        None
    }
}

fn is_drawn_in_its_phase(Window { law, k: _, turnout, chances: _, slots: _, is_silent: _ }: &Window) -> bool {
    let (Turnout::Always
    | Turnout::Chance(_)
    | Turnout::FirstPhase
    | Turnout::FirstPhaseInsideEpoch
    | Turnout::AtIndex(_)
    | Turnout::OnceAnEpoch) = turnout;
    match law {
        Law::Bins(_) | Law::Decay | Law::Green | Law::Aloha => true,
        Law::Slots => false,
    }
}

fn in_channel(
    Channel { rule, loss: _, sender_loss, lost_is_silent: _, dead, sense: _ }: &Channel,
) -> Option<&'static str> {
    let (Rule::Collision | Rule::Capture { margin: _ } | Rule::Clear) = rule;
    if *dead > 0.0 {
        Some("rare's bounds take every station to be alive; use run, or leave stations out with ‹without›")
    } else if *sender_loss > 0.0 {
        Some(
            "rare's bounds take the links of a sender to lose packets independently, and under sender_loss they do not",
        )
    } else {
        None
    }
}

//! Says which tasks the engines for programs can run.
//!
//! The patterns here list every field on purpose. A new field then fails to compile until it has been decided about.

use crate::channel::{Channel, Rule};
use crate::engine::ProgramInputs;
use crate::program::Setup;

/// Both engines take every channel and every program.
pub fn supports(ProgramInputs { graph: _, sources: _, channel, program }: ProgramInputs) -> bool {
    let Channel { rule, loss: _, sender_loss: _, lost_is_silent: _, dead: _, sense: _ } = channel;
    let (Rule::Collision | Rule::Capture { margin: _ } | Rule::Clear) = rule;
    let Setup { classes: _, class_of: _, told: _, stations: _, horizon: _, ends_at_goal: _ } = program.setup;
    true
}

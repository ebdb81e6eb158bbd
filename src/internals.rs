//! What `benches/` needs from inside. It exists only with the feature `internals`, and any release may change it.
//! What is `#[inline]` here and behind it is compiled only with the benchmarks, which spares the tests a whole engine.

pub use crate::engine::window::benchmarks::Job;
use crate::{Network, Task};

/// The random 512-bit words that the engine draws for one block of a task, energy included.
#[inline]
pub fn words_a_block(task: &Task) -> u64 {
    let inputs = task.schedule_inputs().expect("only schedules are counted");
    crate::engine::window::benchmarks::words_drawn(task.layout(), inputs, task.key(0).child(0))
}

/// The neighbours of the station with this index.
pub fn neighbours(network: &Network, station: u32) -> &[u32] {
    network.graph().neighbours(station)
}

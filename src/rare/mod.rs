//! Probabilities too small for plain trials: ceilings, the exact solver and the samplers, on one Markov chain.
//! `docs/rare.md` has the arguments. It may use `network`, `protocol` and `stats`, and it starts no thread.

mod budget;
mod ceiling;
pub mod exact;
mod model;
mod parts;
mod probability;
pub mod sampling;
mod sections;
mod silence;
mod state;
mod stops;

pub use budget::{Budget, WORK_IN_AN_EFFORT};
pub use model::Model;
pub use probability::{Bracket, Guarantee, Probability, Sampled, Source};
pub use stops::Stops;

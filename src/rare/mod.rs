//! Probabilities too small for plain trials: ceilings, the exact solver and the samplers, on one Markov chain.
//! `docs/rare.md` has the arguments. It may use `text`, `bits`, `network`, `channel`, `protocol`, `stats` and `engine`.

mod answer;
mod budget;
mod ceiling;
mod exact;
mod lossy;
mod model;
mod parts;
mod probability;
mod question;
mod sampling;
mod sections;
mod silence;
mod spending;
mod state;
mod stops;
mod support;

pub use answer::{Answer, LevelFacts};
pub use budget::{Budget, WORK_IN_AN_EFFORT};
pub use exact::Obstacle;
pub use model::Model;
pub use probability::{Bracket, Guarantee, Probability, Sampled, Source};
pub use question::{Question, RareMethod, SOLVER_BYTES, check_effort, effort};
pub use spending::Amount;
pub use stops::Stops;
pub use support::why_unsupported;

//! Putting the engines to work: tasks, runs and sweeps across threads, result files, and traces.

mod control;
mod execution;
mod measurement;
mod rare;
mod rule;
mod run;
#[cfg(feature = "internals")]
pub(crate) mod saved;
mod stations;
mod store;
mod sweep;
mod tally;
mod task;
mod trace;
mod tune;
mod window;

pub use control::Control;
pub use execution::{Engine, Execution};
pub(crate) use measurement::Gap;
pub use measurement::{Figure, Measurement};
pub(crate) use rare::LevelFacts;
pub use rare::{Rare, RareEstimate, RareMethod};
pub use rule::{StoppingRule, Threshold};
pub use run::Run;
pub use stations::Stations;
pub(crate) use store::row::RareRate;
pub use store::{ResultFile, Results};
#[cfg(feature = "internals")]
pub(crate) use sweep::cluster;
pub use sweep::{Plan, Sweep};
pub use task::Task;
pub(crate) use task::{Description, ProtocolFacts};
pub use trace::Trace;
pub use tune::{Front, Tune};
pub use window::{Window, WindowLaw};

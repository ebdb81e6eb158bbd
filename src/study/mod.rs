//! Puts the engines to work: tasks, runs, traces, sweeps, tuning and clusters, within the threads and the memory.
//! It may use every folder but `report` and `cli`.

mod counts_room;
mod engines;
mod execution;
mod faults;
mod identity;
mod ledger;
mod measurement;
mod pool;
mod rare;
mod redraw;
mod run;
mod stations;
mod strengths;
mod sweep;
mod task;
mod trace;
mod tune;
mod window;

pub use engines::Engine;
pub use execution::Execution;
pub use measurement::Measurement;
pub use rare::{Rare, RareEstimate};
pub use run::Run;
pub use stations::Stations;
pub use sweep::{Plan, Sweep, cluster};
pub use task::Task;
pub(crate) use trace::{BusyRound, Event, Happening};
pub use trace::{Replay, Trace};
pub use tune::{Cost, Front, Tune};
pub(crate) use tune::{Shortfall, Shown, Statistic};
pub use window::{Window, WindowLaw};

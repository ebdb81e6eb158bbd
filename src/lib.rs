//! A bit-parallel Monte Carlo engine for broadcast in multi-hop radio networks.
//!
//! A [`Network`], a [`Channel`] and a [`Protocol`] make a [`Task`]. A [`Run`] of it gives a [`Measurement`] with exact counts,
//! which a [`Report`] prints. A [`Trace`] replays any one trial. A [`Sweep`] runs the many tasks of a [`Plan`]
//! into a [`ResultFile`], and a [`Summary`] turns its [`Results`] into tables and plots. A [`ProtocolBuilder`] makes a
//! protocol of your own, [`Tune`] fits its constants to a network, and [`Rare`] measures what trials cannot see.
//!
//! ```
//! use radiocast::{Confidence, Network, Run, Task};
//!
//! let task = Task::new(Network::load("chain:d=341")?, &"bb:phi=2,repeats=2".parse()?)?;
//! let measurement = Run::new(&task).trials(100_000).seed(7).execute()?;
//! let failure = measurement.failure_rate(Confidence::new(0.9999)?);
//! assert!(failure.low < 4.488e-4 && 4.488e-4 < failure.high);
//! # Ok::<(), radiocast::Error>(())
//! ```

// First, for its macro.
#[macro_use]
mod bits;
mod channel;
#[doc(hidden)]
pub mod cli;
mod dice;
mod engine;
mod error;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
mod memory;
mod network;
mod program;
mod protocol;
mod rare;
mod report;
mod stats;
mod store;
mod study;
mod text;
mod threads;

pub use bits::Simd;
pub use channel::Channel;
pub use error::{Error, ErrorKind, Result};
pub use network::{Component, Degrees, Format, Network, NetworkBuilder, NetworkOptions};
pub use protocol::{Protocol, ProtocolBuilder, WindowBuilder};
pub use rare::{Guarantee, RareMethod};
pub use report::plot::chart;
pub use report::{Colouring, Fits, NetworkReport, Picture, Plot, PlotKind, ProtocolReport, Report, Style, Summary};
pub use stats::{Confidence, Figure, Histogram, Interval, PowerLaw, Rate, StoppingRule, Threshold, Verdict};
pub use store::{ResultFile, Results};
pub use study::cluster;
pub use study::{
    Cost, Engine, Execution, Front, Measurement, Plan, Rare, RareEstimate, Replay, Run, Stations, Sweep, Task, Trace,
    Tune, Window, WindowLaw,
};
#[doc(hidden)]
pub use text::mention;
pub use text::setting::{Setting, Settings};
pub use text::spec::parse_count;
pub use threads::Control;

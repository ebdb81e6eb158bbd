//! Exact counts, what can be concluded from them, and when there are enough. It may use `text` and `bits`.

pub(crate) mod betting;
mod binomial;
pub(crate) mod clustered;
mod figure;
mod histogram;
pub(crate) mod no_single;
mod power_law;
mod rate;
pub(crate) mod ratio;
pub(crate) mod replicated;
mod rule;
mod sequential;

pub use figure::Figure;
pub(crate) use figure::{ByFigure, Meters, Trials};
pub(crate) use histogram::{Counter, RecentCounts};
pub use histogram::{Histogram, check_quantile};
pub use power_law::PowerLaw;
pub use rate::{Confidence, Interval, Rate, Verdict};
pub use rule::{StoppingRule, Threshold};

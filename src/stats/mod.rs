//! Exact counts, and what can be concluded from them.

pub(crate) mod betting;
mod binomial;
pub(crate) mod clustered;
mod histogram;
pub(crate) mod no_single;
mod rate;
pub(crate) mod replicated;
mod sequential;

pub(crate) use histogram::Counter;
pub use histogram::{Histogram, check_quantile};
pub use rate::{Confidence, Interval, Rate, Verdict};

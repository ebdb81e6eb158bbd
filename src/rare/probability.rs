//! What is known of a small probability, and how surely.

use serde::{Deserialize, Serialize};

use super::silence::TINY;
use crate::stats::Interval;
use crate::stats::replicated::Mean;

/// Every bound is moved outwards by this share. Sums of positive terms lose far less to rounding.
const ROUNDING: f64 = 1e-9;
/// A certain bracket is called exact if it is at most this share wide.
const EXACT: f64 = 1e-6;
/// A probability below this counts as 0, because it may consist only of the allowances for underflow.
const NIL: f64 = 1e20 * TINY;

/// What stands behind the bounds of a small probability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Guarantee {
    /// The bounds are certain, and agree to six digits.
    Exact,
    /// The bounds are certain.
    Certain,
    /// The bounds hold at the stated confidence, on any network and at any effort.
    Confidence,
    /// The bounds have no guarantee. They were stored by an earlier release, whose interval could be far too low.
    #[default]
    None,
}

/// Which methods a probability comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Exact,
    #[default]
    Splitting,
    Both,
}

/// An estimate of a small probability, with its bounds. It is stored in result files and pickles, so a field that an
/// earlier release did not write takes its default.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Probability {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
    /// Whether the estimate is worth printing.
    pub resolved: bool,
    #[serde(default)]
    pub standard_error: Option<f64>,
    #[serde(default)]
    pub method: Source,
    #[serde(default)]
    pub guarantee: Guarantee,
}

/// Bounds on a probability that are certain, apart from rounding errors.
#[derive(Clone, Copy, Debug)]
pub struct Bracket {
    pub low: f64,
    pub high: f64,
}

/// An estimate, and bounds that hold at a confidence.
#[derive(Clone, Copy, Debug)]
pub struct Sampled {
    pub mean: Mean,
    pub low: f64,
    pub high: f64,
}

impl Bracket {
    pub const UNKNOWN: Self = Self { low: 0.0, high: 1.0 };

    /// Tightens the bracket with another pair of certain bounds. A sum that came to 0 may have underflowed, so `high`
    /// is taken as at least `TINY`: only a ceiling can prove a 0.
    pub fn narrow(&mut self, low: f64, high: f64) {
        self.high = self.high.min(high.max(TINY));
        self.low = self.low.max(low).min(self.high);
    }

    /// Whether the bracket is so narrow, or so close to 0, that more work would tell nothing new.
    pub fn is_closed(self) -> bool {
        self.high - self.low <= EXACT / 2.0 * self.low || self.high <= NIL
    }
}

impl Probability {
    pub fn new(certain: Bracket, sampled: Option<Sampled>, method: Source) -> Self {
        let (least, most) = widened(certain.low, certain.high);
        let is_exact = most - least <= EXACT * least;
        let guarantee = if is_exact { Guarantee::Exact } else { Guarantee::Certain };
        let alone = Self {
            estimate: certain.low,
            low: least,
            high: most,
            resolved: most <= 2.0 * least,
            standard_error: None,
            method,
            guarantee,
        };
        let Some(Sampled { mean, low, high }) = sampled else { return alone };
        let (low, high) = widened(low, high);
        let high = high.clamp(least, most);
        let low = low.clamp(least, high);
        let is_better = mean.is_resolved() || !alone.resolved;
        Self {
            estimate: if is_better { mean.value } else { alone.estimate }.clamp(low, high),
            low,
            high,
            resolved: mean.is_resolved() || alone.resolved,
            standard_error: mean.standard_error.filter(|_| is_better && mean.value > 0.0),
            method,
            guarantee: if low > least || high < most { Guarantee::Confidence } else { guarantee },
        }
    }

    pub fn interval(self) -> Interval {
        Interval { estimate: self.estimate, low: self.low, high: self.high }
    }

    /// Whether the probability is 0, or too small for a double to tell from 0.
    pub fn is_nil(self) -> bool {
        self.high <= NIL
    }

    pub fn is_guaranteed(self) -> bool {
        self.guarantee != Guarantee::None
    }
}

fn widened(low: f64, high: f64) -> (f64, f64) {
    (low * (1.0 - ROUNDING), (high * (1.0 + ROUNDING)).min(1.0))
}

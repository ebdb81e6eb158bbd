//! What a setting costs, and when one is as good as another.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::stats::Histogram;
use crate::text::values::number;
use crate::text::words::named;

/// A setting must be this much faster than one that costs no more, so that noise does not fill the front.
const GAIN: f64 = 1.01;
/// A cost must be lower by this factor to make up for a longer time. The peak energy is a small whole number, and needs no
/// such margin.
const SAVING: f64 = 1.03;

/// What [`Tune`](crate::Tune) trades against time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    /// The most transmissions by one station, at the quantile.
    #[default]
    Peak,
    /// The transmissions per station, averaged over stations and trials.
    Mean,
    /// The joules per station for transmitting and listening, averaged over stations and trials.
    Joules,
    /// The most rounds in which one station transmits or listens, at the quantile. Only programs have this cost.
    Awake,
    /// The packets of all stations together, averaged over the trials. Only programs have this cost.
    Packets,
}

impl Cost {
    pub(crate) const NAMES: [&str; 5] = ["peak", "mean", "joules", "awake", "packets"];

    /// Whether the cost is a quantile, and so a whole number. The other costs are means.
    pub(crate) fn is_whole(self, statistic: Statistic) -> bool {
        matches!(self, Self::Peak | Self::Awake) && statistic != Statistic::Mean
    }
}

/// What stands for a figure's whole histogram when settings are judged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Quantile(f64),
    Mean,
}

impl Statistic {
    pub fn of(self, histogram: &Histogram) -> Option<f64> {
        match self {
            Self::Quantile(q) => histogram.quantile(q).map(|value| value as f64),
            Self::Mean => histogram.mean(),
        }
    }
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim() == "mean" { Ok(Self::Mean) } else { number(text).map(Self::Quantile) }
    }
}

impl FromStr for Cost {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named(
            "cost",
            name,
            &[Self::Peak, Self::Mean, Self::Joules, Self::Awake, Self::Packets]
                .map(|cost| (Cost::NAMES[cost as usize], cost)),
        )
    }
}

/// The figures by which a setting is judged. With several cases, each figure is the highest over the cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Price {
    /// The chosen [`Cost`].
    pub cost: f64,
    pub time: f64,
    pub peak: f64,
}

impl Price {
    pub fn max(self, other: Self) -> Self {
        Self { cost: self.cost.max(other.cost), time: self.time.max(other.time), peak: self.peak.max(other.peak) }
    }

    pub fn outdoes(self, other: Self, cost: Cost, statistic: Statistic) -> bool {
        let is_exact = cost == Cost::Peak && statistic != Statistic::Mean;
        self.cost <= other.cost * if is_exact { 1.0 } else { SAVING } && self.time <= other.time
    }

    /// This price with its time raised by `GAIN`. A new setting must beat the confirmed ones even with that handicap.
    pub fn handicapped(self) -> Self {
        Self { time: GAIN * self.time, ..self }
    }

    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.cost.total_cmp(&other.cost).then(self.time.total_cmp(&other.time))
    }
}

/// The most that each figure of a [`Price`] may be.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub cost: Option<f64>,
    pub time: Option<u64>,
    pub peak: Option<u64>,
}

impl Limits {
    /// The largest ratio of a figure of `price` to its limit. A ratio above 1 means that a limit is broken.
    pub fn share_taken(self, price: Price) -> f64 {
        let whole = |most: Option<u64>| most.map(|most| most as f64);
        let pairs = [(self.cost, price.cost), (whole(self.time), price.time), (whole(self.peak), price.peak)];
        pairs.into_iter().filter_map(|(most, value)| Some(value / most?)).fold(0.0, f64::max)
    }
}

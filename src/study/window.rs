//! One window on its own: the exact chance of no single, and the task that measures it.

use std::fmt;
use std::str::FromStr;

use super::Task;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Network;
use crate::stats::no_single;

/// What a station that takes part does in a window; `docs/model.md` defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WindowLaw {
    /// The station transmits in one round, chosen uniformly.
    Bins,
    /// Decay.
    Decay,
    /// Green-Decay.
    Green,
}

impl WindowLaw {
    pub(crate) const NAMES: [(&str, Self); 3] = [("bins", Self::Bins), ("decay", Self::Decay), ("green", Self::Green)];
}

impl FromStr for WindowLaw {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("law", name, &Self::NAMES)
    }
}

impl fmt::Display for WindowLaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

/// Some stations that all follow one law for k rounds, around one listener.
///
/// ```
/// use radiocast::{Window, WindowLaw};
///
/// let window = Window::new(WindowLaw::Green, 3, 60)?;
/// assert!((window.no_single() - 1.0 / 7.0).abs() < 1e-12);
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub(crate) law: WindowLaw,
    pub(crate) stations: u64,
    pub(crate) k: u64,
    ln_no_single: f64,
}

impl Window {
    /// Works out the probability, for 1 to 1,000,000 stations.
    pub fn new(law: WindowLaw, stations: u64, k: u64) -> Result<Self> {
        if stations == 0 || k == 0 {
            refuse!("a window needs at least 1 station and 1 round");
        }
        limits::at_most(1_000_000, stations as f64, "stations in a window")?;
        limits::at_most(limits::K, k as f64, "rounds in a window (k)")?;
        let ln_no_single = match law {
            WindowLaw::Bins => no_single::bins(stations, k),
            WindowLaw::Decay => no_single::decay(stations, k),
            WindowLaw::Green => no_single::green(stations, k),
        };
        Ok(Self { law, stations, k, ln_no_single })
    }

    /// The probability that no round has exactly one transmission, to nine digits. Below 1e-308 it underflows.
    pub fn no_single(&self) -> f64 {
        libm::exp(self.ln_no_single)
    }

    /// The base-10 logarithm of the probability that no round has exactly one transmission. It does not underflow.
    pub fn log10_no_single(&self) -> f64 {
        self.ln_no_single / std::f64::consts::LN_10
    }

    /// A task that fails exactly if this window has no single.
    pub fn task(&self) -> Result<Task> {
        let protocol = if self.law == WindowLaw::Bins { "bb:phi=1,".to_owned() } else { format!("{}:", self.law) };
        let network = Network::load(format!("funnel:n={}", self.stations + 2))?;
        Task::new(network, &format!("{protocol}k={},repeats=1", self.k).parse()?)
    }
}

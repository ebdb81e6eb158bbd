//! What the protocols' formulas share: what they know of the network, and the common parameters.

use crate::error::{Result, refuse};
use crate::limits;
use crate::network::Network;
use crate::text::arithmetic::{ceil, ceil_log, log};
use crate::text::spec::{Spec, plain_number};

/// What a protocol is compiled for.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub stations: u64,
    /// The network, or `None` if only its size is known.
    pub network: Option<&'a Network>,
    /// The formulas' `D` and `delta`: the sources' eccentricity, and the largest degree.
    pub extent: Option<[u64; 2]>,
}

impl<'a> Surroundings<'a> {
    pub fn of(network: &'a Network, eccentricity: u64) -> Self {
        let degrees = (0..network.stations() as u32).map(|station| network.graph().neighbours(station).len() as u64);
        let extent = Some([eccentricity, degrees.max().unwrap_or(0)]);
        Self { stations: network.stations(), network: Some(network), extent }
    }

    /// A station's degree, if the network is known. A link that only interferes does not count.
    pub fn degree(self, station: u32) -> Option<u64> {
        let graph = self.network?.graph();
        let is_linked = |&&other: &&u32| graph.carries(other, station) || graph.carries(station, other);
        Some(graph.neighbours(station).iter().filter(is_linked).count() as u64)
    }
}

impl From<u64> for Surroundings<'_> {
    fn from(stations: u64) -> Self {
        Self { stations, network: None, extent: None }
    }
}

/// The range of the j in a probability 2^-j, for stations that are told D.
pub struct Exponents {
    pub eccentricity: u64,
    /// L = max(2, ⌈log(n/D)⌉): most layers have at most 2^L stations.
    pub usual: u32,
    /// ⌈log n⌉, and at least L.
    pub highest: u32,
}

/// The number 1 halved `times` times, which is 2^-times.
pub fn halved(times: u32) -> f64 {
    libm::exp2(-f64::from(times))
}

/// The parameters that every protocol takes.
pub struct Common<'a> {
    pub surroundings: Surroundings<'a>,
    pub spec: Spec,
    /// The size that stations are told. The formulas divide by log n, so a lone station counts as two.
    pub n: u64,
}

impl<'a> Common<'a> {
    pub fn new(mut spec: Spec, surroundings: Surroundings<'a>) -> Result<Self> {
        if let Some([eccentricity, degree]) = surroundings.extent {
            spec = spec.knowing("D", eccentricity as f64).knowing("delta", degree as f64);
        }
        if let Some(told) = spec.text("delta").and_then(plain_number) {
            spec = spec.knowing("delta", told);
        }
        let told = spec.clone().knowing("n", surroundings.stations as f64).count("n", 1)?;
        let n = told.unwrap_or(surroundings.stations).max(2);
        Ok(Self { surroundings, spec: spec.knowing("n", n as f64), n })
    }

    pub fn eps(&self) -> Result<f64> {
        let given = self.spec.number("eps", "above 0 and below 1", |eps| 0.0 < eps && eps < 1.0)?;
        Ok(given.unwrap_or(1.0 / self.n as f64))
    }

    /// The paper's constant c, which is 24 unless the spec sets it.
    pub fn c(&self) -> Result<f64> {
        Ok(self.spec.positive("c")?.unwrap_or(24.0))
    }

    pub fn exponents(&self) -> Result<Exponents> {
        let Some(eccentricity) = self.spec.count("d", 1)?.or(self.surroundings.extent.map(|[found, _]| found.max(1)))
        else {
            refuse!("D is that of a network: give it as D=..., or pass ‹network› in place of ‹n›")
        };
        let usual = ceil(log(self.n as f64 / eccentricity as f64)).max(2.0) as u32;
        Ok(Exponents { eccentricity, usual, highest: ceil_log(self.n).max(usual) })
    }

    pub fn mean_degree(&self) -> Result<f64> {
        let of_network = self.surroundings.network.map(|network| {
            let degrees = (0..network.stations() as u32).filter_map(|station| self.surroundings.degree(station));
            degrees.sum::<u64>() as f64 / network.stations() as f64
        });
        let Some(degree) = self.spec.positive("mean_degree")?.or(of_network) else {
            refuse!(
                "the mean degree is that of a network: give it as mean_degree=..., or pass ‹network› in place of ‹n›"
            )
        };
        Ok(degree)
    }

    pub fn k_or(&self, formula: f64) -> Result<u32> {
        self.overridden("k", formula, limits::K, "rounds in a window (k)")
    }

    pub fn repeats_or(&self, formula: f64) -> Result<u32> {
        self.overridden("repeats", formula, limits::REPEATS, "repeats")
    }

    fn overridden(&self, key: &str, formula: f64, limit: u64, what: &str) -> Result<u32> {
        let value = self.spec.count(key, 1)?.map_or(formula, |given| given as f64);
        limits::at_most(limit, value, what)?;
        Ok(value as u32)
    }
}

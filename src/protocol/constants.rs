//! What the protocols' formulas share: the common parameters, and arithmetic that keeps whole numbers whole.

use crate::error::Result;
use crate::limits;
use crate::text::spec::Spec;

/// The parameters that every protocol takes.
pub struct Common<'a> {
    pub spec: &'a Spec,
    /// The size that stations are told. The formulas divide by log n, so a lone station counts as two.
    pub n: u64,
}

impl<'a> Common<'a> {
    pub fn new(spec: &'a Spec, stations: u64) -> Result<Self> {
        Ok(Self { spec, n: spec.count("n", 1)?.unwrap_or(stations).max(2) })
    }

    pub fn eps(&self) -> Result<f64> {
        let given = self.spec.number("eps", "above 0 and below 1", |eps| 0.0 < eps && eps < 1.0)?;
        Ok(given.unwrap_or(1.0 / self.n as f64))
    }

    /// The paper's constant.
    pub fn c(&self) -> Result<f64> {
        Ok(self.spec.positive("c")?.unwrap_or(24.0))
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

/// Base 2, and the same on every platform.
pub fn log(x: f64) -> f64 {
    libm::log2(x)
}

/// ⌈log x⌉, in integers.
pub fn ceil_log(x: u64) -> u32 {
    u64::BITS - x.saturating_sub(1).leading_zeros()
}

/// The whole number that `x` is but for rounding errors, if there is one; otherwise `x`.
pub fn snap(x: f64) -> f64 {
    const ROUNDING: f64 = 32.0 * f64::EPSILON;
    if (x - x.round()).abs() <= ROUNDING * x.abs() { x.round() } else { x }
}

/// ⌈x⌉ for a computed `x`: 100000^(1/5) comes out as 10.000000000000002, and its ceiling is 10.
pub fn ceil(x: f64) -> f64 {
    snap(x).ceil()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_of_powers_and_of_their_neighbours_have_the_right_ceiling() {
        for phi in 1..=12 {
            for root in (2u64..2000).take_while(|root| root.checked_pow(phi).is_some_and(|n| n < 1 << 40)) {
                let ceiling = |n: u64| ceil(libm::pow(n as f64, 1.0 / f64::from(phi))) as u64;
                assert_eq!(ceiling(root.pow(phi)), root);
                assert_eq!(ceiling(root.pow(phi) + 1), root + 1);
            }
        }
    }
}

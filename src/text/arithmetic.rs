//! Arithmetic that is the same on every platform, and keeps whole numbers whole.

/// The logarithm of `x` to base 2. It comes from `libm`, so that every platform gives the same bits.
pub fn log(x: f64) -> f64 {
    libm::log2(x)
}

/// ⌈log x⌉, in integers.
pub fn ceil_log(x: u64) -> u32 {
    u64::BITS - x.saturating_sub(1).leading_zeros()
}

/// Rounds `x` to a whole number if only rounding errors keep it from being one. Any other `x` is left as it is.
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

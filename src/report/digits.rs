//! Numbers with the digits that they deserve.

use crate::stats::Interval;
use crate::text::words::grouped;

/// A probability to `digits` significant digits.
pub fn significant(p: f64, digits: usize) -> String {
    match p {
        0.0 | 1.0 => p.to_string(),
        ..0.01 => format!("{p:.*e}", digits - 1),
        _ => format!("{p:.*}", if p < 0.1 { digits + 1 } else { digits }),
    }
}

/// A probability to three significant digits.
pub fn probability(p: f64) -> String {
    significant(p, 3)
}

/// The estimate and the bounds, with enough digits to tell them apart. The bounds are rounded outwards.
pub fn interval(interval: Interval) -> [String; 3] {
    let Interval { estimate, low, high } = interval;
    let digits = ((high / (high - low)).log10().ceil() as usize + 1).clamp(3, 15);
    let outwards = |bound: f64, round: fn(f64) -> f64| {
        let unit = 10f64.powf(bound.log10().floor() + 1.0 - digits as f64);
        if bound == 0.0 || bound == 1.0 { bound } else { round(bound / unit) * unit }
    };
    [estimate, outwards(low, f64::floor), outwards(high, f64::ceil)].map(|p| significant(p, digits))
}

/// An interval for a table: `1.2e-3 (9.1e-4 to 1.6e-3)`, or a bound alone where nothing else was seen.
pub fn range(of: Interval) -> String {
    // Without a trial there is no estimate.
    if of.estimate.is_nan() {
        return "-".to_owned();
    }
    let [estimate, low, high] = interval(of);
    match of.estimate {
        0.0 => format!("< {high}"),
        1.0 => format!("> {low}"),
        _ => format!("{estimate} ({low} to {high})"),
    }
}

/// Prints an interval as a table shows it: `1.2e-3 (9.1e-4 to 1.6e-3)`, with the bounds rounded outwards.
impl std::fmt::Display for Interval {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&range(*self))
    }
}

/// A number above 0 to three significant digits.
pub fn three_digits(value: f64) -> String {
    if (0.01..1e6).contains(&value) {
        fixed(value, (2.0 - value.log10().floor()).max(0.0) as usize)
    } else {
        format!("{value:.2e}")
    }
}

/// An interval with as many decimals as its width deserves: `1.0971 (1.0961 to 1.0982)`. The bounds are rounded outwards.
pub fn narrow_range(Interval { estimate, low, high }: Interval) -> String {
    let decimals = (1.0 - (high - low).log10().floor()).clamp(0.0, 6.0);
    let unit = 10f64.powf(-decimals);
    let [estimate, low, high] = [estimate, (low / unit).floor() * unit, (high / unit).ceil() * unit]
        .map(|value| fixed(value, decimals as usize));
    format!("{estimate} ({low} to {high})")
}

/// `p99.9` for 0.999.
pub fn percentile(q: f64) -> String {
    format!("p{}", percent(q).trim_end_matches('%'))
}

/// `99.9%` for 0.999.
pub fn percent(share: f64) -> String {
    format!("{}%", format!("{:.8}", 100.0 * share).trim_end_matches('0').trim_end_matches('.'))
}

/// 1, 2, 5, 10, 20, ...
pub fn round_numbers() -> impl Iterator<Item = u64> {
    (0..19).flat_map(|zeros| [1, 2, 5].map(|digit| digit * 10u64.pow(zeros)))
}

/// A share, with the decimals that it takes to tell it from 100%.
pub fn rounded_percent(share: f64) -> String {
    let decimals = (-libm::log10(100.0 * (1.0 - share)).floor() + 1.0).clamp(1.0, 10.0) as usize;
    let number = format!("{:.decimals$}", 100.0 * share);
    format!("{}%", number.trim_end_matches('0').trim_end_matches('.'))
}

/// A number with a fixed number of decimals and grouped thousands, such as `1,234.56`.
pub fn fixed(value: f64, decimals: usize) -> String {
    let plain = format!("{value:.decimals$}");
    let whole = plain.split('.').next().unwrap_or_default();
    whole.parse().map_or_else(|_| plain.clone(), |number| grouped(number) + &plain[whole.len()..])
}

/// Seconds, joules or the like, to four significant digits.
pub fn measure(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        1e-3..1e12 => fixed(value, (3.0 - value.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    }
}

/// A mean to the second significant digit of its standard error: `141,005.4 ± 1.2`.
pub fn mean(mean: f64, standard_error: Option<f64>) -> String {
    match standard_error {
        Some(error) if error > 0.0 => {
            let decimals = (1.0 - error.log10().floor()).clamp(0.0, 12.0) as usize;
            format!("{} ± {}", fixed(mean, decimals), fixed(error, decimals))
        }
        _ => fixed(mean, 0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_are_rounded_outwards_and_stay_apart() {
        let shown = |estimate, low, high| interval(Interval { estimate, low, high });
        assert_eq!(shown(0.0, 0.0, 3.6812e-6), ["0", "0", "3.69e-6"]);
        assert_eq!(shown(0.5, 0.4990195, 0.5009805), ["0.5000", "0.4990", "0.5010"]);
        assert_eq!(shown(1.0, 0.99999631, 1.0), ["1", "0.9999963", "1"]);
    }

    #[test]
    fn a_mean_has_the_digits_of_its_error() {
        assert_eq!(mean(141005.4321, Some(1.234)), "141,005.4 ± 1.2");
        assert_eq!(mean(5.0, Some(0.0)), "5");
    }
}

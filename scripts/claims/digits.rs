//! Numbers for the page.

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

/// `1,234.56`.
pub fn fixed(value: f64, decimals: usize) -> String {
    let plain = format!("{value:.decimals$}");
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    whole.parse().map_or_else(|_| plain.clone(), |whole| grouped(whole) + fraction)
}

/// To three significant digits.
pub fn probability(p: f64) -> String {
    match p {
        0.0 | 1.0 => p.to_string(),
        ..0.01 => format!("{p:.2e}"),
        ..0.1 => format!("{p:.4}"),
        _ => format!("{p:.3}"),
    }
}

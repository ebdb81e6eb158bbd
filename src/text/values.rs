//! Reads the values of settings.

pub use super::spec::parse_count as count;
use super::words::quoted;
use crate::error::{Error, Result, refuse};

pub fn positive(text: &str) -> Result<u64> {
    match count(text)? {
        0 => refuse!("it must be at least 1"),
        count => Ok(count),
    }
}

/// Reads a number of trials. The limit is checked here, so that too many trials are refused before a network is built.
pub fn trial_count(text: &str) -> Result<u64> {
    let trials = positive(text)?;
    crate::limits::trials(trials).map(|()| trials)
}

pub fn number(text: &str) -> Result<f64> {
    text.replace('_', "").parse().map_err(|_| Error::input(format!("it must be a number, not {}", quoted(text))))
}

/// Reads a share above 0 and at most 1, written like `0.95` or `95%`.
pub fn share(text: &str) -> Result<f64> {
    let share = text.strip_suffix('%').map_or_else(|| number(text), |percent| Ok(number(percent)? / 100.0))?;
    if !(share > 0.0 && share <= 1.0) {
        refuse!("it must be a share above 0 and at most 1, such as 0.95, not {}", quoted(text));
    }
    Ok(share)
}

pub fn verbatim(text: &str) -> Result<&str> {
    Ok(text)
}

pub fn yes_or_no(text: &str) -> Result<bool> {
    match text {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => refuse!("it must be yes or no, or true or false, not {}", quoted(text)),
    }
}

/// Reads a choice between two words, and returns whether `text` is the second. Any other word is refused.
pub fn is_second(text: &str, [first, second]: [&str; 2]) -> Result<bool> {
    if text != first && text != second {
        refuse!("it must be {first} or {second}, not {}", quoted(text));
    }
    Ok(text == second)
}

/// Reads a size such as `500MB` or `2GB` as a number of bytes. The prefixes are powers of 1,000.
pub fn size(text: &str) -> Result<u64> {
    let upper = text.trim().to_uppercase();
    let digits = upper.strip_suffix('B').unwrap_or(&upper);
    let scaled = [('K', 1e3), ('M', 1e6), ('G', 1e9), ('T', 1e12)]
        .into_iter()
        .find_map(|(prefix, unit)| Some((digits.strip_suffix(prefix)?, unit)));
    let (number, unit) = scaled.unwrap_or((digits, 1.0));
    let size = number.trim().parse::<f64>().ok().filter(|size| size.is_finite() && *size > 0.0);
    size.map(|size| (size * unit) as u64).ok_or_else(|| Error::input("write a size like 500MB or 2GB"))
}

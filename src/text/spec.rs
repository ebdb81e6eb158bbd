//! Specs, `name` or `name:key=value,key=value`, and the numbers in them.

use std::fmt;

use super::arithmetic::ceil;
use super::formula::Formula;
use crate::error::{Error, Result, refuse};
use crate::text::words::{grouped, quoted, unknown};

/// Reads a count written as `1000000`, `1_000_000`, `1e6` or `2.5e3`, exactly.
///
/// ```
/// assert_eq!(radiocast::parse_count("2.5e3"), Ok(2500));
/// assert!(radiocast::parse_count("2.5").is_err());
/// ```
pub fn parse_count(text: &str) -> Result<u64> {
    let plain = text.trim().replace('_', "").to_ascii_lowercase();
    let malformed = || Error::input(format!("{} is not a count: write it like 1000, 1_000 or 1e3", quoted(text)));
    let (mantissa, exponent) = plain.split_once('e').unwrap_or((&plain, "0"));
    let exponent: i32 = exponent.parse().map_err(|_| malformed())?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(malformed());
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    let zeros = i64::from(exponent) + (digits.len() - significant.len()) as i64 - fraction.len() as i64;
    let Ok(zeros) = u32::try_from(zeros) else { refuse!("{} is not a whole number", quoted(text)) };
    let count = significant.parse::<u64>().ok().and_then(|count| count.checked_mul(10u64.checked_pow(zeros)?));
    count.ok_or_else(|| Error::limit(format!("{} is too large", quoted(text))))
}

/// Whether a protocol's name is the path of a station program.
pub fn names_program(name: &str) -> bool {
    name.trim_end().to_ascii_lowercase().ends_with(".py")
}

/// Whether a protocol's name is the path of a schedule's file or of a station program.
pub fn names_file(name: &str) -> bool {
    name.trim_end().to_ascii_lowercase().ends_with(".toml") || names_program(name)
}

/// Splits a list into its items. Commas inside parentheses do not separate items.
pub fn listed(list: &str) -> impl Iterator<Item = &str> {
    split_outside_brackets(list, ',').map(str::trim).filter(|item| !item.is_empty())
}

pub fn split_outside_brackets(list: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == separator && depth <= 0
    })
}

/// A spec's name and parameters, the same in whatever order they were given.
pub fn sorted(spec: &str) -> String {
    let mut words: Vec<&str> = spec.split(':').flat_map(listed).collect();
    words[1..].sort_unstable();
    words.join(",")
}

/// The value of the text if it is a plain number, and `None` for a formula or anything else.
pub fn plain_number(text: &str) -> Option<f64> {
    text.replace('_', "").parse().ok()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub name: String,
    pub parameters: Vec<(String, String)>,
    /// The names that a formula in a parameter may use, with their values.
    known: Vec<(&'static str, f64)>,
}

impl Spec {
    pub fn new(name: impl Into<String>, parameters: Vec<(String, String)>) -> Self {
        Self { name: name.into(), parameters, known: Vec::new() }
    }

    pub fn parse(text: &str) -> Result<Self> {
        // The path of a protocol file keeps its case, and may have colons of its own.
        let after_path = text.rmatch_indices(':').map(|(at, _)| at).find(|&at| names_file(&text[..at]));
        let (name, list) = match (names_file(text), after_path) {
            (true, _) => (text.trim().to_owned(), ""),
            (_, Some(at)) => (text[..at].trim().to_owned(), &text[at + 1..]),
            _ => text
                .split_once(':')
                .map_or((text.trim().to_lowercase(), ""), |(name, list)| (name.trim().to_lowercase(), list)),
        };
        let mut spec = Self::new(name, Vec::new());
        for item in listed(list) {
            let Some((key, value)) = item.split_once('=') else {
                refuse!("{} should be key=value, as in name:key=value,key=value", quoted(item))
            };
            let key = key.trim().to_lowercase();
            if spec.text(&key).is_some() {
                refuse!("{key} is given twice");
            }
            spec.parameters.push((key, value.trim().to_owned()));
        }
        Ok(spec)
    }

    /// Lets the formulas in the spec's parameters use `name` for `value`.
    pub fn knowing(mut self, name: &'static str, value: f64) -> Self {
        self.known.push((name, value));
        self
    }

    /// Refuses any parameter that is not among `known`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        match self.parameters.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, _)) => Err(Error::input(unknown("parameter", key, known))),
            None => Ok(()),
        }
    }

    /// Sets a parameter, which keeps its place if it has one.
    pub fn with(mut self, key: &str, value: impl ToString) -> Self {
        match self.parameters.iter_mut().find(|(name, _)| name == key) {
            Some((_, old)) => *old = value.to_string(),
            None => self.parameters.push((key.to_owned(), value.to_string())),
        }
        self
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// The value of text that is meant as a formula: it has an operator or a bracket, or is a known name.
    fn formula(&self, key: &str, text: &str) -> Result<Option<f64>> {
        let (names, values): (Vec<&str>, Vec<f64>) = self.known.iter().copied().unzip();
        if plain_number(text).is_some() || !(text.contains(['+', '-', '*', '/', '^', '(']) || names.contains(&text)) {
            return Ok(None);
        }
        Ok(Some(Formula::new(key, text).parse(&names)?.value(&values)))
    }

    /// Reads a parameter as a whole number of at least `least`. A formula's value is rounded up.
    pub fn count(&self, key: &str, least: u64) -> Result<Option<u64>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let count = match self.formula(key, text)?.map(ceil) {
            Some(count @ 0.0..9e15) => count as u64,
            Some(other) => refuse!("{key} must be a count, and {text} is {other}"),
            None => parse_count(text).map_err(|error| error.at(key))?,
        };
        if count < least {
            refuse!("{key} must be at least {}, not {count}", grouped(least));
        }
        Ok(Some(count))
    }

    /// Reads a parameter as a finite number that passes `test`. `range` describes that test in error messages.
    pub fn number(&self, key: &str, range: &str, test: impl Fn(f64) -> bool) -> Result<Option<f64>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        match (plain_number(text), self.formula(key, text)?) {
            (Some(number), _) | (_, Some(number)) if number.is_finite() && test(number) => Ok(Some(number)),
            (Some(_), _) => refuse!("{key} must be {range}, not {text}"),
            (_, Some(number)) => refuse!("{key} must be {range}, and {text} is {number}"),
            _ => refuse!("{key}: {} is not a number", quoted(text)),
        }
    }

    pub fn positive(&self, key: &str) -> Result<Option<f64>> {
        self.number(key, "above 0", |number| number > 0.0)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        for (index, (key, value)) in self.parameters.iter().enumerate() {
            write!(f, "{}{key}={value}", if index == 0 { ':' } else { ',' })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact_in_every_spelling() {
        for text in ["1000000", "1_000_000", "1e6", "1E+6", "0.1e7", "1000000.0", "10000000e-1"] {
            assert_eq!(parse_count(text), Ok(1_000_000), "{text}");
        }
        assert_eq!(parse_count("18446744073709551615"), Ok(u64::MAX));
        assert_eq!(parse_count("9.007199254740993e15"), Ok(9_007_199_254_740_993));
        assert_eq!(parse_count("0e99"), Ok(0));
    }

    #[test]
    fn other_text_is_no_count() {
        for text in ["", "-1", "1.5", "1e-3", "1e20", "1e", "e3", "nan", "inf", "1,000", "1e99999999999", "."] {
            assert!(parse_count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_value_may_be_a_formula() {
        let spec = Spec::parse("x:a=max(2, log(n)),b=n/3,c=n,d=m+1,e=2.5").unwrap().knowing("n", 1024.0);
        assert_eq!(["a", "b", "c"].map(|key| spec.count(key, 0)), [10, 342, 1024].map(|count| Ok(Some(count))));
        assert_eq!(spec.positive("b"), Ok(Some(1024.0 / 3.0)));
        assert!(spec.count("d", 0).unwrap_err().to_string().contains("unknown name \"m\""));
        assert!(spec.count("e", 0).is_err());
    }

    #[test]
    fn a_spec_prints_as_it_parses() {
        assert_eq!(Spec::parse(" BB: Phi = 2 , k=7,").unwrap().to_string(), "bb:phi=2,k=7");
        assert!(Spec::parse("bb:k=1,k=2").unwrap_err().to_string().contains("twice"));
        assert_eq!(Spec::parse("C:/My.toml:K=2").unwrap().to_string(), "C:/My.toml:k=2");
        assert!(Spec::parse("bb:2").unwrap_err().to_string().contains("key=value"));
    }
}

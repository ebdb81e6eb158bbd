//! Numbers as people and spreadsheets write them: with a decimal point or comma, and with grouped thousands.

use unicode_normalization::UnicodeNormalization;

use super::labels;
use crate::error::{Result, refuse};
use crate::text::words::quoted;

/// The most bytes in a number that has to be cleaned of marks, such as grouped thousands, before it is parsed.
const LONGEST: usize = 100;
/// What data frames and people put where a number is missing.
const MISSING: [&str; 12] = ["nan", "na", "n/a", "<na>", "null", "none", "inf", "-inf", "+inf", "infinity", "∞", "-"];

pub fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell looks like a measurement rather than a station's number: it has a fraction, or is below 0.
pub fn is_measured(cell: &str) -> bool {
    either(cell).is_some_and(|value| value.fract() != 0.0 || value < 0.0)
}

/// The value of a cell, if it is a number. The decimal mark is a comma if `decimal_comma` is set, and else a point.
pub fn read(cell: &str, decimal_comma: bool) -> Option<f64> {
    if let Some(value) = labels::value(cell).filter(|_| !(decimal_comma && cell.contains('.'))) {
        return Some(value);
    }
    if cell.len() > LONGEST {
        return None;
    }
    let plain: String = cell.nfkc().map(|c| if c == '\u{2212}' { '-' } else { c }).collect();
    let (mark, other_mark) = if decimal_comma { (',', '.') } else { ('.', ',') };
    let (whole, fraction) = plain.split_once(mark).map_or((&plain[..], None), |(whole, rest)| (whole, Some(rest)));
    if fraction == Some("") || (decimal_comma && fraction.is_some() && whole.is_empty()) {
        return None;
    }
    let groups: Vec<&str> = whole.split([other_mark, ' ', '\'', '\u{2019}']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let first = first.trim_start_matches(['-', '+']);
        let well_grouped =
            (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.iter().all(|group| group.len() == 3);
        if !well_grouped {
            return None;
        }
    }
    labels::value(&fraction.map_or_else(|| groups.concat(), |fraction| format!("{}.{fraction}", groups.concat())))
}

pub fn is_number(cell: &str) -> bool {
    either(cell).is_some()
}

/// The value of a cell with whichever decimal mark fits, the point first. This is for callers to whom it only matters
/// whether the value is zero or whole.
pub fn either(cell: &str) -> Option<f64> {
    read(cell, false).or_else(|| read(cell, true))
}

/// The angle in a cell such as `48.1°`, `8.5 W` or `47°30'15"N`. `hemispheres` has the letters for plus and for minus.
pub fn degrees(cell: &str, hemispheres: [char; 2]) -> Option<f64> {
    let cell = cell.to_uppercase().replace(',', ".").replace('\u{2212}', "-");
    let without = |letter: char| cell.strip_prefix(letter).or(cell.strip_suffix(letter));
    let (sign, unsigned) = match (without(hemispheres[0]), without(hemispheres[1])) {
        (Some(rest), _) => (1.0, rest),
        (_, Some(rest)) => (-1.0, rest),
        _ => cell.strip_prefix('-').map_or((1.0, cell.as_str()), |rest| (-1.0, rest)),
    };
    let parts = unsigned.split(['°', 'º', '˚', '\'', '′', '’', '"', '″', '”', ' ']).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(|part| labels::value(part).filter(|&value| value >= 0.0)).collect::<Option<_>>()?;
    let (last, whole) = parts.split_last()?;
    let is_sexagesimal = whole.len() <= 2 && whole.iter().all(|part| part.fract() == 0.0);
    let angle = whole.iter().rev().fold(*last, |smaller, part| part + smaller / 60.0);
    (is_sexagesimal && parts[1..].iter().all(|&part| part < 60.0)).then_some(sign * angle)
}

/// The whole number that a label spells as `12`, `12.0`, `1.2e+01` or `1,200`.
pub fn whole(label: &str) -> Option<i64> {
    let is_whole = |value: &f64| value.fract() == 0.0 && value.abs() < 1e15;
    read(label, false).filter(is_whole).or_else(|| read(label, true).filter(is_whole)).map(|value| value as i64)
}

/// Whether `cells` have decimal commas. The first cell that can be read in only one way decides for all. If no cell
/// decides, a doubtful comma is decimal in a table with `semicolons`, and is refused in any other.
pub fn have_decimal_commas<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Result<bool> {
    let mut doubtful = None;
    for cell in cells.filter(|cell| cell.contains([',', '.'])) {
        match (read(cell, false), read(cell, true)) {
            (Some(_), None) => return Ok(false),
            (None, Some(_)) => return Ok(true),
            (Some(_), Some(_)) if cell.contains(',') => doubtful = doubtful.or(Some(cell)),
            _ => {}
        }
    }
    match doubtful {
        Some(cell) if !semicolons => {
            refuse!(
                "the comma in {} may mark decimals or thousands; pass ‹decimal=comma› or ‹decimal=point›",
                quoted(cell)
            )
        }
        _ => Ok(doubtful.is_some()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_convention() {
        for cell in ["-1234.5", "-1,234.5", "\u{2212}1 234.5", "-1'234.5", "-1.2345e3", "-１２３４.５"] {
            assert_eq!(read(cell, false), Some(-1234.5), "{cell}");
        }
        for cell in ["1234,5", "1.234,5", "1\u{a0}234,5", "1,2345E+03"] {
            assert_eq!(read(cell, true), Some(1234.5), "{cell}");
        }
        for cell in ["", "1,5", "12 34", "nan", "inf", "(3)", "3-", "1.2.3", "0,123"] {
            assert_eq!(read(cell, false), None, "{cell}");
        }
    }

    #[test]
    fn one_clear_cell_decides_the_mark() {
        assert_eq!(have_decimal_commas(["1,234", "2,5"].into_iter(), false), Ok(true));
        assert_eq!(have_decimal_commas(["1,234", "2.5"].into_iter(), true), Ok(false));
        assert_eq!(have_decimal_commas(["1.234"].into_iter(), true), Ok(false));
        assert!(have_decimal_commas(["1,234", "7"].into_iter(), false).is_err());
    }
}

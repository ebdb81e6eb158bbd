//! The range and the ticks of an axis.

use crate::report::digits::fixed;

/// A tick on an axis: its value, and its label. A minor tick has no label.
pub type Tick = (f64, Option<String>);

#[derive(Clone, Copy)]
pub struct Axis {
    pub log: bool,
    pub low: f64,
    pub high: f64,
    whole: bool,
}

impl Axis {
    /// An axis that holds all `values` with a margin. A logarithmic axis leaves out values that are not positive.
    pub fn around(values: impl Iterator<Item = f64>, log: bool, margin: f64) -> Self {
        let values: Vec<f64> = values.filter(|&value| value.is_finite() && (!log || value > 0.0)).collect();
        let extreme = |pick: fn(f64, f64) -> f64| values.iter().copied().reduce(pick).unwrap_or(1.0);
        let low = extreme(f64::min);
        let high = extreme(f64::max);
        let whole = values.iter().all(|value| value.fract() == 0.0);
        if log {
            let factor = if high > 1.01 * low { (high / low).powf(margin) } else { 2.0 };
            return Self { log, low: low / factor, high: high * factor, whole };
        }
        let pad = match high - low {
            0.0 if whole => (0.01 * high.abs()).max(1.0),
            0.0 => 0.1 * high.abs(),
            span => span * margin,
        };
        Self { log, low: if low == 0.0 && high > 0.0 { 0.0 } else { low - pad }, high: high + pad, whole }
    }

    /// Allows ticks between whole numbers, even if all the axis's values are whole.
    pub fn fractional(self) -> Self {
        Self { whole: false, ..self }
    }

    /// This axis in another unit, in which every value is `factor` times as large.
    pub fn scaled(self, factor: f64) -> Self {
        Self { low: self.low * factor, high: self.high * factor, whole: false, ..self }
    }

    /// Where a value lies along the axis, from 0 to 1. A value that is off the axis is put at the nearer end.
    pub fn share(self, value: f64) -> f64 {
        let place = |value: f64| if self.log { value.max(f64::MIN_POSITIVE).ln() } else { value };
        ((place(value) - place(self.low)) / (place(self.high) - place(self.low))).clamp(0.0, 1.0)
    }

    /// The ticks of the axis, of which at most about `most` have a label. A logarithmic axis also gets minor ticks.
    pub fn ticks(self, most: usize) -> Vec<Tick> {
        let decades = (self.high / self.low).log10();
        if !self.log || decades < 0.7 {
            return self.even_ticks(most);
        }
        let every = (decades / most as f64).ceil() as i32;
        let powers = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let tick = |(power, digit): (i32, u32)| {
            let value = f64::from(digit) * 10f64.powi(power);
            let labelled = if decades * 3.0 <= most as f64 {
                [1, 2, 5].contains(&digit)
            } else {
                digit == 1 && power % every == 0
            };
            let plain = self.low > 1e-3 && self.high < 2e6;
            let label = labelled.then(|| {
                if plain { fixed(value, (-power).max(0) as usize) } else { scientific(&digit.to_string(), power) }
            });
            (self.low <= value && value <= self.high && (digit == 1 || decades < 9.0)).then_some((value, label))
        };
        powers.flat_map(|power| (1..10).map(move |digit| (power, digit))).filter_map(tick).collect()
    }

    fn even_ticks(self, most: usize) -> Vec<Tick> {
        let least = ((self.high - self.low) / most as f64).max(if self.whole { 1.0 } else { f64::MIN_POSITIVE });
        let unit = 10f64.powf(least.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().map(|digit| digit * unit).find(|&step| step >= least).unwrap_or(10.0 * unit);
        let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
        let label = |value: f64| {
            if self.high >= 1e-3 || value == 0.0 {
                return fixed(value, decimals);
            }
            let power = self.high.log10().floor() as i32;
            scientific(&fixed(value / 10f64.powi(power), decimals.saturating_sub(-power as usize)), power)
        };
        let values = (0..=most).map(|index| ((self.low / step).ceil() + index as f64) * step + 0.0);
        values.take_while(|&value| value <= self.high).map(|value| (value, Some(label(value)))).collect()
    }
}

/// Writes a number like `2×10⁻⁴`, or like `10⁻⁴` if the mantissa is 1.
fn scientific(mantissa: &str, power: i32) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    let exponent: String = power.to_string().chars().map(raised).collect();
    match (mantissa, power) {
        (_, 0) => mantissa.to_owned(),
        ("1", _) => format!("10{exponent}"),
        _ => format!("{mantissa}×10{exponent}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64], log: bool) -> Vec<String> {
        Axis::around(values.iter().copied(), log, 0.04).ticks(7).into_iter().filter_map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_tell_close_values_apart() {
        assert_eq!(
            labels(&[493_001.0, 493_029.0], false),
            ["493,000", "493,005", "493,010", "493,015", "493,020", "493,025", "493,030"]
        );
        assert_eq!(labels(&[2e-5, 0.3], true), ["10⁻⁴", "10⁻³", "10⁻²", "10⁻¹"]);
        assert_eq!(labels(&[10.0, 100.0], true), ["10", "20", "50", "100"]);
        assert_eq!(labels(&[5.0], false), ["4", "5", "6"]);
    }
}

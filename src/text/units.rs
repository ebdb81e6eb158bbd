//! The length of a round and the power of a radio, which turn counts into seconds and joules.

use super::setting::{Setting, setting};
use super::words::quoted;
use crate::error::{Result, refuse};

#[derive(Clone, Copy, Debug, Default)]
pub struct Units {
    /// The length of a round, in seconds.
    pub round: Option<f64>,
    /// The power of the radio in watts: first while it transmits, then while it listens.
    pub power: Option<[f64; 2]>,
}

impl Units {
    /// These units, with this length of a round unless they have one.
    pub fn or_round(self, seconds: Option<f64>) -> Self {
        Self { round: self.round.or(seconds), ..self }
    }

    /// The joules of a transmission, and of a round of listening.
    pub fn joules(self) -> Option<[f64; 2]> {
        self.power.zip(self.round).map(|(power, round)| power.map(|watts| watts * round))
    }

    /// The joules spent on these numbers of transmissions and of rounds of listening. Returns `None` if either number,
    /// the length of a round or the power is unknown.
    pub fn battery(self, transmissions: Option<f64>, listening: Option<f64>) -> Option<f64> {
        let [to_transmit, to_listen] = self.joules()?;
        Some(transmissions? * to_transmit + listening? * to_listen)
    }
}

/// A builder that shows its figures in units.
pub trait HasUnits: Sized {
    fn units(&mut self) -> &mut Units;

    fn with_units(mut self, change: impl FnOnce(&mut Units)) -> Self {
        change(self.units());
        self
    }

    fn unit_settings() -> [Setting<Self>; 2] {
        [
            setting!("round" "TIME", seconds => |all: Self, round| all.with_units(|units| units.round = Some(round)),
                "The length of a round, such as 10ms, to give seconds too. The programs for mesh networks know their own"),
            setting!("power" "TX,RX", watts => |all: Self, power| all.with_units(|units| units.power = Some(power)),
                "The power while transmitting and while listening, such as 60mW,55mW, to give joules too"),
        ]
    }
}

/// Reads a quantity such as `10ms` as a number of `unit`s. A plain number is taken to be in that unit already.
fn quantity(text: &str, unit: char) -> Option<f64> {
    const PREFIXES: [(char, f64); 5] = [('m', 1e3), ('u', 1e6), ('µ', 1e6), ('μ', 1e6), ('n', 1e9)];
    let text = text.trim();
    let scaled = |rest| PREFIXES.iter().find_map(|&(prefix, parts)| Some((str::strip_suffix(rest, prefix)?, parts)));
    let (number, parts) = text
        .strip_suffix([unit, unit.to_ascii_lowercase()])
        .map_or((text, 1.0), |rest| scaled(rest).unwrap_or((rest, 1.0)));
    number.trim_end().parse::<f64>().ok().filter(|number| (0.0..1e15).contains(number)).map(|number| number / parts)
}

fn seconds(text: &str) -> Result<f64> {
    match quantity(text, 's') {
        Some(seconds) if seconds >= 1e-15 => Ok(seconds),
        _ => refuse!("write a time above 0 like 10ms, 320us or 1.5s, not {}", quoted(text)),
    }
}

fn watts(text: &str) -> Result<[f64; 2]> {
    match text.split_once(',').map(|(sending, listening)| [sending, listening].map(|part| quantity(part, 'W'))) {
        Some([Some(sending), Some(listening)]) => Ok([sending, listening]),
        _ => refuse!("write the powers of transmitting and of listening, like 60mW,55mW, not {}", quoted(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_scales_and_another_unit_is_refused() {
        assert_eq!(["10ms", "0.01", "10000 µs", "1e7ns", "0.01s"].map(seconds), [const { Ok(0.01) }; 5]);
        assert_eq!(watts("60mW, 0.055 W"), Ok([0.06, 0.055]));
        assert!(["10m", "10Ms", "-1s", "0", "10min", "nan"].map(seconds).iter().all(Result::is_err));
        assert!(["60mW", "17mA,19mA", "60MW,1W", "0dBm,0dBm"].map(watts).iter().all(Result::is_err));
    }
}

//! Figures in seconds and joules.

use serde_json::{Value, json};

use super::Report;
use super::digits::measure;
use crate::stats::Figure;
use crate::stats::Histogram;
use crate::study::Measurement;
use crate::text::units::Units;

/// One unit in which a figure can be given.
#[derive(Clone, Copy)]
pub struct Unit {
    pub name: &'static str,
    /// The amount of this unit that a count of 1 stands for, such as the seconds per round.
    pub factor: f64,
}

/// The units in which a figure can also be given, with joules before seconds.
pub fn of(figure: Figure, units: Units) -> impl Iterator<Item = Unit> {
    let definition = figure.definition();
    let joules = units.joules().zip(definition.radio);
    let joules = joules.map(|(joules, state)| Unit { name: "joules", factor: joules[state as usize] });
    let seconds = units.round.filter(|_| definition.counts_rounds).map(|factor| Unit { name: "seconds", factor });
    joules.into_iter().chain(seconds)
}

/// The mean, the median, p99, p99.9 and the maximum.
fn statistics(histogram: &Histogram, unit: Unit) -> [Option<f64>; 5] {
    let [median, p99, p999] = [0.5, 0.99, 0.999].map(|q| histogram.quantile(q).map(|value| value as f64));
    [histogram.mean(), median, p99, p999, histogram.max().map(|value| value as f64)]
        .map(|value| Some(value? * unit.factor))
}

/// The row that gives a figure in another unit. It goes below the figure's own row of a table.
pub fn row(histogram: &Histogram, unit: Unit) -> Vec<String> {
    let cells = statistics(histogram, unit).map(|value| value.map_or("-".into(), measure));
    [format!("  in {}", unit.name)].into_iter().chain(cells).collect()
}

pub fn object(measured: &Measurement, figure: Figure, histogram: &Histogram, unit: Unit) -> Value {
    let [mean, median, p99, p999, max] = statistics(histogram, unit);
    let standard_error = measured.standard_error(figure).map(|error| error * unit.factor);
    json!({"mean": mean, "standard_error": standard_error, "median": median, "p99": p99, "p999": p999, "max": max})
}

impl Report<'_> {
    /// A station's mean joules for transmitting, for listening, and for both.
    pub(super) fn joules(&self) -> Option<[Option<f64>; 3]> {
        let [to_transmit, to_listen] = self.units.joules()?;
        let transmissions = self.measurement.mean_energy();
        let listening = self.measurement.mean_listening();
        let both = self.units.battery(transmissions, listening);
        Some([transmissions.map(|count| count * to_transmit), listening.map(|count| count * to_listen), both])
    }
}

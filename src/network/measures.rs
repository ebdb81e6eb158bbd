//! The deliveries and strengths that a file or a program gives, and how its rows become arcs.

use super::labels::Labels;
use super::{Arc, Notes, Quality, numbers};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::words::{counted, quoted, shell_word};

/// A delivery and a strength. One that a row lacks is not a number.
pub type Values = [f64; 2];
pub const NO_VALUES: Values = [f64::NAN; 2];
pub const DELIVERY: usize = 0;
pub const STRENGTH: usize = 1;

/// What is asked for of the links.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wanted {
    pub directed: Option<bool>,
    /// The column or attribute of the delivery, and of the strength.
    pub names: [Option<String>; 2],
    /// Whether a delivery of 0 is a link that only interferes, and not a link that was looked for in vain.
    pub keeps_zeros: bool,
}

impl Wanted {
    pub fn has_values(&self) -> bool {
        self.names.iter().any(Option::is_some)
    }

    /// Without the `%` that may follow it.
    pub fn name(&self, side: usize) -> Option<&str> {
        self.names[side].as_deref().map(|name| name.trim().trim_end_matches('%'))
    }

    /// Enters an attribute, if it is one that is wanted.
    pub fn read_into(&self, values: &mut Values, key: &str, text: &str) -> Result<()> {
        for side in [DELIVERY, STRENGTH] {
            if self.name(side).is_some_and(|name| name.to_lowercase() == key.to_lowercase()) {
                values[side] = self.value(side, text)?;
            }
        }
        Ok(())
    }

    pub fn value(&self, side: usize, text: &str) -> Result<f64> {
        let text = text.trim();
        if text.is_empty() || numbers::is_missing(text) {
            return Ok(f64::NAN);
        }
        let units: &[&str] = if side == DELIVERY { &["%"] } else { &["dBm", "dB"] };
        let bare = units.iter().find_map(|unit| text.strip_suffix(unit));
        let Some(value) = numbers::either(bare.unwrap_or(text).trim_end()) else {
            refuse!("the {} {} is not a number", ["delivery", "strength"][side], quoted(text))
        };
        let is_percentage = bare.is_some() || self.names[side].as_ref().is_some_and(|name| name.contains('%'));
        let value = if side == DELIVERY && is_percentage { value / 100.0 } else { value };
        if side == DELIVERY && is_percentage && value > 1.0 {
            refuse!("the delivery {} is above 100%", quoted(text));
        }
        Ok(value)
    }
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub ends: [u32; 2],
    pub values: Values,
    /// 0 if it has none.
    pub line: usize,
}

#[derive(Default)]
pub struct Measures(Vec<Measure>);

impl Measures {
    pub fn add(&mut self, ends: [u32; 2], values: Values, line: usize) -> Result<()> {
        if self.0.len() == self.0.capacity() {
            limits::memory(4.0 * size_of_val(&self.0[..]) as f64, "this network")?;
        }
        self.0.push(Measure { ends, values, line });
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn renumber(&mut self, stations: &[u32]) {
        self.0.iter_mut().for_each(|measure| measure.ends = measure.ends.map(|end| stations[end as usize]));
    }

    /// Averages the rows of each link. Unless `directed`, its two directions are one link.
    pub fn into_arcs(
        mut self,
        wanted: &Wanted,
        directed: bool,
        labels: &Labels,
        notes: &mut Notes,
    ) -> Result<Vec<Arc>> {
        self.0.retain(|measure| measure.ends[0] != measure.ends[1]);
        for side in [DELIVERY, STRENGTH] {
            if let Some(name) = wanted.name(side).filter(|_| self.0.iter().all(|row| row.values[side].is_nan())) {
                refuse!("no link has a value under {}", quoted(name));
            }
        }
        self.skip_rows_without_a_value(wanted, notes);
        if let Some(name) = wanted.name(DELIVERY) {
            self.check_scale(name, labels, notes)?;
        }
        if !directed {
            self.0.iter_mut().for_each(|measure| measure.ends.sort_unstable());
        }
        // With the values in order too, a sum is the same in any order of the rows.
        self.0.sort_unstable_by_key(|measure| (measure.ends, measure.values.map(f64::to_bits)));
        let mut arcs: Vec<Arc> = self.0.chunk_by(|a, b| a.ends == b.ends).map(averaged).collect();
        let links = counted(arcs.len() as u64, "link");
        notes.extend(
            (arcs.len() < self.0.len())
                .then(|| format!("averaged {} into {links}", counted(self.0.len() as u64, "row"))),
        );
        let mut leave_out = |why: &str, is_unfit: &dyn Fn(Quality) -> bool| {
            let before = arcs.len();
            arcs.retain(|arc| !is_unfit(arc.quality));
            let count = counted((before - arcs.len()) as u64, "link");
            notes.extend((arcs.len() < before).then(|| format!("left out {count} {why}")));
        };
        leave_out("with a delivery of 0", &|quality| quality.delivery == 0.0 && !wanted.keeps_zeros);
        leave_out("without a strength", &|quality| quality.strength.is_nan() && wanted.names[STRENGTH].is_some());
        Ok(arcs)
    }

    /// A row of which nothing arrived has no strength, and still counts for the delivery.
    fn skip_rows_without_a_value(&mut self, wanted: &Wanted, notes: &mut Notes) {
        let Some(side) = wanted.names.iter().position(Option::is_some) else { return };
        let lacks = |measure: &Measure| measure.values[side].is_nan();
        let Some(first) = self.0.iter().find(|measure| lacks(measure)) else { return };
        let place = if first.line > 0 { format!(", from line {}", first.line) } else { String::new() };
        let rows = counted(self.0.iter().filter(|measure| lacks(measure)).count() as u64, "row");
        notes.push(format!("skipped {rows} without a {}{place}", ["delivery", "strength"][side]));
        self.0.retain(|measure| !lacks(measure));
    }

    /// Takes the deliveries for percentages if they can be nothing else, and refuses one that is no probability.
    fn check_scale(&mut self, name: &str, labels: &Labels, notes: &mut Notes) -> Result<()> {
        let above_zero = || self.0.iter().map(|measure| measure.values[DELIVERY]).filter(|&delivery| delivery > 0.0);
        let above_one = above_zero().filter(|&delivery| delivery > 1.0).count();
        let are_percentages = 2 * above_one > above_zero().count() && above_zero().all(|delivery| delivery >= 1.0);
        let scale = if are_percentages { 100.0 } else { 1.0 };
        if let Some(row) = self.0.iter().find(|measure| !(0.0..=scale).contains(&measure.values[DELIVERY])) {
            let [from, to] = row.ends.map(|end| quoted(&labels.get(end)));
            let delivery = row.values[DELIVERY];
            let advice = format!("; for percentages, pass --delivery {}", shell_word(&format!("{name}%")));
            let advice = if (0.0..=100.0).contains(&delivery) { &advice } else { "" };
            let error =
                Error::input(format!("the delivery {delivery} from {from} to {to} is outside 0 to {scale}{advice}"));
            return Err(if row.line > 0 { error.on_line(row.line) } else { error });
        }
        if are_percentages {
            notes.push("the deliveries are all above 1, so took them for percentages".to_owned());
        } else if above_zero().next().is_some() && above_zero().all(|delivery| delivery <= 0.02) {
            notes.push(
                "the deliveries are all about 0.01 or less: check their scale, on which 1 loses nothing".to_owned(),
            );
        }
        self.0.iter_mut().for_each(|measure| measure.values[DELIVERY] = measure.values[DELIVERY].abs() / scale);
        Ok(())
    }
}

fn averaged(rows: &[Measure]) -> Arc {
    let mean = |side: usize| {
        let values = || rows.iter().map(|row| row.values[side]).filter(|value| !value.is_nan());
        let count = values().count() as f64;
        values().next().map(|_| values().map(|value| value / count).sum::<f64>())
    };
    // Adding many ones, each divided first, can end just beside 1.
    let is_lossless = rows.iter().all(|row| row.values[DELIVERY] == 1.0);
    let delivery = mean(DELIVERY).filter(|_| !is_lossless).map_or(1.0, |delivery| delivery.min(1.0));
    let [from, to] = rows[0].ends;
    Arc { from, to, quality: Quality { delivery, strength: mean(STRENGTH).unwrap_or(f64::NAN) } }
}

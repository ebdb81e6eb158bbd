//! The deliveries and strengths that a file or a program gives, and how its rows become arcs.

use super::gauge::Gauges;
use super::labels::Labels;
use super::meaning::{Meaning, name_in_formulas};
use super::reading::{QualityColumn, Reading, Scale};
use super::wanted::{DELIVERY, QUALITIES, STRENGTH, Values, Wanted};
use super::{DirectedLink, Notes, Quality};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::words::{counted, quoted};

#[derive(Clone, Copy)]
pub struct Measure {
    pub ends: [u32; 2],
    pub values: Values,
    /// The line of the file that the row came from, or 0 if it has none.
    pub line: usize,
}

#[derive(Default)]
pub struct Measures {
    rows: Vec<Measure>,
    /// Where the delivery and the strength were read. Values from a program's memory have no source.
    sources: [Option<QualityColumn>; 2],
    has_delivery_formula: bool,
}

impl Measures {
    pub fn add(&mut self, ends: [u32; 2], values: Values, line: usize) -> Result<()> {
        if self.rows.len() == self.rows.capacity() {
            limits::memory(4.0 * size_of_val(&self.rows[..]) as f64, "this network")?;
        }
        self.rows.push(Measure { ends, values, line });
        Ok(())
    }

    pub fn read_by(&mut self, gauges: &Gauges) {
        self.sources = gauges.sources();
        self.has_delivery_formula = gauges.has_delivery_formula();
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn renumber(&mut self, stations: &[u32]) {
        self.rows.iter_mut().for_each(|measure| measure.ends = measure.ends.map(|end| stations[end as usize]));
    }

    /// Averages the rows of each link. Unless `directed`, its two directions are one link.
    pub fn into_arcs(
        mut self,
        wanted: &Wanted,
        directed: bool,
        labels: &Labels,
        notes: &mut Notes,
        reading: &mut Reading,
    ) -> Result<Vec<DirectedLink>> {
        self.rows.retain(|measure| measure.ends[0] != measure.ends[1]);
        for side in [DELIVERY, STRENGTH] {
            if let Some(name) = wanted.name(side).filter(|_| self.rows.iter().all(|row| row.values[side].is_nan())) {
                refuse!("no link has a value under {}", quoted(name));
            }
        }
        self.skip_rows_without_a_value(wanted, notes);
        if let Some(name) = wanted.name(DELIVERY).filter(|_| !self.has_delivery_formula) {
            let named = QualityColumn { column: name.to_owned(), scale: Scale::Share };
            let source = self.sources[DELIVERY].take().unwrap_or(named);
            self.sources[DELIVERY] = Some(self.make_deliveries(source, labels, notes)?);
        }
        [reading.delivery, reading.strength] = std::mem::take(&mut self.sources);
        if !directed {
            self.rows.iter_mut().for_each(|measure| measure.ends.sort_unstable());
        }
        // With the values in order too, a sum is the same in any order of the rows.
        self.rows.sort_unstable_by_key(|measure| (measure.ends, measure.values.map(f64::to_bits)));
        let mut arcs: Vec<DirectedLink> = self.rows.chunk_by(|a, b| a.ends == b.ends).map(averaged).collect();
        let links = counted(arcs.len() as u64, "link");
        notes.extend(
            (arcs.len() < self.rows.len())
                .then(|| format!("averaged {} into {links}", counted(self.rows.len() as u64, "row"))),
        );
        let mut leave_out = |why: &str, is_unfit: &dyn Fn(Quality) -> bool| {
            let before = arcs.len();
            arcs.retain(|arc| !is_unfit(arc.quality));
            let count = counted((before - arcs.len()) as u64, "link");
            notes.extend((arcs.len() < before).then(|| format!("left out {count} {why}")));
        };
        let is_silent = |quality: Quality| quality.delivery == 0.0 && !wanted.keeps_zeros;
        leave_out("with a delivery of 0 (‹interference=listed› keeps such links, which only disturb)", &is_silent);
        leave_out("without a strength", &|quality| quality.strength.is_nan() && wanted.names[STRENGTH].is_some());
        Ok(arcs)
    }

    /// Drops the rows without a delivery or, if only strengths are read, without a strength. A row in which no packet
    /// arrived has no strength, but must still count towards the delivery.
    fn skip_rows_without_a_value(&mut self, wanted: &Wanted, notes: &mut Notes) {
        let Some(side) = wanted.names.iter().position(Option::is_some) else { return };
        let lacks = |measure: &Measure| measure.values[side].is_nan();
        let Some(first) = self.rows.iter().find(|measure| lacks(measure)) else { return };
        let place = if first.line > 0 { format!(", from line {}", first.line) } else { String::new() };
        let rows = counted(self.rows.iter().filter(|measure| lacks(measure)).count() as u64, "row");
        notes.push(format!("skipped {rows} without a {}{place}", QUALITIES[side]));
        self.rows.retain(|measure| !lacks(measure));
    }

    /// Turns the values of a lone column into chances of arrival, and returns how they were read in the end.
    ///
    /// Values that can be nothing else are taken for percentages, and a loss is converted. The rest must be chances.
    fn make_deliveries(&mut self, source: QualityColumn, labels: &Labels, notes: &mut Notes) -> Result<QualityColumn> {
        let meaning = Meaning::of(&source.column);
        let advice = meaning.advice(&source.column);
        let are_percentages = advice.is_none() && self.can_only_be_percentages();
        let most = if are_percentages { 100.0 } else { 1.0 };
        if let Some(row) = self.rows.iter().find(|row| !(0.0..=most).contains(&row.values[DELIVERY])) {
            let [from, to] = row.ends.map(|end| quoted(&labels.get(end)));
            let value = row.values[DELIVERY];
            let for_percentages = format!("for percentages, pass ‹delivery={}%›", source.column);
            let advice = advice.or((2.0..=100.0).contains(&value).then_some(for_percentages));
            let advice = advice.map(|advice| format!("; {advice}")).unwrap_or_default();
            let error =
                Error::input(format!("the delivery {value} from {from} to {to} is outside 0 to {most}{advice}"));
            return Err(if row.line > 0 { error.on_line(row.line) } else { error });
        }
        if meaning == Meaning::Loss {
            self.rows.iter_mut().for_each(|row| row.values[DELIVERY] = 1.0 - row.values[DELIVERY]);
            let name = name_in_formulas(&source.column);
            let column = quoted(&source.column);
            notes.push(format!(
                "{column} is a loss, so the delivery is 1 minus it; a formula such as 1*{name} is taken as it is"
            ));
            let column = format!("1-{name}{}", if source.scale == Scale::Percent { "/100" } else { "" });
            return Ok(QualityColumn { column, scale: Scale::Share });
        }
        self.rows.iter_mut().for_each(|row| row.values[DELIVERY] = row.values[DELIVERY].abs() / most);
        if are_percentages {
            let overruling = "for another scale, give ‹delivery› a formula";
            notes.push(format!("the deliveries are all above 1, so took them for percentages; {overruling}"));
            return Ok(QualityColumn { scale: Scale::Percent, ..source });
        }
        if self.deliveries_above_zero().reduce(f64::max).is_some_and(|highest| highest <= 0.02) {
            notes.push("the deliveries are all about 0.01 or less: check their scale, on which 1 loses nothing".into());
        }
        Ok(source)
    }

    fn deliveries_above_zero(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.values[DELIVERY]).filter(|&delivery| delivery > 0.0)
    }

    fn can_only_be_percentages(&self) -> bool {
        let above_one = self.deliveries_above_zero().filter(|&delivery| delivery > 1.0).count();
        let has_no_fraction_of_one = self.deliveries_above_zero().all(|delivery| delivery >= 1.0);
        2 * above_one > self.deliveries_above_zero().count() && has_no_fraction_of_one
    }
}

fn averaged(rows: &[Measure]) -> DirectedLink {
    let mean = |side: usize| {
        let values = || rows.iter().map(|row| row.values[side]).filter(|value| !value.is_nan());
        let count = values().count() as f64;
        values().next().map(|_| values().map(|value| value / count).sum::<f64>())
    };
    // Adding many ones, each divided first, can end just beside 1.
    let is_lossless = rows.iter().all(|row| row.values[DELIVERY] == 1.0);
    let delivery = mean(DELIVERY).filter(|_| !is_lossless).map_or(1.0, |delivery| delivery.min(1.0));
    let [from, to] = rows[0].ends;
    DirectedLink { from, to, quality: Quality { delivery, strength: mean(STRENGTH).unwrap_or(f64::NAN) } }
}

//! Reads the delivery and the strength of a link from the cells of its row, by a column or by a formula over columns.

use super::meaning::{self, Meaning, name_in_formulas};
use super::numbers;
use super::reading::{QualityColumn, Scale};
use super::wanted::{DELIVERY, NO_VALUES, QUALITIES, STRENGTH, Values, Wanted};
use crate::error::{Error, Result, refuse};
use crate::text::formula::{Formula, Parsed};
use crate::text::words::{quoted, unknown};

/// Rounding may carry a formula such as `1 - a - b` this far outside 0 to 1.
const ROUNDING: f64 = 1e-12;

/// The columns of a table, or the attributes that the links of a file have.
pub struct Columns<'a> {
    pub names: Vec<&'a str>,
    /// Whether a column also goes by its number from 1, which a formula spells `c3`.
    pub are_numbered: bool,
    /// The first cells of a column.
    pub sample: &'a dyn Fn(usize) -> Vec<&'a str>,
}

impl Columns<'_> {
    fn position(&self, fits: impl Fn(&str) -> bool) -> Option<usize> {
        self.names.iter().position(|name| fits(name))
    }

    /// A nested value such as `properties.pdr` also goes by its last name, unless that is another column's too.
    fn find(&self, name: &str, number: Option<&str>) -> Option<usize> {
        let name = name.trim().to_lowercase();
        let by_number = || number.filter(|_| self.are_numbered)?.trim().parse::<usize>().ok()?.checked_sub(1);
        let nested = format!(".{name}");
        let is_nested = |known: &str| known.to_lowercase().ends_with(&nested);
        let is_only_nested = self.names.iter().filter(|known| is_nested(known)).count() == 1;
        self.position(|known| known.to_lowercase() == name)
            .or_else(by_number)
            .or_else(|| self.position(|known| name_in_formulas(known) == name))
            .or_else(|| self.position(is_nested).filter(|_| is_only_nested))
    }

    fn unknown(&self, name: &str) -> Error {
        let name_quoted = quoted(name);
        Error::input(match (&self.names[..], self.are_numbered) {
            ([], true) => format!(
                "no header has the column {name_quoted}; a column may also be given by its number from 1, \
                 which a formula spells like c3"
            ),
            ([], false) => format!("no link has a value under {name_quoted}"),
            (names, _) => unknown("column", name, &names[..names.len().min(30)]),
        })
    }

    fn are_positive(&self, column: usize) -> bool {
        (self.sample)(column).into_iter().all(|cell| !cell.trim_start().starts_with(['-', '−']))
    }

    /// The column with the number of packets sent, if `column` plainly counts some of those packets.
    fn packets_sent(&self, column: usize) -> Option<usize> {
        let counts: Vec<f64> = (self.sample)(column).into_iter().filter_map(numbers::either).collect();
        let sent = self.position(meaning::counts_packets_sent).filter(|&sent| sent != column);
        // A column of ones and zeros that is called `success` may be a share, whatever stands beside it.
        let may_be_shares = counts.iter().all(|&count| count <= 1.0)
            && self.names.get(column).is_some_and(|name| Meaning::of(name) == Meaning::Delivery);
        let are_counts = counts.iter().all(|count| count.fract() == 0.0) && !may_be_shares;
        sent.filter(|_| are_counts && self.names.get(column).is_some_and(|name| meaning::counts_outcomes(name)))
    }
}

/// Reads one quality.
struct Gauge {
    source: QualityColumn,
    columns: Vec<usize>,
    /// Its names are the `columns` in turn. A lone column has no formula.
    formula: Option<Parsed>,
}

impl Gauge {
    fn new(side: usize, wanted: &Wanted, columns: &Columns) -> Result<Option<Self>> {
        let (Some(whole), Some(bare)) = (&wanted.names[side], wanted.name(side)) else { return Ok(None) };
        let Some(column) = columns.find(whole, Some(whole)).or_else(|| columns.find(bare, Some(bare))) else {
            return Self::of_formula(side, whole, columns).map(Some);
        };
        let name = columns.names.get(column).copied().filter(|name| !name.is_empty()).unwrap_or(bare);
        // A delivery that is called a percentage may still hold shares, and its values then show which it is.
        let is_loss_in_percent = Meaning::of(name) == Meaning::Loss && meaning::says_percent(name);
        let says_percent =
            whole.contains('%') || is_loss_in_percent || (name.contains('%') && bare.parse::<usize>().is_err());
        if side == STRENGTH && Meaning::of(name) == Meaning::Attenuation && columns.are_positive(column) {
            return Self::of_formula(side, &format!("0-{}", name_in_formulas(name)), columns).map(Some);
        }
        if let Some(sent) = columns.packets_sent(column).filter(|_| side == DELIVERY && !says_percent) {
            let share = format!("{}/{}", name_in_formulas(name), name_in_formulas(columns.names[sent]));
            let formula = if Meaning::of(name) == Meaning::Loss { format!("1-{share}") } else { share };
            return Self::of_formula(side, &formula, columns).map(Some);
        }
        let scale = match side {
            STRENGTH => Scale::Decibels,
            _ if says_percent && !wanted.columns_of_shares.contains(&column) => Scale::Percent,
            _ => Scale::Share,
        };
        Ok(Some(Self {
            source: QualityColumn { column: name.to_owned(), scale },
            columns: vec![column],
            formula: None,
        }))
    }

    fn of_formula(side: usize, text: &str, columns: &Columns) -> Result<Self> {
        let formula = Formula::new(text, text);
        let names = formula.names();
        if names.is_empty() {
            refuse!("{} names no column; ‹channel› can give all links the same loss", quoted(text));
        }
        let is_a_name = !text.contains(['+', '-', '*', '/', '^', '(', '<', '>', '=']);
        if is_a_name {
            return Err(columns.unknown(text));
        }
        let find = |name: &&str| columns.find(name, name.strip_prefix(['c', 'C'])).ok_or_else(|| columns.unknown(name));
        let used = names.iter().map(find).collect::<Result<_>>()?;
        let scale = if side == DELIVERY { Scale::Share } else { Scale::Decibels };
        let source = QualityColumn { column: text.trim().to_owned(), scale };
        Ok(Self { source, columns: used, formula: Some(formula.parse(&names)?) })
    }

    /// The result is not a number if the row has no value.
    fn read<'r>(&self, side: usize, cell: &impl Fn(usize) -> &'r str) -> Result<f64> {
        let Some(formula) = &self.formula else { return self.read_cell(side, cell(self.columns[0])) };
        let inputs = self.columns.iter().map(|&column| Ok(number_in(cell(column), side, &["%", "dBm", "dB"])?.0));
        let inputs: Vec<f64> = inputs.collect::<Result<_>>()?;
        if inputs.iter().any(|input| input.is_nan()) {
            return Ok(f64::NAN);
        }
        let value = formula.value(&inputs);
        let is_in_range =
            if side == DELIVERY { (-ROUNDING..=1.0 + ROUNDING).contains(&value) } else { value.is_finite() };
        // Where nothing was sent, 0 of 0 packets is no measurement.
        let is_unmeasured = value.is_nan() && inputs.iter().all(|&input| input == 0.0);
        if !is_in_range && !is_unmeasured {
            let cells: Vec<&str> = self.columns.iter().map(|&column| cell(column).trim()).collect();
            let range = if side == DELIVERY { "outside 0 to 1" } else { "not a finite number" };
            let formula = &self.source.column;
            refuse!("the {} {formula} is {value} for {}, which is {range}", QUALITIES[side], cells.join(" and "));
        }
        Ok(if side == DELIVERY { value.clamp(0.0, 1.0) } else { value })
    }

    fn read_cell(&self, side: usize, cell: &str) -> Result<f64> {
        if side == STRENGTH {
            return Ok(number_in(cell, side, &["dBm", "dB"])?.0);
        }
        let (value, has_percent_sign) = number_in(cell, side, &["%"])?;
        let is_in_percent = self.source.scale == Scale::Percent;
        let value = if is_in_percent && !has_percent_sign { value / 100.0 } else { value };
        if (is_in_percent || has_percent_sign) && value > 1.0 {
            refuse!("the delivery {} is above 100%", quoted(cell.trim()));
        }
        Ok(value)
    }
}

/// The number in a cell that may end in one of the `units`, and whether it ends in `%`. `5%` is 0.05.
fn number_in(cell: &str, side: usize, units: &[&str]) -> Result<(f64, bool)> {
    let cell = cell.trim();
    if cell.is_empty() || numbers::is_missing(cell) {
        return Ok((f64::NAN, false));
    }
    let bare = units.iter().find_map(|unit| cell.strip_suffix(unit)).unwrap_or(cell);
    let Some(value) = numbers::either(bare.trim_end()) else {
        refuse!("the {} {} is not a number", QUALITIES[side], quoted(cell))
    };
    Ok(if cell.ends_with('%') { (value / 100.0, true) } else { (value, false) })
}

/// A gauge for each quality that is wanted.
pub struct Gauges([Option<Gauge>; 2]);

impl Gauges {
    pub fn new(wanted: &Wanted, columns: &Columns) -> Result<Self> {
        let gauge = |side: usize| {
            Gauge::new(side, wanted, columns).map_err(|error| error.at(format_args!("‹{}›", QUALITIES[side])))
        };
        Ok(Self([gauge(DELIVERY)?, gauge(STRENGTH)?]))
    }

    /// For a file with one unnamed value for each link, such as a matrix. Any name stands for that value.
    pub fn of_entries(wanted: &Wanted) -> Result<Self> {
        if wanted.names.iter().all(Option::is_some) {
            refuse!(
                "the entries of a matrix are either deliveries or strengths: pass only one of ‹delivery› and ‹strength›"
            );
        }
        let text = wanted.name(DELIVERY).or(wanted.name(STRENGTH)).unwrap_or("");
        let formula = Formula::new(text, text);
        let name = if let [only] = formula.names()[..] { only } else { text };
        let columns_of_shares = wanted.columns_of_shares.iter().map(|_| 0).collect();
        let columns = Columns { names: vec![name], are_numbered: false, sample: &|_| Vec::new() };
        Self::new(&Wanted { columns_of_shares, ..wanted.clone() }, &columns)
    }

    /// The qualities in a row, whose cells `cell` gives by column.
    pub fn read<'r>(&self, cell: impl Fn(usize) -> &'r str) -> Result<Values> {
        let mut values = NO_VALUES;
        for (side, gauge) in self.0.iter().enumerate() {
            values[side] = gauge.as_ref().map_or(Ok(f64::NAN), |gauge| gauge.read(side, &cell))?;
        }
        Ok(values)
    }

    /// Refuses a quality that is read from a column with the `ends` of the links.
    pub fn check_apart_from(&self, ends: [usize; 2]) -> Result<()> {
        for (gauge, quality) in self.0.iter().zip(QUALITIES) {
            if let Some(column) = gauge.iter().flat_map(|gauge| &gauge.columns).find(|column| ends.contains(column)) {
                refuse!("‹{quality}› names column {}, which holds the ends of the links", column + 1);
            }
        }
        Ok(())
    }

    pub fn sources(&self) -> [Option<QualityColumn>; 2] {
        self.0.each_ref().map(|gauge| gauge.as_ref().map(|gauge| gauge.source.clone()))
    }

    /// Whether the delivery comes from a formula, which leaves nothing about its meaning or its scale to guess.
    pub fn has_delivery_formula(&self) -> bool {
        self.0[DELIVERY].as_ref().is_some_and(|gauge| gauge.formula.is_some())
    }
}

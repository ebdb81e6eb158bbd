//! Where the rows of links have their deliveries and strengths.

use super::Table;
use super::rows::Row;
use crate::error::{Result, refuse};
use crate::network::measures::{DELIVERY, NO_VALUES, STRENGTH, Values, Wanted};

pub struct Columns<'a> {
    wanted: &'a Wanted,
    /// `None` where the rows end in networkx's dictionaries.
    columns: Option<[Option<usize>; 2]>,
}

impl<'a> Columns<'a> {
    pub fn new(table: &Table, ends: [usize; 2], wanted: &'a Wanted) -> Result<Self> {
        if table.header.is_none() && table.sample.iter().any(|row| row.cell(2).starts_with('{')) {
            return Ok(Self { wanted, columns: None });
        }
        let mut columns = [None; 2];
        for (side, flag) in [(DELIVERY, "--delivery"), (STRENGTH, "--strength")] {
            let (Some(whole), Some(bare)) = (&wanted.names[side], wanted.name(side)) else { continue };
            let column = table.column(whole).or_else(|_| table.column(bare)).map_err(|error| error.at(flag))?;
            if ends.contains(&column) {
                refuse!("{flag} names column {}, which holds the ends of the links", column + 1);
            }
            columns[side] = Some(column);
        }
        Ok(Self { wanted, columns: Some(columns) })
    }

    pub fn of(&self, row: &Row) -> Result<Values> {
        let mut values = NO_VALUES;
        let Some(columns) = self.columns else {
            for (key, value) in row.cell(2).trim_matches(['{', '}']).split(',').filter_map(|item| item.split_once(':'))
            {
                self.wanted.read_into(&mut values, key.trim_matches([' ', '\'', '"']), value)?;
            }
            return Ok(values);
        };
        for (side, column) in columns.into_iter().enumerate() {
            values[side] = column.map_or(Ok(f64::NAN), |column| self.wanted.value(side, row.cell(column)))?;
        }
        Ok(values)
    }
}

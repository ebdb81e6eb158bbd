//! How a file was read. Every report shows this in one line, so that a wrong guess is never silent.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::words::quoted;

/// A column goes by its name, or by its number from 1 if the table has no header.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
    /// The name that `--format` has for it.
    pub format: String,
    /// The sheet of a workbook, or the path of a list in JSON.
    pub sheet: Option<String>,
    /// The columns of the sending and the receiving end. Formats without columns have none.
    pub ends: Option<[String; 2]>,
    /// The columns of the coordinates, longitude first.
    pub coordinates: Option<Vec<String>>,
    pub one_way: bool,
    pub delivery: Option<QualityColumn>,
    pub strength: Option<QualityColumn>,
}

/// Where a quality of the links came from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct QualityColumn {
    /// A column, or a formula over columns.
    pub column: String,
    pub scale: Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    /// From 0 to 1.
    Share,
    Percent,
    Decibels,
}

impl Reading {
    /// Names the format, unless a reader has already named a more exact one.
    pub fn default_format(&mut self, format: impl ToString) {
        if self.format.is_empty() {
            self.format = format.to_string();
        }
    }
}

fn shown(column: &str) -> String {
    if column.parse::<u64>().is_ok() { format!("column {column}") } else { quoted(column) }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.format)?;
        if let Some(sheet) = &self.sheet {
            write!(f, ", under {}", quoted(sheet))?;
        }
        if let Some(columns) = &self.coordinates {
            let columns: Vec<String> = columns.iter().map(|column| shown(column)).collect();
            write!(f, "; coordinates from {}", columns.join(", "))?;
        }
        match (&self.ends, self.one_way) {
            (Some([from, to]), true) => write!(f, "; one-way links from {} to {}", shown(from), shown(to))?,
            (Some([a, b]), false) => write!(f, "; two-way links between {} and {}", shown(a), shown(b))?,
            (None, true) => f.write_str("; one-way links")?,
            (None, false) => f.write_str("; two-way links")?,
        }
        for (quality, source) in [("delivery", &self.delivery), ("strength", &self.strength)] {
            let Some(QualityColumn { column, scale }) = source else { continue };
            let scale = match scale {
                Scale::Share => "0 to 1",
                Scale::Percent => "in percent",
                Scale::Decibels => "in dB",
            };
            write!(f, "; {quality} from {}, {scale}", shown(column))?;
        }
        Ok(())
    }
}

//! The qualities that a file gives its links.

use crate::error::{Result, refuse};
use crate::network::measures::{NO_VALUES, Values, Wanted};
use crate::text::words::{counted, shell_word};

/// Whether a column or an attribute of this name says how many packets arrive.
pub fn names_a_delivery(name: &str) -> bool {
    const WORDS: [&str; 10] =
        ["pdr", "prr", "psr", "delivery", "ratio", "quality", "tq", "success", "prob", "probability"];
    name.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

/// Counts the rows that were made links although nothing arrives on them.
#[derive(Default)]
pub struct Zeros {
    count: u64,
    column: String,
}

impl Zeros {
    pub fn add(&mut self, column: &str) {
        if self.count == 0 {
            self.column = column.to_owned();
        }
        self.count += 1;
    }

    pub fn note(&self) -> Option<String> {
        let column = shell_word(&self.column);
        let rows = counted(self.count, "row");
        (self.count > 0)
            .then(|| format!("made links of {rows} with a quality of 0; --delivery {column} leaves such rows out"))
    }
}

/// The values of a matrix's entry, if any is wanted. A matrix has no columns to name, so any name will do.
pub fn of_entry(wanted: &Wanted, entry: &str) -> Result<Option<Values>> {
    if wanted.names.iter().all(Option::is_some) {
        refuse!(
            "the entries of a matrix are either deliveries or strengths: pass only one of --delivery and --strength"
        );
    }
    let Some(side) = wanted.names.iter().position(Option::is_some) else { return Ok(None) };
    let mut values = NO_VALUES;
    values[side] = wanted.value(side, entry)?;
    Ok(Some(values))
}

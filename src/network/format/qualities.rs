//! The qualities that a file gives its links.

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

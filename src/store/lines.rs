//! Reads the lines of a result file, and tells a torn line from a damaged one and from a file that is not ours.

use serde::Deserialize;

use super::row::{RareRow, Row, VERSION};
use crate::error::{Error, Result};

/// How every row begins as it is written.
pub const OPENING: &[u8] = b"{\"radiocast\":";

#[derive(Default)]
pub struct Content {
    pub rows: Vec<Row>,
    pub rare: Vec<RareRow>,
    pub notes: Vec<String>,
    /// The byte offset at which the last line begins, if that line was cut short.
    pub torn_at: Option<usize>,
}

pub fn parse(bytes: &[u8]) -> Result<Content> {
    let mut content = Content::default();
    let mut offset = 0;
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        let start = offset;
        offset += line.len();
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii();
        if line.is_empty() {
            continue;
        }
        let Err(error) = content.add(line) else { continue };
        // Joining files glues a torn last line to the first row of the next file.
        let glued = line.windows(OPENING.len()).rposition(|window| window == OPENING).filter(|&at| at > 0);
        if glued.is_some_and(|at| is_torn(&line[..at], &content) && content.add(&line[at..]).is_ok()) {
            content.notes.push(format!("line {number} begins with a torn row, whose trials are left out"));
        } else if is_torn(line, &content) && bytes[offset..].trim_ascii().is_empty() {
            content.notes.push(format!("line {number} was torn by a kill or a full disk, and its trials are left out"));
            content.torn_at = Some(start);
        } else if content.is_empty() && !line.starts_with(OPENING) {
            return Err(Error::input("this is not a result file of radiocast"));
        } else {
            return Err(error.on_line(number));
        }
    }
    Ok(content)
}

/// Whether a line is the beginning of a row that was cut short. After a power cut, such a line may end in NUL bytes or
/// consist only of them.
fn is_torn(line: &[u8], before: &Content) -> bool {
    let written = line.split(|&byte| byte == 0).next().unwrap_or_default();
    let begins_as_row = written.iter().zip(OPENING).all(|(a, b)| a == b) && !(written.is_empty() && before.is_empty());
    begins_as_row && serde_json::from_slice::<serde::de::IgnoredAny>(written).is_err_and(|error| error.is_eof())
}

impl Content {
    fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.rare.is_empty()
    }

    fn add(&mut self, line: &[u8]) -> Result<()> {
        #[derive(Deserialize)]
        struct Kind {
            radiocast: u64,
            rare: Option<serde::de::IgnoredAny>,
        }
        fn parsed<'a, T: Deserialize<'a>>(line: &'a [u8], check: fn(&T) -> Result<()>) -> Result<T> {
            let found =
                serde_json::from_slice(line).map_err(|error| error.to_string().replace("line 1 column", "column"));
            let checked = found.and_then(|found| check(&found).map(|()| found).map_err(|error| error.to_string()));
            let advice = "delete the line, and a sweep will run its trials again";
            checked.map_err(|cause| Error::input(format!("the row is damaged ({cause}); {advice}")))
        }
        match parsed::<Kind>(line, |_| Ok(()))? {
            Kind { radiocast: 1..=VERSION, rare: None } => self.rows.push(parsed(line, Row::check)?),
            Kind { radiocast: 1..=VERSION, rare: Some(_) } => self.rare.push(parsed(line, RareRow::check)?),
            Kind { radiocast: version, .. } => {
                let advice = format!("this release knows only those up to {VERSION}: upgrade radiocast");
                return Err(Error::input(format!("this row has format version {version}, and {advice}")));
            }
        }
        Ok(())
    }
}

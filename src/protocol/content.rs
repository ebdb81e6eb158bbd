//! Digests of what a protocol's files say. They tell the versions of an edited file apart, and ignore its layout.

use toml::de::{DeTable, DeValue};

use crate::text::digest::digest_of_text;
use crate::text::toml_text;

/// The digest of a protocol file. Comments, blanks and the order of the keys play no part.
pub fn digest_of_file(text: &str) -> String {
    let content = toml_text::parse(text).map(|table| written_table(&table));
    digest_of_text(content.as_deref().unwrap_or(text))
}

/// The digest of a table of settings. Empty lines and the order of the rows play no part.
pub fn digest_of_table(text: &str) -> String {
    let mut rows: Vec<&str> = text.lines().map(str::trim).filter(|row| !row.is_empty()).collect();
    rows.sort_unstable();
    digest_of_text(&rows.join("\n"))
}

/// One digest for a protocol file and its table of settings, of which either may be absent.
pub fn joined_digest(file: Option<&str>, table: Option<&str>) -> Option<String> {
    match (file, table) {
        (Some(file), Some(table)) => Some(digest_of_text(&format!("{file}{table}"))),
        _ => file.or(table).map(String::from),
    }
}

fn written_table(table: &DeTable) -> String {
    let mut entries = Vec::new();
    for (key, value) in table {
        entries.push(format!("{}={}", key.get_ref(), written_value(value)));
    }
    entries.sort_unstable();
    format!("{{{}}}", entries.join(";"))
}

fn written_value(value: &toml_text::Value) -> String {
    match value.get_ref() {
        DeValue::Table(table) => written_table(table),
        DeValue::Array(items) => format!("[{}]", items.iter().map(written_value).collect::<Vec<_>>().join(";")),
        _ => toml_text::scalar("", value).unwrap_or_default().split_whitespace().collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_file_says_changes_its_digest() {
        let plain = digest_of_file("repeats = 2\nepoch = 3\n[[window]]\nlaw = 'bins'\nrounds = 'n+1'\n");
        let dressed = "# Mine.\r\nepoch=3\r\nrepeats = '2'\r\nwindow = [{ rounds = \"n + 1\", law = 'bins' }]";
        assert_eq!(digest_of_file(dressed), plain);
        assert_ne!(digest_of_file(&dressed.replace("n + 1", "n + 2")), plain);
        assert_eq!(digest_of_table("station,k\r\nb,2\r\na,1\r\n\r\n"), digest_of_table("station,k\na,1\nb,2"));
        assert_ne!(digest_of_table("station,k\na,2\nb,1"), digest_of_table("station,k\na,1\nb,2"));
    }
}

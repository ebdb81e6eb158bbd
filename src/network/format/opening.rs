//! The first lines of a text, from which its format is recognised.

use super::data_lines;

/// How a text begins.
pub struct Opening<'a> {
    /// From the first line that is no comment.
    pub body: &'a str,
    /// The start of each of the first such lines, in lower case.
    pub lines: Vec<String>,
}

impl<'a> Opening<'a> {
    pub fn of(text: &'a str) -> Self {
        let start = data_lines(text).next().map_or(text.len(), |(_, line)| line.as_ptr().addr() - text.as_ptr().addr());
        let body = &text[start..];
        let shortened = |(_, line): (usize, &str)| line.chars().take(200).collect::<String>().to_lowercase();
        Self { body, lines: data_lines(body).take(20).map(shortened).collect() }
    }

    /// Empty past the last.
    pub fn line(&self, index: usize) -> &str {
        self.lines.get(index).map_or("", String::as_str)
    }

    /// The numbers of a line that has only whole ones.
    pub fn counts(&self, index: usize) -> Vec<u64> {
        self.line(index).split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>().unwrap_or_default()
    }
}

//! The first lines of a text, from which its format is recognised.

use super::data_lines;

/// How a text begins.
pub struct Opening<'a> {
    /// The text from the first line that is not a comment.
    pub body: &'a str,
    /// The first 20 lines that are not comments, each cut to 200 characters and put in lower case.
    pub lines: Vec<String>,
}

impl<'a> Opening<'a> {
    pub fn of(text: &'a str) -> Self {
        let start = data_lines(text).next().map_or(text.len(), |(_, line)| line.as_ptr().addr() - text.as_ptr().addr());
        let body = &text[start..];
        let shortened = |(_, line): (usize, &str)| line.chars().take(200).collect::<String>().to_lowercase();
        Self { body, lines: data_lines(body).take(20).map(shortened).collect() }
    }

    /// The line with this index in `lines`, or an empty text if there is no such line.
    pub fn line(&self, index: usize) -> &str {
        self.lines.get(index).map_or("", String::as_str)
    }

    /// The numbers on a line. The list is empty unless every word of the line is a whole number.
    pub fn counts(&self, index: usize) -> Vec<u64> {
        self.line(index).split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>().unwrap_or_default()
    }
}

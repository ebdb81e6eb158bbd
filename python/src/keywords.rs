//! The library's messages name flags. Here they name keywords.

use pyo3::prelude::*;

/// The words that follow a flag as its value, and are no part of the sentence.
const VALUES: [&str; 12] = [
    "largest",
    "source",
    "each",
    "edgelist",
    "adjacency",
    "matrix",
    "point",
    "comma",
    "failure",
    "map",
    "lat,lon",
    "lon,lat",
];

/// The keyword, and whether it has taken the next word.
fn keyword(flag: &str, next: &str) -> (String, bool) {
    let name = flag.replace('-', "_");
    let is_placeholder = !next.is_empty() && next.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit());
    match (flag, next) {
        ("no-energy", _) => ("energy=False".to_owned(), false),
        ("where", _) => ("where()".to_owned(), false),
        ("name", _) => ("names=".to_owned(), false),
        (_, "yes") => (format!("{name}=True"), true),
        ("header" | "directed", "no") => (format!("{name}=False"), true),
        ("listening" | "exact" | "directed", _) => (format!("{name}=True"), false),
        ("columns", _) if next.contains(',') => (format!("columns=\"{next}\""), true),
        _ if VALUES.contains(&next) || next.starts_with("each:") => (format!("{name}=\"{next}\""), true),
        _ if is_placeholder => (format!("{name}={next}"), true),
        _ => (format!("{name}="), false),
    }
}

/// What stands in quotes is the user's, and stays.
#[pyfunction]
pub fn in_keywords(message: &str) -> String {
    let bare = |word: &str| word.trim_end_matches([',', ';', '.', ':', ')']).len();
    let mut words = message.split(' ').peekable();
    let mut written = Vec::new();
    let mut quotes = 0;
    while let Some(word) = words.next() {
        let (body, end) = word.split_at(bare(word));
        let is_flag = |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_ascii_lowercase() || c == '-');
        let Some(flag) = body.strip_prefix("--").filter(is_flag).filter(|_| quotes % 2 == 0) else {
            quotes += word.matches('"').count() - word.matches("\\\"").count();
            written.push(word.to_owned());
            continue;
        };
        let next = words.peek().copied().filter(|_| end.is_empty()).unwrap_or_default();
        let (value, after) = next.split_at(bare(next));
        let (text, has_value) = keyword(flag, value);
        words.next_if(|_| has_value);
        written.push(text + if has_value { after } else { end });
    }
    written.join(" ")
}

//! Patterns for result files, such as `part*.jsonl`. Unix shells expand them, and those of Windows do not.

use std::path::{Path, PathBuf};

use crate::error::{Result, refuse};

/// The files that these paths stand for. A path is a pattern if it has a `*` and no file has that very name.
pub fn files_named<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let path = path.as_ref();
        match path.to_str().filter(|text| text.contains('*') && !path.exists()) {
            Some(pattern) => files.extend(matching(pattern)?),
            None => files.push(path.to_owned()),
        }
    }
    Ok(files)
}

fn matching(pattern: &str) -> Result<Vec<PathBuf>> {
    // Only `*` is special, because the name of a folder may well hold brackets.
    let escaped = Vec::from_iter(pattern.split('*').map(glob::Pattern::escape)).join("*");
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = match glob::glob_with(&escaped, options) {
        Ok(found) => found.collect::<std::result::Result<Vec<_>, _>>(),
        Err(error) => refuse!("{pattern}: {}", error.msg),
    };
    match found {
        Ok(files) if files.is_empty() => refuse!("no file matches {pattern}"),
        Ok(files) => Ok(files),
        Err(error) => refuse!("{pattern}: {error}"),
    }
}

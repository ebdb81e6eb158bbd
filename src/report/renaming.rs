//! New names that a user gives to the curves of a plot or the entries of a table.

use indexmap::IndexSet;

use crate::error::{Error, Result};
use crate::text::words::unknown;

/// Applies renamings of the form `OLD=NEW` to these names. Either part may hold further `=` signs, so the longest name that
/// fits is taken for `OLD`. A renaming that fits no name is an error, and the others are applied all the same.
pub fn rename(mut names: Vec<&mut String>, renamings: &[String]) -> Result<()> {
    let before: Vec<String> = names.iter().map(|name| name.to_string()).collect();
    let mut outcome = Ok(());
    for both in renamings {
        let new = |old: &str| both.strip_prefix(old)?.strip_prefix('=');
        let Some(old) = before.iter().filter(|old| new(old).is_some()).max_by_key(|old| old.len()) else {
            let known: IndexSet<&str> = before.iter().map(String::as_str).filter(|name| !name.is_empty()).collect();
            let wanted = both.rsplit_once('=').map_or(both.as_str(), |(old, _)| old);
            outcome = outcome.and(Err(Error::input(unknown("name", wanted, &Vec::from_iter(known)))));
            continue;
        };
        for (name, _) in names.iter_mut().zip(&before).filter(|(_, name)| *name == old) {
            **name = new(old).unwrap_or_default().to_owned();
        }
    }
    outcome
}

//! Holds the source to the table in `docs/architecture.md`: a folder uses only those that its row names.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a folder, each with its code before any tests, and without comments.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(sources(&path));
        } else if !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code =
                text.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
            found.push((path, code.collect::<Vec<_>>().join("\n")));
        }
    }
    found
}

#[test]
fn a_folder_uses_only_what_its_row_allows() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let cells = page.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let rows: Vec<(&str, &str)> = cells
        .filter(|cells| cells.len() == 5)
        .filter_map(|cells| Some((cells[1].strip_prefix('`')?.strip_suffix("/`")?, cells[3])))
        .filter(|(folder, _)| *folder != "src")
        .collect();
    let entries = std::fs::read_dir(root().join("src")).unwrap();
    assert_eq!(rows.len(), entries.filter(|entry| entry.as_ref().unwrap().path().is_dir()).count());
    for (index, (folder, allowed)) in rows.iter().enumerate() {
        for (path, code) in sources(&root().join("src").join(folder)) {
            for (other_index, (other, _)) in rows.iter().enumerate() {
                let is_allowed = other == folder
                    || allowed.contains(&format!("`{other}`"))
                    || (allowed.contains("all above") && other_index < index);
                assert!(is_allowed || !code.contains(&format!("crate::{other}::")), "{} uses {other}", path.display());
            }
        }
    }
}

#[test]
fn no_engine_reaches_into_another() {
    let folder = root().join("src/engine");
    for engine in ["window", "round", "event", "reference"] {
        for (path, code) in sources(&folder).into_iter().filter(|(path, _)| !path.starts_with(folder.join(engine))) {
            assert!(!code.contains(&format!("{engine}::")), "{} uses {engine}", path.display());
        }
    }
}

/// The first word after each `prefix` in some code. `prefix{a, b::C}` has `a` and `b`.
fn names_after(prefix: &str, code: &str) -> Vec<String> {
    let first_word = |text: &str| text.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').map(first_word).collect(),
        None => vec![first_word(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

#[test]
fn only_the_command_line_imports_through_the_root() {
    let source = root().join("src");
    let is_front_end = |path: &Path| path.starts_with(source.join("cli")) || path.ends_with("internals.rs");
    for (path, code) in sources(&source).into_iter().filter(|(path, _)| !is_front_end(path)) {
        for name in names_after("crate::", &code) {
            let is_module = source.join(&name).is_dir() || source.join(format!("{name}.rs")).is_file();
            assert!(is_module, "{} takes {name} from the root, which hides the folder that it uses", path.display());
        }
    }
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let siblings_used = |(path, code): (PathBuf, String)| {
        let siblings = names_after("super::", &code).into_iter().map(|name| path.with_file_name(format!("{name}.rs")));
        let used: BTreeSet<PathBuf> = siblings.filter(|sibling| sibling.is_file() && *sibling != path).collect();
        (path, used)
    };
    let files = sources(&root().join("src")).into_iter().filter(|(path, _)| !path.ends_with("mod.rs"));
    let mut uses: BTreeMap<PathBuf, BTreeSet<PathBuf>> = files.map(siblings_used).collect();
    assert!(uses.values().any(|used| !used.is_empty()));
    // Taking away files that use no remaining file leaves exactly those that lead into a circle.
    while let Some(free) = uses.iter().find(|(_, used)| !used.iter().any(|file| uses.contains_key(file))) {
        let free = free.0.clone();
        uses.remove(&free);
    }
    assert!(uses.is_empty(), "{:#?}", uses.keys());
}

//! Holds the source to the table in `docs/architecture.md`: a folder uses only those that its row names.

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
    assert!(std::fs::read_dir(&folder).unwrap().count() <= 10);
    for engine in ["window", "round", "event", "reference"] {
        for (path, code) in sources(&folder).into_iter().filter(|(path, _)| !path.starts_with(folder.join(engine))) {
            assert!(!code.contains(&format!("{engine}::")), "{} uses {engine}", path.display());
        }
    }
}

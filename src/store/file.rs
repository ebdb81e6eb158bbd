//! Result files: append-only JSON Lines, in which every row stands alone.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::row::{Counts, RareRow, Row};
use super::{Results, lines, ranges};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::file::first_text;

/// A kill loses nothing that has been written; a power cut loses what has not been synced.
const SYNC_EVERY: Duration = Duration::from_secs(2);

const TAKEN: &str = "another process is writing this file; give each its own, and merge them";

/// Keeps other writers out, and lets readers in.
#[cfg(not(windows))]
mod exclusive {
    use super::{File, OpenOptions, Path, TryLockError, io};

    pub fn open(options: OpenOptions, path: &Path) -> io::Result<File> {
        options.open(path)
    }

    pub fn lock(file: &File) -> Result<(), TryLockError> {
        file.try_lock()
    }
}

/// A lock of Windows would keep readers out too, so the file is shared for reading alone.
#[cfg(windows)]
mod exclusive {
    use std::os::windows::fs::OpenOptionsExt;

    use super::{File, OpenOptions, Path, TAKEN, TryLockError, io};

    const FILE_SHARE_READ: u32 = 1;
    const ERROR_SHARING_VIOLATION: i32 = 32;

    pub fn open(mut options: OpenOptions, path: &Path) -> io::Result<File> {
        let is_taken = |error: &io::Error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION);
        options
            .share_mode(FILE_SHARE_READ)
            .open(path)
            .map_err(|error| if is_taken(&error) { io::Error::other(TAKEN) } else { error })
    }

    pub fn lock(_: &File) -> Result<(), TryLockError> {
        Ok(())
    }
}

/// Cuts the file to `length` bytes, and seeks there so that the next write goes to the new end even if the file is not
/// open for appending.
fn shorten(mut file: &File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}

/// Some network drives cannot sync. Their rows are written all the same, and only a power cut can lose them.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// A result file, open for appending and locked against other writers.
#[derive(Debug)]
pub struct ResultFile {
    name: String,
    /// The open file, or `None` if the rows are kept only in memory.
    file: Option<File>,
    /// The file's length in bytes, up to the end of the last whole row. It is `None` for a pipe or a device, which is
    /// only written.
    length: Option<u64>,
    synced: Instant,
    results: Results,
}

impl ResultFile {
    /// Opens or creates the file, and cuts off a torn last line. Any other kind of file is refused and left as it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        // Windows lets nobody shorten a file that is open for appending.
        Self::open_as(path, !cfg!(windows))
    }

    fn open_as(path: impl AsRef<Path>, appending: bool) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        if [".gz", ".csv"].iter().any(|extension| name.to_lowercase().ends_with(extension)) && !path.as_ref().exists() {
            return Err(Error::input(format!(
                "cannot write {name}: a result file is plain JSON Lines, so name it like results.jsonl"
            )));
        }
        // Whoever opens a pipe for reading too is never told that its reader has left.
        let is_plain = path.as_ref().is_file() || !path.as_ref().exists();
        let mut options = OpenOptions::new();
        options.read(is_plain).write(true).append(appending).create(true);
        let file = exclusive::open(options, path.as_ref());
        let file = file.map_err(|error| Error::input(format!("cannot write {name}: {error}")))?;
        let mut opened = Self { name, ..Self::in_memory() };
        if let Some(metadata) = file.metadata().ok().filter(|metadata| metadata.is_file()) {
            opened.take_over(&file, metadata.len()).map_err(|error| error.at(&opened.name))?;
        }
        Ok(Self { file: Some(file), ..opened })
    }

    /// A result file that keeps its rows only in memory, for a sweep that need not be resumed.
    pub fn in_memory() -> Self {
        Self { name: String::new(), file: None, length: None, synced: Instant::now(), results: Results::default() }
    }

    fn take_over(&mut self, mut file: &File, size: u64) -> Result<()> {
        let failed = |error: io::Error| Error::system(error.to_string());
        let mut notes = Vec::new();
        match exclusive::lock(file) {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Err(Error::input(TAKEN)),
            Err(TryLockError::Error(error)) => {
                notes.push(format!("cannot be locked here ({error}), so let no other process write it"))
            }
        }
        limits::memory(4.0 * size as f64, "reading this file")?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let content = lines::parse(&bytes).map_err(|error| Error::input(format!("{error}; it was left as it is")))?;
        self.results.extend(content.rows)?;
        self.results.rare = content.rare;
        if let Some(start) = content.torn_at {
            bytes.truncate(start);
            shorten(file, start as u64).map_err(failed)?;
        }
        if bytes.last().is_some_and(|&byte| byte != b'\n') {
            bytes.push(b'\n');
            file.write_all(b"\n").map_err(failed)?;
        }
        self.length = Some(bytes.len() as u64);
        self.results.notes =
            notes.into_iter().chain(content.notes).map(|note| format!("{}: {note}", self.name)).collect();
        Ok(())
    }

    /// Whether there is a result file at this path, gzipped or not, going by how it begins.
    pub fn is_one(path: impl AsRef<Path>) -> bool {
        path.as_ref().is_file() && first_text(path.as_ref()).trim_start().as_bytes().starts_with(lines::OPENING)
    }

    /// Everything in the file.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Adds the trials of `other` that the file lacks, in as few rows as can hold them. Returns the number of trials
    /// that were added.
    pub fn merge(&mut self, other: &Results) -> Result<u64> {
        let mut added = 0;
        let rows_before = self.results.row_count;
        let seen = other.shards();
        let mut all_series: Vec<_> = other.series().collect();
        // Versions are numbered in the order in which they were stored.
        all_series.sort_by_key(|(_, rows)| rows[0].position);
        for (series, rows) in all_series {
            let mut both = Results::default();
            let own = self.results.all_rows(series);
            both.extend(own.iter().chain(rows).cloned().collect())?;
            let known: std::collections::BTreeSet<(u64, u64)> = own.iter().map(|row| row.range).collect();
            let planned = rows.iter().map(|row| row.planned).max();
            let rule = rows.iter().rev().find_map(|row| row.rule.clone());
            let samples = rows.iter().filter_map(|row| row.sample.clone()).max_by_key(|sample| sample.of);
            let mut joined: Vec<Row> = Vec::new();
            for row in both.chosen(series).into_iter().filter(|row| !known.contains(&row.range)) {
                let mut row =
                    Row { planned: planned.unwrap_or(0), rule: rule.clone(), sample: samples.clone(), ..row.clone() };
                row.shards.iter_mut().for_each(|shards| shards.parts = seen[&shards.of].iter().copied().collect());
                while let Some(lower) = joined.pop_if(|lower| ranges::are_halves(&lower.trials(), &row.trials())) {
                    let mut tally = lower.tally();
                    tally.merge(&row.tally());
                    row = Row {
                        range: (lower.range.0, row.range.1),
                        counts: Counts::new(&tally, series.meters),
                        ..lower
                    };
                }
                joined.push(row);
            }
            let count =
                |results: &Results| results.chosen(series).iter().map(|row| row.range.1 - row.range.0).sum::<u64>();
            added += count(&both) - count(&self.results);
            joined.into_iter().try_for_each(|row| self.append(row))?;
        }
        let descriptions = other.in_order();
        self.list(&descriptions)?;
        if self.results.row_count > rows_before {
            self.make_newest(&descriptions)?;
        }
        for row in &other.rare {
            if !self.results.rare.contains(row) {
                self.append_rare(row.clone())?;
            }
        }
        self.sync()?;
        Ok(added)
    }

    /// Lists each description whose trials the file has, and makes the versions of their inputs the newest.
    pub(crate) fn record(&mut self, descriptions: &[&Row]) -> Result<()> {
        let has_trials = |row: &&Row| !self.results.all_rows(&row.series()).is_empty();
        let descriptions: Vec<&Row> = descriptions.iter().copied().filter(has_trials).collect();
        self.list(&descriptions)?;
        self.make_newest(&descriptions)
    }

    fn list(&mut self, descriptions: &[&Row]) -> Result<()> {
        self.results.unlisted(descriptions).into_iter().try_for_each(|row| self.describe_again(row))
    }

    fn make_newest(&mut self, descriptions: &[&Row]) -> Result<()> {
        self.results.not_newest(descriptions).into_iter().try_for_each(|row| self.describe_again(row))
    }

    /// Repeats a stored row under another description. A reader counts its trials once.
    pub(crate) fn describe_again(&mut self, description: &Row) -> Result<()> {
        let repeated = self.results.all_rows(&description.series()).last().map(|row| row.described_as(description));
        repeated.map_or(Ok(()), |row| self.append(row))
    }

    pub(crate) fn append(&mut self, row: Row) -> Result<()> {
        self.write(&row).map(|()| self.results.push(row))
    }

    pub(crate) fn append_rare(&mut self, row: RareRow) -> Result<()> {
        self.write(&row).map(|()| self.results.rare.push(row))
    }

    /// Writes a row whole, or not at all.
    fn write(&mut self, row: &impl serde::Serialize) -> Result<()> {
        let Some(mut file) = self.file.as_ref() else { return Ok(()) };
        let mut line = serde_json::to_vec(row).map_err(|error| self.cannot_write(&error.into()))?;
        line.push(b'\n');
        if let Err(error) = file.write_all(&line) {
            // If this fails too, the next reader finds a torn line and mends it.
            _ = self.length.map(|length| shorten(file, length));
            return Err(self.cannot_write(&error));
        }
        self.length = self.length.map(|length| length + line.len() as u64);
        if self.synced.elapsed() > SYNC_EVERY { self.sync() } else { Ok(()) }
    }

    pub(crate) fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        match self.file.as_ref().filter(|_| self.length.is_some()).map(File::sync_data) {
            Some(Err(error)) if !is_unsupported(&error) => Err(self.cannot_write(&error)),
            _ => Ok(()),
        }
    }

    fn cannot_write(&self, cause: &io::Error) -> Error {
        Error::system(format!(
            "cannot write {}: {cause}; its rows so far are whole, and the same command goes on from them",
            self.name
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The kernel cannot sync a device, and answers as such a drive does.
    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_cannot_be_synced_is_no_error() {
        let device = OpenOptions::new().write(true).open("/dev/null").unwrap();
        assert!(device.sync_data().is_err());
        assert_eq!(ResultFile { file: Some(device), length: Some(0), ..ResultFile::in_memory() }.sync(), Ok(()));
        assert!(!is_unsupported(&io::Error::from_raw_os_error(libc::ENOSPC)));
    }

    #[test]
    fn a_torn_row_is_replaced_whether_or_not_the_file_is_open_for_appending() {
        let rows = std::fs::read_to_string("tests/fixtures/results-v1.jsonl").unwrap();
        let first = rows.split_inclusive('\n').next().unwrap();
        let written = [true, false].map(|appending| {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("results.jsonl");
            std::fs::write(&path, &rows[..first.len() + 100]).unwrap();
            let mut file = ResultFile::open_as(&path, appending).unwrap();
            file.append(lines::parse(first.as_bytes()).unwrap().rows.remove(0)).unwrap();
            assert_eq!(Results::load([&path]).unwrap().notes(), [""; 0]);
            std::fs::read_to_string(path).unwrap()
        });
        assert_eq!(written, [first.repeat(2), first.repeat(2)]);
    }
}

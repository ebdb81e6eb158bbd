//! The files that a command writes. None replaces an input, a result file or another output, and none is left cut off.

use std::fmt::Display;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::output::{self, Failure, Outcome, unless_reader_left};
use crate::{Picture, ResultFile, Style};

/// Whether `path` is a plain file, and the same file as the handle `open`.
fn is_file_of(open: io::Result<Handle>, path: &Path) -> bool {
    path.is_file() && open.is_ok_and(|open| Handle::from_path(path).is_ok_and(|file| file == open))
}

/// Whether standard output is redirected to this file.
pub fn is_standard_output(path: &Path) -> bool {
    is_file_of(Handle::stdout(), path)
}

/// A file that will be written after the work. It is tried first, so that a wrong path costs no work.
pub struct OutputFile(PathBuf);

impl OutputFile {
    pub fn new<P: AsRef<Path>>(path: &Path, inputs: impl IntoIterator<Item = P>) -> Outcome<Self> {
        let refuse = |cause: &dyn Display| Failure::Input(format!("cannot write {}: {cause}", path.display()));
        // Only plain files are compared, because opening an input pipe and closing it again would end its writer.
        let files = inputs.into_iter().filter(|input| input.as_ref().is_file());
        if files.map(Handle::from_path).chain([Handle::stdin()]).any(|input| is_file_of(input, path)) {
            return Err(refuse(&"it is an input of this command"));
        }
        if ResultFile::is_one(path) {
            return Err(refuse(&"it is a result file"));
        }
        if path.symlink_metadata().is_err() {
            File::create_new(path).and_then(|_| fs::remove_file(path)).map_err(|error| refuse(&error))?;
        } else if path.is_file() || path.is_dir() {
            OpenOptions::new().append(true).open(path).map_err(|error| refuse(&error))?;
        }
        Ok(Self(path.to_owned()))
    }

    pub fn write(&self, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Outcome {
        let is_stream = is_standard_output(&self.0) || (self.0.exists() && !self.0.is_file());
        let written = if is_stream {
            File::create(&self.0).and_then(|file| fill(file, content))
        } else {
            replace(&self.0, content)
        };
        unless_reader_left(written)
            .map_err(|error| Failure::Other(format!("cannot write {}: {error}", self.0.display())))
    }
}

fn fill(file: File, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    content(&mut out).and_then(|()| out.flush())
}

/// Writes a draft beside the file, which takes its place only once it is whole.
fn replace(path: &Path, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    let target = resolved(path);
    let draft = target.with_file_name(format!(".radiocast-{}.part", std::process::id()));
    let file = match File::create(&draft) {
        // A folder may allow its files to be written, and no new one to be made.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return fill(File::create(path)?, content),
        created => created?,
    };
    if let Ok(metadata) = target.metadata() {
        // A file system without permissions refuses this.
        _ = file.set_permissions(metadata.permissions());
    }
    fill(file, content).and_then(|()| fs::rename(&draft, &target)).inspect_err(|_| _ = fs::remove_file(&draft))
}

/// The path of the file that a name stands for, through any links. The file need not exist.
fn resolved(path: &Path) -> PathBuf {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let in_its_folder = || {
        let name = path.read_link().ok().or_else(|| path.file_name().map(PathBuf::from))?;
        Some(folder.canonicalize().ok()?.join(name))
    };
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
}

/// Refuses two outputs of one command that are one file. Several may go to a terminal or a pipe.
pub fn check_apart<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    let mut seen = std::collections::BTreeSet::new();
    for path in paths.into_iter().filter(|path| path.is_file() || !path.exists()) {
        if !seen.insert(resolved(path)) {
            return Err(Failure::Input(format!(
                "cannot write {}: it is another output of this command too",
                path.display()
            )));
        }
    }
    Ok(())
}

/// An output file whose extension says how a picture is written.
pub struct PictureFile {
    file: OutputFile,
    encode: fn(&Picture) -> crate::Result<Vec<u8>>,
    uses_own_font: bool,
    style: Style,
}

impl PictureFile {
    pub fn new(file: OutputFile, style: Style) -> Outcome<Self> {
        style.check()?;
        let extension = file.0.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let encode: fn(&Picture) -> _ = match extension.as_str() {
            "svg" => |picture| Ok(picture.svg().into()),
            "pdf" => Picture::pdf,
            "png" => Picture::png,
            _ => {
                let path = file.0.display();
                return Err(Failure::Input(format!("cannot write {path}: a picture must end in .pdf, .svg or .png")));
            }
        };
        Ok(Self { file, encode, uses_own_font: extension != "svg", style })
    }

    pub fn write(&self, picture: &Picture) -> Outcome {
        let styled = picture.styled(&self.style)?;
        let bytes = (self.encode)(&styled)?;
        output::notes(styled.note_on_glyphs().filter(|_| self.uses_own_font).as_slice());
        self.file.write(|out| out.write_all(&bytes))
    }
}

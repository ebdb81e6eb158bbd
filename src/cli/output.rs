//! Standard output, standard error, files that are written, and the exit status.

use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::signals::INTERRUPTED;
use crate::{ErrorKind, Picture, ResultFile, Style};

pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command did not finish.
pub enum Failure {
    Input(String),
    Interrupted,
    Other(String),
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        match error.kind() {
            ErrorKind::Input | ErrorKind::Limit => Self::Input(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}

pub fn exit_status(outcome: Outcome) -> u8 {
    let (status, message) = match outcome {
        Ok(()) => return 0,
        Err(Failure::Interrupted) => return INTERRUPTED,
        Err(Failure::Input(message)) => (2, message),
        Err(Failure::Other(message)) => (1, message),
    };
    tell("error", &message);
    status
}

/// A line on standard error. There is nowhere to complain if that is closed.
pub fn tell(kind: &str, message: &str) {
    let one_line = message.replace(char::is_control, "\u{fffd}");
    _ = writeln!(io::stderr(), "{kind}: {one_line}");
}

pub fn trials(count: u64) -> String {
    format!("{count} trial{}", if count == 1 { "" } else { "s" })
}

pub fn notes<'a>(notes: impl IntoIterator<Item = &'a String>) {
    notes.into_iter().for_each(|note| tell("note", note));
}

pub fn print(text: impl Display) -> Outcome {
    write(|out| write!(out, "{text}"))
}

/// Writes to standard output.
pub fn write(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    let written = content(&mut out).and_then(|()| out.flush());
    unless_reader_left(written).map_err(|error| Failure::Other(format!("cannot write to standard output: {error}")))
}

/// A reader that has seen enough, such as `head`, is no error.
fn unless_reader_left(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Whether `path` is a plain file, and the one that is open.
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
        // To open a pipe that is an input, and close it again, would end its writer.
        let files = inputs.into_iter().filter(|input| input.as_ref().is_file());
        if files.map(Handle::from_path).chain([Handle::stdin()]).any(|input| is_file_of(input, path)) {
            return Err(refuse(&"it is an input of this command"));
        }
        if ResultFile::is_one(path) {
            return Err(refuse(&"it is a result file"));
        }
        if path.symlink_metadata().is_err() {
            File::create_new(path).and_then(|_| std::fs::remove_file(path)).map_err(|error| refuse(&error))?;
        } else if path.is_file() || path.is_dir() {
            OpenOptions::new().append(true).open(path).map_err(|error| refuse(&error))?;
        }
        Ok(Self(path.to_owned()))
    }

    pub fn write(&self, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Outcome {
        let written =
            File::create(&self.0).map(BufWriter::new).and_then(|mut out| content(&mut out).and_then(|()| out.flush()));
        unless_reader_left(written)
            .map_err(|error| Failure::Other(format!("cannot write {}: {error}", self.0.display())))
    }
}

/// An output file whose extension says how a picture is written.
pub struct PictureFile {
    file: OutputFile,
    encode: fn(&Picture) -> crate::Result<Vec<u8>>,
    style: Style,
}

impl PictureFile {
    pub fn new(file: OutputFile, style: Style) -> Outcome<Self> {
        style.check()?;
        let encode: fn(&Picture) -> _ =
            match file.0.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
                "svg" => |picture| Ok(picture.svg().into()),
                "pdf" => Picture::pdf,
                "png" => Picture::png,
                _ => {
                    let path = file.0.display();
                    return Err(Failure::Input(format!(
                        "cannot write {path}: a picture must end in .pdf, .svg or .png"
                    )));
                }
            };
        Ok(Self { file, encode, style })
    }

    pub fn write(&self, picture: &Picture) -> Outcome {
        let bytes = (self.encode)(&picture.styled(&self.style)?)?;
        self.file.write(|out| out.write_all(&bytes))
    }
}

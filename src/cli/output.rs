//! Standard output, standard error, and the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use super::signals::INTERRUPTED;
use crate::ErrorKind;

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

/// Prints one line on standard error. A failed write is ignored, as there is nowhere left to report it.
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

/// Notes that each of these flags has no effect, and why.
pub fn unused<'a>(flags: impl IntoIterator<Item = &'a str>, reason: &str) {
    flags.into_iter().for_each(|flag| tell("note", &format!("--{flag} has no effect: {reason}")));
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

/// Treats a broken pipe as success, because a reader such as `head` may leave once it has seen enough.
pub fn unless_reader_left(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

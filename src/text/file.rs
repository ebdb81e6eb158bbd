//! From a file's bytes to clean text. Compression, encodings and line ends are undone here, once for all formats.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::Notes;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::words::quoted;

/// The content of a file, or of standard input for `-`.
pub fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        return read_all(io::stdin().lock(), 0, "cannot read");
    }
    let file = File::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::input("no such file"),
        _ => Error::input(format!("cannot open: {error}")),
    })?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    read_all(file, size, "cannot read")
}

/// Reads in doubling steps, so that an endless stream is refused before it fills the memory.
fn read_all(mut reader: impl Read, expected: u64, failure: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut step = expected + 65_536;
    loop {
        limits::memory(2.0 * step as f64, "reading this file")?;
        bytes.reserve_exact(step as usize);
        let read = reader.by_ref().take(step).read_to_end(&mut bytes);
        if read.map_err(|error| Error::input(format!("{failure}: {error}")))? < step as usize {
            return Ok(bytes);
        }
        if bytes.iter().take(4096).all(|&byte| byte == 0) {
            refuse!("this is not a text file: it holds only NUL bytes");
        }
        step = bytes.len() as u64;
    }
}

fn unzipped(bytes: Vec<u8>) -> Result<Vec<u8>> {
    match bytes[..] {
        [0x1f, 0x8b, ..] => read_all(MultiGzDecoder::new(&bytes[..]), 0, "the gzip data is damaged or cut off"),
        _ => Ok(bytes),
    }
}

/// Reads a small file that a person wrote, and decodes it to clean text.
pub fn read_text(path: &Path) -> Result<String> {
    decode(bytes_of(path)?, None, &mut Notes::new())
}

/// Reads a file that a program wrote. The file is unzipped, and turned back into UTF-8 if a shell has made it UTF-16.
/// Damaged content is not refused here.
pub fn read_text_bytes(path: &Path) -> Result<Vec<u8>> {
    let bytes = unzipped(bytes_of(path)?)?;
    Ok(match Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => bytes,
    })
}

/// The first few characters of a file that may be gzipped or in UTF-16. The text is empty if the file cannot be read.
pub fn first_text(path: &Path) -> String {
    let first_bytes = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        _ = reader.take(256).read_to_end(&mut bytes);
        bytes
    };
    let mut bytes = File::open(path).map(|mut file| first_bytes(&mut file)).unwrap_or_default();
    if bytes.starts_with(&[0x1f, 0x8b]) {
        bytes = File::open(path).map(|file| first_bytes(&mut MultiGzDecoder::new(file))).unwrap_or_default();
    }
    encoding_rs::UTF_8.decode(&bytes).0.into_owned()
}

/// Composes the accents of a text (Unicode's NFC), so that labels that look alike also compare as equal.
pub fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes { text } else { text.nfc().collect() }
}

/// Finds the file that a person named in `folder`. Systems differ on how they store an accent, so the name is tried as
/// written, composed and decomposed.
pub fn existing_spelling(folder: &Path, name: &str) -> PathBuf {
    let spellings = [name.to_owned(), name.nfc().collect(), name.nfd().collect()].map(|name| folder.join(name));
    spellings.into_iter().find(|path| path.exists()).unwrap_or_else(|| folder.join(name))
}

/// Turns a file's bytes, which may be gzipped, into Unicode text whose lines end in `\n`. An empty or binary file is
/// refused.
pub fn decode(bytes: Vec<u8>, encoding: Option<&str>, notes: &mut Notes) -> Result<String> {
    let bytes = unzipped(bytes)?;
    refuse_containers(&bytes)?;
    if !bytes.is_ascii() || bytes.contains(&b'\r') {
        limits::memory(3.0 * bytes.len() as f64, "decoding this file")?;
    }
    let mut text = to_unicode(bytes, encoding, notes)?;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks inside.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if !text.is_ascii() {
        text.retain(|c| c != '\u{feff}');
    }
    if let Some(offset) = text.find('\0') {
        return Err(
            Error::input("a NUL byte: this is not a text file, or it is damaged").on_line(line_at(&text, offset))
        );
    }
    remove_code_fence(&mut text);
    if text.trim().is_empty() {
        refuse!("the file is empty");
    }
    Ok(text)
}

/// The number, from 1, of the line that holds the byte at `offset`.
pub fn line_at(text: impl AsRef<[u8]>, offset: usize) -> usize {
    1 + text.as_ref().iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

fn refuse_containers(bytes: &[u8]) -> Result<()> {
    let advice = match bytes {
        [b'P', b'K', 3, 4, ..] => "a zip archive: unpack it",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an old or encrypted Excel workbook: save the sheet as .xlsx or CSV",
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => "a NumPy array: numpy.savetxt writes it as text",
        [b'P', b'A', b'R', b'1', 0x15, ..] => "a Parquet file: pandas reads it, and writes CSV",
        [0x80, 2..=5, ..] => "a Python pickle: load it in Python, where radiocast takes graphs and matrices",
        _ if bytes.starts_with(b"MATLAB ") && bytes.contains(&0) => "a MATLAB file: writematrix saves a matrix as CSV",
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => "compressed with bzip2: unpack it, or pipe it in from bzcat",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "compressed with xz: unpack it, or pipe it in from xzcat",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "compressed with zstd: unpack it, or pipe it in from zstdcat",
        _ if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) => "a tar archive: unpack it",
        _ => return Ok(()),
    };
    refuse!("this is {advice}")
}

fn to_unicode(bytes: Vec<u8>, named: Option<&str>, notes: &mut Notes) -> Result<String> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => return utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => return utf32(&bytes, u32::from_be_bytes),
        _ => {}
    }
    let lookup = |name: &str| {
        let unknown = || Error::input(format!("unknown ‹encoding› {}: try one like windows-1251", quoted(name)));
        Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(unknown)
    };
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).filter(|&found| found != encoding_rs::UTF_8);
    if let Some(encoding) = marked.or(named.map(lookup).transpose()?).or_else(|| unmarked_utf16(&bytes)) {
        return strictly(&bytes, encoding);
    }
    let error = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error,
    };
    if let Some(encoding) = declared_in_xml(error.as_bytes()) {
        return strictly(error.as_bytes(), encoding);
    }
    let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
    notes.push(format!("line {line} is not UTF-8: read such bytes as windows-1252 (‹encoding› names another)"));
    let mut text = String::new();
    for chunk in error.as_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Ok(text)
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let (text, used, damaged) = encoding.decode(bytes);
    if damaged {
        let line = line_at(text.as_bytes(), text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        return Err(Error::input(format!("this is not valid {}; ‹encoding› names another", used.name())).on_line(line));
    }
    Ok(text.into_owned())
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(number(unit))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| Error::input("this is not valid UTF-32"))
}

/// Recognises UTF-16 that has no byte-order mark: text that is mostly Latin then has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(512)].as_chunks::<2>();
    let mostly_zero =
        |byte: usize| 2 * units.iter().filter(|unit| unit[byte] == 0 && unit[1 - byte] != 0).count() > units.len();
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find_map(|(byte, encoding)| mostly_zero(byte).then_some(encoding))
}

/// The legacy code page in `<?xml version="1.0" encoding="..."?>`.
fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let name = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(name.as_bytes()).filter(|found| found.output_encoding() != encoding_rs::UTF_8)
}

/// Removes the two lines of backticks around text that was copied from Markdown. The first is only emptied, so that the
/// line numbers stay right.
fn remove_code_fence(text: &mut String) {
    let trimmed = text.trim();
    if let (true, Some(first), Some(last)) =
        (trimmed.starts_with("```"), trimmed.find('\n'), trimmed.strip_suffix("\n```"))
    {
        let start = text.len() - text.trim_start().len();
        let (first, last) = (start + first, start + last.len());
        text.truncate(last);
        text.replace_range(start..first, "");
    }
}

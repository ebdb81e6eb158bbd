//! Short names for content. Result files store them, so the same content must get the same digest in every release.

use sha2::{Digest, Sha256};

/// The first 128 bits of the SHA-256 of little-endian numbers, in hexadecimal.
pub fn digest(numbers: impl Iterator<Item = u64>) -> String {
    const BUFFER: usize = 4096;
    let mut hash = Sha256::new();
    let mut bytes = Vec::with_capacity(BUFFER);
    numbers.for_each(|number| {
        bytes.extend(number.to_le_bytes());
        if bytes.len() == BUFFER {
            hash.update(&bytes);
            bytes.clear();
        }
    });
    hash.update(&bytes);
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The [`digest`] of a text, with each byte taken as a number.
pub fn digest_of_text(text: &str) -> String {
    digest(text.bytes().map(u64::from))
}

//! The first ten bytes of a file, and telling them from the start of a source.

use std::ops::Range;

use super::error::LoadError;
use crate::limits::{LATEST_VERSION, MAX_FILE_BYTES};

/// The first bytes of every file.
pub const MAGIC: &[u8; 4] = b"AVMB";
/// The size of the magic, the version and the file's length together.
pub const HEADER_BYTES: usize = 10;

pub const VERSION_FIELD: Range<usize> = 4..6;
pub const LENGTH_FIELD: Range<usize> = 6..HEADER_BYTES;

/// Checks the header at the start of `bytes`, and returns the length of the whole file. With this a
/// reader can refuse an endless stream after [`HEADER_BYTES`].
///
/// # Errors
///
/// The bytes are not the header of a file that this release can read.
pub fn declared_length(bytes: &[u8]) -> Result<usize, LoadError> {
    let header = &bytes[..bytes.len().min(HEADER_BYTES)];
    if header.is_empty() {
        return Err(LoadError::Empty);
    }
    let has_magic = header.starts_with(MAGIC) || MAGIC.starts_with(header);
    // A source can start with `AVMB` too. In bytecode the version comes next, and that is not text.
    if is_text(header) && (!has_magic || header.len() >= VERSION_FIELD.end) {
        return Err(LoadError::SourceText);
    }
    if !has_magic {
        return Err(LoadError::NotBytecode);
    }
    let &[_, _, _, _, v0, v1, l0, l1, l2, l3] = header else {
        return Err(LoadError::Truncated { found: header.len(), expected: HEADER_BYTES });
    };
    match (u16::from_le_bytes([v0, v1]), u32::from_le_bytes([l0, l1, l2, l3]) as usize) {
        (1..=LATEST_VERSION, length) if length > MAX_FILE_BYTES => Err(LoadError::TooLarge),
        (1..=LATEST_VERSION, length) => Ok(length),
        (found, _) => Err(LoadError::UnsupportedVersion { found }),
    }
}

/// Whether a file that starts with these bytes is meant as bytecode. A source may start with the
/// label `AVMB:`, but only in bytecode does the magic go on with a version that has a zero byte.
pub fn is_bytecode(head: &[u8]) -> bool {
    matches!(head.strip_prefix(MAGIC), Some([0, ..] | [_, 0, ..]))
}

/// Whether these bytes could start a text, in UTF-16 or in an encoding that extends ASCII.
fn is_text(start: &[u8]) -> bool {
    let is_textual =
        |byte: u8| !byte.is_ascii_control() || byte.is_ascii_whitespace() || byte == 0x1a;
    match *start {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b';', ..] | [0, b';', ..] => true,
        [first, 0, second, 0, ..] | [0, first, 0, second, ..] => {
            is_textual(first) && is_textual(second)
        }
        _ => start.iter().copied().all(is_textual),
    }
}

//! The `.avmb` container: a header, a bincode body and a checksum.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::code::Word;
use super::lines::LineRuns;
use super::pool;
use crate::internal::limits::MAX_FILE_BYTES;
use crate::load_error::LoadError;
use crate::operand::value::Operand;

/// The first bytes of every file.
pub const MAGIC: &[u8; 4] = b"AVMB";
/// The format version that this release writes.
pub const VERSION: u16 = 1;
/// The size of the magic, the version and the file's length together.
pub const HEADER_BYTES: usize = 10;

const LENGTH_FIELD: Range<usize> = 6..HEADER_BYTES;
const CHECKSUM_BYTES: usize = 4;

/// The parts of a program, ready to be written.
#[derive(Debug)]
pub struct Sections<'a> {
    /// The constant pool.
    pub constants: &'a [Operand],
    /// The instructions.
    pub code: &'a [Word],
    /// The names of the registers from 16 on, separated by spaces.
    pub registers: &'a str,
    /// What `--strip` leaves out.
    pub debug: Option<DebugData<'a>>,
}

/// What ties bytecode to its source.
#[derive(Debug, Serialize, Deserialize)]
pub struct DebugData<'a> {
    /// The source file's name.
    pub source_name: &'a str,
    /// The line of each instruction.
    pub lines: LineRuns,
    /// A name for each offset that is jumped to, in order of offset, separated by spaces.
    pub labels: &'a str,
}

/// The body as bincode sees it. Text and bytes are borrowed, so a forged length is an error and
/// not an allocation.
#[derive(Serialize, Deserialize)]
pub(super) struct Body<'a> {
    #[serde(with = "serde_bytes")]
    pub pool: &'a [u8],
    #[serde(with = "serde_bytes")]
    pub code: &'a [u8],
    pub registers: &'a str,
    #[serde(borrow)]
    pub debug: Option<DebugData<'a>>,
}

impl Sections<'_> {
    /// The bytes of the file, unless it would be too large to load.
    pub fn encode(self) -> Option<Vec<u8>> {
        let pool = &pool::encode(self.constants);
        let code = self.code.as_flattened();
        let body = Body { pool, code, registers: self.registers, debug: self.debug };

        let mut file = [MAGIC.as_slice(), &VERSION.to_le_bytes(), &[0; 4]].concat();
        bincode::serde::encode_into_std_write(body, &mut file, bincode::config::standard()).ok()?;
        let length = Some(file.len() + CHECKSUM_BYTES).filter(|&bytes| bytes <= MAX_FILE_BYTES)?;
        file[LENGTH_FIELD].copy_from_slice(&(length as u32).to_le_bytes());
        file.extend(crc32fast::hash(&file).to_le_bytes());
        Some(file)
    }
}

/// Checks the header at the start of `bytes`, and gives the length of the whole file. With this a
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
    if is_text(header) && (!has_magic || header.len() >= LENGTH_FIELD.start) {
        return Err(LoadError::SourceText);
    }
    if !has_magic {
        return Err(LoadError::NotBytecode);
    }
    let &[_, _, _, _, v0, v1, l0, l1, l2, l3] = header else {
        return Err(LoadError::Truncated { found: header.len(), expected: HEADER_BYTES });
    };
    match (u16::from_le_bytes([v0, v1]), u32::from_le_bytes([l0, l1, l2, l3]) as usize) {
        (VERSION, length) if length > MAX_FILE_BYTES => Err(LoadError::TooLarge),
        (VERSION, length) => Ok(length),
        (found, _) => Err(LoadError::UnsupportedVersion { found }),
    }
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

/// Checks the container, and gives the body inside it.
pub(super) fn decode(file: &[u8]) -> Result<Body<'_>, LoadError> {
    let expected = declared_length(file)?;
    if file.len() < expected {
        return Err(LoadError::Truncated { found: file.len(), expected });
    }
    if file.len() > expected {
        return Err(LoadError::TrailingBytes { expected });
    }
    let (contents, checksum) = file.split_at(expected - CHECKSUM_BYTES);
    if checksum != crc32fast::hash(contents).to_le_bytes() {
        return Err(LoadError::Checksum);
    }
    let body = contents.get(HEADER_BYTES..).unwrap_or_default();
    match bincode::serde::borrow_decode_from_slice(body, bincode::config::standard()) {
        Ok((decoded, length)) if length == body.len() => Ok(decoded),
        Ok(_) => Err(LoadError::malformed("there are bytes after its last section")),
        Err(_) => Err(LoadError::malformed("a section has a wrong length or invalid contents")),
    }
}

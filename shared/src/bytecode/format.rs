//! The `.avmb` container: a header, a bincode body and a checksum.

use std::ops::Range;

use bincode::config::standard;
use serde::{Deserialize, Serialize};
use serde_bytes::Bytes;

use super::code::Word;
use super::error::LoadError;
use super::lines::LineRuns;
use super::pool::{self, PackedOperand};
use crate::limits::{LATEST_VERSION, MAX_FILE_BYTES};
use crate::memory::{Buffer, OutOfMemory, check_available, try_push};

/// The first bytes of every file.
const MAGIC: &[u8; 4] = b"AVMB";
/// The size of the magic, the version and the file's length together.
pub const HEADER_BYTES: usize = 10;

const VERSION_FIELD: Range<usize> = 4..6;
const LENGTH_FIELD: Range<usize> = 6..HEADER_BYTES;
const CHECKSUM_BYTES: usize = 4;
const TEXT_LENGTH_BYTES: usize = size_of::<u32>();

/// The most memory that one byte of debug data takes while it is loaded.
const DEBUG_DATA_EXPANSION: usize = 12;

/// The parts of a program, ready to be written.
#[derive(Debug)]
pub struct Sections<'a> {
    /// The lowest format version that has all its instructions.
    pub version: u16,
    /// The constant pool.
    pub constants: &'a [PackedOperand],
    /// The instructions. The file is built around them, in the same memory.
    pub code: Buffer<Word>,
    /// The names of the registers from 16 on, separated by spaces.
    pub registers: &'a str,
    /// The names of the arrays, separated by spaces.
    pub arrays: &'a str,
    /// The operands of `text`, each from [`encode_text`].
    pub texts: &'a [u8],
    /// The names of the host functions, separated by spaces.
    pub hosts: &'a str,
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

/// Why there is no file.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum EncodeError {
    /// No runtime would load it.
    #[error("the file would be over the limit of 1 GiB")]
    TooLarge,
    /// The system refused the memory for it.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// The sections of a file. They are borrowed, so a forged length is an error and not an allocation.
pub(super) struct Body<'a> {
    pub version: u16,
    pub pool: &'a [u8],
    pub code: &'a [u8],
    pub registers: &'a str,
    pub arrays: &'a str,
    pub texts: &'a [u8],
    pub hosts: &'a str,
    pub debug: Option<DebugData<'a>>,
}

impl Sections<'_> {
    /// The bytes of the file.
    ///
    /// # Errors
    ///
    /// The file is too large for the format, or for the system.
    pub fn encode(self) -> Result<Buffer<u8>, EncodeError> {
        let mut file = self.code.into_flattened();
        let pool_bytes = pool::encoded_length(self.constants);
        let code_bytes = file.len();
        let mut head: Buffer<u8> =
            [MAGIC.as_slice(), &self.version.to_le_bytes(), &[0; 4]].concat().into();
        append(&mut head, &pool_bytes)?;
        let mut code_count = Buffer::default();
        append(&mut code_count, &code_bytes)?;

        // Move the code up to make room for what comes before it.
        let pool_end = head.len() + pool_bytes;
        let code_start = pool_end + code_count.len();
        let code_end = code_start + code_bytes;
        let slack = pool_end..pool_end + pool::ENCODE_SLACK;
        file.reserve_exact(code_start + slack.len())?;
        file.set_length(code_end + slack.len());
        file.copy_within(..code_bytes, code_start);
        let overwritten = file[slack.clone()].to_vec();
        pool::encode(self.constants, &mut file[head.len()..]);
        file[slack].copy_from_slice(&overwritten);
        file[..head.len()].copy_from_slice(&head);
        file[pool_end..code_start].copy_from_slice(&code_count);
        file.set_length(code_end);

        append(&mut file, &self.registers)?;
        if self.version >= 2 {
            append(&mut file, &(self.arrays, Bytes::new(self.texts)))?;
        }
        if self.version >= 3 {
            append(&mut file, &self.hosts)?;
        }
        append(&mut file, &self.debug)?;
        let length = file.len() + CHECKSUM_BYTES;
        if length > MAX_FILE_BYTES {
            return Err(EncodeError::TooLarge);
        }
        file[LENGTH_FIELD].copy_from_slice(&(length as u32).to_le_bytes());
        file.extend(&crc32fast::hash(&file).to_le_bytes());
        Ok(file)
    }
}

/// Adds a field, and keeps room for the checksum after it.
fn append(file: &mut Buffer<u8>, field: &impl Serialize) -> Result<(), OutOfMemory> {
    let bytes = bincode::serde::encode_into_std_write(field, &mut std::io::sink(), standard());
    let bytes = bytes.map_err(|_| OutOfMemory)?;
    let start = file.len();
    file.reserve_exact(bytes + CHECKSUM_BYTES)?;
    file.set_length(start + bytes);
    bincode::serde::encode_into_std_write(field, &mut &mut file[start..], standard())
        .map_err(|_| OutOfMemory)?;
    Ok(())
}

/// Takes the next field from `rest`.
fn take<'a, T: Deserialize<'a>>(rest: &mut &'a [u8]) -> Result<T, LoadError> {
    let (field, length) = bincode::serde::borrow_decode_from_slice(rest, standard())
        .map_err(|_| LoadError::malformed("a section has a wrong length or invalid contents"))?;
    *rest = &rest[length..];
    Ok(field)
}

/// Checks the container, and returns the body inside it.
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
    let version = u16::from_le_bytes([file[VERSION_FIELD.start], file[VERSION_FIELD.start + 1]]);
    let rest = &mut contents.get(HEADER_BYTES..).unwrap_or_default();
    let (pool, code, registers) = take(rest)?;
    let (arrays, texts) = if version >= 2 { take(rest)? } else { ("", &file[..0]) };
    let hosts = if version >= 3 { take(rest)? } else { "" };
    check_available(rest.len().saturating_mul(DEBUG_DATA_EXPANSION))?;
    let debug = take(rest)?;
    if !rest.is_empty() {
        return Err(LoadError::malformed("there are bytes after its last section"));
    }
    Ok(Body { version, pool, code, registers, arrays, texts, hosts, debug })
}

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

/// The bytes that stand for `text` in the file: its length in 32 bits, and then its bytes.
pub fn encode_text(text: &[u8]) -> impl Iterator<Item = u8> {
    (text.len() as u32).to_le_bytes().into_iter().chain(text.iter().copied())
}

/// Where each text is in `section`.
pub(super) fn locate_texts(section: &[u8]) -> Result<Vec<Range<u32>>, LoadError> {
    let mut texts = Vec::new();
    let mut position = 0;
    while position < section.len() {
        let start = position + TEXT_LENGTH_BYTES;
        let length = section[position..].first_chunk().map(|&bytes| u32::from_le_bytes(bytes));
        let Some(length) = length.filter(|&length| length as usize <= section.len() - start) else {
            return Err(LoadError::malformed(format!("text {} is cut short", texts.len())));
        };
        position = start + length as usize;
        try_push(&mut texts, start as u32..position as u32)?;
    }
    Ok(texts)
}

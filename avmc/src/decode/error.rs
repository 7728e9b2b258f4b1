//! Why a source cannot be split into lines.

use std::io;

/// Why there are no more lines.
#[derive(Debug)]
pub enum DecodeError {
    Read(io::Error),
    TooLarge,
    NotText(NotText),
}

/// What a source is, if it is not text.
#[derive(Clone, Copy, Debug)]
pub enum NotText {
    Bytecode,
    Binary,
}

//! Why assembling failed.

use std::io;

use shared::internal::{EncodeError, OutOfMemory};

use crate::decode::DecodeError;
use crate::diagnostic::{Diagnostic, Diagnostics, Position};

/// Why there is no bytecode.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source has errors. Any warnings are listed with them.
    #[error("{0}")]
    Source(Diagnostics),
    /// The source could not be read, or there was not enough memory for it.
    #[error("cannot read the source: {0}")]
    Read(#[source] io::Error),
    /// The source, or its bytecode, is larger than 1 GiB.
    #[error("the program is over the limit of 1 GiB")]
    TooLarge,
}

#[cold]
pub(crate) fn out_of_memory(_: OutOfMemory) -> Error {
    Error::Read(io::ErrorKind::OutOfMemory.into())
}

#[cold]
pub(crate) fn unencodable(error: EncodeError) -> Error {
    match error {
        EncodeError::TooLarge => Error::TooLarge,
        EncodeError::OutOfMemory(error) => out_of_memory(error),
    }
}

#[cold]
pub(crate) fn undecodable(error: DecodeError) -> Error {
    let (message, help) = match error {
        DecodeError::Read(error) => return Error::Read(error),
        DecodeError::TooLarge => return Error::TooLarge,
        DecodeError::Bytecode => ("this is bytecode, not source text", "run it with `avmrt`"),
        DecodeError::Binary => {
            ("this is a binary file, not source text", "save the program as plain text")
        }
    };
    let only = Diagnostic::error("syntax", message.into(), Position::START).with_help(Some(help));
    let mut diagnostics = Diagnostics::with_limit(1);
    diagnostics.push(|| only);
    Error::Source(diagnostics)
}

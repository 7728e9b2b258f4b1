//! The reasons to refuse a file.

use crate::limits::LATEST_VERSION;
use crate::memory::OutOfMemory;

/// Why some bytes are not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// There are no bytes at all.
    #[error("the file is empty")]
    Empty,
    /// The bytes are text, so they probably have to be assembled first.
    #[error("this is source text, not bytecode")]
    SourceText,
    /// The bytes do not start with `AVMB`.
    #[error("this is not AbstractVM bytecode: it does not start with `AVMB`")]
    NotBytecode,
    /// The file is in a format that this release does not know.
    #[error(
        "the file has format version {found}, and this runtime reads version 1 to {LATEST_VERSION}"
    )]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the file.
        found: u16,
    },
    /// The file is larger than 1 GiB, or says that it is.
    #[error("the file's length is over the limit of 1 GiB")]
    TooLarge,
    /// The file ends early.
    #[error("the file is truncated: it ends after {found} of at least {expected} bytes")]
    #[non_exhaustive]
    Truncated {
        /// The bytes there are.
        found: usize,
        /// The bytes there should be, as far as the file tells.
        expected: usize,
    },
    /// The file goes on after its end.
    #[error("the file is too long: there are extra bytes after the {expected} that it declares")]
    #[non_exhaustive]
    TrailingBytes {
        /// The bytes there should be.
        expected: usize,
    },
    /// The file was altered after it was written.
    #[error("the file is damaged: its checksum does not match its contents")]
    Checksum,
    /// The checksum holds, but the contents break a rule of the format.
    #[error("the file is malformed: {reason}")]
    #[non_exhaustive]
    Malformed {
        /// The rule, and where it is broken.
        reason: String,
    },
    /// The system refused the memory for the program.
    #[error("out of memory")]
    OutOfMemory,
}

impl From<OutOfMemory> for LoadError {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl LoadError {
    #[cold]
    pub(crate) fn malformed(reason: impl Into<String>) -> Self {
        Self::Malformed { reason: reason.into() }
    }
}

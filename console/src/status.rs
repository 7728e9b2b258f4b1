//! How a command ends.

use std::fmt::Display;
use std::io;

/// An exit status. A more serious one compares as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Nothing failed.
    Success = 0,
    /// The program has an error: an assembly error or a trap.
    ProgramError = 1,
    /// The command could not do its job: wrong usage, failed I/O or bad bytecode.
    UsageError = 2,
}

/// Why a command could not do its job.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The reader closed the output. The command ends with no message.
    #[error("the output was closed")]
    ClosedPipe,
    /// Wrong usage, failed I/O or bad bytecode.
    #[error("{message}")]
    Error {
        /// `usage`, `io`, `too-large` or `bad-bytecode`.
        code: &'static str,
        /// The cause.
        message: String,
        /// The fix, where one is known.
        help: Option<String>,
    },
}

impl Failure {
    /// Returns a failure with this code and cause.
    pub fn new(code: &'static str, message: impl Display) -> Self {
        Self::Error { code, message: message.to_string(), help: None }
    }

    /// Returns the same failure, with a fix.
    pub fn with_help(mut self, text: impl Display) -> Self {
        if let Self::Error { help, .. } = &mut self {
            *help = Some(text.to_string());
        }
        self
    }

    /// Returns the failure for a file that could not be read.
    pub fn reading(name: impl Display, error: &io::Error) -> Self {
        Self::new("io", format!("cannot read `{name}`: {error}"))
    }

    /// Checks the writing of a report to standard output. A closed pipe is ignored, so that it does
    /// not change the exit status.
    ///
    /// # Errors
    ///
    /// Writing failed for any other reason.
    pub fn unless_closed(written: io::Result<()>) -> Result<(), Self> {
        match written.map_err(Self::writing) {
            Err(Self::ClosedPipe) => Ok(()),
            other => other,
        }
    }

    /// Returns the failure for an error in writing standard output.
    pub fn writing(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new("io", format!("cannot write the output: {error}")),
        }
    }
}

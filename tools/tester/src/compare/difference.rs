//! How one run differs from what was expected.

use crate::program::{Input, Route};

/// What a report can show of an output is far less than this, and many differences may be kept.
const MAX_KEPT_BYTES: usize = 8192;

#[derive(Clone)]
pub struct Difference {
    pub symptom: Symptom,
    pub input: Input,
    /// The program as the VM got it.
    pub program: String,
    pub expected: String,
    pub got: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Symptom {
    #[error("wrong result")]
    WrongResult,
    #[error("wrong result, and a message")]
    WrongResultWithMessage,
    #[error("the result is right, but there is other text with it")]
    ExtraText,
    #[error("it gave an error for a valid program")]
    Rejected,
    #[error("it went on where it should have stopped with an error")]
    MissedError,
    #[error("it went on after its error message")]
    WentOn,
    #[error("it gave no error message")]
    NoMessage,
    #[error("its error message is garbage")]
    GarbledMessage,
    #[error("it crashed")]
    Crash,
    #[error("it crashed with an uncaught exception")]
    UncaughtException,
    #[error("it did not end in time")]
    Hang,
    #[error("it wrote without end")]
    EndlessOutput,
    #[error("the script's own expectations are wrong, so it was not tried")]
    BadScript,
}

impl Symptom {
    /// Returns whether it is wrong even where the assignment leaves the result open.
    pub fn is_fatal(self) -> bool {
        self.is_endless() || matches!(self, Self::Crash | Self::UncaughtException)
    }

    pub fn is_endless(self) -> bool {
        matches!(self, Self::Hang | Self::EndlessOutput)
    }

    /// Returns whether the VM raised an error of its own, given that the program is valid.
    pub fn is_rejection(self) -> bool {
        matches!(self, Self::Rejected | Self::UncaughtException)
    }
}

impl Difference {
    pub fn headline(&self) -> String {
        let is_stdin = self.input.route() == Route::Stdin;
        format!("{}{}", self.symptom, if is_stdin { ", through standard input" } else { "" })
    }
}

/// Some output, and then some remarks on lines of their own.
pub fn transcript(output: &[u8], remarks: impl IntoIterator<Item = String>) -> String {
    shortened(output).lines().map(String::from).chain(remarks).collect::<Vec<_>>().join("\n")
}

/// Returns the start of an output, as text.
pub fn shortened(output: &[u8]) -> String {
    match output.split_at_checked(MAX_KEPT_BYTES) {
        Some((start, [_, ..])) => format!("{}...", String::from_utf8_lossy(start)),
        _ => String::from_utf8_lossy(output).into(),
    }
}

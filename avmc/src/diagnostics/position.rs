//! A place in a source, as a diagnostic gives it.

use crate::syntax::lexer::Span;

/// A stretch of one line. Lines and characters are counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// Its line.
    pub line: u32,
    /// The column of its first character.
    pub column: u32,
    /// The column after its last character.
    pub end_column: u32,
}

impl Position {
    pub(crate) const START: Self = Self { line: 1, column: 1, end_column: 1 };

    pub(crate) fn of(span: Span, number: u32, line: &str) -> Self {
        let column = line[..span.start].chars().count() as u32 + 1;
        Self { line: number, column, end_column: column + span.of(line).chars().count() as u32 }
    }
}

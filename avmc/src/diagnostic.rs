//! Errors and warnings about a source, as data: their places, and the edits that repair them.

use std::fmt;

use shared::internal::{Quoted, check_available};

use crate::syntax::lexer::Span;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// No bytecode is made.
    Error,
    /// The bytecode is made, but is probably not what was meant.
    Warning,
}

/// One error or warning. It displays as one line: `3:1: error[code]: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    code: &'static str,
    message: String,
    help: Option<String>,
    pub(crate) position: Position,
    /// For a duplicate label, the first definition.
    pub(crate) first: Option<Position>,
    pub(crate) fixes: Vec<Fix>,
}

/// The diagnostics of one source, in line order. It displays one a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    omitted: usize,
    limit: usize,
    pub(crate) stopped_at: Option<u32>,
}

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

/// An edit that does what the help text of a diagnostic says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, for a menu.
    pub title: String,
    /// What `text` replaces. Without a position, `text` becomes a new last line.
    pub position: Option<Position>,
    /// A `\n` in it stands for the line end that the source uses.
    pub text: String,
}

impl Diagnostic {
    /// Returns whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Returns the word that names its kind, such as `unknown-label`. Codes never change.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// Returns the cause, in one sentence. The wording may change.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Returns the fix, where one is known.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Returns its line, counted from 1.
    pub fn line(&self) -> u32 {
        self.position.line
    }

    /// Returns the column of its first character, counted in characters from 1.
    pub fn column(&self) -> u32 {
        self.position.column
    }

    /// Returns the column after its last character.
    pub fn end_column(&self) -> u32 {
        self.position.end_column
    }

    pub(crate) fn error(code: &'static str, message: String, position: Position) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message,
            help: None,
            position,
            first: None,
            fixes: Vec::new(),
        }
    }

    pub(crate) fn warning(code: &'static str, message: String, position: Position) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, message, position) }
    }

    pub(crate) fn with_help(self, help: Option<impl Into<String>>) -> Self {
        Self { help: help.map(Into::into), ..self }
    }

    pub(crate) fn with_fixes(self, fixes: impl IntoIterator<Item = Fix>) -> Self {
        Self { fixes: fixes.into_iter().collect(), ..self }
    }
}

impl Diagnostics {
    /// Returns the diagnostics that were kept.
    pub fn as_slice(&self) -> &[Diagnostic] {
        &self.kept
    }

    /// Returns how many more there are, past [`max_errors`](crate::Assembler::max_errors).
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// Returns the line at which the assembler stopped reading, if there were over 1,000,000
    /// errors.
    pub fn stopped_at(&self) -> Option<u32> {
        self.stopped_at
    }

    /// Returns whether there are none at all.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Returns an empty list that keeps the first `limit`, or all if that is 0.
    pub(crate) fn with_limit(limit: usize) -> Self {
        let limit = if limit == 0 { usize::MAX } else { limit };
        Self { kept: Vec::new(), omitted: 0, limit, stopped_at: None }
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn total(&self) -> usize {
        self.kept.len() + self.omitted
    }

    /// Adds a diagnostic at the end. Past the limit it is only counted and `build` is not called,
    /// because building a message is slow.
    pub(crate) fn push(&mut self, build: impl FnOnce() -> Diagnostic) {
        // Showing a diagnostic takes about this much. If memory is short, the rest are only counted.
        const BYTES_EACH: usize = 1024;
        const CHECK_EVERY: usize = 1024;
        let count = self.kept.len() + 1;
        if count.is_multiple_of(CHECK_EVERY)
            && count <= self.limit
            && check_available((count + CHECK_EVERY).saturating_mul(BYTES_EACH)).is_err()
        {
            self.limit = self.kept.len();
        }
        if self.kept.len() < self.limit {
            self.kept.push(build());
        } else {
            self.omitted += 1;
        }
    }

    /// Adds those that another pass pushes, and restores line order.
    pub(crate) fn merge(&mut self, pass: impl FnOnce(&mut Self)) {
        let mut found = Self::with_limit(self.limit);
        pass(&mut found);
        self.kept.append(&mut found.kept);
        self.kept.sort_by_key(Diagnostic::line);
        self.omitted += found.omitted + self.kept.len().saturating_sub(self.limit);
        self.kept.truncate(self.limit);
    }
}

impl Position {
    pub(crate) const START: Self = Self { line: 1, column: 1, end_column: 1 };

    pub(crate) fn of(span: Span, number: u32, line: &str) -> Self {
        let column = line[..span.start].chars().count() as u32 + 1;
        Self { line: number, column, end_column: column + span.of(line).chars().count() as u32 }
    }
}

impl Fix {
    pub(crate) fn replace(position: Position, text: String) -> Self {
        Self { title: format!("Write {}", Quoted(&text)), position: Some(position), text }
    }

    pub(crate) fn append_line(text: String) -> Self {
        Self { title: format!("Add {} at the end", Quoted(&text)), position: None, text }
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.kept.iter()
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { severity, code, message, .. } = self;
        write!(out, "{}:{}: {severity}[{code}]: {message}", self.line(), self.column())
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.kept.iter().enumerate() {
            write!(out, "{}{diagnostic}", if index == 0 { "" } else { "\n" })?;
        }
        if self.omitted > 0 {
            write!(out, "\nand {} more", self.omitted)?;
        }
        if let Some(line) = self.stopped_at {
            write!(out, "\ntoo many errors: stopped reading at line {line}")?;
        }
        Ok(())
    }
}

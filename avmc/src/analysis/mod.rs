//! What an editor needs to know about a source, which may have errors.
//!
//! Everything here comes from the assembler's own lexer, parser and data-flow pass.

mod choices;
mod describe;
mod outline;
mod stacks;

pub use self::choices::{Choice, ChoiceKind, Expected, choices, expected_after, known_names};
pub use self::describe::{describe, hint};
pub use self::outline::{Outline, Symbol, SymbolKind, Word, WordKind};
pub use self::stacks::{Outcome, Stack, Step, steps};
pub use crate::check::AbstractValue;
pub use crate::diagnostic::{Fix, Position};

use crate::assembler::Assembler;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::error::Error;

/// Returns the errors and warnings that `avmc --check` gives.
///
/// # Errors
///
/// The source is too large, or there is not enough memory for it.
pub fn diagnose(source: &str, strict: bool) -> Result<Diagnostics, Error> {
    match Assembler::new().check(true).strict(strict).assemble(source.as_bytes()) {
        Ok(assembly) => Ok(assembly.warnings),
        Err(Error::Source(diagnostics)) => Ok(diagnostics),
        Err(other) => Err(other),
    }
}

/// Returns what a diagnostic points at.
pub fn position(diagnostic: &Diagnostic) -> Position {
    diagnostic.position
}

/// For a duplicate label, where it was first defined.
pub fn first_definition(diagnostic: &Diagnostic) -> Option<Position> {
    diagnostic.first
}

/// Returns the edits that its help text names. Each is a choice of its own.
pub fn fixes(diagnostic: &Diagnostic) -> &[Fix] {
    &diagnostic.fixes
}

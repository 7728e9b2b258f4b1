//! The diagnostics of a source, and the parts of them that are not public.

use crate::assembler::Assembler;
use crate::diagnostics::diagnostic::{Diagnostic, Diagnostics};
use crate::diagnostics::fix::Fix;
use crate::diagnostics::position::Position;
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

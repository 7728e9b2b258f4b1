//! A trap as a diagnostic.

use avm_cli::{Console, Excerpt, Place, Report, Severity};

use crate::program::Program;
use crate::trap::Trap;

/// Reports a trap at its source line, or else at its offset in the file called `name`.
pub fn report_trap(
    console: &Console,
    trap: &Trap,
    program: &Program,
    name: &str,
    excerpt: Option<Excerpt>,
) {
    let offset = format!("{name}, offset {}", trap.offset());
    let file = program.source_name().unwrap_or(&offset);
    console.report(&Report {
        severity: Severity::Error,
        code: trap.kind().code(),
        message: &trap.to_string(),
        place: Some(Place { file, line: trap.line(), column: None }),
        excerpt,
        related: None,
        notes: &[],
        help: trap.help().as_deref(),
    });
}

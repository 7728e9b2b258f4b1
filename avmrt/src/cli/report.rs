//! A trap as a diagnostic.

use avm_console::{Console, Excerpt, Place, Report, Severity};
use shared::internal::{Module, code, counted};

use crate::program::Program;
use crate::trap::{Caller, Trap};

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
        help: trap_help(trap, excerpt.as_ref().map(|it| it.text.as_str())).as_deref(),
        excerpt,
        related: None,
        notes: &backtrace(trap, program.module(), program.source_name().unwrap_or(name)),
    });
}

/// The fix for a trap, where one is known. `line` is the source line, if the source is available.
pub fn trap_help(trap: &Trap, line: Option<&str>) -> Option<String> {
    trap.help(line)
}

/// A line for each caller, innermost first. Of very many, those in the middle are only counted.
fn backtrace(trap: &Trap, module: &Module, file: &str) -> Vec<String> {
    let describe = |caller: &Caller| {
        let place = caller
            .line
            .map_or_else(|| format!(", offset {}", caller.offset), |line| format!(":{line}"));
        let repeats =
            if caller.count > 1 { format!(" ({} times)", caller.count) } else { String::new() };
        let label =
            code::decode(module.code(), caller.offset).and_then(|call| module.label(call.argument));
        let function = label.map_or(String::new(), |label| format!("in `{label}`, "));
        format!("{function}called from {file}{place}{repeats}")
    };
    let [innermost, outermost] = trap.ends_of_backtrace();
    let listed: usize = innermost.iter().chain(outermost).map(|caller| caller.count).sum();
    let omitted = trap.call_depth() - listed;
    let middle = (omitted > 0).then(|| format!("and {}", counted(omitted, "more call")));
    innermost.iter().map(describe).chain(middle).chain(outermost.iter().map(describe)).collect()
}

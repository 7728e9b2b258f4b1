//! The *marker* is a number that the tester makes a program print, to see how far a VM gets.

use shared::internal::Opcode;

use crate::compare::number;
use crate::oracle::{Expected, comes_at_end};
use crate::program::{code_lines, opcode_of, with_lines_replaced};

/// Lines that print [`MARKER`]. They compute it, so a message that quotes them does not show it.
pub const MARKER_LINES: &str = "push int32(86000)\npush int32(421)\nadd\ndump\n";
pub const MARKER: f64 = 86_421.0;

/// Returns the program with a marker after the line that must stop it, or before an `exit` that
/// would otherwise look the same as an early stop. There is none if it would show nothing more.
pub fn insert(program: &str, expected: &Expected) -> Option<String> {
    let place = match &expected.error {
        _ if program.contains(MARKER_LINES) => return None,
        Some(error) if comes_at_end(error.code) => return None,
        Some(error) => error.line as usize,
        None => {
            let lines = code_lines(program);
            let exit = lines.iter().position(|code| code == "exit")?;
            let last = lines[..exit].iter().rfind(|code| !code.is_empty())?;
            let prints = matches!(
                opcode_of(last),
                Some(Opcode::Dump | Opcode::Print | Opcode::Write | Opcode::Text)
            );
            (!prints).then_some(exit)?
        }
    };
    Some(with_lines_replaced(program, place..place, MARKER_LINES))
}

/// Returns whether `output` has the marker. After `write` or `print`, it may be the end of a longer
/// number.
pub fn was_printed(output: &[u8], expected: &Expected) -> bool {
    let may_be_joined = expected.output.last().is_some_and(|&byte| byte != b'\n');
    number::appears(MARKER, output)
        || (may_be_joined && String::from_utf8_lossy(output).contains(&MARKER.to_string()))
}

/// Returns the number of the marker's first line, if the program has one.
pub fn first_line(program: &str) -> Option<usize> {
    program.split_once(MARKER_LINES).map(|(before, _)| before.lines().count() + 1)
}

//! Causes in what stands around the instructions: comments, empty lines and the end of the input.

use avm_console::Failure;

use crate::cases::generated::LONG_COMMENT_CHARACTERS;
use crate::compare::difference::Difference;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Prober, return_if_found};
use crate::program::{Input, terminator_index};

/// Lines that each have one kind of layout, the cause if a VM fails on them, and a test of whether
/// a line has that kind. The example then shows which kind is the problem.
type Kind = (&'static str, Cause, fn(&str) -> bool);

const KINDS: [Kind; 11] = [
    ("dump\r", Cause::CarriageReturn, |line| line.ends_with('\r')),
    ("; note", Cause::Comments, |line| line.starts_with(';')),
    ("dump ; note", Cause::Comments, follows_code),
    ("dump;note", Cause::Comments, follows_code),
    ("push int32(2) ; note", Cause::Comments, follows_code),
    ("dump ;", Cause::Comments, |line| line.ends_with(';')),
    ("push int32(2) ; (note)", Cause::CommentText, |line| follows_code(line) && line.contains(')')),
    ("", Cause::BlankLines, str::is_empty),
    ("  ; note", Cause::IndentedComment, |line| {
        is_indented(line) && !follows_code(line) && line.contains(';')
    }),
    ("  ", Cause::LineOfBlanks, |line| is_indented(line) && line.trim().is_empty()),
    ("  dump  ", Cause::Indentation, |line| is_indented(line) && !line.contains(';')),
];

/// Returns the cause of a difference that goes away when the program is plain text.
pub fn diagnose(prober: &Prober, difference: &Difference) -> Result<Diagnosis, Failure> {
    if let Some(cause) = cause_in_reading(difference) {
        return Ok(Diagnosis::new(cause, difference.clone()));
    }
    let program = &difference.program;
    for (lines, cause, is_of_kind) in KINDS {
        if program.split_terminator('\n').any(is_of_kind) {
            return_if_found!(prober.blame(cause, &format!("push int32(1)\n{lines}\nexit\n")));
        }
    }
    let cause = if program.lines().any(str::is_empty) {
        Cause::BlankLines
    } else if program.contains(';') {
        Cause::CommentText
    } else {
        Cause::Other
    };
    Ok(Diagnosis::new(cause, difference.clone()))
}

fn follows_code(line: &str) -> bool {
    line.split_once(';').is_some_and(|(code, _)| !code.trim().is_empty())
}

fn is_indented(line: &str) -> bool {
    line.starts_with([' ', '\t'])
}

/// Returns a cause that is in how the VM gets its lines, and not in what they hold.
fn cause_in_reading(Difference { program, input, symptom, .. }: &Difference) -> Option<Cause> {
    Some(match input {
        Input::StdinWithoutTerminator if symptom.is_fatal() => Cause::EndOfInput,
        Input::StdinWithoutTerminator => Cause::Other,
        Input::Stdin if terminator_index(program).is_some() => Cause::Terminator,
        _ if program.lines().any(|line| line.len() > LONG_COMMENT_CHARACTERS) => Cause::LongComment,
        _ if !program.ends_with('\n') => Cause::LastLine,
        _ => return None,
    })
}

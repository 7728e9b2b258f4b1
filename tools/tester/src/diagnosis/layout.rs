//! Causes in what stands around the instructions: comments, empty lines and the end of the input.

use avm_console::Failure;

use crate::cases::input::LONG_COMMENT_CHARACTERS;
use crate::compare::difference::Difference;
use crate::data;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Prober, return_if_found};
use crate::program::{Input, code_lines, terminator_index};

/// Returns the instructions that the VM should read, each on a line that ends in a plain newline.
pub fn plain_text(difference: &Difference) -> String {
    let end = terminator_index(&difference.program).filter(|_| difference.input == Input::Stdin);
    let lines = code_lines(&difference.program).into_iter().take(end.unwrap_or(usize::MAX));
    let lines = lines.filter(|code| !code.is_empty()).map(|code| code + "\n");
    [data::lines_of(&difference.program)].into_iter().chain(lines).collect()
}

/// Returns the cause of a difference that goes away when the program is [plain](plain_text).
pub fn diagnose(prober: &Prober, difference: &Difference) -> Result<Diagnosis, Failure> {
    let cause = cause_of(difference);
    if cause == Cause::Comments {
        // The example has one comment, so that it shows which place is the problem.
        for lines in ["; note\ndump", "dump ; note", "dump;note"] {
            return_if_found!(prober.blame(cause, &format!("push int32(1)\n{lines}\nexit\n")));
        }
    }
    Ok(Diagnosis::new(cause, difference.clone()))
}

fn cause_of(Difference { program, input, symptom, .. }: &Difference) -> Cause {
    match input {
        Input::StdinWithoutTerminator if symptom.is_fatal() => Cause::EndOfInput,
        Input::StdinWithoutTerminator => Cause::Other,
        Input::Stdin if terminator_index(program).is_some() => Cause::Terminator,
        _ if program.lines().any(|line| line.len() > LONG_COMMENT_CHARACTERS) => Cause::LongComment,
        _ if program.contains(';') => Cause::Comments,
        _ if program.lines().any(str::is_empty) => Cause::BlankLines,
        _ if !program.ends_with('\n') => Cause::LastLine,
        _ => Cause::Other,
    }
}

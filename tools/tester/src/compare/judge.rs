//! Judging a run of another implementation. Its wording, streams and exit status are free.
//!
//! The *marker* is a number that the tester makes a program print, to see how far a VM gets.

use bstr::ByteSlice;
use shared::internal::Opcode;

use crate::compare::boilerplate::{Boilerplate, Match, letter_runs};
use crate::compare::difference::Symptom;
use crate::compare::noise::{odd_bytes, without_lines};
use crate::compare::number::{self, slack_for};
use crate::launch::ending::{Ending, without_leak_report};
use crate::launch::process::Run;
use crate::oracle::{Expected, comes_at_end};
use crate::program::{code_lines, opcode_of, with_lines_replaced};

/// Lines that print [`MARKER`]. They compute it, so a message that quotes them does not show it.
pub const MARKER_LINES: &str = "push int32(86000)\npush int32(421)\nadd\ndump\n";
pub const MARKER: f64 = 86_421.0;

/// Returns what is wrong with `run`, given what this implementation does with the same `program`.
pub fn judge(
    run: &Run,
    program: &str,
    expected: &Expected,
    boilerplate: &Boilerplate,
) -> Option<Symptom> {
    match run.ending {
        Ending::Exited(_) => {}
        Ending::Signalled(_)
            if expected.error.is_some() && has_own_message(run, expected, boilerplate) =>
        {
            return Some(Symptom::CrashAfterMessage);
        }
        Ending::Signalled(_) | Ending::CrashedOnWindows(_) | Ending::SanitizerReport => {
            return Some(Symptom::Crash);
        }
        Ending::UncaughtException => return Some(Symptom::UncaughtException),
        Ending::TimedOut | Ending::OutOfMemory => return Some(Symptom::Hang),
        Ending::TooMuchOutput => return Some(Symptom::EndlessOutput),
    }
    let slack = slack_for(program);
    let find = |text: &[u8]| boilerplate.find(text, &expected.items, slack);
    let stdout = &run.stdout[..];
    let stderr = without_leak_report(&run.stderr);
    let uses_stderr = boilerplate.find(stderr, &[], 0.0) != Match::All;
    let printed_words = letter_runs(&expected.output).collect();
    let is_message = |text: &[u8]| {
        // A lone odd byte may be an `int8` that `dump` shows as a character.
        let is_garbage = |line: &[u8]| odd_bytes(line, &expected.output).len() > 1;
        boilerplate.has_message(text, &printed_words)
            || text.split(|&byte| byte == b'\n').any(is_garbage)
    };
    let has_message = uses_stderr || is_message(stdout);

    if expected.error.is_some() {
        if program.contains(MARKER_LINES) && was_marker_printed(stdout) {
            // A message need have no word: before the marker, any line but a number is one.
            let before = stdout.lines_with_terminator().take_while(|it| !was_marker_printed(it));
            let others = before.filter(|line| is_no_result(line)).collect::<Vec<_>>().concat();
            let may_print = code_lines(program).iter().any(|code| code.starts_with("print"))
                && expected.trapped_step().is_none_or(|step| step.depth > 0);
            let is_more =
                expected.output.is_empty() && !may_print && find(&others) == Match::Different;
            let has_noticed = has_message || is_more;
            return Some(if has_noticed { Symptom::WentOn } else { Symptom::MissedError });
        }
        // The output before an error may be missing: the error may be found before anything runs.
        return (!uses_stderr && find(stdout) != Match::Different).then_some(Symptom::NoMessage);
    }
    let is_warning = |line: &[u8]| {
        is_message(line) && (mentions(line, "warning") || expected.has_code_after_exit)
    };
    if find(stdout) == Match::All || find(&without_lines(stdout, is_warning)) == Match::All {
        // A VM may write anything to standard error, so it takes more to call that an error.
        let is_error = mentions(stderr, "error")
            || Some(run.ending) != boilerplate.ending
            || program.trim_end() == "exit";
        return (is_error && is_message(stderr) && !is_warning(stderr))
            .then_some(Symptom::Rejected);
    }
    Some(match find(&without_lines(stdout, is_message)) {
        Match::All => Symptom::ExtraText,
        _ if find(&without_lines(stdout, is_no_number)) == Match::All => Symptom::ExtraText,
        Match::Start if has_message => Symptom::Rejected,
        _ if has_message => Symptom::WrongResultWithMessage,
        _ => Symptom::WrongResult,
    })
}

/// Returns whether a run that crashed has words that come neither from the system nor from its program.
fn has_own_message(run: &Run, expected: &Expected, boilerplate: &Boilerplate) -> bool {
    const SIGNALS: [&str; 5] = ["segmentation", "abort", "floating point", "bus error", "trap"];
    const C_LIBRARY: [&str; 4] = ["()", "malloc", "corrupt", "assertion"];
    let is_of_system = |line: &[u8]| SIGNALS.iter().chain(&C_LIBRARY).any(|it| mentions(line, it));
    let text = without_lines(&run.both_streams(), is_of_system);
    boilerplate.has_message(&text, &letter_runs(&expected.output).collect())
}

/// Returns the program with a marker after the line that must stop it, or before an `exit` that
/// would otherwise look the same as an early stop. There is none if it would show nothing more.
pub fn insert_marker(program: &str, expected: &Expected) -> Option<String> {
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

/// Returns whether `output` has the marker. It may be the end of a longer number, since a VM can
/// print digits with no line end after them.
pub fn was_marker_printed(output: &[u8]) -> bool {
    let digits = String::from_utf8_lossy(output).replace('.', "");
    digits.contains(&MARKER.to_string())
}

/// Returns the number of the marker's first line, if the program has one.
pub fn first_marker_line(program: &str) -> Option<usize> {
    program.split_once(MARKER_LINES).map(|(before, _)| before.lines().count() + 1)
}

fn is_no_number(line: &[u8]) -> bool {
    number::length(line.trim_ascii()) < line.trim_ascii().len()
}

/// A VM that misses an error may have computed `inf` or `nan`.
fn is_no_result(line: &[u8]) -> bool {
    is_no_number(line) && line.trim_ascii().to_str_lossy().parse::<f64>().is_err()
}

fn mentions(text: &[u8], word: &str) -> bool {
    String::from_utf8_lossy(text).to_lowercase().contains(word)
}

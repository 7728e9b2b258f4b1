//! Judging a run of another implementation. Its wording, streams and exit status are free.

use crate::compare::boilerplate::{Boilerplate, Match, letter_runs};
use crate::compare::difference::Symptom;
use crate::compare::garbage::odd_bytes;
use crate::compare::marker::{self, MARKER_LINES};
use crate::compare::number::slack_for;
use crate::launch::ending::{Ending, without_leak_report};
use crate::launch::process::Run;
use crate::oracle::Expected;

/// Returns what is wrong with `run`, given what this implementation does with the same `program`.
pub fn judge(
    run: &Run,
    program: &str,
    expected: &Expected,
    boilerplate: &Boilerplate,
) -> Option<Symptom> {
    match run.ending {
        Ending::Exited(_) => {}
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
        if program.contains(MARKER_LINES) && marker::was_printed(stdout, expected) {
            return Some(if has_message { Symptom::WentOn } else { Symptom::MissedError });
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
        Match::Start if has_message => Symptom::Rejected,
        _ if has_message => Symptom::WrongResultWithMessage,
        _ => Symptom::WrongResult,
    })
}

fn mentions(text: &[u8], word: &str) -> bool {
    String::from_utf8_lossy(text).to_lowercase().contains(word)
}

fn without_lines(text: &[u8], is_dropped: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    lines.filter(|line| !is_dropped(line)).flatten().copied().collect()
}

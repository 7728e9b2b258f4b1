//! Causes in how a VM finds and reports errors.

use avm_console::Failure;
use shared::internal::TrapKind;

use crate::compare::difference::{Difference, Symptom};
use crate::compare::judge::MARKER_LINES;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::oracle::{Expected, comes_at_end};

/// Returns a cause that does not depend on the kind of error. `code` is the error that was
/// expected.
pub fn handling(prober: &Prober, code: &str, difference: &Difference) -> Found {
    let cause = match difference.symptom {
        // The message may be about something else, and the error may have been missed.
        Symptom::WentOn => return for_most_errors(prober, Symptom::WentOn, Cause::GoesOn),
        Symptom::UncaughtException => Cause::UncaughtException,
        // A VM that misses an error at the end of the run is silent too.
        Symptom::NoMessage if !comes_at_end(code) => Cause::NoMessage,
        Symptom::NoMessage => return for_most_errors(prober, Symptom::NoMessage, Cause::NoMessage),
        Symptom::Crash => return for_most_errors(prober, Symptom::Crash, Cause::CrashOnError),
        _ => return Ok(None),
    };
    Ok(Some(Diagnosis::new(cause, difference.clone())))
}

/// Returns the difference on the program up to its marker. A message that comes with the marker may
/// be about a later line, and then the VM has missed the error and not gone on after it.
pub fn without_later_lines(prober: &Prober, difference: Difference) -> Result<Difference, Failure> {
    let start = difference.program.split_once(MARKER_LINES).map(|(start, _)| start);
    let Some(start) = start.filter(|_| difference.symptom == Symptom::WentOn) else {
        return Ok(difference);
    };
    Ok(prober.difference(&format!("{start}{MARKER_LINES}exit\n"))?.unwrap_or(difference))
}

/// Blames `cause` if the VM has this symptom for most kinds of error.
pub fn for_most_errors(prober: &Prober, symptom: Symptom, cause: Cause) -> Found {
    Ok(prober.example_of_most_errors(symptom)?.map(|example| Diagnosis::new(cause, example)))
}

pub fn unreadable_file(prober: &Prober, difference: &Difference) -> Result<Diagnosis, Failure> {
    match difference.symptom {
        Symptom::UncaughtException => {
            return_if_found!(for_most_errors(prober, difference.symptom, Cause::UncaughtException));
        }
        _ => return_if_found!(handling(prober, "io", difference)),
    }
    Ok(Diagnosis::new(Cause::UnreadableFile, difference.clone()))
}

/// Returns the check that a VM lacks, if it does not report the error that is expected.
pub fn missing_check(expected: &Expected) -> Cause {
    let is_in_source = expected.steps.is_empty();
    let is = |kind: TrapKind| expected.error_code() == Some(kind.code());
    let is_out_of_range = is(TrapKind::Overflow) || is(TrapKind::Underflow);
    match expected.error_code() {
        _ if is(TrapKind::NoExit) => Cause::NoExit,
        _ if is(TrapKind::AssertFailed) => Cause::AssertAccepts,
        _ if is(TrapKind::EmptyStack) || is(TrapKind::TooFewValues) => Cause::TooFewValues,
        _ if is(TrapKind::DivisionByZero) => Cause::ZeroDivisor,
        _ if is_out_of_range && is_in_source => Cause::LiteralRange,
        _ if is_out_of_range => Cause::ResultRange,
        Some("bad-number") => Cause::BadNumber,
        Some(_) if is_in_source => Cause::InvalidLine,
        _ => Cause::Other,
    }
}

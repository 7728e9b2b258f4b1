//! Causes in how a VM finds and reports errors.

use avm_console::Failure;

use crate::compare::difference::{Difference, Symptom};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, UNKNOWN_INSTRUCTION, return_if_found};
use crate::oracle::Expected;

/// Programs with unrelated errors. What a VM does for most of them, it does for errors in general.
const FAULTY_PROGRAMS: [&str; 4] = [
    "pop\nexit\n",
    "push int32(1)\nassert int32(2)\nexit\n",
    "push int32(0)\npush int32(0)\ndiv\nexit\n",
    UNKNOWN_INSTRUCTION,
];

/// A cause that does not depend on the kind of error. `code` is the error that was expected.
pub fn handling(prober: &Prober, code: &str, difference: &Difference) -> Found {
    let cause = match difference.symptom {
        Symptom::WentOn => Cause::GoesOn,
        Symptom::UncaughtException => Cause::UncaughtException,
        // These two errors come at the end of the run, so a VM that misses them is silent too.
        Symptom::NoMessage if !matches!(code, "no-exit" | "io") => Cause::NoMessage,
        Symptom::NoMessage => return for_most_errors(prober, Symptom::NoMessage, Cause::NoMessage),
        Symptom::Crash => return for_most_errors(prober, Symptom::Crash, Cause::CrashOnError),
        _ => return Ok(None),
    };
    Ok(Some(Diagnosis::new(cause, difference.clone())))
}

fn for_most_errors(prober: &Prober, symptom: Symptom, cause: Cause) -> Found {
    let mut examples = Vec::new();
    for program in FAULTY_PROGRAMS {
        examples.extend(prober.difference(program)?.filter(|found| found.symptom == symptom));
    }
    let is_most = examples.len() > FAULTY_PROGRAMS.len() / 2;
    Ok(is_most.then(|| Diagnosis::new(cause, examples.swap_remove(0))))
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

/// The check that a VM lacks, if it does not report the error that is expected.
pub fn missing_check(expected: &Expected) -> Cause {
    let is_in_source = expected.steps.is_empty();
    match expected.error_code() {
        Some("no-exit") => Cause::NoExit,
        Some("assert-failed") => Cause::AssertAccepts,
        Some("empty-stack" | "too-few-values") => Cause::TooFewValues,
        Some("division-by-zero") => Cause::ZeroDivisor,
        Some("bad-number") => Cause::BadNumber,
        Some("overflow" | "underflow") if is_in_source => Cause::LiteralRange,
        Some("overflow" | "underflow") => Cause::ResultRange,
        Some(_) if is_in_source => Cause::InvalidLine,
        _ => Cause::Other,
    }
}

//! Finding the cause of a difference, by running ever smaller parts of its program.
//!
//! First the comments and empty lines are removed. Then each value, and each instruction with the
//! values that it had, is tried alone: the first part that differs is to blame. If every part is
//! right, the fault is in what one instruction leaves for the next, such as a type.

use avm_console::Failure;
use shared::internal::{ArgumentKind, Group, Opcode};

use crate::cases::random::is_open;
use crate::compare::difference::{Difference, Symptom};
use crate::compare::judge::MARKER_LINES;
use crate::compare::number;
use crate::data::plain_text;
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::probe::{Found, Prober, return_if_found};
use crate::diagnosis::{arithmetic, assertion, errors, layout, spelling, values};
use crate::oracle::{Expected, Step};
use crate::program::{literals, pushes, single_instruction, with_lines_replaced};

/// A probe that hangs costs many seconds, so after this many hangs no more are run.
const MAX_HANGS: usize = 12;

pub fn diagnose(prober: &Prober, difference: &Difference) -> Result<Diagnosis, Failure> {
    if difference.symptom == Symptom::GarbledMessage {
        return Ok(Diagnosis::new(Cause::GarbledMessage, difference.clone()));
    }
    let found = if prober.vm.hangs() < MAX_HANGS { search(prober, difference)? } else { None };
    // A crash or a hang is not explained by a part that only gives a wrong result.
    let is_enough = |found: &Diagnosis| {
        found.cause == Cause::LongComment
            || !difference.symptom.is_fatal()
            || found.example.symptom.is_fatal()
    };
    let mut diagnosis =
        found.filter(is_enough).unwrap_or_else(|| Diagnosis::new(Cause::Other, difference.clone()));
    let cause = diagnosis.cause;
    let may_be_error = cause == Cause::Other || (cause.is_open() && cause != Cause::LongComment);
    let is_vague = may_be_error && !cause.is_open_layout();
    if may_be_error && diagnosis.example.symptom == Symptom::Crash && prober.vm.hangs() < MAX_HANGS
    {
        // A crash may be the only way in which this VM refuses anything.
        return_if_found!(errors::for_most_errors(prober, Symptom::Crash, Cause::CrashOnError));
    }
    diagnosis.cause = match diagnosis.example.symptom {
        Symptom::ExtraText if !cause.is_open() && cause > Cause::ExtraText => Cause::ExtraText,
        Symptom::WentOn => Cause::GoesOn,
        Symptom::Hang | Symptom::EndlessOutput if is_vague => Cause::Hang,
        Symptom::UncaughtException if may_be_error => Cause::UncaughtException,
        Symptom::Crash if is_vague => Cause::Crash,
        _ => cause,
    };
    Ok(diagnosis)
}

/// Makes a generated program shorter, when no probe has explained its difference. It removes lines
/// for as long as the symptom stays, and the assignment still decides the result.
pub fn shrink(prober: &Prober, mut best: Difference) -> Result<Difference, Failure> {
    // Every generated program ends with `dump` and `exit`.
    const KEPT_LINES: usize = 2;
    'shorter: loop {
        let program = best.program.replace(MARKER_LINES, "");
        let count = program.lines().count().saturating_sub(KEPT_LINES);
        for length in [count / 2, 2, 1].into_iter().filter(|&length| length > 0) {
            for end in (length..=count).rev() {
                let candidate = with_lines_replaced(&program, end - length..end, "");
                if prober.expected(&candidate).steps.iter().all(is_decided)
                    && let Some(found) = prober.difference(&candidate)?
                    && found.symptom == best.symptom
                {
                    best = found;
                    continue 'shorter;
                }
            }
        }
        return Ok(best);
    }
}

fn search(prober: &Prober, difference: &Difference) -> Found {
    if difference.input.is_unreadable() {
        return errors::unreadable_file(prober, difference).map(Some);
    }
    let plain = plain_text(&difference.program, difference.input);
    let difference = if plain == difference.program && difference.input.is_usual() {
        difference.clone()
    } else if let Some(simpler) = prober.difference(&plain)? {
        simpler
    } else {
        return layout::diagnose(prober, difference).map(Some);
    };
    if difference.symptom.is_endless() {
        return Ok(Some(Diagnosis::new(Cause::Hang, difference)));
    }
    let difference = errors::without_later_lines(prober, difference)?;
    let expected = prober.expected(&difference.program);
    if let Some(code) = expected.error_code() {
        return_if_found!(errors::handling(prober, code, &difference));
    }
    if difference.symptom == Symptom::Crash {
        return_if_found!(crashing_instruction(prober, &expected.steps));
    }
    return_if_found!(disguised_fault(prober, &expected.steps, &difference.program));
    return_if_found!(faulty_part(prober, &expected.steps));
    return_if_found!(faulty_combination(prober, &expected, &difference));
    Ok(Some(by_error_or_instruction(&expected, difference)))
}

/// A value that is only printed wrongly must not hide the instruction that crashes on it.
fn crashing_instruction(prober: &Prober, steps: &[Step]) -> Found {
    for step in steps {
        return_if_found!(arithmetic::lowest_by_minus_one(prober, step));
        let found = faulty_instruction(prober, step)?;
        if let Some(found) = found.filter(|it| it.example.symptom == Symptom::Crash) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// Looks for the faults that would be blamed on whichever instruction happens to show them.
fn disguised_fault(prober: &Prober, steps: &[Step], program: &str) -> Found {
    return_if_found!(spelling::dropped_zeros(prober, program, steps));
    return_if_found!(spelling::as_written(prober, program));
    for step in steps {
        return_if_found!(arithmetic::untruncated(prober, step));
    }
    Ok(None)
}

/// Every probe needs `push` and `dump`, so those are tried before the other instructions.
fn faulty_part(prober: &Prober, steps: &[Step]) -> Found {
    for value in steps.iter().filter_map(Step::result) {
        return_if_found!(values::check(prober, value));
    }
    let dumps: Vec<_> = steps.iter().filter(|step| step.opcode == Opcode::Dump).collect();
    let deep_arithmetic = || steps.iter().filter(|it| is_arithmetic(it.opcode) && it.depth > 2);
    if dumps.iter().any(|dump| dump.depth > 1) || deep_arithmetic().next().is_some() {
        let program = "push int32(1)\npush int32(2)\npush int32(3)\ndump\nexit\n";
        return_if_found!(prober.blame(Cause::DumpOrder, program));
    }
    if dumps.len() > 1 || steps.iter().rev().skip(2).any(|step| step.opcode == Opcode::Dump) {
        let program = "push int32(1)\ndump\ndump\nexit\n";
        return_if_found!(prober.blame(Cause::DumpChangesStack, program));
    }
    for step in steps {
        return_if_found!(faulty_instruction(prober, step));
    }
    for step in deep_arithmetic() {
        return_if_found!(arithmetic::misplaced_result(prober, step.opcode));
    }
    if steps.iter().any(|step| step.opcode == Opcode::Assert && step.depth > 1) {
        return_if_found!(assertion::wrong_place(prober));
    }
    if dumps.iter().any(|dump| dump.depth == 0) {
        return prober.blame(Cause::EmptyDump, "dump\npush int32(1)\ndump\nexit\n");
    }
    Ok(None)
}

fn faulty_instruction(prober: &Prober, step: &Step) -> Found {
    let opcode = step.opcode;
    let inputs = &step.inputs[..];
    let alone = || format!("{}{opcode}\nexit\n", pushes(inputs));
    let found = match (opcode, inputs, step.constant) {
        (Opcode::Assert, &[top], Some(wanted)) => return assertion::check(prober, top, wanted),
        (_, &[left, right], _) if is_arithmetic(opcode) => {
            return arithmetic::check(prober, opcode, left, right);
        }
        _ if opcode.info().argument != ArgumentKind::None => None,
        _ if opcode.info().group != Group::Core => {
            prober.blame(Cause::Extension, &single_instruction(inputs, opcode))?
        }
        _ if inputs.len() < opcode.inputs() => prober.blame(Cause::TooFewValues, &alone())?,
        (Opcode::Print, ..) if step.has_trapped => {
            return prober.blame(Cause::PrintType, &alone());
        }
        (Opcode::Print, ..) => {
            return prober.blame(Cause::Print, "push int8(65)\nprint\nprint\nexit\n");
        }
        (Opcode::Pop, ..) => {
            return prober.blame(Cause::Pop, "push int32(1)\npush int32(2)\npop\ndump\nexit\n");
        }
        _ => None,
    };
    Ok(found.map(|found| found.with_opcode(opcode)))
}

/// Returns whether it is one of the assignment's five operations.
fn is_arithmetic(opcode: Opcode) -> bool {
    opcode.binary_operation().is_some() && opcode.info().group == Group::Core
}

/// Looks for what `dump` does not show of a value: its type, its text and its last digits.
fn faulty_combination(prober: &Prober, expected: &Expected, difference: &Difference) -> Found {
    let steps = &expected.steps;
    let has_assert = steps.iter().any(|step| step.opcode == Opcode::Assert);
    let mut difference = difference.clone();
    if has_assert {
        difference = assertion::as_rejection(prober, difference)?;
    }
    let assert_may_have_failed = has_assert && difference.symptom.is_rejection();
    if assert_may_have_failed {
        return_if_found!(assertion::compares_text(prober));
    }
    for step in steps.iter().filter(|step| is_arithmetic(step.opcode)) {
        if let [left, right] = step.inputs[..] {
            return_if_found!(arithmetic::result_type(prober, step.opcode, left.ty(), right.ty()));
        }
    }
    let results: Vec<_> = steps.iter().filter_map(Step::result).collect();
    return_if_found!(values::lost_digits(prober, &results));

    let blame = |cause| Ok(Some(Diagnosis::new(cause, difference.clone())));
    if assert_may_have_failed {
        let lines = difference.program.split_inclusive('\n');
        let others: String = lines.filter(|line| !line.starts_with("assert")).collect();
        if prober.passes(&others)? {
            return blame(Cause::AssertRejects);
        }
    }
    // `print` is the other instruction that looks at the type of a result.
    let prints_result =
        |[first, second]: &[Step; 2]| is_arithmetic(first.opcode) && second.opcode == Opcode::Print;
    if steps.array_windows().any(prints_result) {
        return blame(Cause::ResultType);
    }
    if expected.has_code_after_exit && expected.error.is_none() {
        const LATE_VALUE: f64 = 4321.0;
        let program = format!("push int32(1)\ndump\nexit\npush int32({LATE_VALUE})\ndump\nexit\n");
        if let Some(example) = prober.difference(&program)? {
            // An error message may have no words, so only the number shows that the VM went on.
            let went_on = example.symptom != Symptom::Rejected
                && number::appears(LATE_VALUE, example.got.as_bytes());
            let cause = if went_on { Cause::Exit } else { Cause::CodeAfterExit };
            return Ok(Some(Diagnosis::new(cause, example)));
        }
    }
    Ok(None)
}

/// No smaller program shows the difference, so the case itself has to explain it.
fn by_error_or_instruction(expected: &Expected, difference: Difference) -> Diagnosis {
    let trapped = expected.trapped_step().map(|step| step.opcode);
    let is_extension = |opcode: &Opcode| opcode.info().group != Group::Core;
    let mut extensions = expected.steps.iter().map(|step| step.opcode).filter(is_extension);
    if let Some(first) = extensions.next() {
        // Of several instructions, none is named, because any of them may be at fault.
        let only = extensions.all(|other| other == first).then_some(first);
        let opcode = trapped.filter(is_extension).or(only);
        return Diagnosis { opcode, ..Diagnosis::new(Cause::Extension, difference) };
    }
    let cause = match errors::missing_check(expected) {
        // The same division has passed alone, with a literal.
        Cause::ZeroDivisor => Cause::SomeZeroDivisors,
        cause => cause,
    };
    let ty = literals(&difference.program).first().map(|&(ty, _)| ty);
    let ty = ty.filter(|_| cause == Cause::LiteralRange);
    Diagnosis { opcode: trapped, ty, ..Diagnosis::new(cause, difference) }
}

fn is_decided(step: &Step) -> bool {
    match (step.opcode.binary_operation(), &step.inputs[..]) {
        (Some(operation), &[left, right]) => !is_open(operation, left, right),
        _ => step.depth > 0 || step.constant.is_some(),
    }
}

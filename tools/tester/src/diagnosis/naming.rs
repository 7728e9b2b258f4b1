//! From a difference to its cause.

use avm_console::Failure;
use shared::internal::{Opcode, TrapKind};
use shared::{Operand, Type};

use crate::cases::generated::LONG_COMMENT_CHARACTERS;
use crate::cases::twin;
use crate::compare::difference::{Difference, Symptom};
use crate::data::plain_text;
use crate::diagnosis::arithmetic::{self, Calculation};
use crate::diagnosis::cause::{Cause, Diagnosis};
use crate::diagnosis::lab::{Found, Lab, return_if_found};
use crate::diagnosis::layout;
use crate::diagnosis::shrink::{alone, shrink, starts, with_literals};
use crate::diagnosis::specimen::{Specimen, hazards, open_question};
use crate::oracle::Step;
use crate::program::{Input, code_lines, literal, literals, shown, terminator_index, written};

pub fn diagnose(lab: &Lab, difference: &Difference) -> Result<Diagnosis, Failure> {
    let it = Specimen::new(lab, difference.clone());
    match difference.input {
        _ if difference.symptom == Symptom::GarbledMessage => {
            return Ok(it.shows(Cause::GarbledMessage));
        }
        Input::MissingFile | Input::Directory => {
            return_if_found!(error_handling(&it, false));
            return Ok(it.shows(Cause::UnreadableFile));
        }
        // It may be refused, as the assignment does not say what it means.
        Input::StdinWithoutTerminator if !difference.symptom.is_fatal() => {
            return Ok(it.shows(Cause::Other));
        }
        Input::StdinWithoutTerminator if lab.copes_with(&it.program)? => {
            return refusal_or(&it, it.shows(Cause::EndOfInput));
        }
        _ if it.program.lines().any(|line| line.len() > LONG_COMMENT_CHARACTERS) => {
            let short = it.program.replace(&"x".repeat(LONG_COMMENT_CHARACTERS), "x");
            return match lab.difference(&short)? {
                Some(found) if short != it.program => diagnose(lab, &found),
                Some(_) => Ok(it.shows(Cause::Other)),
                None => Ok(it.shows(Cause::LongComment).beside(&short)),
            };
        }
        _ => {}
    }
    let (it, is_simplest) = shrink(it)?;
    // Only in the simplest program does each part matter.
    let named = if is_simplest { name(&it)? } else { None };
    let is_refused = lab.is_refusal(&it.found)?;
    let diagnosis = named.unwrap_or_else(|| {
        let cause = match it.found.symptom {
            Symptom::Hang | Symptom::EndlessOutput => Cause::Hang,
            Symptom::UncaughtException => Cause::UncaughtException,
            Symptom::Crash | Symptom::CrashAfterMessage => Cause::Crash,
            Symptom::ExtraText if !is_refused => Cause::ExtraText,
            _ => Cause::Other,
        };
        it.shows(cause).at(it.work().last().copied())
    });
    refusal_or(&it, diagnosis)
}

/// A VM may refuse what the assignment leaves open. If it crashes on every error, that is its only fault.
fn refusal_or(it: &Specimen, diagnosis: Diagnosis) -> Result<Diagnosis, Failure> {
    let cause = diagnosis.cause;
    if diagnosis.example.symptom.is_fatal()
        && (cause.is_open() || matches!(cause, Cause::EndOfInput | Cause::Crash))
    {
        return_if_found!(error_handling(it, false));
    }
    Ok(diagnosis)
}

fn name(it: &Specimen) -> Found {
    if it.lab.input == Input::Stdin && terminator_index(&it.program).is_some() {
        return_if_found!(it.shown_by(Cause::Terminator, &plain_text(&it.program, it.lab.input)));
    }
    for (cause, control) in layout::controls(&it.program) {
        if let Some(found) = it.shown_by(cause, &control)? {
            let text = it.program.lines().find_map(|line| Some(line.split_once(';')?.1.trim()));
            return Ok(Some(found.such_as(text.filter(|_| cause == Cause::CommentText))));
        }
    }
    if it.found.symptom.is_endless() {
        return Ok(None);
    }
    if it.expected.error.is_some() {
        return_if_found!(error_handling(it, true));
    }
    let work = it.work();
    let is_extension = |step: &&&Step| open_question(step) == Some(Cause::Extension);
    if let Some(last) = work.iter().rfind(is_extension) {
        // Of several instructions none is named, because any of them may be at fault.
        let is_only =
            last.has_trapped || work.iter().filter(is_extension).all(|it| it.opcode == last.opcode);
        return Ok(Some(Diagnosis {
            opcode: is_only.then_some(last.opcode),
            ..it.shows(Cause::Extension)
        }));
    }
    // The causes below are about the assignment's own grammar.
    if !it.program.is_ascii() || hazards(&it.program, &it.expected).contains(&Cause::LooseNumbers) {
        return Ok(None);
    }
    if it.expected.error.is_some() { of_faulty_program(it) } else { of_valid_program(it) }
}

/// Looks at how the VM ends after an error. It may do the same for most errors. If it `has_found`
/// this one, it may also do it for this alone.
fn error_handling(it: &Specimen, has_found: bool) -> Found {
    let cause = match it.found.symptom {
        Symptom::WentOn => Cause::GoesOn,
        Symptom::NoMessage => Cause::NoMessage,
        Symptom::UncaughtException => Cause::UncaughtException,
        Symptom::Crash => Cause::CrashOnError,
        Symptom::CrashAfterMessage => return Ok(Some(it.shows(Cause::CrashAfterMessage))),
        _ => return Ok(None),
    };
    if let Some(example) = it.lab.habit(it.found.symptom)? {
        let it = Specimen::new(it.lab, example);
        let twin = twin::repaired(&it.program, &it.expected).unwrap_or_default();
        return Ok(it.shown_by(cause, &twin)?.or(Some(it.shows(cause))));
    }
    // A crash may just as well come from a missing check. And at the end, every VM stops in silence.
    let is_at_end = it.expected.error_code() == Some(TrapKind::NoExit.code())
        || it.expected.steps.is_empty() && it.program.starts_with("exit");
    if !has_found || cause == Cause::CrashOnError || cause == Cause::NoMessage && is_at_end {
        return Ok(None);
    }
    // The message or the stop must come from the fault, and not from the instruction as such.
    let calculation = it.expected.trapped_step().and_then(Calculation::of);
    let control =
        calculation.map(|it| it.plain().program()).or(twin::repaired(&it.program, &it.expected));
    let found = control.map_or(Ok(None), |control| it.shown_by(cause, &control))?;
    Ok(found.map(|found| found.at(it.expected.trapped_step())))
}

fn of_faulty_program(it: &Specimen) -> Found {
    return_if_found!(in_valid_part(it));
    let trapped = it.expected.trapped_step();
    if let Some(calculation) = trapped.and_then(Calculation::of) {
        return Ok(arithmetic::missed_error(it, calculation)?.map(|found| found.at(trapped)));
    }
    return_if_found!(arithmetic::result_type(it));
    if trapped.is_some_and(|step| step.opcode == Opcode::Print) && it.work().len() > 1 {
        let widened = it.program.replace("int8(", "int32(");
        return_if_found!(it.shown_by(Cause::ResultType, &widened));
    }
    let Some(error) = &it.expected.error else { return Ok(None) };
    let is = |kind: TrapKind| error.code == kind.code();
    let cause = match trapped {
        _ if is(TrapKind::NoExit) => Cause::NoExit,
        _ if is(TrapKind::EmptyStack) || is(TrapKind::TooFewValues) => Cause::TooFewValues,
        _ if is(TrapKind::Overflow) || is(TrapKind::Underflow) => Cause::LiteralRange,
        _ if it.work().len() > 1 || trapped.is_some() && it.found.symptom.is_fatal() => {
            return Ok(None);
        }
        Some(step) if step.opcode == Opcode::Print => Cause::PrintType,
        Some(step) if let Some(question) = open_question(step) => question,
        Some(step) if step.depth > 1 => Cause::AssertPlace,
        Some(&Step { constant: Some(wanted), ref inputs, .. }) => {
            let [top, wanted] = [inputs[0], wanted].map(Operand::to_f64);
            let is_close = (top - wanted).abs() < 1_f64.max(top.abs() / 1000.0);
            if is_close { Cause::AssertLoose } else { Cause::AssertAccepts }
        }
        Some(_) => return Ok(None),
        None if error.code == "bad-number" => Cause::BadNumber,
        None => Cause::InvalidLine,
    };
    let line = code_lines(&it.program).into_iter().nth(error.line as usize - 1);
    let ty = literals(&it.program).pop().map(|(ty, _)| ty);
    let found = Diagnosis { ty, ..it.shows(cause).at(trapped) };
    Ok(Some(found.such_as(line.filter(|_| matches!(cause, Cause::BadNumber | Cause::InvalidLine)))))
}

/// A VM that computes another number may be right to find no error. So this tries the valid programs
/// that do the same work: each earlier step, and the last one with plain numbers.
fn in_valid_part(it: &Specimen) -> Found {
    let lab = it.lab;
    let earlier = it.work().into_iter().filter(|step| !step.has_trapped).filter_map(alone);
    let earlier = earlier.chain(starts(&it.program).filter(|_| it.work().len() > 1));
    let last =
        it.expected.trapped_step().and_then(|step| match (step.constant, &step.inputs[..]) {
            // Two values that `assert` cannot tell apart may have become the same.
            (Some(right), &[left]) => Some(Calculation { opcode: Opcode::Sub, left, right }),
            _ => Calculation::of(step).map(Calculation::plain),
        });
    let twin = twin::repaired(&it.program, &it.expected).filter(|_| it.found.symptom.is_fatal());
    'programs: for program in earlier.chain(last.map(Calculation::program)).chain(twin) {
        let expected = lab.expected(&program);
        let is_decided = expected.error.is_none() && hazards(&program, &expected).is_empty();
        let Some(found) = is_decided.then(|| lab.difference(&program)).transpose()?.flatten()
        else {
            continue;
        };
        if found.symptom == Symptom::ExtraText
            || found.symptom.is_fatal() != it.found.symptom.is_fatal()
        {
            continue;
        }
        // A number that is only printed wrongly explains nothing.
        for value in expected.steps.iter().filter_map(Step::result) {
            if lab.difference(&shown(&literal(value)))?.is_some_and(|it| !it.symptom.is_fatal()) {
                continue 'programs;
            }
        }
        let found = diagnose(lab, &found)?;
        let is_about_assert = it.expected.error_code() == Some(TrapKind::AssertFailed.code());
        if !is_about_assert || it.work().len() > 1 || found.cause == Cause::LostDigits {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

fn of_valid_program(it: &Specimen) -> Found {
    let lab = it.lab;
    let symptom = it.found.symptom;
    let is_refused = lab.is_refusal(&it.found)?;
    let work = it.work();
    if let Some((start, rest)) =
        it.program.split_once("exit\n").filter(|_| it.expected.has_code_after_exit)
    {
        let goes_on = symptom == Symptom::WrongResult
            || !is_refused && lab.behaves_like(&it.program, &format!("{start}{rest}exit\n"))?;
        return_if_found!(it.shown_by(
            if goes_on { Cause::Exit } else { Cause::CodeAfterExit },
            &format!("{start}exit\n")
        ));
    }
    if it.expected.steps.len() == 1 {
        return it.shown_by(Cause::LoneExit, "push int32(6)\nexit\n");
    }
    if it.count(Opcode::Dump) > 1
        || it.expected.steps.iter().rev().skip(2).any(|step| step.opcode == Opcode::Dump)
    {
        return_if_found!(lab.pair(
            Cause::DumpChangesStack,
            "push int32(6)\ndump\ndump\nexit\n",
            &shown("int32(6)")
        ));
    }
    if it.count(Opcode::Assert) > 0 {
        return_if_found!(assertion_of_text(it));
    }
    return_if_found!(spelling(it));
    return_if_found!(arithmetic::dropped_zeros(it));
    return_if_found!(arithmetic::hidden_fault(it));
    let question = it.expected.steps.iter().find_map(open_question).filter(|it| it.is_open());
    match question {
        Some(Cause::EmptyDump) => return Ok(Some(it.shows(Cause::EmptyDump))),
        // The right result with a remark is neither of the answers that are allowed.
        Some(question) if is_refused || !symptom.is_fatal() && symptom != Symptom::ExtraText => {
            return Ok(Some(it.shows(question)));
        }
        _ => {}
    }
    if let [step] = work[..]
        && let Some(calculation) = Calculation::of(step)
    {
        return Ok(
            arithmetic::wrong_step(it, calculation, is_refused)?.map(|found| found.at(Some(step)))
        );
    }
    let is_wrong =
        matches!(symptom, Symptom::WrongResult | Symptom::WrongResultWithMessage) && !is_refused;
    let cause = match (&work[..], it.count(Opcode::Push)) {
        ([], 1) if is_wrong || is_refused => return of_one_value(it, is_refused),
        ([], 2 | 3) if is_wrong => Cause::DumpOrder,
        ([step], 1 | 2) if step.opcode == Opcode::Pop && is_wrong => Cause::Pop,
        ([_, ..], 1) if it.count(Opcode::Print) == work.len() && !symptom.is_fatal() => {
            Cause::Print
        }
        ([step], 1) if step.opcode == Opcode::Assert && is_wrong => Cause::AssertChangesStack,
        ([step], 1) if step.opcode == Opcode::Assert && is_refused => Cause::AssertRejects,
        ([step], 2) if step.opcode == Opcode::Assert && is_refused => Cause::AssertPlace,
        _ => return Ok(None),
    };
    Ok(Some(it.shows(cause).at(work.first().copied())))
}

/// Writes the number of an `assert` in each other way: as it was pushed, or as C++ prints it.
fn assertion_of_text(it: &Specimen) -> Found {
    let all = literals(&it.program);
    let Some((ty, number)) = all.last() else { return Ok(None) };
    let Ok(value) = Operand::parse(*ty, number) else { return Ok(None) };
    let six_decimals = format!("{:.*}", if ty.is_integer() { 0 } else { 6 }, value.to_f64());
    for spelling in [&all[0].1, &value.to_string(), &six_decimals] {
        let control = it
            .program
            .replace(&format!("assert {ty}({number})"), &format!("assert {ty}({spelling})"));
        if Operand::parse(*ty, spelling) == Ok(value) {
            return_if_found!(it.shown_by(Cause::AssertComparesText, &control));
        }
    }
    Ok(None)
}

/// Writes each number without leading zeros, or each zero without its sign.
fn spelling(it: &Specimen) -> Found {
    let unpadded = with_literals(&it.program, |_, ty, number| {
        let is_padded =
            matches!(number.trim_start_matches('-').as_bytes(), [b'0', b'0'..=b'9', ..]);
        Some(literal(Operand::parse(ty, number).ok().filter(|_| is_padded)?))
    });
    return_if_found!(it.shown_by(Cause::LeadingZeros, &unpadded));
    let unsigned = with_literals(&it.program, |_, ty, number| {
        (number.parse() == Ok(0.0)).then(|| format!("{ty}({})", number.trim_start_matches('-')))
    });
    it.shown_by(Cause::MinusZero, &unsigned)
}

fn of_one_value(it: &Specimen, is_refused: bool) -> Found {
    let lab = it.lab;
    let Some(value) = it.expected.steps[0].result() else { return Ok(None) };
    let (ty, number) = (value.ty(), value.to_f64());
    let letter = shown("int8(65)");
    if ty == Type::Int8 && lab.behaves_like(&letter, "push int8(65)\nprint\nexit\n")? {
        return_if_found!(lab.pair(Cause::Int8AsCharacter, &letter, &shown("int16(65)")));
    }
    let positive = shown(&written(ty, 6));
    if is_refused && !ty.is_integer() && (number == 0.0 || number == -6.0) {
        return_if_found!(it.shown_by(Cause::RealLowerBound, &positive));
    }
    if number == -6.0 {
        return_if_found!(it.shown_by(Cause::NegativeLiteral, &positive));
    }
    let is_rounded_to = |decimals: usize| {
        it.found.got.lines().any(|line| line.trim() == format!("{number:.decimals$}"))
    };
    let cause = match is_refused {
        true => Cause::RejectsValue,
        false if !ty.is_integer() && (1..6).any(is_rounded_to) => Cause::FewDigits,
        false => Cause::WrongValue,
    };
    Ok(Some(Diagnosis { ty: Some(ty), ..it.shows(cause) }))
}

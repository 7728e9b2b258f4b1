//! `--strict`: checks a parsed statement against the assignment's own grammar.

use shared::internal::{Group, is_blank, type_version};

use super::error::{LineError, LineErrorKind, StrictViolation};
use super::lexer::Span;
use super::parser::{Argument, Instruction, Literal, Statement};

/// Returns the first violation in `statement`, unless it already has a syntax error.
pub fn first_violation(statement: &Statement<'_>, line: &str) -> Option<LineError> {
    let (violation, span) = match (statement.label, statement.instruction.ok()?) {
        (Some(label), _) => (StrictViolation::Label, label.span),
        (None, instruction) => in_instruction(instruction?, line)?,
    };
    Some(LineErrorKind::NotStrict(violation).at(span))
}

fn in_instruction(instruction: Instruction<'_>, line: &str) -> Option<(StrictViolation, Span)> {
    if instruction.opcode.info().group != Group::Core {
        return Some((StrictViolation::Extension, instruction.mnemonic));
    }
    if instruction.mnemonic.of(line) != instruction.opcode.info().mnemonic {
        return Some((StrictViolation::UpperCase, instruction.mnemonic));
    }
    let Argument::Constant(Literal { value, number, span }) = instruction.argument else {
        return None;
    };
    let gap = Span { start: instruction.mnemonic.end, end: span.start };
    if !gap.of(line).is_ascii() {
        return Some((StrictViolation::OddBlank, gap));
    }
    let ty = value.ty();
    let name = Span { end: span.start + ty.name().len(), ..span };
    if type_version(ty) > 1 {
        return Some((StrictViolation::ExtraType, name));
    }
    if name.of(line) != ty.name() {
        return Some((StrictViolation::UpperCase, name));
    }
    if span.of(line).contains(is_blank) && !number.of(line).starts_with('\'') {
        return Some((StrictViolation::BlankInLiteral, span));
    }
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = number.of(line).strip_prefix('-').unwrap_or(number.of(line));
    let is_plain = match unsigned.split_once('.') {
        Some((whole, fraction)) => is_digits(whole) && is_digits(fraction),
        None => ty.is_integer() && is_digits(unsigned),
    };
    (!is_plain).then_some((StrictViolation::NumberForm(ty), number))
}

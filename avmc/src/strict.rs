//! `--strict`: holding a statement that has parsed to the assignment's own grammar.

use shared::instruction::Group;
use shared::text::is_blank;

use crate::fault::{Fault, Liberty, Problem};
use crate::lexer::Span;
use crate::parser::{Argument, Instruction, Literal, Statement};

/// The first liberty that `statement` takes, if it is otherwise sound.
pub fn first_liberty(statement: &Statement<'_>, line: &str) -> Option<Fault> {
    let (liberty, span) = match (statement.label, statement.instruction.ok()?) {
        (Some(label), _) => (Liberty::Label, label.span),
        (None, instruction) => in_instruction(instruction?, line)?,
    };
    Some(Problem::NotStrict(liberty).at(span))
}

fn in_instruction(instruction: Instruction<'_>, line: &str) -> Option<(Liberty, Span)> {
    if instruction.opcode.row().group != Group::Core {
        return Some((Liberty::Extension, instruction.mnemonic));
    }
    if instruction.mnemonic.of(line) != instruction.opcode.row().mnemonic {
        return Some((Liberty::UpperCase, instruction.mnemonic));
    }
    let Argument::Constant(Literal { value, number, span }) = instruction.argument else {
        return None;
    };
    let gap = Span { start: instruction.mnemonic.end, end: span.start };
    if !gap.of(line).is_ascii() {
        return Some((Liberty::OddBlank, gap));
    }
    let ty = value.ty();
    if !span.of(line).starts_with(ty.name()) {
        return Some((Liberty::UpperCase, Span { end: span.start + ty.name().len(), ..span }));
    }
    if span.of(line).contains(is_blank) {
        return Some((Liberty::BlankInLiteral, span));
    }
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = number.of(line).strip_prefix('-').unwrap_or(number.of(line));
    let is_plain = match unsigned.split_once('.') {
        Some((whole, fraction)) => is_digits(whole) && is_digits(fraction),
        None => ty.is_integer() && is_digits(unsigned),
    };
    (!is_plain).then_some((Liberty::NumberForm(ty), number))
}

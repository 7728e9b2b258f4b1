//! The diagnostic for each kind of error in a line.

use shared::internal::{
    ArgumentKind, MAX_ARRAYS, MAX_DECIMALS, MAX_HOST_FUNCTIONS, MAX_NAMED_REGISTERS, NAME_RULE,
    OddCharacter, Opcode, Quoted, is_blank, to_ascii,
};

use super::help::{Context, Explanation, Help, Target, foreign_comment_mark, literal, write};
use super::instruction::{
    as_comment, bad_local, bad_text, instruction_help, not_strict, own_line, unexpected_operand,
};
use super::literal::{
    bad_number, character_help, element_help, missing_type, register_help, unknown_readable,
    unknown_type,
};
use crate::diagnostic::{Diagnostic, Position};
use crate::syntax::error::{LineError, LineErrorKind};
use crate::syntax::parser::parse;

/// The start of a terminal's control sequence. A character from `@` to `~` ends it.
const SEQUENCE_START: &str = "\x1b[";
const LITERAL_RULE: &str = "a literal is `type(number)`";

/// Returns the diagnostic for an error in the line that `context` describes.
#[cold]
pub fn explain(LineError { kind, span }: LineError, context: &Context<'_>) -> Diagnostic {
    let line = context.code;
    let text = span.of(line);
    let quoted = Quoted(text);
    let (message, help) = match kind {
        LineErrorKind::NotAnInstruction => {
            let help = foreign_comment_mark(text)
                .map(|mark| as_comment("a comment starts with `;`".into(), mark));
            (format!("expected an instruction, found {quoted}"), help)
        }
        LineErrorKind::UnknownInstruction => {
            (format!("unknown instruction {quoted}"), instruction_help(text, &line[span.start..]))
        }
        LineErrorKind::BadLabelName => {
            (format!("{quoted} cannot name a label"), Some(NAME_RULE.into()))
        }
        LineErrorKind::SecondLabel => {
            ("a line can have only one label".into(), Some(own_line("give each its own line")))
        }
        LineErrorKind::MissingOperand(opcode) => {
            let what = match opcode.info().argument {
                ArgumentKind::Register => "a register",
                ArgumentKind::Label if opcode == Opcode::ReadOr => "a label after `else`",
                ArgumentKind::Label => "a label",
                ArgumentKind::Type => "a type",
                ArgumentKind::Array => "an array",
                ArgumentKind::Text => "a text",
                ArgumentKind::Decimals => "a number of decimals",
                ArgumentKind::Readable => "a type, or `byte`",
                ArgumentKind::Host => "the name of a function",
                ArgumentKind::Locals => "the names of registers",
                ArgumentKind::Constant | ArgumentKind::None => "a value",
            };
            let help = format!("for example `{}`", opcode.example());
            (format!("`{opcode}` needs {what}"), Some(help.into()))
        }
        LineErrorKind::UnexpectedOperand(opcode) => unexpected_operand(opcode, text),
        LineErrorKind::MissingType => missing_type(text),
        LineErrorKind::UnknownType => {
            let (message, help) = unknown_type(text);
            (message, register_help(text, context).or(help))
        }
        LineErrorKind::MissingOpen(ty) => {
            let rest =
                text[ty.name().len()..].trim_matches(|c| is_blank(c) || "[]{}<>)".contains(c));
            let help = literal(ty, rest).and_then(|fixed| write(Target::Marked, &fixed));
            (format!("expected `(` after `{ty}`"), help.or_else(|| Some(LITERAL_RULE.into())))
        }
        LineErrorKind::MissingClose => {
            ("the `(` is never closed".into(), write(Target::Marked, &format!("{text})")))
        }
        LineErrorKind::ExtraParenthesis => {
            (format!("there is one {quoted} too many"), Some(LITERAL_RULE.into()))
        }
        LineErrorKind::BadNumber(ty, error) => bad_number(ty, error, text),
        LineErrorKind::BadRegister => (
            format!("{quoted} is not a register"),
            Some("use a name such as `total`, or a literal from `int8(0)` to `int8(15)`".into()),
        ),
        LineErrorKind::TooManyRegisters => (
            format!(
                "{quoted} is one more than the {MAX_NAMED_REGISTERS} named registers there are"
            ),
            Some("reuse a name: with `local`, each function can have its own `i` or `n`".into()),
        ),
        LineErrorKind::BadArray => {
            (format!("{quoted} cannot name an array"), Some(NAME_RULE.into()))
        }
        LineErrorKind::TooManyArrays => (
            format!("{quoted} is one more than the {MAX_ARRAYS} array names there are"),
            Some("reuse a name: `alloc` replaces an array".into()),
        ),
        LineErrorKind::BadHost => {
            (format!("{quoted} cannot name a host function"), Some(NAME_RULE.into()))
        }
        LineErrorKind::TooManyHosts => (
            format!("{quoted} is one more than the {MAX_HOST_FUNCTIONS} host functions there are"),
            Some("let one function do several jobs, chosen by an argument".into()),
        ),
        LineErrorKind::BadDecimals => (
            format!("{quoted} is not a number of decimals from 0 to {MAX_DECIMALS}"),
            Some(
                "`write` prints the top value of the stack, and `write 2` gives it 2 decimals"
                    .into(),
            ),
        ),
        LineErrorKind::UnknownReadable => unknown_readable(text),
        LineErrorKind::BadText(error) => bad_text(error, text),
        LineErrorKind::BadLocal(error) => bad_local(error, text),
        LineErrorKind::NotStrict(violation) => not_strict(violation, text),
    };
    let is_in_literal = matches!(
        kind,
        LineErrorKind::BadNumber(..)
            | LineErrorKind::MissingClose
            | LineErrorKind::MissingType
            | LineErrorKind::ExtraParenthesis
    );
    let (message, help) = match kind {
        _ if let Some(words) = terminal_codes(context) => words,
        LineErrorKind::BadText(_) | LineErrorKind::NotStrict(_) => (message, help),
        LineErrorKind::BadLocal(_) => name_odd_character((message, help), text, line),
        _ if let Some(help) = element_help(line) => (message, Some(help)),
        _ if is_in_literal && let Some(help) = character_help(context) => (message, Some(help)),
        _ => name_odd_character((message, help), text, line),
    };
    let fixes = help.as_ref().map(|help| help.fixes(span, context.number, line, context.comment));
    Diagnostic::error(kind.code(), message, Position::of(span, context.number, line))
        .with_help(help.map(|help| help.text))
        .with_fixes(fixes.unwrap_or_default())
}

/// Adds the cause to a message if the marked text or the rest of the code has a character that is
/// invisible, or that looks like another.
fn name_odd_character((message, help): Explanation, marked: &str, code: &str) -> Explanation {
    let marked = until_text(marked);
    let before_text = until_text(code);
    let elsewhere = || OddCharacter::first_in(before_text).filter(|odd| odd.is_deceptive());
    let in_ascii = || to_ascii(before_text).map(|ascii| ascii + &code[before_text.len()..]);
    // An invisible blank is allowed between tokens, so it is the cause only if removing it helps.
    let is_valid = |fixed: String| parse(&fixed).instruction.is_ok();
    let splitting = || {
        OddCharacter::first_inside_word(before_text).filter(|_| in_ascii().is_some_and(is_valid))
    };
    let Some(odd) = OddCharacter::first_in(marked).or_else(elsewhere).or_else(splitting) else {
        return (message, help);
    };
    let fix = in_ascii().filter(|_| odd.is_deceptive()).map(|fixed| match fixed.trim() {
        "" => Help::from("delete it").with_edit("Delete it", Target::Code, ""),
        fixed => write(Target::Code, fixed).unwrap_or_else(|| {
            Help::from("type the line again in ASCII").replacing(Target::Code, fixed)
        }),
    });
    (format!("{message}: {odd}"), fix.or(help))
}

/// Returns the words for a line that was saved with a terminal's colours, or with its codes for
/// keys.
fn terminal_codes(context: &Context<'_>) -> Option<Explanation> {
    if !until_text(context.code).contains(SEQUENCE_START) {
        return None;
    }
    // A sequence can hold a `;`, so it may go on in what was taken for the comment.
    let line = [context.code, context.comment].concat();
    let ends_sequence = |each| ('@'..='~').contains(&each);
    let mut pieces = line.split(SEQUENCE_START);
    let mut plain = pieces.next()?.to_owned();
    plain.extend(pieces.filter_map(|piece| Some(piece.split_once(ends_sequence)?.1)));
    let help = Help::from("remove the codes, or save the program again as plain text");
    let help = help.with_edit("Remove the codes", Target::LineUntil(line.len()), &plain);
    let message = "this line has a terminal's control code (U+001B), such as a colour";
    Some((message.into(), Some(help)))
}

/// Returns the part of the code that is searched, because any character is allowed inside a text.
fn until_text(code: &str) -> &str {
    code.split('"').next().unwrap_or_default()
}

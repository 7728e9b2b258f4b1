//! Faults in words: the cause, and the fix where one is known.

use shared::internal::instruction::{ArgumentKind, Opcode};
use shared::internal::limits::MAX_NAMED_REGISTERS;
use shared::internal::operand::describe_range;
use shared::internal::text::{Quoted, is_blank};
use shared::{Operand, OperandError, Type};

use crate::diagnostic::{Diagnostic, Position};
use crate::line_error::{LineError, LineErrorKind, StrictViolation};
use crate::suggest::nearest;

const NAME_RULE: &str = "a name is ASCII letters, digits and `_`, and does not start with a digit";
const LITERAL_RULE: &str = "a literal is `type(number)`";
const TYPE_LIST: &str = "the types are int8, int16, int32, float and double";

/// The diagnostic for a fault in the line with this number and text.
#[cold]
pub fn explain(LineError { kind, span }: LineError, number: u32, line: &str) -> Diagnostic {
    let text = span.of(line);
    let quoted = Quoted(text);
    let (message, help) = match kind {
        LineErrorKind::NotAnInstruction => {
            let is_comment = ["#", "//", "/*", "--"].iter().any(|start| text.starts_with(start));
            let help = is_comment.then(|| "a comment starts with `;`".into());
            (format!("expected an instruction, found {quoted}"), help)
        }
        LineErrorKind::UnknownInstruction => {
            (format!("unknown instruction {quoted}"), instruction_help(text, &line[span.start..]))
        }
        LineErrorKind::BadLabelName => {
            (format!("{quoted} cannot name a label"), Some(NAME_RULE.into()))
        }
        LineErrorKind::SecondLabel => {
            ("a line can have only one label".into(), Some("give each its own line".into()))
        }
        LineErrorKind::MissingOperand(opcode) => {
            let what = match opcode.info().argument {
                ArgumentKind::Register => "a register",
                ArgumentKind::Label => "a label",
                ArgumentKind::Constant | ArgumentKind::None => "a value",
            };
            (
                format!("`{opcode}` needs {what}"),
                Some(format!("for example `{}`", opcode.example())),
            )
        }
        LineErrorKind::UnexpectedOperand(opcode) => unexpected_operand(opcode, text),
        LineErrorKind::MissingType => missing_type(text),
        LineErrorKind::UnknownType => unknown_type(text),
        LineErrorKind::MissingOpen(ty) => {
            let rest =
                text[ty.name().len()..].trim_matches(|c| is_blank(c) || "[]{}<>)".contains(c));
            let help = literal(ty, rest).and_then(|fixed| write(&fixed));
            (format!("expected `(` after `{ty}`"), help.or_else(|| Some(LITERAL_RULE.into())))
        }
        LineErrorKind::MissingClose => {
            ("the `(` is never closed".into(), write(&format!("{text})")))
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
            Some("reuse a register, or use `int8(0)` to `int8(15)`".into()),
        ),
        LineErrorKind::NotStrict(violation) => not_strict(violation, text),
    };
    Diagnostic::error(kind.code(), message, Position::of(span, number, line)).with_help(help)
}

type Words = (String, Option<String>);

/// A fix that would have to be cut short is of no use.
fn write(fixed: &str) -> Option<String> {
    let quoted = Quoted(fixed).to_string();
    (!quoted.ends_with("...`")).then(|| format!("write {quoted}"))
}

/// The literal, if it would assemble.
fn literal(ty: Type, number: &str) -> Option<String> {
    Operand::parse(ty, number).ok().map(|_| format!("{ty}({number})"))
}

fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// `word` stands where a mnemonic should, at the start of `rest`.
fn instruction_help(word: &str, rest: &str) -> Option<String> {
    let rest = rest.trim_end_matches(is_blank);
    if Type::from_name(word).is_some() {
        return write(&format!("push {rest}"));
    }
    let mnemonics = || Opcode::ALL.iter().map(|opcode| opcode.info().mnemonic);
    let glued = mnemonics().find_map(|mnemonic| {
        let (first, second) = word.split_at_checked(mnemonic.len())?;
        (first.eq_ignore_ascii_case(mnemonic) && Type::from_name(second).is_some()).then_some(first)
    });
    if let Some(mnemonic) = glued {
        let fixed = format!("{mnemonic} {}", &rest[mnemonic.len()..]);
        return Some(format!("put a blank after `{mnemonic}`: {}", Quoted(&fixed)));
    }
    // `multiply`, `divide` and `modulo` are too far from their mnemonics to count as slips.
    let spelt_out = || {
        mnemonics()
            .find(|name| word.get(..name.len()).is_some_and(|s| s.eq_ignore_ascii_case(name)))
    };
    nearest(word, mnemonics()).or_else(spelt_out).map(did_you_mean)
}

fn unexpected_operand(opcode: Opcode, text: &str) -> Words {
    let takes = if opcode.info().argument == ArgumentKind::None { "no" } else { "only one" };
    let first_word = text.split(is_blank).next().unwrap_or_default();
    let help = if Opcode::from_mnemonic(first_word).is_some() {
        "give each instruction its own line"
    } else if opcode.operation().is_some() {
        "it works on the top two values of the stack, so `push` them first"
    } else {
        "remove it, or make it a comment with `;`"
    };
    (format!("`{opcode}` takes {takes} operand, but {} follows", Quoted(text)), Some(help.into()))
}

fn missing_type(text: &str) -> Words {
    let number = text.trim_matches(|each| is_blank(each) || each == '(' || each == ')');
    match [Type::Int32, Type::Double].into_iter().find(|&ty| Operand::parse(ty, number).is_ok()) {
        Some(ty) => (
            format!("the number {} has no type", Quoted(number)),
            write(&format!("{ty}({number})")),
        ),
        None => {
            let message = format!("expected a literal such as `int32(42)`, found {}", Quoted(text));
            (message, Some(TYPE_LIST.into()))
        }
    }
}

fn unknown_type(name: &str) -> Words {
    if name.eq_ignore_ascii_case("bigdecimal") {
        let help = "use `double`, the most precise type";
        return ("the type `bigdecimal` is not supported".into(), Some(help.into()));
    }
    let meant = match name.to_ascii_lowercase().as_str() {
        "char" | "byte" | "i8" => Some("int8"),
        "short" | "i16" => Some("int16"),
        "int" | "integer" | "i32" => Some("int32"),
        "f32" => Some("float"),
        "f64" | "float64" => Some("double"),
        "int64" | "long" => None,
        _ => nearest(name, Type::ALL.iter().map(|ty| ty.name())),
    };
    (format!("unknown type {}", Quoted(name)), Some(meant.map_or(TYPE_LIST.into(), did_you_mean)))
}

fn bad_number(ty: Type, error: OperandError, text: &str) -> Words {
    let quoted = Quoted(text);
    match error {
        OperandError::Overflow(_) | OperandError::Underflow(_) | OperandError::RoundsToZero(_) => {
            // An integer is meant exactly, and a float would round one this large.
            let mut wider = Type::ALL.iter().filter(|&&wider| wider > ty && wider != Type::Float);
            let fits = wider.find(|&&wider| Operand::parse(wider, text).is_ok());
            let wider = fits.map(|wider| format!("; it fits in `{wider}`")).unwrap_or_default();
            (format!("{quoted} is {error}"), Some(describe_range(ty) + &wider))
        }
        OperandError::NotAnInteger => (
            format!("{quoted} has a fraction or an exponent, and {ty} is an integer type"),
            Some(match literal(Type::Double, text) {
                Some(real) => format!("write a whole number, or {}", Quoted(&real)),
                None => "write a whole number".into(),
            }),
        ),
        _ if text.starts_with('(') => {
            ("there is no number in the parentheses".into(), write(&format!("{ty}(0)")))
        }
        _ => not_a_number(ty, text),
    }
}

fn not_a_number(ty: Type, text: &str) -> Words {
    let quoted = Quoted(text);
    let joined = text.replace(|each| is_blank(each) || matches!(each, '_' | ',' | '\''), "");
    let groups_thousands = ty.is_integer() && text.split(',').skip(1).all(|group| group.len() == 3);
    if text.contains(',')
        && !groups_thousands
        && let Some(real) = literal(ty.max(Type::Float), &text.replacen(',', ".", 1))
    {
        return (
            format!("{quoted} has a decimal comma"),
            Some(format!("use a point: {}", Quoted(&real))),
        );
    }
    let unsigned = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    let help = if let Some(fixed) =
        literal(ty, &joined).filter(|_| groups_thousands || !text.contains(','))
    {
        write(&fixed)
    } else if ["nan", "inf", "infinity"].contains(&unsigned.as_str()) {
        Some("NaN and infinity are not values".into())
    } else {
        let example = if ty.is_integer() { "`42` or `-7`" } else { "`4.2`, `-0.5` or `1e-3`" };
        Some(format!("a number for {ty} looks like {example}"))
    };
    (format!("{quoted} is not a decimal number"), help)
}

fn not_strict(violation: StrictViolation, text: &str) -> Words {
    let quoted = Quoted(text);
    let without_flag = || Some("it is an extension, which works without `--strict`".into());
    let (what, help) = match violation {
        StrictViolation::Label => ("labels".into(), without_flag()),
        StrictViolation::Extension => (format!("the instruction {quoted}"), without_flag()),
        StrictViolation::UpperCase => ("upper case".into(), write(&text.to_lowercase())),
        StrictViolation::OddBlank => {
            ("a blank that is not ASCII".into(), Some("type an ordinary space".into()))
        }
        StrictViolation::BlankInLiteral => {
            ("blanks in a literal".into(), write(&text.replace(is_blank, "")))
        }
        StrictViolation::NumberForm(ty) => {
            let plain = Operand::parse(ty, text).map(|value| value.to_string()).unwrap_or_default();
            let point = if ty.is_integer() || plain.contains('.') { "" } else { ".0" };
            (format!("{quoted} as a number for {ty}"), write(&(plain + point)))
        }
    };
    (format!("the strict grammar does not allow {what}"), help)
}

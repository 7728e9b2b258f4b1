//! Errors in the type or the number of a literal, and operands that only look like one.

use shared::internal::{
    ESCAPE_RULE, Group, Opcode, Quoted, character, describe_range, holds, is_blank, is_name,
    nearest, wider_type_for,
};
use shared::{Operand, OperandError, Type};

use super::foreign::foreign_type;
use super::help::{Context, Explanation, Help, Target, did_you_mean, literal, write};
use crate::syntax::parts::Parts;

const TYPE_LIST: &str = "the types are int8, int16, int32, int64, float and double";

pub fn missing_type(text: &str) -> Explanation {
    let number = text.trim_matches(|each| is_blank(each) || each == '(' || each == ')');
    match [Type::Int32, Type::Int64, Type::Double].into_iter().find(|&ty| holds(ty, number)) {
        Some(ty) => (
            format!("the number {} has no type", Quoted(number)),
            write(Target::Marked, &format!("{ty}({number})")),
        ),
        None => {
            let message = format!("expected a literal such as `int32(42)`, found {}", Quoted(text));
            (message, Some(TYPE_LIST.into()))
        }
    }
}

pub fn unknown_type(name: &str) -> Explanation {
    if name.eq_ignore_ascii_case("bigdecimal") {
        let help = Help::from("use `double`, the most precise type");
        let help = help.replacing(Target::Marked, "double");
        return ("the type `bigdecimal` is not supported".into(), Some(help));
    }
    (format!("unknown type {}", Quoted(name)), Some(type_help(name).unwrap_or(TYPE_LIST.into())))
}

pub fn unknown_readable(name: &str) -> Explanation {
    let help = match name.to_ascii_lowercase().as_str() {
        "char" | "character" => Some(did_you_mean("byte")),
        "string" | "str" | "line" | "text" => {
            Some("there are no strings; `read byte` takes one byte at a time".into())
        }
        _ => nearest(name, ["byte"].into_iter()).map(did_you_mean).or_else(|| type_help(name)),
    };
    let list =
        "`read` takes int8, int16, int32, int64, float, double or byte, and pushes what it reads";
    (format!("unknown type {}", Quoted(name)), Some(help.unwrap_or(list.into())))
}

pub fn bad_number(ty: Type, error: OperandError, text: &str) -> Explanation {
    let quoted = Quoted(text);
    let is_hexadecimal = text.trim_start_matches(['+', '-']).to_ascii_lowercase().starts_with("0x");
    match error {
        OperandError::NotANumber if is_hexadecimal => {
            let help =
                "a bit pattern is `0x` and hexadecimal digits, with no sign, in an integer type";
            (format!("{quoted} is not a number for {ty}"), Some(help.into()))
        }
        OperandError::Overflow(_) | OperandError::Underflow(_) | OperandError::RoundsToZero(_) => {
            let fits = wider_type_for(ty, text);
            let widen = |intro: &str, wider| {
                Help::from(format!("{intro}it fits in `{wider}`"))
                    .replacing(Target::Literal, &format!("{wider}({text})"))
            };
            if is_hexadecimal {
                return (format!("{quoted} has more bits than {ty}"), fits.map(|it| widen("", it)));
            }
            let range = describe_range(ty);
            let help = fits.map(|it| widen(&format!("{range}; "), it)).unwrap_or(range.into());
            (format!("{quoted} is {error}"), Some(help))
        }
        OperandError::NotAnInteger => (
            format!("{quoted} has a fraction or an exponent, and {ty} is an integer type"),
            Some(match literal(Type::Double, text) {
                Some(real) => Help::from(format!("write a whole number, or {}", Quoted(&real)))
                    .replacing(Target::Literal, &real),
                None => "write a whole number".into(),
            }),
        ),
        _ if text.starts_with('\'') && ty.is_integer() => {
            (format!("{quoted} is not one ASCII character"), None)
        }
        _ if text.starts_with('(') => (
            "there is no number in the parentheses".into(),
            write(Target::Literal, &format!("{ty}(0)")),
        ),
        _ => not_a_number(ty, text),
    }
}

/// For `push total`: the help, if the word is more likely a register than a misspelt type.
pub fn register_help(word: &str, context: &Context<'_>) -> Option<Help> {
    let mut words = context.code.rsplit(is_blank).filter(|it| !it.is_empty());
    let is_pushed = words.next() == Some(word)
        && words.next().is_some_and(|mnemonic| mnemonic.eq_ignore_ascii_case("push"));
    let is_known = context.registers.find(word.to_ascii_lowercase().as_bytes()).is_some();
    let may_be_register = is_name(word) && (is_known || type_help(word).is_none());
    (is_pushed && may_be_register).then(|| {
        let fixed = format!("load {word}");
        Help::from(format!("to push the value of a register, write {}", Quoted(&fixed)))
            .replacing(Target::Instruction, &fixed)
    })
}

/// For a character in the wrong quotes or without its type: the literal that was meant. The comment
/// counts too, because of `‘;’`.
pub fn character_help(context: &Context<'_>) -> Option<Help> {
    const QUOTES: [char; 6] = ['\'', '"', '‘', '’', '“', '”'];
    let (before, rest) = context.code.split_once(QUOTES)?;
    let rest = format!("{rest}{}", context.comment);
    // The first character may be a quote itself, and so may the one after a backslash.
    let skipped = if rest.starts_with(r"\')") || !rest.starts_with('\\') { 1 } else { 2 };
    let (close, quote) = rest.char_indices().skip(skipped).find(|(_, it)| QUOTES.contains(it))?;
    let written = match &rest[..close] {
        inside @ ("'" | "\\") => format!(r"'\{inside}'"),
        inside => format!("'{inside}'"),
    };
    let Some(byte) = character(&written) else {
        let is_escape = rest.starts_with('\\') && close <= r"\xNN".len();
        let rule = r#"a literal holds one ASCII character; to print more, write `text "..."`"#;
        return Some(if is_escape { ESCAPE_RULE } else { rule }.into());
    };
    let ty = before.rsplit(|each| is_blank(each) || each == '(').find_map(Type::from_name);
    let fixed = match ty.unwrap_or(Type::Int8) {
        ty if ty.is_integer() => format!("{ty}({written})"),
        ty => format!("{ty}({byte})"),
    };
    let unread = &rest[close + quote.len_utf8()..];
    let after = unread.trim_start_matches(is_blank).strip_prefix(')').unwrap_or(unread);
    let end = context.code.len() + context.comment.len() - after.len();
    write(Target::OperandUntil(end), &fixed).filter(|_| !context.code.contains(&fixed))
}

/// For an element of an array as other languages write it, `load a[1]`: the lines that do that.
pub fn element_help(code: &str) -> Option<Help> {
    let mut parts = Parts::of(code);
    let opcode = parts.opcode()?;
    let operand = code[parts.operand.next()?.span.start..].trim_end_matches(is_blank);
    let (name, index) = operand.strip_suffix([']', ')'])?.split_once(['[', '('])?;
    let [name, index] = [name, index].map(|text| text.trim_matches(is_blank));
    // With parentheses, it is more likely a literal with a misspelt type.
    let may_be_literal = operand.ends_with(')') && opcode.info().group != Group::Array;
    if !is_name(name) || Type::from_name(name).is_some() || may_be_literal {
        return None;
    }
    let push = match Operand::parse(Type::Int32, index) {
        Ok(number) => Some(format!("push {}", number.literal())),
        Err(_) => is_name(index).then(|| format!("load {index}")),
    };
    let first =
        |what: &str| push.as_deref().map_or(format!("push {what}"), |it| Quoted(it).to_string());
    let push_index = first("its index");
    let (steps, last) = match opcode {
        Opcode::Load | Opcode::Get | Opcode::Push => {
            (format!("to read an element, {push_index}"), "get")
        }
        Opcode::Store | Opcode::Put => {
            (format!("to set an element, {push_index}, push the value"), "put")
        }
        Opcode::Alloc => {
            (format!("to make an array, {}, push a first value", first("its length")), "alloc")
        }
        _ => (format!("first bring the element to the stack: {push_index}"), "get"),
    };
    let help = Help::from(format!("{steps}, then {}", Quoted(&format!("{last} {name}"))));
    Some(match (opcode, push) {
        (Opcode::Load | Opcode::Get | Opcode::Push, Some(push)) => {
            help.with_edit("Use `get`", Target::Statement, &format!("{push}\nget {name}"))
        }
        _ => help,
    })
}

fn not_a_number(ty: Type, text: &str) -> Explanation {
    let quoted = Quoted(text);
    let joined = text.replace(|each| is_blank(each) || matches!(each, '_' | ',' | '\''), "");
    let may_group = text.split(',').skip(1).all(|group| group.len() == 3)
        && !text.trim_start_matches(['+', '-']).starts_with('0');
    let groups_thousands = ty.is_integer() && may_group;
    if text.contains(',')
        && !groups_thousands
        && let Some(real) =
            literal(if ty.is_integer() { Type::Double } else { ty }, &text.replacen(',', ".", 1))
    {
        if let Some(whole) = literal(ty, &joined).filter(|_| may_group) {
            let help = format!("write {} or {}", Quoted(&real), Quoted(&whole));
            let message = format!("{quoted} has a decimal comma or a thousands separator");
            return (message, Some(help.into()));
        }
        let help = Help::from(format!("use a point: {}", Quoted(&real)));
        let help = help.replacing(Target::Literal, &real);
        return (format!("{quoted} has a decimal comma"), Some(help));
    }
    let unsigned = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    let fixed = literal(ty, &joined).filter(|_| groups_thousands || !text.contains(','));
    let help = if let Some(fixed) = fixed {
        write(Target::Literal, &fixed)
    } else if ["nan", "inf", "infinity"].contains(&unsigned.as_str()) {
        Some("NaN and infinity are not values".into())
    } else {
        let example = if ty.is_integer() { "`42` or `-7`" } else { "`4.2`, `-0.5` or `1e-3`" };
        Some(format!("a number for {ty} looks like {example}").into())
    };
    (format!("{quoted} is not a decimal number"), help)
}

fn type_help(name: &str) -> Option<Help> {
    let by_spelling = || nearest(name, Type::ALL.iter().map(|ty| ty.name()));
    foreign_type(name).or_else(|| by_spelling().map(did_you_mean))
}

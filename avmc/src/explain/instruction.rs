//! Errors in a mnemonic or in a text, and what `--strict` refuses.

use shared::internal::instruction::{ArgumentKind, Opcode};
use shared::internal::lookalike::code_point;
use shared::internal::suggest::nearest;
use shared::internal::text::{Quoted, is_blank};
use shared::{Operand, Type};

use super::words::{Words, did_you_mean, write};
use crate::line_error::{StrictViolation, TextError};

/// `word` stands where a mnemonic should, at the start of `rest`.
pub fn instruction_help(word: &str, rest: &str) -> Option<String> {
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
    // What other languages and other VMs call the same thing.
    let synonym = match word.to_ascii_lowercase().as_str() {
        "return" => Some("ret"),
        "drop" => Some("pop"),
        "jump" | "goto" => Some("jmp"),
        "quit" | "halt" | "stop" | "end" => Some("exit"),
        _ => None,
    };
    // `multiply`, `divide` and `modulo` are too far from their mnemonics to count as typing errors.
    let spelt_out = || {
        mnemonics()
            .find(|name| word.get(..name.len()).is_some_and(|s| s.eq_ignore_ascii_case(name)))
    };
    synonym.or_else(|| nearest(word, mnemonics())).or_else(spelt_out).map(did_you_mean)
}

pub fn unexpected_operand(opcode: Opcode, text: &str) -> Words {
    let takes = if opcode.info().argument == ArgumentKind::None { "no" } else { "only one" };
    let first_word = text.split(is_blank).next().unwrap_or_default();
    let help = if Opcode::from_mnemonic(first_word).is_some() {
        "give each instruction its own line"
    } else if opcode.operation().is_some() {
        "it works on the top two values of the stack, so `push` them first"
    } else if opcode.info().argument == ArgumentKind::Text {
        r#"write `\"` for a quote inside a text"#
    } else if matches!(opcode, Opcode::Print | Opcode::Write) && text.starts_with('"') {
        r#"to print a text, write `text "..."`"#
    } else if opcode.inputs() > 0
        && opcode != Opcode::Pop
        && opcode.info().argument != ArgumentKind::Constant
    {
        "it takes its values from the stack, so `push` or `load` them first"
    } else {
        "remove it, or make it a comment with `;`"
    };
    (format!("`{opcode}` takes {takes} operand, but {} follows", Quoted(text)), Some(help.into()))
}

pub fn not_strict(violation: StrictViolation, text: &str) -> Words {
    let quoted = Quoted(text);
    let without_flag = || Some("it is an extension, which works without `--strict`".into());
    let (what, help) = match violation {
        StrictViolation::Label => ("labels".into(), without_flag()),
        StrictViolation::Shebang => ("a `#!` line".into(), without_flag()),
        StrictViolation::Extension => (format!("the instruction {quoted}"), without_flag()),
        StrictViolation::UpperCase => ("upper case".into(), write(&text.to_lowercase())),
        StrictViolation::OddBlank => {
            let blank = text.chars().find(|each| !each.is_ascii()).map(code_point);
            (
                format!("the blank {}", blank.unwrap_or_default()),
                Some("type an ordinary space".into()),
            )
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

pub fn bad_text(error: TextError, text: &str) -> Words {
    const OTHER_QUOTES: [char; 9] = ['\'', '`', '“', '”', '„', '‘', '’', '«', '»'];
    let text = text.trim_end_matches(is_blank);
    let inside = text.trim_matches(|each| each == '"' || OTHER_QUOTES.contains(&each));
    let fixed = write(&format!("\"{inside}\""));
    let curly = text.chars().find(|each| !each.is_ascii() && OTHER_QUOTES.contains(each));
    match (error, curly) {
        (TextError::UnknownEscape, _) => (
            format!("{} is not an escape", Quoted(text)),
            Some(
                r#"the escapes are `\n`, `\t`, `\\`, `\"`, and `\x` with two hexadecimal digits"#
                    .into(),
            ),
        ),
        (_, Some(quote)) => (
            format!("`{quote}` ({}) is a curly quote; a text needs `\"`", code_point(quote)),
            fixed,
        ),
        (TextError::NotOpened, None) => ("a text must be between double quotes".into(), fixed),
        (TextError::NotClosed, None) => {
            let help = r#"end it with `"` on the same line; write `\\` for a backslash"#;
            ("the text has no closing quote".into(), Some(help.into()))
        }
    }
}

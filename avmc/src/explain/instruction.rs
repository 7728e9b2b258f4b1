//! Errors in a mnemonic or in a text, and what `--strict` refuses.

use std::collections::BTreeSet;

use shared::Type;
use shared::internal::{
    ArgumentKind, ESCAPE_RULE, Group, NAME_RULE, Opcode, Quoted, code_point, is_blank, is_name,
    nearest, parse_literal,
};

use super::foreign::foreign_instruction;
use super::help::{Explanation, Help, Target, did_you_mean, foreign_comment_mark, write};
use crate::syntax::error::{LocalError, StrictViolation, TextError};
use crate::syntax::parser::parse;

/// `word` stands where a mnemonic should, at the start of `rest`.
pub fn instruction_help(word: &str, rest: &str) -> Option<Help> {
    let rest = rest.trim_end_matches(is_blank);
    if Type::from_name(word).is_some() {
        return write(Target::MarkedToEnd, &format!("push {rest}"));
    }
    let mnemonics = || Opcode::first_forms().map(|opcode| opcode.info().mnemonic);
    let glued = mnemonics().find_map(|mnemonic| {
        let (first, second) = word.split_at_checked(mnemonic.len())?;
        (first.eq_ignore_ascii_case(mnemonic) && Type::from_name(second).is_some()).then_some(first)
    });
    if let Some(mnemonic) = glued {
        let fixed = format!("{mnemonic} {}", &rest[mnemonic.len()..]);
        let help = Help::from(format!("put a blank after `{mnemonic}`: {}", Quoted(&fixed)));
        return Some(help.replacing(Target::MarkedToEnd, &fixed));
    }
    // Among equally likely slips, the operand may tell which instruction is meant.
    let suits = |name: &&str| parse(&format!("{name}{}", &rest[word.len()..])).instruction.is_ok();
    let by_spelling =
        || nearest(word, mnemonics()).or_else(|| nearest(word, mnemonics().filter(suits)));
    // One letter more or less turns a condition into another, and the program would still run.
    let keeps_condition = |name: &&str| {
        let letters = |text: &str| BTreeSet::from_iter(text.to_ascii_lowercase().into_bytes());
        let is_conditional = Opcode::from_mnemonic(name)
            .is_some_and(|opcode| opcode.info().group == Group::Jump && opcode != Opcode::Jmp);
        !is_conditional || letters(name) == letters(word)
    };
    foreign_instruction(word).or_else(|| by_spelling().filter(keeps_condition).map(did_you_mean))
}

pub fn unexpected_operand(opcode: Opcode, text: &str) -> Explanation {
    let takes = match opcode.info().argument {
        _ if opcode == Opcode::Write => "only a number of decimals as its",
        ArgumentKind::None => "no",
        _ => "only one",
    };
    let first_word = text.split(is_blank).next().unwrap_or_default();
    let mut help = if opcode == Opcode::Read && foreign_comment_mark(text).is_none() {
        "it pushes what it reads; to jump at the end of the input, add `else LABEL`".into()
    } else if Opcode::from_mnemonic(first_word).is_some() {
        own_line("give each instruction its own line")
    } else if opcode.operation().is_some() {
        "it works on the top two values of the stack, so `push` them first".into()
    } else if opcode.info().argument == ArgumentKind::Text {
        r#"write `\"` for a quote inside a text"#.into()
    } else if matches!(opcode, Opcode::Print | Opcode::Write) && text.starts_with('"') {
        Help::from(r#"to print a text, write `text "..."`"#).replacing(Target::Mnemonic, "text")
    } else if opcode.inputs() > 0
        && opcode != Opcode::Pop
        && opcode.info().argument != ArgumentKind::Constant
    {
        "it takes its values from the stack, so `push` or `load` them first".into()
    } else {
        let help = Help::from("remove it, or make it a comment with `;`");
        let help = help.with_edit("Remove it", Target::BlanksAndMarked, "");
        match foreign_comment_mark(text) {
            Some(_) => help,
            None => help.with_edit("Make it a comment", Target::MarkedStart(0), "; "),
        }
    };
    if let Some(mark) = foreign_comment_mark(text) {
        help = as_comment(help, mark);
    }
    (format!("`{opcode}` takes {takes} operand, but {} follows", Quoted(text)), Some(help))
}

/// Returns a help whose edit starts a new line at the marked part.
pub fn own_line(help: &str) -> Help {
    Help::from(help).with_edit("Move it to a new line", Target::BlanksBefore, "\n")
}

/// Adds the edit that turns the comment mark of another language into `;`.
pub fn as_comment(help: Help, mark: &str) -> Help {
    help.with_edit("Start the comment with `;`", Target::MarkedStart(mark.len()), ";")
}

pub fn not_strict(violation: StrictViolation, text: &str) -> Explanation {
    let quoted = Quoted(text);
    let without_flag = || Some("it is an extension, which works without `--strict`".into());
    let (what, help) = match violation {
        StrictViolation::Label => ("labels".into(), without_flag()),
        StrictViolation::Shebang => ("a `#!` line".into(), without_flag()),
        StrictViolation::Extension => (format!("the instruction {quoted}"), without_flag()),
        StrictViolation::ExtraType => (format!("the type {quoted}"), without_flag()),
        StrictViolation::UpperCase => {
            ("upper case".into(), write(Target::Marked, &text.to_lowercase()))
        }
        StrictViolation::OddBlank => {
            let blank = text.chars().find(|each| !each.is_ascii()).map(code_point);
            let help = Help::from("type an ordinary space");
            let help = help.with_edit("Use an ordinary space", Target::Marked, " ");
            (format!("the blank {}", blank.unwrap_or_default()), Some(help))
        }
        StrictViolation::BlankInLiteral => {
            ("blanks in a literal".into(), write(Target::Marked, &text.replace(is_blank, "")))
        }
        StrictViolation::NumberForm(ty) => {
            let plain = parse_literal(ty, text).map(|value| value.to_string()).unwrap_or_default();
            let point = if ty.is_integer() || plain.contains('.') { "" } else { ".0" };
            (format!("{quoted} as a number for {ty}"), write(Target::Marked, &(plain + point)))
        }
    };
    (format!("the strict grammar does not allow {what}"), help)
}

pub fn bad_local(error: LocalError, text: &str) -> Explanation {
    let quoted = Quoted(text);
    let words: Vec<_> = text.split(is_blank).filter(|word| !word.is_empty()).collect();
    match error {
        LocalError::NoLabel => (
            "`local` must be the first instruction after a label".into(),
            Some(
                "name all the locals of a function where it starts, as in `gcd: local a, b`".into(),
            ),
        ),
        LocalError::Repeated => {
            (format!("{quoted} is in the list twice"), Some("remove one; names ignore case".into()))
        }
        _ if text == "," => {
            ("there is a comma too many".into(), Some("write the list as in `local a, b`".into()))
        }
        _ if words.iter().all(|word| is_name(word)) => {
            ("the names need commas between them".into(), write(Target::Marked, &words.join(", ")))
        }
        _ if text.contains('=') => (
            format!("{quoted} is not the name of a register"),
            Some("a local starts empty; fill it with `store`".into()),
        ),
        _ => (format!("{quoted} is not the name of a register"), Some(NAME_RULE.into())),
    }
}

pub fn bad_text(error: TextError, text: &str) -> Explanation {
    const OTHER_QUOTES: [char; 9] = ['\'', '`', '“', '”', '„', '‘', '’', '«', '»'];
    let text = text.trim_end_matches(is_blank);
    let inside = text.trim_matches(|each| each == '"' || OTHER_QUOTES.contains(&each));
    let fixed = write(Target::Marked, &format!("\"{inside}\""));
    let curly = text.chars().find(|each| !each.is_ascii() && OTHER_QUOTES.contains(each));
    match (error, curly) {
        (TextError::UnknownEscape, _) => {
            (format!("{} is not an escape", Quoted(text)), Some(ESCAPE_RULE.into()))
        }
        (_, Some(quote)) => {
            let number = code_point(quote);
            (format!("`{quote}` ({number}) is a curly quote; a text needs `\"`"), fixed)
        }
        (TextError::NotOpened, None) => ("a text must be between double quotes".into(), fixed),
        (TextError::NotClosed, None) => {
            let help = r#"end it with `"` on the same line; write `\\` for a backslash"#;
            // After an odd number of backslashes, the new quote would be an escape.
            let backslashes = text.bytes().rev().take_while(|&byte| byte == b'\\').count();
            let closed = format!("{text}{}\"", "\\".repeat(backslashes % 2));
            let help = Help::from(help).replacing(Target::Marked, &closed);
            ("the text has no closing quote".into(), Some(help))
        }
    }
}

//! What may be typed at the cursor, and the words that fit. An editor narrows them down.

use std::collections::HashSet;

use shared::Type;
use shared::internal::{
    ArgumentKind, Group, Opcode, describe_range, is_blank, is_name, type_version,
};

use super::describe::effect;
use super::outline::{Outline, SymbolKind};
use crate::decode::code_length;
use crate::diagnostic::Position;
use crate::syntax::lexer::{Lexer, TokenKind};
use crate::syntax::parts::Parts;

/// A place in a line where a word can stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// The start of an instruction.
    Mnemonic,
    /// The start of an operand.
    Operand(ArgumentKind),
    /// The word `else`, after what `read` reads.
    Else,
}

/// A word to offer.
#[derive(Clone, Debug)]
pub struct Choice<'a> {
    /// The word.
    pub word: &'a str,
    /// What it is.
    pub kind: ChoiceKind,
    /// What it means, in one line.
    pub detail: String,
}

/// What a [`Choice`] is.
#[derive(Clone, Debug)]
pub enum ChoiceKind {
    /// An instruction, with an example and its stack effect.
    Mnemonic(String),
    /// `byte` or `else`.
    Keyword,
    /// A type, and whether a number in parentheses must still follow it.
    Type(Type, bool),
    /// A name that the source has.
    Name(SymbolKind),
}

/// Returns what belongs at the end of `start`, which is a line up to the cursor, and the part of
/// that word that is already typed. Nothing is expected in a comment, a text or a number.
pub fn expected_after(start: &str) -> Option<(Expected, &str)> {
    if code_length(start.as_bytes()) < start.len() {
        return None;
    }
    if Parts::of(start).opcode() == Some(Opcode::Local)
        && let Some((_, last)) = start.rsplit_once(',')
    {
        let typed = last.trim_start_matches(is_blank);
        return (typed.is_empty() || is_name(typed))
            .then_some((Expected::Operand(ArgumentKind::Locals), typed));
    }
    let typed = match Lexer::new(start).last().filter(|last| last.span.end == start.len()) {
        Some(last) if last.kind == TokenKind::Word => last.text,
        Some(last) if last.kind != TokenKind::Colon => return None,
        _ => "",
    };
    let parts = Parts::of(&start[..start.len() - typed.len()]);
    let expected = match (parts.opcode(), parts.operand.count()) {
        _ if parts.mnemonic.is_none() => Expected::Mnemonic,
        (Some(opcode), 0) | (Some(opcode @ Opcode::ReadOr), 2) => {
            Expected::Operand(opcode.info().argument)
        }
        (Some(Opcode::Read), 1) => Expected::Else,
        _ => return None,
    };
    Some((expected, typed))
}

/// Returns the choices where this is `expected`. `after` is the rest of the cursor's line, and
/// `names` returns the choices among the source's names: see [`known_names`].
pub fn choices<'a>(
    expected: Expected,
    after: &str,
    is_strict: bool,
    names: impl FnOnce(SymbolKind) -> Vec<Choice<'a>>,
) -> Vec<Choice<'a>> {
    let keyword =
        |word, detail: &str| Choice { word, kind: ChoiceKind::Keyword, detail: detail.into() };
    let types = |lacks_number| {
        let choice = move |&ty: &Type| Choice {
            word: ty.name(),
            kind: ChoiceKind::Type(ty, lacks_number),
            detail: describe_range(ty),
        };
        Type::ALL.iter().filter(move |&&ty| !is_strict || type_version(ty) == 1).map(choice)
    };
    let is_allowed = |opcode: &Opcode| !is_strict || opcode.info().group == Group::Core;
    match expected {
        Expected::Mnemonic => Opcode::first_forms().filter(is_allowed).map(mnemonic).collect(),
        // The strict grammar has no other operand.
        _ if is_strict && expected != Expected::Operand(ArgumentKind::Constant) => Vec::new(),
        Expected::Else => vec![keyword("else", Opcode::ReadOr.info().summary)],
        Expected::Operand(ArgumentKind::Constant) => {
            types(!after.split(';').next().is_some_and(|code| code.contains('('))).collect()
        }
        Expected::Operand(ArgumentKind::Type) => types(false).collect(),
        Expected::Operand(ArgumentKind::Readable) => {
            types(false).chain([keyword("byte", "The next byte, as an int8.")]).collect()
        }
        Expected::Operand(kind) => SymbolKind::of_operand(kind).map_or(Vec::new(), names),
    }
}

/// Returns the names of one kind for a cursor on this line. `text_at` returns a word's spelling.
///
/// A label must be defined. A register or an array need not be, because it may be an input.
pub fn known_names<'a>(
    outline: &Outline,
    kind: SymbolKind,
    line: u32,
    text_at: impl Fn(Position) -> &'a str,
) -> Vec<Choice<'a>> {
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for word in outline.words() {
        let Some(symbol) = word.symbol().filter(|symbol| symbol.kind == kind) else { continue };
        let is_known = match kind {
            SymbolKind::Label => word.is_definition(),
            // On the cursor's line, it is the word that is being typed.
            _ => word.position.line != line,
        };
        if is_known && seen.insert(symbol) && is_name(text_at(word.position)) {
            let word = text_at(word.position);
            found.push(Choice { word, kind: ChoiceKind::Name(kind), detail: kind.noun().into() });
        }
    }
    found
}

fn mnemonic(opcode: Opcode) -> Choice<'static> {
    let info = opcode.info();
    let usage = format!("{}\nStack effect: {}.", opcode.example(), effect(opcode));
    Choice { word: info.mnemonic, kind: ChoiceKind::Mnemonic(usage), detail: info.summary.into() }
}

//! The words that fit at the cursor. An editor narrows them down to what is typed.

use std::collections::HashSet;

use shared::Type;
use shared::internal::{ArgumentKind, Opcode, describe_range, is_name};

use super::expected::Expected;
use super::outline::{Outline, SymbolKind};
use super::wording;
use crate::diagnostics::position::Position;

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

/// Returns the choices where this is `expected`. `after` is the rest of the cursor's line, and
/// `names` returns the choices among the source's names: see [`known_names`].
pub fn choices<'a>(
    expected: Expected,
    after: &str,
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
        Type::ALL.iter().map(choice)
    };
    match expected {
        Expected::Mnemonic => Opcode::first_forms().map(mnemonic).collect(),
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
    let usage = format!("{}\nStack effect: {}.", opcode.example(), wording::effect(opcode));
    Choice { word: info.mnemonic, kind: ChoiceKind::Mnemonic(usage), detail: info.summary.into() }
}

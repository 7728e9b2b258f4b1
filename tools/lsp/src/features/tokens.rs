//! Semantic tokens: colour, with no grammar to install in the editor.

use std::ops::RangeInclusive;

use avmc::internal::analysis::{SymbolKind, WordKind};
use lsp_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensLegend,
};

use crate::document::Document;
use crate::params::{Whole, Within};

/// Only standard types, because every theme has colours for those.
const TYPES: [SemanticTokenType; 8] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::TYPE,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::COMMENT,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PROPERTY,
];

/// Returns the index in [`TYPES`].
fn token_type(kind: WordKind) -> u32 {
    match kind {
        WordKind::Mnemonic(_) | WordKind::Keyword => 0,
        WordKind::Type(_) => 1,
        WordKind::Number => 2,
        WordKind::Text => 3,
        WordKind::Comment => 4,
        WordKind::Definition(symbol) | WordKind::Use(symbol) => match symbol.kind {
            SymbolKind::Label | SymbolKind::Host => 5,
            SymbolKind::Register => 6,
            SymbolKind::Array => 7,
        },
    }
}

pub fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![SemanticTokenModifier::DEFINITION];
    SemanticTokensLegend { token_types: TYPES.into(), token_modifiers }
}

pub fn all(document: &Document, _: Whole) -> SemanticTokens {
    on_lines(document, 0..=u32::MAX)
}

pub fn within(document: &Document, Within { range }: Within) -> SemanticTokens {
    on_lines(document, range.start.line..=range.end.line)
}

fn on_lines(document: &Document, lines: RangeInclusive<u32>) -> SemanticTokens {
    let words = document.outline().words().iter();
    let mut data = Vec::new();
    let mut previous = Position::default();
    for word in words.filter(|word| lines.contains(&(word.position.line - 1))) {
        let Range { start, end } = document.text.range(word.position);
        let from = if start.line == previous.line { previous.character } else { 0 };
        data.push(SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character - from,
            length: end.character - start.character,
            token_type: token_type(word.kind),
            token_modifiers_bitset: word.is_definition().into(),
        });
        previous = start;
    }
    SemanticTokens { result_id: None, data }
}

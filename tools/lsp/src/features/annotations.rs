//! What the editor shows on top of the text: hovers, inlay hints and colours.

use std::ops::RangeInclusive;

use avmc::internal::analysis::{SymbolKind, WordKind, describe, hint};
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintKind, InlayHintLabel, MarkupContent, MarkupKind,
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensLegend,
};

use crate::capabilities::Client;
use crate::document::Document;
use crate::params::{At, Whole, Within};

/// Only standard types, because every theme has colours for those.
const TOKEN_TYPES: [SemanticTokenType; 8] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::TYPE,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::COMMENT,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PROPERTY,
];

/// Returns what the word under the cursor means.
pub fn hover(document: &Document, At { position }: At, client: Client) -> Option<Hover> {
    let word = document.word_at(position)?;
    let text = document.text.slice(word.position);
    let value = describe(word, text, document.outline(), || document.steps())?;
    let kind = if client.has_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(document.text.range(word.position)),
    })
}

/// Returns the types on the stack after each instruction.
pub fn inlay_hints(document: &Document, Within { range }: Within) -> Vec<InlayHint> {
    let lines = range.start.line..=range.end.line;
    let steps = document.steps().iter().filter(|step| lines.contains(&(step.position.line - 1)));
    let hints = steps.map(|step| InlayHint {
        position: document.text.range(step.position).end,
        label: InlayHintLabel::String(hint(&step.after)),
        kind: Some(InlayHintKind::TYPE),
        padding_left: Some(true),
        padding_right: None,
        text_edits: None,
        tooltip: None,
        data: None,
    });
    hints.filter(|hint| (range.start..=range.end).contains(&hint.position)).collect()
}

pub fn token_legend() -> SemanticTokensLegend {
    let token_modifiers = vec![SemanticTokenModifier::DEFINITION];
    SemanticTokensLegend { token_types: TOKEN_TYPES.into(), token_modifiers }
}

/// Semantic tokens give colour, with no grammar to install in the editor.
pub fn all_tokens(document: &Document, _: Whole) -> SemanticTokens {
    tokens_on_lines(document, 0..=u32::MAX)
}

pub fn tokens_within(document: &Document, Within { range }: Within) -> SemanticTokens {
    tokens_on_lines(document, range.start.line..=range.end.line)
}

/// Returns the index in [`TOKEN_TYPES`].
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

fn tokens_on_lines(document: &Document, lines: RangeInclusive<u32>) -> SemanticTokens {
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

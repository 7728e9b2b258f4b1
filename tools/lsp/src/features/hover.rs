//! What the word under the cursor means. The text reads well as Markdown and as plain text.

use avmc::internal::analysis::{Symbol, SymbolKind, Word, WordKind};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};
use shared::internal::{Opcode, Quoted, counted, describe_range};

use super::wording;
use crate::capabilities::Client;
use crate::document::Document;
use crate::params::At;

pub fn hover(document: &Document, At { position }: At, client: Client) -> Option<Hover> {
    let word = document.word_at(position)?;
    let value = match word.kind {
        WordKind::Mnemonic(opcode) => instruction(document, opcode, word.position.line),
        WordKind::Type(ty) => describe_range(ty),
        WordKind::Definition(symbol) | WordKind::Use(symbol) => name(document, symbol, word),
        WordKind::Keyword | WordKind::Number | WordKind::Text | WordKind::Comment => return None,
    };
    let kind = if client.has_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(document.text.range(word.position)),
    })
}

fn instruction(document: &Document, opcode: Opcode, line: u32) -> String {
    let summary = opcode.info().summary;
    let effect = wording::effect(opcode);
    let mut text = format!("`{opcode}`: {summary}\n\nStack effect: {effect}.");
    if let Some(step) = document.steps().iter().find(|step| step.position.line == line)
        && let Some(before) = &step.before
    {
        let before = wording::stack(before, usize::MAX);
        let after = wording::outcome(&step.after, usize::MAX);
        text += &format!("\n\n- before: `{before}`\n- after: `{after}`");
    }
    text
}

fn name(document: &Document, symbol: Symbol, word: &Word) -> String {
    let (definitions, uses): (Vec<&Word>, _) =
        document.outline().mentions(symbol).partition(|word| word.is_definition());
    let origin = match (symbol.kind, definitions.first().map(|first| first.position.line)) {
        (SymbolKind::Label, Some(line)) => format!("defined on line {line}"),
        (SymbolKind::Label, None) => "not defined".into(),
        (SymbolKind::Register, Some(line)) => format!("its first `store` is on line {line}"),
        (SymbolKind::Register, None) => "no `store` fills it, so it must be an input".into(),
        (SymbolKind::Array, Some(line)) => format!("its first `alloc` is on line {line}"),
        (SymbolKind::Array, None) => "no `alloc` makes it, so it must be an input".into(),
        (SymbolKind::Host, _) => "the embedding program defines it".into(),
    };
    let noun = symbol.kind.noun();
    let name = Quoted(document.text.slice(word.position));
    format!("{noun} {name}: {origin}; {}", counted(uses.len(), "use"))
}

//! The words that fit at the cursor. The editor narrows them down to what is typed.

use std::collections::HashSet;

use avmc::internal::analysis::{Expected, SymbolKind, expected_after};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, InsertTextFormat,
    Position, Range, TextEdit,
};
use shared::Type;
use shared::internal::{ArgumentKind, Opcode, describe_range, is_name};

use super::wording;
use crate::capabilities::Client;
use crate::document::Document;
use crate::params::At;
use crate::text::utf16_length;

pub fn complete(document: &Document, At { position }: At, client: Client) -> Vec<CompletionItem> {
    let (before, after) = document.text.split_line(position);
    let Some((expected, typed)) = expected_after(before) else { return Vec::new() };
    let at = |character| Position::new(position.line, character);
    let cursor = utf16_length(before);
    let typed = Range::new(at(cursor - utf16_length(typed)), at(cursor));
    match expected {
        Expected::Mnemonic => Opcode::first_forms().map(|opcode| mnemonic(opcode, typed)).collect(),
        Expected::Operand(kind @ (ArgumentKind::Constant | ArgumentKind::Type)) => {
            let lacks_number = kind == ArgumentKind::Constant
                && !after.split(';').next().is_some_and(|code| code.contains('('));
            let adds_parentheses = lacks_number && client.has_snippets;
            Type::ALL.iter().map(|&ty| type_name(ty, typed, adds_parentheses)).collect()
        }
        Expected::Operand(ArgumentKind::Readable) => {
            let types = Type::ALL.iter().map(|&ty| type_name(ty, typed, false));
            types.chain([keyword("byte", "The next byte, as an int8.", typed)]).collect()
        }
        Expected::Else => vec![keyword("else", Opcode::ReadOr.info().summary, typed)],
        Expected::Operand(kind) => {
            SymbolKind::of_operand(kind).map_or(Vec::new(), |kind| names(document, kind, typed))
        }
    }
}

fn item(label: &str, kind: CompletionItemKind, detail: String, typed: Range) -> CompletionItem {
    CompletionItem {
        label: label.into(),
        kind: Some(kind),
        detail: Some(detail),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(typed, label.into()))),
        ..CompletionItem::default()
    }
}

fn keyword(word: &str, summary: &str, typed: Range) -> CompletionItem {
    item(word, CompletionItemKind::KEYWORD, summary.into(), typed)
}

fn mnemonic(opcode: Opcode, typed: Range) -> CompletionItem {
    let info = opcode.info();
    let usage = format!("{}\nStack effect: {}.", opcode.example(), wording::effect(opcode));
    CompletionItem {
        documentation: Some(Documentation::String(usage)),
        ..keyword(info.mnemonic, info.summary, typed)
    }
}

fn type_name(ty: Type, typed: Range, adds_parentheses: bool) -> CompletionItem {
    let mut item = item(ty.name(), CompletionItemKind::STRUCT, describe_range(ty), typed);
    item.sort_text = Some(ty.precision().to_string());
    if adds_parentheses {
        item.insert_text_format = Some(InsertTextFormat::SNIPPET);
        item.text_edit = Some(CompletionTextEdit::Edit(TextEdit::new(typed, format!("{ty}($1)"))));
    }
    item
}

/// A label must be defined. A register or an array need not be, because it may be an input.
fn names(document: &Document, kind: SymbolKind, typed: Range) -> Vec<CompletionItem> {
    let item_kind = match kind {
        SymbolKind::Label | SymbolKind::Host => CompletionItemKind::FUNCTION,
        SymbolKind::Register | SymbolKind::Array => CompletionItemKind::VARIABLE,
    };
    let mut seen = HashSet::new();
    let mut items = Vec::new();
    for word in document.outline().words() {
        let Some(symbol) = word.symbol().filter(|symbol| symbol.kind == kind) else { continue };
        let is_known = match kind {
            SymbolKind::Label => word.is_definition(),
            // On the cursor's line, it is the word that is being typed.
            _ => word.position.line - 1 != typed.start.line,
        };
        if is_known && seen.insert(symbol) {
            let name = document.text.slice(word.position);
            items.extend(is_name(name).then(|| item(name, item_kind, kind.noun().into(), typed)));
        }
    }
    items
}

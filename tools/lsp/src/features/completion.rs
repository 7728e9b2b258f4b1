//! The words that fit at the cursor. The editor narrows them down to what is typed.

use std::collections::HashSet;

use avmc::internal::analysis::{Expected, SymbolKind, expected_after};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, InsertReplaceEdit,
    InsertTextFormat, Position, Range, TextEdit,
};
use shared::Type;
use shared::internal::{ArgumentKind, Opcode, describe_range, is_name};

use super::wording;
use crate::capabilities::Client;
use crate::document::Document;
use crate::params::At;
use crate::text::utf16_length;

/// The word at the cursor, which a completion takes the place of.
#[derive(Clone, Copy)]
struct Slot {
    /// The part of it before the cursor.
    typed: Range,
    whole: Range,
    client: Client,
}

pub fn complete(document: &Document, At { position }: At, client: Client) -> Vec<CompletionItem> {
    let (before, after) = document.text.split_line(position);
    let Some((expected, typed)) = expected_after(before) else { return Vec::new() };
    let tail = after.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or("");
    let at = |character| Position::new(position.line, character);
    let cursor = utf16_length(before);
    let start = at(cursor - utf16_length(typed));
    let slot = Slot {
        typed: Range::new(start, at(cursor)),
        whole: Range::new(start, at(cursor + utf16_length(tail))),
        client,
    };
    match expected {
        Expected::Mnemonic => Opcode::first_forms().map(|opcode| slot.mnemonic(opcode)).collect(),
        Expected::Operand(kind @ (ArgumentKind::Constant | ArgumentKind::Type)) => {
            let lacks_number = kind == ArgumentKind::Constant
                && !after.split(';').next().is_some_and(|code| code.contains('('));
            let adds_parentheses = lacks_number && client.has_snippets;
            Type::ALL.iter().map(|&ty| slot.type_name(ty, adds_parentheses)).collect()
        }
        Expected::Operand(ArgumentKind::Readable) => {
            let types = Type::ALL.iter().map(|&ty| slot.type_name(ty, false));
            types.chain([slot.keyword("byte", "The next byte, as an int8.")]).collect()
        }
        Expected::Else => vec![slot.keyword("else", Opcode::ReadOr.info().summary)],
        Expected::Operand(kind) => {
            SymbolKind::of_operand(kind).map_or(Vec::new(), |kind| slot.names(document, kind))
        }
    }
}

impl Slot {
    /// The item gets the first of `kinds` that the client knows.
    fn item(self, label: &str, kinds: &[CompletionItemKind], detail: String) -> CompletionItem {
        CompletionItem {
            label: label.into(),
            kind: kinds.iter().copied().find(|&kind| self.client.knows(kind)),
            detail: Some(detail),
            text_edit: Some(self.edit(label.into())),
            ..CompletionItem::default()
        }
    }

    /// Where the client cannot let the user choose, a word is replaced only from inside it.
    fn edit(self, new_text: String) -> CompletionTextEdit {
        let Self { typed, whole, client } = self;
        if client.has_insert_replace {
            InsertReplaceEdit { new_text, insert: typed, replace: whole }.into()
        } else {
            TextEdit::new(if typed.start == typed.end { typed } else { whole }, new_text).into()
        }
    }

    fn keyword(self, word: &str, summary: &str) -> CompletionItem {
        self.item(word, &[CompletionItemKind::KEYWORD], summary.into())
    }

    fn mnemonic(self, opcode: Opcode) -> CompletionItem {
        let info = opcode.info();
        let usage = format!("{}\nStack effect: {}.", opcode.example(), wording::effect(opcode));
        CompletionItem {
            documentation: Some(Documentation::String(usage)),
            ..self.keyword(info.mnemonic, info.summary)
        }
    }

    fn type_name(self, ty: Type, adds_parentheses: bool) -> CompletionItem {
        let kinds = [CompletionItemKind::STRUCT, CompletionItemKind::CLASS];
        let mut item = self.item(ty.name(), &kinds, describe_range(ty));
        item.sort_text = Some(ty.precision().to_string());
        if adds_parentheses {
            item.insert_text_format = Some(InsertTextFormat::SNIPPET);
            item.text_edit = Some(self.edit(format!("{ty}($1)")));
        }
        item
    }

    /// A label must be defined. A register or an array need not be, because it may be an input.
    fn names(self, document: &Document, kind: SymbolKind) -> Vec<CompletionItem> {
        let kinds = match kind {
            SymbolKind::Label | SymbolKind::Host => [CompletionItemKind::FUNCTION],
            SymbolKind::Register | SymbolKind::Array => [CompletionItemKind::VARIABLE],
        };
        let mut seen = HashSet::new();
        let mut items = Vec::new();
        for word in document.outline().words() {
            let Some(symbol) = word.symbol().filter(|symbol| symbol.kind == kind) else { continue };
            let is_known = match kind {
                SymbolKind::Label => word.is_definition(),
                // On the cursor's line, it is the word that is being typed.
                _ => word.position.line - 1 != self.typed.start.line,
            };
            if is_known && seen.insert(symbol) {
                let name = document.text.slice(word.position);
                items.extend(is_name(name).then(|| self.item(name, &kinds, kind.noun().into())));
            }
        }
        items
    }
}

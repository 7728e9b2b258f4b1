//! The words that fit at the cursor. The editor narrows them down to what is typed.

use avmc::internal::analysis::{
    Choice, ChoiceKind, SymbolKind, choices, expected_after, known_names,
};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, InsertReplaceEdit,
    InsertTextFormat, Position, Range, TextEdit,
};
use shared::internal::type_rank;

use crate::capabilities::Client;
use crate::document::{Document, utf16_length};
use crate::params::At;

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
    let text_at = |position| document.text.slice(position);
    let names = |kind| known_names(document.outline(), kind, position.line + 1, text_at);
    choices(expected, after, document.is_strict, names)
        .into_iter()
        .map(|choice| slot.item(choice))
        .collect()
}

impl Slot {
    fn item(self, Choice { word, kind, detail }: Choice<'_>) -> CompletionItem {
        // The item gets the first of these that the client knows.
        let kinds: &[_] = match kind {
            ChoiceKind::Mnemonic(_) | ChoiceKind::Keyword => &[CompletionItemKind::KEYWORD],
            ChoiceKind::Type(..) => &[CompletionItemKind::STRUCT, CompletionItemKind::CLASS],
            ChoiceKind::Name(SymbolKind::Label | SymbolKind::Host) => {
                &[CompletionItemKind::FUNCTION]
            }
            ChoiceKind::Name(_) => &[CompletionItemKind::VARIABLE],
        };
        let mut item = CompletionItem {
            label: word.into(),
            kind: kinds.iter().copied().find(|&kind| self.client.knows(kind)),
            detail: Some(detail),
            text_edit: Some(self.edit(word.into())),
            ..CompletionItem::default()
        };
        match kind {
            ChoiceKind::Mnemonic(usage) => item.documentation = Some(Documentation::String(usage)),
            ChoiceKind::Type(ty, lacks_number) => {
                item.sort_text = Some(type_rank(ty).to_string());
                if lacks_number && self.client.has_snippets {
                    item.insert_text_format = Some(InsertTextFormat::SNIPPET);
                    item.text_edit = Some(self.edit(format!("{ty}($1)")));
                }
            }
            ChoiceKind::Keyword | ChoiceKind::Name(_) => {}
        }
        item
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
}

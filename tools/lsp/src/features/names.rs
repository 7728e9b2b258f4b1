//! Finding and renaming labels, registers and arrays.

use std::collections::HashMap;

use avmc::internal::analysis::{SymbolKind, Word, WordKind};
use lsp_types::{DocumentHighlight, DocumentHighlightKind, Position, Range, TextEdit};
use serde::Serialize;
use shared::internal::{NAME_RULE, Quoted, is_name};

use crate::document::Document;
use crate::params::{At, References, Rename, Whole};
use crate::rpc::RpcError;

/// As a `Value`, its edits would take many times the memory.
#[derive(Serialize)]
pub struct WorkspaceEdit<'a> {
    changes: HashMap<&'a str, Vec<TextEdit>>,
}

/// The protocol's `Location`, with the URI exactly as the client wrote it.
#[derive(Serialize)]
pub struct Location<'a> {
    uri: &'a str,
    range: Range,
}

/// The protocol's `SymbolInformation`, which every client understands.
#[derive(Serialize)]
pub struct Label<'a> {
    name: &'a str,
    kind: lsp_types::SymbolKind,
    location: Location<'a>,
}

/// A register or an array has a definition at each `store` or `alloc`.
pub fn definitions(document: &Document, At { position }: At) -> Vec<Location<'_>> {
    let found = mentions(document, position).filter(|word| word.is_definition());
    found.map(|word| locate(document, word)).collect()
}

pub fn references(document: &Document, params: References) -> Vec<Location<'_>> {
    let wants_all = params.context.is_none_or(|context| context.include_declaration);
    let found = mentions(document, params.position);
    found.filter(|it| wants_all || !it.is_definition()).map(|it| locate(document, it)).collect()
}

pub fn highlights(document: &Document, At { position }: At) -> Vec<DocumentHighlight> {
    let highlight = |word: &Word| DocumentHighlight {
        range: document.text.range(word.position),
        kind: Some(match word.is_definition() {
            true => DocumentHighlightKind::WRITE,
            false => DocumentHighlightKind::READ,
        }),
    };
    mentions(document, position).map(highlight).collect()
}

pub fn prepare_rename(document: &Document, At { position }: At) -> Option<Range> {
    let word = document.word_at(position).filter(|word| word.symbol().is_some())?;
    Some(document.text.range(word.position))
}

/// Refuses a name that is not valid, or that would join two symbols into one.
pub fn rename(document: &Document, params: Rename) -> Result<WorkspaceEdit<'_>, RpcError> {
    let Rename { position, new_name } = params;
    let Some(symbol) = document.word_at(position).and_then(Word::symbol) else {
        return Err(RpcError::Refused("only a label, a register or an array has a name".into()));
    };
    let noun = symbol.kind.noun();
    let quoted = Quoted(&new_name);
    if !is_name(&new_name) {
        return Err(RpcError::Refused(format!("{quoted} is not a name: {NAME_RULE}")));
    }
    if document.outline().find(symbol.kind, &new_name).is_some_and(|other| other != symbol) {
        return Err(RpcError::Refused(format!("another {noun} already has the name {quoted}")));
    }
    let edit = |word: &Word| TextEdit::new(document.text.range(word.position), new_name.clone());
    let edits: Vec<_> = document.outline().mentions(symbol).map(edit).collect();
    Ok(WorkspaceEdit { changes: HashMap::from([(document.uri.as_str(), edits)]) })
}

/// Returns each label, with the code up to the next one as its range.
pub fn labels(document: &Document, _: Whole) -> Vec<Label<'_>> {
    let mut labels = Vec::<Label<'_>>::new();
    for word in document.outline().words() {
        match (word.kind, labels.last_mut()) {
            (WordKind::Definition(symbol), _) if symbol.kind == SymbolKind::Label => {
                labels.push(Label {
                    name: document.text.slice(word.position),
                    kind: lsp_types::SymbolKind::FUNCTION,
                    location: locate(document, word),
                });
            }
            (WordKind::Mnemonic(_), Some(label)) => {
                label.location.range.end = document.text.end_of_line(word.position.line - 1);
            }
            _ => {}
        }
    }
    labels
}

/// Returns every mention of the name under the cursor.
fn mentions(document: &Document, position: Position) -> impl Iterator<Item = &Word> {
    let symbol = document.word_at(position).and_then(Word::symbol);
    symbol.into_iter().flat_map(|symbol| document.outline().mentions(symbol))
}

fn locate<'a>(document: &'a Document, word: &Word) -> Location<'a> {
    Location { uri: &document.uri, range: document.text.range(word.position) }
}

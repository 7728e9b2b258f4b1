//! Inlay hints: the types on the stack after each instruction.

use avmc::internal::analysis::hint;
use lsp_types::{InlayHint, InlayHintKind, InlayHintLabel};

use crate::document::Document;
use crate::params::Within;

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

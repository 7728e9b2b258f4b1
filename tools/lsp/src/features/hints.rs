//! Inlay hints: the types on the stack after each instruction.

use lsp_types::{InlayHint, InlayHintKind, InlayHintLabel};

use super::wording;
use crate::document::Document;
use crate::params::Within;

/// More would not fit on a line. A hover shows the rest.
const MAX_VALUES: usize = 6;

pub fn inlay_hints(document: &Document, Within { range }: Within) -> Vec<InlayHint> {
    let lines = range.start.line..=range.end.line;
    let steps = document.steps().iter().filter(|step| lines.contains(&(step.position.line - 1)));
    let hints = steps.map(|step| InlayHint {
        position: document.text.range(step.position).end,
        label: InlayHintLabel::String(wording::outcome(&step.after, MAX_VALUES)),
        kind: Some(InlayHintKind::TYPE),
        padding_left: Some(true),
        padding_right: None,
        text_edits: None,
        tooltip: None,
        data: None,
    });
    hints.filter(|hint| (range.start..=range.end).contains(&hint.position)).collect()
}

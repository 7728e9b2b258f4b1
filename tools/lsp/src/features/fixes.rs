//! Quick fixes: the edits that the assembler attaches to its diagnostics.

use avmc::internal::analysis::{self, Fix};
use lsp_types::{Range, TextEdit};
use serde_json::{Value, json};

use super::diagnostics::convert;
use crate::document::Document;
use crate::params::CodeActions;
use crate::text::Text;

const KIND: &str = "quickfix";

/// Returns the fixes for every line that the range touches, so the cursor can be anywhere on the
/// line.
pub fn quick_fixes(document: &Document, CodeActions { range, context }: CodeActions) -> Vec<Value> {
    let is_wanted = context.only.is_none_or(|kinds| kinds.iter().any(|kind| kind == KIND));
    let Some(diagnostics) = document.diagnostics().as_ref().ok().filter(|_| is_wanted) else {
        return Vec::new();
    };
    let lines = range.start.line..=range.end.line;
    let mut actions = Vec::new();
    for diagnostic in diagnostics.into_iter().filter(|each| lines.contains(&(each.line() - 1))) {
        let fixes = analysis::fixes(diagnostic);
        actions.extend(fixes.iter().map(|fix| {
            json!({
                "title": fix.title,
                "kind": KIND,
                "diagnostics": [convert(document, diagnostic)],
                "isPreferred": fixes.len() == 1,
                "edit": { "changes": { &document.uri: [edit(&document.text, fix)] } },
            })
        }));
    }
    actions
}

fn edit(text: &Text, fix: &Fix) -> TextEdit {
    let line_end = text.line_end();
    let Some(position) = fix.position else {
        let end = text.end();
        let before = if end.character == 0 { "" } else { line_end };
        return TextEdit::new(Range::new(end, end), format!("{before}{}{line_end}", fix.text));
    };
    let range = text.range(position);
    let line = text.line(range.start.line);
    let indentation = &line[..line.len() - line.trim_start().len()];
    TextEdit::new(range, fix.text.replace('\n', &format!("{line_end}{indentation}")))
}

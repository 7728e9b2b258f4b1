//! Quick fixes: the edits that the assembler attaches to its diagnostics.

use std::collections::HashMap;

use avmc::internal::analysis::{self, Fix};
use lsp_types::{Range, TextEdit};
use serde_json::{Value, json};

use super::diagnostics::convert;
use crate::capabilities::{Client, FIX_COMMAND, FixForm};
use crate::document::Document;
use crate::params::{CodeActions, Command, OfferedFix};
use crate::rpc::RpcError;
use crate::text::Text;

const KIND: &str = "quickfix";

/// Returns the fixes for every line that the range touches, so the cursor can be anywhere on the
/// line.
pub fn quick_fixes(
    document: &Document,
    CodeActions { range, context }: CodeActions,
    client: Client,
) -> Vec<Value> {
    let is_wanted = context.only.is_none_or(|kinds| kinds.iter().any(|kind| kind == KIND));
    let (true, Some(form), Ok(diagnostics)) = (is_wanted, client.fix_form, document.diagnostics())
    else {
        return Vec::new();
    };
    let lines = range.start.line..=range.end.line;
    let mut actions = Vec::new();
    for diagnostic in diagnostics.into_iter().filter(|each| lines.contains(&(each.line() - 1))) {
        let fixes = analysis::fixes(diagnostic);
        actions.extend(fixes.iter().map(|fix| {
            let edit = edit(&document.text, fix);
            match form {
                FixForm::Literal => json!({
                    "title": fix.title,
                    "kind": KIND,
                    "diagnostics": [convert(document, diagnostic)],
                    "isPreferred": fixes.len() == 1,
                    "edit": workspace_edit(&document.uri, &edit),
                }),
                FixForm::Command => {
                    let offer =
                        OfferedFix { uri: document.uri.clone(), version: document.version, edit };
                    json!({ "title": fix.title, "command": FIX_COMMAND, "arguments": [offer] })
                }
            }
        }));
    }
    actions
}

/// Returns the parameters of the `workspace/applyEdit` that does what a command stands for.
pub fn edit_of_command(
    Command { command, arguments: [fix] }: Command,
    documents: &HashMap<String, Document>,
) -> Result<Value, RpcError> {
    if command != FIX_COMMAND {
        return Err(RpcError::Refused(format!("the only command is `{FIX_COMMAND}`")));
    }
    if documents.get(&fix.uri).is_none_or(|document| document.version != fix.version) {
        return Err(RpcError::Refused("the document has changed since the fix was offered".into()));
    }
    Ok(json!({ "edit": workspace_edit(&fix.uri, &fix.edit) }))
}

fn workspace_edit(uri: &str, edit: &TextEdit) -> Value {
    json!({ "changes": { uri: [edit] } })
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

//! The errors and warnings of `avmc --check`, and the quick fixes that the assembler attaches.

use std::collections::HashMap;

use avmc::Severity;
use avmc::internal::analysis::{self, Fix};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString, Range, TextEdit,
};
use serde::Serialize;
use serde_json::{Value, json};

use crate::capabilities::{Client, FIX_COMMAND, FixForm};
use crate::document::{Document, Text};
use crate::params::{CodeActions, Command, OfferedFix};
use crate::rpc::RpcError;

const FIX_KIND: &str = "quickfix";

/// The parameters of `textDocument/publishDiagnostics`.
#[derive(Serialize)]
pub struct Publication<'a> {
    uri: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<i64>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Publication<'a> {
    /// For a document that was closed, it takes back what was published.
    pub fn of(uri: &'a str, document: Option<&Document>) -> Self {
        let version = document.and_then(|document| document.version);
        Self { uri, version, diagnostics: document.map(all).unwrap_or_default() }
    }
}

/// Returns the fixes for every line that the range touches, so the cursor can be anywhere on the
/// line.
pub fn quick_fixes(
    document: &Document,
    CodeActions { range, context }: CodeActions,
    client: Client,
) -> Vec<Value> {
    let is_wanted = context.only.is_none_or(|kinds| kinds.iter().any(|kind| kind == FIX_KIND));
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
                    "kind": FIX_KIND,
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

fn all(document: &Document) -> Vec<Diagnostic> {
    if !document.fits {
        let message = "this file is too large for the memory that avm-lsp may use, so it is not analysed\nhelp: `avmc --check` needs less";
        return vec![Diagnostic::new_simple(Range::default(), message.into())];
    }
    let found = match document.diagnostics() {
        Ok(found) => found,
        Err(error) => return vec![Diagnostic::new_simple(Range::default(), error.to_string())],
    };
    let mut all: Vec<_> = found.into_iter().map(|each| convert(document, each)).collect();
    if let Some(last) = all.last_mut().filter(|_| found.omitted() > 0) {
        last.message += &format!("\nnote: {} more after this are not shown", found.omitted());
    }
    all
}

fn convert(document: &Document, diagnostic: &avmc::Diagnostic) -> Diagnostic {
    let first_definition = analysis::first_definition(diagnostic).and_then(|first| {
        let location = Location::new(document.uri.parse().ok()?, document.text.range(first));
        Some(vec![DiagnosticRelatedInformation { location, message: "first defined here".into() }])
    });
    let is_unnecessary = matches!(diagnostic.code(), "unreachable" | "unused-label");
    Diagnostic {
        range: document.text.range(analysis::position(diagnostic)),
        severity: Some(match diagnostic.severity() {
            Severity::Warning => DiagnosticSeverity::WARNING,
            _ => DiagnosticSeverity::ERROR,
        }),
        code: Some(NumberOrString::String(diagnostic.code().into())),
        source: Some("avmc".into()),
        message: match diagnostic.help() {
            Some(help) => format!("{}\nhelp: {help}", diagnostic.message()),
            None => diagnostic.message().into(),
        },
        related_information: first_definition,
        tags: is_unnecessary.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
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

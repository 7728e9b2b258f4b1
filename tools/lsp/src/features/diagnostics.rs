//! The errors and warnings of `avmc --check`.

use avmc::Severity;
use avmc::internal::analysis;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString, Range,
};
use serde::Serialize;

use crate::document::Document;

/// The parameters of `textDocument/publishDiagnostics`.
#[derive(Serialize)]
pub struct Publication<'a> {
    uri: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<i64>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Publication<'a> {
    pub fn of(document: &'a Document) -> Self {
        Self { uri: &document.uri, version: document.version, diagnostics: all(document) }
    }

    /// Takes back what was published for a document.
    pub fn empty(uri: &'a str) -> Self {
        Self { uri, version: None, diagnostics: Vec::new() }
    }
}

fn all(document: &Document) -> Vec<Diagnostic> {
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

pub fn convert(document: &Document, diagnostic: &avmc::Diagnostic) -> Diagnostic {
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

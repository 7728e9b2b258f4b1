//! What the client and the server tell each other that they can do.

use lsp_types::{SemanticTokensLegend, TextDocumentSyncKind};
use serde_json::{Value, json};

/// The abilities of the client that change an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Client {
    pub has_markdown: bool,
    pub has_snippets: bool,
    has_prepare_rename: bool,
}

impl Client {
    /// Reads the parameters of `initialize`. What is missing or malformed counts as not supported.
    pub fn of(params: &Value) -> Self {
        let abilities = &params["capabilities"]["textDocument"];
        let formats = abilities["hover"]["contentFormat"].as_array();
        Self {
            has_markdown: formats.is_some_and(|formats| formats.contains(&json!("markdown"))),
            has_snippets: abilities["completion"]["completionItem"]["snippetSupport"] == true,
            has_prepare_rename: abilities["rename"]["prepareSupport"] == true,
        }
    }
}

/// Returns the result of `initialize`.
pub fn announce(client: Client, legend: &SemanticTokensLegend) -> Value {
    let rename = match client.has_prepare_rename {
        true => json!({ "prepareProvider": true }),
        false => json!(true),
    };
    json!({
        "serverInfo": { "name": "avm-lsp", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            // The analysis reads the whole text anyway, and a lost message then does no lasting harm.
            "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::FULL },
            "codeActionProvider": true,
            "completionProvider": {},
            "definitionProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "inlayHintProvider": true,
            "referencesProvider": true,
            "renameProvider": rename,
            "semanticTokensProvider": { "legend": legend, "full": true, "range": true },
        },
    })
}

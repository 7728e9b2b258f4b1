//! What the client and the server tell each other that they can do.

use lsp_types::{CompletionItemKind, SemanticTokensLegend, TextDocumentSyncKind};
use serde_json::{Value, json};

/// The command that applies a quick fix.
pub const FIX_COMMAND: &str = "avm.applyFix";

/// A client that lists no kinds of completion knows those of the protocol's first version, 1 to 18.
const FIRST_COMPLETION_KINDS: u64 = (1 << 19) - 2;

/// The abilities of the client that change an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Client {
    pub has_markdown: bool,
    pub has_snippets: bool,
    pub has_insert_replace: bool,
    /// How it takes quick fixes, if it can take them at all.
    pub fix_form: Option<FixForm>,
    /// A bit for each kind.
    completion_kinds: u64,
    has_prepare_rename: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FixForm {
    /// A code action that holds its edit.
    Literal,
    /// A command. When the client runs it, the server asks it to apply the edit.
    Command,
}

impl Client {
    /// Reads the parameters of `initialize`. What is missing or malformed counts as not supported.
    pub fn of(params: &Value) -> Self {
        let abilities = &params["capabilities"]["textDocument"];
        let formats = abilities["hover"]["contentFormat"].as_array();
        let preferred =
            formats.into_iter().flatten().find(|&it| it == "markdown" || it == "plaintext");
        let completion = &abilities["completion"];
        let kinds = completion["completionItemKind"]["valueSet"].as_array();
        let fix_form = if abilities["codeAction"]["codeActionLiteralSupport"].is_object() {
            Some(FixForm::Literal)
        } else {
            (params["capabilities"]["workspace"]["applyEdit"] == true).then_some(FixForm::Command)
        };
        Self {
            has_markdown: preferred.is_some_and(|format| format == "markdown"),
            has_snippets: completion["completionItem"]["snippetSupport"] == true,
            has_insert_replace: completion["completionItem"]["insertReplaceSupport"] == true,
            fix_form,
            completion_kinds: kinds.map_or(FIRST_COMPLETION_KINDS, |kinds| {
                kinds.iter().map(bit_of).fold(0, |all, bit| all | bit)
            }),
            has_prepare_rename: abilities["rename"]["prepareSupport"] == true,
        }
    }

    /// Returns whether it can show this kind of completion.
    pub fn knows(self, kind: CompletionItemKind) -> bool {
        self.completion_kinds & bit_of(&json!(kind)) != 0
    }
}

fn bit_of(kind: &Value) -> u64 {
    kind.as_u64().filter(|&number| number < u64::BITS.into()).map_or(0, |number| 1 << number)
}

/// Returns the result of `initialize`.
pub fn announce(client: Client, legend: &SemanticTokensLegend) -> Value {
    let rename = match client.has_prepare_rename {
        true => json!({ "prepareProvider": true }),
        false => json!(true),
    };
    let mut result = json!({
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
    });
    if client.fix_form == Some(FixForm::Command) {
        result["capabilities"]["executeCommandProvider"] = json!({ "commands": [FIX_COMMAND] });
    }
    result
}

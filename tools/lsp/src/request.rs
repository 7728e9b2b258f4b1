//! The route from a request about a document to the feature that answers it.

use std::collections::HashMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::capabilities::Client;
use crate::document::Document;
use crate::features::{annotations, completion, diagnostics, names};
use crate::params::{About, read};
use crate::rpc::{self, Body, RpcError, failure};

/// A request about one document.
pub struct Request<'a> {
    pub id: &'a Value,
    pub params: &'a Value,
    pub documents: &'a HashMap<String, Document>,
}

impl<'a> Request<'a> {
    pub fn route(&self, method: String, client: Client) -> Body {
        match method.strip_prefix("textDocument/").unwrap_or_default() {
            "codeAction" => {
                self.answer(|document, range| diagnostics::quick_fixes(document, range, client))
            }
            "completion" => self.answer(|document, at| completion::complete(document, at, client)),
            "definition" => self.answer(names::definitions),
            "documentHighlight" => self.answer(names::highlights),
            "documentSymbol" => self.answer(names::labels),
            "hover" => self.answer(|document, at| annotations::hover(document, at, client)),
            "inlayHint" => self.answer(annotations::inlay_hints),
            "prepareRename" => self.answer(names::prepare_rename),
            "references" => self.answer(names::references),
            "rename" => self.try_answer(names::rename),
            "semanticTokens/full" => self.answer(annotations::all_tokens),
            "semanticTokens/range" => self.answer(annotations::tokens_within),
            _ => failure(self.id, RpcError::UnknownMethod(method)),
        }
    }

    fn answer<P: DeserializeOwned, R: Serialize>(
        &self,
        feature: impl FnOnce(&'a Document, P) -> R,
    ) -> Body {
        self.try_answer(|document, params| Ok(feature(document, params)))
    }

    /// The result is null for a document that is not open, or is too large.
    fn try_answer<P: DeserializeOwned, R: Serialize>(
        &self,
        feature: impl FnOnce(&'a Document, P) -> Result<R, RpcError>,
    ) -> Body {
        let outcome = read::<About>(self.params).and_then(|about| {
            let params = read(self.params)?;
            let document = self.documents.get(&about.text_document.uri).filter(|it| it.fits);
            document.map(|document| feature(document, params)).transpose()
        });
        rpc::response(self.id, outcome)
    }
}
